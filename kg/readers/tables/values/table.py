"""A grid seen through a layout: which of its columns the layout's names stand for."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from kg.errors import InputError
from kg.readers.tables.grids import is_for
from kg.readers.tables.grids.across import lengthened, timed_columns
from kg.readers.tables.grids.grid import Cells, Grid
from kg.readers.tables.layouts import lacking
from kg.readers.tables.layouts.layout import Field, Layout, Value
from kg.readers.tables.layouts.patterns import captured, columns_like, is_pattern
from kg.readers.tables.values.columns import Column, columns_of, in_order, is_key, is_value
from kg.readers.text import Input


class ValueColumn(NamedTuple):
    at: int
    stated: Value
    captured: dict[str, str]


def fits(layout: Layout, grid: Grid) -> bool:
    if not is_for(layout, grid.name) or lacking(layout, grid.headings):
        return False
    if layout.across and not timed_columns(grid):
        return False
    for column in layout.time.interval[-1:]:
        kinds = {Column(grid, at).kind for at in columns_like(column, grid.headings)}
        if kinds and not kinds & {"interval", "hours", "text"}:
            return False
    return all(
        grid.columns[at].equal(*texts).any()
        for column, texts in layout.where.items()
        for at in columns_like(column, grid.headings)
    )


class Table:
    def __init__(self, file: Input, grid: Grid, layout: Layout, taken: Sequence[int] = ()) -> None:
        """`taken` are the columns of values that another layout reads."""
        self.file, self.layout = file, layout
        self.options = replace(
            file.options,
            decimal=layout.decimal or file.options.decimal,
            date_order=layout.time.dates or file.options.date_order,
        )
        self.grid = lengthened(grid) if layout.across else grid
        for name, field in layout.fields.items():
            if not columns_like(name, self.grid.headings):
                cells = Cells.repeating(self._text_of(name, field), len(self.grid))
                self.grid = self.grid.with_column(name, cells)
        for column, texts in layout.where.items():
            if (at := self.find(column)) is not None:
                self.grid = self.grid.only(self.grid.columns[at].equal(*texts))
        self.captured: dict[str, str] = {}
        """What the patterns in the layout's columns took from their headings."""
        self.used: set[int] = set()
        for column in (*layout.columns, *layout.ignore, *layout.fields):
            for at, parts in columns_like(column, self.grid.headings).items():
                self.used.add(at)
                self.captured |= parts
        self.values = [column for column in self._values() if column.at not in taken]
        self.keys = self._keys()
        """By column, the words for its cells."""

    def _text_of(self, name: str, field: Field) -> str:
        text = self.file.source.name if field.file else None
        for row in self.grid.above if field.cell else ():
            if field.cell and row.line == field.cell[0]:
                text = "".join(row.cells[field.cell[1] : field.cell[1] + 1])
        taken = (captured(field.pattern, text or "") or {}).get("") or field.default
        if taken is None:
            source = "the file's name" if field.file else "the cell"
            cause = f"the layout {self.layout.name!r} takes {name} from {source}"
            raise InputError(f"{cause}, but {text or ''!r} does not fit {field.pattern!r}")
        return taken

    def find(self, column: str | None) -> int | None:
        """The column of that name. An optional one may be absent."""
        found = list(columns_like(column, self.grid.headings)) if column else []
        return self._once(found[0]) if found else None

    def find_all(self, columns: Iterable[str]) -> list[int]:
        return [at for at in map(self.find, columns) if at is not None]

    def _once(self, at: int) -> int:
        heading = self.grid.headings[at]
        if self.grid.headings.count(heading) > 1:
            raise InputError(f"the column {heading!r} stands twice", self.grid.header_place)
        return at

    def _values(self) -> list[ValueColumn]:
        found = []
        for stated in sorted(self.layout.values, key=lambda value: value.column == "*"):
            is_open = stated.column not in self.grid.headings and is_pattern(stated.column)
            for at, parts in columns_like(stated.column, self.grid.headings).items():
                if not is_open or (at not in self.used and is_value(Column(self.grid, at))):
                    self.used.add(self._once(at))
                    found.append(ValueColumn(at, stated, parts))
        return found

    def _keys(self) -> dict[int, dict[str, str]]:
        keys: dict[int, dict[str, str]] = {}
        for key in self.layout.keys:
            if key.column == "*":
                others = (column for column in columns_of(self.grid) if column.at not in self.used)
                keys |= {column.at: {} for column in in_order(filter(is_key, others))}
            elif (at := self.find(key.column)) is not None:
                keys[at] = key.names
        self.used |= keys.keys()
        return keys

    @property
    def unread(self) -> list[str]:
        """The headings of the columns that hold something, and that the layout passes over."""
        others = (column for column in columns_of(self.grid) if column.at not in self.used)
        return [column.heading for column in others if not column.is_outer and column.sample]
