"""Rows of cells, from delimited text or a workbook, and the table among them."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from kg.errors import InputError
from kg.readers.records import Place

TITLE_ROWS = 50
"""How far down a header is looked for."""

IsHeading = Callable[[str], bool]
"""Whether a heading, reduced to its `letters`, is one that the reader knows."""

_ERROR = re.compile(r"#(N/A|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!|NAME\?|#{3,})")
_EXPONENT = re.compile(r"[0-9]([.,][0-9]+)?[Ee]\+[0-9]+")


class Typed(str):
    """A workbook's number or date, in a notation that is never ambiguous."""

    shown: str | None = None
    """The text that the cell shows, if that can be trusted as an id."""


class Broken(str):
    """A workbook's cell that has no usable value. The text says why."""


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass
class Sheet:
    rows: Callable[[], Iterator[Row]]
    """The rows that are not empty, with trimmed cells. Each call starts at the top."""
    name: str | None = None
    """None for delimited text."""
    delimiter: str | None = None
    hidden: bool = False

    def place(self, line: int, column: int = 0) -> Place:
        return place_in(self.name, line, column)

    def stray(self, row: Row, column: int) -> InputError:
        """The refusal of a value that has no heading."""
        cause = f"{row.cells[column]!r} stands in column {column_name(column)} with no heading"
        if self.delimiter:
            cause += f"; a value that holds {self.delimiter!r} needs quotes"
        return InputError(cause, self.place(row.line, column))


class Table:
    """A header and the rows below it."""

    def __init__(self, sheet: Sheet, header: Row) -> None:
        self.sheet, self.header = sheet, header
        self.headings = headings_in(header.cells)
        self.keys = ["" if cell.startswith("#") else letters(cell) for cell in self.headings]
        """The `letters` of each heading; none for a column of remarks, which starts with #."""
        for column, key in enumerate(self.keys):
            if key and key in self.keys[:column]:
                cause = f"the column {self.headings[column]!r} stands twice"
                raise InputError(cause, sheet.place(header.line, column))

    @classmethod
    def find(cls, sheet: Sheet, is_heading: IsHeading) -> "Table | None":
        header = best_header(sheet.rows(), is_heading)[1]
        return cls(sheet, header) if header else None

    def rows(self) -> Iterator[Row]:
        """The rows of data. A row may end early, but none holds a value without a heading."""
        width = len(self.headings)
        unnamed = [column for column, heading in enumerate(self.headings) if not heading]
        for row in self.sheet.rows():
            cells = row.cells
            if row.line <= self.header.line or self._is_aside(cells):
                continue
            for column in (*unnamed, *range(width, len(cells))):
                # Data frames are saved with their row numbers in front.
                if any(cells[column : column + 1]) and (column or not cells[0].isdigit()):
                    raise self.sheet.stray(row, column)
            yield row

    def _is_aside(self, cells: list[str]) -> bool:
        """A comment, a Markdown fence, or the header again where files were joined."""
        if cells[0].startswith(("# ", "```")):
            return not any(cells[1:])
        return cells == self.header.cells

    def fault(self, row: Row, column: int, cause: object) -> InputError:
        return InputError(f"{self.headings[column]}: {cause}", self.sheet.place(row.line, column))


def best_header(rows: Iterable[Row], is_heading: IsHeading) -> tuple[int, Row | None]:
    """The first of the top rows with the most known headings, and their number."""
    best: tuple[int, Row | None] = 0, None
    for row in islice(rows, TITLE_ROWS):
        known = sum(map(is_heading, set(map(letters, row.cells))))
        if known > best[0]:
            best = known, row
    return best


def headings_in(cells: list[str]) -> list[str]:
    """Up to the last one. What pandas writes for a missing heading counts as none."""
    headings = ["" if cell.startswith("Unnamed: ") else cell for cell in cells]
    while headings and not headings[-1]:
        headings.pop()
    return headings


def letters(heading: str) -> str:
    """A heading without its case, spaces, underscores and hyphens."""
    return re.sub(r"[\s_\-\u200b\ufeff]", "", heading).lower()


def place_in(sheet: str | None, line: int, column: int) -> Place:
    """A cell of a workbook's sheet, or else just the line."""
    return line if sheet is None else f"{sheet}!{column_name(column)}{line}"


def column_name(column: int) -> str:
    """A for 0, and AA for 26."""
    before, last = divmod(column, 26)
    return (column_name(before - 1) if before else "") + chr(ord("A") + last)


def checked(cell: str) -> str:
    """The cell, unless it is a spreadsheet's error. Raises ValueError."""
    if isinstance(cell, Broken):
        raise ValueError(cell)
    if cell.startswith("#") and _ERROR.fullmatch(cell):
        raise ValueError(f"the cell holds the error {cell}; correct it or empty it")
    return cell


def as_text(cell: str) -> str:
    return str((isinstance(cell, Typed) and cell.shown) or cell)


def as_id(cell: str) -> str:
    """The cell as an id, unless a spreadsheet has spoilt it. Raises ValueError."""
    spoilt = cell.shown is None if isinstance(cell, Typed) else _EXPONENT.fullmatch(cell)
    if spoilt:
        raise ValueError(
            f"a spreadsheet seems to have turned an id into the number or date {cell}; "
            "format the column as text and enter the id again"
        )
    return as_text(cell)
