"""Checking whether results are stale, and whether series still hold."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from kg.series.spans import ALL_TIME, without
from kg.series.values import Values
from kg.store import overwritten, reads, stated
from kg.store.causes import Cause, Check
from kg.store.connection import Transaction
from kg.store.reads import Of, Read
from kg.store.rereading import Rereading
from kg.store.stated import Own


def check(tx: Transaction, results: Iterable[str], as_of: int) -> dict[str, Check]:
    """Those of the series and runs that have read anything, as it stood at a time."""
    found = {uid: Check(own) for uid, own in stated.own(tx, results, as_of, None).items()}
    holders = tx.lists(
        """
        MATCH (n:KgNode {uid: row})
        RETURN [row, head([(n)-[:CURRENT_VERSION]->(v) | v.uid]),
                [(n)-[r:RESULT_OF]->(run) WHERE r.inferredBy IS NOT NULL
                 AND (run:Replaced OR (run)-[:CURRENT_VERSION]->()) | [run.uid, run.caption]]]
        """,
        (uid for uid, each in found.items() if each.own.exists),
    )
    wanted: dict[str, list[Read]] = {}
    holder_of = {}
    for uid, current, runs in holders:
        holder_of[uid] = found[uid].own.version.source.version or current
        wanted[uid] = [Read(Of.RUN, "", run, caption, run) for run, caption in runs]
    for uid, held in reads.with_versions(tx, holder_of).items():
        wanted[uid] += (read for read in held if read.since <= as_of)
    checks = {uid: found[uid] for uid, own in wanted.items() if own}
    stated.fill(tx, ((c.own.version, ALL_TIME) for c in checks.values() if c.own.fixed))
    for each in checks.values():
        covered = each.own.version.covered() or [ALL_TIME]
        each.holds = without(covered, each.own.version.hidden_at(as_of) if each.own.fixed else [])
    hidden = {u: c.own.version for u, c in checks.items() if c.own.version.job}
    hidden = {uid: version for uid, version in hidden.items() if version.hidden_at(as_of)}
    for uid, spans in overwritten.lives_on(tx, hidden, as_of).items():
        checks[uid].holds = spans
    by_time = defaultdict(list)
    for uid, each in checks.items():
        for read in wanted[uid] if each.holds else ():
            by_time[min(as_of, read.as_of or as_of)].append((each, read))
    for time, pairs in by_time.items():
        again = Rereading(tx, [read for _, read in pairs], time)
        for each, read in pairs:
            again.compare(each, read)
    return checks


def standing(tx: Transaction, owns: Mapping[str, Own], as_of: int) -> dict[str, Cause]:
    """Which of these series have values that no longer hold. A repeat of them replaces nothing."""
    own_reads = {uid: next(reads.of_series("", [own], own, ALL_TIME)) for uid, own in owns.items()}
    again, found = Rereading(tx, list(own_reads.values()), as_of), {}
    for uid, read in own_reads.items():
        if owns[uid].version.cancelled:
            found[uid] = Cause(owns[uid].version.source, "cancelled", [], [ALL_TIME])
        elif not owns[uid].parts or owns[uid].has_values:
            causes = (c for c in again.causes(read, again.values(read)) if c.status != "added to")
            if cause := next(causes, None):
                found[uid] = cause
    return found


def corrections(tx: Transaction, owns: Mapping[str, Own], as_of: int) -> dict[str, Values]:
    """What is in force in the place of those of these series that anything has replaced."""
    own_reads = {
        uid: next(reads.of_series("", [own], own, ALL_TIME))
        for uid, own in owns.items()
        if own.version.hidden or not own.current
    }
    again = Rereading(tx, list(own_reads.values()), as_of)
    return {uid: again.values(read) for uid, read in own_reads.items()}
