"""Where two curves differ as functions of time, whatever their resolutions."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kg.series.currencies import CURRENCIES, SIGNS
from kg.series.spans import Integers, Span, joined_arrays, ranges
from kg.series.times import parse_step
from kg.series.values import Kind, Values

ANY_FIELD = "value"
"""The field of numbers that come with no name. It is the same as another curve's only field."""

_MONEY = "|".join(map(re.escape, (*CURRENCIES, *SIGNS, "euros")))
_AMOUNT = re.compile(rf"(?i)[kMGT]?(Wh|varh|VAh|J|t)|kg|m3|MMBtu|[kM]? ?({_MONEY})")
"""Energy and money add up over time: 2 MWh in each quarter of an hour are not 2 MWh in the hour."""


class Difference(NamedTuple):
    start: int
    end: int
    kind: Kind
    old: float | None
    new: float | None


@dataclass(frozen=True)
class Differences:
    before: Values
    after: Values
    start: Integers
    end: Integers
    old: Integers
    """The index in `before` of a number that only it has here, or -1."""
    new: Integers
    was_gap: NDArray[np.bool_]
    """Whether `before` has no number at all here."""

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, chosen: Any) -> "Differences":
        columns = ("start", "end", "old", "new", "was_gap")
        return replace(self, **{name: getattr(self, name)[chosen] for name in columns})

    def __iter__(self) -> Iterator[Difference]:
        columns = (column.tolist() for column in (self.start, self.end, self.old, self.new))
        for start, end, old, new in zip(*columns, strict=True):
            side, index = (self.after, new) if new >= 0 else (self.before, old)
            was = float(self.before.value[old]) if old >= 0 else None
            now = float(self.after.value[new]) if new >= 0 else None
            yield Difference(start, end, side.kinds[side.kind[index]], was, now)

    def spans(self) -> list[Span]:
        return joined_arrays(self.start, self.end)

    def lost(self) -> Values:
        """The numbers that only `before` has, where it has them."""
        own = self[self.old >= 0]
        return replace(self.before[own.old], start=own.start, end=own.end)


def differences(before: Values, after: Values) -> Differences:
    """By start and field. A number differs in another unit, and an amount in another step."""
    sides = (before, after)
    fields = [sorted({kind.field for kind in side.present_kinds()}) for side in sides]
    as_one = [ANY_FIELD] in fields and len(fields[0]) == len(fields[1]) == 1
    found = [np.zeros((5, 0), dtype=np.int64)]
    for field in [None] if as_one else sorted({*fields[0], *fields[1]}):
        old, new = (
            np.flatnonzero(np.array([field in (k.field, None) for k in s.kinds], bool)[s.kind])
            for s in sides
        )
        start, end, was, now, gap = _of_one_field(before[old], after[new])
        found.append(np.stack([start, end, np.append(old, -1)[was], np.append(new, -1)[now], gap]))
    table = np.concatenate(found, axis=1)
    start, end, was, now, gap = table[:, np.argsort(table[0], kind="stable")]
    return Differences(before, after, start, end, was, now, gap == 1)


def _of_one_field(old: Values, new: Values) -> tuple[Integers, ...]:
    """Cut both curves at every boundary, and keep the pieces that only one of them has."""
    start, end, value = (np.append(getattr(old, c), getattr(new, c)) for c in _COMPARED)
    unit = _measures(old, new)
    bounds = np.unique(np.append(start, end))
    first = np.searchsorted(bounds, start)
    counts = np.searchsorted(bounds, end) - first
    cell, entry = ranges(first, counts), np.repeat(np.arange(len(start)), counts)
    had = np.bincount(cell[entry < len(old)], minlength=len(bounds)) > 0

    order = np.lexsort((entry, unit[entry], value[entry], cell))
    cell, entry = cell[order], entry[order]
    opens = np.ones(len(cell), dtype=bool)
    opens[1:] = (
        np.diff(cell).astype(bool) | (np.diff(value[entry]) != 0) | (np.diff(unit[entry]) != 0)
    )
    firsts = np.flatnonzero(opens)
    lasts = np.append(firsts[1:], len(cell))[: len(firsts)] - 1
    only_old, only_new = firsts[entry[lasts] < len(old)], firsts[entry[firsts] >= len(old)]

    # Where resolutions overlap, a cell has several numbers. They pair in order of size.
    keys = [_numbered(cell[only], len(start)) for only in (only_old, only_new)]
    rows = np.union1d(*keys)
    was, now = np.full((2, len(rows)), -1)
    was[np.searchsorted(rows, keys[0])] = entry[only_old]
    now[np.searchsorted(rows, keys[1])] = entry[only_new] - len(old)
    cell = rows // len(start)
    return bounds[cell], bounds[cell + 1], was, now, (~had[cell]).astype(np.int64)


_COMPARED = ("start", "end", "value")


def _measures(*sides: Values) -> Integers:
    """For each number of both sides, a code for its unit and, if it is an amount, for its step."""
    units = sorted({kind.unit for side in sides for kind in side.present_kinds()})
    are_amounts = any(map(_AMOUNT.fullmatch, units))
    if "" in units:  # a number with no unit may be in any
        units = []

    def codes(side: Values) -> Integers:
        ranks = [units.index(kind.unit) if kind.unit in units else 0 for kind in side.kinds]
        steps = [
            parse_step(kind.resolution).seconds if are_amounts and kind.resolution else 0
            for kind in side.kinds
        ]
        unit, step = np.array([ranks, steps], dtype=np.int64)[:, side.kind]
        return np.asarray(np.where(side.value == 0, 0, step) * (len(units) + 1) + unit)

    return np.concatenate([codes(side) for side in sides])


def _numbered(cells: Integers, most: int) -> Integers:
    """A key for each of sorted cells, which also counts the repeats of one."""
    return cells * most + np.arange(len(cells)) - np.searchsorted(cells, cells)
