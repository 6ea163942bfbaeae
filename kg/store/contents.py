"""The values and inputs that declared series and runs have in the graph, however they got there."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from kg import model
from kg.model.identity import make_uid
from kg.readers import portable
from kg.readers.records import Properties, present
from kg.store import support
from kg.store.connection import Transaction, in_micros

INPUT_TYPES = "DERIVED_FROM|USED|HAS_SERIES|RESULT_OF"
VERSIONED_TYPES = (*INPUT_TYPES.split("|"), "HAS_PERIOD")
"""The relationships that a version keeps."""
_COPIED = ("start", "end", "resolution", "timeZone", "positions", "fields", "units")


class Input(NamedTuple):
    type: str
    role: str | None
    target: str | None
    """None until the link has had a target."""
    since: int | None = None
    until: int | None = None
    link: str | None = None
    """The id of the declared link, if there is one."""

    @property
    def key(self) -> str:
        return make_uid(*self[:5], None if self.target else self.link)


@dataclass
class Content:
    periods: dict[str, Properties] = field(default_factory=dict)
    """What counts of each, by its uid."""
    inputs: list[Input] = field(default_factory=list)
    settings: Properties = field(default_factory=dict)
    """`curveType`, `stepwise` and `withdrawn`."""


@dataclass
class Record:
    """A version, as it is stored."""

    uid: str
    at: datetime
    known: int
    copies: dict[str, tuple[str, str | None]]
    """By the uid of each Period, that of its copy, and of the file that stated it."""
    inputs: list[Input]
    settings: Properties


class Seen(NamedTuple):
    """An object as the graph has it."""

    uid: str
    caption: str
    homes: dict[str, int | None]
    """Its line in the source that was asked for, and in its own file, which comes last."""
    content: Content
    stated_periods: set[str]
    """Those that the source states."""
    current: Record | None
    gone: set[str]
    """The current version's inputs that are no longer there."""


_RECORD = """v {.uid, .at, .knownFrom, .inputs, .curveType, .stepwise, .withdrawn,
  copies: [(v)-[r:HAS_VALUES]->(copy) | [r.period, copy.uid, r.source]]}"""
_SEE = f"""
MATCH (:KgNode {{uid: row}})<-[:HAS_PERIOD*0..1]-(s)
WHERE s:TimeSeries OR s:MarketRun OR s:Removed
WITH DISTINCT s WITH s, {support.FIXED} AS fixed
OPTIONAL MATCH (s)-[:CURRENT_VERSION]->(v)
RETURN s.uid AS uid, s.caption AS caption, {_RECORD} AS current,
  {{curveType: CASE WHEN NOT fixed THEN s.curveType END, stepwise: s.stepwise,
    withdrawn: s:Removed}} AS settings,
  [(s)-[r:IN_SET|ALSO_IN_SET]->(file {{uid: $source}}) | [file.uid, r.line]]
    + [(s)-[r:IN_SET]->(file) | [file.uid, r.line]] AS homes,
  [(s)-[:HAS_PERIOD]->(p:Period) WHERE NOT fixed
    | [properties(p), EXISTS {{ (p)-[:IN_SET|ALSO_IN_SET]->({{uid: $source}}) }}]] AS periods,
  [(s)-[r:{INPUT_TYPES}]->(n:KgNode) WHERE r.inferredBy IS NULL AND r.read IS NULL
    AND CASE type(r) WHEN 'RESULT_OF' THEN n:MarketRun ELSE n:TimeSeries OR n:Timeline END
    AND NOT (fixed AND type(r) = 'HAS_SERIES' AND coalesce('kept' IN r.declaredAs, true))
    | [type(r), r.role, n.uid, {in_micros("r.from")}, {in_micros("r.to")}, r.declaredAs]] AS inputs,
  [(s)-[:HAS_REFERENCE]->(r) WHERE r.slot IN keys($slots)
    | [$slots[r.slot], r.role, r.uid]] AS waiting
"""
_SLOTS = {
    "DerivedFrom": "DERIVED_FROM",
    "Used": "USED",
    "Series": "HAS_SERIES",
    "ResultOf": "RESULT_OF",
}


def see(tx: Transaction, uids: Iterable[str], source: str | None = None) -> list[Seen]:
    """These series and runs, and the series that have these Periods."""
    found = {}
    for row in tx.each(_SEE, uids, source=source, slots=_SLOTS):
        uid = row["uid"]
        inputs = [
            Input(*edge)._replace(link=link_key(id) if id.startswith(uid) else None)
            for *edge, ids in row["inputs"]
            for id in ids or [""]
        ]
        inputs += (Input(type, role, None, link=key) for type, role, key in row["waiting"])
        periods = {period["uid"]: values_of(period) for period, _ in row["periods"]}
        content = Content(present(periods), inputs, settings_of(row["settings"]))
        stated = {period["uid"] for period, is_stated in row["periods"] if is_stated}
        homes = dict(row["homes"])
        current = row["current"] and _record(row["current"])
        found[uid] = Seen(uid, row["caption"] or uid, homes, content, stated, current, set())
    earlier = {
        uid: {one.target for one in seen.current.inputs}
        - {one.target for one in seen.content.inputs}
        for uid, seen in found.items()
        if seen.current
    }
    query = "MATCH (n:KgNode {uid: row}) WHERE NOT n:Removed RETURN row"
    there = set(tx.lists(query, {t for targets in earlier.values() for t in targets if t}))
    for uid, targets in earlier.items():
        found[uid].gone.update(target for target in targets - there if target)
    return list(found.values())


def link_key(id: str) -> str:
    """How an input names its link. The Reference of a link that waits has this uid too."""
    return make_uid(id)


def values_of(period: Mapping[str, Any]) -> Properties | None:
    """What a version keeps of a Period. None if raw Cypher has left it unreadable."""
    own = {k: v for k, v in period.items() if k in _COPIED or k.endswith((".positions", ".values"))}
    try:
        portable.check_node(model.Period, own)
    except ValueError:
        return None
    return own


def settings_of(stated: Mapping[str, Any]) -> Properties:
    return {key: stated[key] for key in ("curveType", "stepwise", "withdrawn") if stated.get(key)}


def _record(row: Mapping[str, Any]) -> Record:
    copies = {period: (copy, source) for period, copy, source in row["copies"]}
    inputs = [Input(*each) for each in json.loads(row["inputs"])]
    return Record(row["uid"], row["at"], row["knownFrom"], copies, inputs, settings_of(row))


def targets_read(tx: Transaction, uids: Iterable[str]) -> dict[str, str]:
    """What the links of these objects led to when their current versions read them, by link key."""
    texts = tx.lists("MATCH (:KgNode {uid: row})-[:CURRENT_VERSION]->(v) RETURN v.inputs", uids)
    inputs = (Input(*each) for text in texts for each in json.loads(text))
    return {one.link: one.target for one in inputs if one.link and one.target}
