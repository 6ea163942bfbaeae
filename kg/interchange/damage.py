"""Checking what an export says that files stated and results read, before any of it is stored."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime

from kg.errors import InputError
from kg.model.internal import ObjectVersion, Read
from kg.model.properties import Instant, Integer, Key, ListOf, Text
from kg.model.schema import CLASSES, SUPPORT_TYPES
from kg.readers.portable import check_node, check_value
from kg.readers.records import Edge, Node
from kg.series.times import to_instant
from kg.store import reads
from kg.store.contents import Input
from kg.store.replay import State, replay
from kg.store.statements import Statement, decode

_MALFORMED = (AttributeError, KeyError, RecursionError, TypeError, ValueError)


def states(nodes: Mapping[str, Node], edges: Iterable[Edge]) -> dict[str, State]:
    """What the export's own statements add up to, for each node that has any."""
    supports = defaultdict(list)
    for edge in edges:
        says = edge.properties.get("stated") or edge.properties.get("mentioned")
        if says and edge.type in SUPPORT_TYPES and edge.start in nodes:
            supports[edge.start].append(edge)
    found = {}
    for uid, own in supports.items():
        node = nodes[uid]
        try:
            found[uid] = _state(node, own)
        except _MALFORMED as error:
            raise InputError(
                f"{node.cls.__name__} {uid}: what it has as `stated` or `mentioned` is damaged "
                f"({error}); edit an object's slots, and leave those as they were exported",
                node.line,
            ) from None
    return found


def _state(node: Node, supports: list[Edge]) -> State:
    mentions = {text for edge in supports if (text := edge.properties.get("mentioned"))}
    for text in mentions:
        ListOf(Key()).check(list(json.loads(text).values()))
    statements = [
        _statement(edge, text) for edge in supports for text in edge.properties.get("stated", ())
    ]
    state = replay(sorted(mentions), statements)
    if state.removed:
        return state
    if state.cls and state.cls.uid_for("") != node.cls.uid_for(""):
        raise ValueError(f"it is stated to be a {state.cls.__name__}")
    check_node(node.cls, state.attributes)
    return state


def _statement(edge: Edge, text: str) -> Statement:
    stated = json.loads(text)
    json.dumps(stated, ensure_ascii=False).encode()  # half a character cannot be stored
    statement = decode(edge.start, edge.end, text)
    declaration = statement.declaration
    if not isinstance(statement.at, datetime) or not statement.at.tzinfo:
        raise ValueError("a statement has no time")
    if "class" in stated and stated["class"] not in CLASSES:
        raise ValueError(f"there is no class {stated['class']!r}")
    for key, value in (*declaration.attributes.items(), *declaration.expected.items()):
        if value is not None:
            check_value(key, value, ListOf(Text()) if key == "rdfTypes" else None)
    for slot, ref, *more in (*declaration.links, *declaration.unlinks):
        ListOf(Key()).check([slot, ref])
        ListOf(Text()).check([part for part in more if part is not None])
        ListOf(Instant()).check([to_instant(time) for time in more[1:3] if time])
    ListOf(Text()).check([*declaration.emptied, *declaration.withdraws])
    Instant().check(declaration.known or statement.at)
    return statement


def check_records(nodes: Iterable[Node]) -> None:
    for node in nodes:
        own = node.properties
        try:
            if node.cls is Read:
                read = reads.from_row(own["record"], own["suppliers"], own.get("numbers"))
                ListOf(Integer()).check(
                    [*read.window, read.since, own["windowStart"], own["windowEnd"]]
                )
                ListOf(Text()).check([read.type, read.input, read.caption, read.place, *read.basis])
                read.values.present_kinds(), read.values.present_sources()
            elif node.cls is ObjectVersion:
                Integer().check(own["knownFrom"]), Instant().check(own["at"])
                for each in json.loads(own["inputs"]):
                    Text().check(Input(*each).type)
        except (*_MALFORMED, IndexError) as error:
            cause = (
                f"{node.cls.__name__} {node.uid} is damaged ({error}); leave it as it was exported"
            )
            raise InputError(cause, node.line) from None
