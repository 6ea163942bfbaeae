"""Reading again: what a result's inputs give now, and how that differs from what it read."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from kg.series import versions
from kg.series.curves import TIMED, Form
from kg.series.differences import Differences, differences
from kg.series.spans import ALL_TIME, Span, hull, joined, touching, within, without
from kg.series.values import Source, Values, together
from kg.series.versions import Version
from kg.store import reads, reruns, stated
from kg.store.causes import Cause, Check
from kg.store.connection import Transaction
from kg.store.reads import Of, Read
from kg.store.stated import Own

_DECLARED = (Of.DECLARED, Of.RUN)


class Rereading:
    """All that some reads would give now, fetched together."""

    def __init__(self, tx: Transaction, wanted: Sequence[Read], as_of: int) -> None:
        self.tx, self.as_of = tx, as_of
        self.windows: dict[str, list[Span]] = defaultdict(list)
        for read in wanted:
            if read.of in (Of.TIMELINE, Of.SERIES):
                self.windows[read.place].append(read.window)
        self.timelines = stated.on_timelines(tx, self.windows, as_of)
        self._in_force: dict[str, Values] = {}
        self.entries = self._entries([read for read in wanted if read.of is Of.ENTRY])
        self.owns = stated.own(tx, {r.input for r in wanted if r.of in _DECLARED}, as_of)
        self.members = stated.with_parts(tx, self.owns, as_of)
        based = {read.input for read in wanted if read.basis and read.input in self.owns}
        self.bases = reads.basis_of(
            tx, {each.version.source.uid for uid in based for each in self.members[uid]}
        )
        self.reruns = reruns.replaced(tx, {r.input for r in wanted if r.of is Of.RUN}, as_of)

    def _entries(self, wanted: list[Read]) -> dict[str, list[Own]]:
        """Each series, and its namesakes in other revisions of its document."""
        rows = dict(
            self.tx.lists(
                """
                RETURN [row[0], [row[0]] + COLLECT {
                  MATCH (d:MarketDocument {documentKey: row[1]}) WHERE d.revisionRank IS NOT NULL
                    AND NOT (d)<-[:IN_DOCUMENT]-({uid: row[0]})
                  MATCH (d)<-[:IN_DOCUMENT]-(s:TimeSeries)
                  WHERE coalesce(s.mRID, '') = coalesce(row[2], '') RETURN s.uid }]
                """,
                {(read.input, read.place, read.mrid) for read in wanted},
            )
        )
        owns = stated.own(self.tx, {uid for uids in rows.values() for uid in uids}, self.as_of)
        return {
            uid: [owns[u] for u in uids if u in owns and owns[u].exists]
            for uid, uids in rows.items()
        }

    def versions(self, read: Read) -> list[Version]:
        """Those that a read would look at."""
        if read.of in (Of.TIMELINE, Of.SERIES):
            return self.timelines[read.place]
        owns = self.entries[read.input] if read.of is Of.ENTRY else self.members.get(read.input, [])
        return [own.version for own in owns]

    def _standing(self, read: Read) -> list[Version]:
        found = [version for version in self.versions(read) if not version.hidden_at(self.as_of)]
        if read.of is Of.ENTRY:
            return [v for v in found if v.source.series == read.input] or found
        is_hidden = found[:1] != self.versions(read)[:1]
        return [] if is_hidden else self.versions(read)

    def values(self, read: Read) -> Values:
        if read.of not in (Of.TIMELINE, Of.SERIES):
            found = versions.stated(self._standing(read), Form.BLOCKS, read.window)
        elif (found := self._in_force.get(read.place)) is None:  # type: ignore[assignment]
            span = hull(self.windows[read.place])
            found = stated.timeline_values(self.versions(read), Form.BLOCKS, span, self.as_of)
            self._in_force[read.place] = found
        found = found[(found.start < read.window[1]) & (found.end > read.window[0])]
        found = found.within([read.window])
        chosen = reads.of_kind(found, read.field, read.resolution)
        # What fills an empty window is news, even if it has another field or step than was asked.
        if len(read.values) or len(chosen) or read.inner or read.of is Of.ENTRY:
            return chosen
        return chosen if read.of is Of.SERIES and self._is_unrevised(read) else found

    def compare(self, result: Check, read: Read) -> None:
        if read.of is Of.PART:
            result.rests_on[read.input].append(ALL_TIME)
            return
        if read.of is Of.RUN:
            result.causes += self._of_run(result, read)
            result.rests_on[read.input].append(ALL_TIME)
            return
        now, me = self.values(read), result.own.version
        if read.of is Of.SERIES and (added := self._added_by_revision(read)):
            now = together([now, *added])
        # What a job wrote to the Timeline that it read does not count against it.
        ours = [
            v
            for v in self.versions(read)
            if v.source.series == me.source.series or (me.job and v.job == me.job)
        ]
        written: list[Span] = []
        if ours and read.of is Of.DECLARED:  # it read itself, or a whole that it is a part of
            if read.input == me.source.series:
                return
            read, now = replace(read, values=_not_of(read.values, me)), _not_of(now, me)
        elif ours:
            own = (without(v.covered(), v.hidden_at(self.as_of)) for v in ours)
            is_over = any(v.source.series == me.source.series for v in ours)
            written = joined(chain(*own, result.holds if is_over else ()))
            self._compare_beneath(result, read, within(written, [read.window]))
            read, now = replace(read, values=read.values.without(written)), now.without(written)
        result.causes += self.causes(read, now)
        if read.as_of is not None:
            return
        if read.of in (Of.TIMELINE, Of.SERIES):
            for version in self.versions(read):
                spans = without(within([version.span], [read.window]), written)
                spans = without(spans, version.hidden_at(self.as_of))
                if spans and version not in ours:
                    result.rests_on[version.source.series] += spans
                if version.job and version.source.series in read.suppliers:  # it may live on
                    result.rests_on[version.source.series].append(read.window)
        else:
            for version in self._standing(read)[: 1 if read.of is Of.DECLARED else None]:
                result.rests_on[version.source.series].append(read.window)

    def _compare_beneath(self, result: Check, read: Read, spans: list[Span]) -> None:
        """Where a job wrote over what it read, that is compared as it stood just before."""
        if not spans or read.of is Of.ENTRY:
            return
        then = min(self.as_of, result.own.version.known - 1)
        below = {
            replace(version): left
            for version in self.versions(read)
            if version.known <= then
            and (left := without(within([version.span], spans), version.hidden_at(then)))
        }
        if read.since <= then:
            stated.fill(self.tx, ((version, hull(spans)) for version in below))
            found = stated.timeline_values(list(below), Form.BLOCKS, hull(spans), then)
            found = reads.of_kind(found.within(spans), read.field, read.resolution)
            result.causes += self.causes(replace(read, values=read.values.within(spans)), found)
        if read.as_of is None:
            for version, left in below.items():
                result.rests_on[version.source.series] += left
            for uid in read.suppliers if read.since > then else ():  # known at the same instant
                result.rests_on[uid] += spans

    def _added_by_revision(self, read: Read) -> list[Values]:
        """What the revision of a series has before its start or after its end."""
        if self._is_unrevised(read):
            return []
        beyond = without([read.asked or read.window], [read.window])
        longer = [
            version.source.series
            for version in self.versions(read)
            if version.mrid == read.mrid and within([version.span], beyond)
        ]
        if not longer:
            return []
        owns = stated.own(self.tx, [read.input, *longer], self.as_of)
        key = owns[read.input].document_key if read.input in owns else None
        revisions = [own.version for own in owns.values() if key and own.document_key == key]
        found = versions.in_force(revisions, Form.BLOCKS, hull(beyond), self.as_of)
        return [reads.of_kind(found.within(beyond), read.field, read.resolution)]

    def causes(self, read: Read, now: Values) -> Iterator[Cause]:
        named = Source(read.input, None, None, None, read.caption)
        if read.of is Of.DECLARED:
            named = named._replace(version=next(iter(read.suppliers), None))
        if read.of in (Of.ENTRY, Of.DECLARED) and not len(read.values):
            if not self._standing(read):
                yield Cause(named, *self._how_it_ended(read, named, [ALL_TIME]), [read.window])
                return
            standing = [version.source.uid for version in self._standing(read)]
            if not {d for uid in standing for d in self.bases.get(uid, ())} >= set(read.basis):
                yield Cause(named, "reworked", standing[:1], [read.window])
        for input, changes in self._differences(read, now):
            before, after = changes.before, changes.after
            origins = np.append(before.source, -1)[changes.old]
            for index in np.unique(origins).tolist():
                own = changes[origins == index]
                spans = [s if s[0] >= TIMED[0] else ALL_TIME for s in own.spans()]
                by = [source.uid for source in after[own.new[own.new >= 0]].present_sources()]
                origin = before.sources[index] if index >= 0 else named
                status = "replaced" if index >= 0 else "added to"
                if not by:
                    status, by = self._how_it_ended(read, origin, joined(spans))
                yield Cause(origin, status, sorted(by), joined(spans), own, input)

    def _differences(
        self, read: Read, now: Values
    ) -> Iterator[tuple[tuple[str, str], Differences]]:
        """Each part of a whole is compared with itself."""
        pairs = [((read.input, read.caption), read.values, now)]
        if read.of is Of.DECLARED:
            names = {
                s.series: s.caption for side in (read.values, now) for s in side.present_sources()
            }
            pairs = [
                (name, read.values.of_series(name[0]), now.of_series(name[0]))
                for name in names.items()
            ]
        for input, before, after in pairs:
            found = differences(before, after)
            fills = found.was_gap
            if read.of is Of.SERIES:  # what showed through the series' gaps all along is no news
                sources = {source.document or source.series for source in before.sources}
                is_own = np.array(
                    [(s.document or s.series) in sources for s in after.sources], bool
                )
                is_old = is_own[after.source] | (
                    (after.known < read.since) & self._is_unrevised(read)
                )
                fills = fills & ~np.append(is_old, False)[found.new]
            if len(found := found[(found.old >= 0) | fills]):
                yield input, found

    def _is_unrevised(self, read: Read) -> bool:
        return any(v.source.series == read.input and not v.fate for v in self.versions(read))

    def _how_it_ended(self, read: Read, origin: Source, spans: list[Span]) -> tuple[str, list[str]]:
        """For numbers that nothing has taken the place of."""
        known = [version for version in self.versions(read) if version.known <= self.as_of]
        own = next((v for v in known if v.source.series == origin.series), None)
        if own and (fate := own.fate_at(self.as_of)):
            return "cancelled" if own.is_cancelled_by(fate) else "replaced", [fate.document]
        if own and own.cancelled:
            return "cancelled", []
        if own and read.of is Of.DECLARED:
            return "replaced", [own.source.uid]
        near = [v for v in known if v is not own and within([v.span], spans)]
        ended = [
            (fate.document if fate else v.statement)
            for v in near
            if ((fate := v.fate_at(self.as_of)) and v.is_cancelled_by(fate)) or v.cancelled
        ]
        if own and ended:
            return "cancelled", sorted(set(ended))
        later = [v.source.uid for v in near if own and v.hidden_at(self.as_of) != [v.span]]
        return ("replaced", later[:3]) if own else ("gone", [])

    def _of_run(self, result: Check, read: Read) -> Iterator[Cause]:
        run, named = self.owns.get(read.input), Source(read.input, None, None, None, read.caption)
        if run is None or not run.exists:
            if run is None or run.version.known <= self.as_of:
                yield Cause(named, "gone", [], [ALL_TIME])
            return
        if not set(self.bases.get(run.version.source.uid, ())) >= set(read.basis):
            yield Cause(named, "reworked", [], [ALL_TIME])
        # A market's own versions replace each other on their Timelines, value by value.
        later = [r.uid for r in self.reruns.get(read.input, ()) if read.type or not r.inferred]
        if not later:
            return
        changes = self._against_rerun(result.own, read.input, later[-1])
        if changes is None:
            yield Cause(named, "rerun", later[-1:], [ALL_TIME])
        elif len(changes):
            source = result.own.version.source
            input = source.series, source.caption
            yield Cause(named, "rerun", later[-1:], changes.spans(), changes, input)

    def _against_rerun(self, own: Own, run: str, rerun: str) -> Differences | None:
        """How a run's result differs from the rerun's, if each has just one for its product."""
        if not own.has_values:
            return None
        (old, new) = self.tx.lists(
            """
            MATCH (own:KgNode {uid: $own})
            RETURN COLLECT {
              MATCH (:KgNode {uid: row})<-[:RESULT_OF]-(s) WHERE (s)-[:HAS_PERIOD]->()
                AND COLLECT { MATCH (s)-[:FOR_PRODUCT|ON_TIMELINE]->(p) RETURN p ORDER BY p.uid }
                  = COLLECT { MATCH (own)-[:FOR_PRODUCT|ON_TIMELINE]->(p) RETURN p ORDER BY p.uid }
              RETURN DISTINCT s.uid LIMIT 2 }
            """,
            [run, rerun],
            own=own.version.source.series,
        )
        if len(old) != 1 or len(new) != 1 or old == new:
            return None
        other = stated.own(self.tx, new, self.as_of)[new[0]]
        before, after = (versions.stated([each.version], Form.BLOCKS) for each in (own, other))
        found = differences(before, after)
        is_own = touching(found.start, found.end, own.version.covered())
        return found[(found.old >= 0) | is_own] if other.exists else None


def _not_of(values: Values, version: Version) -> Values:
    others = [source.series != version.source.series for source in values.sources]
    return values[np.array(others, dtype=bool)[values.source]]
