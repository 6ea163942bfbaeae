"""Between pandas and kg's own arrays. pandas is imported only when it is needed."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, tzinfo
from decimal import Decimal
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from kg.series.curves import Curve, Numbers
from kg.series.spans import ALWAYS, NEVER, SECOND, Integers, Span, moment, ranges
from kg.series.times import CET, duration_text, iso, parse_step, zone_named
from kg.series.values import Kind, Values

if TYPE_CHECKING:
    import pandas

_DAY = 86400 * SECOND
_MOST_GAP_STEPS = 20_000_000


class Steps(NamedTuple):
    """A pandas Series as a Period has it."""

    start: datetime
    end: datetime
    resolution: str
    zone: str
    positions: Integers
    values: Numbers
    """With NaN for "no value"."""


def is_pandas(value: object) -> bool:
    return type(value).__module__.partition(".")[0] == "pandas" and hasattr(value, "to_numpy")


def time_index(instants: Integers, zone: tzinfo | None = None) -> "pandas.DatetimeIndex":
    import pandas

    return pandas.DatetimeIndex(instants.view("M8[us]"), tz="UTC").tz_convert(zone or UTC)


def as_series(
    values: Values, window: Span, zone: tzinfo | None, kind: Kind | None = None
) -> "pandas.Series":
    """Steps that do not overlap, by their start, with NaN for each step of a gap.

    `kind` gives the step where there are no values at all.
    """
    import pandas

    values = values.in_order()
    missing = _gap_starts(values, window, kind)
    starts, numbers = values.start, values.value
    if len(missing):
        order = np.argsort(starts := np.append(starts, missing), kind="stable")
        starts, numbers = starts[order], np.append(numbers, np.full(len(missing), np.nan))[order]
    index = time_index(starts, zone).rename("start")
    kinds = values.present_kinds() or ([kind] if kind else [])
    steps = {parse_step(each.resolution) for each in kinds if each.resolution}
    if len(steps) == 1 and not (step := steps.pop()).on_calendar:
        with suppress(ValueError):  # a step that was cut
            index.freq = step.clock
    return pandas.Series(numbers, index=index)


def _gap_starts(values: Values, window: Span, kind: Kind | None) -> Integers:
    """A gap has the steps of the value before it, or else after it."""
    if not len(values):
        is_bounded = kind and kind.resolution and window[0] > ALWAYS and window[1] < NEVER
        return _stepped(window[0], window, kind) if is_bounded and kind else np.zeros(0, np.int64)
    found = [np.zeros(0, np.int64)]
    if ALWAYS < window[0] < values.start[0]:
        first = int(values.start[0])
        found.append(_stepped(first, (window[0], first), values.kinds[values.kind[0]]))
    following = np.append(values.start[1:], window[1] if window[1] < NEVER else values.end[-1])
    gaps = np.flatnonzero(values.end < following)
    for index in np.unique(values.kind[gaps]).tolist():
        own, kind = gaps[values.kind[gaps] == index], values.kinds[index]
        step = parse_step(str(kind.resolution))
        if step.on_calendar:
            spans = zip(values.end[own].tolist(), following[own].tolist(), strict=True)
            found += (_stepped(span[0], span, kind) for span in spans)
        else:
            length = round(step.seconds * SECOND)
            counts = -((values.end[own] - following[own]) // length)
            _check_size(int(counts.sum()))
            found.append(values.end[own].repeat(counts) + ranges(0 * counts, counts) * length)
    return np.concatenate(found)


def _stepped(origin: int, span: Span, kind: Kind) -> Integers:
    """The starts of the steps that touch a span, on the grid through `origin`."""
    curve = Curve({"start": origin, "resolution": kind.resolution, "timeZone": kind.zone})
    first, last = curve.positions_at(np.array([span[0], span[1] - 1])).tolist()
    _check_size(last - first)
    return curve.times(np.arange(first, last + 1))


def _check_size(steps: int) -> None:
    if steps > _MOST_GAP_STEPS:
        raise ValueError(f"that window has {steps:,} steps with no value; narrow it")


def steps_of(series: Any, resolution: str | None, zones: Sequence[str] = ()) -> Steps:
    """Raises ValueError. `zones` may have the calendar of days and months that the index lacks."""
    import pandas

    if not isinstance(series, pandas.Series):
        raise ValueError(f"the values have to be a pandas Series, not {type(series).__name__}")
    index = series.index
    if not len(series):
        raise ValueError("the Series is empty")
    if not isinstance(index, pandas.DatetimeIndex) or index.hasnans:
        raise ValueError("the Series needs an index of times, which say when each step starts")
    if index.tz is None:
        raise ValueError("the index has no time zone; give it one with tz_localize")
    if index.has_duplicates:
        raise ValueError(f"the index has duplicates, the first at {index[index.duplicated()][0]}")
    series = series.sort_index()
    values = numbers_of(series)
    starts = np.asarray(series.index.tz_convert(None).as_unit("us")).view(np.int64)
    candidates = _calendars(index.tz, zones, int(starts[0]))
    _check_starts(index, resolution, [index.tz, *zones, CET])
    guesses = [resolution] if resolution else list(_guesses(starts, index.freq))
    if not guesses:
        raise ValueError("one value does not tell how long its step is; give a resolution")
    for guess in guesses:
        for zone in candidates if parse_step(guess).on_calendar else ["UTC"]:
            curve = Curve({"start": int(starts[0]), "resolution": guess, "timeZone": zone})
            positions = curve.positions_at(starts)
            is_unbroken = resolution or positions[-1] == len(starts)
            if is_unbroken and np.array_equal(curve.times(positions), starts):
                end = curve.time_of(int(positions[-1]) + 1)
                return Steps(moment(int(starts[0])), end, guess, zone, positions, values)
    if resolution:
        raise ValueError(f"the index has times that do not lie on steps of {resolution}")
    odd = int(np.argmax(np.diff(starts) != np.diff(starts).min()))
    raise ValueError(
        f"the index has uneven steps, as after {iso(moment(int(starts[odd])))}; "
        "fill it with asfreq, or give a resolution"
    )


def _check_starts(index: "pandas.DatetimeIndex", resolution: str | None, zones: list[Any]) -> None:
    """Unless it is told otherwise, pandas names a week, a month or a year by its last day."""
    from pandas import offsets

    is_monthly = parse_step(resolution).months if resolution else len(index) > 1
    is_by_end = isinstance(index.freq, offsets.MonthEnd | offsets.QuarterEnd | offsets.YearEnd)
    local = map(index[:24].tz_convert, dict.fromkeys(zones) if is_monthly else ())
    if is_by_end or any(each.is_month_end.all() and each.is_normalized for each in local):
        raise ValueError(
            "the index names the end of each step; resample by its start, as with 'MS'"
        )
    if isinstance(index.freq, offsets.Week) and not resolution:
        raise ValueError(
            "pandas names a week by its last day, unless you resample with label='left' and "
            "closed='left'; once the index has the first days, say so with a resolution such as P7D"
        )


def numbers_of(series: "pandas.Series") -> Numbers:
    from pandas.api import types

    if series.dtype == object:
        series = series.infer_objects()
    is_numeric = types.is_numeric_dtype(series) and not types.is_complex_dtype(series)
    if not is_numeric and not all(isinstance(each, Real | Decimal) for each in series.dropna()):
        raise ValueError(f"the values have to be numbers, and are of type {series.dtype}")
    numbers: Numbers = series.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
    if np.isinf(numbers).any():
        raise ValueError(f"the value at {series.index[np.isinf(numbers)][0]} is infinite")
    return numbers


def _guesses(starts: Integers, frequency: Any) -> Iterator[str]:
    """The resolutions that an index may have, the likeliest first."""
    if len(starts) > 1:
        shortest = int(np.diff(starts).min())
        if shortest >= 27 * _DAY:
            yield f"P{round(shortest / _DAY / 30.44)}M"
        if shortest >= _DAY * 22 // 24:
            yield f"P{round(shortest / _DAY)}D"
        if shortest % SECOND == 0:
            yield duration_text(timedelta(microseconds=shortest))
    elif frequency is not None:
        unit = {"D": "D", "W": "W", "MS": "M", "QS": "M", "YS": "Y"}.get(
            frequency.rule_code.partition("-")[0]
        )
        if unit:
            yield f"P{frequency.n * (3 if frequency.rule_code.startswith('QS') else 1)}{unit}"
        else:
            with suppress(ValueError):
                yield duration_text(timedelta(microseconds=frequency.nanos // 1000))


def _calendars(own: tzinfo, others: Iterable[str], start: int) -> list[str]:
    """Zones by name. The index's own is first, unless it is UTC and midnight elsewhere."""
    offset = moment(start).astimezone(own).utcoffset() or timedelta()
    fixed = f"Etc/GMT{-offset // timedelta(hours=1):+d}"
    names = []
    for name in (str(own).rpartition("zoneinfo/")[2].rstrip("')"), *others, str(CET), fixed, "UTC"):
        with suppress(ValueError):
            names.append(str(zone_named(name)))

    def is_midnight(name: str) -> bool:
        return moment(start).astimezone(zone_named(name)).time() == datetime.min.time()

    is_named = names[0] != "UTC" and str(own).find(names[0]) >= 0
    ranked = sorted(
        dict.fromkeys(names), key=lambda n: (not (is_named and n == names[0]), not is_midnight(n))
    )
    return [n for n in ranked if is_midnight(n) or n in (names[0] if is_named else fixed, "UTC")]
