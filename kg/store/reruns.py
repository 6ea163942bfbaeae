"""The runs of a planned market: which replaces which, and which is the official one."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from kg.series.spans import ALWAYS, NEVER
from kg.store import supersedes
from kg.store.connection import Transaction, in_micros
from kg.store.write import Write

_RULE = "approved-rerun"

RUN_KNOWN = f"""CASE WHEN run.inferredBy IS NULL
  THEN {in_micros("coalesce(run.knownAt, run.marketApprovalTime)")}
  ELSE head(COLLECT {{
    MATCH (run)-[:RESULT_OF|USED]-(s) WITH coalesce(head([(s)-[:IN_DOCUMENT]->(d) | d]), s) AS d
    RETURN min({in_micros("d.knownAt")}) }}) END"""
"""A Cypher expression for when `run` became known. An inferred one did with its first series."""
_STANDS = "coalesce(run.marketApprovedStatus, true) <> false"


class Run(NamedTuple):
    uid: str
    approved: bool
    approval: int | None
    start: int | None
    is_replaced: bool
    replaces_any: bool
    inferred: bool
    precedence: float | None
    """The rank of the version that a market gave it."""

    def replaces(self, other: "Run") -> bool:
        """By their versions, or else their times. A stated `Supersedes` needs neither."""
        if self.precedence is not None and other.precedence is not None:
            return self.precedence > other.precedence
        own, others = (self.approval, other.approval)
        if others is None:
            own, others = self.start, other.start
        return self.approved and own is not None and others is not None and others < own

    def order(self) -> tuple[int, float, bool, int, str]:
        """By time of approval, with those that have none last."""
        times = [NEVER if time is None else time for time in (self.approval, self.start)]
        return times[0], self.precedence or 0.0, not self.is_replaced, times[1], self.uid


class Rerun(NamedTuple):
    uid: str
    inferred: bool


def runs_around(tx: Transaction, uids: Iterable[str]) -> list[list[Run]]:
    """The runs of each planned market around these runs or planned markets, in order."""
    groups = tx.lists(
        f"""
        MATCH (n:KgNode {{uid: row}}) WHERE n:MarketRun OR n:PlannedMarket
        OPTIONAL MATCH (n)-[:PLANNED_AS]->(planned)
        WITH DISTINCT coalesce(planned, n) AS planned
        MATCH (planned)<-[:PLANNED_AS*0..1]-(run:MarketRun)
        WITH planned, collect([run.uid, coalesce(run.marketApprovedStatus = true, false),
          {in_micros("run.marketApprovalTime")}, {in_micros("run.marketStartTime")},
          EXISTS {{ (later)-[:SUPERSEDES*]->(run) WHERE later <> run
                    AND {_STANDS.replace("run.", "later.")} }},
          EXISTS {{ (run)-[:SUPERSEDES]->() }}, run.inferredBy IS NOT NULL, run.precedence]) AS runs
        RETURN runs
        """,
        uids,
    )
    return [sorted((Run(*run) for run in group), key=Run.order) for group in groups]


def update(tx: Write, uids: Iterable[str]) -> list[str]:
    """Follow up on runs, or planned markets, that have changed. Returns those ever replaced."""
    successors = {
        run.uid: next((later.uid for later in runs if later.replaces(run)), None)
        for runs in runs_around(tx, uids)
        for run in runs
    }
    supersedes.relink(tx, successors, _RULE)
    earlier = "MATCH (:KgNode {uid: row})-[:SUPERSEDES*0..]->(run) RETURN DISTINCT run.uid"
    marks = [
        [run.uid, run.is_replaced, run is official(runs) or None]
        for runs in runs_around(tx, list(tx.lists(earlier, successors)))
        for run in runs
    ]
    changed = tx.lists(
        """
        MATCH (run:KgNode {uid: row[0]}) WITH run, row, run:Replaced AS was
        SET run.isOfficial = row[2] REMOVE run:Replaced
        FOREACH (_ IN CASE WHEN row[1] THEN [1] END | SET run:Replaced)
        WITH row, was WHERE was OR row[1] RETURN row[0]
        """,
        marks,
    )
    affected = list(changed)
    for uid in affected:
        tx.disturb(uid)
    return affected


def official(runs: Sequence[Run]) -> Run | None:
    """A market's own versions come with no approval, so the last of those counts too."""
    standing = (run for run in reversed(runs) if not run.is_replaced)
    return next((r for r in standing if r.approved or (r.inferred and r.replaces_any)), None)


def replaced(tx: Transaction, uids: Iterable[str], as_of: int) -> dict[str, list[Rerun]]:
    """For the runs that had been replaced by some time, the reruns, with the last one last."""
    rows = tx.lists(
        f"""
        MATCH (old:KgNode {{uid: row}}) WHERE old:Replaced
        MATCH (run)-[:SUPERSEDES*]->(old) WITH DISTINCT old, run WHERE run <> old AND {_STANDS}
        WITH old, run, coalesce({RUN_KNOWN}, $always) AS known WHERE known <= $asOf
        WITH old, run ORDER BY NOT run:Replaced, known, run.uid
        WITH old, collect([run.uid, run.inferredBy IS NOT NULL]) AS reruns RETURN [old.uid, reruns]
        """,
        uids,
        asOf=as_of,
        always=ALWAYS,
    )
    return {uid: [Rerun(*each) for each in reruns] for uid, reruns in rows}
