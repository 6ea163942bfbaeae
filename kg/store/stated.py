"""Fetching versions: what series state, with where and when each has been replaced."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from kg.series import precedence
from kg.series.curves import TIMED, Curve, Form
from kg.series.differences import ANY_FIELD
from kg.series.spans import (
    ALL_TIME,
    ALWAYS,
    LENGTH_CLASSES,
    SECOND,
    Span,
    hull,
    joined,
    overlap,
    within,
    without,
)
from kg.series.values import Source, Values
from kg.series.versions import Fate, Hidden, Version, in_force, of_one_field
from kg.store.connection import Transaction, in_micros
from kg.store.support import FIXED

# Of the period `p`. Positions that just count up come as their number.
_PERIOD = f"""[
  {in_micros("p.start")}, {in_micros("p.end")}, p.resolution, p.timeZone, p.fields, p.units,
  CASE p.positions WHEN range(1, coalesce(size(p.positions), 0)) THEN size(p.positions)
    ELSE p.positions END,
  [f IN p.fields | CASE WHEN p[f + '.positions'] <> p.positions THEN p[f + '.positions'] END],
  [f IN p.fields | p[f + '.values']], p.blanks, p.daily, p.negated, p.knownTimes,
  lines[2 * k..2 * k + 2] + CASE lines[2 * k + 1]
    WHEN -1 THEN lines[lines[2 * k]..lines[2 * k] + size(p.positions)] ELSE [] END]"""

# Of the series `s`. Only a document's points can lie outside their period.
_PERIODS = f"""COLLECT {{
  WITH COLLECT {{ MATCH (s)-[:HAS_PERIOD]->(p) RETURN p ORDER BY p.uid }} AS periods,
       place.lines AS lines
  UNWIND range(0, size(periods) - 1) AS k
  WITH periods[k] AS p, k, lines
  WHERE s.knownAt IS NULL OR p.start.epochSeconds <= row.until AND p.end.epochSeconds >= row.since
  RETURN {_PERIOD}
}}"""
_HOLDERS = """
OPTIONAL MATCH (s)-[:IN_DOCUMENT]->(d) WHERE s.knownAt IS NULL OR d.knownAt IS NULL
OPTIONAL MATCH (s)-[place:IN_SET]->(file)"""
_VERSION = f"""[
  s.uid, d.uid, file.path, s.caption, s.mRID, s.curveType,
  {in_micros("coalesce(d.knownAt, d.createdDateTime, s.knownAt)")},
  {in_micros("s.start")}, {in_micros("s.end")}, s.precedence, d.revisionRank,
  CASE WHEN d IS NULL THEN {in_micros("file.loadedAt")} END,
  d.docStatus, s.cancelledTS, d.revisionFate, s.hiddenSpans,
  CASE WHEN file:Job THEN file.uid END]"""

_ON_TIMELINES = f"""
MATCH (:KgNode {{uid: row.uid}})-[:SAME_AS*0..]-(t)
WITH DISTINCT row, t
CALL (row, t) {{
  UNWIND row.windows AS window UNWIND range(0, size($lengths) - 1) AS class
  WITH t.uid + '/' + class AS key,
       datetime({{epochSeconds: window[0] - $lengths[class]}}) AS earliest,
       datetime({{epochSeconds: window[1]}}) AS latest, window[0] AS since
  MATCH (s:TimeSeries) USING INDEX s:TimeSeries(timelineKey, start)
  WHERE s.timelineKey = key AND earliest <= s.start < latest AND s.end.epochSeconds >= since
  RETURN s
  UNION  // the cancellation of a bid needs no time
  WITH t WHERE t.inferredBy = 'same-bid' MATCH (t)<-[:ON_TIMELINE]-(s) RETURN s
}}
{_HOLDERS}
RETURN [row.uid, t.uid, {_VERSION}, CASE WHEN $values AND s.hiddenSpans IS NULL THEN {_PERIODS} END]
"""
_FILL = f"""
MATCH (s:KgNode {{uid: row.uid}}) USING INDEX s:KgNode(uid)
WITH row, s, head([(s)-[place:IN_SET|ALSO_IN_SET]->(file) WHERE file.uid = row.file
                   OR row.file IS NULL AND type(place) = 'IN_SET' | place]) AS place
