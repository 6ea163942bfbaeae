"""How a Period's lists become values in time."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from kg.series.times import BEGINNING, END, parse_step, zone_named

VARIABLE_BLOCKS = "A03"
"""The curve type whose values last until the next point."""


class Curve:
    """A stored Period, read with the curve type of its series."""

    def __init__(self, period: Mapping[str, Any], curve_type: str | None = None) -> None:
        self.period = period
        self.start: datetime | None = period.get("start")
        self.end: datetime | None = period.get("end")
        self.timed = bool(self.start and period.get("resolution"))
        self.stretches = curve_type == VARIABLE_BLOCKS
        if self.timed:
            self.step = parse_step(period["resolution"])
            self.zone = zone_named(period.get("timeZone") or "UTC")

    @cached_property
    def units(self) -> dict[str, str]:
        return dict(zip(self.period.get("fields", ()), self.period.get("units", ()), strict=False))

    def time_of(self, position: int) -> datetime:
        assert self.start
        return self.step.after(self.start, position - 1, self.zone)

    def interval(self, position: int) -> tuple[datetime, datetime]:
        """One step. The period's end cuts short a step that straddles it."""
        start, end = self.time_of(position), self.time_of(position + 1)
        return start, self.end if self.end and start < self.end < end else end

    def position_at(self, moment: datetime) -> int:
        """The position of the step that holds a moment."""
        assert self.start
        position = int((moment - self.start).total_seconds() // self.step.seconds) + 1
        while self.time_of(position) > moment:
            position -= 1
        while self.time_of(position + 1) <= moment:
            position += 1
        return position

    def extent(self) -> tuple[datetime, datetime]:
        """From the start to the end, widened to any point that lies outside."""
        assert self.start
        times = [self.start, max(self.start, self.end or self.start)]
        if positions := self.period.get("positions"):
            times += (self.time_of(min(positions)), self.interval(max(positions))[1])
        return min(times), max(times)

    def points(self) -> Iterator[tuple[str, int, float]]:
        """Field, position and number, as the file stated them."""
        for field in self.period.get("fields", ()):
            positions, values = self.period[f"{field}.positions"], self.period[f"{field}.values"]
            for position, value in zip(positions, values, strict=True):
                yield field, position, value

    def blocks(self, since: datetime = BEGINNING, until: datetime = END) -> Iterator["Block"]:
        """Each number with the time for which it holds, if that touches a window."""
        if not self.timed or not self.period.get("fields"):
            return
        stated = sorted(self.period["positions"])
        first, last = self.extent()
        low = self.position_at(since) if first < since < last else stated[0]
        high = self.position_at(until) if first < until < last else stated[-1]
        if self.stretches:  # the point before the window may reach into it
            low = stated[max(bisect_right(stated, low) - 1, 0)]
        for field, position, value in self.points():
            if low <= position <= high:
                start, end = self.interval(position)
                if self.stretches:
                    end = max(end, self._stretch_end(stated, position) or end)
                if start < until and end > since:
                    yield Block(start, end, field, value, self)

    def _stretch_end(self, stated: Sequence[int], position: int) -> datetime | None:
        following = bisect_right(stated, position)
        if following == len(stated):
            return self.end
        end = self.time_of(stated[following])
        return min(end, self.end or end)


class Block(NamedTuple):
    """One number and the time for which it holds: one step of its curve, or several."""

    start: datetime
    end: datetime
    field: str
    value: float
    curve: Curve

    def count_steps(self, since: datetime, until: datetime) -> float:
        length = min(self.end, until) - max(self.start, since)
        return max(length.total_seconds() / self.curve.step.seconds, 1)

    def steps(self, since: datetime, until: datetime) -> Iterable[tuple[datetime, datetime]]:
        """The steps of the block that touch a window."""
        if not self.curve.stretches:
            return [(self.start, self.end)] if self.start < until and self.end > since else []
        return self._stretched(max(self.start, since), min(self.end, until))

    def _stretched(self, since: datetime, until: datetime) -> Iterator[tuple[datetime, datetime]]:
        if since >= until:
            return
        position = self.curve.position_at(since)
        start = self.curve.time_of(position)
        while start < until:
            position += 1
            end = self.curve.time_of(position)
            yield max(start, self.start), min(end, self.end)
            start = end
