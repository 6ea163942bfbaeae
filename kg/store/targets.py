"""Which object a declared link means."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from kg.model import ExternalObject
from kg.model.associations import Association
from kg.readers.records import Link
from kg.store import lookup
from kg.store.connection import Row, Transaction
from kg.store.objects import OBJECT, Object, as_object

ADVICE = (
    "give the uid of one, or name its document and revision, as in "
    "{ref: p1, document: prices, revision: 1}, or give the result a knownAt"
)
"""For a link to a series that is ambiguous."""


class Wish(NamedTuple):
    link: Link
    end: Association
    known: datetime | None = None
    """Of the revisions of a document, the one that was in force then is meant."""


def targets(tx: Transaction, wishes: Sequence[Wish]) -> list[list[Object]]:
    """For each link, the objects that it may mean."""
    refs = list({(wish.link.ref, tuple(wish.end.labels)) for wish in wishes})
    named = dict(zip(refs, lookup.candidates(tx, refs), strict=True))
    found = []
    for link, end, known in wishes:
        objects = named[link.ref, tuple(end.labels)]
        if link.document or link.revision or (known and len(objects) > 1):
            objects = _narrowed(tx, link, objects, known)
        # Master data with that mRID beats series in documents.
        masters = end.target.uid_for(link.ref), ExternalObject.uid_for(link.ref)
        found.append([each for each in objects if each["uid"] in masters] or objects)
    return found


def _narrowed(
    tx: Transaction, link: Link, objects: list[Object], known: datetime | None
) -> list[Object]:
    if link.document:  # an mRID such as 1 has too many namesakes to start from
        holders = lookup.named(tx, link.document, ["MarketDocument", "InstanceSet"])
        query = f"""
            MATCH (:KgNode {{uid: row}})<-[:IN_DOCUMENT|IN_SET|ALSO_IN_SET]-(n:KgNode)
            WHERE $ref IN [n.mRID, n.uid] AND NOT n:MarketDocument RETURN DISTINCT {OBJECT}"""
        uids = (holder["uid"] for holder in holders)
        objects = [as_object(values) for values in tx.lists(query, uids, ref=link.ref)]
    rows = tx.each(
        """
        MATCH (:KgNode {uid: row})-[:IN_DOCUMENT]->(d) WHERE d.documentKey IS NOT NULL
        RETURN row AS uid, d.documentKey AS key, d.revisionNumber AS revision,
               d.revisionRank AS rank, d.knownAt AS known, d.uid AS document
        """,
        (each["uid"] for each in objects),
    )
    if link.revision:
        rows = [r for r in rows if (r["revision"] or "").lstrip("0") == link.revision.lstrip("0")]
    elif len(rows) < len(objects):
        return objects
    if known and len({row["key"] for row in rows}) == 1:
        by_then = [row for row in rows if row["known"] <= known]
        chosen = max(by_then, key=_age) if by_then else min(rows, key=_age)
        rows = [row for row in rows if row["document"] == chosen["document"]]
    return [each for each in objects if each["uid"] in {row["uid"] for row in rows}]


def _age(row: Row) -> tuple[float, datetime, str]:
    return row["rank"], row["known"], row["document"]
