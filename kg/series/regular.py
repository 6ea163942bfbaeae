"""The entries of many curves at once. A year is hundreds of short curves, nearly always regular.

This gives just what `Curve.entries` gives one by one, and gives up on anything unusual.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from kg.series.curves import VARIABLE_BLOCKS, Curve, Entries, Form
from kg.series.spans import Integers, Span, ranges


def entries(
    columns: Sequence[tuple[Curve, str]], form: Form, window: Span
) -> tuple[Entries, Integers, Integers] | None:
    """Of some curves' fields, with the position of each entry, and which column it is from."""
    if form is Form.POINTS or not all(curve.is_regular(field) for curve, field in columns):
        return None
    lists = [curve.period[f"{field}.values"] for curve, field in columns]
    first, last, length, stretches, sizes = np.array(
        [
            (curve.first, curve.last, curve.length, curve.curve_type == VARIABLE_BLOCKS, len(own))
            for (curve, _), own in zip(columns, lists, strict=True)
        ],
        dtype=np.int64,
    ).T
    value = np.fromiter(chain.from_iterable(lists), np.float64, sizes.sum())
    column, point = np.arange(len(sizes)).repeat(sizes), ranges(0 * sizes, sizes)
    position, ends = point + 1, sizes.cumsum()
    for (curve, _), end in zip(columns, ends.tolist(), strict=True):
        if not isinstance(stated := curve.period["positions"], int):
            position[end - len(stated) : end] = stated
    following = np.roll(position, -1)
    following[ends - 1] = (last - first) // length + 1
    if ((last - first) % length).any() or (following <= position).any():
        return None

    step = length[column]
    start = first[column] + (position - 1) * step
    end = start + np.where(stretches[column], following - position, 1) * step
    chosen: Integers | slice = slice(None)
    if not (wanted := (start < window[1]) & (end > window[0])).all():
        chosen = np.flatnonzero(wanted)
    start, end, step = start[chosen], end[chosen], step[chosen]
    if form is Form.STEPS and (end - start > step).any():
        skipped = (np.maximum(start, window[0]) - start) // step
        counts = (np.minimum(end, window[1]) - 1 - start) // step + 1 - skipped
        chosen, step = np.flatnonzero(wanted).repeat(counts), step.repeat(counts)
        start = start.repeat(counts) + ranges(skipped, counts) * step
        end = start + step
    return Entries(start, end, value[chosen], point[chosen]), position[chosen], column[chosen]
