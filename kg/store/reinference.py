"""Applying today's rules of inference to loaded documents, without their files.

The readers say what should be there, and this writes what differs. So it can be repeated.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import tee

from kg import codes, model
from kg.model.schema import concluded_attributes
from kg.readers.records import Claim, Edge, Node, Properties, Records
from kg.readers.stored import Part, Parts, reader_for
from kg.series.spans import Span
from kg.store import follow_up, graph, in_force, master, stored_documents, timeline_names
from kg.store.mentions import Mentions
from kg.store.stored_documents import Outline
from kg.store.write import Write

_INFERRED = ("ON_TIMELINE", "FOR_PRODUCT", "RESULT_OF", "USED")
_KEYS = {"documentKey", "referenceKey", "orderKey"}
_PLACING = {"start", "end", "precedence", "curveType"}
_NO_AREA = model.Domain.uid_for(codes.NO_AREA)


def reinfer(tx: Write, documents: Sequence[str]) -> None:
    outlines = [d for d in stored_documents.outlines(tx, documents) if reader_for(d.element)]
    work = _Work(tx)
    for group in stored_documents.groups(tx, outlines):
        is_large = len(group[0][0].outermost) > stored_documents.PART
        for document, parts in group:
            for part, records in _with_their_parts(document, parts):
                work.compare(document, part, records)
                if is_large:
                    work.write()
        work.write()
    work.finish()


def _with_their_parts(document: Outline, parts: Parts) -> Iterator[tuple[Part, Records]]:
    reader = reader_for(document.element)
    assert reader
    own, for_reader = tee(parts())
    return zip(own, reader(parts(), for_reader), strict=True)


class _Work:
    def __init__(self, tx: Write) -> None:
        self.tx, self.mentions = tx, Mentions()
        self.successors: dict[str, Counter[str]] = defaultdict(Counter)
        """For each inferred node that has lost series, those that they went to."""
        self.windows: dict[str, list[Span]] = defaultdict(list)
        self.runs: set[str] = set()
        self.pointers: set[str] = set()
        self.keyed: list[Properties] = []
        """The properties, old and new, of what pointers and revisions may now find or miss."""
        self._begin()

    def _begin(self) -> None:
        self.shared: dict[str, Node] = {}
        self.changes: dict[str, Properties] = {}
        self.wanted: dict[tuple[str, str, str, str | None], Edge] = {}
        self.unwanted: list[Edge] = []
        self.inferred: list[Edge] = []
        self.dropped: list[str] = []

    def compare(self, document: Outline, part: Part, records: Records) -> None:
        own = {uid for uid, node in records.nodes.items() if node.claim is Claim.OWNED}
        for uid, node in records.nodes.items():
            if uid in own:
                self._compare_node(part, node)
            else:
                self.shared[uid] = node
                self.mentions.keep(node, document.files)
        wanted = {_identity(edge): edge for edge in records.edges}
        for edge in part.edges():
            series = edge.end if edge.type == "USED" else edge.start
            if wanted.pop(_identity(edge), None) is None and _is_inferred(edge):
                if series in own:
                    self.unwanted.append(edge)
                else:  # nothing could be inferred of it, so it stays as it is
                    self.mentions.leave_alone(document.files)
            elif edge.type == "HAS_REFERENCE" and series in own and edge.end not in records.nodes:
                self.dropped.append(edge.end)
        self.wanted |= wanted
        self.inferred += filter(_is_inferred, records.edges)
        self.mentions.files.update(document.files)
        for edge in (edge for edge in records.edges if edge.type == "ON_TIMELINE"):
            if _identity(edge) in wanted or self._has_other_values(part, edge.start):
                self._note_window(edge.end, records.nodes[edge.start])
                for _, former in part.links(edge.start, "ON_TIMELINE"):
                    self._note_window(former.uid, part.nodes[edge.start])

    def _compare_node(self, part: Part, node: Node) -> None:
        old = part.nodes[node.uid].properties
        if changes := _difference(old, node.properties):
            self.changes[node.uid] = changes
            if not _KEYS.isdisjoint(changes):
                self.keyed += (old, node.properties)
            if node.cls is model.Reference:
                self.pointers.add(node.uid)

    def _has_other_values(self, part: Part, uid: str) -> bool:
        periods = (period.uid for _, period in part.links(uid, "HAS_PERIOD"))
        is_placed_anew = not _PLACING.isdisjoint(self.changes.get(uid, ()))
        return is_placed_anew or not self.changes.keys().isdisjoint(periods)

    def _note_window(self, timeline: str, series: Node) -> None:
        self.windows[timeline].append(follow_up.span_of(series.properties))

    def write(self) -> None:
        tx = self.tx
        self._write_shared()
        graph.change_nodes(tx, self.changes)
        tx.each(
            """
            MATCH (a:KgNode {uid: row[0]}), (b:KgNode {uid: row[2]})
            WITH row, CASE WHEN row[1] = 'USED' THEN [b, a] ELSE [a, b] END AS ends
            WITH row, ends[0] AS series, ends[1] AS other MATCH (series)-[r]-(far)
            WHERE far = other AND type(r) = row[1] AND r.declaredAs IS NULL AND r.read IS NULL
            DELETE r
            """,
            (list(edge[:3]) for edge in self.unwanted),
        )
        absent = tx.lists(
            """
            MATCH (a:KgNode {uid: row[0]}), (b:KgNode {uid: row[2]})
            WHERE NOT EXISTS { (a)-[r]->(b) WHERE type(r) = row[1] AND r.declaredAs IS NULL
                               AND r.read IS NULL AND coalesce(r.role, '') = coalesce(row[3], '') }
            RETURN row
            """,
            map(list, self.wanted),
        )
        added = [self.wanted[tuple(row)] for row in absent]
        graph.create_edges_by_uid(tx, added)
        tx.each(
            """
            MATCH (:KgNode {uid: row})<-[:HAS_REFERENCE]-()-[r:REFERS_TO {reference: row}]->()
            DELETE r
            """,
            self.dropped,
        )
        graph.delete_nodes(tx, self.dropped)
        self.runs.update(edge.start for edge in added if edge.type == "PLANNED_AS")
        self._note_successors()
        self._begin()

    def _write_shared(self) -> None:
        """What documents mention is left to `Mentions`, as other files have a say in it too."""
        stored = stored_documents.read_nodes(self.tx, set(self.shared))
        new = []
        for uid, node in self.shared.items():
            is_inferred = node.claim is Claim.SHARED and "inferredBy" in node.properties
            if uid not in stored:
                new.append(node._replace(properties=master.with_caption(node.cls, node.properties)))
            elif is_inferred:
                old = timeline_names.as_stated(stored[uid].properties)
                kept = concluded_attributes(node.cls)
                changes = _difference(
                    {k: v for k, v in old.items() if k not in kept}, node.properties
                )
                if stated := {key: value for key, value in changes.items() if value is not None}:
                    self.changes[uid] = stated | ({"baseName": None} if "name" in stated else {})
                if node.cls is model.Timeline:
                    self.tx.timeline_names.add(old["name"])
            if node.cls is model.Timeline:
                self.tx.timeline_names.add(node.properties["name"])
        graph.create_nodes(self.tx, new)
        self.pointers.update(node.uid for node in new if node.cls is model.Reference)

    def _note_successors(self) -> None:
        """A series' new nodes, or else those that it keeps, succeed those that it has lost."""
        gained, held = _by_series(self.wanted.values()), _by_series(self.inferred)
        for key, lost in _by_series(self.unwanted).items():
            for node in lost:
                self.successors[node].update(gained[key] or held[key])

    def finish(self) -> None:
        tx = self.tx
        successors = {
            old: min(counts, key=lambda uid: (-counts[uid], uid))
            for old, counts in self.successors.items()
            if counts
        }
        self.mentions.write(tx, successors)
        follow_up.after_documents(tx, self.keyed, self.pointers, ())
        in_force.update_timelines(tx, self.windows)
        follow_up.after_runs(tx, self.runs)


def _by_series(edges: Iterable[Edge]) -> dict[tuple[str, str], list[str]]:
    """The far ends of edges, by their series and their type."""
    found = defaultdict(list)
    for edge in edges:
        series, node = (edge.end, edge.start) if edge.type == "USED" else (edge.start, edge.end)
        found[series, edge.type].append(node)
    return found


def _identity(edge: Edge) -> tuple[str, str, str, str | None]:
    return edge.start, edge.type, edge.end, edge.properties.get("role")


def _is_inferred(edge: Edge) -> bool:
    is_conclusion = edge.type in _INFERRED and bool(edge.properties.get("inferredBy"))
    return is_conclusion or edge.end == _NO_AREA


def _difference(old: Properties, new: Properties) -> Properties:
    """What to set, with None for what to remove."""
    return {key: new.get(key) for key in old.keys() | new.keys() if old.get(key) != new.get(key)}
