"""The versions of a Timeline, a document, a planned market, a file or any other object."""

import logging
from collections import defaultdict
from datetime import datetime
from itertools import pairwise

from kg import model
from kg.answers import facts, statements
from kg.answers.diff import diff
from kg.answers.in_force import ALL_TIME, Statement, Version, differences, in_force
from kg.answers.statements import CANCELLED, KNOWN_AT, VOID
from kg.series.curves import Block
from kg.store import master, succession
from kg.store.connection import Row, Transaction
from kg.store.subject import Subject

log = logging.getLogger("kg")

_DIFFERS_ANYWAY = ("mRID", "revisionNumber", "createdDateTime", "version")


def history(tx: Transaction, subject: Subject) -> list[Row]:
    """Oldest first: objects, each with `at` and `change`."""
    if subject.is_a(model.PlannedMarket):
        return _of_planned_market(tx, subject.uid)
    if subject.is_a(model.InstanceSet):
        return _of_file(tx, subject)
    (around,) = tx.run(
        """
        MATCH (n:KgNode {uid: $uid})
        RETURN CASE WHEN n:Timeline THEN n.uid ELSE head([(n)-[:ON_TIMELINE]->(t)
          | t.uid]) END AS timeline,
               CASE WHEN n.knownAt IS NOT NULL THEN n.uid
                    ELSE head([(n)-[:IN_DOCUMENT]->(d) WHERE d.knownAt IS NOT NULL
                      | d.uid]) END AS document
        """,
        uid=subject.uid,
    )
    if around["timeline"]:
        return _of_timeline(tx, around["timeline"])
    if around["document"]:
        return _of_document(tx, around["document"])
    return _of_object(tx, subject)


def _documents(tx: Transaction, uids: set[str]) -> list[Row]:
    """Documents in the order in which they took effect, noting revisions that are missing."""
    rows = tx.each(
        f"""
        MATCH (d:KgNode {{uid: row}})
        RETURN row AS uid, {KNOWN_AT.format("d")} AS at, coalesce(d.revisionRank, 0.0) AS rank,
               coalesce(d.documentKey, row) AS family, d.revisionNumber AS revisionNumber,
               coalesce({CANCELLED.format("d")}, false) OR (EXISTS {{ (d)<-[:IN_DOCUMENT]-() }}
                 AND NOT EXISTS {{ (d)<-[:IN_DOCUMENT]-(s) WHERE NOT coalesce({VOID.format("s")},
                   false) }})
                 AS cancelled
        """,
        list(uids),
    )
    objects, entries = facts.described(tx, uids), []
    last: dict[str, tuple[float, datetime]] = {}
    for row in sorted(rows, key=lambda row: (row["rank"], row["at"], row["uid"])):
        rank, since = last.get(row["family"], (0.0, row["at"]))
        effective = max(since, row["at"]) if rank < row["rank"] else row["at"]
        last[row["family"]] = row["rank"], effective
        entry = {
            "at": row["at"],
            "revisionNumber": row["revisionNumber"],
            "note": _missing(rank, row["rank"]),
        }
        entry["change"] = "cancelled" if row["cancelled"] else None
        entries.append(((effective, row["rank"], row["uid"]), objects[row["uid"]] | entry))
    ordered = [entry for _, entry in sorted(entries, key=lambda pair: pair[0])]
    for entry in ordered:
        if entry["note"]:
            log.warning("%s: %s", entry["caption"], entry["note"])
    return ordered


def _missing(previous: float, rank: float) -> str | None:
    first, last = int(previous) + 1, int(rank) - 1
    if first > last:
        return None
    which = f"revision {first} is" if first == last else f"revisions {first} to {last} are"
    return f"earlier {which} not loaded"


def _of_document(tx: Transaction, uid: str) -> list[Row]:
    family = tx.column(
        """
        MATCH (d:KgNode {uid: $uid})
        CALL (d) {
          MATCH (other:MarketDocument {documentKey: d.documentKey})
            WHERE other.revisionRank IS NOT NULL RETURN other
          UNION MATCH (d)-[:SUPERSEDES*0..]-(other) RETURN DISTINCT other
        }
        RETURN other.uid
        """,
        uid=uid,
    )
    entries = _documents(tx, set(family))
    entries[0]["change"] = entries[0]["change"] or "new"
    for before, entry in pairwise(entries):
        if not entry["change"]:
            sides = (
                Subject(e, model.MarketDocument, [e["uid"]], [e["uid"]]) for e in (before, entry)
            )
            changed = any(row["slot"] not in _DIFFERS_ANYWAY for row in diff(tx, *sides))
            entry["change"] = "changed" if changed else "unchanged"
    return entries


