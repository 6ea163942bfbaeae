"""What was edited in an export, as declarations about objects that the graph has."""

from collections.abc import Iterator, Mapping

from kg import model
from kg.errors import InputError
from kg.model.identity import canonical_id
from kg.model.internal import KgInternal
from kg.model.schema import slot_for
from kg.readers.records import Declaration, Edge, Link, Node
from kg.store import links
from kg.store.connection import Transaction
from kg.store.master import Stored
from kg.store.replay import State

_KEPT_UP_BY_KG = (
    model.InstanceSet,
    model.Reference,
    model.ChangeSet,
    model.ChangeSetMember,
    model.ObjectProperties,
    KgInternal,
)
_NOT_COMPARED = {"uid", "caption", "knownAt", "keywords"}


def edited_values(
    nodes: Mapping[str, Node], stated: Mapping[str, State], known: Mapping[str, Stored]
) -> Iterator[Declaration]:
    """An edit differs from the graph and from the export's own statements.

    So an old export does not undo what has changed since.
    """
    for uid, stored in known.items():
        node, exported = nodes[uid], stated.get(uid, State()).attributes
        changed = {
            key: node.properties.get(key)
            for key in sorted((node.properties.keys() | exported.keys()) - _NOT_COMPARED)
            if _differs(node.properties.get(key), exported.get(key), stored.properties.get(key))
        }
        if not changed or any(issubclass(cls, _KEPT_UP_BY_KG) for cls in (stored.cls, node.cls)):
            continue
        what = f"{node.cls.__name__} {uid}"
        if not stored.state.cls and not stored.by_hand:
            cause = f"{min(changed)} differs from the loaded document, which cannot be edited"
            raise InputError(f"{what}: {cause}", node.line)
        mrid = changed.pop("mRID", None)
        if mrid and canonical_id(mrid) != canonical_id(str(stored.properties.get("mRID"))):
            cause = "its mRID cannot change; leave the uid out to make it a new object"
            raise InputError(f"{what}: {cause}", node.line)
        if changed:
            yield Declaration(uid, None, changed, place=node.line)


def _differs(value: object, *others: object) -> bool:
    return all(value != other and repr(value) != repr(other) for other in others)  # NaN too


def edited_links(
    tx: Transaction, nodes: Mapping[str, Node], absent: list[Edge]
) -> Iterator[Declaration]:
    """Links that the graph lacks: added by hand, or turned to another target.

    A declared link that nothing in the graph stands behind was taken back after the export.
    """
    by_hand = [e for e in absent if not e.properties.keys() & {"inferredBy", "reference", "read"}]
    ids = {id for edge in by_hand for id in edge.properties.get("declaredAs", ())}
    rows = tx.each(
        """
        MATCH (:KgNode {uid: row})-[r]-() UNWIND r.declaredAs AS id
        WITH id WHERE id STARTS WITH row RETURN DISTINCT id
        """,
        list(links.declarers(ids)),
    )
    standing = {row["id"] for row in rows}
    for edge in by_hand:
        behind = edge.properties.get("declaredAs")
        if edge.end not in nodes or (behind and standing.isdisjoint(behind)):
            continue
        start = nodes[edge.start]
        if slot := slot_for(start.cls, edge.type, True, nodes[edge.end].cls):
            link = Link(slot, edge.end, edge.properties.get("role"))
            yield Declaration(start.uid, None, links=[link], place=start.line)
