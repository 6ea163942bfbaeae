"""One execution of a user's code."""

import logging
from collections.abc import Collection
from dataclasses import replace
from datetime import UTC, datetime
from types import TracebackType
from typing import TYPE_CHECKING, Self

import numpy as np

from kg import model
from kg.answers import arguments, columns, timelines, values
from kg.answers.arguments import Length, Ref, Time, Zone
from kg.errors import InputError, NotFoundError, UsageError
from kg.model.properties import Key
from kg.readers import graph
from kg.readers.records import Properties, present
from kg.series import frames, versions
from kg.series.curves import Form
from kg.series.differences import ANY_FIELD
from kg.series.spans import NOW, Span, micros, moment, overlap
from kg.series.values import Kind, Values
from kg.store import jobs, lookup, reads, stated
from kg.store.connection import Transaction
from kg.store.jobs import Output
from kg.store.reads import Read
from kg.store.store import Store
from kg.store.subject import subject_of

if TYPE_CHECKING:
    import pandas


class Job:
    """What `KnowledgeBase.job` gives. All its writes are stored together when its block ends."""

    def __init__(
        self,
        store: Store,
        name: str,
        code: Properties,
        as_of: Time,
        known_at: Time,
        run: Ref | None,
    ) -> None:
        self.name = _name(name)
        self.uid: str | None = None
        """Of its node, once it is stored."""
        self._store, self._code = store, code
        self._as_of, self._known_at = arguments.as_of_instant(as_of), arguments.instant_of(known_at)
        self._run = run and store.read(
            lambda tx: subject_of(tx, arguments.ref_text(run), ["MarketRun"]).uid
        )
        self._started: datetime | None = None
        self._is_open = False
        self._reads: list[Read] = []
        self._outputs: list[Output] = []
        self._zones: list[str] = []

    def __enter__(self) -> Self:
        if self._started:
            raise UsageError("a job runs once; call `job` again for the next execution")
        self._started, self._is_open = datetime.now(UTC), True
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self._is_open = False
        if kind is not None or not self._outputs:
            return
        as_of = None if self._as_of == NOW else moment(self._as_of)
        about = {"name": self.name, "caption": self.name, "startedAt": self._started, "asOf": as_of}
        known_at = None if self._known_at is None else moment(self._known_at)
        self.uid = self._store.write(
            lambda tx: jobs.store(
                tx, present(about | self._code), self._outputs, known_at, self._run or None
            )
        )

    def read(
        self,
        ref: Ref,
        *,
        from_: Time = None,
        to: Time = None,
        tz: Zone = None,
        field: str | None = None,
        resolution: Length = None,
    ) -> "pandas.Series":
        """The values in force, indexed by their start, with NaN for a gap.

        `tz` is the zone of the index, and of times that state none. Where several fields or
        resolutions overlap, `field` and `resolution` say which is meant.
        """
        self._check_open()
        zone, text = arguments.zone_of(tz), arguments.ref_text(ref)
        window, step = arguments.window_of(from_, to, zone), arguments.resolution_of(resolution)
        self._check_unwritten({model.Timeline.uid_for(text)}, window)
        own, found, kind = self._store.read(lambda tx: self._fetch(tx, text, window, field, step))
        try:
            series = frames.as_series(found, window, zone, kind)
        except ValueError as error:
            raise UsageError(str(error)) from None
        kinds = found.present_kinds() or ([kind] if kind else [])
        series.name = own[0].caption
        series.attrs["unit"] = max((each.unit for each in kinds), default="") or None
        self._reads += (
            read for read in own if not any(_is_same(read, each) for each in self._reads)
        )
        self._zones += [str(zone)] * bool(zone) + [each.zone for each in kinds if each.zone]
        return series

    def _check_unwritten(self, uids: Collection[str], window: Span) -> None:
        for output in self._outputs:
            if model.Timeline.uid_for(output.name) in uids and overlap(_span(output), window):
                raise UsageError(
                    f"this job has written {output.name!r}, which is stored only when it ends; "
                    "go on with the Series that you wrote"
                )

    def _fetch(
        self, tx: Transaction, ref: str, window: Span, field: str | None, resolution: str | None
    ) -> tuple[list[Read], Values, Kind | None]:
        as_of, kind = self._as_of, None
        subject = subject_of(tx, ref, ["Timeline", "TimeSeries"], past=as_of != NOW)
        uid, name = subject.uid, subject.object["caption"]
        question = values.Question(window, as_of, most=columns.MOST_STEPS)
        if subject.is_a(model.Timeline):
            if self._outputs:
                self._check_unwritten(lookup.same_as(tx, uid), window)
            found = stated.on_timelines(tx, {uid: [window]}, as_of)[uid]
            tx.notices, notices = [], tx.notices  # a backtest need not hear of what it leaves out
            every = values.in_force(tx, found, question)
            tx.notices = notices + [each for each in tx.notices if each[0] > logging.INFO]
            own = [reads.of_timeline("DERIVED_FROM", uid, name, found, window, as_of)]
        else:
            owns = stated.own(tx, [uid], as_of, window)
            if not owns[uid].exists:
                raise NotFoundError(f"{name} was not known at the time as of which this job reads")
            members = stated.with_parts(tx, owns, as_of)[uid]
            every = versions.stated((each.version for each in members), Form.STEPS, question.timed)
            own = list(reads.of_series("DERIVED_FROM", members, owns[uid], window))
        chosen = _one_column(name, every, field, resolution)
        if not len(chosen) and subject.is_a(model.Timeline):
            outline = timelines.outlines(tx, [uid]).get(uid)
            kinds = outline.kinds if outline else []
            kind = next((each for each in kinds if field in (None, each.field)), None)
            kind = kind and kind._replace(resolution=resolution or kind.resolution)
        # A step that the window only touches was read whole.
        if len(chosen) and (chosen.start.min() < window[0] or chosen.end.max() > window[1]):
            wider = min(int(chosen.start.min()), window[0]), max(int(chosen.end.max()), window[1])
            return self._fetch(tx, uid, wider, field, resolution)
        narrowed = []
        for read in own:
            read = replace(
                read, field=field, resolution=resolution, as_of=None if as_of == NOW else as_of
            )
            if field or resolution:
                read = reads.with_values(read, reads.of_kind(read.values, field, resolution))
            narrowed.append(read)
        return narrowed, chosen, kind

    def write(
        self,
        name: str,
        values: "pandas.Series",
        *,
        unit: str | None = None,
        resolution: Length = None,
        stepwise: bool = False,
    ) -> None:
        """Add a version to the Timeline of that name, derived from all that was read so far.

        The index has the start of each step, with a time zone, and NaN is "no value". With
        `stepwise`, each step depends only on the input values that overlap it.
        """
        self._check_open()
        name = _name(name)
        try:
            steps = frames.steps_of(values, arguments.resolution_of(resolution), self._zones)
        except ValueError as error:
            raise InputError(f"{name}: {error}") from None
        if not isinstance(unit, str | None):
            raise UsageError(f"the unit has to be text, not {unit!r}")
        has_value = ~np.isnan(steps.values)
        column = graph.Column(steps.positions[has_value], steps.values[has_value], unit or "")
        period = graph.period_properties(*steps[:3], steps.positions, {ANY_FIELD: column}, None)
        period["timeZone"] = steps.zone
        if not has_value.all():
            period["blanks"] = steps.positions[~has_value]
        output = Output(name, period, bool(stepwise), list(self._reads), resolution is None)
        if any(each.name == name and overlap(_span(each), _span(output)) for each in self._outputs):
            raise UsageError(f"this job has written some of these steps of {name!r} already")
        self._outputs.append(output)

    def _check_open(self) -> None:
        if not self._is_open:
            raise UsageError("a job reads and writes inside its block: `with kb.job(name) as job:`")


