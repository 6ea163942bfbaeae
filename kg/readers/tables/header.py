"""Where the header of a table of values is, among titles, notes and rows of units."""

import re
from collections import Counter
from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import islice, zip_longest
from typing import NamedTuple

from kg.readers.tables.delimited import best_sheet
from kg.readers.tables.headings import as_unit, says, words
from kg.readers.tables.layouts import lacking
from kg.readers.tables.layouts.layout import Layout
from kg.readers.tables.sheet import TITLE_ROWS, Row, Sheet, column_name, headings_in
from kg.readers.tables.spelling import (
    EPOCH,
    SERIAL,
    is_dated,
    is_empty,
    kind_of,
    names_a_time,
    zone_in,
)
from kg.readers.text import Input

_WIDTH = 40
"""How far to the right a time is looked for."""


class Header(NamedTuple):
    headings: list[str]
    """A column that has none, before the first that has one, is called by its letter."""
    above: list[Row]
    """The rows before the first row of values."""
    first: Row
    comments: Sequence[Row] = ()
    """Those before the first row of values. They are not among the rows `above`."""


def top_rows(sheet: Sheet) -> list[Row]:
    return list(islice(sheet.rows(), TITLE_ROWS + 20))


def text_sheet(file: Input, layouts: Sequence[Layout]) -> Sheet:
    def score(rows: list[Row]) -> int:
        header = find_header(rows[: TITLE_ROWS + 20], layouts)
        return len(header.headings) + 1000 * bool(header.above) if header else 0

    if any(layout.tags for layout in layouts):
        return best_sheet(file, lambda rows: sum(len(row.cells) for row in rows))
    return best_sheet(file, score)


def find_header(rows: list[Row], layouts: Sequence[Layout]) -> Header | None:
    """By the names in a layout, else above the first of the rows that have times."""
    header = _header_among([row for row in rows if not _is_comment(row)], layouts)
    if header is None:
        return None
    comments = [row for row in rows if row.line < header.first.line and _is_comment(row)]
    return header._replace(comments=comments)


def _header_among(rows: list[Row], layouts: Sequence[Layout]) -> Header | None:
    dated = _first_dated(rows)
    for layout in layouts:
        if layout.headings:
            wide = (n for n, row in enumerate(rows) if len(row.cells) >= len(layout.headings))
            for at in wide:
                if sum(kind_of(cell) not in ("text", "empty") for cell in rows[at].cells) > 1:
                    return Header(list(layout.headings), rows[:at], rows[at])
    if dated is not None and (header := _header_before(rows, dated)):
        return header
    for at, row in enumerate(rows[:-1]):
        if len(row.cells) > 1 and (
            _names_the_time(row, rows[at + 1]) or any(_fits(x, row) for x in layouts)
        ):
            return Header(_named(row.cells), rows[: at + 1], rows[at + 1])
    return None


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith(("#", "```")) and not any(row.cells[1:])


