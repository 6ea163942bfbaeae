"""Master data is what its statements add up to.

Each file or edit that declares an object leaves a statement, as JSON, on the relationship from
the object to its InstanceSet. Replaying them in order gives the object and its history, so
taking a file out restores what it had changed.
"""

import json
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, NamedTuple

from kg.model import KgNode
from kg.model.schema import CLASSES, Class
from kg.readers.records import Declaration, Link, Properties, merge_mentions
from kg.series.times import iso

_IDENTITY = ("mRID", "cimClass", "rdfTypes")
_REPLACED_WHOLE = ("Period",)
"""Besides single links: a later statement of a series' values replaces the earlier."""


class Statement(NamedTuple):
    at: datetime
    source: str
    """The uid of its InstanceSet."""
    declaration: Declaration


class Change(NamedTuple):
    """What one statement did."""

    statement: Statement
    old: Properties
    """The values and links that it replaced or removed."""
    new: Properties
    """The values and links that it brought."""


@dataclass
class State:
    cls: Class | None = None
    """None if nothing declares or mentions the object: statements only add links to it."""
    attributes: Properties = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)


def describe_change(what: str, change: Change) -> str:
    steps = (_describe_slot(slot, change) for slot in change.old)
    return f"{what}: {'; '.join(steps)} (see `kg history`)"


def _describe_slot(slot: str, change: Change) -> str:
    def shown(value: Any) -> str:
        if isinstance(value, list):
            text = ", ".join(map(repr, value[:20]))
        else:
            text = iso(value) if isinstance(value, datetime) else repr(value)
        return "nothing" if value is None else text if len(text) <= 60 else f"{text[:57]}..."

    old, new = change.old[slot], change.new.get(slot)
    if slot == "Period":
        return "its values were replaced, so check what `kg impact` lists"
    if isinstance(old, list) and new is None:
        return f"{slot} lost {shown(old)}"
    expected = change.statement.declaration.expected.get(slot, old)
    surprise = "" if expected == old else f" (the file expected {shown(expected)})"
    return f"{slot} changed from {shown(old)} to {shown(new)}{surprise}"


def encode(at: datetime, declaration: Declaration) -> str:
    stated = {
        "at": at,
        "class": declaration.cls and declaration.cls.__name__,
        "set": declaration.attributes,
        "link": declaration.links,
        "unlink": declaration.unlinks,
        "difference": declaration.difference,
        "deleted": declaration.deleted,
        "expected": declaration.expected,
    }
    return _dump({key: value for key, value in stated.items() if value})


def decode(uid: str, source: str, text: str) -> Statement:
    stated = json.loads(text, object_hook=_restore_time)
    declaration = Declaration(
        uid,
        CLASSES.get(stated.get("class")),
        stated.get("set", {}),
        [Link(*link) for link in stated.get("link", ())],
        [Link(*link) for link in stated.get("unlink", ())],
        difference=stated.get("difference", False),
        deleted=stated.get("deleted", False),
        expected=stated.get("expected", {}),
    )
    return Statement(stated["at"], source, declaration)


def encode_mention(cls: Class, properties: Properties) -> str:
    return _dump({"class": cls.__name__, **{k: v for k, v in properties.items() if k != "caption"}})


def storable(value: Any) -> bool:
    """Whether a statement can hold a value. Raw Cypher can write others, which kg leaves alone."""
    if isinstance(value, list):
        return all(map(storable, value))
    return isinstance(value, str | int | float | date) and value == value


def _dump(value: Any) -> str:
    return _ENCODER.encode(value)


def _tag_time(value: date) -> dict[str, str]:
    return {"$datetime" if isinstance(value, datetime) else "$date": value.isoformat()}


def _restore_time(value: dict[str, Any]) -> Any:
    if value.keys() == {"$datetime"}:
        return datetime.fromisoformat(value["$datetime"])
    return date.fromisoformat(value["$date"]) if value.keys() == {"$date"} else value


_ENCODER = json.JSONEncoder(
    default=_tag_time, ensure_ascii=False, separators=(",", ":"), sort_keys=True
)


def replay(mentions: list[str], statements: list[Statement]) -> State:
    """What documents mention of an object, overlaid with what was declared of it, in order."""
    mentioned = [json.loads(text) for text in mentions]
    statements = _in_order(statements)
    state = State()
    classes = [CLASSES[mention.pop("class")] for mention in mentioned]
    classes.sort(key=lambda cls: cls.__name__)
    for cls in classes + [s.declaration.cls for s in statements if s.declaration.cls]:
        if state.cls is None or not issubclass(state.cls, cls):
            state.cls = cls
    for statement in statements:
        old: Properties = {}
        new: Properties = {}
        _set_attributes(state, statement.declaration, old, new)
        _set_links(state, statement.declaration, old, new)
        state.changes.append(Change(statement, old, new))
    state.attributes = merge_mentions(mentioned) | state.attributes
    return state


def _in_order(statements: list[Statement]) -> list[Statement]:
    ordered = sorted(statements, key=lambda statement: (statement.at, statement.source))
    base = next((i for i, s in enumerate(ordered) if not s.declaration.difference), 0)
    return ordered[base : base + 1] + ordered[:base] + ordered[base + 1 :]


def _set_attributes(state: State, stated: Declaration, old: Properties, new: Properties) -> None:
    removed = dict.fromkeys([*state.attributes, *stated.expected]) if stated.deleted else {}
    for key, value in (removed | stated.attributes).items():
        known = state.attributes.get(key)
        if known is not None and key in _IDENTITY:
            state.attributes[key] = _identity(key, known, value, stated)
        elif known != value or (known is None and key in stated.expected):
            state.attributes.pop(key, None)
            if (before := stated.expected.get(key) if known is None else known) is not None:
                old[key] = before
            if value is not None:
                new[key] = state.attributes[key] = value


def _identity(key: str, known: Any, value: Any, stated: Declaration) -> Any:
    """Another spelling of an id, or a profile's wider class, is no change."""
    if key == "rdfTypes":
        return sorted({*known, *(value or ())})
    # An mRID that is stated beats one that was taken from an rdf:ID.
    return value if key == "mRID" and value and "rdfId" in stated.attributes else known


def _set_links(state: State, stated: Declaration, old: Properties, new: Properties) -> None:
    ends = (state.cls or KgNode).associations()
    replaced = {
        slot
        for slot, _, _ in stated.links
        if slot in _REPLACED_WHOLE or (slot in ends and ends[slot].single)
    }
    known, wanted = set(state.links), set(stated.links)
    dropped = [link for link in state.links if stated.deleted or link.slot in replaced]
    gone = dict.fromkeys(link for link in dropped + stated.unlinks if link not in wanted)
    added = [link for link in dict.fromkeys(stated.links) if link not in known]
    state.links = [link for link in state.links if link not in gone] + added
    for changed, links in ((old, gone), (new, added)):
        for link in links:
            changed.setdefault(link.slot, []).append(link.ref)
