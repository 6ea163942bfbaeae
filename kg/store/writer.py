"""The one writer: the records of files and jobs go into the graph."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, timedelta

from kg import model
from kg.readers.records import Claim, Edge, Node, Properties, Records, present
from kg.series import lines
from kg.series.times import iso
from kg.store import continuations, declare, files, follow_up, graph, master, support, unload
from kg.store.files import File
from kg.store.plain_tables import Doubts
from kg.store.statements import encode_mention
from kg.store.write import TICK, Write

Restore = Callable[[Write, File, Records], Records | None]
"""Loads the export that a file holds, and returns what else the file declares."""

_CLOCK_ERROR = timedelta(minutes=5)
_IN_FUTURE = "which is in the future; no correction that is known earlier will replace them"


class Writer:
    def __init__(
        self, tx: Write, known_at: datetime | None = None, restore: Restore | None = None
    ) -> None:
        """`known_at` is for what states no time of its own."""
        self.tx, self.known_at, self.restore = tx, known_at, restore
        self.excerpts: list[str] = []

    def admit(self, parts: Sequence[tuple[Properties, Records]]) -> list[File]:
        self.excerpts += files.set_excerpts_aside(self.tx, [described for described, _ in parts])
        declared = [(each, {d.uid for d in records.declarations}) for each, records in parts]
        return files.admit(self.tx, declared)

    def write(self, parts: Iterable[tuple[File, Records]]) -> None:
        ordinary = []
        for file, records in (part for part in parts if not part[0].known):
            file.warnings += records.warnings
            file.tables = records.understood
            restore = self.restore if records.export and records.nodes else None
            if rest := restore(self.tx, file, records) if restore else records:
                ordinary.append((file, rest))
        _Batch(self.tx, self.known_at, ordinary).write()
        for file, records in (part for part in ordinary if part[1].declarations):
            for declaration in records.declarations:
                declaration.known = declaration.known or self.known_at
            new, changes = declare.declare(self.tx, file.uid, file.at, records.declarations)
            file.new["objects"] += len(new)
            file.present += len({d.uid for d in records.declarations}) - len(new)
            file.changes += changes
            file.declares = True

    def finish(self) -> None:
        """Whole files take the place of the excerpts of them that an audit bundle brought."""
        if self.excerpts:
            unload.unload(self.tx, self.excerpts)


class _Batch:
    """The nodes and edges of several files, with each duplicate merged before it is sent."""

    def __init__(
        self, tx: Write, known_at: datetime | None, parts: list[tuple[File, Records]]
    ) -> None:
        self.tx, self.known_at, self.parts = tx, known_at, parts
        uids = {uid for _, records in parts for uid in records.nodes}
        uids.update(end for _, r in parts for edge in r.edges for end in (edge.start, edge.end))
        self.ids = graph.find_ids(tx, uids | {file.uid for file, _ in parts})
        self.new: dict[str, Node] = {}
        self.edges: list[Edge] = []
        self.rivals: dict[str, File] = {}
        """For each known node, the first file by path in this batch that holds it."""
        self.timelines: dict[str, File] = {}
        """For each new Timeline, the file that brings it."""
        self.mentions: set[tuple[str, str]] = set()
        starts = {
            type: {e.start for _, r in parts for e in r.edges if e.type == type}
            for type in ("ON_TIMELINE", "IN_DOCUMENT")
        }
        self.loose = starts["ON_TIMELINE"] - starts["IN_DOCUMENT"]
        """The series of tables and jobs, which have no document to take their time from."""

    def write(self) -> None:
        for file, records in sorted(
            self.parts, key=lambda part: part[0].properties.get("path", "")
        ):
            self._add(file, records)
        tx = self.tx
        unsettled = self._disputed_mentions()
        if captured := unsettled & self.ids.keys():
            follow_up.capture(tx, master.read(tx, captured), self.parts[0][0].at - TICK)
        outranked, doubts = self._outranked(), Doubts(tx, self.parts)
        self.ids |= graph.create_nodes(tx, self.new.values())
        graph.create_edges(tx, self.edges, self.ids)
        first_path = min((file.properties.get("path", "") for file, _ in self.parts), default="")
        support.choose_homes(tx, outranked - unsettled, first_path)
        settled = master.update(tx, unsettled)
        follow_up.after_nodes(tx, list(self.new.values()), self.edges)
        for uid, message in continuations.likely(tx, [self.new[uid] for uid in self.timelines]):
            self.timelines[uid].warnings.append((None, message))
        doubts.warn()
        if settled:
            named = (stored.state.attributes for stored in settled.values())
            follow_up.after_edges(tx, follow_up.link_waiting(tx, named))

    def _add(self, file: File, records: Records) -> None:
        if file.uid not in self.ids and file.uid not in self.new:
            properties = file.properties | records.about_file | {"loadedAt": file.at}
            cls = model.Job if properties["format"] == "job" else model.InstanceSet
            self.new[file.uid] = Node(cls, file.uid, present(properties), Claim.PART)
        fresh = {uid for uid in records.nodes if uid not in self.ids and uid not in self.new}
        self.edges += (edge for edge in records.edges if edge.start in fresh or edge.end in fresh)
        periods = defaultdict(list)
        for edge in records.edges if records.lines else ():
            if edge.type == "HAS_PERIOD":
                periods[edge.start].append(edge.end)
        for uid, node in records.nodes.items():
            if uid in fresh:
                self.new[uid] = self._completed(node, file)
                if uid in self.loose:
                    _check_time(self.new[uid].properties["knownAt"], file)
                if node.cls is model.Timeline:
                    self.timelines[uid] = file
            if node.claim is Claim.OWNED and node.cls is not model.Period:
                kind = "documents" if node.cls is model.MarketDocument else "series"
                file.new[kind] += uid in fresh
                file.present += uid not in fresh
            if node.claim is not Claim.PART:
                self._support(node, file, uid in fresh, _lines(records, uid, periods))

    def _completed(self, node: Node, file: File) -> Node:
        if node.claim is Claim.MASTER:
            return node._replace(properties=master.with_caption(node.cls, node.properties))
        is_document = node.cls is model.MarketDocument
        if (is_document or node.uid in self.loose) and "knownAt" not in node.properties:
            if is_document and not self.known_at:
                message = "it has no creation time, so it counts from this load"
                file.warnings.append((node.line, message))
            known = self.known_at or file.read_again or file.at
            return node._replace(properties=node.properties | {"knownAt": known})
        return node

    def _support(self, node: Node, file: File, first: bool, lines: list[int] | None) -> None:
        properties: Properties = present({"line": node.line or None, "lines": lines})
        if node.claim is not Claim.OWNED:
            said = encode_mention(node.cls, node.properties) if node.claim is Claim.MASTER else ""
            if (node.uid, said) in file.mentioned:
                return
            file.mentioned.add((node.uid, said))
            properties["mentioned"] = said
            if said:
                self.mentions.add((node.uid, said))
        further = "ALSO_IN_SET" if node.claim is Claim.OWNED else "MENTIONED_IN"
        self.edges.append(Edge(node.uid, "IN_SET" if first else further, file.uid, properties))
        if node.uid not in self.new:
            self.rivals.setdefault(node.uid, file)

    def _disputed_mentions(self) -> set[str]:
        """The master data of which this batch says something that no file said before."""
        counts = Counter(uid for uid, _ in self.mentions)
        rows = self.tx.each(
            """
            MATCH (n) WHERE elementId(n) = row[0]
              AND NOT EXISTS { (n)-[:IN_SET|MENTIONED_IN {mentioned: row[1]}]->() }
            RETURN n.uid AS uid
            """,
            [[self.ids[uid], said] for uid, said in self.mentions if uid in self.ids],
        )
        differing = {uid for uid, count in counts.items() if count > 1 and uid in self.new}
        return differing | {row["uid"] for row in rows}

    def _outranked(self) -> set[str]:
        """The known nodes whose IN_SET may pass to a file of this batch."""
        rows = self.tx.each(
            """
            MATCH (n)-[support:IN_SET]->(file) WHERE elementId(n) = row[0]
              AND support.since IS NULL AND file.path >= row[1] AND file.uid <> row[2]
            RETURN n.uid AS uid
            """,
            [
                [self.ids[uid], file.properties["path"], file.uid]
                for uid, file in self.rivals.items()
                if "path" in file.properties
            ],
        )
        return {row["uid"] for row in rows}


def _lines(records: Records, series: str, periods: dict[str, list[str]]) -> list[int] | None:
    own = records.lines.get(series)
    return lines.packed(own.get(uid, ()) for uid in sorted(periods[series])) if own else None


def _check_time(known: datetime, file: File) -> None:
    """A wrong year or zone would let these values outrank every correction until then."""
    if known > file.at + _CLOCK_ERROR and not any(_IN_FUTURE in text for _, text in file.warnings):
        file.warnings.append((None, f"values count as known from {iso(known)}, {_IN_FUTURE}"))
