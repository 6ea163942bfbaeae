"""What users give as REFs, times and zones, in the form that questions take."""

import os
import re
from collections.abc import Mapping
from datetime import date, timedelta, tzinfo
from typing import Any

from kg import model
from kg.errors import UsageError
from kg.model.properties import Duration, plain_time
from kg.series.spans import ALWAYS, NEVER, NOW, SECOND, Span, micros
from kg.series.times import parse_step, to_instant, zone_named

PathLike = str | os.PathLike[str]
Ref = PathLike | Mapping[str, Any] | model.KgNode
"""A uid, an mRID, a loaded path or a name; or an object from an answer or from neomodel."""
Time = str | date | None
Zone = str | tzinfo | None
Length = str | timedelta | None


def ref_text(ref: Ref) -> str:
    if isinstance(ref, Mapping):
        return str(ref["uid"])
    return ref.uid if isinstance(ref, model.KgNode) else os.fspath(ref)


def version_text(ref: Ref) -> str:
    """For an entry of a declared series' history, or a node of a lineage, the very version."""
    is_version = (
        isinstance(ref, Mapping) and ref.get("version") and ref.keys() & {"change", "depth"}
    )
    return str(ref["version"]) if is_version and isinstance(ref, Mapping) else ref_text(ref)


def with_refs(value: Any) -> Any:
    """A slot's value, with each object from an answer or from neomodel as its uid."""
    if isinstance(value, list | tuple | set):
        return [with_refs(item) for item in value]
    if isinstance(value, Mapping) and "ref" in value:
        return {
            **value,
            **{key: with_refs(value[key]) for key in ("ref", "document") if key in value},
        }
    is_object = isinstance(value, model.KgNode) or (isinstance(value, Mapping) and "uid" in value)
    return ref_text(value) if is_object else value


def zone_of(name: Zone) -> tzinfo | None:
    try:
        return zone_named(name) if isinstance(name, str) and name else name or None
    except ValueError as error:
        raise UsageError(str(error)) from None


def instant_of(time: Time, zone: tzinfo | None = None) -> int | None:
    if time is None:
        return None
    try:
        if not isinstance(time, str | date):
            raise ValueError(f"{time!r} is not a time")
        return micros(to_instant(time if isinstance(time, str) else plain_time(time), zone))
    except ValueError as error:
        raise UsageError(str(error)) from None


def as_of_instant(time: Time, zone: tzinfo | None = None) -> int:
    instant = instant_of(time, zone)
    return NOW if instant is None else min(instant, NOW)


def window_of(from_: Time, to: Time, zone: tzinfo | None = None) -> Span:
    since, until = instant_of(from_, zone), instant_of(to, zone)
    window = ALWAYS if since is None else since, NEVER if until is None else until
    if window[0] >= window[1]:
        raise UsageError("--to has to be after --from")
    return window


def resolution_of(length: Length) -> str | None:
    try:
        return None if length is None else str(Duration().check(length))
    except ValueError as error:
        raise UsageError(str(error)) from None


def lead_of(length: Length) -> int | None:
    """How long before its interval a value has to be known. It may be nothing."""
    if isinstance(length, timedelta) or length is None:
        return None if length is None else length // timedelta.resolution
    if re.fullmatch(r"(?i)\s*(0|PT?0+[DHMS])\s*", length):
        return 0
    step = parse_step(str(resolution_of(length)))
    if step.months:
        raise UsageError("--lead is a length of time such as PT12H or P1D; months differ in length")
    return round(step.seconds * SECOND)
