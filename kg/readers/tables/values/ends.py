"""The ends of intervals whose starts are placed."""

import numpy as np

from kg.readers.tables.grids.grid import Ints
from kg.readers.tables.grids.rows import Warnings
from kg.readers.tables.values.clock_changes import Placer
from kg.readers.tables.values.moments import NO_OFFSET, Moments
from kg.readers.tables.values.steps import months
from kg.readers.tables.values.zones import DAY, HOUR, MINUTE, NONE, SECOND


def ends_of(
    placer: Placer, starts: Moments, ends: Moments, start: Ints, warnings: Warnings
) -> Ints:
    """NONE for a row that has no number and no sound end. One that has a number is refused."""
    grid = placer.grid
    if ends.days_only and _are_last_days(starts.local, ends.local):
        ends.local[ends.local != NONE] += DAY
    end = _placed(placer, starts, ends, start)
    early = (end <= start) & (ends.local != NONE)
    if early.any():
        ends.local[early] += DAY
        later = _placed(placer, starts, ends, start)
        # At a clock change, SMARD gives an end the date of the day before.
        rows = np.flatnonzero(early & (later > start) & (later - start <= HOUR))
        if ends.apart:
            end[early] = later[early]
        elif len(rows) and starts.offset[0] == NO_OFFSET:
            rows = rows[np.isin(later[rows], placer.zone_for(starts, early).changes)]
            end[rows] = later[rows]
            cause = "the end lies a day before the clock change, so it was read as that change"
            warnings += [(grid.place(row, ends.column), cause) for row in rows[:1]]
    wrong = (end <= start) | (start == NONE)
    if (wrong & placer.filled).any():
        row = int((wrong & placer.filled).argmax())
        cause = (
            "the row has no end" if ends.local[row] == NONE else "the end is not after the start"
        )
        raise grid.fault(row, ends.column, cause)
    lengths = (end - start)[~wrong]
    for short in (MINUTE, SECOND, 1000, 1):  # as in 00:00 to 00:14, or to 00:14:59
        if not ((lengths + short) % (5 * MINUTE)).any():
            end = end + short
            break
    return np.where(wrong, NONE, end)


def _are_last_days(starts: Ints, ends: Ints) -> bool:
    """Whether an end names the last day of its interval, and not the day after it."""
    if (starts == ends).any():
        return True
    return not np.isin(ends, starts).any() and bool(months(ends[ends != NONE])[1].any())


def _placed(placer: Placer, starts: Moments, ends: Moments, start: Ints) -> Ints:
    """Publishers write an end at a clock change by either clock."""
    local, is_local = ends.local, (ends.offset == NO_OFFSET) & (ends.local != NONE)
    stated = np.where(local == NONE, NONE, local - ends.offset.astype(np.int64) * SECOND)
    if not is_local.any():
        return stated
    if not (ends.zone or placer.zone) and (starts.offset != NO_OFFSET).all():
        return np.where(is_local, start + local - starts.local, stated)
    zone = placer.zone_for(ends, is_local)
    end = zone.before(local)
    if len(rows := np.flatnonzero(end <= start)):
        end[rows] = zone.after(local[rows])
    # Within a repeated hour, 02:00 to 03:00 lasts one hour on both passes.
    by_clock = local - zone.local(start)
    rows = np.flatnonzero((by_clock > 0) & (by_clock <= HOUR) & (end - start > by_clock))
    end[rows] = start[rows] + by_clock[rows]
    return np.where(is_local, end, stated)


def move_midnights(ends: Moments) -> None:
    """An end that is a day means the end of that day; so does 00:00 next to that day's 23:45."""
    local = ends.local
    if ends.days_only:
        local[local != NONE] += DAY
    elif not ends.has_24 and ends.offset[0] == NO_OFFSET:
        times = local[np.r_[True, local[1:] != local[:-1]]]
        at = np.flatnonzero(times % DAY == 0)
        gaps = [times[np.clip(at + n, 0, len(times) - 1)] - times[at] for n in (-1, 1)]
        if any(((gap >= DAY - HOUR) & (gap < DAY)).all() for gap in gaps):
            local[local % DAY == 0] += DAY
