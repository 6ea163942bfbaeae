"""The versions of a Timeline, a document, a planned market, a file or any other object."""

import logging
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from itertools import pairwise
from typing import Any, NotRequired, cast

from kg import model
from kg.answers import facts, holdings
from kg.answers.diff import diff
from kg.answers.facts import Described
from kg.model.internal import ObjectVersion
from kg.series import effects, precedence
from kg.series.spans import ALL_TIME, ALWAYS, moment, moment_or_none
from kg.series.versions import Version
from kg.store import master, reruns
from kg.store.connection import Transaction, in_micros
from kg.store.subject import Subject, subject_for

_DIFFERS_ANYWAY = ("mRID", "revisionNumber", "createdDateTime", "version")


class Entry(Described):
    at: datetime | None
    change: str
    """`new`, `changed`, `unchanged` or `cancelled`."""
    note: NotRequired[str | None]
    revisionNumber: NotRequired[str | None]
    intervals: NotRequired[int]
    official: NotRequired[bool]
    old: NotRequired[dict[str, Any]]
    new: NotRequired[dict[str, Any]]
    knownAt: NotRequired[datetime | None]


def _entry(object: Described, at: datetime | None, change: str, **more: Any) -> Entry:
    return cast(Entry, {**object, "at": at, "change": change, **more})


def history(tx: Transaction, subject: Subject) -> list[Entry]:
    """Oldest first."""
    if subject.is_a(model.PlannedMarket):
        return _of_planned_market(tx, subject.uid)
    if subject.is_a(model.InstanceSet):
        return _of_file(tx, subject)
    if subject.is_a(ObjectVersion):
        return _of_object(tx, facts.described(tx, [subject.uid])[subject.uid]["uid"])
    ((timeline, document),) = tx.column(
        """
        MATCH (n:KgNode {uid: $uid})
        RETURN [n:Timeline OR n.timelineKey IS NOT NULL
                  OR (n)-[:ON_TIMELINE {inferredBy: 'same-bid'}]->(),
                head([(n)-[:IN_DOCUMENT*0..1]->(d:MarketDocument)
                      WHERE d.knownAt IS NOT NULL | d.uid])]
        """,
        uid=subject.uid,
    )
    if timeline:
        return _of_timeline(tx, holdings.every_version(tx, subject, ALL_TIME))
    return _of_document(tx, document) if document else _of_object(tx, subject.uid)


def _statements(tx: Transaction, uids: Iterable[str]) -> list[Entry]:
    """Documents, and series that have none, in the order in which they took effect."""
    rows = tx.each(
        f"""
        MATCH (d:KgNode {{uid: row}})
        RETURN row AS uid,
          coalesce({in_micros("coalesce(d.knownAt, d.createdDateTime)")}, $always) AS at,
          coalesce(d.revisionRank, 0.0) AS rank, coalesce(d.documentKey, row) AS family,
          d.revisionNumber AS revisionNumber, d:Cancelled AS cancelled,
          [coalesce(d.precedence, 0.0),
           head([(d:TimeSeries)-[:IN_SET]->(file) | file.loadedAt])] AS tie,
          COLLECT {{ MATCH (d)<-[:IN_DOCUMENT]-(s) RETURN DISTINCT s.cancelledTS }} AS flags
        """,
        uids,
        always=ALWAYS,
    )
    objects, entries = facts.described(tx, (row["uid"] for row in rows)), []
    last: dict[str, tuple[float, int]] = {}
    for row in sorted(rows, key=lambda row: (row["rank"], row["at"], row["uid"])):
        rank, since = last.get(row["family"], (0.0, row["at"]))
        effective = max(since, row["at"]) if rank < row["rank"] else row["at"]
        last[row["family"]] = row["rank"], effective
        is_void = bool(row["flags"]) and all(map(precedence.is_void, row["flags"]))
        entry = _entry(
            objects[row["uid"]],
            at=moment_or_none(row["at"]),
            revisionNumber=row["revisionNumber"],
            note=_missing(rank, row["rank"]),
            change="cancelled" if row["cancelled"] or is_void else "",
        )
        tie = row["tie"][0], row["tie"][1] or moment(ALWAYS)
        entries.append(((effective, row["rank"], *tie, row["uid"]), entry))
    ordered = [entry for _, entry in sorted(entries, key=lambda pair: pair[0])]
    for entry in (entry for entry in ordered if entry["note"]):
        tx.notice(f"{entry['caption']}: {entry['note']}", logging.WARNING)
    return ordered


def _missing(previous: float, rank: float) -> str | None:
    first, last = int(previous) + 1, int(rank) - 1
    if first > last:
        return None
    which = f"revision {first} is" if first == last else f"revisions {first} to {last} are"
    return f"earlier {which} not loaded"


def _of_document(tx: Transaction, uid: str) -> list[Entry]:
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
    entries = _statements(tx, family)
    entries[0]["change"] = entries[0]["change"] or "new"
    for before, entry in pairwise(entries):
        if not entry["change"]:
            rows = diff(tx, subject_for(before), subject_for(entry))
            changed = any(row["slot"] not in _DIFFERS_ANYWAY for row in rows)
            entry["change"] = "changed" if changed else "unchanged"
    return entries


