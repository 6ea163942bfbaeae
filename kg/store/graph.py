"""Creating nodes and relationships in batches, grouped by shape."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Mapping

from kg.model.schema import Class, labels_of
from kg.records import Edge, Node, Properties
from kg.store.connection import Transaction, quoted

Ids = dict[str, str]
"""Neo4j's element ids by uid. They hold within one transaction, and save an index seek."""


def find_ids(tx: Transaction, uids: Iterable[str]) -> Ids:
    query = "MATCH (n:KgNode {uid: row}) RETURN collect([row, elementId(n)]) AS ids"
    return {uid: id for batch in tx.each(query, list(uids)) for uid, id in batch["ids"]}


def create_nodes(tx: Transaction, nodes: Iterable[Node]) -> Ids:
    by_class: dict[Class, list[Properties]] = defaultdict(list)
    for node in nodes:
        by_class[node.cls].append({**node.properties, "uid": node.uid})
    ids: Ids = {}
    for cls, rows in by_class.items():
        if "Period" in cls.inherited_labels():
            rows = [_with_lists(row) for row in rows]
        query = f"CREATE (n{labels_of(cls)}) SET n = row RETURN collect(elementId(n)) AS ids"
        created = (id for batch in tx.each(query, rows) for id in batch["ids"])
        ids.update(zip((row["uid"] for row in rows), created, strict=True))
    return ids


def _with_lists(row: Properties) -> Properties:
    return {
        key: value.tolist() if isinstance(value, array) else value for key, value in row.items()
    }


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
            MATCH (:KgNode {uid: row})-->(part:KgNode)
            WHERE NOT part:InstanceSet AND (NOT part:IdentifiedObject OR part:ObjectProperties)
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
