"""How long intervals last, by their ends."""

import numpy as np
import pyarrow.compute as pc

from kg.readers.tables.grids.grid import Ints, in_blocks
from kg.readers.tables.grids.rows import Warnings
from kg.readers.tables.values.clock_changes import Placer
from kg.readers.tables.values.moments import NO_OFFSET, Moments
from kg.readers.tables.values.steps import months
from kg.readers.tables.values.zones import DAY, HOUR, MINUTE, NONE, SECOND, Zone


def lengths_of(
    placer: Placer, starts: Moments, ends: Moments, start: Ints, warnings: Warnings
) -> Ints:
    """0 for a row that has no number and no sound end. One that has a number is refused."""
    grid = placer.grid
    if ends.days_only and _are_last_days(starts.local, ends.local):
        ends.local[ends.local != NONE] += DAY
    has_offsets = not (ends.zone or placer.zone) and not starts.is_local.any()
    zone = placer.zone_for(ends, ends.is_local) if ends.is_local.any() and not has_offsets else None
    lengths, absent = ends.local, ends.local == NONE  # the lengths take the place of the ends
    for rows in in_blocks(len(start)):
        own = _placed(zone, starts, ends, start[rows], rows) - start[rows]
        if (early := (own <= 0) & ~absent[rows]).any():
            ends.local[rows] += DAY
            later = _placed(zone, starts, ends, start[rows], rows) - start[rows]
            if not ends.apart:  # at a clock change, SMARD gives an end the date of the day before
                early &= np.isin(start[rows] + later, zone.changes if zone else []) & (
                    later <= HOUR
                )
                cause = "the end lies a day before the clock change, so it was read as that change"
                warnings += [
                    (grid.place(rows.start + at, ends.column), cause)
                    for at in np.flatnonzero(early)[:1]
                ]
            own[early] = later[early]
        lengths[rows] = np.where(absent[rows] | (start[rows] == NONE), 0, own.clip(0))
    if (wrong := (lengths == 0) & placer.filled).any():
        row = int(wrong.argmax())
        cause = "the row has no end" if absent[row] else "the end is not after the start"
        raise grid.fault(row, ends.column, cause)
    distinct = pc.unique(lengths).to_numpy()
    for short in (MINUTE, SECOND, 1000, 1):  # as in 00:00 to 00:14, or to 00:14:59
        if distinct.any() and not ((distinct[distinct > 0] + short) % (5 * MINUTE)).any():
            np.add(lengths, short, out=lengths, where=lengths > 0)
    return lengths


def _are_last_days(starts: Ints, ends: Ints) -> bool:
    """Whether an end names the last day of its interval, and not the day after it."""
    if (starts == ends).any():
        return True
    return not np.isin(ends, starts).any() and bool(months(ends[ends != NONE])[1].any())


def _placed(zone: Zone | None, starts: Moments, ends: Moments, start: Ints, rows: slice) -> Ints:
    """Publishers write an end at a clock change by either clock."""
    local, is_local = ends.local[rows], ends.offset[rows] == NO_OFFSET
    if zone is None:
        return np.where(is_local, start + local - starts.local[rows], ends.by_offset(rows))
    end = zone.before(local)
    end = np.where(end <= start, zone.after(local), end)
    # Within a repeated hour, 02:00 to 03:00 lasts one hour on both passes.
    by_clock = local - zone.local(start)
    end = np.where((by_clock > 0) & (by_clock <= HOUR), np.minimum(end, start + by_clock), end)
    return np.where(is_local, end, ends.by_offset(rows))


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