def _of_timeline(tx: Transaction, found: list[Version]) -> list[Entry]:
    """Each statement that touched the Timeline, and what it did to the values in force."""
    stating, cancelling = defaultdict(list), defaultdict(list)
    for version in found:
        stating[version.statement].append(version.cancelled)
        for fate in version.fate:
            cancelling[fate.document].append(version.is_cancelled_by(fate))
    entries = _statements(tx, stating.keys() | cancelling.keys())
    changes = effects.in_turn(found, [entry["uid"] for entry in entries])
    for index, (entry, own) in enumerate(zip(entries, changes, strict=True)):
        if all(stating[entry["uid"]] or cancelling[entry["uid"]]):
            entry["change"] = "cancelled"
        elif (own.old >= 0).any() or (len(own) and cancelling[entry["uid"]]):
            entry["change"] = "changed"
        else:
            entry["change"] = "new" if len(own) or not index else "unchanged"
        entry["intervals"] = len(own)
    return entries


def _of_planned_market(tx: Transaction, uid: str) -> list[Entry]:
    runs = [run for group in reruns.runs_around(tx, [uid]) for run in group]
    objects, official = facts.described(tx, (run.uid for run in runs)), reruns.official(runs)
    return [
        _entry(
            objects[run.uid],
            at=None if run.approval is None else moment(run.approval),
            change="changed" if run.replaces_any else "unchanged" if index else "new",
            official=run is official,
            note="official"
            if run is official
            else None
            if run.approved or run.inferred
            else "not approved",
        )
        for index, run in enumerate(runs)
    ]


def _of_file(tx: Transaction, subject: Subject) -> list[Entry]:
    objects, entries, paths = facts.described(tx, subject.uids), [], set()
    query = """
        MATCH (file:KgNode {uid: row})
        RETURN row, file.loadedAt AS at,
          COLLECT { MATCH (file)<-[:PRODUCED_BY]-(s)
                    RETURN DISTINCT s.caption AS name ORDER BY name } AS wrote
        """
    for row in tx.each(query, subject.uids):
        found = objects[row["row"]]
        is_again = found["file"] in paths and not subject.is_a(model.Job)
        entries.append(_entry(found, at=row["at"], change="changed" if is_again else "new"))
        if wrote := row["wrote"]:
            more = f" and {len(wrote) - 3:,} more" if wrote[3:] else ""
            entries[-1]["note"] = f"wrote {', '.join(wrote[:3])}{more}"
        paths.add(found["file"])
    return entries


def _of_object(tx: Transaction, uid: str) -> list[Entry]:
    """Each file or edit that stated the object, with the `old` and `new` values of its slots."""
    stored, found = master.read(tx, [uid])[uid], facts.described(tx, [uid])[uid]
    # The current version's time is not that of each entry.
    details = {label: text for label, text in found["details"].items() if label != "known"}
    (own,) = tx.run(
        """
        MATCH (n:KgNode {uid: $uid})
        RETURN [(n)-[s:IN_SET|ALSO_IN_SET]->(file)
                | [file.uid, file.path, s.line, file.sha256, file.loadedAt]] AS sources,
               [(n)<-[:VERSION_OF]-(v) | [v.uid, v.at]] AS versions
        """,
        uid=uid,
    )
    places = {source: place for source, *place, _ in own["sources"]}
    entries: list[Entry] = []
    for statement, old, new, *_ in stored.state.changes:
        stated = statement.declaration
        is_over = stated.deleted or stated.removed or "mRID" in stated.withdraws
        change = "cancelled" if is_over else "changed" if old or new else "unchanged"
        entry = _entry(
            found, at=statement.at, change=change if entries else "new", old=old, new=new
        )
        entry["file"], entry["line"], entry["sha256"] = places[statement.source]
        entry["version"], entry["details"] = None, details
        entries.append(entry)
    if own["versions"]:
        _add_versions(tx, uid, entries, dict(own["versions"]))
    if entries and (direct := stored.unrecorded(uid)):
        before = stored.state.attributes
        old = {slot: before[slot] for slot in direct.attributes if slot in before}
        entry = _entry(found, at=None, change="changed", old=old, new=direct.attributes)
        entry["file"], entry["line"], entry["sha256"] = None, None, None
        entry["note"], entry["details"] = "written directly", details
        entries.append(entry)
    first = next((at for *_, at in own["sources"]), None)
    return entries or [_entry(found, at=first, change="new", old={}, new={})]


def _add_versions(
    tx: Transaction, uid: str, entries: list[Entry], written: dict[str, datetime]
) -> None:
    """Give statements the versions that they made, and add those that others made."""
    by_time = {entry["at"]: entry for entry in entries}
    found = holdings.declared_versions(tx, uid)
    objects = facts.described(tx, written)
    for version, changes in zip(found, effects.each_replacing(found), strict=True):
        id = version.source.uid
        if (entry := by_time.pop(written[id], None)) is None:
            entries.append(
                entry := _entry(objects[id], at=written[id], change="changed", old={}, new={})
            )
        entry["version"], entry["knownAt"] = id, moment_or_none(version.known)
        if known := objects[id]["details"].get("known"):
            entry["details"] = entry["details"] | {"known": known}
        entry["intervals"] = len(changes)
        if entry["change"] == "unchanged" and len(changes):
            entry["change"] = "changed"
    entries.sort(key=lambda entry: entry["at"] or moment(ALWAYS))
