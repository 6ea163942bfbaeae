"""Whether the nodes of a lineage still stand, and if not, why."""

from collections.abc import Iterable, Mapping
from typing import TypedDict

from kg.answers import facts, staleness
from kg.answers.facts import Facts
from kg.series.spans import NOW
from kg.store import checks, reruns, stated
from kg.store.connection import Transaction, in_micros


class Successor(TypedDict):
    uid: str
    caption: str


class Standing(TypedDict):
    status: str | None
    """`replaced`, `cancelled` or `stale`."""
    replacedBy: list[Successor]
    cause: str | None


def of(tx: Transaction, nodes: Mapping[str, Facts], as_of: int) -> dict[str, Standing]:
    def of_family(family: str) -> list[str]:
        chosen = (uid for uid, node in nodes.items() if node.is_hidden or node.is_past)
        return [uid for uid in chosen if nodes[uid].described["family"] == family]

    fallen = _documents(tx, of_family("document"), as_of)
    runs = {uid: nodes[uid].described["uid"] for uid in of_family("run")}
    later = reruns.replaced(tx, runs.values(), as_of)
    fallen |= {uid: ("replaced", [later[run][-1].uid]) for uid, run in runs.items() if run in later}
    for uid, fall in checks.standing(tx, stated.own(tx, of_family("series"), as_of), as_of).items():
        fallen[uid] = "cancelled" if fall.status in ("cancelled", "gone") else "replaced", fall.by

    results = {
        uid: node.described["uid"]
        for uid, node in nodes.items()
        if (node.is_stale if as_of == NOW else node.described["family"] in ("series", "run"))
    }
    findings = staleness.Findings(tx, results.values(), as_of)
    stale = {
        uid: result
        for uid, result in results.items()
        if result in findings.spans
        and findings.checks[result].own.version.source.version
        in (None, nodes[uid].described["version"])
    }
    objects = findings.objects(stale.values())
    objects |= facts.described(tx, {uid for _, by in fallen.values() for uid in by})
    found = {}
    for uid, node in nodes.items():
        status, by = fallen.get(uid, (None, []))
        successors = [
            Successor(
                uid=each["version"] or each["uid"]
                if each["uid"] == node.described["uid"]
                else each["uid"],
                caption=facts.mention(each, node.described),
            )
            for each in (objects[uid] for uid in by if uid in objects)
        ]
        cause = staleness.in_words(findings.chain(stale[uid])[1], objects) if uid in stale else None
        # What is replaced only in part may be stale in the rest, which matters more.
        is_stale = cause is not None and (not status or node.described["family"] == "series")
        found[uid] = Standing(
            status="stale" if is_stale else status,
            replacedBy=successors,
            cause=cause if is_stale else None,
        )
    return found


def _documents(
    tx: Transaction, uids: Iterable[str], as_of: int
) -> dict[str, tuple[str, list[str]]]:
    rows = tx.lists(
        f"""
        MATCH (d:KgNode {{uid: row}})
        MATCH (last)-[:SUPERSEDES*0..]->(d) WITH DISTINCT d, last
        WITH d, last, {in_micros("coalesce(last.knownAt, last.createdDateTime)")} AS known
        WHERE coalesce(known <= $asOf, true)
        WITH d, last ORDER BY (last = d), last.revisionRank DESC, known DESC
        WITH d, head(collect(last)) AS last WHERE last:Cancelled OR last <> d
        RETURN [d.uid, last:Cancelled, [uid IN [last.uid] WHERE last <> d]]
        """,
        uids,
        asOf=as_of,
    )
    return {uid: ("cancelled" if cancelled else "replaced", by) for uid, cancelled, by in rows}
