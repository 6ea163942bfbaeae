"""Declared links: an edge if the target is there, and a Reference until it is.

An edge lists, in `declaredAs`, the ids of the links that stand behind it. So either end may declare
it, it goes when the last of them does, and it stays with its target when a REF becomes ambiguous.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from kg import model
from kg.errors import InputError
from kg.model.identity import canonical_id, make_uid
from kg.model.schema import CLASSES, SUPPORT_TYPES
from kg.readers.records import Claim, Edge, Link, Node, Place, present
from kg.store import contents, graph, lookup, master, targets
from kg.store.connection import Transaction
from kg.store.objects import Object
from kg.store.replay import RESTATING
from kg.store.targets import Wish
from kg.store.write import Write

KEPT = "kept"
"""Stands behind an edge that was there before anything declared it."""
DECLARABLE = "|".join(
    sorted(
        {end.type for cls in CLASSES.values() for end in cls.associations().values()}
        - {*SUPPORT_TYPES, "TARGETS"}
    )
)


class Ends(NamedTuple):
    """Of an edge that was made or cut."""

    start: str
    type: str
    end: str


def link_id(uid: str, link: Link) -> str:
    return f"{uid}:{make_uid(*link.stated())}"


def declarer(id: str) -> str:
    return id.partition(":")[0]


def declarers(ids: Iterable[str]) -> set[str]:
    return {declarer(id) for id in ids if id != KEPT}


def wishes(uid: str, stored: master.Stored) -> dict[str, Wish]:
    """An object's links by their ids."""
    found = {}
    for link, by in stored.state.links.items():
        if end := stored.cls.associations().get(link.slot):
            stated = max(by.values(), key=lambda statement: statement.at).declaration
            known = stated.attributes.get("knownAt") or stated.known
            found[link_id(uid, link)] = Wish(link, end, known if link.slot in RESTATING else None)
    return found


def update(
    tx: Write,
    objects: Mapping[str, master.Stored],
    strict: Mapping[str, Place] | None = None,
    afresh: Collection[str] = (),
) -> set[Ends]:
    """Make the edges that objects declare.

    An ambiguous REF is an error for the links in `strict`, and leaves any other link waiting. An
    input that has been read stays with its target, unless the object is among those read `afresh`.
    """
    wanted = {id: w for uid, stored in objects.items() for id, w in wishes(uid, stored).items()}
    anew = {id for id, wish in wanted.items() if wish.known and declarer(id) in afresh}
    met, changed = _withdraw_others(tx, objects, wanted.keys() - anew)
    missing = {id: wish for id, wish in wanted.items() if id not in met}
    read = contents.targets_read(tx, declarers(missing) - set(afresh))
    pins = {id: read[key] for id in missing if (key := contents.link_key(id)) in read}
    asked = [Wish(Link("", pins[id]), w.end) if id in pins else w for id, w in missing.items()]
    edges: dict[tuple[Ends, Link], list[str]] = defaultdict(list)
    waiting = {}
    for (id, (link, end, _)), found in zip(
        missing.items(), targets.targets(tx, asked), strict=True
    ):
        if len(found) == 1:
            near, far = declarer(id), found[0]["uid"]
            ends = Ends(near, end.type, far) if end.outgoing else Ends(far, end.type, near)
            edges[ends, Link("", "", link.role, link.since, link.until)].append(id)
            changed.add(ends)
        elif found and strict and id in strict:
            raise ambiguous(link, found, strict[id])
        else:
            waiting[id] = link
    _add_edges(tx, edges)
    _replace_references(tx, objects, waiting)
    return changed


def ambiguous(link: Link, found: Sequence[Object], place: Place) -> InputError:
    advice = [targets.ADVICE] if link.slot in RESTATING else []
    return InputError(f"{link.slot}: {lookup.ambiguity(link.ref, found, *advice)}", place)


def _withdraw_others(
    tx: Transaction, uids: Iterable[str], wanted: Collection[str]
) -> tuple[set[str], set[Ends]]:
    """Drop the objects' links that are no longer wanted. Returns those met, and the edges cut."""
    ours = set(uids)
    rows = tx.each(
        f"""
        MATCH (:KgNode {{uid: row}})-[r:{DECLARABLE}]-()
        WHERE any(id IN r.declaredAs WHERE id STARTS WITH row)
        RETURN DISTINCT elementId(r) AS edge, r.declaredAs AS ids,
               [startNode(r).uid, type(r), endNode(r).uid] AS ends
        """,
        ours,
    )
    met, cut, updates = set(), set(), {}
    for row in rows:
        ids = [id for id in row["ids"] if id in wanted or declarer(id) not in ours]
        met.update(ids)
        if ids != row["ids"]:
            updates[row["ends"][0], row["ends"][2], row["edge"]] = ids
            cut.add(Ends(*row["ends"]))
    tx.each(
        f"""
        {graph.edge(DECLARABLE)}
        SET r.declaredAs = CASE WHEN row[3] <> [$kept] THEN row[3] END
        WITH r, row WHERE row[3] = [] DELETE r
        """,
        ([*edge, ids] for edge, ids in updates.items()),
        kept=KEPT,
    )
    return met, cut


