"""Noticing that a new Timeline may only carry on another, as when a publisher adds an attribute."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kg.readers import naming
from kg.readers.records import Node
from kg.store.connection import Transaction

_SWAPPED = ("businessType", "product", "objectAggregation", "auction.type", "unit")
"""Codes that publishers have changed for one and the same quantity."""
_MOST_ALIKE = 20
"""More Timelines than this about one subject are its variants, and no continuations."""

_ALIKE = """
WITH row, COLLECT {
  MATCH (t:Timeline {subjectKey: row}) USING INDEX SEEK t:Timeline(subjectKey)
  RETURN [t.uid, t.name, coalesce(t.baseName, t.name), t.traits] LIMIT $most + 1 } AS alike
WHERE 1 < size(alike) <= $most RETURN alike
"""
_APART = """
MATCH (new:KgNode {uid: row[0]}), (old:KgNode {uid: row[1]})
WHERE NOT EXISTS { (new)-[:IN_SET|MENTIONED_IN]->()<-[:IN_SET|MENTIONED_IN]-(old) }
CALL (new) { MATCH (new)<-[:ON_TIMELINE]-(s) RETURN min(s.start) AS start, max(s.end) AS end }
CALL (old) { MATCH (old)<-[:ON_TIMELINE]-(s) RETURN min(s.start) AS since, max(s.end) AS until }
RETURN [row[0], row[1], end <= since OR until <= start]
"""


class _Timeline(NamedTuple):
    uid: str
    name: str
    base_name: str
    traits: str


def likely(tx: Transaction, new: Sequence[Node]) -> Iterator[tuple[str, str]]:
    """The new Timelines that look like continuations, each with a message."""
    subjects = {node.uid: node.properties.get("subjectKey") for node in new}
    place = {uid: index for index, uid in enumerate(subjects)}
    pairs = {}
    for group in tx.lists(_ALIKE, set(subjects.values()) - {None}, most=_MOST_ALIKE):
        alike = sorted((_Timeline(*t) for t in group), key=lambda t: (place.get(t.uid, -1), t.uid))
        for index, one in enumerate(alike):
            for other in alike[:index] if one.uid in place else ():
                if differences := _differences(one, other):
                    pairs[one.uid, other.uid] = one, other, differences
    told = set()
    for uid, other_uid, follows in tx.lists(_APART, map(list, pairs)):
        one, other, differences = pairs[uid, other_uid]
        only_added = not any(all(both) for both in differences.values())
        if uid not in told and (only_added or follows or one.base_name == other.base_name):
            told.add(uid)
            yield uid, _message(one, other, differences)


_Differences = dict[str, tuple[str | None, str | None]]


def _differences(one: _Timeline, other: _Timeline) -> _Differences:
    """The traits in which two differ; none if any of these plainly makes them two quantities."""
    own, others = naming.traits_in(one.traits), naming.traits_in(other.traits)
    stated = {label: (own.get(label), others.get(label)) for label in sorted({*own, *others})}
    differences = {label: both for label, both in stated.items() if both[0] != both[1]}
    plain = any(all(both) and label not in _SWAPPED for label, both in differences.items())
    return {} if plain else differences


def _message(one: _Timeline, other: _Timeline, differences: _Differences) -> str:
    what = "; ".join(
        f"{label} is {own or 'not stated'} here and {others or 'not stated'} there"
        for label, (own, others) in differences.items()
    )
    return (
        f"the new Timeline {one.name!r} looks like a continuation of {other.name!r}: {what}. "
        "Neither replaces the other's values. If they are one quantity, run "
        f"`kg link {one.uid} SameAs {other.uid}`"
    )
