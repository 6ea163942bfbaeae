"""The few facts by which a reader knows an object, in words."""

import re
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from kg import codes, model
from kg.answers import wording
from kg.model.properties import Code
from kg.model.schema import CLASSES, Class, family_of
from kg.series.spans import moment_or_none
from kg.series.times import iso
from kg.series.values import Source
from kg.store.connection import Row, Transaction
from kg.store.objects import OBJECT, Object, as_object, short_place

_TIME = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d)(?::00|(:\d\d))(?:\.\d+)?Z")
_DETAILS = {
    "type": "type",
    "revisionNumber": "revision",
    "createdDateTime": "created",
    "docStatus": "status",
    "businessType": "business type",
    "marketProductType": "product",
    "executionType": "execution",
    "marketApprovalTime": "approved",
    "start": "from",
    "end": "to",
    "startedAt": "started",
    "commit": "commit",
}


class Described(Object):
    family: str
    details: dict[str, str]
    unresolved: list[str]
    version: str | None
    """Of a declared series or run, the uid of the version that is meant."""
    sha256: str | None
    """Of its file."""


class Facts(NamedTuple):
    described: Described
    """Under the object's own uid, also for an earlier version."""
    is_past: bool
    is_hidden: bool
    """Something has replaced or cancelled it, wholly or in part."""
    is_stale: bool


def in_words(cls: Class, slot: str, value: Any) -> str:
    """A value as text, a code with its meaning."""
    if isinstance(value, datetime):
        return iso(value)
    if isinstance(value, list):
        return ", ".join(in_words(cls, slot, item) for item in value)
    if isinstance(value, float):
        return wording.number(value)
    if not isinstance(value, str):
        return str(value).lower() if isinstance(value, bool) else str(value)
    attribute = cls.attributes().get(slot)
    if isinstance(attribute, Code):
        return codes.explained(attribute.code_list, value)
    if cls is model.MarketRole and slot == "type":
        return codes.explained("role", value)
    return codes.explained(codes.list_for(slot.removesuffix(".texts")), value)


def facts_of(tx: Transaction, uids: Iterable[str]) -> dict[str, Facts]:
    """Of objects, and of earlier versions of them."""
    rows = tx.each(
        f"""
        MATCH (asked:KgNode {{uid: row}})
        WITH row, asked, coalesce(head([(asked)-[:VERSION_OF]->(object) | object]), asked) AS n
        WITH row, n, head([(n)-[:CURRENT_VERSION]->(v) | v]) AS current, asked
        WITH row, n, current, CASE WHEN asked:ObjectVersion THEN asked ELSE current END AS v
        WITH row, n, v, coalesce(v <> current, false) AS past,
          head([(v {{restated: true}})-[s:IN_SET]->(f) WHERE (v)-[:HAS_VALUES]->() | [f, s.line]]
               + [(n)-[s:IN_SET]->(f) | [f, s.line]]) AS home
        RETURN row, {OBJECT} AS object, [slot IN $slots | n[slot]] AS details,
          n.marketApprovedStatus AS approved, v.uid AS version, v.knownFrom AS known,
          CASE WHEN v IS NOT NULL THEN [home[0].path, home[1]] END AS place,
          coalesce(n.sha256, home[0].sha256) AS sha256,
          CASE WHEN n:Job OR n:TimeSeries AND v IS NULL THEN n.knownAt END AS knownAt,
          CASE WHEN home[0]:Job AND n:TimeSeries THEN home[0].name END AS job,
          n.uncommitted AS uncommitted, n.asOf AS asOf,
          past, n.hiddenSpans IS NOT NULL OR n:Replaced OR n:Cancelled AS hidden, n:Stale AS stale,
          [(n)-[:HAS_REFERENCE]->(r {{resolved: false}}) WHERE NOT past | r.caption] AS unresolved
        """,
        uids,
        slots=list(_DETAILS),
    )
    found = {}
    for row in rows:
        object = as_object(row["object"])
        if row["place"]:
            object["file"], object["line"] = row["place"]
        cls = CLASSES.get(object["class"], model.ExternalObject)
        described = Described(
            **object,
            family=family_of(cls),
            details=_details(cls, row),
            unresolved=sorted(row["unresolved"]),
            version=row["version"],
            sha256=row["sha256"],
        )
        found[row["row"]] = Facts(described, row["past"], row["hidden"], row["stale"])
    return found


def _details(cls: Class, row: Row) -> dict[str, str]:
    stated = zip(_DETAILS.items(), row["details"], strict=True)
    details = {label: in_words(cls, slot, v) for (slot, label), v in stated if v is not None}
    if row["approved"] is False:
        details["approved"] = "no"
    if row["uncommitted"]:
        details["commit"] += " with changes"
    known = row["knownAt"] or (row["known"] and moment_or_none(row["known"]))
    more = {
        "known": known and iso(known),
        "as of": row["asOf"] and iso(row["asOf"]),
        "job": row["job"],
    }
    return details | {label: text for label, text in more.items() if text}


def described(tx: Transaction, uids: Iterable[str]) -> dict[str, Described]:
    return {uid: facts.described for uid, facts in facts_of(tx, uids).items()}


def absent(source: Source, family: str = "series") -> Described:
    """What was read, and has been unloaded."""
    cls = "MarketRun" if family == "run" else "TimeSeries"
    object = as_object(
        [[cls], source.series, None, None, source.caption, None, None, source.file, None]
    )
    return Described(
        **object, family=family, details={}, unresolved=[], version=source.version, sha256=None
    )


def mention(found: Described, beside: Described | None = None) -> str:
    """An object within a sentence. `beside` is one just named, whose name need not be repeated."""
    caption, details = found["caption"], found["details"]
    revision, place = details.get("revision"), short_place(found["file"], found["line"])
    if beside and beside["uid"] == found["uid"]:
        return f"its version in {place}" if place else "an edit"
    if "job" in details:
        of_job = f"the job {details['job']!r} of {short_time(details['known'])}"
        return of_job if beside and beside["caption"] == caption else f"{caption} (from {of_job})"
    if (
        found["name"]
        and found["mRID"]
        and found["name"] != found["mRID"]
        and not found["inferredBy"]
    ):
        return f"{caption} ({found['mRID']})"
    if found["inferredBy"] or not place or found["name"]:
        return caption
    if beside and beside["caption"] == caption:
        return f"{f'revision {revision}' if revision else 'the one'} in {place}"
    return f"{caption} ({f'revision {revision}, ' if revision else ''}{place})"


def job_facts(details: Mapping[str, str]) -> dict[str, str]:
    """What tells one execution of a job from another, besides its time."""
    found = {key: short_time(details[key]) for key in ("as of", "commit") if key in details}
    return {key: re.sub(r"^([0-9a-f]{8})[0-9a-f]+", r"\1", text) for key, text in found.items()}


def short_time(text: str) -> str:
    """`2026-03-13 12:45Z` for the times in a text."""
    return _TIME.sub(r"\1 \2\3Z", text)
