"""What is held: each Timeline with its unit, its period, its gaps and its versions."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple, TypedDict

from kg.answers.staleness import Interval, intervals
from kg.series import versions
from kg.series.curves import TIMED, Form
from kg.series.spans import ALL_TIME, LENGTH_CLASSES, NOW, SECOND, hull, moment, without
from kg.series.values import Kind, Values
from kg.store import stated
from kg.store.connection import Transaction, in_micros

_AT_ONCE = 200
_LISTED_GAPS = 100


class TimelineRow(TypedDict):
    uid: str
    name: str
    unit: str | None
    resolution: str | None
    start: datetime | None
    end: datetime | None
    gaps: int
    versions: int
    fields: list[str]
    missing: list[Interval]
    """The first of the gaps."""


COLUMNS = tuple(TimelineRow.__annotations__)


class Outline(NamedTuple):
    """What is quickly told of a Timeline, however long it is."""

    start: datetime
    end: datetime
    kinds: list[Kind]
    """Of its last series."""

    @property
    def unit(self) -> str | None:
        return _listed(kind.unit for kind in self.kinds)


def names(tx: Transaction, among: Sequence[str] | None) -> dict[str, str]:
    """Timelines, and declared series with values, by uid. Users' own come first, and bids last."""
    match = "UNWIND $among AS uid MATCH (n:KgNode {uid: uid})"
    if among is None:
        match = """CALL () { MATCH (n:Timeline:KgNode) RETURN n
                             UNION MATCH (n)-[:CURRENT_VERSION]->(:ObjectVersion) RETURN n }"""
    rows = tx.column(
        f"""
        {match} WITH n WHERE n:Timeline OR (n)-[:CURRENT_VERSION]->()-[:HAS_VALUES]->()
        RETURN [n.uid, n.caption]
        ORDER BY n.inferredBy IS NOT NULL, n.inferredBy = 'same-bid', n.caption
        """,
        among=among,
    )
    return dict(rows)


def timelines(tx: Transaction, named: dict[str, str]) -> Iterator[TimelineRow]:
    uids = list(named)
    for first in range(0, len(uids), _AT_ONCE):
        batch = uids[first : first + _AT_ONCE]
        query = """
            MATCH (n:KgNode {uid: row}) WHERE NOT n:Timeline
            RETURN [row, COUNT { (n)<-[:VERSION_OF]-() }]"""
        declared = dict(tx.lists(query, batch))
        owns = stated.own(tx, declared, NOW)
        found = stated.on_timelines(tx, {u: [ALL_TIME] for u in batch if u not in declared}, NOW)
        for uid in batch:
            if uid in declared:
                held, count = (
                    versions.stated([owns[uid].version], Form.BLOCKS, TIMED),
                    declared[uid],
                )
            else:
                held = stated.timeline_values(found[uid], Form.BLOCKS, ALL_TIME, NOW)
                count = len({v.statement for v in found[uid]})
            yield _row(uid, named[uid], held, count)


def _row(uid: str, name: str, held: Values, count: int) -> TimelineRow:
    spans, kinds = held.spans(), held.present_kinds()
    gaps = without([hull(spans)], spans) if spans else []
    return TimelineRow(
        uid=uid,
        name=name,
        unit=_listed(kind.unit for kind in kinds),
        resolution=_listed(kind.resolution for kind in kinds),
        start=moment(spans[0][0]) if spans else None,
        end=moment(spans[-1][1]) if spans else None,
        gaps=len(gaps),
        versions=count,
        fields=sorted({kind.field for kind in kinds}),
        missing=intervals(gaps[:_LISTED_GAPS]),
    )


def _listed(texts: Iterable[str | None]) -> str | None:
    return ", ".join(sorted({text for text in texts if text})) or None


def outlines(tx: Transaction, uids: Iterable[str]) -> dict[str, Outline]:
    """From the first and the last series in each class of length."""
    rows = tx.lists(
        f"""
        MATCH (:KgNode {{uid: row}})-[:SAME_AS*0..]-(t) WITH DISTINCT row, t
        UNWIND range(0, size($lengths) - 1) AS class WITH row, t.uid + '/' + class AS key, class
        CALL (key) {{
          MATCH (s:TimeSeries) USING INDEX s:TimeSeries(timelineKey, start)
          WHERE s.timelineKey = key AND s.start >= $earliest
          RETURN s.start AS first ORDER BY s.timelineKey, s.start LIMIT 1
        }}
        CALL (key) {{
          MATCH (s:TimeSeries) USING INDEX s:TimeSeries(timelineKey, start)
          WHERE s.timelineKey = key AND s.start >= $earliest
          RETURN s.start AS last ORDER BY s.timelineKey DESC, s.start DESC LIMIT 1
        }}
        WITH row, key, first, last - duration({{seconds: $lengths[class]}}) AS near
        MATCH (s:TimeSeries) USING INDEX s:TimeSeries(timelineKey, start)
        WHERE s.timelineKey = key AND s.start >= near
        WITH row, first, s ORDER BY s.end DESC
        WITH row, min(first) AS first, head(collect(s)) AS s
        RETURN [row, {in_micros("first")}, {in_micros("s.end")},
                [(s)-[:HAS_PERIOD]->(p) | [p.fields, p.units, p.resolution, p.timeZone]]]
        """,
        uids,
        lengths=[length // SECOND for length in LENGTH_CLASSES],
        earliest=moment(ALL_TIME[0]),
    )
    return {
        uid: Outline(
            moment(start),
            moment(end),
            [
                Kind(field, unit, *more)
                for fields, units, *more in periods
                for field, unit in list(zip(fields, units, strict=False)) or [("", "")]
            ],
        )
        for uid, start, end, periods in rows
    }
