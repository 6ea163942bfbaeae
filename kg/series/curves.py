"""How a Period's lists become values in time."""

from array import array
from collections.abc import Iterator, Mapping
from datetime import datetime
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kg.series.spans import ALL_TIME, ALWAYS, NEVER, SECOND, Integers, Span, micros, moment, ranges
from kg.series.times import parse_step, zone_named

Numbers: TypeAlias = NDArray[np.float64]

UNTIMED = ALWAYS + 10**12
"""A point with no time is kept this far along, plus its position, so that it compares too."""
TIMED: Span = UNTIMED + 10**12, NEVER
"""The window that holds every point that has a time."""

VARIABLE_BLOCKS = "A03"
_BREAKPOINTS = ("A04", "A05")
_LONGEST_PROFILE = 10 * 366 * 86400 * SECOND

_COUNTING = array("q", range(1, 3000))


class Form(Enum):
    """What one entry of a curve stands for."""

    POINTS = auto()
    """A point as it was written."""
    BLOCKS = auto()
    """A number and all the time for which it holds."""
    STEPS = auto()
    """One step of the resolution."""


class Entries(NamedTuple):
    start: Integers
    end: Integers
    value: Numbers
    point: Integers
    """Which of the period's `positions` each comes from, counted from 0."""


class Curve:
    """A stored Period, read with the curve type of its series. Its times may be microseconds."""

    def __init__(self, period: Mapping[str, Any], curve_type: str | None = None) -> None:
        self.period, self.curve_type = period, curve_type
        self.first, self.last = _instant(period.get("start")), _instant(period.get("end"))
        self.timed = self.first is not None and bool(period.get("resolution"))
        if self.timed:
            self.step = parse_step(period["resolution"])
            self.zone = zone_named(period.get("timeZone") or "UTC")
            self.length = round(self.step.seconds * SECOND)

    @cached_property
    def start(self) -> datetime | None:
        return None if self.first is None else moment(self.first)

    @cached_property
    def end(self) -> datetime | None:
        return None if self.last is None else moment(self.last)

    @cached_property
    def positions(self) -> Integers:
        return _integers(self.period.get("positions"))

    def fields(self) -> Iterator[tuple[str, str]]:
        """Each field with its unit."""
        units = self.period.get("units") or ()
        for index, field in enumerate(self.period.get("fields") or ()):
            yield field, units[index] if index < len(units) else ""

    def is_regular(self, field: str) -> bool:
        """It has an end, steps of one length, a number for each point, and nothing special."""
        get = self.period.get
        positions = get("positions")
        return (
            self.timed
            and self.last is not None
            and not self.step.on_calendar
            and self.curve_type not in _BREAKPOINTS
            and not (get("daily") or get("negated"))
            and get("blanks") is None
            and get(f"{field}.positions") is None
            and 0
            < len(self.period[f"{field}.values"])
            == (positions if isinstance(positions, int) else len(self.positions))
        )

    def time_of(self, position: int) -> datetime:
        assert self.start
        return self.step.after(self.start, position - 1, self.zone)

    def position_at(self, time: datetime) -> int:
        """The position of the step that holds a time."""
        assert self.start
        position = int((time - self.start).total_seconds() // self.step.seconds) + 1
        while self.time_of(position) > time:
            position -= 1
        while self.time_of(position + 1) <= time:
            position += 1
        return position

    def is_filled(self) -> bool:
        """Its points count up from 1, and whole steps of one length lead them to its end."""
        if not self.timed or self.first is None or self.last is None or self.step.on_calendar:
            return False
        steps, rest = divmod(self.last - self.first, self.length or 1)
        return not rest and count_of(self.period.get("positions")) == steps > 0

    def extent(self) -> tuple[datetime, datetime]:
        """From the start to the end, widened to any point that lies outside."""
        if self.first is not None and self.last is not None and self.is_filled():
            return moment(self.first), moment(self.last)
        assert self.start
        times = [self.start, max(self.start, self.end or self.start)]
        if len(self.positions) and not self.period.get("daily"):
            low, high = int(self.positions.min()), int(self.positions.max())
            start, end = self.time_of(high), self.time_of(high + 1)
            if self.end and (start < self.end < end or self._ends_on_breakpoint(micros(start))):
                end = self.end
            times += self.time_of(low), end
        return min(times), max(times)

    def entries(
        self, field: str | None, form: Form, window: Span = ALL_TIME, *, repeats: bool = False
    ) -> Entries:
        """A field's numbers that touch a window; for no field, the points that say "no value".

        Of a position that stands twice the last counts, unless `repeats` are wanted. A number
        at one of the `blanks` is only a placeholder.
        """
        value, point = self._points(field, repeats or form is Form.POINTS)
        if field and form is not Form.POINTS and (blanks := self.period.get("blanks")) is not None:
            available = ~np.isin(self.positions[point], blanks)
            value, point = value[available], point[available]
        position = self.positions[point]
        if not self.timed:
            start, end = UNTIMED + position, UNTIMED + position + 1
        elif form is not Form.POINTS and self.period.get("daily"):
            start, end, chosen = self._every_day(position, window)
            value, point = value[chosen], point[chosen]
        elif form is not Form.POINTS and self.curve_type == VARIABLE_BLOCKS:
            start, end, chosen = self._stretched(position, window, form)
            value, point = value[chosen], point[chosen]
        else:
            start, end = self._steps(position)
        if form is not Form.POINTS and self.period.get("negated") and _is_quantity(field):
            value = 0.0 - value
        wanted = (start < window[1]) & (end > window[0])
        if form is not Form.POINTS and self.curve_type in _BREAKPOINTS:
            wanted &= start != self.last
        if wanted.all():
            return Entries(start, end, value, point)
        return Entries(start[wanted], end[wanted], value[wanted], point[wanted])

    def most_steps(self, window: Span) -> int:
        """How many steps one field can have in a window, without working them out."""
        stated = self.period.get("positions")
        count = stated if isinstance(stated, int) else len(self.positions)
        if not self.timed or not (self.period.get("daily") or self.curve_type == VARIABLE_BLOCKS):
            return count
        assert self.first is not None
        start, end = self.first, self.last or self.first
        if stated is not count and count and not self.period.get("daily"):  # some may lie outside
            low, high = int(self.positions.min()), int(self.positions.max())
            start, end = start + min(low, 0) * self.length, max(end, start + high * self.length)
        return max((min(end, window[1]) - max(start, window[0])) // self.length, count)

    def _points(self, field: str | None, repeats: bool) -> tuple[Numbers, Integers]:
        valueless = "speaks_for" if "speaks_for" in self.period else "blanks"
        stated = self.period.get(f"{field}.positions" if field else valueless)
        if field:
            value = np.asarray(self.period[f"{field}.values"], dtype=np.float64)
        else:
            value = np.full(len(_integers(stated)), np.nan)
        positions = self.positions
        own = positions if stated is None and field else _integers(stated)
        if own is positions or np.array_equal(own, positions):
            point = np.arange(len(own))
        else:
            order = np.argsort(positions, kind="stable")
            point = order[np.searchsorted(positions[order], own, "right") - 1]
        if repeats or (own[1:] > own[:-1]).all():
            return value, point
        last = len(own) - 1 - np.unique(own[::-1], return_index=True)[1]
        return value[last], point[last]

    def times(self, position: Integers) -> Integers:
        if not self.step.on_calendar:
            assert self.first is not None
            return position * self.length + (self.first - self.length)
        return np.array([micros(self.time_of(each)) for each in position.tolist()], dtype=np.int64)

    def _steps(self, position: Integers) -> tuple[Integers, Integers]:
        """The period's end cuts short a step that straddles it."""
        start = self.times(position)
        end = self.times(position + 1) if self.step.on_calendar else start + self.length
        if self.last is not None:
            np.minimum(end, self.last, out=end, where=start < self.last)
        return start, end

    def _stretched(
        self, position: Integers, window: Span, form: Form
    ) -> tuple[Integers, Integers, Integers]:
        """Each point lasts until the next, and the last until the period's end."""
        stated = np.unique(self.positions)
        start, end = self._steps(position)
        following = np.append(self.times(stated), NEVER)[np.searchsorted(stated, position) + 1]
        if self.last is None:
            end = np.where(following == NEVER, end, following)
        else:
            end = np.maximum(end, np.minimum(following, self.last))
        chosen = np.flatnonzero((start < window[1]) & (end > window[0]))
        start, end = start[chosen], end[chosen]
        if form is Form.BLOCKS:
            return start, end, chosen
        first = self.positions_at(np.maximum(start, window[0]))
        counts = self.positions_at(np.minimum(end, window[1]) - 1) - first + 1
        return *self._steps(ranges(first, counts)), np.repeat(chosen, counts)

    def positions_at(self, instants: Integers) -> Integers:
        if not self.step.on_calendar:
            assert self.first is not None
            return (instants - self.first) // self.length + 1
        return np.array([self.position_at(moment(each)) for each in instants.tolist()], np.int64)

    def _every_day(self, position: Integers, window: Span) -> tuple[Integers, Integers, Integers]:
        """Each step takes the point for its local time of day."""
        import pandas

        assert self.first is not None
        since = max(self.first, window[0])
        until = min(self.last or NEVER, window[1], since + _LONGEST_PROFILE)
        first, last = self.positions_at(np.array([since, max(until, since) - 1]))
        start, end = self._steps(np.arange(first, last + 1))
        local = pandas.DatetimeIndex(start.view("M8[us]"), tz="UTC").tz_convert(self.zone)
        of_day = np.asarray(local.tz_localize(None)).view(np.int64) % (86400 * SECOND)
        chosen = pandas.Index(position).drop_duplicates().get_indexer(of_day // self.length + 1)
        return start[chosen >= 0], end[chosen >= 0], chosen[chosen >= 0]

    def _ends_on_breakpoint(self, start: int) -> bool:
        return self.curve_type in _BREAKPOINTS and start == self.last


def count_of(positions: Any) -> int:
    """How many positions there are if they count up from 1, and else 0."""
    if isinstance(positions, array) and len(positions) <= len(_COUNTING):
        return len(positions) * (positions == _COUNTING[: len(positions)])
    numbers = _integers(positions)
    return len(numbers) * np.array_equal(numbers, np.arange(1, len(numbers) + 1))


def _instant(time: datetime | int | None) -> int | None:
    return micros(time) if isinstance(time, datetime) else time


def _is_quantity(field: str | None) -> bool:
    return bool(field and field.lower().endswith("quantity"))


def _integers(stated: Any) -> Integers:
    """A list of positions. A count stands for 1 up to it."""
    if isinstance(stated, int):
        return np.arange(1, stated + 1)
    return np.asarray(() if stated is None else stated, dtype=np.int64)
