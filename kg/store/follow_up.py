"""What follows from new nodes, statements and edges. Each step looks only at what was touched.

Whatever depends on several files is worked out afresh for that, so load order cannot matter.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import pairwise

from kg import model
from kg.model.identity import EDITS_UID
from kg.model.internal import Removed
from kg.readers.records import Edge, Node, Properties
from kg.series.spans import ALL_TIME, Span, micros
from kg.store import (
    contents,
    earlier,
    in_force,
    links,
    marks,
    master,
    read_edges,
    reading,
    references,
    reruns,
    revisions,
    timeline_names,
    versions,
)
from kg.store.links import Ends
from kg.store.master import Stored
from kg.store.replay import RESTATING, Change
from kg.store.versions import Occasion, Plan
from kg.store.write import Write

_HIDING = ("cancelledTS", "docStatus", "hiddenSpans", "revisionFate")


def after_nodes(tx: Write, new: Sequence[Node], edges: Sequence[Edge]) -> None:
    """Tie new documents and series to the revisions, values and links that concern them."""
    pointers = [n.uid for n in new if n.cls is model.Reference and "slot" not in n.properties]
    series = {node.uid: node.properties for node in new if issubclass(node.cls, model.TimeSeries)}
    documents = [
        n.uid for n in new if n.cls is model.MarketDocument and "docStatus" in n.properties
    ]
    windows: dict[str, list[Span]] = defaultdict(list)
    alone, runs = dict(series), set()
    for start, type, end, _ in edges:
        if type == "ON_TIMELINE" and start in series:
            windows[end].append(span_of(alone.pop(start, {})))
        elif type == "IN_DOCUMENT" and "cancelledTS" in series.get(start, ()):
            documents.append(end)
        elif type == "PLANNED_AS":
            runs.add(end)
        elif type == "RESULT_OF":
            tx.new_results.add(end)
    tx.arrived.update(series)
    timelines = (node.properties for node in new if node.cls is model.Timeline)
    tx.timeline_names.update(each["name"] for each in timelines if "name" in each)
    name_timelines(tx)
    after_documents(tx, [node.properties for node in new], pointers, documents)
    in_force.update_series(tx, alone)
    for uid in _uncontested(tx, new, edges, windows):
        tx.disturbed[uid] += windows.pop(uid, ())
    in_force.update_timelines(tx, windows)
    old_runs = runs - {node.uid for node in new}
    is_rerun = any(edge.type == "SUPERSEDES" for edge in edges) or any(
        node.cls is model.MarketRun and "precedence" in node.properties for node in new
    )
    after_runs(tx, runs if is_rerun else old_runs)
    after_edges(tx, link_waiting(tx, ({"uid": node.uid, **node.properties} for node in new)))


def _uncontested(
    tx: Write, new: Sequence[Node], edges: Sequence[Edge], windows: Mapping[str, list[Span]]
) -> set[str]:
    """The new Timelines whose series do not overlap, so that only their documents can hide them.

    `after_documents` has seen to the new documents. The others brought earlier parts of a file.
    """
    timelines = {
        node.uid
        for node in new
        if node.cls is model.Timeline
        and all(one[1] <= other[0] for one, other in pairwise(sorted(windows.get(node.uid, ()))))
    }
    if not timelines or any(edge.type == "SAME_AS" for edge in edges):
        return set()
    plain = {node.uid for node in new if node.properties.keys().isdisjoint(_HIDING)}
    documents = {edge.end for edge in edges if edge.type == "IN_DOCUMENT"} - plain
    query = """
        MATCH (d:KgNode {uid: row}) WHERE d.docStatus IS NOT NULL OR d.revisionFate IS NOT NULL
        RETURN row"""
    if fallen := set(tx.lists(query, documents)):
        plain -= {e.start for e in edges if e.type == "IN_DOCUMENT" and e.end in fallen}
    return timelines - {e.end for e in edges if e.type == "ON_TIMELINE" and e.start not in plain}


def name_timelines(tx: Write) -> None:
    names, tx.timeline_names = tx.timeline_names, set()
    if renamed := timeline_names.update(tx, names):
        after_edges(tx, link_waiting(tx, renamed))


def span_of(series: Properties) -> Span:
    start, end = series.get("start"), series.get("end")
    is_timed = isinstance(start, datetime) and isinstance(end, datetime)
    return (micros(series["start"]), micros(series["end"])) if is_timed else ALL_TIME


def after_documents(
    tx: Write, changed: Sequence[Properties], pointers: Iterable[str], documents: Iterable[str]
) -> None:
    """Follow up on documents and series that came or went."""

    def keys(*names: str) -> set[str]:
        return {key for properties in changed for name in names if (key := properties.get(name))}

    revisions.update(tx, keys("documentKey"), documents)
    references.resolve(tx, pointers, keys("referenceKey", "orderKey"))


def after_runs(tx: Write, uids: Iterable[str]) -> None:
    tx.unchecked |= marks.inferred_results(tx, reruns.update(tx, uids))


def link_waiting(tx: Write, arrivals: Iterable[Mapping[str, object]]) -> set[Ends]:
    """Complete the links that were waiting for new objects."""
    waiting, choosing = links.waiting_for(tx, arrivals)
    return links.update(tx, master.read(tx, waiting | choosing), afresh=choosing)


def capture(tx: Write, objects: dict[str, Stored], at: datetime) -> None:
    """Record what was written past kg's writer, before anything can replace it."""
    if direct := master.capture(tx, objects, at):
        master.update(tx, direct)
        observe(tx, direct, Occasion(at, EDITS_UID))


