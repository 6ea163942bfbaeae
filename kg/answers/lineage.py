"""Lineage and impact: what something rests on, and what rests on it."""

from datetime import datetime

from kg import codes, model
from kg.answers import facts, staleness, standing
from kg.answers.values import note_left_out
from kg.answers.walk import Walk
from kg.errors import NotFoundError
from kg.model.schema import family_of
from kg.series.times import iso
from kg.store.connection import Row, Transaction
from kg.store.subject import Subject

_SENT_IN_ROLE = "<-[:PLAYS]-()<-[r:SENT_BY]-(n:KgNode)"

# Where a walk starts for what the lineage edges do not touch, in either direction.
_STARTS = {
    model.InstanceSet: """(m)<-[r:IN_SET|ALSO_IN_SET]-(n:IdentifiedObject)
                          WHERE r.mentioned IS NULL AND NOT n:OrganisationRole""",
    model.Timeline: "(m)<-[r:ON_TIMELINE]-(n:KgNode)",
    model.PlannedMarket: "(m)<-[r:PLANNED_AS]-(n:KgNode)",
}
_IMPACT_STARTS = _STARTS | {
    model.Market: "(m)-[r:TRADES]->(n:KgNode)",
    model.MarketRole: f"(m){_SENT_IN_ROLE} WHERE r.role = m.type",
    model.Organisation: f"(m)-[:HAS_ROLE]->(role){_SENT_IN_ROLE} WHERE r.role = role.type",
}

_LABELS = {
    "DERIVED_FROM": "derived from",
    "RESULT_OF": "result of",
    "USED": "used",
    "HAS_SERIES": "has part",
    "REFERS_TO": "refers to",
    "IN_DOCUMENT": "in document",
    "SENT_BY": "sent by",
    "RUN_OF": "run of",
    "FOR_PRODUCT": "for product",
    "TRADES": "traded in",
    "IN_SET": "in file",
    "ALSO_IN_SET": "in file",
    "ON_TIMELINE": "on timeline",
    "PLANNED_AS": "run of",
}


def trace(
    tx: Transaction,
    subject: Subject,
    *,
    upstream: bool,
    depth: int | None,
    limit: int,
    as_of: datetime | None,
) -> Row:
    walk = Walk(tx, upstream=upstream, as_of=as_of)
    if as_of and not walk.visible(subject.uids):
        raise NotFoundError(f"{subject.object['caption']} was not yet known at {iso(as_of)}")
    starts = _STARTS if upstream else _IMPACT_STARTS
    pattern = next((pattern for cls, pattern in starts.items() if subject.is_a(cls)), None)
    uids = subject.current if upstream else subject.uids
    walk.run([subject.uid], depth=depth, limit=limit, start=(pattern, uids) if pattern else None)
    nodes = facts.described(tx, walk.depths)
    nodes.setdefault(
        subject.uid,
        subject.object | {"family": family_of(subject.cls), "details": {}, "unresolved": []},
    )
    edges = list(
        {
            tuple(edge.values()): edge | {"label": _label(edge, upstream)} for edge in walk.edges
        }.values()
    )
    _mark(tx, nodes, edges, as_of)
    for uid, node in nodes.items():
        node["depth"] = walk.depths[uid]
    if as_of:
        (later,) = tx.column(
            "MATCH (d:MarketDocument) WHERE d.knownAt > $asOf RETURN count(d)", asOf=as_of
        )
        note_left_out(later, as_of)
    return {
        "root": subject.uid,
        "direction": "lineage" if upstream else "impact",
        "asOf": as_of,
        "nodes": sorted(
            nodes.values(), key=lambda n: (n["depth"], n["file"] or "", n["line"] or 0, n["uid"])
        ),
        "edges": sorted(
            edges,
            key=lambda e: (e["from"], e["to"], e["type"], e["role"] or "", e["inferredBy"] or ""),
        ),
        "truncated": walk.truncated,
    }


def _label(edge: Row, upstream: bool) -> str:
    held = edge["type"] in ("IN_SET", "ALSO_IN_SET", "ON_TIMELINE", "PLANNED_AS")
    label = "holds" if held and upstream else _LABELS[edge["type"]]
    if not edge["role"]:
        return label
    if edge["type"] == "SENT_BY":
        return f"{label}, as {codes.explained('role', edge['role'])}"
    return f"{label} ({edge['role']})"


def _mark(tx: Transaction, nodes: dict[str, Row], edges: list[Row], as_of: datetime | None) -> None:
    """Give each node a `status`, and with it `replacedBy` or `cause`."""

    def of_family(family: str) -> list[str]:
        return [uid for uid, node in nodes.items() if node["family"] == family]

    causes = standing.fallen_series(tx, of_family("series"), as_of)
    causes |= standing.fallen_runs(tx, of_family("run"), as_of)
    fallen = causes | standing.fallen_documents(tx, of_family("document"), as_of)
    objects = nodes | facts.described(
        tx, {uid for fall in fallen.values() for uid in fall.by} - nodes.keys()
    )
    chains = staleness.chains_to(tx, causes, edges)
    for uid, node in nodes.items():
        node |= {"status": None, "replacedBy": [], "cause": None}
        if uid in fallen:
            node["status"] = fallen[uid].status
            node["replacedBy"] = [
                {"uid": by, "caption": facts.mention(objects[by], node)} for by in fallen[uid].by
            ]
        elif uid in chains:
            origin = chains[uid][-1]
            node |= {"status": "stale", "cause": staleness.cause(origin, causes[origin], objects)}
