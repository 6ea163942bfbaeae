"""Taking files out, with all that only they supported."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

from kg.store import changes, contents, follow_up, graph, in_force, links, master, support, versions
from kg.store.connection import Row
from kg.store.links import Ends
from kg.store.write import TICK, Write

PART = 5_000
"""How many of a large file's objects go in one transaction."""


def unload(tx: Write, files: Sequence[str]) -> int:
    """Remove InstanceSets by uid. Returns the number of nodes removed."""
    held = _held(tx, files, None)
    _capture(tx, held)
    query = f"""
        MATCH (file:KgNode {{uid: row}}) WITH file, coalesce(file.path, '') AS path
        {graph.deleting("file")} RETURN path"""
    first_path = min(tx.lists(query, files), default="")
    return _let_go(tx, held, files, first_path) + len(files)


def unload_or_mark(tx: Write, files: Sequence[str]) -> int | None:
    """Large files are only marked. They count as gone, and whoever comes next takes them out."""
    if not is_large(tx, files):
        return unload(tx, files)
    tx.each("MATCH (file:KgNode {uid: row}) SET file.unfinished = true", files)
    return None


def unload_part(tx: Write, files: Sequence[str]) -> int:
    """Remove some of the unfinished files, or some of what one large file holds."""
    query = "MATCH (file:KgNode {uid: row}) RETURN COUNT { (file)<--() }"
    sizes = accumulate(tx.lists(query, files[:PART]))
    small = [file for file, size in zip(files, sizes, strict=False) if size <= PART]
    held = [] if small else _held(tx, files[:1], PART)
    if not held:
        return unload(tx, small or files[:1])
    _capture(tx, held)
    graph.delete_edges(tx, support.TYPES, (edge for row in held for edge in row["edges"]))
    return _let_go(tx, held, [])


def is_large(tx: Write, files: Sequence[str]) -> bool:
    query = "MATCH (file:KgNode {uid: row}) RETURN COUNT { (file)<--() }"
    return sum(tx.lists(query, files)) > 2 * PART


def _held(tx: Write, files: Sequence[str], limit: int | None) -> list[Row]:
    """With a limit, only series and the like, which are what a large file has many of."""
    return tx.each(
        """
        CALL (row) {
          MATCH (:KgNode {uid: row})<-[support:IN_SET|ALSO_IN_SET|MENTIONED_IN]-(n:KgNode)
          WHERE $all OR support.stated IS NULL AND NOT n:ObjectVersion AND NOT n:MarketDocument
          RETURN n, support LIMIT $limit
        }
        RETURN n.uid AS uid, max(support.stated IS NOT NULL) AS stated,
               collect([n.uid, row, elementId(support)]) AS edges,
          max(support.mentioned <> '' AND NOT EXISTS {
            (n)-[other:IN_SET|MENTIONED_IN {mentioned: support.mentioned}]->(file)
            WHERE NOT file.uid IN $files }) AS mentioned,
          head([(n)-[:VERSION_OF]->(object) | object.uid]) AS object
        """,
        files,
        files=list(files),
        all=limit is None,
        limit=limit or 2**62,
    )


def _described(held: list[Row]) -> set[str]:
    """Those of which the files said something that no other file says."""
    return {row["uid"] for row in held if row["stated"] or row["mentioned"]}


def _capture(tx: Write, held: list[Row]) -> None:
    follow_up.capture(tx, master.read(tx, _described(held)), tx.tick() - TICK)


