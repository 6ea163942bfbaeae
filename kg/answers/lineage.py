"""Lineage and impact: what something rests on, and what rests on it."""

from collections.abc import Callable
from datetime import UTC, datetime, tzinfo
from typing import NamedTuple, NotRequired, TypedDict, cast

from kg import codes, model
from kg.answers import facts, narrowing, standing, values
from kg.answers.facts import Described, Facts
from kg.answers.narrowing import Number
from kg.answers.staleness import Interval, intervals
from kg.answers.standing import Standing
from kg.answers.walk import DOWNSTREAM, Start, Step, Walk
from kg.errors import NotFoundError
from kg.model.internal import ObjectVersion
from kg.model.schema import family_of
from kg.series.spans import ALL_TIME, NOW, Span, moment
from kg.series.times import iso
from kg.store.connection import Transaction
from kg.store.subject import Subject

_SENT_IN_ROLE = "<-[:PLAYS]-()<-[r:SENT_BY]-(n:KgNode)"
_HELD = (
    "(m)<-[r:IN_SET|ALSO_IN_SET]-(n:KgNode) WHERE r.mentioned IS NULL AND NOT n:OrganisationRole"
)

# Where a walk starts for what the lineage edges do not touch, in either direction.
_STARTS = {
    model.InstanceSet: f"{_HELD} AND n:IdentifiedObject",
    model.Timeline: "(m)-[:SAME_AS*0..]-()<-[r:ON_TIMELINE]-(n:KgNode)",
    model.PlannedMarket: "(m)<-[r:PLANNED_AS]-(n:KgNode)",
}
_IMPACT_STARTS = {
    model.Job: DOWNSTREAM,
    **_STARTS,
    model.InstanceSet: f"""{_HELD}
        AND (n:IdentifiedObject OR n:ObjectVersion AND NOT (n)<-[:CURRENT_VERSION]-())""",
    model.Market: "(m)-[r:TRADES]->(n:KgNode)",
    model.MarketRole: f"(m){_SENT_IN_ROLE} WHERE r.role = m.type",
    model.Organisation: f"(m)-[:HAS_ROLE]->(role){_SENT_IN_ROLE} WHERE r.role = role.type",
}
_LEADS_ON = """(n:MarketDocument OR (n)-[:HAS_READ|CURRENT_VERSION]->()
    OR NOT n:TimeSeries OR EXISTS { (n)<-[:DERIVED_FROM|USED|HAS_SERIES|READ|REFERS_TO]-() })"""

