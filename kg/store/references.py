"""Resolving documents' pointers, again whenever a possible target comes or goes."""

from collections.abc import Iterable
from datetime import datetime

from kg.readers.records import Edge, present
from kg.series.times import BEGINNING, to_instant
from kg.store import graph
from kg.store.connection import Row
from kg.store.write import Write

_POINTERS = """
CALL (row) {
  MATCH (reference:Reference {replyKey: row}) RETURN reference
  UNION MATCH (reference:Reference {ownKey: row}) RETURN reference
}
RETURN DISTINCT reference.uid AS uid
"""

_CANDIDATES = """
MATCH (referrer)-[:HAS_REFERENCE]->(reference:KgNode {uid: row})
WITH referrer, reference, coalesce(head([(referrer)-[:IN_DOCUMENT]->(d) | d]), referrer) AS home
WITH referrer, reference, home, head([(home)-[:SENT_BY]->(party) | party]) AS sender
RETURN referrer.uid AS referrer, home.uid AS home, home.knownAt AS at,
  properties(reference) AS reference,
  [(referrer)-[r:REFERS_TO {reference: reference.uid}]->(old) | old.uid] AS current,
  COLLECT {
    CALL (reference) {
      MATCH (found:KgNode {referenceKey: reference.ownKey}) RETURN found, true AS own
      UNION MATCH (found:KgNode {referenceKey: reference.replyKey}) RETURN found, false AS own
      UNION MATCH (found:MarketDocument {orderKey: reference.replyKey}) RETURN found, false AS own
    }
    WITH found, own, coalesce(head([(found)-[:IN_DOCUMENT]->(d) | d]), found) AS document
    WHERE found <> referrer AND (own OR (document)-[:SENT_TO]->(sender))
    RETURN {
      document: document.uid, at: document.knownAt, rank: document.revisionRank,
      family: document.documentKey, revision: document.revisionNumber, type: document.type,
      targets: CASE WHEN reference.document IS NULL THEN [found.uid]
               ELSE [(found)<-[:IN_DOCUMENT]-(item {mRID: reference.target}) | item.uid] END
    }
  } AS candidates
"""


def resolve(tx: Write, references: Iterable[str], target_keys: Iterable[str]) -> None:
    """Point these references, and all that look for these keys, at their targets."""
    uids = {*references, *(row["uid"] for row in tx.each(_POINTERS, list(target_keys)))}
    changed, edges = [], []
    for row in tx.each(_CANDIDATES, sorted(uids)):
        reference, targets = row["reference"], _choose(row)
        if targets != set(row["current"]) or reference["resolved"] != bool(targets):
            changed.append({"uid": reference["uid"], "resolved": bool(targets)})
            carried = {
                key: reference.get(key) for key in ("role", "status", "reason", "inferredBy")
            }
            properties = present(carried | {"reference": reference["uid"]})
            edges += [Edge(row["referrer"], "REFERS_TO", target, properties) for target in targets]
    tx.each(
        """
        MATCH (referrer)-[:HAS_REFERENCE]->(reference:KgNode {uid: row.uid})
        SET reference.resolved = row.resolved
        WITH referrer, row MATCH (referrer)-[old:REFERS_TO {reference: row.uid}]->() DELETE old
        """,
        changed,
    )
    graph.create_edges_by_uid(tx, edges)


def _choose(pointer: Row) -> set[str]:
    """The targets in the one document that a pointer means."""
    reference, found = pointer["reference"], pointer["candidates"]
    if "revisionNumber" in reference:
        wanted = reference["revisionNumber"].lstrip("0")
        found = [c for c in found if c["revision"] is None or c["revision"].lstrip("0") == wanted]
    for preferred in (
        lambda c: c["document"] == pointer["home"],
        lambda c: c["type"] == reference.get("type"),
        lambda c: c["at"] == _stated_time(reference),
    ):
        found = list(filter(preferred, found)) or found
    if not found:
        return set()
    if known := [c for c in found if c["at"] <= pointer["at"]]:
        top: dict[str | None, float] = {}
        for c in known:
            top[c["family"]] = max(top.get(c["family"], c["rank"]), c["rank"])
        in_force = (c for c in known if c["family"] is None or c["rank"] == top[c["family"]])
        chosen = max(in_force, key=_age)
    else:
        chosen = min(found, key=_age)
    return {uid for c in found if c["document"] == chosen["document"] for uid in c["targets"]}


def _age(candidate: Row) -> tuple[object, ...]:
    return candidate["at"], candidate["rank"], candidate["document"]


def _stated_time(reference: Row) -> datetime:
    try:
        return to_instant(reference["createdDateTime"])
    except (KeyError, ValueError):
        return BEGINNING
