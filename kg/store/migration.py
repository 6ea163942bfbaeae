"""Working out again all that kg concludes, in steps that each fit a small transaction.

A migration runs them all. Some also run after something other than kg's writer has changed the
graph. Each can be repeated, so a step that was cut off simply goes on.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

from kg.model.identity import EDITS_UID
from kg.series.spans import ALL_TIME
from kg.store import (
    contents,
    earlier,
    follow_up,
    in_force,
    marks,
    master,
    reading,
    revisions,
)
from kg.store.contents import INPUT_TYPES
from kg.store.reinference import reinfer
from kg.store.support import FIXED
from kg.store.versions import Occasion, Plan
from kg.store.write import TICK, Write


class Step(NamedTuple):
    condition: str
    """Which nodes `s` it is for, in Cypher."""
    size: int
    work: Callable[[Write, Sequence[str]], None]
    weight: str = "1"
    """For how many of `size` a node `s` counts, in Cypher."""


def _revisions(tx: Write, uids: Sequence[str]) -> None:
    keys = tx.lists("MATCH (d:KgNode {uid: row}) RETURN d.documentKey", uids)
    marked = """
        MATCH (d:KgNode {uid: row})
        WHERE d.docStatus IS NOT NULL OR (d)-[:SUPERSEDES]-() OR d:Replaced OR d:Cancelled
          OR EXISTS { (d)<-[:IN_DOCUMENT]-(s) WHERE s.cancelledTS IS NOT NULL }
        RETURN row"""
    revisions.update(tx, set(filter(None, keys)), list(tx.lists(marked, uids)))


def _earlier_versions(tx: Write, uids: Sequence[str]) -> None:
    plan, stored = Plan(), master.read(tx, uids)
    for seen in contents.see(tx, uids):
        if not seen.current:
            earlier.add_all(tx, plan, seen, stored[seen.uid])
    plan.write(tx)


def _direct_writes(tx: Write, uids: Sequence[str]) -> None:
    periods = tx.lists("MATCH (:KgNode {uid: row})-[:HAS_PERIOD]->(p) RETURN p.uid", uids)
    follow_up.capture(tx, master.read(tx, set(periods)), tx.tick() - TICK)
    follow_up.observe(tx, uids, Occasion(tx.now, EDITS_UID))


def _reads(tx: Write, uids: Sequence[str]) -> None:
    own = list(tx.lists("MATCH (:KgNode {uid: row})<-[:VERSION_OF]-(v) RETURN v.uid", uids))
    reading.complete(tx, own, long_ago=True)
    follow_up.after_versions(tx, set(uids), own)


def _staleness(tx: Write, uids: Sequence[str]) -> None:
    tx.unchecked |= {*uids, *marks.inferred_results(tx, uids)}


_MAY_HAVE_VERSIONS = f"""(s:TimeSeries OR s:MarketRun) AND ((s)-[:CURRENT_VERSION]->()
  OR NOT {FIXED} OR EXISTS {{ (s)-[r:{INPUT_TYPES}]->()
    WHERE r.inferredBy IS NULL AND r.read IS NULL
      AND (type(r) <> 'HAS_SERIES' OR r.declaredAs IS NOT NULL) }})"""

STEPS = {
    "inference": Step(
        "s:MarketDocument AND s.element IS NOT NULL",
        200,
        reinfer,
        "1 + COUNT { (s)<-[:IN_DOCUMENT]-() } / 25",
    ),
    "revisions": Step("s:MarketDocument", 500, _revisions),
    "values in force": Step(
        "s:Timeline",
        50,
        lambda tx, uids: in_force.update_timelines(tx, {u: [ALL_TIME] for u in uids}),
    ),
    "reruns": Step(
        "s:MarketRun AND (s.inferredBy IS NULL OR (s)-[:SUPERSEDES]-() OR s:Replaced)",
        1000,
        follow_up.after_runs,
    ),
    "versions": Step(_MAY_HAVE_VERSIONS, 200, _earlier_versions),
    "reads": Step("(s)-[:CURRENT_VERSION]->()", 100, _reads),
    "direct writes": Step(_MAY_HAVE_VERSIONS, 500, _direct_writes),
    "staleness": Step(
        "(s)-[:CURRENT_VERSION|HAS_READ]->() AND NOT s:ObjectVersion OR s:Stale OR s:MarketRun",
        200,
        _staleness,
    ),
}
FROM_FORMAT_1 = list(STEPS)
AFTER_DIRECT_WRITES = ["revisions", "values in force", "reruns", "direct writes", "staleness"]


def run_part(tx: Write, name: str, cursor: str | None) -> str | None:
    """Do a step for the next nodes in order of uid. Returns the last, or None at the end."""
    step = STEPS[name]
    found = tx.column(
        f"""
        MATCH (s:KgNode) USING INDEX s:KgNode(uid) WHERE s.uid > $cursor AND ({step.condition})
        WITH s ORDER BY s.uid LIMIT $size RETURN [s.uid, {step.weight}]
        """,
        cursor=cursor or "",
        size=step.size,
    )
    before = accumulate((weight for _, weight in found), initial=0)
    uids = [uid for (uid, _), done in zip(found, before, strict=False) if done < step.size]
    if uids:
        step.work(tx, uids)
    return uids[-1] if len(found) == step.size or len(uids) < len(found) else None


def run_for(tx: Write, uids: Sequence[str], names: Sequence[str]) -> None:
    """Do steps for the nodes that an export has brought."""
    for step in (STEPS[name] for name in names):
        query = f"MATCH (s:KgNode {{uid: row}}) WHERE {step.condition} RETURN row"
        if chosen := list(tx.lists(query, uids)):
            step.work(tx, chosen)
