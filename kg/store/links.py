"""Declared links: an edge if the target is there, and a Reference until it is.

An edge lists, in `declaredAs`, the links that stand behind it. So either end may declare it, it
goes when the last of them does, and it stays with its target when a REF later becomes ambiguous.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from kg import model
from kg.errors import InputError
from kg.model.associations import Association
from kg.model.identity import canonical_id, make_uid
from kg.readers.records import Claim, Edge, Link, Node, Place, present
from kg.store import graph, lookup, master
from kg.store.connection import Transaction, quoted

KEPT = "kept"
"""Stands behind an edge that was there before anything declared it."""

Wanted = dict[str, tuple[str, Link, Association]]


def claim(uid: str, link: Link) -> str:
    return f"{uid}:{make_uid(*link)}"


def declarers(claims: Iterable[str]) -> set[str]:
    return {each.partition(":")[0] for each in claims if each != KEPT}


def settle(
    tx: Transaction, objects: Mapping[str, master.Stored], strict: Mapping[str, Place]
) -> set[str]:
    """Make the edges that objects declare. Returns the uids at the ends of those that changed.

    An ambiguous REF is an error for the claims in `strict`, and leaves any other link waiting.
    """
    wanted: Wanted = {
        claim(uid, link): (uid, link, end)
        for uid, stored in objects.items()
        for link in stored.state.links
        if (end := stored.cls.associations().get(link.slot))
    }
    met, touched = _withdraw_others(tx, objects, wanted)
    missing = {key: value for key, value in wanted.items() if key not in met}
    refs = list({(link.ref, end.target) for _, link, end in missing.values()})
    found = dict(zip(refs, lookup.candidates(tx, refs), strict=True))
    edges: dict[tuple[str, str, str, str | None], list[str]] = defaultdict(list)
    waiting = []
    for key, (uid, link, end) in missing.items():
        targets = lookup.link_target(link.ref, end.target, found[link.ref, end.target])
        if len(targets) == 1:
            start, finish = (uid, targets[0]["uid"]) if end.outgoing else (targets[0]["uid"], uid)
            edges[start, end.type, finish, link.role].append(key)
            touched |= {start, finish}
        elif targets and key in strict:
            raise InputError(f"{link.slot}: {lookup.ambiguity(link.ref, targets)}", strict[key])
        else:
            waiting.append((uid, link))
    _add_edges(tx, edges)
    _replace_references(tx, objects, waiting)
    return touched


def _withdraw_others(
    tx: Transaction, uids: Iterable[str], wanted: Wanted
) -> tuple[set[str], set[str]]:
    """Drop the objects' claims that are no longer wanted. Returns those met, and the ends cut."""
    ours = set(uids)
    rows = tx.each(
        """
        MATCH (:KgNode {uid: row})-[r]-() WHERE any(c IN r.declaredAs WHERE c STARTS WITH row)
        RETURN DISTINCT elementId(r) AS id, r.declaredAs AS claims,
               [startNode(r).uid, endNode(r).uid] AS ends
        """,
        list(ours),
    )
    met, cut, updates = set(), set(), {}
    for row in rows:
        claims = [c for c in row["claims"] if c in wanted or c.partition(":")[0] not in ours]
        met.update(claims)
        if claims != row["claims"]:
            updates[row["id"]] = {"id": row["id"], "claims": claims}
            cut.update(row["ends"])
    tx.each(
        """
        MATCH ()-[r]->() WHERE elementId(r) = row.id
        SET r.declaredAs = CASE WHEN row.claims <> [$kept] THEN row.claims END
        WITH r, row WHERE row.claims = [] DELETE r
        """,
        list(updates.values()),
        kept=KEPT,
    )
    return met, cut


def _add_edges(
    tx: Transaction, edges: Mapping[tuple[str, str, str, str | None], list[str]]
) -> None:
    by_type = defaultdict(list)
    for (start, type, end, role), claims in edges.items():
        by_type[type].append({"start": start, "end": end, "role": role, "claims": claims})
    for type, rows in by_type.items():
        tx.each(
            f"""
            MATCH (a:KgNode {{uid: row.start}}), (b:KgNode {{uid: row.end}})
            WITH a, b, row, head([(a)-[r:{quoted(type)}]->(b) WHERE r.inferredBy IS NULL
                 AND coalesce(r.role, '') = coalesce(row.role, '') | r]) AS old
            SET old.declaredAs = coalesce(old.declaredAs, [$kept]) + row.claims
            WITH a, b, row WHERE old IS NULL
            CREATE (a)-[:{quoted(type)} {{role: row.role, declaredAs: row.claims}}]->(b)
            """,
            rows,
            kept=KEPT,
        )


def _replace_references(
    tx: Transaction, uids: Iterable[str], waiting: list[tuple[str, Link]]
) -> None:
    tx.each(
        """
        MATCH (:KgNode {uid: row})-[:HAS_REFERENCE]->(reference) WHERE reference.slot IS NOT NULL
        DETACH DELETE reference
        """,
        list(uids),
    )
    nodes, edges = [], []
    for uid, link in waiting:
        properties = {
            "slot": link.slot,
            "role": link.role,
            "target": canonical_id(link.ref),
            "caption": f"{link.role or link.slot} {link.ref}",
            "resolved": False,
        }
        reference = make_uid(claim(uid, link))
        nodes.append(Node(model.Reference, reference, present(properties), Claim.PART))
        edges.append(Edge(uid, "HAS_REFERENCE", reference, {}))
    graph.create_nodes(tx, nodes)
    graph.create_edges_by_uid(tx, edges)


def waiting_for(tx: Transaction, arrivals: Iterable[Mapping[str, object]]) -> set[str]:
    """The objects with a waiting link that one of these newcomers may satisfy."""
    anything = (
        "MATCH (r:Reference) WHERE r.slot IS NOT NULL AND r.target IS NOT NULL RETURN 1 LIMIT 1"
    )
    if not tx.column(anything):
        return set()
    names = {
        canonical_id(name)
        for properties in arrivals
        for key in ("uid", "mRID", "rdfId", "name", "aliasName")
        if isinstance(name := properties.get(key), str)
    }
    rows = tx.each(
        """
        MATCH (n)-[:HAS_REFERENCE]->(reference:Reference {target: row})
        WHERE reference.slot IS NOT NULL RETURN DISTINCT n.uid AS uid
        """,
        list(names),
    )
    return {row["uid"] for row in rows}


def still_waiting(tx: Transaction, files: Sequence[str]) -> list[tuple[str, int | None, str]]:
    """Path, line and a message for each of these files that has links with no target."""
    rows = tx.each(
        """
        MATCH (file:KgNode {uid: row})<-[support:IN_SET|ALSO_IN_SET]-()-[:HAS_REFERENCE]->(r)
        WHERE r.slot IS NOT NULL
        WITH file, support, r ORDER BY support.line, r.caption
        RETURN file.path AS path, count(r) AS count, head(collect([support.line, coalesce(r.role,
          r.slot), r.target])) AS first
        """,
        files,
    )
    messages = []
    for row in rows:
        line, slot, target = row["first"]
        others = (
            f"; so do {row['count'] - 1:,} more (`kg query unresolved`)" if row["count"] > 1 else ""
        )
        message = f"{slot} {target!r} names nothing that is loaded and fits, so it waits{others}"
        messages.append((row["path"], line, message))
    return messages
