"""Creating nodes and relationships in batches, grouped by shape."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from kg.model import Period
from kg.model.properties import Instant
from kg.model.schema import Class, labels_of
from kg.readers.records import Edge, Node
from kg.series.spans import Integers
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
        times = [slot for slot, kind in cls.attributes().items() if isinstance(kind, Instant)]
        query = f"""
            CREATE (n{labels_of(cls)}) SET n = row[0]
            {"".join(f", n.{slot} = datetime(row[1][{i}])" for i, slot in enumerate(times))}
            {"FOREACH (key IN keys(row[2]) | SET n[key] = range(1, row[2][key]))" * (cls is Period)}
            RETURN collect(elementId(n)) AS ids"""
        batches = tx.each(query, [_packed(node, times) for node in group])
        created = (id for batch in batches for id in batch["ids"])
        ids.update(zip((node.uid for node in group), created, strict=True))
    return ids


def _packed(node: Node, slots: list[str]) -> list[Any]:
    """Properties, then what is quicker sent otherwise: times as text, 1..n positions as n."""
    properties = {**node.properties, "uid": node.uid}
    times = [time.isoformat() if (time := properties.pop(slot, None)) else None for slot in slots]
    counts = {}
    for key, value in node.properties.items() if node.cls is Period else ():
        if not isinstance(value, array | np.ndarray):
            continue
        if key.endswith("positions") and _counts_up(np.asarray(value)):
            counts[key] = len(properties.pop(key))
        else:
            properties[key] = value.tolist()
    return [properties, times, counts]


def _counts_up(numbers: Integers) -> bool:
    return len(numbers) > 0 and np.array_equal(numbers, np.arange(1, len(numbers) + 1))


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
            WHERE 'KgNode' IN labels(part) AND NOT part:InstanceSet AND NOT part:Removed
              AND (NOT part:IdentifiedObject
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
