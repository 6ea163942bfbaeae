"""Running prepared queries and users' own Cypher."""

import logging
import re
from collections.abc import Mapping
from typing import Any

import neo4j

from kg import model
from kg.answers.prepared import Prepared
from kg.errors import KgError, UsageError
from kg.model.properties import Attribute, Day, Instant, Number
from kg.model.schema import CLASSES
from kg.store.connection import Database, Row, Transaction, plain
from kg.store.subject import subject_of

log = logging.getLogger("kg")

_KINDS: dict[str, Attribute[Any]] = {"a time": Instant(), "a number": Number(), "a date": Day()}


def arguments(
    tx: Transaction, query: Prepared, given: Mapping[str, Any], *, complete: bool = True
) -> Row:
    """Values for a query's parameters: REFs become uids, and text becomes times and numbers."""
    if unknown := sorted(given.keys() - query.parameters.keys()):
        takes = ", ".join(query.parameters) or "no parameters"
        raise UsageError(f"{query.name} has no parameter {unknown[0]!r}; it takes {takes}")
    values: Row = {}
    for name, description in query.parameters.items():
        if given.get(name) is not None:
            values[name] = _argument(tx, name, description, given[name])
        elif "or null" in description or not complete:
            values[name] = None
        else:
            raise UsageError(f"{query.name} needs --param {name}=...: {description}")
    return values


def _argument(tx: Transaction, name: str, description: str, value: Any) -> Any:
    if of_class := re.match(r"an? (\w+)'s? uid", description):
        cls = CLASSES.get(of_class[1], model.KgNode)
        return subject_of(tx, str(value), cls, any_revision="any revision" in description).uid
    kind = next((kind for words, kind in _KINDS.items() if description.startswith(words)), None)
    try:
        return (
            value
            if kind is None
            else kind.parse(value)
            if isinstance(value, str)
            else kind.check(value)
        )
    except ValueError as error:
        raise UsageError(f"{name}: {str(error).removesuffix(', or give --tz')}") from None


def run_prepared(tx: Transaction, query: Prepared, given: Mapping[str, Any]) -> list[Row]:
    rows = tx.run(query.text, arguments(tx, query, given))
    return [{column: value for column, value in row.items() if column != "graph"} for row in rows]


def run_cypher(database: Database, text: str, parameters: Row, write: bool) -> list[Row]:
    """In a transaction of the query's own, so that `CALL { ... } IN TRANSACTIONS` works."""
    if not text.strip():
        raise UsageError("the query is empty")
    with database.session(neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS) as session:
        if not write and not re.match(r"(?i)\s*(explain|profile)\b", text):
            _check_read_only(session.run(f"EXPLAIN {text}", parameters).consume())
        result = session.run(text, parameters)
        rows = [plain(dict(record)) for record in result]
        counters = vars(result.consume().counters).items()
    if done := [f"{name.replace('_', ' ')}: {n:,}" for name, n in counters if name[0] != "_" and n]:
        log.info("%s", ", ".join(done).capitalize())
    return rows


def _check_read_only(summary: neo4j.ResultSummary) -> None:
    """A read transaction alone would let a query fetch URLs or run administration."""
    plans, operators = [summary.plan or {}], set()
    while plans:
        plan = plans.pop()
        operators.add(plan.get("operatorType", "").partition("@")[0])
        plans += plan.get("children", ())
    if summary.query_type in ("w", "rw", "s") or operators & {"LoadCSV", "TerminateTransactions"}:
        raise KgError("this query does more than read the graph; add --write to allow that")
