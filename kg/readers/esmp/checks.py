"""Warnings about series and points that are odd. They are kept as stated."""

from collections.abc import Sequence
from datetime import timedelta

from kg.readers.esmp.fields import is_rising
from kg.readers.esmp.inference import Series
from kg.readers.esmp.items import Period
from kg.readers.records import Properties, Records
from kg.series.curves import Curve
from kg.series.times import iso

_BREAKPOINT_CURVES = ("A04", "A05")


def check_series(records: Records, series: Series) -> None:
    if series.properties.get("curveType") in _BREAKPOINT_CURVES and "start" in series.properties:
        cause = "the points of this curve type are breakpoints"
        records.warn(series.line, f"{cause}; kg does not interpolate between them")


def check_period(
    records: Records, period: Period, stored: Properties, curve_type: str | None
) -> None:
    line, positions, lines = period.item.line, period.points.positions, period.points.lines
    if not positions:
        return
    curve = Curve(stored, curve_type)
    if curve.is_filled():
        return
    if not curve.timed:
        records.warn(line, "the period has no start or no resolution, so its values have no time")
        return
    last = max(positions)
    if curve.end is None:
        records.warn(line, "the period has no end")
    elif not stored.get("daily"):
        last = _last_position(records, curve, line, curve_type in _BREAKPOINT_CURVES)
    if min(positions) < 1 or 1 <= last < max(positions):
        odd = next(i for i, position in enumerate(positions) if not 1 <= position <= last)
        where = "before the period's start" if positions[odd] < 1 else "past the period's end"
        records.warn(lines[odd], f"position {positions[odd]} is {where}; it is kept as stated")
    if (odd := _first_repeat(positions)) >= 0:
        records.warn(lines[odd], f"position {positions[odd]} stands twice; both are kept as stated")


def _last_position(records: Records, curve: Curve, line: int, breakpoints: bool) -> int:
    """The last position that the period has room for. A breakpoint may lie on its end."""
    assert curve.end
    last = curve.position_at(curve.end - timedelta.resolution)
    if last < 1:
        records.warn(line, f"the period ends at {iso(curve.end)}, which is not after its start")
    elif (following := curve.time_of(last + 1)) != curve.end:
        records.warn(
            line,
            f"steps of {curve.period['resolution']} miss the period's end, {iso(curve.end)}; "
            f"the step that would last until {iso(following)} is cut there",
        )
    elif breakpoints:
        return last + 1
    return last


def _first_repeat(positions: Sequence[int]) -> int:
    """The index of the first position that stood before, or -1."""
    if is_rising(positions):
        return -1
    seen = set()
    for index, position in enumerate(positions):
        if position in seen:
            return index
        seen.add(position)
    return -1
