"""Marking stale results as a write ends, so that asking for them costs only what it finds.

A stale result has the label `Stale`. It has its own causes in `staleCauses`, and a STALE_VIA edge
to each stale result that it rests on.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from kg.series.spans import ALL_TIME, NOW, Span, flat, paired, without
from kg.store import checks, read_edges, reads
from kg.store.causes import Check, Marks
from kg.store.connection import Transaction
from kg.store.write import Write

_REASONS = {
    "rerun": "was rerun",
    "reworked": "was worked out again from other numbers",
    "gone": "is no longer there",
}


class _Mark(NamedTuple):
    spans: list[Span]
    causes: list[str]
    reasons: list[str]
    via: list[str]


_FRESH = _Mark([], [], [], [])


def update(tx: Write) -> None:
    """Check the results that the write has disturbed, and then those that rest on them."""
    known: dict[str, Check] = {}
    pending = tx.unchecked | _readers(tx, tx.disturbed)
    tx.unchecked, tx.disturbed = set(), defaultdict(list)
    while pending:
        known |= checks.check(tx, pending - known.keys(), NOW)
        inputs = {uid for result in pending & known.keys() for uid in known[result].rests_on}
        stored = _stored(tx, pending | inputs)
        spans = {uid: mark.spans for uid, mark in stored.items()}
        now = {uid: _mark(known[uid], spans) if uid in known else _FRESH for uid in pending}
        changed = {uid: mark for uid, mark in now.items() if mark != stored.get(uid, _FRESH)}
        _store(tx, changed)
        cleared = _clear_circles(
            tx, [uid for uid, m in changed.items() if m.spans and not m.causes]
        )
        moved = {}
        for uid, mark in (changed | dict.fromkeys(cleared, _FRESH)).items():
            was = [ALL_TIME] if uid in cleared else spans.get(uid, [])
            if differing := without(was, mark.spans) + without(mark.spans, was):
                moved[uid] = differing
        pending = _readers(tx, _where_read(tx, moved)) | inferred_results(tx, moved)


def _where_read(tx: Write, results: Mapping[str, list[Span]]) -> dict[str, list[Span]]:
    """Intervals of results, as windows of the places at which others read them."""
    rows = tx.lists(
        """
        MATCH (n:KgNode {uid: row})
        RETURN [row, [row] + [(n)-[:IN_DOCUMENT]->(d) | coalesce(d.documentKey, d.uid)]
          + COLLECT { MATCH (n)-[:ON_TIMELINE]->()-[:SAME_AS*0..]-(t) RETURN DISTINCT t.uid }]
        """,
        results,
    )
    windows: dict[str, list[Span]] = defaultdict(list)
    for uid, places in rows:
        for place in places:
            windows[place] += results[uid]
    return windows


def _readers(tx: Write, windows: Mapping[str, Sequence[Span]]) -> set[str]:
    anything = "RETURN EXISTS { (:Read) }"
    worth_looking = len(windows) < 100 or tx.column(anything)[0]
    found = reads.disturbed(tx, windows) if worth_looking else []
    # What was read may have been unloaded, and have come back.
    read_edges.update(tx, {holder for holder, _, uids in found if tx.arrived.intersection(uids)})
    tx.arrived.clear()
    return {result for _, result, _ in found if result}


def inferred_results(tx: Transaction, runs: Iterable[str]) -> set[str]:
    """Documents' series hold no reads of the runs that kg infers for them."""
    query = """
        MATCH (run:KgNode {uid: row}) WHERE run:MarketRun AND run.inferredBy IS NOT NULL
        MATCH (run)<-[r:RESULT_OF]-(s) WHERE r.inferredBy IS NOT NULL AND (s:Stale OR run:Stale
          OR EXISTS { (later)-[:SUPERSEDES*]->(run) WHERE later.inferredBy IS NULL })
        RETURN s.uid"""
    return set(tx.lists(query, runs))


def _mark(check: Check, spans: Marks) -> _Mark:
    causes = sorted(
        {
            (c.origin.caption, _REASONS.get(c.status, "has other values now"))
            for c in check.own_causes()
        }
    )
    via = list(check.passed_on(spans))
    return _Mark(check.stale_spans(spans), [c[0] for c in causes], [c[1] for c in causes], via)


def _stored(tx: Transaction, uids: Iterable[str]) -> dict[str, _Mark]:
    rows = tx.lists(
        """
        MATCH (n:KgNode {uid: row}) WHERE n:Stale
        RETURN [row, n.staleSpans, n.staleCauses, n.staleReasons, [(n)-[:STALE_VIA]->(m) | m.uid]]
        """,
        uids,
    )
    return {
        uid: _Mark(paired(spans or ALL_TIME), causes or [], reasons or [], sorted(via))
        for uid, spans, causes, reasons, via in rows
    }


def _store(tx: Transaction, marks: Mapping[str, _Mark]) -> None:
    tx.each(
        """
        MATCH (n:KgNode {uid: row[0]})
        SET n.staleSpans = row[1], n.staleCauses = row[2], n.staleReasons = row[3] REMOVE n:Stale
        FOREACH (_ IN CASE WHEN row[1] IS NOT NULL THEN [1] END | SET n:Stale)
        WITH n, row CALL (n) { MATCH (n)-[old:STALE_VIA]->() DELETE old }
        UNWIND row[4] AS uid MATCH (via:KgNode {uid: uid}) USING INDEX via:KgNode(uid)
        CREATE (n)-[:STALE_VIA]->(via)
        """,
        (
            [uid, flat(m.spans) or None, m.causes or None, m.reasons or None, m.via]
            for uid, m in marks.items()
        ),
    )


def _clear_circles(tx: Transaction, uids: list[str]) -> list[str]:
    """Results that rest on each other must not keep each other stale once the cause is gone."""
    circles = tx.lists(
        """
        MATCH (n:KgNode {uid: row}) WHERE (n)<-[:STALE_VIA]-()
          AND NOT EXISTS { (n)-[:STALE_VIA*]->(cause) WHERE cause.staleCauses IS NOT NULL }
        MATCH (n)-[:STALE_VIA*0..]->(m) WHERE m:Stale RETURN DISTINCT m.uid
        """,
        uids,
    )
    cleared = list(circles)
    _store(tx, dict.fromkeys(cleared, _FRESH))
    return cleared


def stale_now(tx: Transaction) -> list[str]:
    return tx.column("MATCH (n:Stale) WHERE n:KgNode RETURN n.uid")
