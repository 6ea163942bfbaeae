"""Checking the whole graph against the model's own declarations, whoever wrote it."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import datetime
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple, TypedDict, TypeGuard

from kg import codes, model
from kg.answers import values
from kg.model.associations import Association
from kg.model.properties import Attribute, Code, Enum, Instant
from kg.model.schema import CLASSES, CORE_CLASSES, Class, class_of, slot_for, stored_attributes
from kg.series.spans import ALL_TIME, NOW
from kg.series.times import iso
from kg.store import progress, stated
from kg.store.connection import Row, Transaction


class Fault(TypedDict):
    severity: str
    rule: str
    uid: str | None
    mRID: str | None
    message: str


COLUMNS = tuple(Fault.__annotations__)

_INTERVALS = (
    ("start", "end"),
    ("actualStart", "actualEnd"),
    ("marketStartTime", "marketEndTime"),
    ("eventStartTime", "eventEndTime"),
    ("intervalStartTime", "intervalEndTime"),
    ("startTime", "endTime"),
)
_RESERVES = (
    "RU",
    "RD",
    "REG",
    "SR",
    "NR",
    "RMU",
    "RMD",
    "LFU",
    "LFD",
    *(f"A{n:02}" for n in (*range(1, 8), 11, 13, 14)),
)
_EIC_SCHEME = "A01"
# Raw Cypher may leave out kg's label. Other applications' nodes have no CIM id, and are left alone.
_WHO = "[labels(n), n.uid, n.mRID, coalesce(n.name, n.caption, n.mRID, n.uid)] AS who"


class Finding(NamedTuple):
    who: list[Any]
    severity: str
    rule: str
    message: str


def validate(tx: Transaction) -> list[Fault]:
    rows = []
    for (labels, uid, mrid, name), severity, rule, message in _findings(tx):
        subject = f"{class_of(labels).__name__} {name or ''}".strip()
        rows.append(
            Fault(severity=severity, rule=rule, uid=uid, mRID=mrid, message=f"{subject}: {message}")
        )
    return sorted(rows, key=lambda row: (row["severity"], row["rule"], row["message"]))


def _findings(tx: Transaction) -> Iterator[Finding]:
    checks = (_associations, _reserve_requirements, _cycles, _references, _conflicts)
    (nodes,) = tx.column("MATCH (n:KgNode) RETURN count(n)")
    with progress.bar("Validating") as report:  # the attributes take about half of the time
        yield from _attributes(tx, lambda done: report(min(done / (nodes + 1), 1) / 2))
        for done, check in enumerate(checks):
            report((1 + done / len(checks)) / 2)
            yield from check(tx)


def _severity(cls: Class) -> str:
    return "error" if set(cls.inherited_labels()) & set(CORE_CLASSES) else "warning"


def _attributes(tx: Transaction, report: Callable[[int], None]) -> Iterator[Finding]:
    query = f"""
        MATCH (n) WHERE n:KgNode AND NOT n:KgInternal OR (n:IdentifiedObject OR n.mRID IS NOT NULL)
          AND any(l IN labels(n) WHERE l IN $classes)
        RETURN {_WHO}, [key IN keys(n) WHERE NOT key =~ $columns  // no rule needs the numbers
          | [key, CASE WHEN key = 'positions' AND n[key] IS :: LIST<ANY>
                  THEN n[key][..1] ELSE n[key] END]] AS properties"""
    columns = r"(?s).*\.(values|positions|texts)|knownTimes|blanks|hiddenSpans"
    for done, row in enumerate(tx.stream(query, classes=list(CLASSES), columns=columns)):
        if done % 1000 == 0:
            report(done)
        who, properties = row["who"], dict(row["properties"])
        cls = class_of(who[0])
        missing = [label for label in cls.inherited_labels() if label not in who[0]]
        if missing or "uid" not in properties:
            lacks = f"the labels {':'.join(missing)}" if missing else "a uid"
            yield Finding(
                who,
                "warning",
                "labels",
                f"kg cannot see it without {lacks}; SET what is missing, or use `kg add`",
            )
        for slot, attribute in stored_attributes(cls).items():
            if slot in properties:
                yield from _value(who, cls, slot, attribute, properties[slot])
            elif attribute.mandatory and "inferredBy" not in properties:
                yield Finding(who, _severity(cls), "required", f"{slot} is missing; set it")
        yield from _intervals(who, properties)
        yield from _eic(who, cls, properties)


def _value(
    who: list[Any], cls: Class, slot: str, attribute: Attribute[Any], value: Any
) -> Iterator[Finding]:
    try:
        attribute.check(value)
        if isinstance(attribute, Instant) and not isinstance(value, datetime):
            raise ValueError(value)
    except ValueError:
        yield Finding(
            who,
            _severity(cls),
            "type",
            f"{slot} is {str(value)[:60]!r}; make it {attribute.expects}",
        )
        return
    if isinstance(attribute, Enum) and not attribute.knows(value):
        known = ", ".join(attribute.literals[:12])
        yield Finding(
            who,
            "warning",
            "unknown-literal",
            f"{slot} {value!r} is unknown; check it against {known}",
        )
    elif (isinstance(attribute, Code) and not attribute.knows(value)) or (
        cls is model.MarketRole
        and slot == "type"
        and re.fullmatch(r"[AB]\d\d", value)
        and not codes.title("role", value)
    ):
        yield _unknown_code(who, slot, value)


def _unknown_code(who: list[Any], slot: str, code: str) -> Finding:
    return Finding(
        who,
        "warning",
        "unknown-code",
        f"{slot} {code!r} is in no code list that kg knows; check its spelling",
    )


def _intervals(who: list[Any], properties: Row) -> Iterator[Finding]:
    for first, last in _INTERVALS:
        start, end = properties.get(first), properties.get(last)
        if _is_time(start) and _is_time(end) and end < start:
            message = f"{last} {iso(end)} is before {first} {iso(start)}; correct one of them"
            yield Finding(who, "error", "end-before-start", message)


def _is_time(value: object) -> TypeGuard[datetime]:
    return isinstance(value, datetime) and value.tzinfo is not None


def _eic(who: list[Any], cls: Class, properties: Row) -> Iterator[Finding]:
    mrid = properties.get("mRID")
    coded = issubclass(cls, model.Organisation | model.Domain | model.RegisteredResource)
    if (
        coded
        and isinstance(mrid, str)
        and properties.get("codingScheme", _EIC_SCHEME) == _EIC_SCHEME
    ):
        expected = codes.eic_check_character(mrid)
        if expected and expected != mrid[-1]:
            message = (
                f"the EIC code {mrid} should end in the check character {expected}; "
                "look for a typing error"
            )
            yield Finding(who, "warning", "eic-check-character", message)


def _associations(tx: Transaction) -> Iterator[Finding]:
    used = set(tx.column("CALL db.labels()"))
    for name, cls in CLASSES.items():
        for slot, end in vars(cls).items() if name in used else ():
            if (
                isinstance(end, Association)
                and end.cardinality != "0..*"
                and cls is not model.KgNode
            ):
                yield from _cardinality(tx, name, slot, end)
    yield from _far_ends(tx)


def _cardinality(tx: Transaction, label: str, slot: str, end: Association) -> Iterator[Finding]:
    arrow = f"-[:{end.type}]->" if end.outgoing else f"<-[:{end.type}]-"
    rows = tx.run(
        f"""
        MATCH (n:{label}) WHERE n:KgNode OR n:IdentifiedObject OR n.mRID IS NOT NULL
        WITH n, COUNT {{ (n){arrow}(:{end.target.__name__}) }} AS count
        WHERE $single AND count > 1 OR $mandatory AND count = 0 AND n.inferredBy IS NULL
        RETURN {_WHO}, count
        """,
        single=end.single,
        mandatory=end.mandatory,
    )
    for row in rows:
        ref = row["who"][2] or row["who"][1]
        if row["count"]:
            message = (
                f"it has {row['count']} {slot} links, and may have one; "
                f"remove the others with `kg unlink {ref} {slot} REF`"
            )
        elif end.type == "IN_SET":
            message = f"it has no {slot}; declare it with `kg add`, or in a file"
        else:
            message = f"it has no {slot}; add one with `kg link {ref} {slot} REF`"
        yield Finding(row["who"], _severity(class_of(row["who"][0])), "cardinality", message)


def _far_ends(tx: Transaction) -> Iterator[Finding]:
    """Relationships of the model's types between classes that it does not allow them for."""
    known = {end.type for cls in CLASSES.values() for end in cls.associations().values()}
    shapes = tx.run(
        """
        MATCH (n:KgNode)-[r]->(m) WHERE type(r) IN $types AND NOT n:KgInternal AND NOT m:KgInternal
        RETURN DISTINCT labels(n) AS near, type(r) AS type, labels(m) AS far
        """,
        types=list(known),
    )
    for shape in shapes:
        near, far = class_of(shape["near"]), class_of(shape["far"])
        if slot_for(near, shape["type"], True, far) or (
            shape["type"] == "HAS_SERIES" and near is model.BidTimeSeries
        ):
            continue
        query = f"""
            MATCH (n:{near.__name__})-[:{shape["type"]}]->(m) WHERE labels(n) = $near
              AND labels(m) = $far
            RETURN {_WHO}, coalesce(m.name, m.mRID, m.uid) AS other"""
        for row in tx.run(query, shape):
            message = (
                f"{shape['type']} cannot lead from it to {far.__name__} {row['other']}; "
                "delete that relationship"
            )
            yield Finding(row["who"], min(_severity(near), _severity(far)), "type", message)


