"""Running prepared queries and users' own Cypher."""

import logging
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import neo4j

from kg import codes
from kg.answers.prepared import Parameter, Prepared
from kg.errors import KgError, NotFoundError, UsageError
from kg.model.properties import Attribute, Day, Instant, Text
from kg.store import lookup
from kg.store.connection import Row, Transaction, plain
from kg.store.objects import OBJECT, as_object
from kg.store.store import Store
from kg.store.subject import subject_of

log = logging.getLogger("kg")

_KINDS: dict[str, Attribute[Any]] = {"time": Instant(), "date": Day(), "text": Text()}
# Neo4j calls all procedures about the server itself administration, even those that only tell.
_READING = re.compile(
    r"(?i)(.*\.)?(components|info|ping|(list|show|get|query|await|retrieve|status)\w*)"
)
_HELD = f"""
MATCH (:KgNode {{uid: row}})<-[:IN_SET|ALSO_IN_SET|IN_DOCUMENT*0..1]-(held)-[:ON_TIMELINE*0..1]->(n)
WHERE any(label IN $labels WHERE label IN labels(n)) RETURN DISTINCT {OBJECT}
"""


def arguments(
    tx: Transaction, query: Prepared, given: Mapping[str, Any], *, complete: bool = True
) -> Row:
    """Values for a query's parameters: REFs become uids, and text becomes times and numbers."""
    if unknown := sorted(given.keys() - query.parameters.keys()):
        takes = ", ".join(query.parameters) or "no parameters"
        raise UsageError(f"{query.name} has no parameter {unknown[0]!r}; it takes {takes}")
    values: Row = {}
    for name, parameter in query.parameters.items():
        if given.get(name) is not None:
            values[name] = _argument(tx, name, parameter, given[name])
        elif parameter.optional or not complete:
            values[name] = None
        else:
            raise UsageError(f"{query.name} needs --param {name}=...: {parameter.description}")
    return values


def _argument(tx: Transaction, name: str, parameter: Parameter, value: Any) -> Any:
    if parameter.type == "role":
        return _role(tx, str(value))
    if (kind := _KINDS.get(parameter.type)) is None:
        return _uid(tx, str(value), parameter.type.split(" or "))
    try:
        return (
            kind.parse(str(value))
            if isinstance(value, str) or parameter.type == "text"
            else kind.check(value)
        )
    except ValueError as error:
        raise UsageError(f"{name}: {str(error).removesuffix(', or give --tz')}") from None


def _uid(tx: Transaction, ref: str, labels: list[str]) -> str:
    """An area may go by its short code, and a document or a Timeline by the file that holds it."""
    if not lookup.named(tx, ref, labels):
        found = [o for eic in codes.areas_called(ref) for o in lookup.named(tx, eic, labels)]
        if not found and "Domain" in labels and codes.areas_called(ref):
            raise NotFoundError(f"nothing that is loaded is in the area {ref}")
        if not found and labels == ["Domain"] and not lookup.named(tx, ref):
            raise NotFoundError(
                f"no area is called {ref!r}; give its EIC code, its name or a short code such as "
                "DE_LU. `kg find --class Domain` lists those that are loaded"
            )
        if not found and lookup.named(tx, ref):
            held = tx.lists(_HELD, subject_of(tx, ref).current, labels=labels)
            found = list(map(as_object, held))
        if len(found) > 1:
            raise lookup.ambiguity(ref, found)
        if found:
            return found[0]["uid"]
    return subject_of(tx, ref, labels, any_revision=labels == ["MarketDocument"], past=True).uid


def _role(tx: Transaction, text: str) -> str:
    """A role's type, by its code or its title, or one role by its REF."""
    if code := codes.code_titled("role", text):
        return code
    played = tx.column("MATCH (role:MarketRole:KgNode) RETURN DISTINCT role.type")
    if text in played:
        return text
    if lookup.named(tx, text, ["MarketRole"]):
        return subject_of(tx, text, ["MarketRole"]).uid
    known = ", ".join(codes.explained("role", str(each)) for each in sorted(filter(None, played)))
    raise NotFoundError(f"no role is called {text!r}; those loaded are: {known or 'none'}")


def run_prepared(tx: Transaction, query: Prepared, given: Mapping[str, Any]) -> list[Row]:
    rows = tx.run(query.text, arguments(tx, query, given))
    if not rows and given:
        asked = " and ".join(f"{name}={value}" for name, value in given.items())
        if query.if_no_rows:
            raise NotFoundError(f"{asked}: {query.if_no_rows}")
        tx.notice(f"Nothing that is loaded matches {asked}.")
    return [{column: value for column, value in row.items() if column != "graph"} for row in rows]


def run_cypher(store: Store, text: str, parameters: Row, write: bool) -> list[Row]:
    """In a transaction of the query's own, so that `CALL { ... } IN TRANSACTIONS` works."""
    if not text.strip():
        raise UsageError("the query is empty")
    store.settle(writing=write)
    database = store.database
    with database.session(neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS) as session:
        runner = database.users_transaction() or session
        if not write and not re.match(r"(?i)\s*explain\b", text):
            planned = re.sub(r"(?i)^\s*profile\b", "", text)
            _check_read_only(runner, planned, parameters)
        try:
            result = runner.run(text, parameters)
            rows = [plain(dict(record)) for record in result]
            counters = result.consume().counters
        except BaseException:
            if write and re.search(r"(?i)\btransactions\b", text):  # some may have been committed
                with suppress(KgError):
                    store.note_direct_write()
            raise
    done = {name: count for name, count in vars(counters).items() if name[0] != "_" and count}
    if done:
        log.info(
            "%s", ", ".join(f"{n.replace('_', ' ')}: {c:,}" for n, c in done.items()).capitalize()
        )
    if counters.contains_updates:
        store.note_direct_write(is_bulk=counters.relationships_created >= 10_000)
    return rows


def _check_read_only(runner: neo4j.Session | neo4j.Transaction, text: str, parameters: Row) -> None:
    """A read transaction alone would let a query fetch URLs or run administration."""
    summary = runner.run(f"EXPLAIN {text}", parameters).consume()
    plans, operators, procedures = [summary.plan or {}], set(), set()
    while plans:
        plan = plans.pop()
        operators.add(operator := plan.get("operatorType", "").partition("@")[0])
        if operator == "ProcedureCall":
            procedures.add(plan.get("args", {}).get("Details", "").partition("(")[0])
        plans += plan.get("children", ())
    only_shows = bool(re.match(r"(?is)(\s|//[^\n]*|/\*.*?\*/)*+(use\s+\S+\s+)?show\b", text))
    is_harmless = only_shows or (procedures and all(map(_READING.fullmatch, procedures)))
    does_more = summary.query_type in ("w", "rw") or (summary.query_type == "s" and not is_harmless)
    if does_more or operators & {"LoadCSV", "TerminateTransactions"}:
        raise KgError("this query does more than read the graph; add --write to allow that")