RETURN [row.uid, s.curveType, {_PERIODS}]
"""
_OWN = f"""
MATCH (n:KgNode {{uid: row}})
WITH row, n, coalesce(head([(n)-[:VERSION_OF]->(object) | object]), n) AS s
WITH row, n, s, head([(s)-[:CURRENT_VERSION]->(current) | current]) AS current, {FIXED} AS fixed
WITH row, s, current, fixed, CASE
  WHEN n:ObjectVersion THEN n WHEN current IS NULL OR current.knownFrom <= $asOf THEN current
  ELSE head([(s)<-[:VERSION_OF]-(v) WHERE v.knownFrom <= $asOf < v.knownUntil | v]) END AS v
{_HOLDERS}
RETURN [row, fixed, s:MarketRun OR s.cimClass = 'MarketRun', coalesce(d.documentKey, d.uid),
  head([(s)-[:ON_TIMELINE]->(t) | t.uid]), {_VERSION},
  current.uid, v {{.uid, .knownFrom, .inputs, .curveType, .stepwise, .withdrawn}}, s.stepwise,
  [(s)-[r:HAS_SERIES]->(part) WHERE r.read IS NULL | part.uid],
  CASE WHEN NOT fixed AND (current IS NULL OR v IS NOT NULL) THEN COLLECT {{
    WITH CASE WHEN v <> current THEN v ELSE s END AS holder
    MATCH (holder)-[r:HAS_PERIOD|HAS_VALUES]->(p)
    OPTIONAL MATCH (period:KgNode {{uid: coalesce(r.period, p.uid)}}) USING INDEX period:KgNode(uid)
    WITH p, period, head([(v)-[copy:HAS_VALUES {{period: period.uid}}]->() | copy.source]) AS source
    WITH p, head([(period)-[x:IN_SET|ALSO_IN_SET]->(f {{uid: source}}) | [f.path, x.lines]]
                 + [(period)-[x:IN_SET]->(f) | [f.path, x.lines]]) AS stated
    WITH p, stated, stated[1] AS lines, 0 AS k ORDER BY p.start, p.uid
    RETURN [stated[0], {_PERIOD}]
  }} END]
