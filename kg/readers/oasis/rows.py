"""What all rows of reports have: an interval, a trading day, numbers and a topic."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import TypeVar

from kg.errors import InputError
from kg.readers.oasis import words
from kg.readers.oasis.report import PACIFIC, Pairs, Point, Report, Topic
from kg.readers.records import Place
from kg.readers.tables.notation import Notation, date_readings
from kg.readers.tables.sheet import Row, Table, as_id, checked
from kg.series.times import to_instant

T = TypeVar("T")

# Columns go by their `letters`.
DAY = ("oprdt", "oprdate", "startdate", "tradedate")
_PRESENTATION = (
    *("oprhr", "oprhour", "oprinterval", "intervalnum", "oprtype", "grptype", "pos", "group"),
    *("system", "tz", "report", "interval", "secperinterval", "marketproductdesc"),
)
_START = re.compile(r"(.*)start(time)?gmt")
_YEARS = range(1990, 2200)


class Layout(ABC):
    """Adds the rows under one header to a report."""

    def __init__(self, table: Table, notation: Notation, report: Report, variant: Pairs) -> None:
        self.table, self.notation, self.report, self.variant = table, notation, report, variant
        self.index = {key: column for column, key in enumerate(table.keys) if key}
        self.intervals = _intervals(self.index)
        if not self.intervals:
            raise self._refusal("the report has no start and end in GMT")
        self.times, self.numbers = time_columns(table), self.number_columns(table)
        if not self.numbers:
            raise self._refusal("the report has no column of values, such as MW, PRC or VALUE")
        local_times = (key.removesuffix("gmt") for key in self.index if key.endswith("gmt"))
        passed = {*self.times, *self.numbers, *self._columns(*_PRESENTATION, *local_times)}
        self.describing = [column for column in self.index.values() if column not in passed]
        self._instants: dict[tuple[int, str], datetime] = {}
        self._days: dict[tuple[str, datetime], date] = {}
        self._topics: dict[tuple[object, ...], Topic] = {}
        self._day_column = next(iter(self._columns(*DAY)), None)

    def add(self, row: Row) -> None:
        row.cells.extend([""] * (len(self.table.keys) - len(row.cells)))
        if filled := [column for column in self.numbers if row.cells[column]]:
            self._add(row, filled)
        elif not any(row.cells[start] for start, _ in self.intervals.values()):
            self.report.warnings.append((self._place(row), "the row has no time and no value"))

    @staticmethod
    @abstractmethod
    def number_columns(table: Table) -> list[int]: ...

    @abstractmethod
    def _add(self, row: Row, filled: list[int]) -> None:
        """State the row's numbers, which are in the columns `filled`."""

    @abstractmethod
    def _describe(self, row: Row, said: dict[str, str], column: int, length: timedelta) -> Topic:
        """The topic, for any day. `said` has the row's describing cells, and may be used up."""

    def _state(self, row: Row, column: int, prefix: str, field: str, *numbers: float) -> None:
        start, end = self._interval(row, prefix)
        day, cells = self._day(row, start), row.cells
        key = (day, end - start, column, *[cells[column] for column in self.describing])
        if (topic := self._topics.get(key)) is None:
            keys = self.table.keys
            said = {keys[c]: self._read(row, c, as_id) for c in self.describing if cells[c]}
            if "upddate" in said and not said["upddate"][:4].isdigit():  # as a spreadsheet saved it
                with suppress(ValueError):
                    said["upddate"] = self.notation.moment("upddate", said["upddate"])
            topic = self._describe(row, said, column, end - start)._replace(day=day)
            self._topics[key] = topic
        point = Point(start, end, field or words.field_of(topic.quantity.item), numbers, row.line)
        self.report.add(topic, point)

    def _interval(self, row: Row, prefix: str) -> tuple[datetime, datetime]:
        """The interval whose columns start with a prefix, else the first that the row has."""
        first, last = self.intervals.get(prefix) or next(iter(self.intervals.values()))
        if not row.cells[first]:
            first, last = next(iter(self.intervals.values()))
        start, end = self._instant(row, first), self._instant(row, last)
        if end <= start:
            raise self.table.fault(row, last, "the interval does not end after its start")
        return start, end

    def _instant(self, row: Row, column: int) -> datetime:
        def instant(cell: str) -> datetime:
            moment = to_instant(self.notation.moment(self.table.keys[column], cell), UTC)
            return _recent(moment).replace(microsecond=0)

        key = column, row.cells[column]
        if key not in self._instants:
            self._instants[key] = self._read(row, column, instant)
        return self._instants[key]

    def _day(self, row: Row, start: datetime) -> date:
        """The stated trading day. The start tells which day a spreadsheet's 1/2/2020 is."""
        column = self._day_column
        key = "" if column is None else row.cells[column], start
        if key not in self._days:
            day = start.astimezone(PACIFIC).date()
            readings = (reading[:10] for reading in date_readings(key[0]).values())
            if column is not None and key[0] and day.isoformat() not in readings:
                day = self._read(row, column, self._stated_day)
            self._days[key] = day
        return self._days[key]

    def _stated_day(self, cell: str) -> date:
        return _recent(to_instant(self.notation.moment("day", cell)[:10])).date()

    def _number(self, row: Row, column: int) -> float:
        key = self.table.keys[column]
        return self._read(row, column, lambda cell: self.notation.number(key, cell)) + 0.0  # no -0

    def _read(self, row: Row, column: int, read: Callable[[str], T]) -> T:
        try:
            return read(checked(row.cells[column]))
        except ValueError as error:
            raise self.table.fault(row, column, error) from None

    def _qualifiers(self, said: dict[str, str]) -> Pairs:
        """By a spelling of their names that is the same however the header is written."""
        return tuple(sorted((key.upper(), text) for key, text in said.items())) + self.variant

    def _columns(self, *keys: str) -> list[int]:
        return [self.index[key] for key in keys if key in self.index]

    def _place(self, row: Row) -> Place:
        return self.table.sheet.place(row.line)

    def _refusal(self, cause: str) -> InputError:
        return InputError(cause, self._place(self.table.header))


def time_columns(table: Table) -> list[int]:
    return [column for column, key in enumerate(table.keys) if key.endswith("gmt") or key in DAY]


def _intervals(index: dict[str, int]) -> dict[str, tuple[int, int]]:
    """The columns of each start and end in GMT, by the prefix that they share."""
    intervals = {}
    for key in sorted(index, key=len):
        if start := _START.fullmatch(key):
            ends = (f"{start[1]}{end}{start[2] or ''}gmt" for end in ("end", "stop"))
            if found := [index[end] for end in ends if end in index]:
                intervals[start[1]] = index[key], found[0]
    return intervals


def _recent(moment: datetime) -> datetime:
    if moment.year not in _YEARS:
        raise ValueError(f"the year {moment.year} is out of range")
    return moment
