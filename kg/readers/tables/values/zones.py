"""Local times and instants in bulk. Both are microseconds since 1970."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache

import numpy as np

from kg.readers.tables.grids.grid import Ints, in_blocks

SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
NONE = np.iinfo(np.int64).min // 2
"""In place of a time that is absent. Adding an offset to it does not overflow."""

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_TICK = timedelta(microseconds=1)


def micros(value: datetime | timedelta) -> int:
    return (value - _EPOCH if isinstance(value, datetime) else value) // _TICK


def moment(instant: int | np.signedinteger) -> datetime:
    return _EPOCH + int(instant) * _TICK


EARLIEST, LATEST = (micros(datetime(year, 1, 1, tzinfo=UTC)) for year in (1900, 2200))


def _offset(zone: tzinfo, second: int) -> int:
    return micros(moment(second * SECOND).astimezone(zone).utcoffset() or timedelta())


@lru_cache(maxsize=4096)
def _changes_in(zone: tzinfo, year: int) -> list[int]:
    """The seconds at which the clock changes. No zone has had two changes within a week."""
    first, last = (int(datetime(y, 1, 1, tzinfo=UTC).timestamp()) for y in (year, year + 1))
    changes = []
    for start in range(first, last, 7 * 86400):
        seconds, before = range(start, min(start + 7 * 86400, last) + 1), _offset(zone, start)
        if _offset(zone, seconds[-1]) != before:
            changes.append(
                start + bisect_left(seconds, True, key=lambda s: _offset(zone, s) != before)
            )
    return changes


class Zone:
    """A time zone's offsets in the years of some times."""

    def __init__(self, zone: tzinfo, times: Ints) -> None:
        last = max(int(times.max(initial=NONE)), EARLIEST)
        first = int(times.min(initial=last, where=times > EARLIEST))
        years = range(moment(first - 2 * DAY).year, moment(last + 2 * DAY).year + 1)
        seconds = [second for year in years for second in _changes_in(zone, year)]
        start = int(datetime(years[0], 1, 1, tzinfo=UTC).timestamp())
        self.zone = zone
        self.changes = np.array(seconds, np.int64) * SECOND
        self.offsets = np.array([_offset(zone, second) for second in (start, *seconds)], np.int64)
        before, after = self.offsets[:-1], self.offsets[1:]
        # A change skips or repeats the local times from `low` to `high`.
        self._low = self.changes + np.minimum(before, after)
        self._high = self.changes + np.maximum(before, after)

    def local(self, instants: Ints) -> Ints:
        return _shifted(instants, self.changes, self.offsets)

    def before(self, local: Ints) -> Ints:
        """The instants, taking a skipped or repeated time by the offset before the change."""
        return _shifted(local, self._high, -self.offsets)

    def after(self, local: Ints) -> Ints:
        return _shifted(local, self._low, -self.offsets)

    def near_changes(self, local: Ints) -> Ints:
        """The rows whose local times lie within a day of a change."""
        edges = np.sort(np.r_[self._low - DAY, self._low + DAY])
        near = [np.searchsorted(edges, local[r], "right") % 2 == 1 for r in in_blocks(len(local))]
        return np.flatnonzero(np.concatenate(near))

    def windows(self) -> Iterator[tuple[int, int, bool]]:
        """The local times from and to which a change reaches, and whether it repeats them."""
        repeats = self.offsets[1:] < self.offsets[:-1]
        return zip(self._low.tolist(), self._high.tolist(), repeats.tolist(), strict=True)


def _shifted(times: Ints, edges: Ints, shifts: Ints) -> Ints:
    shifted = times.astype(np.int64)
    for rows in in_blocks(len(times)):
        shifted[rows] += shifts[np.searchsorted(edges, times[rows], "right")]
    return shifted
