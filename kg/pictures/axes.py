"""Round numbers and round times for the axes of a chart."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from itertools import count

MINUTE, HOUR, DAY = 60, 3600, 86400
MONTH = 30 * DAY
CLOCK_STEPS = [n * MINUTE for n in (1, 5, 15, 30)] + [n * HOUR for n in (1, 2, 3, 6, 12)]
DAY_STEPS = (1, 2, 7, 14)
MONTH_STEPS = (1, 2, 3, 6)


@dataclass(frozen=True)
class ValueAxis:
    """`low` and `high` are the values in the middle of the last and the first row."""

    low: float
    high: float
    labels: list[str]
    """One for each row from the top; most are empty."""


def value_axis(low: float, high: float, height: int) -> ValueAxis:
    """An axis of at most `height` rows, whose labels are round and true for their rows."""
    if math.isclose(low, high, rel_tol=1e-12):
        room = abs(low) / 10 or 1
        low, high = low - room, high + room
    for step in _round_numbers((high - low) / height):
        first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
        if last - first <= max(2, (height - 1) // 2):
            break
    rows_per_step = (height - 1) // (last - first)
    decimals = max(0, -math.floor(math.log10(step)))
    form = f",.{decimals}f" if decimals < 10 and max(-low, high) < 1e13 else ".12g"
    labels = [""] * ((last - first) * rows_per_step + 1)
    labels[::rows_per_step] = [format(n * step, form) for n in range(last, first - 1, -1)]
    return ValueAxis(first * step, last * step, labels)


def _round_numbers(near: float) -> Iterator[float]:
    """1, 2, 5, 10, 20 and so on, from the power of ten below `near`."""
    for power in count(math.floor(math.log10(near))):
        yield from (digit * 10.0**power for digit in (1, 2, 5))


def time_ticks(start: float, end: float, most: int, zone: tzinfo) -> list[tuple[float, str]]:
    """About `most` labelled instants, in epoch seconds, that are round on the clocks of `zone`."""
    least = (end - start) / most
    for seconds in CLOCK_STEPS:
        if seconds >= least:
            return list(_clock_ticks(start, end, seconds, zone))
    first, last = (datetime.fromtimestamp(instant, zone).date() for instant in (start, end))
    ticks = [
        (datetime.combine(day, time(), zone).timestamp(), label)
        for day, label in _calendar_ticks(first, last, least)
    ]
    return [tick for tick in ticks if start <= tick[0] <= end]


def _clock_ticks(start: float, end: float, step: int, zone: tzinfo) -> Iterator[tuple[float, str]]:
    # Walking real time shows an hour twice, or not at all, when the clocks change.
    grain = min(step, 15 * MINUTE)
    for instant in range(math.ceil(start / grain) * grain, int(end) + 1, grain):
        local = datetime.fromtimestamp(instant, zone)
        clock = local.hour * HOUR + local.minute * MINUTE
        if clock % step == 0:
            yield instant, f"{local:%H:%M}" if clock else f"{local.day} {local:%b}"


def _calendar_ticks(first: date, last: date, least: float) -> list[tuple[date, str]]:
    for step in DAY_STEPS:
        if step * DAY >= least:
            days = (first + timedelta(n) for n in range(0, (last - first).days + 1, step))
            return [(day, f"{day.day} {day:%b}") for day in days]
    step = next((n for n in MONTH_STEPS if n * MONTH >= least), 12 * math.ceil(least / 365 / DAY))
    months = [n for n in range(first.year * 12, last.year * 12 + 12) if n % step == 0]
    days = (date(n // 12, n % 12 + 1, 1) for n in months)
    return [(day, f"{day:%b}" if day.month > 1 else str(day.year)) for day in days]
