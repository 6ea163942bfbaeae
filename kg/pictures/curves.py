"""Reduce any number of values to what a chart of a given width can show."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

Row = Mapping[str, Any]
Step = tuple[float, float, float, str]
"""Start and end in epoch seconds, value, and series."""


@dataclass(frozen=True)
class Span:
    """A stretch of time, in epoch seconds, divided into columns."""

    start: float
    end: float
    width: int

    def columns(self, start: float, end: float) -> range:
        """The columns that an interval touches: always at least one."""
        length = self.end - self.start
        first = min(int((start - self.start) * self.width / length), self.width - 1)
        return range(first, max(first + 1, math.ceil((end - self.start) * self.width / length)))


def by_field(rows: Iterable[Row]) -> dict[tuple[str, str | None], list[Step]]:
    """The steps of each field and unit, in order of time. What is not a number is left out."""
    fields: dict[tuple[str, str | None], list[Step]] = defaultdict(list)
    for row in rows:
        if row["value"] is not None and math.isfinite(row["value"]):
            step = (
                row["start"].timestamp(),
                row["end"].timestamp(),
                row["value"],
                row["series"] or "",
            )
            fields[row["field"], row["unit"]].append(step)
    return {field: sorted(steps) for field, steps in fields.items()}


def split(steps: list[Step]) -> dict[str, list[Step]]:
    """One nameless curve, or one for each series if they overlap in time."""
    if all(earlier[1] <= later[0] for earlier, later in pairwise(steps)):
        return {"": steps}
    curves = defaultdict(list)
    for step in steps:
        curves[step[3]].append(step)
    return curves


def gaps(steps: list[Step]) -> list[tuple[float, float]]:
    """The intervals between the steps that none of them covers."""
    found, reached = [], math.inf if not steps else steps[0][0]
    for start, end, _, _ in steps:
        if start > reached:
            found.append((reached, start))
        reached = max(reached, end)
    return found


def envelope(steps: list[Step], span: Span) -> dict[int, tuple[float, float]]:
    """The lowest and highest value in each column, so that no spike is sampled away."""
    values = defaultdict(list)
    reached, previous = math.nan, math.nan
    for start, end, value, _ in steps:
        columns = span.columns(start, end)
        if start == reached:
            values[columns.start].append(previous)  # the riser of the step
        for column in columns:
            values[column].append(value)
        reached, previous = end, value
    return {column: (min(found), max(found)) for column, found in values.items()}