"""
_LENGTHS = [length // SECOND for length in LENGTH_CLASSES]


@dataclass
class Own:
    """A series or a run by itself, as it was known at some time."""

    version: Version
    fixed: bool
    """A document, a table or a job stated it."""
    is_run: bool
    document_key: str | None
    exists: bool = True
    """False before it was known, and after it was removed."""
    current: bool = True
    stepwise: bool = False
    parts: list[str] = field(default_factory=list)

    @property
    def has_values(self) -> bool:
        return any(curve.period["fields"] for curve in self.version.curves)


def on_timelines(
    tx: Transaction, windows: Mapping[str, Sequence[Span]], as_of: int | None = None
) -> dict[str, list[Version]]:
    """The versions that touch each Timeline's windows, with those of the Timelines that it is.

    With `as_of`, those that are in force anywhere then come with their values.
    """
    found: dict[str, dict[str, Version]] = defaultdict(dict)
    spans = {uid: joined(each) for uid, each in windows.items() if each}
    rows = (
        {"uid": uid, "windows": list(map(_seconds, each)), **_bounds(hull(each))}
        for uid, each in spans.items()
    )
    unfilled = []
    options = {"lengths": _LENGTHS, "values": as_of is not None}
    for asked, timeline, described, periods in tx.lists(_ON_TIMELINES, rows, **options):
        version = _version(described, timeline)
        if len(spans[asked]) > 1 or overlap(version.span, spans[asked][0]):
            found[asked][version.source.series] = version
            if periods is not None:
                version.curves = [_curve(period, described[5]) for period in periods]
            elif as_of is not None and _holds_anywhere(version, spans[asked], as_of):
                unfilled.append((version, hull(spans[asked])))
    fill(tx, unfilled)
    return defaultdict(
        list, {uid: [v for _, v in sorted(each.items())] for uid, each in found.items()}
    )


def _holds_anywhere(version: Version, windows: Sequence[Span], as_of: int) -> bool:
    left = without(within([version.span], windows), version.hidden_at(as_of))
    return version.known <= as_of and bool(left)


def timeline_values(versions: Sequence[Version], form: Form, window: Span, as_of: int) -> Values:
    """The values in force among the versions that `on_timelines` gave."""
    values = in_force(versions, form, (max(window[0], TIMED[0]), window[1]), as_of)
    return as_one(values, versions)


def as_one(values: Values, versions: Sequence[Version]) -> Values:
    several = len({version.timeline for version in versions}) > 1
    return of_one_field(values, ANY_FIELD) if several else values


def fill(tx: Transaction, wanted: Iterable[tuple[Version, Span]], file: str | None = None) -> None:
    """Give versions their values within a window, with their lines in a file that holds them."""
    versions: dict[str, list[Version]] = defaultdict(list)
    windows: dict[str, Span] = {}
    for version, window in wanted:
        uid = version.source.series
        versions[uid].append(version)
        windows[uid] = hull([window, windows.get(uid, window)])
    rows = ({"uid": uid, "file": file, **_bounds(window)} for uid, window in windows.items())
    for uid, curve_type, periods in tx.lists(_FILL, rows):
        for version in versions[uid]:
            version.curves = [_curve(period, curve_type) for period in periods]


def own(
    tx: Transaction, uids: Iterable[str], as_of: int, window: Span | None = ALL_TIME
) -> dict[str, Own]:
    """Series, runs or versions of either. With no window, only declared ones have their values."""
    found = {}
    for uid, fixed, is_run, key, timeline, described, *declared in tx.lists(_OWN, uids, asOf=as_of):
        current, record, stepwise, parts, periods = declared
        version = _version(described, timeline)
        each = found[uid] = Own(
            version, fixed, bool(is_run), key, True, True, bool(stepwise), parts
        )
        curve_type = described[5]
        if not fixed:
            version.span = ALL_TIME
            if current and not record:
                each.exists = False
            elif record:
                version.source = version.source._replace(version=record["uid"])
                if record["knownFrom"] > ALWAYS or not version.source.document:
                    version.known = record["knownFrom"]
                each.exists, each.current = not record["withdrawn"], record["uid"] == current
            if record and not each.current:
                curve_type, each.stepwise = record["curveType"], bool(record["stepwise"])
                inputs = json.loads(record["inputs"])
                each.parts = [one[2] for one in inputs if one[0] == "HAS_SERIES" and one[2]]
            # A declared series speaks for each of its positions, even one that has no number.
            version.curves = [
                _curve(period, curve_type, file=file, speaks_for=period[6])
                for file, period in periods or ()
            ]
        each.exists &= version.known <= as_of
    if window:
        fill(tx, ((each.version, window) for each in found.values() if each.fixed))
    return found


def with_parts(tx: Transaction, owns: Mapping[str, Own], as_of: int) -> dict[str, list[Own]]:
    """For each series itself, and if it is a whole with no values, all that it stands for."""
    known = dict(owns)

    def parts_of(each: Own) -> list[str]:
        return sorted(each.parts) if each.exists and not each.has_values else []

    while missing := {part for each in known.values() for part in parts_of(each)} - known.keys():
        fetched = own(tx, missing, as_of)
        if not fetched:
            break
        known |= fetched
    found = {}
    for uid in owns:
        members = {uid: None}
        for member in (queue := [uid]):
            new = [
                part for part in parts_of(known[member]) if part in known and part not in members
            ]
            members |= dict.fromkeys(new)
            queue += dict.fromkeys(new)
        found[uid] = [known[member] for member in members if known[member].exists]
    return found


def fates(text: str | None) -> list[Fate]:
    return [Fate(*step) for step in json.loads(text)] if text else []


def _seconds(span: Span) -> Span:
    return span[0] // SECOND, span[1] // SECOND + 1


def _bounds(span: Span) -> dict[str, int]:
    return dict(zip(("since", "until"), _seconds(span), strict=True))


def _version(described: list[Any], timeline: str | None) -> Version:
    uid, document, file, caption, mrid, _, known, start, end, rank, *more = described
    revision, written, status, void, fate, hidden, job = more
    return Version(
        Source(uid, None, document, file, str(caption or mrid or uid)),
        ALWAYS if known is None else known,
        ALL_TIME if start is None or end is None else (start, end),
        hidden=[Hidden(*hidden[at : at + 4]) for at in range(0, len(hidden or ()), 4)],
        mrid=mrid,
        timeline=timeline,
        precedence=rank or 0.0,
        rank=revision or written or 0,
        cancelled=precedence.is_cancellation(status) or precedence.is_void(void),
        fate=fates(fate),
        job=job,
    )


_KEYS = ("start", "end", "resolution", "timeZone", "fields", "units", "positions")
_MORE_KEYS = ("blanks", "daily", "negated", "knownTimes", "lines")


def _curve(row: list[Any], curve_type: str | None, **more: Any) -> Curve:
    period = dict(zip(_KEYS + _MORE_KEYS, row[:7] + row[9:], strict=True), **more)
    for name, positions, values in zip(row[4] or (), row[7] or (), row[8] or (), strict=True):
        period[f"{name}.positions"], period[f"{name}.values"] = positions, values
    return Curve(period, curve_type)
