"""A table that has been read, as series with their Periods, Timelines and market runs."""

from collections.abc import Iterator
from datetime import UTC, datetime, tzinfo
from typing import NamedTuple

import numpy as np

from kg import model
from kg.model.identity import make_uid
from kg.readers import graph
from kg.readers.esmp.platform import place_series
from kg.readers.records import Claim, Guessed, Node, Properties, Records, present
from kg.readers.tables.grids.grid import Ints, grouped
from kg.readers.tables.sheet import column_name
from kg.readers.tables.values.markets import add_market, deliveries
from kg.readers.tables.values.names import Quantity
from kg.readers.tables.values.reading import Reading, Version
from kg.readers.tables.values.steps import clock_length
from kg.readers.tables.values.versions import Rows, runs_of, ticks
from kg.readers.tables.values.zones import NONE, moment
from kg.series.times import parse_step

PERIOD_STEPS = 50_000
_SERIES_ROWS = 4 * PERIOD_STEPS
_PART_WEIGHT = 8_000


class _Piece(NamedTuple):
    """The rows that make one Period, by their places among the deciding rows."""

    places: Ints
    step: str
    positions: Ints
    span: graph.Stretch


class Parts:
    """Collects the series of a file's tables, and hands them over in parts of bounded size."""

    def __init__(self, content: str, occasion: str) -> None:
        """A published series is the same wherever its `content` is; others are new each time."""
        self.content, self.occasion = content, occasion
        self.records = Records()
        self.timelines: dict[str, None] = {}
        self.done = 0

    def add(self, reading: Reading, number: int) -> Iterator[Records]:
        self.timelines = {}
        for code, some in enumerate(grouped(reading.series)):
            key, version = divmod(code, len(reading.versions))
            if not len(some) or key not in reading.quantities:
                continue
            rows = Rows(reading, some)
            shared = rows.rows[~rows.repeats]
            layers = [
                (day, list(_pieces(reading, shared, places[low : low + _SERIES_ROWS])))
                for issue in rows.publications()
                for day, places in deliveries(reading, shared, issue)
                for low in range(0, len(places), _SERIES_ROWS)
            ]
            for quantity in reading.quantities[key]:
                deciding = rows.deciding(quantity.column.at)
                for layer, (day, pieces) in enumerate(layers):
                    place = f"{number} {code} {quantity.column.at} {layer}"
                    series = _Series(reading, quantity, reading.versions[version], deciding)
                    yield from self._add_series(series, place, day, pieces)

    def _add_series(
        self, series: "_Series", place: str, day: graph.Stretch | None, pieces: list[_Piece]
    ) -> Iterator[Records]:
        known = series.known_span(pieces)
        uid = make_uid("table", self.content if known else self.occasion, place)
        timeline = series.add_to(self.records, uid, pieces, known, day)
        self.timelines[timeline.properties["name"]] = None
        for number, piece in enumerate(pieces):
            period, lines = series.period(piece, each_known=bool(known and known[0] != known[1]))
            graph.add_period(self.records, uid, number, period, lines=lines)
            self.done += len(lines)
        if self.records.weight > _PART_WEIGHT:
            yield self.records
            self.records = Records()


def _pieces(reading: Reading, rows: Ints, places: Ints) -> Iterator[_Piece]:
    start, steps = reading.intervals.start, reading.intervals.steps
    is_one = len(steps.coded.texts) == 1
    for stretch in [slice(None)] if is_one else runs_of(steps.coded.codes[rows[places]]):
        same = places[stretch]
        step = steps.coded.texts[steps.coded.codes[rows[same[0]]]]
        numbers, shifts = ticks(step, start[rows[same]], steps.calendar)
        grids: list[Ints | slice] = [slice(None)]
        if shifts.min() != shifts.max():
            _check_apart(reading, rows[same], step)
            grids = [*grouped(np.unique(shifts, return_inverse=True)[1])]
        for grid in grids:
            own, counted, low = same[grid], numbers[grid], 0
            while low < len(own):
                high = int(np.searchsorted(counted, counted[low] + PERIOD_STEPS))
                positions = counted[low:high] - counted[low] + 1
                first = moment(start[rows[own[low]]])
                last = parse_step(step).after(first, int(positions[-1]), steps.calendar or UTC)
                yield _Piece(own[low:high], step, positions.astype(np.int32), (first, last))
                low = high


