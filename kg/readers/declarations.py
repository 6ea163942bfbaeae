"""Slots and their values, from any form of the objects file or from an edit, as declarations."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import datetime, tzinfo
from numbers import Real
from typing import Any, NamedTuple
from uuid import UUID, uuid5
from zoneinfo import ZoneInfo

import numpy as np

from kg import model
from kg.errors import InputError
from kg.model.associations import Association
from kg.model.properties import Attribute, Compound, Instant, Key, Number, Text, plain_time
from kg.model.schema import SUPPORT_TYPES, Class, class_named, slot_named, stored_attributes
from kg.readers import graph
from kg.readers.records import Declaration, Link, Place, Properties, Records, line_of
from kg.series import frames
from kg.series.times import iso, parse_step, to_instant, zone_named

_NAMESPACE = UUID("0b6c1f0e-5a0f-4c53-9a57-6b67c1d2e3f4")
_SET_BY_KG = ("uid", "inferredBy", "References", "Timeline", "Job")
_SET_FROM_VALUES = ("positions", "fields", "units", "blanks", "daily", "negated")
_MADE_BY_KG = (model.InstanceSet, model.Job, model.KgStore, model.Reference, model.Timeline)
_LINK_KEYS = ("ref", "role", "from", "to", "document", "revision")
PERIOD_SLOTS = ("values", "unit", "field")
"""A period's numbers, one per step, in place of the lists in which they are stored."""


class Slot(NamedTuple):
    name: str
    value: Any
    """Text, a Python value, a list, a mapping or None."""
    place: Place = None


def slots_of(entry: Mapping[str, Any]) -> list[Slot]:
    place_of = getattr(entry, "line_of", lambda key: None)
    return [Slot(key, value, place_of(key)) for key, value in entry.items()]


def declarable_class(name: str, place: Place = None) -> Class:
    try:
        cls = class_named(name)
    except ValueError as error:
        raise InputError(str(error), place) from None
    if cls in _MADE_BY_KG or cls in (model.KgNode, model.IdentifiedObject):
        raise InputError(f"{cls.__name__} cannot be declared; kg makes those itself", place)
    return cls


def declarable_slot(cls: Class, name: str, place: Place = None) -> str:
    """The model's spelling of a slot that a user may state."""
    if cls is model.Period and name.strip().lower() in PERIOD_SLOTS:
        return name.strip().lower()
    try:
        slot = slot_named(cls, name)
    except ValueError as error:
        raise InputError(str(error), place) from None
    attribute, end = cls.attributes().get(slot), cls.associations().get(slot)
    own = slot in (*_SET_BY_KG, *_SET_FROM_VALUES) or (attribute and attribute.internal)
    if own or (end and end.type in SUPPORT_TYPES):
        raise InputError(f"{slot} cannot be stated; kg sets it itself", place)
    return slot


