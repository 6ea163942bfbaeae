"""The rows of one key and version, as the series that they make."""

from collections.abc import Iterator
from datetime import UTC, tzinfo
from itertools import pairwise

import numpy as np

from kg.readers.tables.grids.grid import Bools, Ints, grouped
from kg.readers.tables.values.reading import Reading
from kg.readers.tables.values.steps import clock_length, months
from kg.readers.tables.values.zones import DAY, NONE, Zone, moment
from kg.series.times import iso, parse_step

_MOST_PUBLICATIONS = 1000


class Rows:
    """Rows in order of step, time and publication. Those alike in all three are repeats."""

    def __init__(self, reading: Reading, rows: Ints) -> None:
        self.reading = reading
        intervals = reading.intervals
        if (absent := intervals.start[rows] == NONE).any():
            rows = rows[~absent]
        keys = [intervals.start[rows]]
        if len(intervals.steps.coded.texts) > 1:
            keys.append(intervals.steps.coded.codes[rows])
        self.repeats: Bools = np.zeros(len(rows), bool)
        """Whether a row states again what the row before it does."""
        self.reissues = self.repeats
        """Whether it is for the same interval as the row before it."""
        if len(keys) > 1 or not (keys[0][1:] > keys[0][:-1]).all():
            issues = [] if intervals.published is None else [intervals.published[rows]]
            order = np.lexsort([*issues, *keys])
            rows = rows[order]
            self.reissues = _same_as_before([key[order] for key in keys])
            self.repeats = self.reissues & _same_as_before(
                [key[order] for key in issues] or [rows * 0]
            )
        self.rows = rows

    def deciding(self, column: int) -> Ints:
        """Of rows that repeat each other, the last that has a number. A difference is reported."""
        if not self.repeats.any():
            return self.rows
        grid, values = self.reading.grid, self.reading.values[column][self.rows]
        sets, filled = np.cumsum(~self.repeats) - 1, np.flatnonzero(~np.isnan(values))
        same_set = sets[filled[1:]] == sets[filled[:-1]]
        conflicts = np.flatnonzero(same_set & (values[filled[1:]] != values[filled[:-1]]))
        for at in conflicts[:1]:
            earlier, later = self.rows[filled[at : at + 2]]
            more = f" ({len(conflicts):,} conflicts in all)" if len(conflicts) > 1 else ""
            time, (old, new) = (
                moment(self.reading.intervals.start[later]),
                values[filled[at : at + 2]],
            )
            cause = (
                f"{grid.headings[column]}: conflict for {iso(time)}: "
                f"line {grid.lines_of(column)[earlier]} has {old:.15g} and this one {new:.15g}; "
                f"the later line holds{more}"
            )
            self.reading.warnings.append((grid.place(later, column), cause))
        chosen = self.rows[~self.repeats]
        last = filled[np.r_[~same_set, True]] if len(filled) else filled
        chosen[sets[last]] = self.rows[last]
        return chosen

    def publications(self) -> list[Ints]:
        """Places among the deciding rows, such that no series has one interval twice.

        Successive forecasts are a series each. Where each row has a time of its own, a series
        holds the first statement of each interval, the next series the second, and so on.
        """
        reissues, published = self.reissues[~self.repeats], self.reading.intervals.published
        places = np.arange(len(reissues), dtype=np.int32)
        if published is None or not len(places):
            return [places]
        times = published[self.rows[~self.repeats]]
        if reissues.mean() > 0.1:
            issues, codes = np.unique(times, return_inverse=True)
            if len(issues) <= min(_MOST_PUBLICATIONS, max(len(times) // 2, 2)):
                return grouped(codes)
        ranks = places - np.maximum.accumulate(np.where(reissues, 0, places))
        return [some for some in grouped(2 * ranks + (times == NONE)) if len(some)]


def _same_as_before(keys: list[Ints]) -> Bools:
    return np.append(False, np.logical_and.reduce([key[1:] == key[:-1] for key in keys]))


def ticks(step: str, start: Ints, zone: tzinfo | None) -> tuple[Ints, Ints]:
    """The number of each step since 1970, and how far it is shifted against such steps."""
    if length := clock_length(step):
        return np.divmod(start, length)
    parsed, local = parse_step(step), Zone(zone or UTC, start).local(start)
    if not parsed.months:
        return np.divmod(local + 3 * DAY, parsed.days * DAY)  # weeks start on Monday
    month, into = months(local)
    return month // parsed.months, into + month % parsed.months * 31 * DAY


def runs_of(codes: Ints) -> Iterator[slice]:
    """The stretches in which the codes stay the same."""
    edges = [0, *(np.flatnonzero(codes[1:] != codes[:-1]) + 1).tolist(), len(codes)]
    return (slice(low, high) for low, high in pairwise(edges) if high > low)