def _fits(layout: Layout, row: Row) -> bool:
    if layout.across and sum(map(names_a_time, row.cells)) < max(2, len(row.cells) // 2):
        return False
    return not lacking(layout, _named(row.cells))


def _names_the_time(row: Row, below: Row) -> bool:
    """A header of year, month and day; of dates; or over a spreadsheet's numbers for dates."""
    parts = {"year", "month", "day"} <= {"".join(words(cell)) for cell in row.cells}
    serial = (
        says(a, "time") and SERIAL.fullmatch(b)
        for a, b in zip(row.cells, below.cells, strict=False)
    )
    return parts or sum(map(is_dated, row.cells[:_WIDTH])) > 2 or any(serial)


def time_column(row: Row) -> int | None:
    """The first cell that has a date; failing that, one that may count seconds since 1970."""
    cells = row.cells[:_WIDTH]
    dated = (at for at, cell in enumerate(cells) if is_dated(cell))
    counted = (at for at, cell in enumerate(cells) if EPOCH.fullmatch(cell))
    return next(dated, next(counted, None))


def _first_dated(rows: list[Row]) -> int | None:
    """The first row of values. A preamble may have dates too, but not in rows like the table's."""
    columns = [time_column(row) if len(row.cells) > 1 else None for row in rows]
    usual = Counter(column for column in reversed(columns) if column is not None).most_common(1)
    if not usual:
        return None
    dated = [at for at, column in enumerate(columns) if column == usual[0][0]]
    last = rows[dated[-1]]
    for at in dated:
        is_alike = _has_number(rows[at]) and _width(rows[at].cells) == _width(last.cells)
        above = rows[at - 1].cells if at else []
        is_headed = _width(above) >= max(_width(last.cells), 2) and not any(map(is_dated, above))
        is_label = _width(rows[at].cells) == 2 and kind_of(rows[at].cells[0]) == "text"
        if (is_alike or is_headed) and not is_label:
            while at - 1 in dated:
                at -= 1  # the first rows may lack values
            return at
    return dated[0]


def _width(cells: list[str]) -> int:
    return max((at for at, cell in enumerate(cells, start=1) if cell), default=0)


def _has_number(row: Row) -> bool:
    return any(kind_of(cell) == "number" for cell in row.cells[:_WIDTH])


def _header_before(rows: list[Row], first: int) -> Header | None:
    cells, column = rows[first].cells, time_column(rows[first]) or 0
    if sum(map(is_dated, cells[:_WIDTH])) > 2 and not _has_number(rows[first]):
        following = rows[first + 1 : first + 2]
        if following and not any(map(is_dated, following[0].cells)):
            return None  # the dates are the headings
    above = [row.cells for row in rows[:first]]
    while above and _has_a_bad_time(above, cells, column):
        first -= 1  # a row of values, which the reader will refuse
        above.pop()
    if not any(cell for row in above for cell in row[1:]):  # at most titles
        timed = (row for row in rows[first:] if time_column(row) == column)
        if not is_dated(cells[column]) or not any(map(_has_number, timed)):
            return None
        width = max(len(row.cells) for row in rows[first:])
        return Header(list(map(column_name, range(width))), rows[:first], rows[first])
    headings = above.pop()
    while above and _continues(above[-1], headings, column):
        headings = [_joined(*pair) for pair in zip_longest(above.pop(), headings, fillvalue="")]
    headings = _named(headings)
    if column >= len(headings) or not (is_dated(cells[column]) or says(headings[column], "time")):
        return None
    return Header(headings, rows[:first], rows[first])


def _has_a_bad_time(above: list[list[str]], below: list[str], column: int) -> bool:
    """Whether the last row above is one of values, and no title, nor a header that has numbers."""
    cells, time = above[-1], "".join(above[-1][column : column + 1])
    is_alike = SequenceMatcher(None, time[:40], below[column][:40]).ratio() > 0.8
    if is_alike and is_dated(below[column]) and not is_dated(time):
        return True
    numbers = [cell for cell in cells[:_WIDTH] if kind_of(cell) == "number"]
    is_across = len(numbers) > 2 and all(map(names_a_time, numbers))
    is_named = says(time, "time") and not re.search(r"\d", time)
    is_headed = len(above) > 1 and _width(above[-2]) >= _width(cells)
    return bool(numbers) and not is_across and not is_named and is_headed


def _continues(upper: list[str], lower: list[str], column: int) -> bool:
    """Whether two rows are one header: names over units, or the levels of a data frame."""
    time = "".join(lower[column : column + 1])
    others = {at: cell for at, cell in enumerate(lower) if at != column and not is_empty(cell)}
    units = all(as_unit(cell.strip("[]()")) or cell.startswith("[") for cell in others.values())
    is_complete = bool(others) and says(time, "time") and not zone_in(time)
    covers = any(upper[1:]) and all(any(upper[at : at + 1]) for at in others)
    return covers and (not time or (units and not is_complete))


def _joined(upper: str, lower: str) -> str:
    if is_empty(lower):
        return upper
    return f"{upper} [{lower}]" if upper and as_unit(lower) else f"{upper} {lower}".strip()


def _named(cells: list[str]) -> list[str]:
    names = headings_in([" ".join(cell.split()) for cell in cells])
    leading = next((at for at, name in enumerate(names) if name), 0)
    return [*map(column_name, range(leading)), *names[leading:]]
