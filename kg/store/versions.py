"""The versions of declared series and runs.

The object itself shows its current version. After a write, kg looks at the values and inputs that
the object then has, however they got there, and records a new version if they have changed.
"""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from kg.model.identity import EDITS_UID, make_uid
from kg.model.internal import ObjectVersion, VersionValues
from kg.readers.records import Claim, Edge, Node, Properties, present
from kg.series.spans import ALWAYS, NEVER, micros
from kg.store import graph, support
from kg.store.connection import Transaction, in_micros
from kg.store.contents import Content, Input, Record, Seen
from kg.store.write import Write


class Occasion(NamedTuple):
    """Why an object may have a new version."""

    at: datetime
    source: str | None = None
    """The file, or the set of edits, that stated it. By default it is the object's own file."""
    known: datetime | None = None
    restates: bool = False
    """The object was worked out again, so its inputs are read again."""
    forced: bool = False
    """It is a new version even if nothing in it has changed."""
    undone: Sequence[str] = ()
    """Versions that an unload is taking away, whose reads it keeps for links that remain."""


def _copy_uid(values: Properties) -> str:
    return make_uid("VersionValues", sorted(values.items()))


class Plan:
    """New versions, gathered so that they are written together."""

    def __init__(self) -> None:
        self.nodes: dict[str, Node] = {}
        self.edges: list[Edge] = []
        self.amended: dict[str, str] = {}
        self.appended: list[tuple[str, str | None, str, int]] = []
        self.inserted: set[str] = set()
        self.unread: list[str] = []

    def observe(self, seen: Seen, occasion: Occasion, behind: bool = False) -> Record | None:
        """Add a version if the object differs from its current one."""
        current, content = seen.current, seen.content
        if current is None:
            is_empty = not (content.periods or content.inputs or occasion.forced)
            return None if is_empty else self.add(seen, content, occasion, None, behind)
        # A link keeps the target that was read, and a link that waited gets one.
        linked = {one.link: one for one in content.inputs if one.link and one.target}
        before = [
            one if one.target and occasion.restates else linked.get(one.link or "", one)
            for one in current.inputs
        ]
        if not (occasion.restates and occasion.forced):
            pinned = {one.link: one for one in before if one.link}
            inputs = [
                one if one.target else pinned.get(one.link or "", one) for one in content.inputs
            ]
            inputs += (one for one in before if one.target in seen.gone and not one.link)
            content = replace(content, inputs=[] if content.settings.get("withdrawn") else inputs)
        same_values = sorted(map(_copy_uid, content.periods.values())) == sorted(
            copy for copy, _ in current.copies.values()
        )
        same_inputs = {one.key for one in content.inputs} == {one.key for one in before}
        if occasion.forced or not (
            same_values and same_inputs and content.settings == current.settings
        ):
            restates = occasion.restates or (not same_values and occasion.source is not None)
            return self.add(seen, content, occasion._replace(restates=restates), current, behind)
        if content.periods.keys() != current.copies.keys():  # the same numbers under new ids
            return self.add(seen, content, occasion._replace(restates=False), current, behind)
        if _text(content.inputs) != _text(current.inputs):
            self.amended[current.uid] = _text(content.inputs)
            self.unread.append(current.uid)
        return None

    def add(
        self,
        seen: Seen,
        content: Content,
        occasion: Occasion,
        last: Record | None,
        behind: bool = False,
    ) -> Record:
        """`behind` puts it among the earlier versions, where its time says."""
        known = micros(occasion.known or occasion.at) if last or occasion.known else ALWAYS
        known = known if behind or not last else max(known, last.known)
        states = occasion.source in seen.homes or bool(seen.stated_periods)
        home = (occasion.source if states else next(reversed(seen.homes), None)) or EDITS_UID
        copies = {
            period: (_copy_uid(values), self._source(seen, period, values, occasion, last))
            for period, values in content.periods.items()
        }
        # From a file it has the same uid wherever that file is loaded.
        once = occasion.at if home == EDITS_UID or (home != occasion.source and last) else None
        uid = make_uid(
            "version", seen.uid, home, sorted(copies.items()), _text(content.inputs, False), once
        )
        properties = content.settings | {
            "caption": seen.caption,
            "at": occasion.at,
            "statedTime": occasion.known,
            "knownFrom": known,
            "knownUntil": NEVER,
            "inputs": _text(content.inputs),
            "restated": occasion.restates,
            "follows": [last.uid, *occasion.undone] if last else list(occasion.undone),
        }
        self.nodes[uid] = Node(ObjectVersion, uid, present(properties), Claim.OWNED)
        self.edges.append(Edge(uid, "VERSION_OF", seen.uid, {}))
        self.edges.append(Edge(uid, "IN_SET", home, present({"line": seen.homes.get(home)})))
        for period, (copy, source) in copies.items():
            self.nodes[copy] = Node(VersionValues, copy, content.periods[period], Claim.PART)
            carried = present({"period": period, "source": source})
            self.edges.append(Edge(uid, "HAS_VALUES", copy, carried))
        if behind:
            self.inserted.add(seen.uid)
        else:
            self.appended.append((seen.uid, last.uid if last else None, uid, known))
        self.unread.append(uid)
        return Record(uid, occasion.at, known, copies, content.inputs, content.settings)

    def _source(
        self, seen: Seen, period: str, values: Properties, occasion: Occasion, last: Record | None
    ) -> str | None:
        copy, source = last.copies.get(period, (None, None)) if last else (None, None)
        is_new = copy != _copy_uid(values) or occasion.restates
        return occasion.source if is_new and period in seen.stated_periods else source

    def write(self, tx: Write) -> set[str]:
        """Returns the objects whose current version may have changed."""
        if any(edge.end == EDITS_UID for edge in self.edges):
            support.ensure_default_set(tx)
        ids = graph.find_ids(tx, {uid for edge in self.edges for uid in (edge.start, edge.end)})
        new = {uid: node for uid, node in self.nodes.items() if uid not in ids}
        ids |= graph.create_nodes(tx, new.values())
        graph.create_edges(tx, [edge for edge in self.edges if edge.start in new], ids)
        tx.each("MATCH (v:KgNode {uid: row[0]}) SET v.inputs = row[1]", self.amended.items())
        tx.each(
            """
            MATCH (object:KgNode {uid: row[0]}), (v:KgNode {uid: row[2]})
            CALL (object, row) {
              MATCH (object)-[old:CURRENT_VERSION]->(last) SET last.knownUntil = row[3] DELETE old
            }
            CREATE (object)-[:CURRENT_VERSION]->(v)
            """,
            self.appended,
        )
        put_in_order(tx, self.inserted)
        return {uid for uid, *_ in self.appended} | self.inserted


