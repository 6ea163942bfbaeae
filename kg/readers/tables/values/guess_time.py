"""Which columns of a plain table are its time, and its time of publication."""

import re
from typing import Any

from kg.readers.options import Unclear
from kg.readers.tables.grids.grid import Grid, matches
from kg.readers.tables.headings import says, words, zone_of
from kg.readers.tables.spelling import period_in, zone_in
from kg.readers.tables.values.columns import Column, columns_of
from kg.readers.tables.values.day_periods import whole_day

_STEP = re.compile(r"PT?\d+[SMHDY]")

Parts = list[Column]
"""The columns that together make one time."""


class NoValues(Unclear):
    """A table that has no times, or no numbers."""


class TimeGuess:
    """Takes the columns that it needs out of `left`."""

    def __init__(self, grid: Grid, time_is: str | None) -> None:
        self.grid, self.time_is = grid, time_is
        self.left = columns_of(grid)
        self.published = self._published()
        self.time = self._whole_times() or self._day_and_more() or self._sides(self._days())
        for column in self.left:
            is_zone = "".join(words(column.heading)) in ("timezone", "tz", "utcoffset", "offset")
            if column.says("repeat") and column.sample and len(column.distinct) <= 3:
                self.time["repeated"] = {"column": self.take(column)}
            elif is_zone and column.sample and all(map(zone_in, column.sample)):
                self.time["zone"] = {"column": self.take(column)}
            elif column.says("step") and column.sample and all(map(_STEP.fullmatch, column.sample)):
                self.time["step"] = {"column": self.take(column)}

    def take(self, *columns: Column) -> Any:
        """The heading, or the list of headings, for the layout."""
        self.left = [column for column in self.left if column not in columns]
        headings = [column.heading for column in columns]
        return headings[0] if len(headings) == 1 else headings

    def _of_kind(self, *kinds: str) -> list[Column]:
        """Those that say which zone they are in come first."""
        found = [column for column in self.left if column.kind in kinds]
        return sorted(found, key=lambda column: (column.is_outer, not _has_zone(column)))

    def _published(self) -> Any:
        dated = self._of_kind("interval", "time", "day")
        instants = [c for c in dated if c.kind != "interval" and not c.says("start")]
        said = [column for column in instants if column.says("published")]
        if not said and not self._of_kind("clock", "hours") and not self._periods():
            said = [column for column in instants if column.says("run")]
        if any(column not in said and not column.is_outer for column in dated) and said:
            return self.take(said[0])
        return None

    def _whole_times(self) -> dict[str, Any] | None:
        times = [column for column in self._of_kind("interval", "time") if not column.is_outer]
        has_more = self._of_kind("clock", "hours") or self._periods()
        if not times or (has_more and all(column.is_midnights for column in times)):
            return None
        plain = [c for c in times if c.kind == "time" and not (c.says("start") or c.says("end"))]
        if len(plain) == len(times) > 1 and 1 < len(plain[0].distinct) < len(plain[1].distinct):
            raise Unclear(
                f"{plain[0].heading!r} or {plain[1].heading!r} may be the time of the values; "
                "say which in a layout, and give --layout",
                self.grid.header_place,
            )
        # Of a day of delivery and the quarter-hours in it, the finer is the time.
        most = max(len(column.distinct) for column in times)
        times = [column for column in times if 2 * len(column.distinct) > most]
        if intervals := [column for column in times if column.kind == "interval"]:
            return {"interval": self.take(intervals[0])}
        return self._sides([[column] for column in times])

    def _periods(self) -> list[Column]:
        numbered = [c for c in self.left if c.sample and all(map(period_in, c.sample))]
        if self.grid.origins:
            return [column for column in numbered if column.heading == "heading"]
        named = [c for c in numbered if c.is_calendar and (c.says("hour") or c.says("period"))]
        named = named or [c for c in numbered if words(c.heading) in (("time",), ("zeit",))]
        named = named or [column for column in numbered if self._counts_a_day(column)][:1]
        return sorted(named, key=lambda column: not column.says("hour"))

    def _counts_a_day(self, column: Column) -> bool:
        """Whether it numbers the periods of whole days, whatever its heading and its language."""
        days = [other for other in self._of_kind("day", "time") if other.is_midnights]
        if not days or not column.is_whole or column.says("id") or column.has_unit:
            return False
        numbers = sorted(period[0] for period in map(period_in, column.distinct) if period)
        is_run = numbers[0] < 2 and numbers[-1] - numbers[0] == len(numbers) - 1
        has_all = len(self.grid) > len(days[0].distinct) * len(numbers) / 2
        return is_run and has_all and whole_day(len(numbers)) is not None

    def _days(self) -> list[Parts]:
        days = [column for column in self._of_kind("day", "time") if column.is_midnights]
        own = [column for column in days if not column.is_outer]
        named = {"".join(words(column.heading)): column for column in self.left}
        if not own and {"year", "month", "day"} <= named.keys():
            return [[named["year"], named["month"], named["day"]]]
        if not days:
            raise NoValues("no column holds dates or times", self.grid.header_place)
        return [[column] for column in own or days]

    def _day_and_more(self) -> dict[str, Any] | None:
        days, clocks, periods = self._days(), self._of_kind("clock", "hours"), self._periods()
        days.sort(key=lambda day: day[0].says("end"))
        first, last = days[0], days[-1]
        if hours := [column for column in clocks if column.kind == "hours"]:
            return {"interval": self.take(*first, hours[0])}
        if clocks:
            last = last if last[0].says("end") else first
            return self._sides([[*(last if c.says("end") else first), c] for c in clocks])
        if not periods:
            return None
        period, *finer = periods
        minutes = [column for column in self.left if words(column.heading) == ("minute",)]
        if minutes and len(first) == 3:
            return self._sides([[*first, period, minutes[0]]])
        time = {"day": self.take(*first), "period": self.take(period), "first": self._first(period)}
        parts = [column for column in finer if column.is_whole and len(column.distinct) <= 12]
        if parts and period.says("hour") and "0" not in parts[0].sample:
            time["subperiod"] = self.take(parts[0])
        return time

    def _first(self, column: Column) -> str:
        """Whether the periods of a day are numbered from 0 or from 1."""
        numbers = [period[0] for period in map(period_in, column.distinct) if period]
        if min(numbers) == 0 or column.says("start"):
            return "0"
        if max(numbers) >= 24 or column.says("end") or not column.says("hour"):
            return "1"
        if self.time_is:
            return "0" if self.time_is == "start" else "1"
        cause = "hour 1 may start or end at 01:00; give --time-is start or --time-is end"
        raise Unclear(f"{column.heading}: {cause}", self.grid.header_place)

    def _sides(self, times: list[Parts]) -> dict[str, Any]:
        """A start, an end or both, of several candidates."""
        ends = [time for time in times if any(map(_is_end, time))]
        starts = [t for t in times if t not in ends and any(part.says("start") for part in t)]
        plain = [time for time in times if time not in ends and time not in starts]
        if not starts and not ends:
            late = matches(next(plain[0][-1].cells.chunks())[1], r"(^|[T ])24:00").any()
            return {self.time_is or ("end" if late else "start"): self.take(*plain[0])}
        starts = starts or [time for time in plain if _starts(time[-1], ends[0][-1])]
        sides = {"start": starts, "end": ends}
        if starts and ends and _has_zone(starts[0][-1]) != _has_zone(ends[0][-1]):
            del sides["end" if _has_zone(starts[0][-1]) else "start"]
        return {side: self.take(*found[0]) for side, found in sides.items() if found}


def _is_end(column: Column) -> bool:
    return column.says("end") or column.heading == "SETTLEMENTDATE"  # as AEMO calls its ends


def _starts(column: Column, end: Column) -> bool:
    """Whether a column called no more than `time` is the start that goes with an end."""
    is_plain = all(says(word, "time") for word in words(column.heading))
    return is_plain and column.sample[0] != end.sample[0]


def _has_zone(column: Column) -> bool:
    text = column.sample[0] if column.sample else ""
    is_marked = text.endswith(("Z", "UTC")) or (text[-6:-5] in ("+", "-") and ":" in text[:-6])
    zone = zone_of(column.heading)
    return is_marked or text.isdigit() or bool(zone and zone.utcoffset(None) is not None)
