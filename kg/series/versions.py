"""A version: what one series stated, when that became known, and where it has been replaced."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kg.series import lines, regular
from kg.series.curves import Curve, Entries, Form
from kg.series.spans import ALL_TIME, Integers, Span, joined, joined_arrays, ranges
from kg.series.values import NO_VALUES, Kind, Source, Values, together


class Hidden(NamedTuple):
    """An interval in which a version's values do not hold, and the time for which that is so."""

    start: int
    end: int
    since: int
    until: int


class Fate(NamedTuple):
    """The revision that stands in a document's place, from when it is known."""

    known: int
    document: str
    rank: float
    cancelled: bool
    voids: Sequence[str] = ()
    """The mRIDs of the series that it cancels one by one."""


@dataclass(eq=False)
class Version:
    source: Source
    known: int
    span: Span = ALL_TIME
    curves: list[Curve] = field(default_factory=list)
    hidden: list[Hidden] = field(default_factory=list)
    mrid: str | None = None
    timeline: str | None = None
    precedence: float = 0.0
    rank: float = 0.0
    """The revision of its document; with no document, when it was written."""
    cancelled: bool = False
    """It says "no value" for its whole span."""
    fate: Sequence[Fate] = ()
    job: str | None = None

    @property
    def statement(self) -> str:
        """The uid of its document, or else its own."""
        return self.source.document or self.source.series

    def fate_at(self, as_of: int) -> Fate | None:
        return next((fate for fate in reversed(self.fate) if fate.known <= as_of), None)

    def is_cancelled_by(self, fate: Fate) -> bool:
        return fate.cancelled or self.mrid in fate.voids

    def hidden_at(self, as_of: int) -> list[Span]:
        return joined(each[:2] for each in self.hidden if each.since <= as_of < each.until)

    def steps(self, window: Span = ALL_TIME) -> tuple[Integers, Integers, Integers]:
        """The start, end and known time of all for which it states a number or "no value"."""
        found = [np.zeros((3, 0), dtype=np.int64)]
        for curve in (curve for curve in self.curves if curve.timed):
            for name in (None, *(name for name, _ in curve.fields())):
                start, end, _, point = curve.entries(name, Form.BLOCKS, window)
                found.append(np.stack([start, end, _known(self, curve, point)]))
        start, end, known = np.concatenate(found, axis=1)
        return start, end, known

    def covered(self, window: Span = ALL_TIME) -> list[Span]:
        return joined_arrays(*self.steps(window)[:2])


def stated(
    versions: Iterable[Version], form: Form, window: Span = ALL_TIME, *, repeats: bool = False
) -> Values:
    """All the numbers of some versions, in force or not."""
    kinds: dict[Kind, int] = {}
    sources: dict[Source, int] = {}
    columns, heads = [], []
    for version in versions:
        for curve in version.curves:
            period, source = curve.period, version.source
            if "file" in period:  # a declared series may have each period from another file
                source = source._replace(file=period["file"])
            for name, unit in curve.fields():
                kind = Kind(name, unit, period.get("resolution"), period.get("timeZone"))
                numbers = (
                    kinds.setdefault(kind, len(kinds)),
                    sources.setdefault(source, len(sources)),
                )
                columns.append((curve, name))
                heads.append((*numbers, version.known, *(period.get("lines") or (0, 0))[:2]))
    if not columns:
        return NO_VALUES
    found = regular.entries(columns, form, window) if len(columns) > 2 else None
    (start, end, value, point), position, column = found or _entries(columns, form, window, repeats)
    kind_of, source_of, known, line, line_step = np.array(heads).T.take(column, axis=1)
    line += point * line_step
    bounds = pairwise(np.searchsorted(column, np.arange(len(columns) + 1)).tolist())
    for (curve, _), head, (since, until) in zip(columns, heads, bounds, strict=True):
        if head[4] == lines.LISTED:
            line[since:until] = lines.listed(curve.period["lines"], point[since:until])
        if (times := curve.period.get("knownTimes")) is not None:
            known[since:until] = np.asarray(times, dtype=np.int64)[point[since:until]]
    return Values(
        start, end, value, kind_of, source_of, line, known, position, [*kinds], [*sources]
    )


def _entries(
    columns: Sequence[tuple[Curve, str]], form: Form, window: Span, repeats: bool
) -> tuple[Entries, Integers, Integers]:
    parts = [curve.entries(name, form, window, repeats=repeats) for curve, name in columns]
    positions = [c.positions[part.point] for (c, _), part in zip(columns, parts, strict=True)]
    column = np.arange(len(parts)).repeat([len(part.point) for part in parts])
    return (
        Entries(*map(np.concatenate, zip(*parts, strict=True))),
        np.concatenate(positions),
        column,
    )


def in_force(versions: Sequence[Version], form: Form, window: Span, as_of: int) -> Values:
    """The numbers that hold, as it was known at a time. A step that is partly replaced is cut."""
    whole, parts = [], []
    for version in versions:
        if version.curves and version.known <= as_of:
            if hidden := version.hidden_at(as_of):
                parts.append(stated([version], form, window).without(hidden).touching([window]))
            else:
                whole.append(version)
    values = together([stated(whole, form, window), *parts])
    return values if values.known.max(initial=as_of) == as_of else values[values.known <= as_of]


def known_ahead(versions: Sequence[Version], window: Span, as_of: int, lead: int) -> Values:
    """For each step, the number that was in force `lead` before it began."""
    parts = []
    for version in versions:
        values = stated([version], Form.STEPS, window)
        values = values[values.known <= np.minimum(values.start - lead, as_of)].in_order()
        hidden = np.array(version.hidden, dtype=np.int64).reshape(-1, 4)
        # Pair each hidden interval with the steps that it may touch, and see if it applies then.
        first = np.searchsorted(np.maximum.accumulate(values.end), hidden[:, 0], "right")
        counts = np.maximum(np.searchsorted(values.start, hidden[:, 1]) - first, 0)
        step, cut = ranges(first, counts), hidden.repeat(counts, axis=0)
        start, end = (
            np.maximum(cut[:, 0], values.start[step]),
            np.minimum(cut[:, 1], values.end[step]),
        )
        then = np.minimum(start - lead, as_of)
        applies = (cut[:, 2] <= then) & (then < cut[:, 3]) & (start < end)
        parts.append(values.without(joined_arrays(start[applies], end[applies])))
    return together(parts)


def of_one_field(values: Values, plain: str) -> Values:
    """Numbers with no field of their own take the only other, as where two Timelines are one."""
    named = {kind.field for kind in values.kinds} - {plain}
    if len(named) != 1:
        return values
    return replace(values, kinds=[kind._replace(field=min(named)) for kind in values.kinds])


def _known(version: Version, curve: Curve, point: Integers) -> Integers:
    if (times := curve.period.get("knownTimes")) is None:
        return np.full(len(point), version.known)
    return np.asarray(times, dtype=np.int64)[point]
