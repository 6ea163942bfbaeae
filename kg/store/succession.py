"""SUPERSEDES: between the revisions of a document, and between the runs of a planned market."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import groupby
from typing import TypeGuard

from kg.readers.records import Edge
from kg.series.times import END
from kg.store import graph
from kg.store.connection import Row, Transaction

_REVISION = "later-revision"
_RERUN = "approved-rerun"

RUN = "run {.uid, .marketApprovedStatus, .marketApprovalTime, .marketStartTime}"
"""A Cypher expression over `run` with what `replaces` reads."""


def link_revisions(tx: Transaction, keys: Iterable[str]) -> None:
    """Each document is superseded by the first document of the next higher revision."""
    families = tx.each(
        """
        CALL (row) {
          MATCH (one:MarketDocument {documentKey: row}) WHERE one.revisionRank IS NOT NULL
          RETURN one.revisionRank AS rank LIMIT 1
        }
        WITH row, rank
        WHERE EXISTS { (d:MarketDocument {documentKey: row}) WHERE d.revisionRank > rank }
           OR EXISTS { (d:MarketDocument {documentKey: row}) WHERE d.revisionRank < rank }
        MATCH (d:MarketDocument {documentKey: row}) WHERE d.revisionRank IS NOT NULL
        WITH row, d ORDER BY d.revisionRank, d.knownAt, d.uid
        RETURN row, collect([d.revisionRank, d.uid]) AS documents
        """,
        list(keys),
    )
    successors: dict[str, str | None] = {}
    for family in families:
        later = None
        for _, group in groupby(reversed(family["documents"]), key=lambda document: document[0]):
            uids = [uid for _, uid in group]
            successors |= dict.fromkeys(uids, later)
            later = uids[-1]
    _relink(tx, successors, _REVISION)


def approved(run: Row) -> bool:
    return run["marketApprovedStatus"] is True


def replaces(later: Row, run: Row) -> bool:
    """Whether one run of a planned market takes the place of another."""
    if not approved(later):
        return False
    timed = "marketApprovalTime" if is_time(run["marketApprovalTime"]) else "marketStartTime"
    return is_time(run[timed]) and is_time(later[timed]) and bool(run[timed] < later[timed])


def is_time(value: object) -> TypeGuard[datetime]:
    return isinstance(value, datetime) and value.tzinfo is not None


def in_order(runs: Sequence[Row]) -> list[Row]:
    """Runs by time of approval, with those that have none last."""

    def times(run: Row) -> tuple[datetime, datetime, str]:
        approval, start = run["marketApprovalTime"], run["marketStartTime"]
        return approval if is_time(approval) else END, start if is_time(start) else END, run["uid"]

    return sorted(runs, key=times)


def link_reruns(tx: Transaction, uids: Iterable[str]) -> None:
    """Each run around these runs or planned markets is superseded by the next approved one."""
    rows = tx.each(
        f"""
        MATCH (n:KgNode {{uid: row}}) WHERE n:MarketRun OR n:PlannedMarket
        MATCH (n)-[:PLANNED_AS*0..2]-(run:MarketRun)
        WITH DISTINCT run
        RETURN {RUN} AS run,
               [(run)-[:PLANNED_AS]->()<-[:PLANNED_AS]-(other:MarketRun) | {
            RUN.replace("run", "other", 1)
        }] AS others
        """,
        list(uids),
    )
    successors = {}
    for row in rows:
        later = [other["uid"] for other in in_order(row["others"]) if replaces(other, row["run"])]
        successors[row["run"]["uid"]] = later[0] if later else None
    _relink(tx, successors, _RERUN)


def _relink(tx: Transaction, successors: dict[str, str | None], rule: str) -> None:
    rows = tx.each(
        """
        MATCH (old:KgNode {uid: row.old})
        CALL (old, row) {
          MATCH (other)-[wrong:SUPERSEDES {inferredBy: $rule}]->(old)
          WHERE row.new IS NULL OR other.uid <> row.new DELETE wrong
        }
        WITH old, row
        WHERE row.new IS NOT NULL AND NOT (old)<-[:SUPERSEDES]-({uid: row.new})
        RETURN row
        """,
        [{"old": old, "new": new} for old, new in successors.items()],
        rule=rule,
    )
    edges = [
        Edge(r["row"]["new"], "SUPERSEDES", r["row"]["old"], {"inferredBy": rule}) for r in rows
    ]
    graph.create_edges_by_uid(tx, edges)
