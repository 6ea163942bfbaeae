"""Recording what the versions of declared objects read, as their inputs become available."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from kg.readers.records import Edge, Node
from kg.series.spans import ALWAYS, NEVER, NOW, Span
from kg.store import graph, reads, stated
from kg.store.connection import Row, in_micros
from kg.store.contents import Input
from kg.store.reads import Of, Read
from kg.store.write import Write


class _Wanted(NamedTuple):
    version: str
    input: Input
    as_of: int
    follows: bool
    """The reader is a whole with no values, and this is one of its parts."""
    stated_time: bool

    @property
    def window(self) -> Span:
        since, until = self.input.since, self.input.until
        return ALWAYS if since is None else since, NEVER if until is None else until


def complete(tx: Write, versions: Sequence[str], *, long_ago: bool = False) -> None:
    """Give versions the reads that they lack, in the order in which they were written.

    A version that was not worked out again keeps those of the one before. With `long_ago`, declared
    inputs are read as they were when the version was written.
    """
    rows = tx.each(
        f"""
        MATCH (v:KgNode {{uid: row}})-[:VERSION_OF]->(object)
        RETURN row AS uid, object.uid AS object, v.inputs AS inputs, {in_micros("v.at")} AS at,
          {in_micros("v.statedTime")} AS known, EXISTS {{ (v)-[:HAS_VALUES]->() }} AS valued,
          [(v)-[:HAS_READ]->(read) | [read.uid, read.record]] AS own, v.restated AS restated,
          v.follows AS follows
        """,
        versions,
    )
    rows.sort(key=lambda row: row["at"])
    inputs = {row["uid"]: [Input(*each) for each in json.loads(row["inputs"])] for row in rows}
    for level in _levels(rows, inputs):
        before = _keys(tx, (uid for row in level if not row["restated"] for uid in row["follows"]))
        wanted: list[_Wanted] = []
        edges: list[Edge] = []
        dropped: list[list[str]] = []
        for row in level:
            uid, keys = row["uid"], {one.key: one for one in inputs[row["uid"]] if one.target}
            own = {read: json.loads(record)["key"] for read, record in row["own"]}
            dropped += ([uid, read] for read, key in own.items() if key not in keys)
            for key in keys.keys() - set(own.values()):
                follows = keys[key].type == "HAS_SERIES" and not row["valued"]
                earlier = [] if row["restated"] else [before[uid][key] for uid in row["follows"]]
                if carried := next(filter(None, earlier), None):
                    edges += (Edge(uid, "HAS_READ", read, {}) for read in carried)
                else:
                    as_of = row["known"] or (row["at"] if long_ago else NOW)
                    wanted.append(_Wanted(uid, keys[key], as_of, follows, bool(row["known"])))
        _drop(tx, dropped)
        nodes = {}
        for want, read in _read(tx, wanted):
            node = _node(want, read)
            nodes[node.uid] = node
            edges.append(Edge(want.version, "HAS_READ", node.uid, {}))
        known = graph.find_ids(tx, nodes)
        graph.create_nodes(tx, (node for uid, node in nodes.items() if uid not in known))
        graph.create_edges_by_uid(tx, edges)


def _levels(rows: list[Row], inputs: dict[str, list[Input]]) -> Iterator[list[Row]]:
    """A version after the one that it follows, and after its inputs with no values."""
    valueless = defaultdict(list)
    for row in rows:
        if not row["valued"]:
            valueless[row["object"]].append(row)
    by_uid = {row["uid"]: row for row in rows}
    needs = {
        uid: {*row["follows"]} & by_uid.keys()
        | {v["uid"] for one in inputs[uid] for v in valueless[one.target] if v["at"] <= row["at"]}
        for uid, row in by_uid.items()
    }
    sorter = TopologicalSorter(needs)
    with suppress(CycleError):  # what lies in a cycle, or behind one, comes last
        sorter.prepare()
    while level := sorter.get_ready():
        yield [by_uid.pop(uid) for uid in level]
        sorter.done(*level)
    yield list(by_uid.values())


def _keys(tx: Write, versions: Iterable[str]) -> dict[str, dict[str, list[str]]]:
    """The uids of versions' reads, by the keys of their inputs."""
    found: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    query = "MATCH (:KgNode {uid: row})-[:HAS_READ]->(read) RETURN [row, read.uid, read.record]"
    for version, read, record in tx.lists(query, set(versions)):
        found[version][json.loads(record)["key"]].append(read)
    return found


def _drop(tx: Write, pairs: list[list[str]]) -> None:
    tx.each(
        f"""
        MATCH (:KgNode {{uid: row[0]}})-[r:HAS_READ]->(read {{uid: row[1]}}) DELETE r
        WITH read WHERE NOT (read)<--() {graph.deleting("read")}
        """,
        pairs,
    )


def _node(want: _Wanted, read: Read) -> Node:
    # A time that the result states chooses among revisions, whichever is loaded first.
    by_time = want.stated_time and read.of in (Of.SERIES, Of.ENTRY) and not read.inner
    return read.node(want.version, read.mrid if by_time else None)


def _read(tx: Write, wanted: list[_Wanted]) -> list[tuple[_Wanted, Read]]:
    query = "MATCH (t:KgNode {uid: row}) WHERE t:Timeline RETURN [row, t.caption]"
    timelines = dict(tx.lists(query, {want.input.target for want in wanted}))
    found: list[tuple[_Wanted, Read]] = []
    for as_of in {want.as_of for want in wanted}:
        group = [want for want in wanted if want.as_of == as_of]
        windows = defaultdict(list)
        for want in group:
            windows[str(want.input.target)].append(want.window)
        versions = stated.on_timelines(
            tx, {t: windows[t] for t in windows if t in timelines}, as_of
        )
        owns = stated.own(tx, windows.keys() - timelines.keys(), as_of)
        for each in owns.values():
            each.exists |= each.fixed  # a series that is named outright was read, whatever its time
        members = stated.with_parts(tx, owns, as_of)
        for want in group:
            type, uid = want.input.type, str(want.input.target)
            if uid in timelines:
                own = [
                    reads.of_timeline(type, uid, timelines[uid], versions[uid], want.window, as_of)
                ]
            elif uid not in owns:
                continue
            elif want.follows and not owns[uid].fixed:
                own = [Read(Of.PART, type, uid, owns[uid].version.source.caption, uid)]
            else:
                own = list(reads.of_series(type, members[uid], owns[uid], want.window))
            found += ((want, replace(r, role=want.input.role, key=want.input.key)) for r in own)
    unvalued = [read for _, read in found if reads.goes_by_basis(read)]
    bases = reads.basis_of(tx, {uid for read in unvalued for uid in read.suppliers})
    return [(want, reads.with_basis(read, bases)) for want, read in found]
