"""The values of a Timeline, a series, a document or a file."""

import logging
from bisect import bisect_left
from collections.abc import Iterable
from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple

from kg import model
from kg.answers import statements
from kg.answers.in_force import ALL_TIME, Span, Statement, differences, in_force, known_at
from kg.errors import KgError, UsageError
from kg.readers import limits
from kg.series.curves import Block, Curve
from kg.series.times import iso
from kg.store import master
from kg.store.connection import Row, Transaction
from kg.store.subject import Subject

log = logging.getLogger("kg")

COLUMNS = ("start", "end", "field", "value", "unit", "series", "document", "file")

_SERIES_OF = {
    model.InstanceSet: "MATCH (n)<-[:IN_SET|ALSO_IN_SET]-(s:TimeSeries)",
    model.MarketDocument: "MATCH (n)<-[:IN_DOCUMENT]-(s:TimeSeries)",
    model.MarketRun: "MATCH (n)<-[:RESULT_OF]-(s:TimeSeries)",
    model.TimeSeries: "WITH n, n AS s",
}


class Origin(NamedTuple):
    series: str
    document: str | None
    file: str | None


def series_in(tx: Transaction, subject: Subject) -> list[Row]:
    """The series that a subject holds: uid, mRID, caption, timeline, document, knownAt and file."""
    match = next((match for cls, match in _SERIES_OF.items() if subject.is_a(cls)), None)
    if match is None:
        raise UsageError(
            f"{subject.object['caption']} ({subject.object['class']}) has no values; "
            "name a Timeline, a series, a run, a document or a file"
        )
    return tx.each(
        f"""
        MATCH (n:KgNode {{uid: row}}) {match}
        WITH n, s, head([(s)-[:IN_DOCUMENT]->(d) | d]) AS d
        RETURN s.uid AS uid, s.mRID AS mRID, s.caption AS caption, d.uid AS document,
               {statements.KNOWN_AT.format("d")} AS knownAt,
               head([(s)-[:ON_TIMELINE]->(t) | t.uid]) AS timeline,
               coalesce(n.path, head([(s)-[:IN_SET]->(file) | file.path])) AS file
        ORDER BY file, head([(s)-[support:IN_SET]->() | support.line]), uid
        """,
        subject.current,
    )


def own_curves(tx: Transaction, subject: Subject, series: list[Row]) -> dict[str, list[Curve]]:
    """The periods of a subject's series. A file's are those it stated, even if since replaced."""
    curves = statements.curves_of(tx, {row["uid"] for row in series})
    declared = {row["uid"] for row in series if not row["document"]}
    if not (declared and subject.is_a(model.InstanceSet)):
        return curves
    rows = tx.each(
        """
        MATCH (file:KgNode {uid: row})<-[:IN_SET|ALSO_IN_SET]-(period:Period)
        RETURN period {.*, file: file.path} AS period
        """,
        subject.current,
    )
    periods = {row["period"]["uid"]: row["period"] for row in rows}
    for uid, stored in master.read(tx, declared).items():
        ours = (c.statement for c in stored.state.changes if c.statement.source in subject.current)
        stated = [link.ref for statement in ours for link in statement.declaration.links]
        refs = dict.fromkeys([*stated, *(curve.period["uid"] for curve in curves[uid])])
        curve_type = stored.properties.get("curveType")
        curves[uid] = [Curve(periods[ref], curve_type) for ref in refs if ref in periods]
    return curves


def values(
    tx: Transaction, subject: Subject, window: Span, as_of: datetime | None, stated: bool
) -> list[Row]:
    if not subject.is_a(model.Timeline):
        found = series_in(tx, subject)
        known = [row for row in found if not as_of or row["knownAt"] <= as_of]
        later = {row["document"] for row in found} - {row["document"] for row in known}
        note_left_out(len(later), as_of)
        origins = [Origin(row["uid"], row["document"], row["file"]) for row in known]
        if as_of and not all(origin.document for origin in origins):
            log.warning("declared values have no creation time, so they are shown as they are now")
        return _own_values(origins, own_curves(tx, subject, known), window, stated)
    said = _on_timeline(tx, subject, window)
    later = {v.uid for s in said for v in (s.version, *s.revisions) if not known_at(as_of)(v)}
    note_left_out(len(later), as_of)
    outcome = in_force(said, known_at(as_of))
    for chosen, other in outcome.conflicts:
        log.warning(
            "conflict: %s and %s were both created at %s and disagree; the first counts",
            chosen.file,
            other.file,
            iso(other.version.at),
        )
    held = [(_origin(statement), block) for statement, block in outcome.held]
    if stated:
        return _sorted(_row(origin, block, block.start, block.end) for origin, block in held)
    return _expanded(held, window)


