"""Checking relationships: their number, their ends, cycles and unresolved pointers."""

from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from kg import model
from kg.answers.validation.findings import WHO, Finding, severity_for
from kg.model.associations import Association
from kg.model.schema import CLASSES, class_of, slot_for
from kg.store.connection import Transaction

_RESERVES = ["RU", "RD", "REG", "SR", "NR", "RMU", "RMD", "LFU", "LFD"]
_RESERVES += (f"A{number:02}" for number in (*range(1, 8), 11, 13, 14))


def associations(tx: Transaction) -> Iterator[Finding]:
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
        RETURN {WHO}, count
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
        yield Finding(row["who"], severity_for(class_of(row["who"][0])), "cardinality", message)


def _far_ends(tx: Transaction) -> Iterator[Finding]:
    """Relationships of the model's types between classes that it does not allow them for."""
    known = {end.type for cls in CLASSES.values() for end in cls.associations().values()}
    shapes = tx.run(
        """
        MATCH (n:KgNode)-[r]->(m) WHERE type(r) IN $types AND NOT n:KgInternal AND NOT m:KgInternal
          AND NOT (n:ChangeSetMember AND n.inferredBy IS NOT NULL)  // any class has a history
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
            RETURN {WHO}, coalesce(m.name, m.mRID, m.uid) AS other"""
        for row in tx.run(query, shape):
            message = (
                f"{shape['type']} cannot lead from it to {far.__name__} {row['other']}; "
                "delete that relationship"
            )
            yield Finding(row["who"], min(severity_for(near), severity_for(far)), "type", message)


def reserve_requirements(tx: Transaction) -> Iterator[Finding]:
    query = f"""
        MATCH (product:MarketProduct)-[:HAS_REQUIREMENT]->(n:ReserveReq)
        WHERE NOT coalesce(product.marketProductType IN $reserves, false)
        RETURN {WHO}, coalesce(product.name, product.mRID) AS product,
          product.marketProductType AS type"""
    for row in tx.run(query, reserves=list(_RESERVES)):
        message = (
            f"{row['product']} is of type {row['type'] or 'none'}; "
            "link it to a reserve or regulation product"
        )
        yield Finding(row["who"], "error", "reserve-product", message)


def cycles(tx: Transaction) -> Iterator[Finding]:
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
        found = tx.each(f"MATCH (n:KgNode {{uid: row}}) RETURN {WHO}", cycle[::-1])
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


def references(tx: Transaction) -> Iterator[Finding]:
    query = (
        f"MATCH (n)-[:HAS_REFERENCE]->(r:Reference {{resolved: false}}) RETURN {WHO}, "
        "r.caption AS pointer"
    )
    for row in tx.run(query):
        message = f"{row['pointer']} is unresolved; load the file that holds it, or correct the id"
        yield Finding(row["who"], "warning", "unresolved-reference", message)