def _add_edges(tx: Write, edges: Mapping[tuple[Ends, Link], list[str]]) -> None:
    rows = []
    for (ends, link), ids in edges.items():
        times = [text and datetime.fromisoformat(text) for text in (link.since, link.until)]
        own = {"role": link.role, "from": times[0], "to": times[1], "declaredAs": ids}
        rows.append([*ends, present(own)])
    missing = tx.each(
        f"""
        MATCH (a:KgNode {{uid: row[0]}}), (b:KgNode {{uid: row[2]}})
        WITH row, head([(a)-[r:{DECLARABLE}]->(b) WHERE type(r) = row[1] AND r.inferredBy IS NULL
          AND r.read IS NULL AND all(key IN ['role', 'from', 'to']
            WHERE coalesce(r[key], '') = coalesce(row[3][key], '')) | r]) AS old
        SET old.declaredAs = coalesce(old.declaredAs, [$kept]) + row[3].declaredAs
        WITH row WHERE old IS NULL RETURN row
        """,
        rows,
        kept=KEPT,
    )
    graph.create_edges_by_uid(tx, [Edge(*each["row"]) for each in missing])


def _replace_references(tx: Write, uids: Iterable[str], waiting: Mapping[str, Link]) -> None:
    tx.each(
        f"""
        MATCH (:KgNode {{uid: row}})-[:HAS_REFERENCE]->(reference) WHERE reference.slot IS NOT NULL
        {graph.deleting("reference")}
        """,
        uids,
    )
    nodes, edges = [], []
    for id, link in waiting.items():
        properties = {
            "slot": link.slot,
            "role": link.role,
            "target": canonical_id(link.ref),
            "caption": f"{link.role or link.slot} {link.ref}",
            "resolved": False,
        }
        uid = contents.link_key(id)
        nodes.append(Node(model.Reference, uid, present(properties), Claim.PART))
        edges.append(Edge(declarer(id), "HAS_REFERENCE", uid, {}))
    graph.create_nodes(tx, nodes)
    graph.create_edges_by_uid(tx, edges)


def waiting_for(
    tx: Transaction, arrivals: Iterable[Mapping[str, object]]
) -> tuple[set[str], set[str]]:
    """The objects with a link that waits for one of these, and those whose time may choose one."""
    (anything,) = tx.column(
        """
        RETURN EXISTS { MATCH (r:Reference) WHERE r.target > '' AND r.slot IS NOT NULL }
            OR EXISTS { MATCH (read:Read) WHERE read.lookout > '' }
        """
    )
    names = {
        canonical_id(name)
        for properties in (arrivals if anything else ())
        for key in ("uid", "mRID", "rdfId", "name", "aliasName")
        if isinstance(name := properties.get(key), str)
    }
    rows = tx.each(
        """
        CALL (row) {
          MATCH (n)-[:HAS_REFERENCE]->(reference:Reference {target: row})
          WHERE reference.slot IS NOT NULL RETURN n, true AS waits
          UNION MATCH (:Read {lookout: row})<-[:HAS_READ]-()<-[:CURRENT_VERSION]-(n)
          RETURN n, false AS waits
        }
        RETURN DISTINCT n.uid AS uid, waits
        """,
        names,
    )
    return {r["uid"] for r in rows if r["waits"]}, {r["uid"] for r in rows if not r["waits"]}


def still_waiting(tx: Transaction, files: Sequence[str]) -> list[tuple[str, int | None, str]]:
    """Path, line and a message for each of these files that has links with no target."""
    rows = tx.each(
        """
        MATCH (file:KgNode {uid: row})<-[support:IN_SET|ALSO_IN_SET]-()-[:HAS_REFERENCE]->(r)
        WHERE r.slot IS NOT NULL
        WITH file, support, r ORDER BY support.line, r.caption
        RETURN file.path AS path, count(r) AS count,
               head(collect([support.line, coalesce(r.role, r.slot), r.target])) AS first
        """,
        files,
    )
    messages = []
    for row in rows:
        line, slot, target = row["first"]
        message = (
            f"{slot} {target!r} names nothing that is loaded. "
            "The link is kept, and is made when its target is loaded."
        )
        if more := row["count"] - 1:
            message += f" `kg query unresolved` lists it and {more:,} more."
        messages.append((row["path"], line, message))
    return messages
