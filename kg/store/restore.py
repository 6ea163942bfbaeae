"""Loading an export: its nodes and edges come back as they were, with the files behind them."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import datetime

from kg import model
from kg.errors import InputError
from kg.model.identity import EDITS_UID
from kg.model.schema import SUPPORT_TYPES
from kg.readers.records import Claim, Edge, Node, Records
from kg.store import declare, graph, links, master, provenance, succession
from kg.store.connection import Row, Transaction
from kg.store.edited import edited_links, edited_values
from kg.store.statements import describe_change


def restore(
    tx: Transaction, export: Records, path: str, at: datetime
) -> tuple[Records, Counter[str], int]:
    """Add what the graph lacks. Returns the rest of the file, and what was new and present.

    Where the export was edited and the graph has the object, the rest declares the edit.
    """
    nodes = {uid: node for uid, node in export.nodes.items() if node.claim is Claim.RESTORED}
    stated = provenance.states(nodes, export.edges)
    ids = graph.find_ids(tx, nodes.keys() | {edge.end for edge in export.edges})
    known = master.read(tx, nodes.keys() & ids.keys())
    _check_fit(nodes, export.edges, known, ids)
    new = {uid: _marked(node, path) for uid, node in nodes.items() if uid not in known}
    added = [edge for edge in export.edges if edge.start in new or edge.end in new]
    old = [edge for edge in export.edges if edge.start not in new and edge.end not in new]
    stored = _stored_edges(tx, {edge.start for edge in old})
    absent, merged = _compare(old, stored)
    added += filter(_comes_back, absent)

    affected = (_affected(added) | {row["uid"] for row in merged}) & known.keys()
    master.capture(tx, affected, at - declare.TICK)
    ids |= graph.create_nodes(tx, new.values())
    graph.create_edges(tx, added, ids)
    _complete_files(tx, merged, [nodes[uid] for uid in known])
    restated = declare.restate(tx, affected)
    _connect(tx, new, added)

    rest = Records(declarations=list(export.declarations), warnings=list(export.warnings))
    for uid, now in restated.items():
        for change in now.state.changes:
            if change.old and change not in known[uid].state.changes:
                what = f"{now.cls.__name__} {now.state.attributes.get('mRID', uid)}"
                rest.warn(nodes[uid].line, describe_change(what, change))
    known |= master.read(tx, affected)
    rest.declarations += edited_values(nodes, stated, known)
    rest.declarations += edited_links(tx, nodes, [e for e in absent if not _comes_back(e)])
    return rest, Counter(objects=len(new)), len(known)


def _check_fit(
    nodes: dict[str, Node], edges: list[Edge], known: dict[str, master.Stored], ids: graph.Ids
) -> None:
    for uid, stored in known.items():
        node = nodes[uid]
        if stored.cls.uid_for("") != node.cls.uid_for(""):
            cause = f"{node.cls.__name__} {uid}: that uid belongs to a {stored.cls.__name__}"
            raise InputError(cause, node.line)
    for edge in edges:
        if edge.end not in nodes and (edge.end not in ids or edge.type in SUPPORT_TYPES):
            cause = f"{edge.start} links to the uid {edge.end}, which is not in the file"
            raise InputError(cause, nodes[edge.start].line)


def _marked(node: Node, path: str) -> Node:
    """Files that come back from an export remember it, so that unloading it takes them out."""
    if node.cls is not model.InstanceSet or node.uid == EDITS_UID:
        return node
    return node._replace(properties=node.properties | {"restoredFrom": path})


def _identity(edge: Edge) -> tuple[object, ...]:
    if edge.type in SUPPORT_TYPES:  # which of the three it is depends on the other files
        return edge.start, edge.end, edge.properties.get("mentioned")
    return edge.start, edge.end, edge.type, edge.properties.get("role")


def _stored_edges(tx: Transaction, starts: Iterable[str]) -> dict[tuple[object, ...], Row]:
    rows = tx.each(
        """
        MATCH (:KgNode {uid: row})-[r]->(end:KgNode)
        RETURN elementId(r) AS id, row AS start, type(r) AS type, end.uid AS end,
               r.stated AS stated,
               {role: toStringOrNull(r.role), mentioned: toStringOrNull(r.mentioned)} AS properties
        """,
        list(starts),
    )
    return {_identity(Edge(r["start"], r["type"], r["end"], r["properties"])): r for r in rows}


def _compare(
    edges: list[Edge], stored: dict[tuple[object, ...], Row]
) -> tuple[list[Edge], list[Row]]:
    """The edges that the graph lacks, and the edits that it lacks on those that it has."""
    absent, merged = [], []
    for edge in edges:
        if (found := stored.get(_identity(edge))) is None:
            absent.append(edge)
        elif edge.end == EDITS_UID:  # any other file says the same wherever it is loaded
            had = found["stated"] or []
            if more := [text for text in edge.properties.get("stated", ()) if text not in had]:
                since = edge.properties.get("since")
                merged.append(
                    {"uid": edge.start, "id": found["id"], "stated": had + more, "since": since}
                )
    return absent, merged


def _comes_back(edge: Edge) -> bool:
    """Of the edges between nodes that were there: those that nothing else makes or takes back."""
    is_inferred = "inferredBy" in edge.properties and edge.type not in ("SUPERSEDES", "REFERS_TO")
    return edge.type in SUPPORT_TYPES or is_inferred


def _affected(added: list[Edge]) -> set[str]:
    """The objects whose statements have a say in these edges."""
    uids = links.declarers(c for edge in added for c in edge.properties.get("declaredAs", ()))
    uids.update(edge.start for edge in added if edge.type in (*SUPPORT_TYPES, "HAS_REFERENCE"))
    return uids | {edge.end for edge in added if edge.type == "TARGETS"}


def _complete_files(tx: Transaction, merged: list[Row], known: list[Node]) -> None:
    tx.each(
        """
        MATCH ()-[support]->() WHERE elementId(support) = row.id
        SET support.stated = row.stated, support.since = coalesce(support.since, row.since)
        """,
        merged,
    )
    whole = [n.uid for n in known if n.cls is model.InstanceSet and "excerpt" not in n.properties]
    tx.each("MATCH (file:KgNode {uid: row}) REMOVE file.excerpt", whole)


def _connect(tx: Transaction, new: dict[str, Node], added: list[Edge]) -> None:
    """Tie what is new to what was there before: revisions, reruns and waiting links."""
    declare.connect(tx, list(new.values()))
    by_type = defaultdict(list)
    for edge in added:
        by_type[edge.type].append(edge)
    waiting = {
        edge.start
        for edge in by_type["HAS_REFERENCE"]
        if edge.end in new and "slot" in new[edge.end].properties
    }
    linked = links.settle(tx, master.read(tx, waiting), {})
    rerun = {edge.end for edge in by_type["PLANNED_AS"]} - new.keys()
    succession.link_reruns(tx, linked | rerun)
