"""What a stored Period's numbers mean: fields, units, calendar, sign, and "no value"."""

from datetime import timedelta, tzinfo

from kg import codes
from kg.readers.esmp.fields import separate_fields, units_of
from kg.readers.esmp.qualifiers import areas_in
from kg.readers.esmp.quantities import Quantity
from kg.readers.records import Properties
from kg.series.times import parse_step, zone_named

INFERRED = ("blanks", "daily", "negated")
"""The properties that a Period has only if `interpret` says so."""

_NOT_AVAILABLE = "A02"
_DENMARK = "Europe/Copenhagen"
_DAY = timedelta(days=1)


def interpret(period: Properties, quantity: Quantity) -> list[str]:
    """Complete a Period's properties. Returns the fields that are repeats of an element."""
    repeats = separate_fields(period)
    period["units"] = units_of(period["fields"], quantity)
    if blanks := _blanks(period):
        period["blanks"] = blanks
    if quantity.negated:
        period["negated"] = True
    if "start" in period and "resolution" in period:
        step = parse_step(period["resolution"])
        if step.on_calendar:
            zone = step.calendar_zone(period["start"], _zone(quantity), period.get("end"))
            period["timeZone"] = str(zone)
        elif quantity.header.is_price_list and _is_daily_profile(period, step.clock):
            period |= {"daily": True, "timeZone": _DENMARK}
    return repeats


def texts_in(period: Properties) -> dict[str, list[str]]:
    """What the points state besides numbers, by element."""
    return {key[:-6]: column for key, column in period.items() if key.endswith(".texts")}


def _zone(quantity: Quantity) -> tzinfo | None:
    eics = [*sorted(areas_in(quantity.facts).values()), *sorted(quantity.header.areas.values())]
    return next((zone_named(area.zone) for area in map(codes.area, eics) if area), None)


def _is_daily_profile(period: Properties, step: timedelta) -> bool:
    """Whether the points fill one day, and the period is not just those 24 hours."""
    if len(period["positions"]) < 2 or "end" not in period:
        return False
    return bool(step * max(period["positions"]) == _DAY != period["end"] - period["start"])


def _blanks(period: Properties) -> list[int]:
    """The points that are marked as not available, unless they also hold a number that is."""
    marked = {
        key.removesuffix("quality.texts"): {
            position
            for position, code in zip(period["positions"], column, strict=True)
            if code == _NOT_AVAILABLE
        }
        for key, column in period.items()
        if key.endswith("quality.texts") and _NOT_AVAILABLE in column
    }
    if not marked:
        return []
    blanks = set().union(*marked.values())
    for field in period["fields"]:
        own = (
            positions
            for owner, positions in marked.items()
            if field.startswith(owner) or owner == f"{field}."
        )
        blanks -= set(period[f"{field}.positions"]).difference(*own)
    return sorted(blanks)
