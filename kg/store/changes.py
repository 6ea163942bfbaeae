"""Replaced values of master data: in words, and as the members of a CIM ChangeSet."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from kg import model
from kg.model.identity import make_uid
from kg.model.schema import Class
from kg.readers.portable import to_text
from kg.readers.records import Claim, Edge, Node, Properties
from kg.series.times import iso
from kg.store import graph
from kg.store.connection import Transaction
from kg.store.replay import Change, State
from kg.store.write import Write

_RULE = "change-of-master-data"


def is_worth_telling(change: Change) -> bool:
    """Whether it replaced anything by more than another spelling, as of `False` by `'false'`."""
    return any(to_text(old) != to_text(change.new.get(slot)) for slot, old in change.old.items())


def in_words(what: str, change: Change) -> str:
    stated = change.statement.declaration
    if stated.removed or "mRID" in stated.withdraws:
        return f"{what}: it was withdrawn (see `kg history`)"
    slots = [slot for slot in change.old if not slot.endswith(".positions")]
    return f"{what}: {'; '.join(_slot_in_words(slot, change) for slot in slots)} (see `kg history`)"


def _slot_in_words(slot: str, change: Change) -> str:
    def shown(value: Any) -> str:
        if isinstance(value, list):
            text = ", ".join(map(repr, value[:20]))
        else:
            text = iso(value) if isinstance(value, datetime) else repr(value)
        return "nothing" if value is None else text if len(text) <= 60 else f"{text[:57]}..."

    old, new = change.old[slot], change.new.get(slot)
    if slot == "Period":
        return "its values were replaced"
    if isinstance(old, list) and new is None:
        return f"{slot} lost {shown(old)}"
    expected = change.statement.declaration.expected.get(slot, old)
    surprise = "" if expected == old else f" (the file expected {shown(expected)})"
    return f"{slot} changed from {shown(old)} to {shown(new)}{surprise}"


def members(tx: Transaction, uids: Iterable[str]) -> list[str]:
    query = "MATCH (:KgNode {uid: row})<-[:TARGETS]-(m {inferredBy: $rule}) RETURN m.uid"
    return list(tx.lists(query, uids, rule=_RULE))


def write(tx: Write, states: Mapping[str, State], at: datetime | None) -> None:
    """Show each replaced value as CIM does. Where statements were only added at `at`, add those."""
    nodes: dict[str, Node] = {}
    edges: list[Edge] = []
    rewritten = []
    for uid, state in states.items():
        changes = state.changes
        first = next((n for n, change in enumerate(changes) if change.statement.at == at), None)
        if first is None or changes[-1].statement.at != at or _ever_removed(state):
            first = 0
            rewritten.append(uid)
        for index in range(first, 0 if state.removed else len(changes)):
            if changes[index].old:
                _add(nodes, edges, make_uid(uid, "change", index), changes[index])
    graph.delete_nodes(tx, members(tx, rewritten))
    known = graph.find_ids(tx, (uid for uid, node in nodes.items() if node.cls is model.ChangeSet))
    graph.create_nodes(tx, (node for uid, node in nodes.items() if uid not in known))
    graph.create_edges_by_uid(tx, edges)


def _ever_removed(state: State) -> bool:
    stated = (change.statement.declaration for change in state.changes)
    return any(each.removed or each.withdraws for each in stated)


def _add(nodes: dict[str, Node], edges: list[Edge], key: str, change: Change) -> None:
    def add(cls: Class, uid: str, caption: str, properties: Properties) -> str:
        stated = properties | {"caption": caption, "inferredBy": _RULE}
        nodes[uid] = Node(cls, uid, stated, Claim.PART)
        return uid

    def link(start: str, type: str, end: str) -> None:
        edges.append(Edge(start, type, end, {"inferredBy": _RULE}))

    at, source, declaration = change.statement[:3]
    change_set = add(model.ChangeSet, make_uid("ChangeSet", source), "Changes", {"source": source})
    forward = model.ObjectDeletion if declaration.deleted else model.ObjectModification
    slots, pair = ", ".join(sorted(change.old)), []
    for cls, word, values in (
        (forward, "New", change.new),
        (model.ObjectReverseModification, "Old", change.old),
    ):
        member = add(cls, make_uid(key, word), f"{word} {slots}", {"at": at})
        held = {name: v for name, v in values.items() if name not in ("uid", "caption", "mRID")}
        holder = add(model.ObjectProperties, make_uid(member), f"{word} values", held)
        link(member, "HAS_PROPERTIES", holder)
        link(member, "TARGETS", declaration.uid)
        link(member, "IN_CHANGE_SET", change_set)
        pair.append(member)
    if not declaration.deleted:
        link(pair[0], "REVERSED_BY", pair[1])
