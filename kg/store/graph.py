"""Creating nodes and relationships in batches, grouped by shape."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from operator import attrgetter
from typing import Any, TypeVar

import numpy as np

from kg.model import Period
from kg.model.properties import Instant
from kg.model.schema import labels_of
from kg.readers.records import Edge, Node, Properties
from kg.series.curves import count_of
from kg.store.connection import Transaction, quoted
from kg.store.write import Write

T = TypeVar("T")
K = TypeVar("K")

_TYPE = attrgetter("type")
_FEW = 100
_LONG = 2_000
"""Positions of a period that is worth its own query, in which they are not sent one by one."""
_COUNT_UP = " FOREACH (key IN keys(row[2]) | SET n[key] = range(1, row[2][key]))"

Ids = dict[str, str]
"""Neo4j's element ids by uid. They hold within one transaction, and save an index seek."""


def find_ids(tx: Transaction, uids: Iterable[str]) -> Ids:
    query = "MATCH (n:KgNode {uid: row}) RETURN collect([row, elementId(n)]) AS ids"
    return {uid: id for batch in tx.each(query, list(uids)) for uid, id in batch["ids"]}


def _grouped(tx: Transaction, items: Iterable[T], key: Callable[[T], K]) -> dict[K | None, list[T]]:
    """Small groups go together under None, as a query for each would take long to plan."""
    groups: dict[K | None, list[T]] = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    for name in [name for name in groups if tx.has_dynamic_names and len(groups[name]) < _FEW]:
        groups[None] += groups.pop(name)
    return groups


def create_nodes(tx: Transaction, nodes: Iterable[Node]) -> Ids:
    ids: Ids = {}
    groups = _grouped(tx, nodes, lambda node: node.cls)
    if any(
        len(n.properties.get("positions", ())) > _LONG
        for n in groups.get(None, ())
        if n.cls is Period
    ):
        groups[Period] = [node for node in groups[None] if node.cls is Period]
        groups[None] = [node for node in groups[None] if node.cls is not Period]
    for cls, group in groups.items():
        if cls is None:
            query = "CREATE (n:$(row[0])) SET n = row[1]"
            rows = [[labels_of(node.cls).split(":")[1:], _plain(node)] for node in group]
        else:
            times = [slot for slot, kind in cls.attributes().items() if isinstance(kind, Instant)]
            query = f"CREATE (n{labels_of(cls)}) SET n = row[0]"
            query += "".join(f", n.{slot} = datetime(row[1][{i}])" for i, slot in enumerate(times))
            query += _COUNT_UP if (counted := cls is Period and tx.has_dynamic_names) else ""
            rows = [_packed(node, times, counted) for node in group]
        batches = tx.each(f"{query} RETURN collect(elementId(n)) AS ids", rows)
        created = (id for batch in batches for id in batch["ids"])
        ids.update(zip((node.uid for node in group), created, strict=True))
    return ids


def _plain(node: Node) -> Properties:
    return {"uid": node.uid} | {
        key: value.tolist() if isinstance(value, array | np.ndarray) else value
        for key, value in node.properties.items()
    }


def _packed(node: Node, slots: list[str], counted: bool) -> list[Any]:
    """Properties, then what is quicker sent otherwise: times as text, 1..n positions as n."""
    properties = {**node.properties, "uid": node.uid}
    times = [time.isoformat() if (time := properties.pop(slot, None)) else None for slot in slots]
    counts = {}
    for key, value in node.properties.items() if node.cls is Period else ():
        if not isinstance(value, array | np.ndarray):
            continue
        if counted and key.endswith("positions") and count_of(value):
            counts[key] = len(properties.pop(key))
        else:
            properties[key] = value.tolist()
    return [properties, times, counts]


def change_nodes(tx: Transaction, changes: Mapping[str, Properties]) -> None:
    """Set properties by uid. None removes one."""
    rows = []
    for uid, properties in changes.items():
        times = {k: v.isoformat() for k, v in properties.items() if isinstance(v, datetime)}
        rows.append([uid, {k: v for k, v in properties.items() if k not in times}, times])
    tx.each(
        """
        MATCH (n:KgNode {uid: row[0]}) SET n += row[1]
        FOREACH (key IN keys(row[2]) | SET n[key] = datetime(row[2][key]))
        """,
        rows,
    )


def create_edges(tx: Write, edges: Sequence[Edge], ids: Mapping[str, str]) -> None:
    tx.created.update(map(_TYPE, edges))
    for type, group in _grouped(tx, edges, _TYPE).items():
        tx.each(
            f"""
            MATCH (a) WHERE elementId(a) = row[0]
            MATCH (b) WHERE elementId(b) = row[1]
            CREATE (a)-[r:{quoted(type) if type else "$(row[3])"}]->(b) SET r = row[2]
            """,
            ([ids[e.start], ids[e.end], e.properties, None if type else e.type] for e in group),
        )


def create_edges_by_uid(tx: Write, edges: list[Edge]) -> None:
    create_edges(tx, edges, find_ids(tx, {uid for edge in edges for uid in (edge.start, edge.end)}))


def edge(types: str) -> str:
    """Cypher that finds `r` from a row with the uids of its start and end, and its element id.

    Without its ends and its possible types, a plan made for a small graph would scan all edges.
    """
    return f"""
        MATCH (a:KgNode {{uid: row[0]}}), (b:KgNode {{uid: row[1]}})
        UNWIND [(a)-[r:{types}]->(b) WHERE elementId(r) = row[2] | r] AS r"""


def delete_edges(tx: Transaction, types: str, edges: Iterable[Sequence[str]]) -> None:
    tx.each(f"{edge(types)} DELETE r", edges)


def deleting(node: str) -> str:
    """Cypher that deletes a node, and takes it out of the indexes first.

    Neo4j's indexes still find a deleted node by a value that the same transaction gave it.
    """
    return f"SET {node} = {{}} DETACH DELETE {node}"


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
        tx.each(f"MATCH (n:KgNode {{uid: row}}) {deleting('n')}", doomed)
        orphans = tx.each(
            "MATCH (part:KgNode {uid: row}) WHERE NOT (part)<--() RETURN row",
            list({part["uid"] for part in parts}),
        )
        doomed = [orphan["row"] for orphan in orphans]
    return count
