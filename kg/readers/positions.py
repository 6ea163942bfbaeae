"""Warnings about points that do not fit their period. They are kept as stated."""

from collections.abc import Sequence
from datetime import timedelta
from operator import lt

from kg.readers.records import Place, Properties, Records
from kg.series.curves import Curve
from kg.series.times import iso

BREAKPOINT_CURVES = ("A04", "A05")


def is_rising(positions: Sequence[int]) -> bool:
    return len(positions) < 2 or all(map(lt, positions, positions[1:]))


def check_period(
    records: Records,
    stored: Properties,
    line: Place,
    lines: Sequence[Place],
    curve_type: str | None = None,
) -> None:
    """`line` is that of the period, and `lines` are those of its points."""
    positions = stored.get("positions")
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
        last = _last_position(records, curve, line, curve_type in BREAKPOINT_CURVES)
    if min(positions) < 1 or 1 <= last < max(positions):
        odd = next(i for i, position in enumerate(positions) if not 1 <= position <= last)
        where = "before the period's start" if positions[odd] < 1 else "past the period's end"
        records.warn(lines[odd], f"position {positions[odd]} is {where}; it is kept as stated")
    if (odd := _first_repeat(positions)) >= 0:
        records.warn(lines[odd], f"position {positions[odd]} stands twice; both are kept as stated")


def _last_position(records: Records, curve: Curve, line: Place, breakpoints: bool) -> int:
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
