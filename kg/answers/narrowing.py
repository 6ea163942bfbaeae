"""Narrowing a walk in time: up from one number, or down from a window."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import datetime, tzinfo
from typing import TypedDict

import numpy as np

from kg.answers import values
from kg.answers.walk import Start, Step, Walk
from kg.errors import NotFoundError
from kg.series.differences import differences
from kg.series.spans import ALL_TIME, Span, joined, moment, within, without
from kg.series.times import iso
from kg.series.values import NO_VALUES, Values, together
from kg.store import checks, reads, stated
from kg.store.causes import Check
from kg.store.connection import Transaction, in_micros
from kg.store.reads import Of
from kg.store.subject import Subject

Allows = Callable[[Step], bool]
_INPUTS = ("DERIVED_FROM", "USED", "HAS_SERIES")
_HOLDING = ("ON_TIMELINE", "IN_SET", "ALSO_IN_SET")


class Number(TypedDict):
    start: datetime | None
    end: datetime | None
    field: str
    value: float
    unit: str | None
    file: str | None
    line: int | None
    cell: str | None
    corrected: bool
    """Whether another number, or none, is in force now."""
    now: float | None


def to_one_number(
    tx: Transaction, subject: Subject, root: str, at: int, as_of: int, zone: tzinfo | None
) -> tuple[dict[str, list[Number]], Allows]:
    """The numbers that the one at an instant rests on, by node, and the steps that lead to them."""
    tx.notices, notices = [], tx.notices  # the lineage says what is left out of all of it
    first = values.values(tx, subject, values.Question((at, at + 1), as_of))
    tx.notices = notices + [each for each in tx.notices if each[0] > logging.INFO]
    if not len(first):
        raise NotFoundError(f"{subject.object['caption']} has no value at {iso(moment(at))}")
    used: dict[str, Values] = defaultdict(lambda: NO_VALUES)
    inputs: dict[str, set[str]] = defaultdict(set)
    traced: dict[str, list[Span]] = defaultdict(list)

    def note(reader: str, found: Values) -> Iterator[tuple[str, list[Span]]]:
        for source in found.present_sources():
            own = found[found.source == found.sources.index(source)]
            inputs[reader].add(source.uid)
            is_new = ~np.isin(own.start, used[source.uid].start)
            known_fields = {kind.field for kind in used[source.uid].present_kinds()}
            is_new |= np.array([kind.field not in known_fields for kind in own.kinds])[own.kind]
            used[source.uid] = together([used[source.uid], own[is_new]])
            yield source.uid, own.spans()

    pending: dict[str, list[Span]] = dict(note(root, first))
    while pending := {
        u: s for u, spans in pending.items() if (s := without(joined(spans), traced[u]))
    }:
        owns = stated.own(tx, pending, as_of, None)
        held = reads.of_results(tx, owns)
        onwards: dict[str, list[Span]] = defaultdict(list)
        for uid, spans in pending.items():
            traced[uid] = joined([*traced[uid], *spans])
            window = spans if uid in owns and owns[uid].stepwise else [ALL_TIME]
            for read in held.get(uid, ()):
                for source, own in note(uid, read.values.touching(window)):
                    onwards[source] += own
                # An input with no values passes the question on to its own inputs.
                valued = {source.uid for source in read.values.sources}
                bare = (
                    [s for s in read.suppliers if s not in valued]
                    if within([read.window], window)
                    else []
                )
                for source in bare or ([read.input] if read.of is Of.PART else []):
                    inputs[uid].add(source)
                    onwards[source] += [] if len(read.values) or read.of is Of.PART else window
        pending = onwards

    named = {root, *inputs, *(uid for each in inputs.values() for uid in each)}
    query = """
        MATCH (n:KgNode {uid: row})
        RETURN [row, coalesce(head([(n)<-[:CURRENT_VERSION]-(object) | object.uid]), row)]"""
    node = dict(tx.lists(query, named))
    reached = {node[uid] for uid in named if uid in node}
    narrowed = {node[uid] for uid in (root, *traced) if uid in node}
    elsewhen = _runs_of_other_times(tx, traced)

    def allows(step: Step) -> bool:
        if (step.near, step.far) in elsewhen:
            return False
        is_narrowed = step.type in _HOLDING or (step.type in _INPUTS and not step.inferred_by)
        return (
            step.far in reached
            or not is_narrowed
            or (step.near not in narrowed and step.type in _INPUTS and step.near not in reached)
        )

    return {
        node[uid]: rows for uid, rows in _numbers(tx, used, as_of, zone).items() if uid in node
    }, allows


def _runs_of_other_times(tx: Transaction, traced: dict[str, list[Span]]) -> set[tuple[str, str]]:
    """A series of several days is a result of each day's run."""
    query = f"""
        MATCH (:KgNode {{uid: row}})-[r:RESULT_OF]->(run) WHERE r.inferredBy IS NOT NULL
          AND run.marketStartTime IS NOT NULL AND run.marketEndTime IS NOT NULL
        RETURN [row, run.uid, {in_micros("run.marketStartTime")}, {in_micros("run.marketEndTime")}]
        """
    rows = tx.lists(query, traced)
    return {(uid, run) for uid, run, start, end in rows if not within([(start, end)], traced[uid])}