_LABELS = {
    "DERIVED_FROM": "derived from",
    "RESULT_OF": "result of",
    "USED": "used",
    "HAS_SERIES": "has part",
    "PRODUCED_BY": "written by",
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


class TraceNode(Described, Standing):
    depth: int
    values: NotRequired[list[Number]]
    intervals: NotRequired[list[Interval]]
    """In the impact of a window, the part of a series that it reaches."""


TraceEdge = TypedDict(
    "TraceEdge",
    {
        "from": str,
        "to": str,
        "type": str,
        "role": str | None,
        "inferredBy": str | None,
        "label": str,
    },
)


class Trace(TypedDict):
    root: str
    direction: str
    asOf: datetime | None
    nodes: list[TraceNode]
    edges: list[TraceEdge]
    """Each points from what depends to what it depends on."""
    truncated: bool
    at: NotRequired[datetime]
    window: NotRequired[Interval]


class Question(NamedTuple):
    upstream: bool
    depth: int | None = None
    limit: int = 0
    as_of: int = NOW
    at: int | None = None
    """For the lineage of one number."""
    window: Span = ALL_TIME
    """For the impact of some of a Timeline's or a series' values."""
    zone: tzinfo | None = None


def trace(tx: Transaction, subject: Subject, question: Question) -> Trace:
    upstream, depth, limit, as_of, at, window, zone = question
    walk = Walk(tx, upstream, as_of)
    root, starts = _root(walk, subject), _starts(tx, subject, upstream)
    allows: narrowing.Allows = lambda step: True  # noqa: E731
    numbers: dict[str, list[Number]] = {}
    reached: dict[str, list[Span]] = {}
    if at is not None:
        numbers, allows = narrowing.to_one_number(tx, subject, root, at, as_of, zone)
    elif window != ALL_TIME:
        reached, allows = narrowing.to_window(walk, root, starts, window)
    walk.run(root, starts, depth, limit, allows)
    if walk.truncated and not upstream and limit and len(walk.depths) >= limit:
        _results_first(walk, root, starts, question, allows)

    found = facts.facts_of(tx, walk.depths)
    if root not in found:  # a folder, a zip, or the executions of a job
        whole = Described(
            **subject.object,
            family=family_of(subject.cls),
            details={},
            unresolved=[],
            version=None,
            sha256=None,
        )
        found[root] = Facts(whole, False, False, False)
    marks, names = standing.of(tx, found, as_of), _names(found, root)
    nodes = []
    for uid, each in found.items():
        node = cast(TraceNode, {**each.described, **marks[uid], "depth": walk.depths[uid]})
        node["uid"] = names[uid]
        if at is not None and (node["family"] == "series"):
            node["values"] = numbers.get(uid, [])
        if reached.get(uid) and node["family"] == "series":
            node["intervals"] = intervals(reached[uid], zone)
        nodes.append(node)
    if as_of != NOW:
        query = """RETURN [COUNT { (d:MarketDocument) WHERE d.knownAt > $asOf },
                           COUNT { (job:Job) WHERE job.knownAt > $asOf }]"""
        ((documents, jobs),) = tx.column(query, asOf=moment(as_of))
        values.note_left_out(tx, documents, jobs, as_of)
    steps = {step._replace(near=names[step.near], far=names[step.far]) for step in walk.steps}
    answer = Trace(
        root=names[root],
        direction="lineage" if upstream else "impact",
        asOf=None if as_of == NOW else moment(as_of),
        nodes=sorted(nodes, key=_place),
        edges=sorted(
            (_edge(step, upstream) for step in steps),
            key=lambda e: (e["from"], e["to"], e["type"], e["role"] or "", e["inferredBy"] or ""),
        ),
        truncated=walk.truncated,
    )
    if at is not None:
        answer["at"] = moment(at).astimezone(zone or UTC)
    elif window != ALL_TIME:
        (answer["window"],) = intervals([window], zone)
    return answer


def _place(node: TraceNode) -> tuple[int, str, int, str, str]:
    """What jobs wrote has no file, and goes by its time."""
    start = node["details"].get("from", "") if "job" in node["details"] else ""
    return node["depth"], node["file"] or "", node["line"] or 0, start, node["uid"]


def _root(walk: Walk, subject: Subject) -> str:
    if walk.as_of == NOW and not subject.is_a(ObjectVersion):
        return subject.uid
    found = next(filter(None, map(walk.as_it_was, subject.uids)), None)
    if found is None:
        when = (
            "is withdrawn"
            if walk.as_of == NOW
            else f"was not yet known at {iso(moment(walk.as_of))}"
        )
        raise NotFoundError(f"{subject.object['caption']} {when}")
    return subject.uid if subject.is_a(model.InstanceSet) else found


def _starts(tx: Transaction, subject: Subject, upstream: bool) -> list[Start]:
    patterns = _STARTS if upstream else _IMPACT_STARTS
    uids = subject.current if upstream else subject.uids
    if not upstream and subject.is_a(model.TimeSeries, model.MarketRun):  # and all its versions
        query = "MATCH (:KgNode {uid: row})<-[:VERSION_OF*0..1]-(v) RETURN v.uid"
        versions = list(tx.lists(query, uids))
        return [(DOWNSTREAM, versions)] if versions[1:] else []
    return [(pattern, uids) for cls, pattern in patterns.items() if subject.is_a(cls)][:1]


def _results_first(
    walk: Walk, root: str, starts: list[Start], question: Question, allows: Callable[[Step], bool]
) -> None:
    """A party's documents would fill the limit. So the ways to results come first."""
    wide = Walk(walk.tx, False, question.as_of)
    wide.condition = _LEADS_ON
    wide.run(root, starts, question.depth, 200 * question.limit, allows)
    way: dict[str, str] = {}
    for step in wide.steps:
        way.setdefault(step.far, step.near)
    query = "MATCH (n:KgNode {uid: row}) WHERE (n)-[:HAS_READ|CURRENT_VERSION]->() RETURN row"
    chosen = {root: 0}
    for result in walk.tx.lists(query, wide.depths):
        path = [result]
        while path[-1] not in chosen:
            path.append(way[path[-1]])
        if len(chosen) + len(path) - 1 <= question.limit:
            chosen |= {uid: wide.depths[uid] for uid in path}
    for step in walk.steps:
        if len(chosen) < question.limit and step.near in chosen:
            chosen.setdefault(step.far, walk.depths[step.far])
    walk.steps = [s for s in (*wide.steps, *walk.steps) if s.near in chosen and s.far in chosen]
    walk.depths = chosen


def _names(found: dict[str, Facts], root: str) -> dict[str, str]:
    """A version goes by its object's uid. Where several of one object show, the latest does."""
    names: dict[str, str] = {}
    taken = set()

    def rank(uid: str) -> tuple[bool, bool, str, str]:
        each = found[uid]
        return uid == root, not each.is_past, each.described["details"].get("known", ""), uid

    for uid in sorted(found, key=rank, reverse=True):
        own = found[uid].described
        names[uid] = own["uid"] if own["uid"] not in taken else own["version"] or uid
        taken.add(own["uid"])
    return names


def _edge(step: Step, upstream: bool) -> TraceEdge:
    start, end = (step.near, step.far) if upstream else (step.far, step.near)
    held = step.type in ("IN_SET", "ALSO_IN_SET", "ON_TIMELINE", "PLANNED_AS")
    label = "holds" if held and upstream else _LABELS[step.type]
    if step.role and step.type == "SENT_BY":
        label += f", as {codes.explained('role', step.role)}"
    elif step.role:
        label += f" ({step.role})"
    return {
        "from": start,
        "to": end,
        "type": step.type,
        "role": step.role,
        "inferredBy": step.inferred_by,
        "label": label,
    }
