"""Instants as whole microseconds since 1970, and sets of them as sorted spans."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Span = tuple[int, int]
"""From its start up to, and without, its end."""
Integers: TypeAlias = NDArray[np.int64]

SECOND = 1_000_000
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def micros(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta.resolution


def moment(instant: int) -> datetime:
    return _EPOCH + timedelta(microseconds=instant)


ALWAYS = micros(datetime.min.replace(tzinfo=UTC))
"""The first instant. What is known from then was always known."""
NEVER = micros(datetime.max.replace(tzinfo=UTC))
NOW = NEVER - 1
"""As of this instant, everything that is loaded is known."""
ALL_TIME: Span = ALWAYS, NEVER

LENGTH_CLASSES = [2 * 3600 * SECOND * 4**power for power in range(14)]
"""Spans are indexed by start within classes of length, so a window is one short seek a class."""


def length_class(span: Span) -> int:
    return bisect_left(LENGTH_CLASSES, span[1] - span[0])


def moment_or_none(instant: int) -> datetime | None:
    """None for an end that is open."""
    return moment(instant) if ALWAYS < instant < NEVER else None


def overlap(one: Span, other: Span) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def hull(spans: Iterable[Span]) -> Span:
    starts, ends = zip(*spans, strict=True)
    return min(starts), max(ends)


def joined(spans: Iterable[Span]) -> list[Span]:
    """The same instants, as sorted spans that do not touch."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = result[-1][0], max(end, result[-1][1])
        elif start < end:
            result.append((start, end))
    return result


def joined_arrays(starts: Integers, ends: Integers) -> list[Span]:
    """`joined`, for spans that are held in two arrays."""
    if not len(starts):
        return []
    order = np.argsort(starts, kind="stable")
    starts, reach = starts[order], np.maximum.accumulate(ends[order])
    apart = starts[1:] > reach[:-1]
    firsts, lasts = starts[np.append(True, apart)], reach[np.append(apart, True)]
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))


def within(spans: Iterable[Span], others: Sequence[Span]) -> list[Span]:
    """The parts of `spans` that lie in `others`, which are joined."""
    starts, ends = [start for start, _ in others], [end for _, end in others]
    return [
        (max(start, starts[index]), min(end, ends[index]))
        for start, end in spans
        for index in range(bisect_right(ends, start), bisect_left(starts, end))
    ]


def without(spans: Iterable[Span], others: Sequence[Span]) -> list[Span]:
    """The parts of `spans` that lie outside `others`, which are joined."""
    edges = [ALWAYS, *flat(others), NEVER]
    return within(spans, [gap for gap in paired(edges) if gap[0] < gap[1]])


def touching(starts: Integers, ends: Integers, spans: Sequence[Span]) -> NDArray[np.bool_]:
    """Which of the intervals overlap any of the spans, which are joined."""
    bounds = np.array(spans, dtype=np.int64).reshape(-1, 2)
    return np.searchsorted(bounds[:, 1], starts, "right") < np.searchsorted(bounds[:, 0], ends)


def ranges(firsts: Integers, counts: Integers) -> Integers:
    """Each `range(first, first + count)`, one after the other."""
    result: Integers = np.arange(counts.sum()) + np.repeat(
        firsts - counts.cumsum() + counts, counts
    )
    return result


def flat(spans: Iterable[Sequence[int]]) -> list[int]:
    """As Neo4j can store them."""
    return [instant for span in spans for instant in span]


def paired(instants: Sequence[int]) -> list[Span]:
    return list(zip(instants[::2], instants[1::2], strict=True))