def _let_go(tx: Write, held: list[Row], files: Sequence[str], first_path: str = "") -> int:
    uids = {row["uid"] for row in held}
    doomed = tx.each(
        f"""
        MATCH (n:KgNode {{uid: row}})
        WHERE NOT EXISTS {{ (n)-[support:IN_SET|ALSO_IN_SET|MENTIONED_IN]->()
          WHERE {support.HOLDS} OR n:Timeline }}
        RETURN row AS uid, n.documentKey AS documentKey, n.referenceKey AS referenceKey,
          n.orderKey AS orderKey, n.start AS start, n.end AS end,
          coalesce(head([(n)-[:ON_TIMELINE]->(t) | t.uid]),
                   head(split(n.timelineKey, '/'))) AS timeline,
          CASE WHEN n:Timeline THEN coalesce(n.baseName, n.name) END AS timelineName,
          [(n)<-[:VERSION_OF]-(v) | v.uid] AS versions, [(n)-[:RESULT_OF]->(run) | run.uid] AS runs,
          [(n)-[r]-() WHERE r.declaredAs IS NOT NULL OR type(r) IN ['SUPERSEDES', 'PLANNED_AS']
             OR type(r) IN $inputs AND r.inferredBy IS NULL AND endNode(r) = n
           | [startNode(r).uid, type(r), endNode(r).uid, r.declaredAs]] AS edges
        """,
        uids,
        inputs=contents.VERSIONED_TYPES,
    )
    gone = {uid for row in doomed for uid in (row["uid"], *row["versions"])}
    removed = graph.delete_nodes(tx, [*gone, *changes.members(tx, gone)])
    homeless = "MATCH (n:KgNode {uid: row}) WHERE NOT (n)-[:IN_SET]->() RETURN row"
    support.choose_homes(tx, list(tx.lists(homeless, uids - gone)), first_path)

    tx.timeline_names.update(row["timelineName"] for row in doomed if row["timelineName"])
    windows = defaultdict(list)
    for row in doomed:
        tx.disturb(row["uid"])
        tx.new_results.update(row["runs"])
        if row["timeline"]:
            windows[row["timeline"]].append(follow_up.span_of(row))
    for timeline, spans in windows.items():
        tx.disturbed[timeline] += spans
    follow_up.after_documents(tx, doomed, (), ())
    in_force.update_timelines(tx, windows)

    reverted = {row["object"] for row in held if row["object"]} - gone
    undone = _undo_versions(tx, reverted, files)
    cut = [edge for row in doomed for edge in row["edges"]]
    objects = master.update(tx, _described(held) - gone)
    declarers = links.declarers(id for *_, ids in cut for id in ids or ()) - gone
    stated = {row["uid"] for row in held if row["stated"]}
    linking = {uid: objects[uid] for uid in stated & objects.keys()} | master.read(tx, declarers)
    edges = {Ends(*edge[:3]) for edge in cut} | links.update(tx, linking)
    edges |= {Ends(uid, "HAS_PERIOD", uid) for uid in reverted}
    follow_up.after_statements(tx, objects, edges, undone=undone)
    removed += graph.delete_nodes(tx, (uid for each in undone.values() for uid in each))
    follow_up.after_versions(tx, reverted, ())
    return removed


def _undo_versions(tx: Write, objects: set[str], files: Sequence[str]) -> dict[str, list[str]]:
    """Set aside the versions that only carried on values from these files, and order the rest."""
    rows = tx.lists(
        """
        MATCH (:KgNode {uid: row})<-[of:VERSION_OF]-(v)
        WHERE EXISTS { (v)-[copy:HAS_VALUES]->() WHERE copy.source IN $files AND NOT EXISTS {
          MATCH (v)-[:IN_SET|ALSO_IN_SET]->(file)
          MATCH (period:KgNode {uid: copy.period}) USING INDEX period:KgNode(uid)
          WHERE (period)-[:IN_SET|ALSO_IN_SET]->(file) } }
        DELETE of WITH row, v ORDER BY v.at DESC
        WITH row, collect(v.uid) AS uids RETURN [row, uids]
        """,
        objects,
        files=list(files),
    )
    undone = dict(rows)
    versions.put_in_order(tx, objects)
    return undone


def remove_some_of_all(tx: Write) -> int | None:
    """Remove as much of what kg made as any heap can hold. None when nothing is left."""
    ((seen, removed),) = tx.column(
        """
        MATCH (n:KgNode) WHERE NOT n:KgStore WITH n LIMIT $limit WITH collect(n) AS nodes
        CALL (nodes) { UNWIND nodes AS n MATCH (n)-[r]-()
                       WITH DISTINCT r LIMIT 5 * $limit DELETE r }
        WITH nodes, [n IN nodes WHERE NOT (n)--()] AS bare
        FOREACH (n IN bare | DELETE n) RETURN [size(nodes), size(bare)]
        """,
        limit=2 * PART,
    )
    return removed if seen else None
