"""After inferring again: which files mention which inferred nodes, and what happens to the rest."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from kg import codes, model
from kg.readers.records import Claim, Edge, Node
from kg.store import changes, follow_up, graph, links, master, support
from kg.store.connection import quoted
from kg.store.statements import encode_mention
from kg.store.write import TICK, Write


class Mentions:
    """Collects what the documents of some files should mention, and then makes it so."""

    def __init__(self) -> None:
        self.files: set[str] = set()
        self._wanted: set[tuple[str, str, str]] = set()
        self._incomplete: set[str] = set()

    def keep(self, node: Node, files: Iterable[str]) -> None:
        if node.claim is not Claim.PART:
            said = encode_mention(node.cls, node.properties) if node.claim is Claim.MASTER else ""
            self._wanted.update((node.uid, file, said) for file in files)

    def leave_alone(self, files: Iterable[str]) -> None:
        """These files may mention more than has been collected."""
        self._incomplete.update(files)

    def write(self, tx: Write, successors: Mapping[str, str]) -> None:
        """`successors` has the node that takes the place of each that may go."""
        rows = tx.lists(
            """
            MATCH (:KgNode {uid: row})<-[s:IN_SET|MENTIONED_IN]-(n) WHERE s.mentioned IS NOT NULL
            RETURN [n.uid, row, s.mentioned, elementId(s),
                    n.inferredBy IS NOT NULL OR n.uid = $none]
            """,
            self.files,
            none=model.Domain.uid_for(codes.NO_AREA),
        )
        missing, obsolete = set(self._wanted), []
        for uid, file, said, id, is_inferred in rows:
            missing.discard((uid, file, said))
            if (
                is_inferred
                and (uid, file, said) not in self._wanted
                and file not in self._incomplete
            ):
                obsolete.append((uid, said, id))
        described = {uid for uid, said, _ in obsolete if said} | {
            u for u, _, said in missing if said
        }
        mentioned = {uid: s for uid, s in master.read(tx, described).items() if s.state.cls}
        follow_up.capture(tx, mentioned, tx.tick() - TICK)
        tx.each("MATCH ()-[s]->() WHERE elementId(s) = row DELETE s", (id for *_, id in obsolete))
        edges = [
            Edge(uid, "MENTIONED_IN", file, {"mentioned": said}) for uid, file, said in missing
        ]
        graph.create_edges_by_uid(tx, edges)
        gone = _remove_unmentioned(tx, {uid for uid, *_ in obsolete}, successors)
        support.choose_homes(tx, {uid for uid, *_ in (*obsolete, *missing)} - gone)
        master.update(tx, described - gone)


def _remove_unmentioned(tx: Write, uids: set[str], successors: Mapping[str, str]) -> set[str]:
    """What users have said of such a node, and their links to it, pass to its successor."""
    rows = tx.lists(
        f"""
        MATCH (n:KgNode {{uid: row}}) WHERE NOT EXISTS {{
          (n)-[support:IN_SET|ALSO_IN_SET|MENTIONED_IN]->() WHERE {support.HOLDS} }}
        RETURN [row, CASE WHEN n:Timeline THEN coalesce(n.baseName, n.name) END]
        """,
        uids,
    )
    gone = dict(rows)
    tx.timeline_names.update(filter(None, gone.values()))
    heirs = {old: new for old, new in _with_markets(tx, successors).items() if old in gone}
    declarers = _pass_on(tx, {uid: heirs.get(uid) for uid in gone})
    _pass_on_reads(tx, {old: new for old, new in heirs.items() if gone[old]})
    tx.each(  # a Timeline may be split, so its series remember it instead
        """
        MATCH (old:KgNode {uid: row[0]}), (heir:KgNode {uid: row[1]})
        SET heir.formerUids = coalesce(heir.formerUids, []) + old.uid + coalesce(old.formerUids, [])
        """,
        sorted([old, new] for old, new in heirs.items() if not gone[old]),
    )
    graph.delete_nodes(tx, [*gone, *changes.members(tx, gone)])
    objects = master.update(tx, declarers - gone.keys())
    follow_up.after_edges(tx, links.update(tx, objects))
    return set(gone)


def _with_markets(tx: Write, successors: Mapping[str, str]) -> dict[str, str]:
    """A run's successor tells those of its planned market and its market."""
    pairs = tx.lists(
        """
        MATCH (:KgNode {uid: row[0]})-[r:PLANNED_AS|RUN_OF]->(old)
        MATCH (:KgNode {uid: row[1]})-[same:PLANNED_AS|RUN_OF]->(new) WHERE type(r) = type(same)
        RETURN [old.uid, new.uid]
        """,
        sorted(map(list, successors.items())),
    )
    return dict(pairs) | dict(successors)


def _pass_on(tx: Write, heirs: Mapping[str, str | None]) -> set[str]:
    """Copy the edges that kg did not infer. Returns the objects whose links need another look."""
    rows = tx.lists(
        """
        MATCH (n:KgNode {uid: row})-[r]-(other)
        WHERE r.inferredBy IS NULL AND type(r) <> 'HAS_REFERENCE'
        RETURN [row, type(r), startNode(r) = n, elementId(r), elementId(other), r.declaredAs,
                r.stated IS NOT NULL]
        """,
        list(heirs),
    )
    declarers, copies = set(), defaultdict(list)
    for old, type, outgoing, edge, other, ids, is_statement in rows:
        own = links.declarers(ids or ())
        declarers |= own
        if (heir := heirs[old]) and own != {old}:  # its own links follow from its statements
            copies["ALSO_IN_SET" if is_statement else type, outgoing].append([heir, edge, other])
            declarers |= {heir} if is_statement else set()
    for (type, outgoing), group in copies.items():
        arrow = f"-[copy:{quoted(type)}]->" if outgoing else f"<-[copy:{quoted(type)}]-"
        tx.each(
            f"""
            MATCH (heir:KgNode {{uid: row[0]}}) MATCH ()-[r]->() WHERE elementId(r) = row[1]
            MATCH (other) WHERE elementId(other) = row[2] AND other <> heir
            CREATE (heir){arrow}(other) SET copy = properties(r)
            """,
            group,
        )
    return declarers


def _pass_on_reads(tx: Write, heirs: Mapping[str, str]) -> None:
    """A result keeps the numbers that it read, and compares them with those of the successor."""
    tx.each(
        """
        MATCH (read:Read) USING INDEX read:Read(windowKey, windowStart)
        WHERE read.windowKey STARTS WITH row[0] + '/' AND read.windowStart IS NOT NULL
        SET read.windowKey = replace(read.windowKey, row[0], row[1]),
            read.record = replace(read.record, row[0], row[1])
        WITH row, read MATCH (read)<-[:HAS_READ]-(version:ObjectVersion)
        SET version.inputs = replace(version.inputs, row[0], row[1])
        """,
        map(list, heirs.items()),
    )
    for heir in heirs.values():
        tx.disturb(heir)