def _name(name: str) -> str:
    try:
        if not Key().check(name).strip():
            raise ValueError("it is empty")
    except ValueError as error:
        raise UsageError(f"a name has to be text: {error}") from None
    return name.strip()


def _span(output: Output) -> Span:
    return micros(output.period["start"]), micros(output.period["end"])


def _is_same(one: Read, other: Read) -> bool:
    named = [(r.input, r.window, r.field, r.resolution, r.suppliers) for r in (one, other)]
    return named[0] == named[1]


def _one_column(name: str, found: Values, field: str | None, resolution: str | None) -> Values:
    """kg does not guess which of several numbers for one time is meant."""

    def listed(values: Values, part: str) -> list[str]:
        return sorted({getattr(kind, part) or "" for kind in values.present_kinds()} - {""})

    chosen = reads.of_kind(found, field, resolution)
    if len(found) and not len(chosen):
        has = ", ".join(sorted({f"{k.field} at {k.resolution}" for k in found.present_kinds()}))
        raise UsageError(f"{name} has no such values in that window; it has {has}")
    if len(fields := listed(chosen, "field")) > 1:
        raise UsageError(f"{name} has the fields {', '.join(fields)}; say which with field=")
    if len(units := listed(chosen, "unit")) > 1:
        raise UsageError(f"{name} is in {' and in '.join(units)}; read each part by itself")
    if columns.overlaps(chosen):
        if len(steps := listed(chosen, "resolution")) > 1:
            raise UsageError(
                f"{name} has values at {' and '.join(steps)}; say which with resolution="
            )
        raise UsageError(
            f"{name} has several numbers for one step; read each of its parts by itself"
        )
    return chosen
