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
    arrays = [np.asarray(lines, dtype=np.int64) for lines in periods]
    heads: list[int] = []
    tail: list[int] = []
    for lines in arrays:
        step = int(lines[1] - lines[0]) if len(lines) > 1 else 0
        if len(lines) < 2 or (step != LISTED and (lines[1:] - lines[:-1] == step).all()):
            heads += int(lines[0]) if len(lines) else 0, step
        else:
            heads += 2 * len(arrays) + len(tail), LISTED
            tail += lines.tolist()
    return heads + tail


def listed(own: Sequence[int], points: Integers) -> Integers:
    """`own` is one period's two numbers, followed by its lines."""
    return np.append(np.asarray(own[2:], dtype=np.int64), 0).take(points, mode="clip")
