"""The edges by which lineage reaches what was read, and not just what was named.

A declared object stands for its current version. An earlier version is a node of its own, and an
edge from or to one has the type READ, with the usual type as its `type`. Where a declared link
names something other than what was read, such as a Timeline or a series that has moved on, its
edge is marked `indirect`, and lineage passes it by.
"""

from collections.abc import Iterable, Iterator, Mapping

from kg.readers.records import Edge, present
from kg.series.spans import moment_or_none
from kg.store import graph, reads
from kg.store.connection import Transaction, in_micros
from kg.store.contents import INPUT_TYPES
from kg.store.reads import Of, Read
from kg.store.write import Write

TYPES = f"{INPUT_TYPES}|READ"
_CONTEXT = "FOR_PRODUCT|IN_DOCUMENT|REFERS_TO|RUN_OF"
_Edge = tuple[str, str, str | None, int | None, int | None, bool]
"""Its usual type, its end, role and window, and whether it is indirect."""


def around(tx: Transaction, objects: Iterable[str], versions: Iterable[str]) -> set[str]:
    """The holders whose edges may change, now that these objects have another current version."""
    readers = tx.lists(
        f"""
        MATCH (:KgNode {{uid: row}})-[:CURRENT_VERSION*0..1]->(n)
        CALL (n) {{
          MATCH (n)<-[r:{TYPES}]-(reader) WHERE r.inferredBy IS NULL
          MATCH (reader)-[:CURRENT_VERSION*0..1]->(holder) WHERE (holder)-[:HAS_READ]->()
          RETURN holder.uid AS uid
          UNION UNWIND [n.uid] + coalesce(n.follows, []) AS uid RETURN uid
        }}
        RETURN DISTINCT uid
        """,
        objects,
    )
    return {uid for uid in (*readers, *versions) if uid}


def update(tx: Write, holders: Iterable[str]) -> None:
    """Bring the edges of these jobs' series, versions and objects in line with their reads."""
    rows = tx.each(
        f"""
        MATCH (holder:KgNode {{uid: row}})
        WITH DISTINCT coalesce(head([(holder)<-[:CURRENT_VERSION]-(object) | object]), holder) AS n
        RETURN n.uid AS uid, n:ObjectVersion AS past,
          [(n)-[:CURRENT_VERSION*0..1]->()-[:HAS_READ]->(read)
            | [read.uid, read.windowKey, {reads.READ}]] AS reads,
          [(n)-[:VERSION_OF]->()-[r:{_CONTEXT}]->(m) | [type(r), m.uid, r.role]] AS context,
          [(n)-[:CURRENT_VERSION*0..1]->(start)-[r:{TYPES}]->(m)
            WHERE r.inferredBy IS NULL
            | [[start.uid, m.uid, elementId(r)], r.read IS NOT NULL,
               start = n AND (type(r) = 'READ') = (n:ObjectVersion OR m:ObjectVersion),
               coalesce(r.type, type(r)), m.uid, r.role,
               {in_micros("r.from")}, {in_micros("r.to")}, r.indirect IS NOT NULL]] AS edges
        """,
        holders,
        numbers=False,
    )
    all_reads = {row["uid"]: [reads.from_row(*each[2]) for each in row["reads"]] for row in rows}
    named = {uid for own in all_reads.values() for r in own for uid in (r.input, *r.suppliers)}
    query = """
        MATCH (n:KgNode {uid: row})
        WITH row, coalesce(head([(n)<-[:CURRENT_VERSION]-(object) | object]), n) AS n
        WHERE NOT n:Removed RETURN [row, n.uid, n:ObjectVersion]"""
    found = list(tx.lists(query, named))
    stands_for, past = {r[0]: r[1] for r in found}, {r[1] for r in found if r[2]}
    new: list[Edge] = []
    cut: list[tuple[str, ...]] = []
    marks: list[list[object]] = []
    keys: list[list[object]] = []
    for row in rows:
        own = all_reads[row["uid"]]
        declared = {edge[3:8]: edge for edge in map(tuple, row["edges"]) if not edge[1]}
        wanted: set[_Edge] = {
            (type, end, role, None, None, False) for type, end, role in row["context"]
        }
        indirect = set()
        for read in own:
            for edge in _edges(read, stands_for, past):
                if edge[:5] in declared:
                    indirect |= {edge[:5]} if edge[5] else set()
                elif not edge[5] or (not row["past"] and read.of is Of.DECLARED):
                    wanted.add(edge)
        marks += (
            [*e[0], key in indirect or None]
            for key, e in declared.items()
            if e[8] != (key in indirect)
        )
        made = {tuple(edge[0]): edge[2] and tuple(edge[3:]) for edge in row["edges"] if edge[1]}
        cut += (id for id, edge in made.items() if edge not in wanted)
        for type, end, role, since, until, is_indirect in sorted(
            wanted - set(made.values()), key=repr
        ):
            times = {"from": since and moment_or_none(since), "to": until and moment_or_none(until)}
            carried = {"read": True, "role": role, "indirect": is_indirect or None, **times}
            if row["past"] or end in past:
                type, carried = "READ", carried | {"type": type}
            new.append(Edge(row["uid"], type, end, present(carried)))
        for (uid, key, _), read in zip(row["reads"], own, strict=True):
            is_idle = row["past"] and read.of in (Of.DECLARED, Of.PART, Of.RUN)
            keys += [[uid, None if is_idle else read.window_key]] if is_idle == bool(key) else []
    graph.delete_edges(tx, TYPES, cut)
    tx.each(f"{graph.edge(TYPES)} SET r.indirect = row[3]", marks)
    graph.create_edges_by_uid(tx, new)
    # Earlier versions' reads leave the index, so that an edit does not cost more as they pile up.
    tx.each(
        """
        MATCH (read:KgNode {uid: row[0]})
        WHERE row[1] IS NOT NULL OR NOT (read)<-[:HAS_READ]-()<-[:CURRENT_VERSION]-()
        SET read.windowKey = row[1]
        """,
        keys,
    )


def _edges(read: Read, stands_for: Mapping[str, str], past: set[str]) -> Iterator[_Edge]:
    if read.inner:
        return
    ends = [stands_for[uid] for uid in read.suppliers if uid in stands_for]
    if read.of is Of.DECLARED:  # a whole leads to its parts as they are now
        ends = [end for end in ends if end in past or end == read.input]
        if read.suppliers and stands_for.get(read.suppliers[0]) not in ends:
            ends = []  # the version that it read has been unloaded
    window = [time if moment_or_none(time) else None for time in read.asked or read.window]
    for end in ends:
        yield read.type, end, read.role, window[0], window[1], False
    if read.input not in ends and read.input in stands_for:
        is_indirect = bool(ends) or (read.of is Of.DECLARED and bool(read.suppliers))
        yield read.type, read.input, read.role, window[0], window[1], is_indirect