def _text(inputs: Sequence[Input], with_targets: bool = True) -> str:
    shown = {
        one if with_targets or not one.link else Input("", "", "", link=one.link) for one in inputs
    }
    return json.dumps(sorted(shown, key=repr))


def put_in_order(tx: Transaction, uids: Iterable[str]) -> None:
    """Work out again when each version of these objects was in force, after some came or went."""
    rows = tx.lists(
        f"""
        MATCH (object:KgNode {{uid: row}})
        RETURN [row, [(object)<-[:VERSION_OF]-(v)
                      | [{in_micros("v.at")}, v.uid, v.knownFrom, v.statedTime IS NOT NULL]]]
        """,
        uids,
    )
    chains = []
    for uid, versions in rows:
        # The first, if it states no time, was always known.
        times = sorted(
            (known if n or stated else ALWAYS, at, version)
            for n, (at, version, known, stated) in enumerate(sorted(versions))
        )
        ends = [*(known for known, _, _ in times[1:]), NEVER]
        chains.append([uid, [[t[2], t[0], end] for t, end in zip(times, ends, strict=False)]])
    tx.each(
        """
        MATCH (object:KgNode {uid: row[0]})
        CALL (object) { MATCH (object)-[old:CURRENT_VERSION]->() DELETE old }
        UNWIND row[1] AS times MATCH (v:KgNode {uid: times[0]}) USING INDEX v:KgNode(uid)
        SET v.knownFrom = times[1], v.knownUntil = times[2]
        WITH object, v, times, row WHERE times = last(row[1])
        CREATE (object)-[:CURRENT_VERSION]->(v)
        """,
        chains,
    )


def share(tx: Transaction, repeated: Iterable[Seen], source: str) -> None:
    """A file that repeats a version holds it too, so it stays when the first file is unloaded."""
    tx.each(
        """
        MATCH (object:KgNode {uid: row[0]}), (file:KgNode {uid: $source})
        CALL (object, file) {
          MATCH (object)<-[:VERSION_OF]-(v) WHERE NOT (v)-[:IN_SET|ALSO_IN_SET]->(file)
          WITH v, EXISTS { (v)-[:IN_SET|ALSO_IN_SET]->({name: file.name}) } AS repeated
          WHERE repeated OR (v)<-[:CURRENT_VERSION]-()
          RETURN v ORDER BY repeated DESC, v.at DESC LIMIT 1
        }
        CREATE (v)-[:ALSO_IN_SET {line: row[1]}]->(file)
        """,
        ([seen.uid, seen.homes.get(source)] for seen in repeated),
        source=source,
    )
