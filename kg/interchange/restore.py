"""Loading an export: its nodes and edges come back as they were, with the files behind them."""

from collections.abc import Iterable

from kg import model
from kg.errors import InputError
from kg.interchange import damage
from kg.interchange.edited import edited_links, edited_values
from kg.model.identity import EDITS_UID
from kg.model.internal import KgInternal, Removed
from kg.model.schema import SUPPORT_TYPES
from kg.readers.records import Claim, Edge, Node, Records
from kg.store import (
    changes,
    follow_up,
    graph,
    links,
    master,
    migration,
    read_edges,
    timeline_names,
    versions,
)
from kg.store.connection import Row, Transaction
from kg.store.files import File
from kg.store.write import TICK, Write

_CONCLUDED = ("CURRENT_VERSION", "STALE_VIA")


def restore(tx: Write, file: File, export: Records) -> Records | None:
    """Add what the graph lacks. Returns the rest of the file, if it declares anything.

    Where the export was edited and the graph has the object, the rest declares the edit.
    """
    nodes = {
        uid: node._replace(properties=timeline_names.as_stated(node.properties))
        for uid, node in export.nodes.items()
        if node.claim is Claim.RESTORED
    }
    edges = [edge for edge in export.edges if edge.type not in _CONCLUDED]
    stated = damage.states(nodes, edges)
    damage.check_records(nodes.values())
    ids = graph.find_ids(tx, nodes.keys() | {edge.end for edge in edges})
    known = master.read(tx, nodes.keys() & ids.keys())
    _check_fit(nodes, edges, known, ids)
    path = file.properties["path"]
    new = {uid: _marked(node, path) for uid, node in nodes.items() if uid not in known}
    added = [edge for edge in edges if edge.start in new or edge.end in new]
    old = [edge for edge in edges if edge.start not in new and edge.end not in new]
    absent, merged = _compare(old, _stored_edges(tx, {edge.start for edge in old}))
    added += filter(_comes_back, absent)

    affected = (_affected(added) | {row["uid"] for row in merged}) & known.keys()
    follow_up.capture(tx, {uid: known[uid] for uid in affected}, file.at - TICK)
    ids |= graph.create_nodes(tx, new.values())
    graph.create_edges(tx, added, ids)
    _complete_files(tx, merged, [nodes[uid] for uid in known])
    if export.export == 1:  # also the known documents, to which it may have added old links
        migration.run_for(tx, list(nodes), ["inference"])
        known = {uid: stored for uid, stored in known.items() if stored.state.cls or stored.by_hand}
    restated = _connect(tx, new, added, affected, export.export == 1)

    for uid, now in ((uid, now) for uid, now in restated.items() if uid in known):
        for change in now.state.changes:
            if changes.is_worth_telling(change) and change not in known[uid].state.changes:
                what = f"{now.cls.__name__} {now.state.attributes.get('mRID', uid)}"
                file.warnings.append((nodes[uid].line, changes.in_words(what, change)))
    file.new["objects"] += sum(not issubclass(node.cls, KgInternal) for node in new.values())
    file.present += len(nodes) - len(new)
    rest = Records(declarations=list(export.declarations))
    rest.declarations += edited_values(
        nodes, stated, known | master.read(tx, affected & known.keys())
    )
    rest.declarations += edited_links(tx, nodes, [e for e in absent if not _comes_back(e)])
    return rest if rest.declarations else None


def _check_fit(
    nodes: dict[str, Node], edges: list[Edge], known: dict[str, master.Stored], ids: graph.Ids
) -> None:
    for uid, stored in known.items():
        node = nodes[uid]
        if stored.cls.uid_for("") != node.cls.uid_for("") and Removed not in (stored.cls, node.cls):
            cause = f"{node.cls.__name__} {uid}: that uid belongs to a {stored.cls.__name__}"
            raise InputError(cause, node.line)
    for edge in edges:
        if edge.end not in nodes and (edge.end not in ids or edge.type in SUPPORT_TYPES):
            cause = f"{edge.start} links to the uid {edge.end}, which is not in the file"
            raise InputError(cause, nodes[edge.start].line)


def _marked(node: Node, path: str) -> Node:
    """Files that come back from an export remember it, so that unloading it takes them out."""
    if not issubclass(node.cls, model.InstanceSet) or node.uid == EDITS_UID:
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


def _connect(
    tx: Write, new: dict[str, Node], added: list[Edge], affected: set[str], is_format_1: bool
) -> dict[str, master.Stored]:
    """Tie what is new to what was there before. Returns the objects that have more statements."""
    versioned = {edge.end for edge in added if edge.type == "VERSION_OF"}
    versions.put_in_order(tx, versioned)
    if is_format_1:
        migration.run_for(tx, list(new), migration.FROM_FORMAT_1[1:])
    tx.arrived.update(new)
    follow_up.after_nodes(tx, list(new.values()), added)
    migration.run_for(tx, list(new), ["revisions", "reruns"])
    waiting = {
        edge.start
        for edge in added
        if edge.type == "HAS_REFERENCE" and edge.end in new and "slot" in new[edge.end].properties
    }
    objects = master.update(tx, affected)
    edges = links.update(tx, master.read(tx, waiting - affected) | objects)
    edges |= {
        links.Ends(*edge[:3])
        for edge in added
        if edge.type in ("SAME_AS", "IN_DOCUMENT") and "declaredAs" in edge.properties
    }
    follow_up.after_statements(tx, objects, edges)
    read_edges.update(tx, {edge.start for edge in added if edge.type == "HAS_READ"})
    migration.run_for(
        tx, [*new, *(versioned - new.keys())], ["reads", "direct writes", "staleness"]
    )
    return objects
