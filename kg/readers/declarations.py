"""Slots and their values, from any form of the objects file or from an edit, as declarations."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import datetime, tzinfo
from typing import Any, NamedTuple
from uuid import UUID, uuid5

from kg import model
from kg.errors import InputError
from kg.model.associations import Association
from kg.model.properties import Attribute, Compound, Instant, Key, Number, Text
from kg.model.schema import SUPPORT_TYPES, Class, class_named, slot_named, stored_attributes
from kg.readers import graph
from kg.readers.records import Declaration, Link, Place, Properties, Records
from kg.series.times import parse_step, to_instant, zone_named

_NAMESPACE = UUID("0b6c1f0e-5a0f-4c53-9a57-6b67c1d2e3f4")
_SET_BY_KG = ("uid", "inferredBy", "References", "Timeline", "positions", "fields", "units")
_MADE_BY_KG = (model.InstanceSet, model.KgStore, model.Reference, model.Timeline)
PERIOD_SLOTS = ("values", "unit", "field")
"""A period's numbers, one per step, in place of the lists in which they are stored."""


class Slot(NamedTuple):
    name: str
    value: Any
    """Text, a Python value, a list, a mapping or None."""
    place: Place = None


def slots_of(entry: Mapping[str, Any]) -> list[Slot]:
    line_of = getattr(entry, "line_of", lambda key: None)
    return [Slot(key, value, line_of(key)) for key, value in entry.items()]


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
    own = slot in _SET_BY_KG or (attribute and attribute.internal)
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
            if value is not None and value != "":
                stated[name] = Slot(name, value, slot.place or place)
        if "mRID" not in stated:
            stated["mRID"] = Slot("mRID", self._mrid_from_content(cls, stated, owner), place)
        mrid = self._value(Key(), stated["mRID"])
        declaration = Declaration(cls.uid_for(mrid), cls, place=place)
        self.records.declarations.append(declaration)
        for name, slot in stated.items():
            if end := cls.associations().get(name):
                declaration.links += (
                    self._link(declaration, end, slot, one) for one in _each(slot.value)
                )
            elif isinstance(cls.attributes().get(name), Compound):
                declaration.attributes |= self._parts(cls, slot)
            elif attribute := stored_attributes(cls).get(name):
                declaration.attributes[name] = self._value(attribute, slot)
        if cls is model.Period:
            declaration.attributes |= self._period(declaration.attributes, stated, place)
        return declaration.uid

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
        return _each(slot.value) if slot.name in cls.associations() else slot.value

    def _numbers(self, slot: Slot) -> list[float | None]:
        return [
            None if number in (None, "") else self._value(Number(), slot._replace(value=number))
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
                return to_instant(value, self.zone)
            return attribute.check(value)
        except ValueError as error:
            raise InputError(f"{slot.name}: {error}", slot.place) from None

    def _parts(self, cls: Class, slot: Slot) -> Properties:
        parts = self._value(cls.attributes()[slot.name], slot)
        return {f"{slot.name}.{part}": text for part, text in parts.items()}

    def _link(self, owner: Declaration, end: Association, slot: Slot, target: Any) -> Link:
        """A link is a REF, `{ref: ..., role: ...}`, or the linked object itself."""
        role = None
        if isinstance(target, Mapping) and "ref" in target:
            if target.keys() - {"ref", "role"}:
                raise InputError(
                    f"{slot.name}: a link with `ref` can only add a `role`", slot.place
                )
            role = target.get("role") and self._value(Text(), slot._replace(value=target["role"]))
            target = target["ref"]
        elif isinstance(target, Mapping):
            place = getattr(target, "line", slot.place)
            cls = declarable_class(end.target.__name__, place)
            target = self.declare(cls, slots_of(target), place, owner.uid)
        return Link(slot.name, self._value(Key(), slot._replace(value=target)).strip(), role)

    def _period(self, known: Properties, stated: dict[str, Slot], place: Place) -> Properties:
        if "values" not in stated:
            return {}
        if not {"start", "resolution"} <= known.keys():
            raise InputError("a Period with values needs a start and a resolution", place)
        if self.zone is None and len(str(stated["start"].value).strip()) == len("2026-03-14"):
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
            zone = zone_named(known["timeZone"]) if "timeZone" in known else self.zone
            step = parse_step(resolution)
            end = step.after(start, len(numbers), step.calendar_zone(start, zone))
        except (OverflowError, ValueError) as error:
            raise InputError(f"the period cannot be placed in time: {error}", place) from None
        if end > known.get("end", end):
            self.records.warn(place, "values run past the period's end; they are kept as stated")
        positions = list(range(1, len(numbers) + 1))
        columns = {field or "value": column}
        return graph.period_properties(
            start, known.get("end", end), resolution, positions, columns, zone
        )


def _each(value: Any, keep_gaps: bool = False) -> list[Any]:
    """The members of a list. In text, `|` separates them."""
    if isinstance(value, str):
        value = [part.strip() for part in value.split("|")]
    elif isinstance(value, Mapping) or not isinstance(value, Iterable):
        value = [value]
    return [member for member in value if keep_gaps or member not in (None, "")]