def _of_timeline(tx: Transaction, uid: str) -> list[Row]:
    """Each document that touched the Timeline, and what it did to the values in force."""
    said = statements.on_timelines(tx, {uid: ALL_TIME})[uid]
    statements.fill(tx, said)
    touched: dict[str, list[tuple[Version, Statement]]] = defaultdict(list)
    for statement in said:
        for version in (statement.version, *statement.revisions):
            touched[version.uid].append((version, statement))
    entries = _documents(tx, set(touched))
    order = {entry["uid"]: index for index, entry in enumerate(entries)}
    for index, entry in enumerate(entries):
        own = touched[entry["uid"]]
        start, end = min(s.span[0] for _, s in own), max(s.span[1] for _, s in own)
        near = [s for s in said if s.span[0] < end and start < s.span[1]]
        before, after = (_held(near, order, count) for count in (index, index + 1))
        found = list(differences(before, after))
        stating = [version for version, s in own if s.version.uid == entry["uid"]]
        if all(version.cancels for version in stating or [version for version, _ in own]):
            entry["change"] = "cancelled"
        elif any(d.old for d in found) or (found and len(stating) < len(own)):
            entry["change"] = "changed"
        else:
            entry["change"] = "new" if found or not index else "unchanged"
        entry["intervals"] = len(found)
    return entries


def _held(said: list[Statement], order: dict[str, int], count: int) -> list[Block]:
    """The values in force after the first `count` documents."""
    return [block for _, block in in_force(said, lambda version: order[version.uid] < count).held]


def _of_planned_market(tx: Transaction, uid: str) -> list[Row]:
    runs = tx.column(
        f"MATCH (:KgNode {{uid: $uid}})<-[:PLANNED_AS]-(run:KgNode) RETURN {succession.RUN}",
        uid=uid,
    )
    runs = succession.in_order(runs)
    objects = facts.described(tx, (run["uid"] for run in runs))
    official = next((run for run in reversed(runs) if succession.approved(run)), None)
    entries = []
    for index, run in enumerate(runs):
        replaces = any(succession.replaces(run, other) for other in runs)
        entries.append(
            objects[run["uid"]]
            | {
                "at": run["marketApprovalTime"],
                "change": "changed" if replaces else "unchanged" if index else "new",
                "official": run is official,
                "note": "official"
                if run is official
                else None
                if succession.approved(run)
                else "not approved",
            }
        )
    return entries


def _of_file(tx: Transaction, subject: Subject) -> list[Row]:
    objects, entries, paths = facts.described(tx, subject.uids), [], set()
    for row in tx.each(
        "MATCH (file:KgNode {uid: row}) RETURN row, file.loadedAt AS at", subject.uids
    ):
        found = objects[row["row"]]
        entries.append(
            found | {"at": row["at"], "change": "changed" if found["file"] in paths else "new"}
        )
        paths.add(found["file"])
    return entries


def _of_object(tx: Transaction, subject: Subject) -> list[Row]:
    """Each file or edit that stated the object, with the `old` and `new` values of its slots."""
    stored = master.read(tx, [subject.uid])[subject.uid]
    found = facts.described(tx, [subject.uid])[subject.uid]
    sources = tx.run(
        """
        MATCH (:KgNode {uid: $uid})-[support:IN_SET|ALSO_IN_SET]->(file)
        RETURN file.uid AS uid, file.path AS file, support.line AS line, file.loadedAt AS at
        """,
        uid=subject.uid,
    )
    places = {source.pop("uid"): source for source in sources}
    entries: list[Row] = []
    for statement, old, new in stored.state.changes:
        kind = (
            "cancelled"
            if statement.declaration.deleted
            else "changed"
            if old or new
            else "unchanged"
        )
        step = {"at": statement.at, "change": kind if entries else "new", "old": old, "new": new}
        entries.append(found | places[statement.source] | step)
    if entries and (direct := stored.unrecorded(subject.uid)):
        old = {
            slot: stored.state.attributes[slot]
            for slot in direct.attributes
            if slot in stored.state.attributes
        }
        step = {"at": None, "change": "changed", "old": old, "new": direct.attributes}
        entries.append(found | step | {"file": None, "line": None, "note": "written directly"})
    first = next(iter(places.values()), {}).get("at")
    return entries or [found | {"at": first, "change": "new", "old": {}, "new": {}}]
