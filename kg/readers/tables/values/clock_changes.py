"""Local times as instants, through the hours that a clock change skips or repeats."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from kg.errors import InputError
from kg.readers.options import Unclear
from kg.readers.tables.grids.grid import Bools, Coded, Grid, Ints, grouped
from kg.readers.tables.values.moments import Moments
from kg.readers.tables.values.zones import DAY, NONE, Zone, moment


@dataclass
class Placer:
    """Places the times of one table."""

    grid: Grid
    zone: tzinfo | None
    filled: Bools
    """The rows that have a number. The others may be dropped where they cannot be placed."""
    series: Callable[[], Iterator[Ints]]
    """Ways to tell which rows are one sequence in time, to be tried in turn."""
    marks: Coded | None = None
    """A column that differs between the two passes of a repeated hour."""
    lone: str | None = None
    """`first` or `second`: the pass that a repeated hour is, if it stands only once."""

    def instants(self, moments: Moments, are_ends: bool = False) -> Ints:
        local, is_local = moments.local, moments.is_local
        if not is_local.any():
            return moments.by_offset()
        zone = self.zone_for(moments, is_local)
        instants = zone.before(local)
        stated = np.flatnonzero(~is_local)
        instants[stated] = moments.by_offset(stated)
        days = zone.near_changes(local)
        for low, high, repeats in zone.windows():
            near = days[np.abs(local[days] - low) < DAY]
            times = local[near]
            # An end may be written by the clock of its own interval: 02:00 for 01:00 to 03:00.
            late = are_ends and (not repeats or (times == high).sum() > (times == low).sum())
            inside = (times - late >= low) & (times - late < high)
            rows = near[inside & is_local[near]]
            if not len(rows):
                continue
            if repeats:
                first = zone.before(local[rows] - late) + late
                passes = self._passes(moments, near, inside, is_local[near], low)
                instants[rows] = np.where(passes < 0, NONE, first + passes * (high - low))
            else:
                rows = rows[local[rows] != high]
                instants[rows] = NONE
                if self.filled[rows].any():
                    cause = f"does not exist in {zone.zone}, as the clocks went forward"
                    raise self._fault(moments, rows[self.filled[rows]][0], cause)
        return instants

    def zone_for(self, moments: Moments, is_local: Bools) -> Zone:
        zone = moments.zone or self.zone
        if zone is None:
            cause = "has no time zone; give --tz, as in --tz Europe/Oslo or --tz UTC"
            raise self._fault(moments, int(is_local.argmax()), cause, Unclear)
        return Zone(zone, moments.local)

    def _fault(
        self, moments: Moments, row: int, cause: str, kind: type[InputError] = InputError
    ) -> InputError:
        time = f"{moment(moments.local[row]):%Y-%m-%d %H:%M}"
        return self.grid.fault(row, moments.column, f"{time} {cause}", kind)

    def _passes(
        self, moments: Moments, near: Ints, inside: Bools, is_local: Bools, low: int
    ) -> Ints:
        """For each local row of a repeated hour: 0 for its first pass, 1 for its second, or -1."""
        times, wanted = moments.local[near], inside & is_local
        passes = np.full(len(near), -1, np.int64)
        if moments.second_pass is not None:
            passes[:] = moments.second_pass[near]
            if passes[inside].max() > 0 and passes[inside].min() < 0:  # only the repeat is marked
                passes[passes < 0] = 0
        elif self.marks is not None and (earlier := ~inside & (times <= low)).any():
            marks = self.marks.codes[near]
            second = marks != marks[earlier][times[earlier].argmax()]
            if second[inside].any():
                passes[:] = second
        unplaced = wanted & (passes < 0)
        same_day = inside | (times // DAY == times[inside].min() // DAY)
        for codes in self.series() if unplaced.any() else ():
            for rows in grouped(np.unique(codes[near], return_inverse=True)[1]):
                rows = rows[same_day[rows]]
                if (
                    unplaced[rows].any()
                    and (found := _by_order(times[rows], inside[rows], self.lone)) is not None
                ):
                    passes[rows[inside[rows]]] = found
                    unplaced[rows] = False
        if (unplaced := unplaced & self.filled[near]).any():
            cause = (
                f"comes twice in {moments.zone or self.zone}, as the clocks went back, and the "
                "order of the rows does not show which is meant; add its offset, or say "
                "`repeated: first` or `repeated: second` under `time` in a layout"
            )
            raise self._fault(moments, near[unplaced][0], cause)
        return passes[wanted]


def _by_order(times: Ints, inside: Bools, lone: str | None) -> Ints | None:
    """The passes of one sequence's rows in the repeated hour, if their order shows them."""
    own, places = times[inside], np.flatnonzero(inside)
    if lone and len(np.unique(own)) == len(own) and len(np.unique(np.sign(np.diff(own)))) < 2:
        return np.full(len(own), lone == "second", np.int64)
    signs = np.sign(np.diff(times))[~(inside[:-1] & inside[1:])]
    if len(np.unique(signs[signs != 0])) > 1 or places[-1] - places[0] >= len(places):
        return None
    falling = (signs.sum() or np.sign(np.diff(own)).sum()) < 0
    steps = np.diff(own[::-1] if falling else own)
    turns = np.flatnonzero(steps <= 0)
    if len(turns) == 1:
        passes = np.arange(len(own)) > turns[0]
    elif len(own) % 2 == 0 and (steps[::2] == 0).all() and (steps[1::2] > 0).all():
        passes = np.arange(len(own)) % 2 == 1  # sorted by the clock, so each time stands twice
    elif not len(turns) and (times < own.min()).any() != (times > own.max()).any():
        passes = np.full(len(own), (times > own.max()).any())  # it starts or ends in that hour
    else:
        return None
    return np.array(passes[::-1] if falling else passes, np.int64)
