"""Stored values as text and back, and the checks on values that come back."""

import re
from collections.abc import Mapping
from datetime import UTC, date, datetime, tzinfo
from typing import Any

from kg import model
from kg.model.internal import VersionValues
from kg.model.properties import Attribute, Boolean, Instant, Integer, Key, ListOf, Number, Text
from kg.model.schema import Class, cached, stored_attributes
from kg.series.curves import Curve
from kg.series.times import iso

KINDS: dict[str, type] = {
    "text": str,
    "boolean": bool,
    "integer": int,
    "number": float,
    "time": datetime,
    "date": date,
}
"""The kinds of value that an export holds, alone or in a list."""

LINK_ATTRIBUTES: dict[str, Attribute[Any]] = {
    "role": Text(),
    "inferredBy": Text(),
    "reference": Text(),
    "line": Integer(),
    "lines": ListOf(Integer()),
    "since": Instant(),
    "from": Instant(),
    "to": Instant(),
    "stated": ListOf(Text()),
    "mentioned": Text(),
    "declaredAs": ListOf(Text()),
}
"""The properties that kg gives to relationships."""

_COLUMNS: dict[str, Attribute[Any]] = {
    "positions": ListOf(Integer()),
    "values": ListOf(Number()),
    "texts": ListOf(Text()),
}
_READ_ON_ANY_NODE = ("name", "aliasName", "cimClass", "path", "documentKey", "referenceKey")
_COMPANIONS = {
    "documentKey": ("knownAt", "revisionRank"),
    "timelineKey": ("start", "end"),
    "sha256": ("path", "loadedAt"),
}


def kind_of(value: Any) -> str | None:
    """Of a value, or of a list's members. None for what only raw Cypher writes, such as points."""
    if isinstance(value, list):
        value = value[0] if value else ""
    return next((kind for kind, type in KINDS.items() if isinstance(value, type)), None)


def to_text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return {"inf": "INF", "-inf": "-INF", "nan": "NaN"}.get(repr(value), repr(value))
    return iso(value) if isinstance(value, datetime) else str(value)


def from_text(kind: str, text: Any) -> Any:
    """A value, or a list of them. Raises ValueError."""
    if isinstance(text, list):
        return [_scalar(kind, _as_text(member)) for member in text]
    return _scalar(kind, _as_text(text))


def _as_text(value: Any) -> str:
    return to_text(value) if isinstance(value, bool) else str(Text().check(value))


def _scalar(kind: str, text: str) -> Any:
    if kind == "text":
        return text
    text = text.strip()
    try:
        if kind == "integer" and -(2**63) <= int(text) < 2**63:
            return int(text)
        if kind == "number":
            return float(text)
        if kind == "boolean":
            return Boolean().parse(text)
        if kind == "date":
            return date.fromisoformat(text)
        if kind == "time":
            moment = datetime.fromisoformat(text)
            return moment.astimezone(UTC) if moment.tzinfo else moment
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"{text!r} is not a valid {kind}")


def parse(attribute: Attribute[Any], text: Any, zone: tzinfo | None) -> Any:
    """An exported attribute's value. Text stays exactly as it is. Raises ValueError."""
    if isinstance(attribute, ListOf):
        members = text if isinstance(text, list) else [text]
        return [parse(attribute.item, member, zone) for member in members]
    text = _as_text(text)
    if isinstance(attribute, Text | Integer):
        return _scalar("text" if isinstance(attribute, Text) else "integer", text)
    return attribute.parse(text, zone)


@cached
def attribute_of(cls: Class, key: str) -> Attribute[Any] | None:
    """The type that the model gives a stored property, if any."""
    if cls in (model.Period, VersionValues) and "." in key:
        return _COLUMNS.get(key.rpartition(".")[2])
    return stored_attributes(cls).get(key)


def check_node(cls: Class, properties: Mapping[str, Any]) -> None:
    """Raise ValueError for properties that kg's own questions could not work with."""
    for key, value in properties.items():
        keyed = Key() if key in _READ_ON_ANY_NODE else None
        check_value(key, value, attribute_of(cls, key) or keyed)
        if key in _COMPANIONS and attribute_of(cls, key):
            for companion in _COMPANIONS[key]:
                if companion not in properties:
                    raise ValueError(f"it has a {key}, so it needs a {companion}")
    if cls is model.Reference and "resolved" not in properties:
        raise ValueError("it needs a value for resolved")
    if cls in (model.Period, VersionValues):
        _check_period(properties)


def check_value(key: str, value: Any, attribute: Attribute[Any] | None) -> None:
    if not re.fullmatch(r"[^\0]{1,2000}", key):
        raise ValueError(f"{key[:60]!r} cannot be the name of a property")
    members = value if isinstance(value, list) else [value]
    types = set(map(type, members))
    if len(types) > 1 or not types <= set(KINDS.values()):
        raise ValueError(f"{key}: a value is text, a number, a time or a list of one of those")
    try:
        if types == {int}:
            _scalar("integer", str(max(members, key=abs)))
        if attribute:
            attribute.check(value)
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None


def _check_period(period: Mapping[str, Any]) -> None:
    known = set(period.get("positions", ()))
    for field in period.get("fields", ()):
        positions, values = period.get(f"{field}.positions"), period.get(f"{field}.values")
        if positions is None or values is None or len(positions) != len(values):
            raise ValueError(f"{field}.values needs one number for each of {field}.positions")
        if not known or not known.issuperset(positions):
            raise ValueError(f"positions has to list each of {field}.positions")
    if len(period.get("knownTimes", known)) < len(known) or not known >= {
        *period.get("blanks", ())
    }:
        raise ValueError("knownTimes and blanks have to go with positions")
    try:
        if (curve := Curve(period)).timed:
            curve.extent()
    except (OverflowError, ValueError) as error:
        raise ValueError(f"the period cannot be placed in time: {error}") from None