def _numbers(
    tx: Transaction, used: dict[str, Values], as_of: int, zone: tzinfo | None
) -> dict[str, list[Number]]:
    owns = stated.own(tx, used, as_of)
    since = checks.corrections(tx, {uid: own for uid, own in owns.items() if own.has_values}, as_of)
    query = (
        "MATCH (s:KgNode {uid: row}) WHERE s.column IS NOT NULL RETURN [row, [s.sheet, s.column]]"
    )
    columns = dict(tx.lists(query, owns))
    found = {}
    for uid, own in owns.items():
        numbers = values.in_order(used[uid])
        changes = differences(numbers, since.get(uid, numbers).within(numbers.spans()))
        changes = changes[changes.old >= 0]
        now = {old: change.new for old, change in zip(changes.old.tolist(), changes, strict=True)}
        sheet, column = columns.get(uid, (None, None))
        found[uid] = [
            Number(
                start=row["start"],
                end=row["end"],
                field=row["field"],
                value=row["value"],
                unit=row["unit"],
                file=own.version.source.file if own.fixed else row["file"],
                line=row["line"],
                cell=f"{f'{sheet}!' if sheet else ''}{column}{row['line']}"
                if column and row["line"]
                else None,
                corrected=index in now,
                now=now.get(index, row["value"]),
            )
            for index, row in enumerate(values.rows(numbers, zone))
        ]
    return found


def to_window(
    walk: Walk, root: str, starts: list[Start], window: Span
) -> tuple[dict[str, list[Span]], Allows]:
    """The steps to what read a window of the root, and on to what read the intervals reached."""
    tx, spans = walk.tx, defaultdict(list, {root: [window]})
    allowed: set[tuple[str, str]] = set()
    frontier = [root]
    while frontier:
        steps = list(walk.onwards(frontier, starts if frontier == [root] else ()))
        uids = {step.far for step in steps}
        owns = stated.own(tx, uids, walk.as_of, None)
        held = reads.of_results(tx, owns, numbers=False)
        stated.fill(
            tx, ((own.version, ALL_TIME) for own in owns.values() if own.fixed and own.stepwise)
        )
        inputs = stated.own(tx, {step.near for step in steps}, walk.as_of, None)
        grown = set()
        for step in steps:
            near, own = spans.get(step.near) or spans[root], owns.get(step.far)
            source = inputs[step.near].version.source if step.near in inputs else None
            names = {step.near, source and source.uid}
            own_reads = [
                read
                for read in held.get(step.far, ())
                if step.type == read.type and names & {read.input, *read.suppliers}
            ]
            if own and own_reads:
                hit = within(near, joined(read.window for read in own_reads))
                reached = Check(own, holds=own.version.covered() or [own.version.span]).reached(hit)
            else:
                reached = within(near, [own.version.span if own else ALL_TIME])
            if reached:
                allowed.add((step.near, step.far))
                if without(reached, spans[step.far]):
                    spans[step.far] = joined([*spans[step.far], *reached])
                    grown.add(step.far)
        frontier = sorted(grown - {root})
    return spans, lambda step: (step.near, step.far) in allowed