def _reserve_requirements(tx: Transaction) -> Iterator[Finding]:
    query = f"""
        MATCH (product:MarketProduct)-[:HAS_REQUIREMENT]->(n:ReserveReq)
        WHERE NOT coalesce(product.marketProductType IN $reserves, false)
        RETURN {_WHO}, coalesce(product.name, product.mRID) AS product,
          product.marketProductType AS type"""
    for row in tx.run(query, reserves=list(_RESERVES)):
        message = (
            f"{row['product']} is of type {row['type'] or 'none'}; "
            "link it to a reserve or regulation product"
        )
        yield Finding(row["who"], "error", "reserve-product", message)


def _cycles(tx: Transaction) -> Iterator[Finding]:
    """Derivation and containment, with the runs that derivation passes through."""
    needs: dict[str, set[str]] = defaultdict(set)
    for row in tx.stream(
        """
        MATCH (a:KgNode)-[r:DERIVED_FROM|HAS_SERIES|RESULT_OF|USED]->(b:KgNode)
          WHERE r.inferredBy IS NULL AND r.indirect IS NULL
        RETURN a.uid AS a, b.uid AS b
        """
    ):
        needs[row["a"]].add(row["b"])
    while cycle := _a_cycle(needs):
        found = tx.each(f"MATCH (n:KgNode {{uid: row}}) RETURN {_WHO}", cycle[::-1])
        names = [str(row["who"][2] or row["who"][3]) for row in found]
        path = " → ".join(names if len(names) <= 8 else [*names[:6], "…", names[-1]])
        yield Finding(
            found[0]["who"],
            "error",
            "cycle",
            f"it rests on itself ({path}); remove one link with `kg unlink`",
        )
        for uid in cycle:
            needs.pop(uid, None)