def restated(objects: Mapping[str, Stored], at: datetime) -> set[str]:
    """The objects whose values or inputs were stated anew at a time."""
    return {
        uid
        for uid, stored in objects.items()
        if any(change.restates and not change.behind for change in _changes_at(stored, at))
    }


def _changes_at(stored: Stored, at: datetime | None) -> list[Change]:
    return [change for change in stored.state.changes if change.statement.at == at]


def after_statements(
    tx: Write,
    objects: Mapping[str, Stored],
    edges: set[Ends],
    source: str | None = None,
    at: datetime | None = None,
    undone: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """Follow up on objects whose statements have changed, and on the edges that this changed."""
    edges = edges | _cut_off(tx, [uid for uid, stored in objects.items() if stored.cls is Removed])
    edges |= link_waiting(tx, ({"uid": u, **s.state.attributes} for u, s in objects.items()))

    def of_class(*classes: type) -> set[str]:
        return {uid for uid, stored in objects.items() if issubclass(stored.cls, classes)}

    _after_structure(tx, edges, of_class(model.MarketDocument), of_class(model.MarketRun))
    changes = {
        uid: change
        for uid, stored in objects.items()
        for change in _changes_at(stored, at)
        if change.versioned
    }
    touched = of_class(model.TimeSeries, model.MarketRun, model.Period, Removed) | _readers(edges)
    plan, repeated = Plan(), []
    of_periods = [c for uid, c in changes.items() if objects[uid].cls is model.Period]
    for seen in contents.see(tx, touched, source):
        occasion = Occasion(at or tx.now, source, undone=(undone or {}).get(seen.uid, ()))
        if change := changes.get(seen.uid):
            forced = bool(change.known) or (change.restates and source == EDITS_UID)
            occasion = occasion._replace(
                known=change.known, restates=change.restates, forced=forced
            )
        elif of_periods and seen.stated_periods:
            occasion = occasion._replace(known=of_periods[0].known)
        if change and change.behind and change.known:
            content = earlier.Past(tx, seen, objects[seen.uid]).content(change.known)
            plan.add(seen, content, occasion._replace(restates=True), seen.current, behind=True)
        elif (
            not plan.observe(seen, occasion) and seen.current and _states_version(seen, objects, at)
        ):
            repeated.append(seen)
    write_versions(tx, plan)
    if source and source != EDITS_UID:
        versions.share(tx, repeated, source)


def _states_version(
    seen: contents.Seen, objects: Mapping[str, Stored], at: datetime | None
) -> bool:
    """Whether the source states the object's values or inputs, and not only such as its name."""
    changes = _changes_at(objects[seen.uid], at) if seen.uid in objects else []
    slots = {link.slot for change in changes for link in change.statement.declaration.links}
    return bool(seen.stated_periods or slots & {*RESTATING, "ResultOf"})


def after_edges(tx: Write, edges: set[Ends]) -> None:
    _after_structure(tx, edges, set(), set())
    observe(tx, _readers(edges), Occasion(tx.now))


def _readers(edges: Iterable[Ends]) -> set[str]:
    return {edge.start for edge in edges if edge.type in contents.VERSIONED_TYPES}


def _after_structure(tx: Write, edges: set[Ends], documents: set[str], runs: set[str]) -> None:
    def ends(*types: str) -> set[str]:
        return {uid for edge in edges if edge.type in types for uid in (edge.start, edge.end)}

    revisions.update(tx, (), documents | ends("SUPERSEDES"))
    after_runs(tx, runs | ends("SUPERSEDES", "PLANNED_AS"))
    in_force.update_series(tx, {edge.start for edge in edges if edge.type == "IN_DOCUMENT"})
    in_force.update_timelines(tx, {uid: [ALL_TIME] for uid in ends("SAME_AS")})
    _disturb_with_wholes(tx, {edge.start for edge in edges if edge.type == "HAS_SERIES"})
    # A run's results are paired with its rerun's by their products.
    results = {edge.start for edge in edges if edge.type == "FOR_PRODUCT"}
    tx.unchecked |= results
    tx.new_results.update(
        (edge.end for edge in edges if edge.type == "RESULT_OF"),
        tx.lists("MATCH (:KgNode {uid: row})-[:RESULT_OF]->(run) RETURN run.uid", results),
    )


def _cut_off(tx: Write, removed: list[str]) -> set[Ends]:
    """Links to a removed object wait for it, as if it had never been loaded."""
    rows = tx.lists(
        f"""
        MATCH (:KgNode {{uid: row}})-[r:{links.DECLARABLE}]-() WITH DISTINCT r
        WITH r, [startNode(r).uid, type(r), endNode(r).uid, r.declaredAs] AS edge
        DELETE r RETURN edge
        """,
        removed,
    )
    cut = list(rows)
    declarers = links.declarers(id for *_, ids in cut for id in ids or ())
    return {Ends(*edge[:3]) for edge in cut} | links.update(tx, master.read(tx, declarers))


def observe(tx: Write, uids: Iterable[str], occasion: Occasion) -> None:
    plan = Plan()
    for seen in contents.see(tx, uids, occasion.source):
        plan.observe(seen, occasion)
    write_versions(tx, plan)


def write_versions(tx: Write, plan: Plan) -> None:
    if plan.unread:
        moved = plan.write(tx)
        reading.complete(tx, plan.unread)
        after_versions(tx, moved, plan.unread)


def after_versions(tx: Write, moved: set[str], versions: Sequence[str]) -> None:
    """Follow up on objects that have another current version, and on versions with new reads."""
    holders = read_edges.around(tx, moved, versions)
    read_edges.update(tx, holders)
    rows = tx.lists(
        """
        MATCH (:KgNode {uid: row})-[:VERSION_OF*0..1]->(object) WHERE NOT object:ObjectVersion
        RETURN DISTINCT [object.uid, [(object)-[:RESULT_OF]->(run) | run.uid]]
        """,
        {*moved, *versions},
    )
    runs = dict(rows)
    tx.unchecked.update(runs)
    tx.new_results.update(*runs.values())
    _disturb_with_wholes(tx, set(runs))


def _disturb_with_wholes(tx: Write, uids: set[str]) -> None:
    """What read a whole with no values has read its parts."""
    query = """
        MATCH (whole)-[:HAS_SERIES*]->(:KgNode {uid: row}) WHERE NOT (whole)-[:HAS_PERIOD]->()
        RETURN DISTINCT whole.uid"""
    for uid in {*uids, *tx.lists(query, uids)}:
        tx.disturb(uid)


def finish(tx: Write) -> None:
    """A rerun's results decide how far those of the runs before it are stale."""
    name_timelines(tx)
    rows = tx.lists(
        """
        MATCH (run:KgNode {uid: row}) WHERE run:Replaced OR run:Stale OR (run)-[:SUPERSEDES]->()
        MATCH (run)-[:SUPERSEDES*0..]->(earlier) WHERE earlier:Replaced OR earlier:Stale
        RETURN DISTINCT earlier.uid
        """,
        tx.new_results,
    )
    for uid in (runs := list(rows)):
        tx.disturb(uid)
    tx.unchecked |= marks.inferred_results(tx, runs)
    marks.update(tx)
