"""The values of a Timeline, a series, a document or a file."""

import logging
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, tzinfo
from itertools import combinations, groupby
from typing import Any, NamedTuple, NotRequired, TypedDict, cast

import numpy as np

from kg import model
from kg.answers import holdings
from kg.errors import TooManyStepsError
from kg.readers import limits
from kg.series import versions
from kg.series.curves import TIMED, Form
from kg.series.differences import differences
from kg.series.spans import (
    ALL_TIME,
    ALWAYS,
    NOW,
    Integers,
    Span,
    moment,
    overlap,
    touching,
    without,
)
from kg.series.times import iso
from kg.series.values import NO_VALUES, Values, together
from kg.series.versions import Version
from kg.store import stated
from kg.store.connection import Transaction
from kg.store.subject import Subject


class ValueRow(TypedDict):
    start: datetime | None
    end: datetime | None
    field: str
    value: float
    unit: str | None
    series: str
    document: str | None
    file: str | None
    position: NotRequired[int]
    line: int | None
    knownAt: datetime | None
    inForce: NotRequired[bool]
    timeline: NotRequired[str]


COLUMNS = tuple(key for key in ValueRow.__annotations__ if key in ValueRow.__required_keys__)
_EPOCH = np.array(datetime(1970, 1, 1, tzinfo=UTC), object)


class Question(NamedTuple):
    window: Span = ALL_TIME
    as_of: int = NOW
    form: Form = Form.STEPS
    lead: int | None = None
    most: int = limits.EXPANDED_STEPS

    @property
    def timed(self) -> Span:
        return max(self.window[0], TIMED[0]), self.window[1]


def values(tx: Transaction, subject: Subject, question: Question) -> Values:
    """Of a Timeline those in force, and of anything else its own."""
    window, as_of, form, lead, _ = question
    if lead is not None:
        found = holdings.every_version(tx, subject, window)
        _check_size(found, question._replace(form=Form.STEPS))
        return stated.as_one(versions.known_ahead(found, question.timed, as_of, lead), found)
    if not subject.is_a(model.Timeline):
        found, later = holdings.own_versions(tx, subject, window, as_of)
        documents = sum(later.values())
        note_left_out(tx, documents, len(later) - documents, as_of)
        _check_size(found, question)
        own = versions.stated(
            found, form, window if window == ALL_TIME else question.timed, repeats=True
        )
        return own[own.known <= as_of]
    found = stated.on_timelines(tx, {subject.uid: [window]}, as_of)[subject.uid]
    return in_force(tx, found, question)


def in_force(tx: Transaction, found: Sequence[Version], question: Question) -> Values:
    window, as_of, form, *_ = question
    later = [version.source for version in found if version.known > as_of]
    documents = {source.document for source in later if source.document}
    documents |= {fate.document for version in found for fate in version.fate if fate.known > as_of}
    note_left_out(tx, len(documents), sum(not source.document for source in later), as_of)
    for chosen, other in conflicts(tx, found, window, as_of):
        tx.notice(
            f"conflict: {chosen.source.file} and {other.source.file} were both created at "
            f"{iso(moment(other.known))} and disagree; the first counts",
            logging.WARNING,
        )
    _check_size(found, question)
    return stated.timeline_values(
        found, Form.BLOCKS if form is Form.POINTS else form, window, as_of
    )


def conflicts(
    tx: Transaction, found: Sequence[Version], window: Span, as_of: int
) -> Iterator[tuple[Version, Version]]:
    """Files that are known from one instant and disagree: the one that counts, and the other."""

    def order(version: Version) -> tuple[Any, ...]:
        return version.precedence, version.known, version.rank, version.statement

    standing = [v for v in found if v.known <= as_of and not v.fate_at(as_of) and not v.job]
    if not any(version.hidden for version in standing):
        return
    pairs = [
        (chosen, other)
        for _, tied in groupby(sorted(standing, key=order, reverse=True), lambda v: order(v)[:2])
        for chosen, other in combinations(tied, 2)
        if other.hidden and not other.cancelled and overlap(chosen.span, other.span)
        if chosen.statement != other.statement
    ]
    stated.fill(tx, ((v, window) for pair in pairs for v in pair if not v.curves))
    for chosen, other in pairs:
        changes = differences(*(versions.stated([v], Form.BLOCKS, window) for v in (other, chosen)))
        both = changes[(changes.old >= 0) & (changes.new >= 0)]
        if chosen.cancelled or (both.before.known[both.old] == both.after.known[both.new]).any():
            yield chosen, other


