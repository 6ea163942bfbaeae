"""What an export says that its files stated, checked before any of it is stored."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime

from kg.errors import InputError
from kg.model.properties import Key, ListOf, Text
from kg.model.schema import CLASSES, SUPPORT_TYPES
from kg.readers.portable import check_node, check_value
from kg.readers.records import Edge, Node
from kg.store.statements import State, Statement, decode, replay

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
    for slot, ref, role in (*declaration.links, *declaration.unlinks):
        ListOf(Key()).check([slot, ref])
        Text().check("" if role is None else role)
    return statement
