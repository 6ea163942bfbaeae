"""Jobs that write over what they read, as one that fills gaps does, at once or by a detour.

The version beneath is no longer in force, but its numbers live on in the one above. So it is still
checked there, and passes its staleness on.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from kg.series.spans import ALL_TIME, Span, joined, within, without
from kg.series.versions import Version
from kg.store import read_edges, stated
from kg.store.connection import Transaction

_OVER = """
MATCH (own:KgNode {{uid: row}}){arrow}(other) WITH DISTINCT own, other
WITH other, {above} AS above, {below} AS below
WHERE above.start < below.end AND below.start < above.end AND above <> below
  AND EXISTS {{ (above)-[:ON_TIMELINE]->()-[:SAME_AS*0..]-()<-[:ON_TIMELINE]-(below) }}
  AND (above)-[:PRODUCED_BY]->()
RETURN [below.uid, above.uid, other.uid]
"""
_DETOUR = f"[:{read_edges.TYPES}*]"
_UP = _OVER.format(arrow=f"<-{_DETOUR}-", above="other", below="own")
_DOWN = _OVER.format(arrow=f"-{_DETOUR}->", above="own", below="other")


def _pairs(tx: Transaction, query: str, uids: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each version that is reached from these, with one that rests on it and overlaps it."""
    seen: set[str] = set()
    pending = set(uids)
    while pending:
        seen |= pending
        rows = list(tx.lists(query, pending))
        yield from ((below, above) for below, above, _ in rows)
        pending = {other for *_, other in rows} - seen


def beneath(tx: Transaction, uids: Iterable[str]) -> set[str]:
    """The versions that live on in these."""
    return {below for below, _ in _pairs(tx, _DOWN, uids)}


def lives_on(tx: Transaction, hidden: Mapping[str, Version], as_of: int) -> dict[str, list[Span]]:
    """Where these versions, which have their values, count for one that was written over them."""
    over = defaultdict(set)
    for below, above in _pairs(tx, _UP, hidden):
        over[below].add(above)
    others = {uid for each in over.values() for uid in each} - hidden.keys()
    found = {uid: own.version for uid, own in stated.own(tx, others, as_of, ALL_TIME).items()}
    found |= {uid: hidden[uid] for uid in hidden if over}
    spans: dict[str, list[Span]] = {}
    for uid in sorted(found, key=lambda uid: (found[uid].known, found[uid].rank), reverse=True):
        if (version := found[uid]).known <= as_of:
            covered = version.covered()
            own = without(covered, version.hidden_at(as_of))
            for above in over[uid] & spans.keys():
                read = without(covered, version.hidden_at(found[above].known - 1))
                own += within(read, spans[above])
            spans[uid] = joined(own)
    return {uid: spans[uid] for uid in hidden if over[uid] and uid in spans}