def every_version(
    tx: Transaction, subject: Subject, question: Question
) -> tuple[Values, list[bool]]:
    """Each number that was ever stated, oldest first for each step, and whether it is in force."""
    found = [
        v for v in holdings.every_version(tx, subject, question.window) if v.known <= question.as_of
    ]
    _check_size(found, question)
    parts, holding = [], [np.zeros(0, bool)]
    for version in found:
        own = versions.stated([version], question.form, question.timed)
        parts.append(own := own[own.known <= question.as_of])
        holding.append(
            touching(own.start, own.end, without([ALL_TIME], version.hidden_at(question.as_of)))
        )
    every = stated.as_one(together(parts), found)
    order = np.lexsort((every.known, every.fields(), every.start))
    return every[order], np.concatenate(holding)[order].tolist()


def replaced(tx: Transaction, subject: Subject, question: Question) -> Values:
    """Values that were once stated, and no longer hold."""
    if not subject.is_a(model.Timeline, model.TimeSeries):
        return NO_VALUES
    window, as_of = question.timed, question.as_of
    found = [v for v in holdings.every_version(tx, subject, window) if v.known <= as_of]
    if not subject.is_a(model.Timeline):
        found = [
            version
            for version in found
            if version.source.series == subject.uid and version.source.version
        ]
    held = stated.timeline_values(found, Form.BLOCKS, window, as_of)
    lost = []
    for version in (v for v in found if v.hidden_at(as_of) and not v.cancelled):
        own = versions.stated([version], Form.BLOCKS, window)
        lost.append(differences(own[own.known <= as_of], held.touching([version.span])).lost())
    return together(lost)


def note_left_out(tx: Transaction, documents: int, others: int, as_of: int) -> None:
    """`others` are the versions of tables, jobs and declared series."""
    if as_of != NOW:
        count = documents + others
        noun = ("version" if others else "document") + "s" * (count != 1)
        tx.notice(f"As of {iso(moment(as_of))}: {count} later {noun} left out.")


def _check_size(found: Sequence[Version], question: Question) -> None:
    if question.form is not Form.STEPS:
        return
    count = sum(
        curve.most_steps(question.window) * len(curve.period["fields"] or ())
        for version in found
        for curve in version.curves
    )
    if count > question.most:
        raise TooManyStepsError(
            f"that is about {count:,} steps, over the limit of {question.most:,}; narrow it with "
            "--from and --to, or ask for one row for each change of value with --compact"
        )


def rows(found: Values, zone: tzinfo | None, positions: bool = False) -> list[ValueRow]:
    """In the order given. This is the first time that there is an object for each number."""
    untimed = found.start < TIMED[0]
    start, end = times(
        np.where(untimed, ALWAYS, np.stack([found.start, found.end])).ravel(), zone
    ).reshape(2, -1)
    kinds = np.array([(kind.field, kind.unit or None) for kind in found.kinds], object).reshape(
        -1, 2
    )
    sources = np.array([(s.series, s.document, s.file) for s in found.sources], object).reshape(
        -1, 3
    )
    columns = (
        *(start, end, kinds[found.kind, 0], found.value, kinds[found.kind, 1]),
        *sources[found.source].T,
        *(np.where(found.line > 0, found.line, np.array(None)), times(found.known, zone)),
    )
    made = [  # spelled out, as that is twice as fast as `dict(zip(...))`
        {
            "start": start,
            "end": end,
            "field": field,
            "value": value,
            "unit": unit,
            "series": series,
            "document": document,
            "file": file,
            "line": line,
            "knownAt": known,
        }
        for start, end, field, value, unit, series, document, file, line, known in zip(
            *(column.tolist() for column in columns), strict=True
        )
    ]
    for index in np.flatnonzero(untimed | positions).tolist():
        row = made[index]
        position = int(found.position[index])
        made[index] = {**{key: row[key] for key in COLUMNS[:8]}, "position": position, **row}
    return cast(list[ValueRow], made)


def times(instants: Integers, zone: tzinfo | None) -> Any:
    """An array of datetimes, with None for "always"."""
    distinct, which = np.unique(instants, return_inverse=True)
    made = _EPOCH + np.where(distinct == ALWAYS, 0, distinct).view("m8[us]").astype(object)
    made[distinct == ALWAYS] = None
    if zone:
        made[:] = [time and time.astimezone(zone) for time in made]
    return made[which]


def in_order(found: Values) -> Values:
    """By start, field and end, with the points that have no time last."""
    timed = found.start >= TIMED[0]
    return found.in_order() if timed.all() else together([found[timed].in_order(), found[~timed]])