def _check_apart(reading: Reading, rows: Ints, step: str) -> None:
    overlaps = np.diff(reading.intervals.start[rows]) < clock_length(step)
    if overlaps.any():
        earlier, later = rows[overlaps.argmax() :][:2]
        cause = (
            f"with a step of {step}, the row overlaps that of line {reading.grid.lines[earlier]}"
        )
        raise reading.grid.fault(later, reading.intervals.column, cause)


class _Series(NamedTuple):
    reading: Reading
    quantity: Quantity
    version: Version
    rows: Ints

    def known_span(self, pieces: list[_Piece]) -> tuple[datetime, datetime] | None:
        published = self.reading.intervals.published
        if published is None or published[self.rows[pieces[0].places[0]]] == NONE:
            return None
        times = [published[self.rows[piece.places]] for piece in pieces]
        return moment(min(some.min() for some in times)), moment(max(some.max() for some in times))

    def add_to(
        self,
        records: Records,
        uid: str,
        pieces: list[_Piece],
        known: tuple[datetime, datetime] | None,
        day: graph.Stretch | None,
    ) -> Node:
        """Add the series itself, and return its Timeline."""
        grid, quantity, version = self.reading.grid, self.quantity, self.version
        is_guess = quantity.table.layout.is_guess
        has_cells = grid.is_sheet and not grid.origins
        properties = present(
            {
                "version": version.text or None,
                "precedence": float(version.rank) or None,
                "knownAt": known and known[0],
                "sheet": grid.name if grid.is_sheet else None,
                "column": column_name(quantity.column.at) if has_cells else None,
                "heading": quantity.heading if is_guess else None,
            }
        )
        line = int(grid.lines_of(quantity.column.at)[self.rows[pieces[0].places[0]]])
        records.add(Node(model.TimeSeries, uid, properties, Claim.OWNED, line))
        spans = [piece.span for piece in pieces]
        if statement := self.reading.statements.get(quantity.name):
            timeline = place_series(
                records,
                uid,
                properties,
                header=statement.header,
                facts=statement.facts,
                spans=spans,
            )
        else:
            timeline = graph.named_timeline(quantity.name)
            graph.place_in_time(properties, spans)
            graph.put_on_timeline(records, uid, properties, timeline)
        if is_guess:
            stem = quantity.given["file"].strip()
            records.guessed[timeline.uid] = Guessed(
                quantity.name, stem, quantity.heading, quantity.unit
            )
        if day:
            add_market(records, uid, self.reading, quantity, version, day)
        parts = [
            timeline.properties["name"],
            _days(properties["start"], properties["end"], self.reading.zone),
            version.text and f"version {version.text}",
            f"published {known[0]:%Y-%m-%d %H:%M}Z" if known and known[0] == known[1] else "",
        ]
        properties["caption"] = properties["keywords"] = ", ".join(filter(None, parts))
        return timeline

    def period(self, piece: _Piece, each_known: bool) -> tuple[Properties, Ints]:
        """A Period as it is stored, and the line of each of its positions."""
        reading, column, rows = self.reading, self.quantity.column.at, self.rows[piece.places]
        values, positions = reading.values[column][rows], piece.positions.astype(np.int64)
        blank = np.isnan(values)
        stated = (positions[~blank], values[~blank]) if blank.any() else (positions, values)
        statement = reading.statements.get(self.quantity.name)
        fields = {
            statement.field if statement else "value": graph.Column(*stated, self.quantity.unit)
        }
        period = graph.period_properties(*piece.span, piece.step, positions, fields, None)
        if not clock_length(piece.step):
            period["timeZone"] = _zone_name(reading.intervals.steps.calendar or UTC)
        if blank.any():
            period["blanks"] = positions[blank]
        if each_known and reading.intervals.published is not None:
            period["knownTimes"] = reading.intervals.published[rows]
        return period, reading.grid.lines_of(column)[rows].astype(np.int64)


def _zone_name(zone: tzinfo) -> str:
    """A name that the zone can be found by again. A fixed offset counts days as UTC does."""
    offset = zone.utcoffset(None)
    hours = offset and offset.total_seconds() / 3600
    return str(zone) if offset is None else f"Etc/GMT{-hours:+.0f}" if hours else "UTC"


def _days(start: datetime, end: datetime, zone: tzinfo) -> str:
    first, last = (time.astimezone(zone).date() for time in (start, end - datetime.resolution))
    return str(first) if first == last else f"{first} to {last}"
