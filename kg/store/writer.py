"""The one writer: files' records go into the graph in one transaction."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from kg import model
from kg.model.identity import make_uid
from kg.readers.records import Claim, Edge, Node, Place, Properties, Records, present
from kg.store import declare, excerpts, format, graph, master, restore, support, unload
from kg.store.connection import Transaction
from kg.store.statements import Change, encode_mention


@dataclass
class File:
    """A file on its way in."""

    properties: Properties
    """Of its InstanceSet."""
    uid: str
    at: datetime
    known: bool
    """The file was loaded before, so nothing is written."""
    new: Counter[str] = field(default_factory=Counter)
    """The documents, series and declared objects that it brought."""
    present: int = 0
    """Those that were there already."""
    warnings: list[tuple[Place, str]] = field(default_factory=list)
    declares: bool = False
    changes: list[tuple[str, Change]] = field(default_factory=list)
    mentioned: set[tuple[str, str]] = field(default_factory=set)


def latest_versions(tx: Transaction, paths: Sequence[str]) -> dict[str, tuple[str, str]]:
    """The uid and SHA-256 of what was last loaded from each path."""
    rows = tx.each(
        """
        MATCH (file:InstanceSet {path: row}) WHERE file.excerpt IS NULL
        WITH row, file ORDER BY file.loadedAt DESC
        RETURN row AS path, head(collect([file.uid, file.sha256])) AS latest
        """,
        paths,
    )
    return {row["path"]: (row["latest"][0], row["latest"][1]) for row in rows}


class Writer:
    """Holds the write lock from its creation to the end of the transaction."""

    def __init__(self, tx: Transaction) -> None:
        self.tx = tx
        self.now = format.lock(tx)
        self.excerpts: list[str] = []

    def admit(self, described: Sequence[Properties]) -> list[File]:
        """Identify files. New content at a known path is a new file beside the old one."""
        latest = latest_versions(self.tx, [properties["path"] for properties in described])
        self.excerpts += excerpts.set_aside(self.tx, described)
        files = []
        for properties in described:
            path, digest = properties["path"], properties["sha256"]
            previous, previous_digest = latest.get(path, (None, None))
            self.now += 2 * declare.TICK
            uid = make_uid("InstanceSet", path, digest, previous)
            files.append(File(properties, uid, self.now, known=digest == previous_digest))
            latest[path] = uid, digest
        return files

    def write(self, parts: Iterable[tuple[File, Records]]) -> None:
        parts = [(file, records) for file, records in parts if not file.known]
        ordinary = []
        for file, records in parts:
            restoring = any(node.claim is Claim.RESTORED for node in records.nodes.values())
            if restoring:
                records, file.new, file.present = restore.restore(
                    self.tx, records, file.properties["path"], file.at
                )
            file.warnings += records.warnings
            if records.declarations or not restoring:
                ordinary.append((file, records))
        _Batch(self.tx, self.now, ordinary).write()
        for file, records in ordinary:
            if records.declarations:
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

    def __init__(self, tx: Transaction, now: datetime, parts: list[tuple[File, Records]]) -> None:
        self.tx, self.now, self.parts = tx, now, parts
        uids = {uid for _, records in parts for uid in records.nodes}
        uids.update(end for _, r in parts for edge in r.edges for end in (edge.start, edge.end))
        self.ids = graph.find_ids(tx, uids | {file.uid for file, _ in parts})
        self.new: dict[str, Node] = {}
        self.edges: list[Edge] = []
        self.rivals: dict[str, File] = {}
        """For each known node, the first file by path in this batch that holds it."""
        self.mentions: set[tuple[str, str]] = set()

    def write(self) -> None:
        for file, records in sorted(self.parts, key=lambda part: part[0].properties["path"]):
            self._add(file, records)
        tx = self.tx
        unsettled = self._disputed_mentions()
        master.capture(tx, unsettled & self.ids.keys(), self.now)
        outranked = self._outranked()
        self.ids |= graph.create_nodes(tx, self.new.values())
        graph.create_edges(tx, self.edges, self.ids)
        support.elect(tx, outranked - unsettled)
        settled = master.settle(tx, unsettled)
        declare.connect(tx, list(self.new.values()))
        if settled:
            declare.welcome(tx, (stored.state.attributes for stored in settled.values()))

    def _add(self, file: File, records: Records) -> None:
        if file.uid not in self.ids and file.uid not in self.new:
            properties = file.properties | records.about_file | {"loadedAt": file.at}
            self.new[file.uid] = Node(model.InstanceSet, file.uid, present(properties), Claim.PART)
        fresh = {uid for uid in records.nodes if uid not in self.ids and uid not in self.new}
        self.edges += (edge for edge in records.edges if edge.start in fresh or edge.end in fresh)
        for uid, node in records.nodes.items():
            if uid in fresh:
                self.new[uid] = self._completed(node, file)
            if node.claim is Claim.OWNED and node.cls is not model.Period:
                kind = "documents" if node.cls is model.MarketDocument else "series"
                file.new[kind] += uid in fresh
                file.present += uid not in fresh
            if node.claim is not Claim.PART:
                self._support(node, file, first=uid in fresh)

    def _completed(self, node: Node, file: File) -> Node:
        if node.claim is Claim.MASTER:
            return node._replace(properties=master.with_caption(node.cls, node.properties))
        if node.cls is model.MarketDocument and "knownAt" not in node.properties:
            file.warnings.append(
                (node.line, "it has no creation time, so it counts from this load")
            )
            return node._replace(properties=node.properties | {"knownAt": file.at})
        return node

    def _support(self, node: Node, file: File, first: bool) -> None:
        properties: Properties = {"line": node.line} if node.line else {}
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
            ],
        )
        return {row["uid"] for row in rows}
