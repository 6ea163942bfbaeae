"""How long values last: by their ends, or by the distances between their times."""

from collections.abc import Callable, Iterable
from datetime import timedelta, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from kg.readers.tables.grids.grid import Coded, Ints, grouped
from kg.readers.tables.values.zones import DAY, HOUR, MINUTE, NONE, Zone, micros
from kg.series.times import duration_text, parse_step

_USUAL = (HOUR, 30 * MINUTE, 15 * MINUTE, 10 * MINUTE, 5 * MINUTE, MINUTE)
_CALENDARS = (
    "UTC Europe/Brussels Europe/London Europe/Athens America/New_York America/Chicago "
    "America/Denver America/Los_Angeles Australia/Brisbane Australia/Sydney"
)
_AT_AN_EDGE, _IN_THE_MIDDLE = 3, 12
"""How many equal distances show that a series has a longer step there, and not just gaps."""


class NoStep(ValueError):
    def __init__(self, cause: str, row: int) -> None:
        super().__init__(f"{cause}; give --step, as in --step PT15M, or add a column of ends")
        self.row = row


class Steps(NamedTuple):
    coded: Coded
    """Each row's resolution."""
    calendar: tzinfo | None = None
    """The zone in which days and months are counted."""


def clock_length(step: str) -> int:
    parsed = parse_step(step)
    return 0 if parsed.on_calendar else micros(parsed.clock)


def usual_form(step: str) -> str:
    """PT1H is PT60M, as in documents."""
    return _text(length) if (length := clock_length(step)) else step.strip().upper()


def of_lengths(lengths: Ints) -> Coded:
    if lengths.min() == lengths.max():
        return Coded.repeating(_text(lengths[0]), len(lengths))
    encoded = pa.array(lengths).dictionary_encode()
    return Coded(encoded.indices.to_numpy(), list(map(_text, encoded.dictionary.to_pylist())))


def _text(length: int) -> str:
    if length % 1_000_000:
        return f"PT{length / 1e6:.6f}S"
    return duration_text(timedelta(microseconds=int(length)))


def calendar_of(instants: Ints, zone: tzinfo | None) -> tzinfo | None:
    """A zone in which all these are at one time of day: the table's, else one with midnight."""
    instants = instants[instants != NONE]
    for exact in (False, True):
        others = map(ZoneInfo, _CALENDARS.split())
        for candidate in filter(None, [zone] if zone and not exact else others):
            clock = Zone(candidate, instants).local(instants[:1000]) % DAY
            if (clock == (clock[0] if exact or zone else 0)).all():
                clock = Zone(candidate, instants).local(instants) % DAY
                if clock.min() == clock.max():
                    return candidate
    return None


def months(local: Ints) -> tuple[Ints, Ints]:
    """The month of each local time, and how far into it the time is."""
    month = local.astype("datetime64[us]").astype("datetime64[M]")
    return month.astype(np.int64), local - month.astype("datetime64[us]").astype(np.int64)


