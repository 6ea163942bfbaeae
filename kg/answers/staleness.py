"""Results for which reading again would give something else."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime, tzinfo
from graphlib import CycleError, TopologicalSorter
from typing import TypedDict

from kg.answers import facts
from kg.answers.facts import Described
from kg.series.curves import TIMED
from kg.series.spans import ALL_TIME, NOW, Span, joined, moment_or_none, touching
from kg.series.times import END
from kg.store import checks, marks
from kg.store.causes import Cause, Check
from kg.store.connection import Transaction

_AT_ONCE = 1000


class Interval(TypedDict):
    start: datetime | None
    end: datetime | None


class InputChange(TypedDict):
    input: str
    start: datetime | None
    end: datetime | None
    field: str
    old: float | None
    new: float | None
    unit: str | None
    inputUid: str


class StaleRow(Described):
    cause: str
    chain: list[Described]
    timeline: str
    intervals: list[Interval]
    changes: list[InputChange]
    job: str | None


def intervals(spans: Iterable[Span], zone: tzinfo | None = None) -> list[Interval]:
    """A result with no values is stale as a whole, and so has none."""

    def local(instant: int) -> datetime | None:
        time = moment_or_none(instant)
        return time.astimezone(zone) if time and zone else time

    return [Interval(start=local(s), end=local(e)) for s, e in spans if (s, e) != ALL_TIME]


class Findings:
    """Which of some results are stale, where, and through which others."""

    def __init__(self, tx: Transaction, results: Iterable[str], as_of: int) -> None:
        self.tx = tx
        self.checks: dict[str, Check] = {}
        asked: set[str] = set()
        pending = set(results)
        while pending:
            asked |= (batch := set(sorted(pending)[:_AT_ONCE]))
            found = checks.check(tx, batch, as_of)
            self.checks |= found
            inputs = {uid for check in found.values() for uid in check.rests_on} - asked - pending
            query = "MATCH (n:KgNode {uid: row}) WHERE n:Stale RETURN row"
            pending = pending - batch | set(tx.lists(query, inputs) if as_of == NOW else inputs)
        self.spans = self._spread()
        self.via = {uid: list(self.checks[uid].passed_on(self.spans)) for uid in self.spans}
        self.next = self._shortest_ways()

    def _spread(self) -> dict[str, list[Span]]:
        users = defaultdict(list)
        for uid, check in self.checks.items():
            for input in check.rests_on:
                users[input].append(uid)
        spans: dict[str, list[Span]] = {}
        queue = dict.fromkeys(uid for uid, check in self.checks.items() if check.causes)
        while queue:
            del queue[uid := next(iter(queue))]
            if (now := self.checks[uid].stale_spans(spans)) != spans.get(uid, []):
                spans[uid] = now
                queue |= dict.fromkeys(users[uid])
        return spans

    def _shortest_ways(self) -> dict[str, str | None]:
        """For each, the next result towards one that has a cause of its own."""
        users = defaultdict(list)
        for uid in sorted(self.via):
            for input in self.via[uid]:
                users[input].append(uid)
        found: dict[str, str | None] = {
            u: None for u in sorted(self.spans) if self.checks[u].own_causes()
        }
        queue = deque(found)
        while queue:
            for user in users[uid := queue.popleft()]:
                if user not in found:
                    found[user] = uid
                    queue.append(user)
        return found

    def chain(self, uid: str) -> tuple[list[str], Cause]:
        """From a result to the one that has the cause, by the versions that are meant."""
        results = [uid]
        while following := self.next[results[-1]]:
            results.append(following)
        chain = [self.checks[each].own.version.source.uid for each in results]
        return chain, self.checks[results[-1]].own_causes()[0]

    def objects(self, uids: Iterable[str]) -> dict[str, Described]:
        """All that the chains and causes of these results name."""
        named: set[str] = set()
        for chain, cause in map(self.chain, uids):
            named.update(chain, cause.by[:3], [cause.origin.uid])
        return facts.described(self.tx, named)

    def in_order(self) -> list[str]:
        """Each after those that it rests on, so that they can be worked out again one by one."""
        sorter, ordered = TopologicalSorter(self.via), []

        def key(uid: str) -> tuple[str, Span, str]:
            return self.checks[uid].own.version.source.caption, self.spans[uid][0], uid

        with suppress(CycleError):  # what lies in a cycle, or behind one, comes last
            sorter.prepare()
        while level := sorter.get_ready():
            ordered += sorted(level, key=key)
            sorter.done(*level)
        return ordered + sorted(self.spans.keys() - set(ordered), key=key)


def stale(tx: Transaction, as_of: int) -> list[StaleRow]:
    findings = Findings(tx, marks.stale_now(tx) if as_of == NOW else _all_results(tx), as_of)
    uids = [uid for uid in findings.in_order() if not findings.checks[uid].own.is_run]
    objects, rows = findings.objects(uids), []
    for uid in uids:
        chain, cause = findings.chain(uid)
        result, check = objects[chain[0]], findings.checks[uid]
        rows.append(
            StaleRow(
                **result,
                cause=in_words(cause, objects),
                chain=[*(objects[link] for link in chain), _origin(cause, objects)],
                timeline=result["caption"],
                intervals=intervals(findings.spans[uid]),
                changes=sorted(
                    _changes(check), key=lambda c: (c["input"], c["start"] or END, c["field"])
                ),
                job=result["details"].get("job"),
            )
        )
    return rows


def _all_results(tx: Transaction) -> list[str]:
    return tx.column(
        """
        CALL () {
          MATCH (:Read)<-[:HAS_READ]-(holder)
          RETURN coalesce(head([(holder)-[:VERSION_OF]->(object) | object]), holder) AS n
          UNION MATCH (run:MarketRun:KgNode) WHERE run:Replaced OR (run)-[:CURRENT_VERSION]->()
          MATCH (run)<-[:RESULT_OF]-(n) RETURN n
        }
        RETURN n.uid
        """
    )


def _changes(check: Check) -> Iterator[InputChange]:
    seen = set()
    for cause in check.own_causes():
        if (changes := cause.changes) is None or cause.input is None:
            continue
        if check.own.stepwise and cause.status != "rerun":
            changes = changes[touching(changes.start, changes.end, joined(check.reached_by(cause)))]
        for change in changes:
            if (cause.input, change) not in seen:  # two reads may overlap
                seen.add((cause.input, change))
                start, end = (moment_or_none(t) if t >= TIMED[0] else None for t in change[:2])
                yield InputChange(
                    input=cause.input[1],
                    start=start,
                    end=end,
                    field=change.kind.field,
                    old=change.old,
                    new=change.new,
                    unit=change.kind.unit or None,
                    inputUid=cause.input[0],
                )


def _origin(cause: Cause, objects: Mapping[str, Described]) -> Described:
    return objects.get(cause.origin.uid) or facts.absent(cause.origin)


def in_words(cause: Cause, objects: Mapping[str, Described]) -> str:
    origin = _origin(cause, objects)
    by = " and ".join(facts.mention(objects[uid], origin) for uid in cause.by[:3] if uid in objects)
    what = facts.mention(origin)
    if cause.status == "gone":
        return f"{what} is no longer there"
    if cause.status == "reworked":
        return f"{what} was worked out again from other numbers"
    if cause.status == "added to":
        return f"{what} has gained values, from {by}"
    verb = "replaced" if cause.status == "rerun" else cause.status
    return f"{what} was {verb}" + (f" by {by}" if by else "")
