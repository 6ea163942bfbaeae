"""Whether series, documents and runs still stand, and if not, what took their place."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from kg.answers import statements
from kg.answers.in_force import ALL_TIME, Known, Span, Statement, differences, in_force, known_at
from kg.answers.statements import CANCELLED, KNOWN_AT
from kg.series.times import END
from kg.store import succession
from kg.store.connection import Row, Transaction


class Fall(NamedTuple):
    """How something ceased to stand."""

    status: str
    """`replaced` or `cancelled`."""
    by: list[str]
    """The uids of what took its place."""


def fallen_documents(
    tx: Transaction, uids: Iterable[str], as_of: datetime | None
) -> dict[str, Fall]:
    rows = tx.each(
        f"""
        MATCH (d:KgNode {{uid: row}})
        MATCH (last)-[:SUPERSEDES*0..]->(d) WITH DISTINCT d, last
        WHERE {KNOWN_AT.format("last")} <= $asOf
        WITH d, last ORDER BY (last = d), last.revisionRank DESC, {KNOWN_AT.format("last")} DESC
        WITH d, head(collect(last)) AS last
        WITH d, last, coalesce({CANCELLED.format("last")}, false) AS cancelled
        WHERE cancelled OR last <> d
        RETURN d.uid AS uid, cancelled, [uid IN [last.uid] WHERE last <> d] AS by
        """,
        list(uids),
        asOf=as_of or END,
    )
    return {
        row["uid"]: Fall("cancelled" if row["cancelled"] else "replaced", row["by"]) for row in rows
    }


def fallen_runs(tx: Transaction, uids: Iterable[str], as_of: datetime | None) -> dict[str, Fall]:
    """Worked out from approvals, so runs that neomodel or Cypher wrote count as well."""
    rows = tx.each(
        f"""
        MATCH (this:KgNode {{uid: row}})
        WITH this,
          [(this)-[:PLANNED_AS]->()<-[:PLANNED_AS]-(run:MarketRun) | {succession.RUN}] AS others,
          [(this)<-[r:SUPERSEDES]-(run) WHERE r.inferredBy IS NULL
           AND coalesce(run.marketApprovedStatus, true) = true | {succession.RUN}] AS declared
        WHERE others <> [] OR declared <> []
        WITH this AS run, others, declared
        RETURN {succession.RUN} AS run, others, declared
        """,
        list(uids),
    )
    fallen = {}
    for row in rows:
        later = row["declared"] + [
            run for run in row["others"] if succession.replaces(run, row["run"])
        ]
        if known := [run for run in succession.in_order(later) if run_known_at(run, as_of)]:
            fallen[row["run"]["uid"]] = Fall("replaced", [known[-1]["uid"]])
    return fallen


def run_known_at(run: Row, as_of: datetime | None) -> bool:
    approved_at = run["marketApprovalTime"]
    return not (as_of and succession.is_time(approved_at) and approved_at > as_of)


def fallen_series(tx: Transaction, uids: Iterable[str], as_of: datetime | None) -> dict[str, Fall]:
    """The series whose values differ from those in force. A repeat of them replaces nothing."""
    known = known_at(as_of)
    own = statements.of_series(tx, uids)
    rows = tx.each(
        "MATCH (:KgNode {uid: row})-[:ON_TIMELINE]->(t) RETURN row, t.uid AS uid, "
        "t.inferredBy AS rule",
        list(own),
    )
    asked: dict[str, list[Statement]] = defaultdict(list)
    for row in rows:
        asked[row["uid"]].append(own.pop(row["row"]))
    by_id = {row["uid"] for row in rows if row["rule"] == statements.BY_ID}
    windows = {uid: ALL_TIME if uid in by_id else _hull(group) for uid, group in asked.items()}
    rivals = statements.on_timelines(tx, windows)
    contested = {
        uid: group for uid, group in asked.items() if _contested(group, rivals[uid], known)
    }
    statements.fill(tx, (s for uid, group in contested.items() for s in group + rivals[uid]))
    fallen = _fallen_off_timelines(tx, list(own.values()), known)
    for uid, group in contested.items():
        for statement in group:
            near = [rival for rival in rivals[uid] if _overlap(rival.span, statement.span)]
            if fall := _fall(statement, near, known):
                fallen[statement.series] = fall
    return fallen


def _hull(group: list[Statement]) -> Span:
    return min(s.span[0] for s in group), max(s.span[1] for s in group)


def _overlap(one: Span, other: Span) -> bool:
    return one[0] < other[1] and other[0] < one[1]


def _contested(asked: list[Statement], rivals: list[Statement], known: Known) -> bool:
    """Whether the values have to be looked at."""
    documents = {rival.version.uid for rival in rivals}
    return len(documents) > 1 or any(s.version.cancels or s.replacement(known) for s in asked)


def _fall(statement: Statement, rivals: list[Statement], known: Known) -> Fall | None:
    if statement.version.cancels:
        return Fall("cancelled", [])
    outcome = in_force(rivals, known)
    lost = [
        (d.start, d.end)
        for d in differences(statement.blocks, (b for _, b in outcome.held))
        if d.old
    ]
    if not lost:
        return None
    hull = min(start for start, _ in lost), max(end for _, end in lost)
    successors = {
        s.series
        for s, b in outcome.held
        if s.version.uid != statement.version.uid and _overlap((b.start, b.end), hull)
    }
    if successors:
        return Fall("replaced", sorted(successors))
    if cancellations := {
        version.uid for version, span in outcome.cancelled if _overlap(span, hull)
    }:
        return Fall("cancelled", sorted(cancellations))
    replacement = statement.replacement(known)
    return Fall("replaced", [replacement.uid] if replacement else [])


def _fallen_off_timelines(tx: Transaction, own: list[Statement], known: Known) -> dict[str, Fall]:
    """A series on no Timeline stands until a revision lacks one with its id and its values."""
    fallen, revised = {}, {}
    for statement in own:
        last = statement.replacement(known)
        if (last or statement.version).cancels:
            fallen[statement.series] = Fall("cancelled", [last.uid] if last else [])
        elif last:
            revised[statement.series] = last.uid
    rows = tx.each(
        """
        MATCH (old:KgNode {uid: row[0]}), (revision:KgNode {uid: row[1]})
        RETURN old.uid AS uid, [(revision)<-[:IN_DOCUMENT]-(new)
                                WHERE coalesce(new.mRID, '') = coalesce(old.mRID, '')
                                  | new.uid] AS same
        """,
        [list(pair) for pair in revised.items()],
    )
    curves = statements.curves_of(tx, {uid for row in rows for uid in (row["uid"], *row["same"])})
    blocks = defaultdict(
        list, {uid: [b for c in found for b in c.blocks()] for uid, found in curves.items()}
    )
    for row in rows:
        if all(
            any(d.old for d in differences(blocks[row["uid"]], blocks[new])) for new in row["same"]
        ):
            fallen[row["uid"]] = Fall("replaced", row["same"] or [revised[row["uid"]]])
    return fallen
