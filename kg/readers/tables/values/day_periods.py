"""Times that are a day and the number of a period in it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from kg.readers.options import Unclear
from kg.readers.tables.grids.grid import Coded, Grid, Ints, in_blocks
from kg.readers.tables.grids.rows import Warnings
from kg.readers.tables.headings import says, words
from kg.readers.tables.spelling import is_empty, period_in
from kg.readers.tables.values.clock_changes import Placer
from kg.readers.tables.values.moments import NO_OFFSET, Moments, each, per_row
from kg.readers.tables.values.steps import clock_length
from kg.readers.tables.values.zones import DAY, HOUR, MINUTE, NONE, SECOND, Zone, moment

_STEPS = (HOUR, 30 * MINUTE, 15 * MINUTE, 10 * MINUTE, 5 * MINUTE)


def numbered(
    placer: Placer,
    days: Moments,
    columns: list[int],
    first: int,
    stated_steps: Callable[[Ints], Coded | None],
    known: Callable[[int], str | None],
    warnings: Warnings,
) -> tuple[Ints, Ints]:
    """Each row's start and length. `columns` are its period, or its hour and a part of that."""
    grid, column = placer.grid, columns[0]
    numbers, days.second_pass = _numbers(placer, column, first)
    if days.offset[0] != NO_OFFSET and placer.zone:  # a midnight may be written as an instant
        instants = placer.instants(days)
        local = Zone(placer.zone, instants).local(instants)
        days.local = days.local if (local % DAY).any() else local
    days.offset = np.broadcast_to(np.int32(NO_OFFSET), len(numbers))
    parts = _numbers(placer, columns[1], 1)[0] if columns[1:] else None
    if stated := stated_steps(days.local):
        lengths = per_row(list(map(clock_length, stated.texts)), stated.codes)
        if not lengths.all():
            raise grid.fault(0, column, "the periods of a day have to be shorter than a day")
    else:
        counts = numbers if parts is None else parts * 24
        is_shown = _shows_step(grid.headings[column], numbers, parts)
        step = None if is_shown else known(int(days.local.max()) + DAY // 2)
        if step and clock_length(step):
            lengths = np.broadcast_to(clock_length(step), len(numbers))
        else:
            lengths = _steps_by_count(placer, columns[-1], days.local, counts)
    if parts is not None:
        if (wrong := parts * lengths > HOUR).any():
            raise grid.fault(int(wrong.argmax()), columns[1], "an hour has no such period")
        numbers = np.where(numbers * parts, (numbers - 1) * (HOUR // lengths) + parts, 0)
    return placer.instants(_starts(placer, days, numbers, lengths, column, warnings)), lengths


def _numbers(placer: Placer, column: int, first: int) -> tuple[Ints, Ints | None]:
    """Each row's period, counted from 1 and with 0 for none; and those marked as repeats."""

    def read(text: str) -> tuple[int, bool]:
        if is_empty(text):
            return 0, False
        period = period_in(text)
        if period is None or period[0] < first:
            raise ValueError(f"{text!r} is not the number of a period, counted from {first}")
        return period[0] + 1 - first, period[1]

    coded = placer.grid.columns[column].coded()
    known, repeats = zip(*each(placer.grid, column, coded, read), strict=True)
    numbers = np.array(known, np.int32)[coded.codes]
    if (absent := (numbers == 0) & placer.filled).any():
        raise placer.grid.fault(int(absent.argmax()), column, "the row has no period")
    return numbers, np.array(repeats, np.int8)[coded.codes] if any(repeats) else None


def whole_day(count: int) -> int | None:
    """The step of which a day has that many."""
    return next((step for step in _STEPS if abs(count * step - DAY) in (0, HOUR)), None)


def _shows_step(heading: str, numbers: Ints, parts: Ints | None) -> bool:
    """Whether the periods are hours, or a whole day's. A correction may just end at period 24."""
    most = int(numbers.max())
    if parts is None and says(heading, "hour") and most <= 25:
        return True
    if parts is not None:
        numbers, most = numbers * parts.max() + parts, 24 * int(parts.max())
    step = whole_day(most)
    return step is not None and int(np.count_nonzero(np.bincount(numbers))) * step >= DAY - HOUR


def _steps_by_count(placer: Placer, column: int, days: Ints, numbers: Ints) -> Ints:
    """How long the periods are, by how many a day has. A market may go over to shorter ones."""
    heading, most = placer.grid.headings[column], int(numbers.max())
    if str(placer.zone) == "Europe/London" and words(heading) == ("settlement", "period"):
        return np.broadcast_to(30 * MINUTE, len(numbers))
    step = whole_day(most) or (HOUR if says(heading, "hour") and most <= 25 else None)
    if step is None:
        cause = "no day is whole, so it is not clear how long a period is; give --step, as in "
        raise placer.grid.fault(int(numbers.argmax()), column, cause + "--step PT30M", Unclear)
    steps: Ints = np.broadcast_to(step, len(numbers))
    for longer in reversed([longer for longer in _STEPS if longer > step]):
        earlier = days < days.min(initial=days.max(), where=numbers > (DAY + HOUR) // longer)
        if earlier.any() and whole_day(len(np.unique(numbers[earlier]))) == longer:
            steps = np.where(earlier, longer, steps)
    return steps


def _starts(
    placer: Placer, days: Moments, numbers: Ints, steps: Ints, column: int, warnings: Warnings
) -> Moments:
    """Periods count from midnight, unless those of a day of 23 or 25 hours follow its clock."""
    grid, absent = placer.grid, (days.local == NONE) | (numbers == 0)
    midnight, since = days.local, (numbers - 1) * steps
    for block in in_blocks(len(midnight)):
        midnight[block] = np.where(absent[block], NONE, midnight[block] // DAY * DAY)
    zone = placer.zone_for(days, ~absent)
    offset = np.full(len(numbers), NO_OFFSET, np.int32)
    too_late = since >= DAY
    is_named = any(says(grid.headings[column], side) for side in ("start", "end"))
    for low, high, repeats in zone.windows():
        day = (low if repeats else high) // DAY * DAY
        rows = np.flatnonzero(midnight == day)
        filled = rows[placer.filled[rows]]
        is_marked = is_named or (repeats and days.second_pass is not None)
        if not len(filled) or _follow_clock(
            since[filled], low - day, high - day, repeats, is_marked
        ):
            continue
        if repeats and is_named:
            cause = f"hour 25 of {moment(day):%Y-%m-%d} was read as the last hour of that day"
            warnings.append((grid.place(filled[since[filled].argmax()], column), cause))
        elif _may_follow_clock(grid.headings[column], since[filled], low - day):
            cause = (
                f"the clocks change on {moment(day):%Y-%m-%d}, and its hours were counted from "
                "midnight; if their numbers follow the clock, give the whole day"
            )
            warnings.append((grid.place(filled[since[filled].argmax()], column), cause))
        offset[rows] = (day - zone.before(np.array([day]))[0]) // SECOND
        too_late[rows] = since[rows] >= DAY + (high - low) * (1 if repeats else -1)
    if (wrong := too_late & placer.filled).any():
        raise _no_such_period(grid, column, int(wrong.argmax()), midnight, steps)
    local = np.add(midnight, since, out=midnight)
    local[too_late | absent] = NONE
    return replace(days, column=column, local=local, offset=offset, days_only=False)


def _follow_clock(since: Ints, low: int, high: int, repeats: bool, is_marked: bool) -> bool:
    """Whether the numbers of a day skip or repeat the hour from `low` to `high`, as clocks do."""
    shift = high - low
    before, within, after = (
        ((since >= low + n) & (since < high + n)).sum() for n in (-shift, 0, shift)
    )
    if repeats:
        return bool(since.max() < DAY and (is_marked or within > 1.5 * max(before, after) > 0))
    return bool(since.max() >= DAY - shift or (is_marked and not within))


def _may_follow_clock(heading: str, since: Ints, change: int) -> bool:
    """Whether a day has hours after its clock change, but too few to show how they are numbered."""
    is_partial = len(np.unique(since // HOUR)) < 23
    return says(heading, "hour") and is_partial and bool(change + HOUR <= since.max() < DAY)


def _no_such_period(grid: Grid, column: int, row: int, days: Ints, steps: Ints) -> Exception:
    period = f"period {grid.columns[column][row]} of {steps[row] // MINUTE} minutes"
    return grid.fault(row, column, f"{moment(days[row]):%Y-%m-%d} has no {period}")
