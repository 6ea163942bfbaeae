"""The interval of each row of a table, whatever the form of its times."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from typing import NamedTuple

import numpy as np

from kg.readers.options import Unclear, check_step
from kg.readers.tables.grids.grid import Bools, Coded, Ints, in_blocks
from kg.readers.tables.grids.rows import Warnings
from kg.readers.tables.headings import says, zone_of
from kg.readers.tables.values import steps
from kg.readers.tables.values.clock_changes import Placer
from kg.readers.tables.values.day_periods import numbered
from kg.readers.tables.values.ends import lengths_of, move_midnights
from kg.readers.tables.values.moments import NO_OFFSET, Moments, TimeColumns, each, read_moments
from kg.readers.tables.values.preamble import ends_above
from kg.readers.tables.values.steps import Steps
from kg.readers.tables.values.table import Table
from kg.readers.tables.values.zones import DAY, HOUR, NONE, micros
from kg.readers.tables.values.zoning import zone_for

KnownStep = Callable[[int], str | None]
"""The step that the table's Timelines already have at an instant."""


class Intervals(NamedTuple):
    start: Ints
    """NONE for a row that has no number and no place in time."""
    steps: Steps
    published: Ints | None
    zone: tzinfo | None
    """The one in which times with no offset were read."""
    time_is: str
    column: int


def intervals_of(
    table: Table, filled: Bools, series: Ints, known: KnownStep, warnings: Warnings
) -> Intervals:
    """`filled` tells the rows that have a number, and `series` those of one key and version."""
    return _Times(table, filled, series, warnings).read(known)


class _Times:
    def __init__(self, table: Table, filled: Bools, series: Ints, warnings: Warnings) -> None:
        self.table, self.grid, self.time = table, table.grid, table.layout.time
        self.series, self.warnings = series, warnings
        time, find = self.time, table.find_all
        halves = (0, 1) if time.interval else (None, None)
        wanted = {
            "start": TimeColumns(find(time.interval or time.start or time.day), halves[0]),
            "end": TimeColumns(find(time.interval or time.end), halves[1]),
            "published": TimeColumns(find(table.layout.published)),
        }
        wanted = {role: one for role, one in wanted.items() if one.columns}
        moments = read_moments(self.grid, list(wanted.values()), table.options)
        self.sides = dict(zip(wanted, moments, strict=True))
        published = self.sides.pop("published", None)
        if not self.sides:
            raise Unclear(f"it has none of the columns for the time in {table.layout.name!r}")
        self.zone = zone_for(table, list(self.sides.values()), warnings)
        mark = table.find(time.repeated_column)
        marks = None if mark is None else self.grid.columns[mark].coded()
        self.published: Ints | None = None
        self.placer = Placer(self.grid, self.zone, filled, self._sequences, marks, time.repeated)
        if published:
            self.published = self._published(published)

    def _published(self, moments: Moments) -> Ints:
        """A time in a repeated hour counts as the later one, so nothing is known too early."""
        if not (is_local := moments.is_local).any():
            return moments.by_offset()
        own = self.table.layout.published_zone or zone_of(self.grid.headings[moments.column])
        zone = replace(self.placer, zone=own or self.zone).zone_for(moments, is_local)
        for rows in in_blocks(len(is_local)):
            later = np.maximum(zone.before(moments.local[rows]), zone.after(moments.local[rows]))
            moments.local[rows] = np.where(is_local[rows], later, moments.by_offset(rows))
        return moments.local

    def _sequences(self) -> Iterator[Ints]:
        yield self.series
        if self.published is not None:
            issues, codes = np.unique(self.published, return_inverse=True)
            yield self.series.astype(np.int64) * len(issues) + codes

    def read(self, known: KnownStep) -> Intervals:
        (time_is, main), *others = self.sides.items()
        zone = self.zone if (main.offset == NO_OFFSET).any() else None
        if (absent := (main.local == NONE) & self.placer.filled).any():
            raise self.grid.fault(int(absent.argmax()), main.column, "the row has no time")
        if self.time.day:
            columns = self.table.find_all(self.time.numbers)
            start, lengths = numbered(
                self.placer,
                main,
                columns,
                self.time.first,
                self._stated_steps,
                known,
                self.warnings,
            )
            time_is, found, zone = "period", Steps(steps.of_lengths(lengths)), self.zone
        elif others:
            time_is, start = "interval", self.placer.instants(main)
            lengths = lengths_of(self.placer, main, self.sides["end"], start, self.warnings)
            start[lengths == 0] = NONE
            found = steps.between(start, lengths, self.zone or self.grid.zone)
        else:
            start, found = self._stepped(main, time_is == "end", known)
        found = found._replace(coded=found.coded.renamed(steps.usual_form))
        return Intervals(start, found, self.published, zone, time_is, main.column)

    def _stepped(self, moments: Moments, are_ends: bool, known: KnownStep) -> tuple[Ints, Steps]:
        if are_ends:
            move_midnights(moments)
        instants, zone = self.placer.instants(moments, are_ends), self.zone or self.grid.zone
        if stated := self._stated_steps(instants - 1 if are_ends else instants, instants):
            on_calendar = not all(map(steps.clock_length, stated.texts))
            calendar = (steps.calendar_of(instants, zone) or zone or UTC) if on_calendar else None
            found = Steps(stated, calendar)
        else:
            try:
                found = steps.inferred(instants, self.series, zone, known, are_ends)
            except steps.NoStep as error:
                raise self.grid.fault(error.row, moments.column, error, Unclear) from None
        if are_ends:
            return steps.stepped_back(instants, found), found
        if self.table.layout.is_guess and not self.table.options.time_is:
            self._doubt_starts(moments, steps.clock_length(found.coded.texts[0]))
        return instants, found

    def _doubt_starts(self, moments: Moments, step: int) -> None:
        heading, times = self.grid.headings[moments.column], moments.local
        is_open = moments.offset[0] == NO_OFFSET and not says(heading, "start")
        outcome = "read as starts; give --time-is end or --time-is start"
        if not says(heading, "start") and (line := ends_above(self.grid)):
            cause = f"the line says {line.text!r}, but the times were {outcome}"
            self.warnings.append((line.place, cause))
        elif is_open and 0 < step <= HOUR and (times.min() % DAY, times.max() % DAY) == (step, 0):
            cause = "the times run from one step after midnight to midnight, as ends do"
            place = self.grid.place(0, moments.column)
            self.warnings.append((place, f"{heading}: {cause}, but were {outcome}"))

    def _stated_steps(self, times: Ints, instants: Ints | None = None) -> Coded | None:
        """By the layout or the user. `times` are instants if those are given, else local days."""
        if (at := self.table.find(self.time.step_column)) is not None:
            coded = self.grid.columns[at].coded()
            each(self.grid, at, coded, check_step)
            return coded
        choices = self.time.steps or tuple(filter(None, [self.table.options.step]))
        if not choices:
            return None
        step = choices[0] if instants is None else steps.first_fitting(choices, instants)
        if not self.time.then:
            return Coded.repeating(step, len(times))
        days, zone = sorted(self.time.then), UTC if instants is None else self.zone or UTC
        since = [micros(datetime(day.year, day.month, day.day, tzinfo=zone)) for day in days]
        texts = [step, *(self.time.then[day] for day in days)]
        used, codes = np.unique(np.searchsorted(since, times, "right"), return_inverse=True)
        return Coded(codes, [texts[code] for code in used])
