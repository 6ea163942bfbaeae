"""Checking the labels and attributes of each node."""

import re
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any, TypeGuard

from kg import codes, model
from kg.answers.validation.findings import WHO, Finding, severity_for
from kg.model.properties import Attribute, Code, Enum, Instant
from kg.model.schema import CLASSES, Class, class_of, stored_attributes
from kg.series.times import iso
from kg.store.connection import Row, Transaction

_INTERVALS = (
    ("start", "end"),
    ("actualStart", "actualEnd"),
    ("marketStartTime", "marketEndTime"),
    ("eventStartTime", "eventEndTime"),
    ("intervalStartTime", "intervalEndTime"),
    ("startTime", "endTime"),
)
_EIC_SCHEME = "A01"


def findings(tx: Transaction, report: Callable[[int], None]) -> Iterator[Finding]:
    query = f"""
        MATCH (n) WHERE n:KgNode AND NOT n:KgInternal OR (n:IdentifiedObject OR n.mRID IS NOT NULL)
          AND any(l IN labels(n) WHERE l IN $classes)
        RETURN {WHO}, [key IN keys(n) WHERE NOT key =~ $columns  // no rule needs the numbers
          | [key, CASE WHEN key = 'positions' AND n[key] IS :: LIST<ANY>
                  THEN n[key][..1] ELSE n[key] END]] AS properties"""
    columns = r"(?s).*\.(values|positions|texts)|knownTimes|blanks|hiddenSpans"
    for done, row in enumerate(tx.stream(query, classes=list(CLASSES), columns=columns)):
        if done % 1000 == 0:
            report(done)
        who, properties = row["who"], dict(row["properties"])
        cls = class_of(who[0])
        missing = [label for label in cls.inherited_labels() if label not in who[0]]
        if missing or "uid" not in properties:
            lacks = f"the labels {':'.join(missing)}" if missing else "a uid"
            yield Finding(
                who,
                "warning",
                "labels",
                f"kg cannot see it without {lacks}; SET what is missing, or use `kg add`",
            )
        for slot, attribute in stored_attributes(cls).items():
            if slot in properties:
                yield from _value(who, cls, slot, attribute, properties[slot])
            elif attribute.mandatory and "inferredBy" not in properties:
                yield Finding(who, severity_for(cls), "required", f"{slot} is missing; set it")
        yield from _intervals(who, properties)
        yield from _eic(who, cls, properties)


def _value(
    who: list[Any], cls: Class, slot: str, attribute: Attribute[Any], value: Any
) -> Iterator[Finding]:
    try:
        attribute.check(value)
        if isinstance(attribute, Instant) and not isinstance(value, datetime):
            raise ValueError(value)
    except ValueError:
        yield Finding(
            who,
            severity_for(cls),
            "type",
            f"{slot} is {str(value)[:60]!r}; make it {attribute.expects}",
        )
        return
    if isinstance(attribute, Enum) and not attribute.knows(value):
        known = ", ".join(attribute.literals[:12])
        yield Finding(
            who,
            "warning",
            "unknown-literal",
            f"{slot} {value!r} is unknown; check it against {known}",
        )
    elif (isinstance(attribute, Code) and not attribute.knows(value)) or (
        cls is model.MarketRole
        and slot == "type"
        and re.fullmatch(r"[AB]\d\d", value)
        and not codes.title("role", value)
    ):
        yield _unknown_code(who, slot, value)


def _unknown_code(who: list[Any], slot: str, code: str) -> Finding:
    return Finding(
        who,
        "warning",
        "unknown-code",
        f"{slot} {code!r} is in no code list that kg knows; check its spelling",
    )


def _intervals(who: list[Any], properties: Row) -> Iterator[Finding]:
    for first, last in _INTERVALS:
        start, end = properties.get(first), properties.get(last)
        if _is_time(start) and _is_time(end) and end < start:
            message = f"{last} {iso(end)} is before {first} {iso(start)}; correct one of them"
            yield Finding(who, "error", "end-before-start", message)


def _is_time(value: object) -> TypeGuard[datetime]:
    return isinstance(value, datetime) and value.tzinfo is not None


def _eic(who: list[Any], cls: Class, properties: Row) -> Iterator[Finding]:
    mrid = properties.get("mRID")
    coded = issubclass(cls, model.Organisation | model.Domain | model.RegisteredResource)
    if (
        coded
        and isinstance(mrid, str)
        and properties.get("codingScheme", _EIC_SCHEME) == _EIC_SCHEME
    ):
        expected = codes.eic_check_character(mrid)
        if expected and expected != mrid[-1]:
            message = (
                f"the EIC code {mrid} should end in the check character {expected}; "
                "look for a typing error"
            )
            yield Finding(who, "warning", "eic-check-character", message)