def replaced_values(
    tx: Transaction, subject: Subject, window: Span, as_of: datetime | None
) -> list[Row]:
    """Values that were once stated on a Timeline, and no longer hold."""
    if not subject.is_a(model.Timeline):
        return []
    said = [s for s in _on_timeline(tx, subject, window) if known_at(as_of)(s.version)]
    held = [block for _, block in in_force(said, known_at(as_of)).held]
    held.sort(key=lambda block: block.start)
    starts, longest = (
        [block.start for block in held],
        max((b.end - b.start for b in held), default=timedelta()),
    )
    rows = []
    for statement in (s for s in said if s.blocks and not s.version.cancels):
        first, last = statement.span
        near = held[bisect_left(starts, first - longest) : bisect_left(starts, last)]
        of_field = {block.field: block for block in statement.blocks}
        rows += [
            _row(_origin(statement), of_field[d.field]._replace(value=value), d.start, d.end)
            for d in differences(statement.blocks, near)
            for value in d.old
        ]
    return _sorted(rows)


def _on_timeline(tx: Transaction, timeline: Subject, window: Span) -> list[Statement]:
    searched = ALL_TIME if timeline.object["inferredBy"] == statements.BY_ID else window
    said = statements.on_timelines(tx, {timeline.uid: searched})[timeline.uid]
    statements.fill(tx, said, window)
    return said


def _origin(statement: Statement) -> Origin:
    return Origin(statement.series, statement.version.uid, statement.file)


def note_left_out(documents: int, as_of: datetime | None) -> None:
    if as_of:
        plural = "" if documents == 1 else "s"
        log.info("As of %s: %d later document%s left out.", iso(as_of), documents, plural)


def _own_values(
    origins: list[Origin], curves: dict[str, list[Curve]], window: Span, stated: bool
) -> list[Row]:
    pairs = [
        (origin._replace(file=curve.period["file"]) if curve.period["file"] else origin, curve)
        for origin in origins
        for curve in curves[origin.series]
    ]
    points = [row for o, c in pairs if stated or not c.timed for row in _points(o, c, window)]
    if stated:
        return _sorted(points)
    blocks = [(origin, block) for origin, curve in pairs for block in curve.blocks(*window)]
    return _expanded(blocks, window) + points


def _points(origin: Origin, curve: Curve, window: Span) -> Iterable[Row]:
    for field, position, value in curve.points():
        start, end = curve.interval(position) if curve.timed else (None, None)
        if start < window[1] and end > window[0] if start and end else window == ALL_TIME:
            row = (start, end, field, value, curve.units.get(field) or None, *origin)
            yield dict(zip(COLUMNS, row, strict=True)) | {"position": position}


def _expanded(blocks: list[tuple[Origin, Block]], window: Span) -> list[Row]:
    count = sum(block.count_steps(*window) if block.curve.stretches else 1 for _, block in blocks)
    if count > limits.EXPANDED_STEPS:
        raise KgError(
            f"that is about {count:,.0f} steps, over the limit of {limits.EXPANDED_STEPS:,}; "
            "narrow it with --from and --to, or use --stated"
        )
    return _sorted(_row(o, block, *step) for o, block in blocks for step in block.steps(*window))


def _row(origin: Origin, block: Block, start: datetime, end: datetime) -> Row:
    unit = block.curve.units.get(block.field) or None
    return dict(zip(COLUMNS, (start, end, block.field, block.value, unit, *origin), strict=True))


def _sorted(rows: Iterable[Row]) -> list[Row]:
    never = ALL_TIME[1]
    return sorted(rows, key=lambda row: (row["start"] or never, row["field"], row["end"] or never))


def in_zone(rows: list[Row], zone: tzinfo) -> list[Row]:
    for row in rows:
        if row["start"]:
            row["start"], row["end"] = row["start"].astimezone(zone), row["end"].astimezone(zone)
    return rows