def between(start: Ints, lengths: Ints, zone: tzinfo | None) -> Steps:
    """The steps that have these lengths. Whole days and months count on the calendar."""
    long = lengths >= DAY - HOUR
    bounds = start[long], start[long] + lengths[long]
    lengths[start == NONE] = lengths.max()
    calendar = calendar_of(np.concatenate(bounds), zone) if long.any() else None
    if calendar is None:
        return Steps(of_lengths(lengths))
    first, last = (Zone(calendar, times).local(times) for times in bounds)
    (month, into), (last_month, last_into) = months(first), months(last)
    # Negative lengths stand for steps on the calendar: twice the days, or twice the months and one.
    whole_months = (into == last_into) & (into < DAY)
    lengths[long] = -np.where(whole_months, 2 * (last_month - month) + 1, 2 * (last - first) // DAY)
    lengths[start == NONE] = lengths[long][0]
    distinct, codes = np.unique(lengths, return_inverse=True)
    texts = [_text(n) if n > 0 else f"P{-n // 2}{'DM'[-n % 2]}" for n in distinct.tolist()]
    return Steps(Coded(codes, texts), calendar)


def first_fitting(steps: Iterable[str], instants: Ints) -> str:
    *longer, last = steps
    known = instants[instants != NONE]
    return next((s for s in longer if not (known % (clock_length(s) or 1)).any()), last)


def inferred(
    instants: Ints,
    series: Ints,
    zone: tzinfo | None,
    known: Callable[[int], str | None],
    ends: bool,
) -> Steps:
    """The step that the distances between the times of each series show."""
    groups, absent = grouped(series), instants == NONE
    groups = [rows[~absent[rows]] for rows in groups] if absent.any() else groups
    gaps = [np.diff(_distinct(instants[r] if len(r) < len(instants) else instants)) for r in groups]
    if not any(map(len, gaps)):  # each series has one row, so only all together can show a step
        gaps = [np.diff(_distinct(instants[instants != NONE]))]
        groups = [np.flatnonzero(instants != NONE)]
    shortest = min((int(own.min()) for own in gaps if len(own)), default=0)
    common = int(np.gcd.reduce([np.gcd.reduce(own[own != shortest]) for own in gaps] + [shortest]))
    is_clear = any((own == shortest).sum() > 1 for own in gaps) and (
        shortest in _USUAL or shortest >= DAY - HOUR
    )
    if (
        not is_clear
        and (step := known(int(instants.max()) - ends))
        and not common % (clock_length(step) or HOUR)
    ):
        calendar = None if clock_length(step) else calendar_of(instants, zone) or zone
        return Steps(Coded.repeating(step, len(instants)), calendar)
    if not shortest:
        raise NoStep("one time alone does not show how long a value lasts", 0)
    if shortest >= DAY - HOUR and (calendar := calendar_of(instants, zone)):
        return Steps(Coded.repeating(_on_calendar(instants, calendar), len(instants)), calendar)
    if common != shortest and common not in _USUAL[:-1]:
        rows, own = next(
            (r, g) for r, g in zip(groups, gaps, strict=True) if len(g) and g.min() == shortest
        )
        odd = _distinct(instants[rows])[own.argmin() + 1]
        raise NoStep(
            "the times are not a whole number of steps apart", rows[instants[rows] == odd][0]
        )
    lengths: Ints = np.broadcast_to(common, len(instants))
    for rows, own in zip(groups, gaps, strict=True):
        if len(own) and own.max() > common:
            times = _distinct(instants[rows])
            steps = _lengths(-times[::-1], common)[::-1] if ends else _lengths(times, common)
            if steps.max() > common:
                lengths = lengths if lengths.flags.writeable else lengths.copy()
                lengths[rows] = steps[np.searchsorted(times, instants[rows])]
    return Steps(of_lengths(lengths))


def _distinct(times: Ints) -> Ints:
    if (times[1:] > times[:-1]).all():
        return times
    times = np.sort(times)
    return np.compress(np.append(True, times[1:] != times[:-1]), times)


def _lengths(times: Ints, shortest: int) -> Ints:
    """The step of each of a series' times. Markets have gone from hours to quarter-hours."""
    gaps = np.diff(times)
    lengths = np.full(len(gaps), shortest)
    for step in reversed([step for step in _USUAL if step > shortest and not step % shortest]):
        fits = (gaps % step == 0) & (times[:-1] % step == 0)
        stretch = np.cumsum(~fits)
        exact = np.bincount(stretch, fits & (gaps == step))
        most = np.bincount(stretch, fits) * 0.8
        needed = np.full(len(exact), _IN_THE_MIDDLE)
        needed[[0, -1]] = _AT_AN_EDGE if step == HOUR or fits.all() else _IN_THE_MIDDLE
        lengths[fits & ((exact >= needed) & (exact >= most))[stretch]] = step
    return np.append(lengths, lengths[-1])


def _on_calendar(instants: Ints, zone: tzinfo) -> str:
    instants = _distinct(instants[instants != NONE])
    local = Zone(zone, instants).local(instants)
    month, into = months(local)
    if into.min() == into.max():
        count = np.gcd.reduce(np.diff(month))
        return "P1Y" if count == 12 else "P3M" if count == 3 and not (month % 3).any() else "P1M"
    if len(local) > 2 and (months(local + DAY)[1] < DAY).all():
        raise NoStep("each time is the last day of a month, and may stand for it", 0)
    return "P7D" if len(local) > 2 and np.gcd.reduce(np.diff(local)) == 7 * DAY else "P1D"


def stepped_back(ends: Ints, steps: Steps) -> Ints:
    """The starts that go with these ends."""
    starts: Ints = ends - np.array(list(map(clock_length, steps.coded.texts)))[steps.coded.codes]
    for code, text in enumerate(steps.coded.texts):
        if (step := parse_step(text)).on_calendar:
            assert steps.calendar
            rows = np.flatnonzero((steps.coded.codes == code) & (ends != NONE))
            month, into = months(Zone(steps.calendar, ends).local(ends[rows]))
            first = (month - step.months).astype("datetime64[M]").astype("datetime64[us]")
            local = first.astype(np.int64) + into - step.days * DAY
            starts[rows] = Zone(steps.calendar, local).before(local)
    starts[ends == NONE] = NONE
    return starts
