"""The lines of points, in the one list that a series' link to its file holds.

The list starts with two numbers for each period, in order of uid: the line of its first point, and
the distance to the next. Where the points are not evenly spaced, the two are the place in the list
at which their lines follow, and `LISTED`.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from kg.series.spans import Integers

LISTED = -1


def packed(periods: Iterable[Sequence[int] | Integers]) -> list[int]:
    """A period with no lines has line 0 throughout."""
    periods = list(periods)
    heads: list[int] = []
    tail: list[int] = []
    for own in periods:
        if len(own) < 2:
            heads += int(own[0]) if len(own) else 0, 0
            continue
        lines = np.asarray(own, dtype=np.int64)
        step = int(lines[1] - lines[0])
        if step != LISTED and (lines[1:] - lines[:-1] == step).all():
            heads += int(lines[0]), step
        else:
            heads += 2 * len(periods) + len(tail), LISTED
            tail += lines.tolist()
    return heads + tail


def listed(own: Sequence[int], points: Integers) -> Integers:
    """`own` is one period's two numbers, followed by its lines."""
    return np.append(np.asarray(own[2:], dtype=np.int64), 0).take(points, mode="clip")
