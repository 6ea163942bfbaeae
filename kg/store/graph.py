"""Creating nodes and relationships in batches, grouped by shape."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime

from kg.model import Period
from kg.model.properties import Instant
from kg.model.schema import Class, labels_of
from kg.records import Edge, Node, Properties
from kg.store.connection import Transaction, quoted

Ids = dict[str, str]
"""Neo4j's element ids by uid. They hold within one transaction, and save an index seek."""


def find_ids(tx: Transaction, uids: Iterable[str]) -> Ids:
    query = "MATCH (n:KgNode {uid: row}) RETURN collect([row, elementId(n)]) AS ids"
    return {uid: id for batch in tx.each(query, list(uids)) for uid, id in batch["ids"]}


def create_nodes(tx: Transaction, nodes: Iterable[Node]) -> Ids:
    by_class: dict[Class, list[Node]] = defaultdict(list)
    for node in nodes:
        by_class[node.cls].append(node)
    ids: Ids = {}
    for cls, group in by_class.items():
        # The driver takes a hundred times as long to pack a time as to pack its text.
        times = [slot for slot, kind in cls.attributes().items() if isinstance(kind, Instant)]
        parse = "".join(
            f", n.{slot} = coalesce(datetime(row[1].{slot}), row[0].{slot})" for slot in times
        )
        query = (
            f"CREATE (n{labels_of(cls)}) SET n = row[0]{parse} RETURN collect(elementId(n)) AS ids"
        )
        batches = tx.each(query, [_packed(node, times) for node in group])
        created = (id for batch in batches for id in batch["ids"])
        ids.update(zip((node.uid for node in group), created, strict=True))
    return ids


def _packed(node: Node, slots: list[str]) -> list[Properties]:
    properties = {**node.properties, "uid": node.uid}
    if node.cls is Period:
        properties |= {k: v.tolist() for k, v in properties.items() if isinstance(v, array)}
    times = {
        s: properties.pop(s).isoformat() for s in slots if isinstance(properties.get(s), datetime)
    }
    return [properties, times]


def create_edges(tx: Transaction, edges: Iterable[Edge], ids: Mapping[str, str]) -> None:
    by_type: dict[str, list[list[object]]] = defaultdict(list)
    for edge in edges:
        by_type[edge.type].append([ids[edge.start], ids[edge.end], edge.properties])
    for type, rows in by_type.items():
        tx.each(
            f"""
            MATCH (a) WHERE elementId(a) = row[0]
            MATCH (b) WHERE elementId(b) = row[1]
            CREATE (a)-[r:{quoted(type)}]->(b) SET r = row[2]
            """,
            rows,
        )


def create_edges_by_uid(tx: Transaction, edges: list[Edge]) -> None:
    create_edges(tx, edges, find_ids(tx, {uid for edge in edges for uid in (edge.start, edge.end)}))


def delete_nodes(tx: Transaction, uids: Iterable[str]) -> int:
    """Delete nodes, and then the parts that nothing else links to. Returns how many went."""
    doomed, count = list(uids), 0
    while doomed:
        count += len(doomed)
        parts = tx.each(
            """
            MATCH (n:KgNode {uid: row})-->(part) USING INDEX n:KgNode(uid)
            WHERE 'KgNode' IN labels(part) AND NOT part:InstanceSet AND (NOT part:IdentifiedObject
              OR part:ObjectProperties)
              AND NOT (part)-[:IN_SET|ALSO_IN_SET|MENTIONED_IN]->()
            RETURN DISTINCT part.uid AS uid
            """,
            doomed,
        )
        tx.each("MATCH (n:KgNode {uid: row}) DETACH DELETE n", doomed)
        orphans = tx.each(
            "MATCH (part:KgNode {uid: row}) WHERE NOT (part)<--() RETURN row",
            list({part["uid"] for part in parts}),
        )
        doomed = [orphan["row"] for orphan in orphans]
    return count
