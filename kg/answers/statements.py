"""Fetching what series state, and how their documents stand."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime

from kg.answers.in_force import ALL_TIME, Span, Statement, Version
from kg.series.curves import Curve
from kg.series.times import SPAN_CLASSES
from kg.store.connection import Row, Transaction

CANCELLED = "{0}.docStatus IN ['A09', 'A13']"
VOID = "toLower(toString({0}.cancelledTS)) IN ['a01', 'true']"
KNOWN_AT = "coalesce({0}.knownAt, {0}.createdDateTime, datetime('0002-01-01T00:00Z'))"

_STATEMENT = f"""
MATCH (s)-[:IN_DOCUMENT]->(d)
RETURN row.key AS key, s.uid AS series, s.start AS start, s.end AS end,
  head([(s)-[:IN_SET]->(file) | file.path]) AS file,
  [{KNOWN_AT.format("d")}, d.revisionRank, d.uid, {CANCELLED.format("d")}
    OR {VOID.format("s")}] AS version,
  CASE WHEN (d)<-[:SUPERSEDES]-() THEN COLLECT {{
    MATCH (later)-[:SUPERSEDES*]->(d) WITH DISTINCT later
    RETURN [{KNOWN_AT.format("later")}, later.revisionRank, later.uid,
            {CANCELLED.format("later")} OR EXISTS {{
              (later)<-[:IN_DOCUMENT]-(same {{mRID: s.mRID}}) WHERE {VOID.format("same")} }}]
  }} ELSE [] END AS revisions
"""
_OF_SERIES = "MATCH (s:KgNode {uid: row.key})" + _STATEMENT
_ON_TIMELINE = "MATCH (:KgNode {uid: row.key})<-[:ON_TIMELINE]-(s)" + _STATEMENT
IN_WINDOW = (
    """
UNWIND range(0, size($lengths) - 1) AS class
WITH row, row.key + '/' + class AS key, row.since - $lengths[class] AS earliest
CALL (row, key, earliest) {
  MATCH (s:TimeSeries) USING INDEX s:TimeSeries(timelineKey, start)
  WHERE s.timelineKey = key AND earliest <= s.start < row.until AND s.end > row.since
  RETURN s
}"""
    + _STATEMENT
)

BY_ID = "same-bid"
"""The rule of Timelines that are short, and whose series may state no time."""


def of_series(tx: Transaction, uids: Iterable[str]) -> dict[str, Statement]:
    """The statements of those series that are in a document."""
    rows = tx.each(_OF_SERIES, [{"key": uid} for uid in uids])
    return {row["key"]: _statement(row) for row in rows}


def on_timelines(tx: Transaction, windows: Mapping[str, Span]) -> dict[str, list[Statement]]:
    """The statements on each Timeline that touch its window."""
    whole = [{"key": uid} for uid, span in windows.items() if span == ALL_TIME]
    parts = [
        {"key": uid, "since": span[0], "until": span[1]}
        for uid, span in windows.items()
        if span != ALL_TIME
    ]
    found = defaultdict(list)
    for row in tx.each(_ON_TIMELINE, whole) + tx.each(IN_WINDOW, parts, lengths=SPAN_CLASSES):
        found[row["key"]].append(_statement(row))
    return found


def _statement(row: Row) -> Statement:
    def version(at: datetime, rank: float | None, uid: str, cancels: bool | None) -> Version:
        return Version(at, rank or 0.0, uid, bool(cancels))

    span = (row["start"], row["end"]) if row["start"] and row["end"] else ALL_TIME
    revisions = [version(*later) for later in row["revisions"]]
    return Statement(row["series"], row["file"], span, version(*row["version"]), revisions)


def curves_of(tx: Transaction, uids: Iterable[str]) -> dict[str, list[Curve]]:
    """Each series' periods. A declared period has a `file` of its own."""
    rows = tx.each(
        """
        MATCH (s:KgNode {uid: row})-[:HAS_PERIOD]->(period)
        RETURN row, s.curveType AS curveType,
               period {.*, file: head([(period)-[:IN_SET]->(file) | file.path])} AS period
        ORDER BY period.start, period.uid
        """,
        list(uids),
    )
    curves = defaultdict(list)
    for row in rows:
        curves[row["row"]].append(Curve(row["period"], row["curveType"]))
    return curves


def fill(tx: Transaction, statements: Iterable[Statement], window: Span = ALL_TIME) -> None:
    """Give statements their values within a window. Of a position stated twice, the last counts."""
    statements = list(statements)
    curves = curves_of(tx, {statement.series for statement in statements})
    for statement in statements:
        statement.blocks = [
            block
            for curve in curves[statement.series]
            for block in {(b.field, b.start): b for b in curve.blocks(*window)}.values()
        ]
