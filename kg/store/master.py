"""Keeping master data equal to what its statements add up to."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from kg import model
from kg.model.identity import EDITS_UID, canonical_id, make_uid
from kg.model.schema import Class, class_of
from kg.readers.records import Claim, Declaration, Edge, Node, Properties
from kg.store import graph, support
from kg.store.connection import Transaction
from kg.store.statements import Change, State, decode, replay, storable

_DERIVED = ("uid", "caption")
_RULE = "change-of-master-data"


class Stored(NamedTuple):
    """An object as it is in the graph, and as its statements have it."""

    cls: Class
    properties: Properties
    state: State
    by_hand: bool
    """neomodel made it, and no statement declares it yet."""

    def unrecorded(self, uid: str) -> Declaration | None:
        """What neomodel or Cypher wrote that no statement accounts for."""
        if not self.by_hand and self.state.cls is None:
            return None
        actual = {k: v for k, v in self.properties.items() if k not in _DERIVED and storable(v)}
        if self.by_hand:
            return Declaration(uid, self.cls, actual)
        expected = {k: v for k, v in self.state.attributes.items() if k not in _DERIVED}
        changed = {
            k: actual.get(k)
            for k in actual.keys() | expected.keys()
            if actual.get(k) != expected.get(k)
        }
        return Declaration(uid, None, changed) if changed else None


def read(tx: Transaction, uids: Iterable[str]) -> dict[str, Stored]:
    rows = tx.each(
        """
        MATCH (n:KgNode {uid: row})
        RETURN row AS uid, labels(n) AS labels, properties(n) AS properties,
               COLLECT { MATCH (n)-[s:IN_SET|ALSO_IN_SET]->(file) WHERE s.stated IS NOT NULL
                         RETURN [file.uid, s.stated] } AS stated,
               COLLECT { MATCH (n)-[s:IN_SET|MENTIONED_IN]->() WHERE s.mentioned <> ''
                         RETURN DISTINCT s.mentioned } AS mentioned,
               n:IdentifiedObject AND NOT (n)-[:IN_SET|ALSO_IN_SET|MENTIONED_IN]->()
               OR EXISTS { (n)-[s:IN_SET]->({uid: $edits}) WHERE s.since IS NULL } AS byHand
        """,
        list(uids),
        edits=EDITS_UID,
    )
    stored = {}
    for row in rows:
        uid = row["uid"]
        statements = [decode(uid, file, text) for file, texts in row["stated"] for text in texts]
        state = replay(row["mentioned"], statements)
        stored[uid] = Stored(class_of(row["labels"]), row["properties"], state, row["byHand"])
    return stored


def capture(tx: Transaction, uids: Iterable[str], at: datetime) -> list[str]:
    """Turn direct writes into statements of the default set, before anything can replace them."""
    found = [stored.unrecorded(uid) for uid, stored in read(tx, uids).items()]
    unrecorded = [declaration for declaration in found if declaration]
    if unrecorded:
        support.ensure_default_set(tx)
        support.add_statements(tx, EDITS_UID, at, unrecorded)
    return [declaration.uid for declaration in unrecorded]


def settle(tx: Transaction, uids: Iterable[str]) -> dict[str, Stored]:
    """Give objects the class, attributes and change sets that follow from their statements."""
    objects = read(tx, uids)
    updates: dict[tuple[Class, Class], list[Properties]] = defaultdict(list)
    for uid, (cls, properties, state, _) in objects.items():
        if state.cls:
            wanted = with_caption(state.cls, state.attributes) | {"uid": uid}
            cleared = {key: None for key, value in properties.items() if storable(value)}
            if wanted != properties or cls is not state.cls:
                updates[cls, state.cls].append(cleared | wanted)
    for (old, new), rows in updates.items():
        lost = set(old.inherited_labels()) - set(new.inherited_labels())
        tx.each(
            f"MATCH (n:KgNode {{uid: row.uid}}) SET n += row, n:{':'.join(new.inherited_labels())}"
            + "".join(f" REMOVE n:{label}" for label in sorted(lost)),
            rows,
        )
    _write_changes(tx, objects)
    support.elect(tx, objects)
    return {
        uid: stored._replace(cls=stored.state.cls or stored.cls) for uid, stored in objects.items()
    }


def with_caption(cls: Class, properties: Properties) -> Properties:
    mrid = str(properties.get("mRID", ""))
    if (
        len(mrid) == 36 and canonical_id(f"_{mrid}") == mrid.lower()
    ):  # a UUID tells a reader nothing
        mrid = f"{properties.get('cimClass', cls.__name__)} {mrid[:8]}"
    caption = properties.get("name") or properties.get("caption") or mrid or cls.__name__
    return properties | {"caption": str(caption)}


def change_members(tx: Transaction, uids: Iterable[str]) -> list[str]:
    query = "MATCH (:KgNode {uid: row})<-[:TARGETS]-(m {inferredBy: $rule}) RETURN m.uid AS uid"
    return [row["uid"] for row in tx.each(query, list(uids), rule=_RULE)]


def _write_changes(tx: Transaction, objects: dict[str, Stored]) -> None:
    """Show each replaced value as CIM does: as members of the ChangeSet of the file that did it."""
    graph.delete_nodes(tx, change_members(tx, objects))
    nodes: dict[str, Node] = {}
    edges: list[Edge] = []
    for uid, stored in objects.items():
        for index, change in enumerate(stored.state.changes):
            if change.old:
                _add_change(nodes, edges, make_uid(uid, "change", index), change)
    change_sets = graph.find_ids(
        tx, (uid for uid, node in nodes.items() if node.cls is model.ChangeSet)
    )
    graph.create_nodes(tx, (node for uid, node in nodes.items() if uid not in change_sets))
    graph.create_edges_by_uid(tx, edges)


def _add_change(nodes: dict[str, Node], edges: list[Edge], key: str, change: Change) -> None:
    def add(cls: Class, uid: str, caption: str, properties: Properties) -> str:
        stated = properties | {"caption": caption, "inferredBy": _RULE}
        nodes[uid] = Node(cls, uid, stated, Claim.PART)
        return uid

    def link(start: str, type: str, end: str) -> None:
        edges.append(Edge(start, type, end, {"inferredBy": _RULE}))

    at, source, declaration = change.statement
    change_set = add(model.ChangeSet, make_uid("ChangeSet", source), "Changes", {"source": source})
    forward = model.ObjectDeletion if declaration.deleted else model.ObjectModification
    slots, members = ", ".join(sorted(change.old)), []
    for cls, word, values in (
        (forward, "New", change.new),
        (model.ObjectReverseModification, "Old", change.old),
    ):
        member = add(cls, make_uid(key, word), f"{word} {slots}", {"at": at})
        held = {name: value for name, value in values.items() if name not in (*_DERIVED, "mRID")}
        link(
            member,
            "HAS_PROPERTIES",
            add(model.ObjectProperties, make_uid(member), f"{word} values", held),
        )
        link(member, "TARGETS", declaration.uid)
        link(member, "IN_CHANGE_SET", change_set)
        members.append(member)
    if not declaration.deleted:
        link(members[0], "REVERSED_BY", members[1])