def _a_cycle(needs: dict[str, set[str]]) -> list[str]:
    try:
        TopologicalSorter({uid: sorted(needs[uid]) for uid in sorted(needs)}).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


def _references(tx: Transaction) -> Iterator[Finding]:
    query = (
        f"MATCH (n)-[:HAS_REFERENCE]->(r:Reference {{resolved: false}}) RETURN {_WHO}, "
        "r.caption AS pointer"
    )
    for row in tx.run(query):
        message = f"{row['pointer']} is unresolved; load the file that holds it, or correct the id"
        yield Finding(row["who"], "warning", "unresolved-reference", message)


def _repeated_rows(tx: Transaction) -> Iterator[Finding]:
    rows = tx.run(
        f"""
        MATCH (n:TimeSeries)-[:HAS_PERIOD]->(p) WHERE n.dataItem IS NOT NULL AND NOT n:Replaced
        WITH n, p[p.fields[0] + '.positions'] AS at, p[p.fields[0] + '.values'] AS numbers
        WHERE any(i IN range(1, size(at) - 1)
                  WHERE at[i] = at[i - 1] AND numbers[i] <> numbers[i - 1])
        RETURN DISTINCT {_WHO}
        """
    )
    message = "its report has two different values for one interval; the later row counts"
    yield from (Finding(row["who"], "warning", "conflict", message) for row in rows)


def _conflicts(tx: Transaction) -> Iterator[Finding]:
    yield from _repeated_rows(tx)
    replaced = tx.run(
        f"""
        MATCH (s:TimeSeries:Replaced)-[:ON_TIMELINE]->(n) WITH DISTINCT n
        WHERE EXISTS {{
          MATCH (n)-[:SAME_AS*0..]-()<-[:ON_TIMELINE]-(s)
          WITH coalesce(head([(s)-[:IN_DOCUMENT]->(d) | d]), s) AS d
          WITH d.knownAt AS at, count(DISTINCT d) AS statements WHERE statements > 1 RETURN at }}
        RETURN {_WHO}
        """
    )
    for row in replaced:
        found = stated.on_timelines(tx, {row["who"][1]: [ALL_TIME]})[row["who"][1]]
        for chosen, other in values.conflicts(tx, found, ALL_TIME, NOW):
            message = (
                f"{chosen.source.file} and {other.source.file} were created at the same time and "
                "disagree; the first counts, so unload the wrong one"
            )
            yield Finding(row["who"], "warning", "conflict", message)
