"""What an audit bundle needs, besides a lineage's own nodes, to give the same answers elsewhere."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from kg.series.spans import NOW
from kg.store import graph, reads, stated
from kg.store.connection import Transaction

# These lead to other work: the lineage has followed them as far as they matter.
_NOT_FOLLOWED = [
    "DERIVED_FROM",
    "USED",
    "REFERS_TO",
    "SUPERSEDES",
    "RELATED_TO",
    "HAS_SERIES",
    "PLAYS",
    "HAS_ROLE",
    "MENTIONED_IN",
    "READ",
    "STALE_VIA",
]
_NEEDS = """
MATCH (n:KgNode {uid: row})
CALL (n) {
  MATCH (n)-[r]->(m:KgNode) WHERE NOT type(r) IN $notFollowed
    AND (NOT n:MarketProduct OR m:InstanceSet OR m:Reference OR m:Name)
  RETURN m
  UNION MATCH (n)-[sent:SENT_BY|SENT_TO]->()-[:PLAYS]->(m:KgNode) WHERE m.type = sent.role RETURN m
  UNION MATCH (n)-[copy:HAS_VALUES]->() MATCH (m:KgNode {uid: copy.period}) RETURN m
  UNION MATCH (n)<-[:HAS_ROLE|TRADES|TARGETS|SUPERSEDES|SAME_AS]-(m:KgNode) RETURN m
  UNION MATCH (n:MarketRun)<-[:SUPERSEDES*]-()<-[r:RESULT_OF]-(m:KgNode)
  WHERE r.inferredBy IS NULL RETURN m
  UNION MATCH (n)-[said:MENTIONED_IN]->(file:KgNode)
  WHERE said.mentioned <> '' AND NOT (n)-[:IN_SET {mentioned: said.mentioned}]->()
  WITH said, file ORDER BY file.path
  WITH said.mentioned AS words, head(collect(file)) AS m RETURN m
}
RETURN DISTINCT m.uid AS uid
"""


class Bundle(NamedTuple):
    uids: set[str]
    excerpts: set[str]
    """The files that hold more than the bundle does."""


def around(tx: Transaction, lineage: Iterable[str]) -> Bundle:
    uids = set(lineage)
    frontier = set(uids)
    while frontier:
        needed = tx.each(_NEEDS, list(frontier), notFollowed=_NOT_FOLLOWED)
        frontier = {*(row["uid"] for row in needed), *_read_again(tx, frontier)} - uids
        uids |= frontier
    held = tx.stream(
        """
        UNWIND $uids AS uid MATCH (file:KgNode:InstanceSet {uid: uid})<-[]-(n:KgNode)
        WHERE file.path IS NOT NULL RETURN file.uid AS file, n.uid AS uid
        """,
        uids=list(uids),
    )
    return Bundle(uids, {row["file"] for row in held if row["uid"] not in uids})


def _read_again(tx: Transaction, uids: Iterable[str]) -> Iterator[str]:
    """The inputs of these results, and every version of what they read or wrote."""
    query = """
        MATCH (n:KgNode {uid: row}) WHERE (n)-[:HAS_READ]->()
          AND (NOT n:ObjectVersion OR (n)<-[:CURRENT_VERSION]-())
        RETURN row"""
    results = list(tx.lists(query, uids))
    every = [read for own in reads.held_by(tx, results, numbers=False).values() for read in own]
    windows = defaultdict(list)
    for read in every:
        if read.of in (reads.Of.TIMELINE, reads.Of.SERIES):
            windows[read.place].append(read.window)
    for own in stated.own(tx, results, NOW, None).values():
        if own.version.timeline:
            windows[own.version.timeline].append(own.version.span)
    yield from graph.find_ids(tx, {read.input for read in every} | windows.keys())
    revised = """
        MATCH (s:KgNode {uid: row})-[:IN_DOCUMENT]->()<-[:SUPERSEDES*]-()<-[:IN_DOCUMENT]-(later)
        WHERE coalesce(later.mRID, '') = coalesce(s.mRID, '') RETURN later.uid"""
    yield from tx.lists(revised, {read.input for read in every if read.of is reads.Of.ENTRY})
    for versions in stated.on_timelines(tx, windows).values():
        yield from (version.source.series for version in versions)