class Declarer:
    """Collects the declarations of one file or edit."""

    def __init__(self, zone: tzinfo | None = None) -> None:
        self.records = Records()
        self.zone = zone
        self._anonymous = Counter[str]()

    def declare(self, cls: Class, slots: Iterable[Slot], place: Place, owner: str = "") -> str:
        """Add one object, and any that are written inside it. Returns its uid."""
        stated: dict[str, Slot] = {}
        for slot in slots:
            name = declarable_slot(cls, slot.name, slot.place or place)
            if name in stated:
                raise InputError(f"{name} is stated twice", slot.place or place)
            value = slot.value
            if name == "mRID" and isinstance(value, str):
                value = value.strip()  # as in links, which could not name it otherwise
            if not _is_blank(value):
                stated[name] = Slot(name, value, slot.place or place)
        if cls is model.Period:
            stated |= self.from_index(stated)
        if "mRID" not in stated:
            stated["mRID"] = Slot("mRID", self._mrid_from_content(cls, stated, owner), place)
        mrid, first = self._value(Key(), stated["mRID"]), len(self.records.declarations)
        declaration = Declaration(cls.uid_for(mrid), cls, place=place)
        self.records.declarations.append(declaration)
        for name, slot in stated.items():
            if end := cls.associations().get(name):
                links = [self._link(declaration, end, slot, one) for one in _targets(slot)]
                declaration.links += links
                declaration.emptied += [] if links else [name]
            elif isinstance(cls.attributes().get(name), Compound):
                declaration.attributes |= self._parts(cls, slot)
            elif attribute := stored_attributes(cls).get(name):
                declaration.attributes[name] = self._value(attribute, slot)
        if cls is model.Period:
            declaration.attributes |= self.period(declaration.attributes, stated, place)
            declaration.lines = _lines(stated.get("values"), declaration.attributes)
        for inner in self.records.declarations[first + 1 :]:
            if inner.cls is model.Period:
                inner.known = declaration.attributes.get("knownAt")
        return declaration.uid

    def from_index(self, stated: Mapping[str, Slot]) -> dict[str, Slot]:
        """The slots of a Period that follow from values in a pandas Series."""
        values = stated.get("values")
        if not values or not frames.is_pandas(values.value) or values.value.ndim > 1:
            return {}
        series, given = values.value, model.Period.attributes()
        try:
            if "start" in stated and getattr(series, "index", series).dtype.kind in "iuf":
                return {"values": values._replace(value=list(series))}
            resolution = "resolution" in stated and self._value(
                given["resolution"], stated["resolution"]
            )
            zones = [str(stated["timeZone"].value)] if "timeZone" in stated else []
            steps = frames.steps_of(series, resolution or None, zones)
        except ValueError as error:
            raise InputError(f"values: {error}", values.place) from None
        if "start" in stated and self._value(given["start"], stated["start"]) != steps.start:
            raise InputError(f"start differs from the first time in the index, {iso(steps.start)}")
        numbers = np.full(steps.positions[-1], np.nan)
        numbers[steps.positions - 1] = steps.values
        slots = {"start": steps.start, "resolution": steps.resolution, "timeZone": steps.zone}
        return {k: Slot(k, v) for k, v in (slots | {"values": numbers.tolist()}).items()}

    def finished(self) -> Records:
        """A whole file's records."""
        if not self.records.declarations:
            self.records.warn(None, "it declares no objects")
        return self.records

    def _mrid_from_content(self, cls: Class, stated: dict[str, Slot], owner: str) -> str:
        """A UUID that is the same whenever the same entry is loaded, so that nothing doubles."""
        values = {name: self._meaning(cls, slot) for name, slot in stated.items()}
        content = f"{owner} {cls.__name__} {json.dumps(values, sort_keys=True, default=str)}"
        first = uuid5(_NAMESPACE, content)
        self._anonymous[first.hex] += 1
        return str(uuid5(first, str(self._anonymous[first.hex])))

    def _meaning(self, cls: Class, slot: Slot) -> Any:
        """A slot's value in a form that does not depend on how it is spelled."""
        if attribute := stored_attributes(cls).get(slot.name):
            return self._value(attribute, slot)
        if slot.name == "values":
            return self._numbers(slot)
        return _targets(slot) if slot.name in cls.associations() else slot.value

    def _numbers(self, slot: Slot) -> list[float | None]:
        return [
            None if _is_gap(number) else self._value(Number(), slot._replace(value=number))
            for number in _each(slot.value, keep_gaps=True)
        ]

    def _value(self, attribute: Attribute[Any], slot: Slot) -> Any:
        value = slot.value
        try:
            if isinstance(value, str):
                return attribute.parse(value, self.zone)
            if isinstance(value, bool) and isinstance(attribute, Text):
                return str(value).lower()
            if isinstance(value, datetime) and isinstance(attribute, Instant):
                return to_instant(plain_time(value), self.zone)
            return attribute.check(value)
        except ValueError as error:
            raise InputError(f"{slot.name}: {error}", slot.place) from None

    def _parts(self, cls: Class, slot: Slot) -> Properties:
        parts = self._value(cls.attributes()[slot.name], slot)
        return {f"{slot.name}.{part}": text for part, text in parts.items()}

    def _link(self, owner: Declaration, end: Association, slot: Slot, target: Any) -> Link:
        """A link is a REF, `{ref: ..., role: ...}`, or the linked object itself."""
        if not isinstance(target, Mapping):
            target = {"ref": target}
        elif "ref" not in target:
            place = getattr(target, "line", slot.place)
            cls = declarable_class(end.target.__name__, place)
            target = {"ref": self.declare(cls, slots_of(target), place, owner.uid)}
        return self.link(end, slot._replace(value=target))

    def link(self, end: Association, slot: Slot) -> Link:
        """From a mapping with `ref`, and whatever narrows it."""
        stated = {key.rstrip("_"): value for key, value in slot.value.items()}
        allowed = _LINK_KEYS if end.windowed else ("ref", "role", "document", "revision")
        if unknown := sorted(stated.keys() - set(allowed)):
            cause = (
                f"a link has no {unknown[0]!r}; beside `ref` it can have {', '.join(allowed[1:])}"
            )
            raise InputError(f"{slot.name}: {cause}", slot.place)

        def part(key: str, attribute: Attribute[Any]) -> Any:
            value = stated.get(key)
            if key != "ref" and _is_blank(value):
                return None
            value = str(value) if key == "revision" else value
            return self._value(attribute, Slot(f"{slot.name}: {key}", value, slot.place))

        since, until = part("from", Instant()), part("to", Instant())
        if since and until and until <= since:
            raise InputError(f"{slot.name}: `to` has to be after `from`", slot.place)
        ref = self._value(Key(), slot._replace(value=stated["ref"])).strip()
        window = since and iso(since), until and iso(until)
        names = part("document", Key()), part("revision", Key())
        return Link(slot.name, ref, part("role", Text()), *window, *names)

    def period(self, known: Properties, stated: Mapping[str, Slot], place: Place) -> Properties:
        """The lists in which a Period's `values` are stored."""
        if "values" not in stated:
            return {}
        if not {"start", "resolution"} <= known.keys():
            raise InputError("a Period with values needs a start and a resolution", place)
        as_written = str(stated["start"].value).strip() if "start" in stated else ""
        if self.zone is None and len(as_written) == len("2026-03-14"):
            cause = "start: a period's start needs a time and an offset, or --tz"
            raise InputError(cause, stated["start"].place)
        numbers = self._numbers(stated["values"])
        points = {at: number for at, number in enumerate(numbers, start=1) if number is not None}
        unit, field = (
            self._value(Text(), stated[n]) if n in stated else "" for n in ("unit", "field")
        )
        column = graph.Column(list(points), list(points.values()), unit)
        start, resolution = known["start"], known["resolution"]
        try:
            own = getattr(stated["start"].value, "tzinfo", None) if "start" in stated else None
            zone = zone_named(known["timeZone"]) if "timeZone" in known else self.zone
            zone = zone or (own if isinstance(own, ZoneInfo) else None)
            step = parse_step(resolution)
            is_stated = "timeZone" in known and step.on_calendar
            calendar = zone if zone and is_stated else step.calendar_zone(start, zone)
            end = step.after(start, len(numbers), calendar)
        except (OverflowError, ValueError) as error:
            raise InputError(f"the period cannot be placed in time: {error}", place) from None
        if end > known.get("end", end):
            self.records.warn(place, "values run past the period's end; they are kept as stated")
        positions = list(range(1, len(numbers) + 1))
        columns = {field or "value": column}
        until = known.get("end", end)
        period = graph.period_properties(start, until, resolution, positions, columns, zone)
        return period | {"timeZone": str(calendar)}


def _each(value: Any, keep_gaps: bool = False) -> list[Any]:
    """The members of a list. In text, `|` separates them."""
    if isinstance(value, str):
        value = [part.strip() for part in value.split("|")]
    elif isinstance(value, Mapping) or not isinstance(value, Iterable):
        value = [value]
    return [member for member in value if keep_gaps or not _is_blank(member)]


def _targets(slot: Slot) -> list[Any]:
    """What a slot links to. For a Period, a pandas Series stands for one with those values."""
    if slot.name != "Period":
        return _each(slot.value)
    members = [slot.value] if frames.is_pandas(slot.value) else _each(slot.value)
    return [{"values": each} if frames.is_pandas(each) else each for each in members]


def _is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value)


def _is_gap(number: Any) -> bool:
    """NaN, as pandas and numpy have it, is a gap too."""
    is_missing = type(number).__name__ == "NAType"
    return _is_blank(number) or is_missing or (isinstance(number, Real) and number != number)


def _lines(values: Slot | None, period: Properties) -> list[int]:
    """The line of each value. Only YAML tells them apart."""
    line = line_of(values.place) if values else None
    own = getattr(values.value, "lines", None) if values else None
    return own or ([line] * len(period["positions"]) if line else [])
