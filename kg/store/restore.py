"""Loading an export: its nodes and edges come back as they were, with the files behind them."""

from collections import Counter
from datetime import datetime

from kg import model
from kg.errors import InputError
from kg.model.identity import EDITS_UID
from kg.model.schema import SUPPORT_TYPES, slot_for
from kg.records import Claim, Declaration, Edge, Link, Node, Records
from kg.store import declare, graph, master, support
from kg.store.connection import Transaction

_KEPT_UP_BY_KG = (
    model.InstanceSet,
    model.Reference,
    model.ChangeSet,
    model.ChangeSetMember,
    model.ObjectProperties,
)
_NOT_COMPARED = ("uid", "caption", "knownAt", "keywords")


def restore(
    tx: Transaction, export: Records, path: str, at: datetime
) -> tuple[Records, Counter[str], int]:
    """Add what the graph lacks. Returns the rest of the file, and what was new and present.

    Where the export differs from master data in the graph, the rest declares the difference.
    """
    nodes = {uid: node for uid, node in export.nodes.items() if node.claim is Claim.RESTORED}
    edges = [edge for edge in export.edges if edge.start in nodes or edge.end in nodes]
    ends = {end for edge in edges for end in (edge.start, edge.end)}
    ids = graph.find_ids(tx, nodes.keys() | ends)
    if missing := sorted(ends - nodes.keys() - ids.keys()):
        raise InputError(f"it links to the uid {missing[0]}, which is neither in it nor loaded")
    known = master.read(tx, nodes.keys() & ids.keys())
    new = {uid: _marked(node, path) for uid, node in nodes.items() if uid not in known}
    rest = Records(
        nodes={uid: node for uid, node in export.nodes.items() if uid not in nodes},
        declarations=export.declarations + _differences(tx, nodes, edges, known),
    )
    added = [edge for edge in edges if edge.start in new or edge.end in new]
    regained = {edge.start for edge in added if edge.type in SUPPORT_TYPES} - new.keys()
    master.capture(tx, regained, at - declare.TICK)
    ids |= graph.create_nodes(tx, new.values())
    graph.create_edges(tx, added, ids)
    if regained:
        declare.restate(tx, regained)
    support.elect(tx, new)
    declare.connect(tx, list(new.values()))
    return rest, Counter(objects=len(new)), len(known)


def _marked(node: Node, path: str) -> Node:
    """Files that come back from an export remember it, so that unloading it takes them out."""
    if node.cls is not model.InstanceSet or node.uid == EDITS_UID:
        return node
    return node._replace(properties=node.properties | {"restoredFrom": path})


def _differences(
    tx: Transaction, nodes: dict[str, Node], edges: list[Edge], known: dict[str, master.Stored]
) -> list[Declaration]:
    declarations: dict[str, Declaration] = {}

    def declaration(uid: str) -> Declaration:
        return declarations.setdefault(uid, Declaration(uid, None, place=nodes[uid].line))

    for uid, stored in known.items():
        changed = {
            key: value
            for key, value in nodes[uid].properties.items()
            if key not in _NOT_COMPARED and value != stored.properties.get(key)
        }
        if not changed or issubclass(stored.cls, _KEPT_UP_BY_KG):
            continue
        if not stored.state.cls and not stored.by_hand:
            cause = (
                f"{min(changed)} of {uid} differs from the loaded document, which cannot be edited"
            )
            raise InputError(cause, nodes[uid].line)
        declaration(uid).attributes = changed
    between_known = [
        {
            "start": edge.start,
            "type": edge.type,
            "end": edge.end,
            "role": edge.properties.get("role"),
        }
        for edge in edges
        if edge.start in known
        and edge.end in known
        and edge.type not in SUPPORT_TYPES
        and not edge.properties.keys() & {"inferredBy", "reference"}
    ]
    for found in tx.each(
        """
        MATCH (a:KgNode {uid: row.start}), (b:KgNode {uid: row.end})
        WHERE NOT EXISTS { (a)-[r]->(b) WHERE type(r) = row.type } RETURN row
        """,
        between_known,
    ):
        row = found["row"]
        if slot := slot_for(known[row["start"]].cls, row["type"], True, known[row["end"]].cls):
            declaration(row["start"]).links.append(Link(slot, row["end"], row["role"]))
    return list(declarations.values())
