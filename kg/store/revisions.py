"""The revisions of a document: which supersedes which, and what that means for its series."""

import json
from collections import defaultdict
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from kg.series import precedence
from kg.series.spans import ALWAYS
from kg.series.versions import Fate
from kg.store import in_force, supersedes
from kg.store.connection import in_micros
from kg.store.write import Write

_RULE = "later-revision"
_KNOWN = in_micros("coalesce(d.knownAt, d.createdDateTime)")


class _Revision(NamedTuple):
    rank: float
    known: int
    uid: str
    status: str | None
    is_outage: bool


def update(tx: Write, keys: Iterable[str], documents: Iterable[str] = ()) -> None:
    """Follow up on the documents with these keys, and on others whose status or links changed."""
    keys = set(keys)
    for key in keys:
        tx.disturb(key)
    families = tx.lists(
        f"""
        WITH COLLECT {{
          MATCH (d:MarketDocument {{documentKey: row}}) WHERE d.revisionRank IS NOT NULL RETURN d
        }} AS documents
        WHERE size(documents) > 1 OR documents[0].revisionFate IS NOT NULL
        RETURN [d IN documents | [d.revisionRank, {_KNOWN}, d.uid, d.docStatus,
                                  coalesce(d.element STARTS WITH 'Unavailability', false)]]
        """,
        keys,
    )
    successors: dict[str, str | None] = {}
    for family in families:
        successors |= _successors(sorted(_Revision(*each) for each in family))
    supersedes.relink(tx, successors, _RULE)
    _update_fates(tx, {*successors, *documents}, set(documents))


def _successors(revisions: list[_Revision]) -> dict[str, str | None]:
    """The first of the next higher revision, or a later one with the same number that is whole.

    A cancellation is, and so is an outage. Other documents may come in pages.
    """
    found: dict[str, str | None] = {}
    successor = following = None
    for each in reversed(revisions):
        if following and (
            following.rank > each.rank
            or (precedence.is_cancellation(following.status) and following.known >= each.known)
            or (following.is_outage and following.known > each.known)
        ):
            successor = following.uid
        found[each.uid], following = successor, each
    return found


def _update_fates(tx: Write, uids: set[str], touched: set[str]) -> None:
    own: dict[str, Fate] = {}
    later, stored = {}, {}
    while missing := uids - own.keys():
        rows = tx.lists(
            f"""
            MATCH (d:KgNode {{uid: row}}) WHERE d:MarketDocument
            RETURN [row, {_KNOWN}, d.revisionRank, d.docStatus, [d.revisionFate, d:Cancelled],
                    [(d)<-[:SUPERSEDES]-(next) | next.uid], [(d)-[:SUPERSEDES]->(last) | last.uid],
                    CASE WHEN (d)-[:SUPERSEDES]->() THEN [(d)<-[:IN_DOCUMENT]-(s)
                      WHERE s.cancelledTS IS NOT NULL | [s.mRID, s.cancelledTS]] ELSE [] END]
            """,
            missing,
        )
        uids = set()
        for uid, known, rank, status, stored[uid], later[uid], earlier, flags in rows:
            voids = sorted({mrid for mrid, flag in flags if mrid and precedence.is_void(flag)})
            cancelled = precedence.is_cancellation(status)
            own[uid] = Fate(ALWAYS if known is None else known, uid, rank or 0.0, cancelled, voids)
            uids.update(later[uid], earlier)
    fates: dict[str, list[Fate]] = defaultdict(list)
    for uid in _latest_first({uid: [n for n in later[uid] if n in own] for uid in own}):
        fates[uid] = precedence.fate_under((own[n], fates[n]) for n in later[uid] if n in own)
    wanted = {
        uid: [json.dumps(fates[uid]) if fates[uid] else None, own[uid].cancelled] for uid in own
    }
    series = tx.lists(
        """
        MATCH (d:KgNode {uid: row[0]}) SET d.revisionFate = row[1] REMOVE d:Replaced:Cancelled
        FOREACH (_ IN CASE WHEN row[1] IS NOT NULL THEN [1] END | SET d:Replaced)
        FOREACH (_ IN CASE WHEN row[2] THEN [1] END | SET d:Cancelled)
        WITH d MATCH (d)<-[:IN_DOCUMENT]-(s:TimeSeries) RETURN s.uid
        """,
        ([uid, *now] for uid, now in wanted.items() if now != stored[uid] or uid in touched),
    )
    in_force.update_series(tx, list(series))


def _latest_first(later: dict[str, list[str]]) -> list[str]:
    try:
        return list(TopologicalSorter(later).static_order())
    except CycleError:  # documents that are declared to supersede each other
        return sorted(later)
