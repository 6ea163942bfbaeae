"""The objects file as tables: one class per file or sheet, or a `class` column."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from difflib import get_close_matches
from functools import cache
from itertools import filterfalse
from pathlib import PurePath
from typing import Any

from kg import model
from kg.errors import InputError
from kg.model.properties import Boolean, Day, Instant, Integer, Number
from kg.model.schema import CLASSES, Class, cached, stored_attributes
from kg.readers.declarations import PERIOD_SLOTS, Declarer, Slot, declarable_class, declarable_slot
from kg.readers.records import Records
from kg.readers.tables.delimited import sheet_of
from kg.readers.tables.notation import Notation, is_total, truth
from kg.readers.tables.sheet import Row, Sheet, Table, as_id, as_text, checked, letters
from kg.readers.text import Input
from kg.series.times import to_instant

_CLASS = "class"
_LONGEST_NAME = 200
_NO_HEADER = "no row is a header of slot names, such as mRID and name"
_NO_TIMES = "and for a table of values it would need a column of dates or times, or --layout"


def read_csv(file: Input) -> Iterator[Records]:
    declarer = Declarer(file.options.zone)
    table = Table.find(sheet_of(file, _is_heading), _is_heading)
    if table is None:
        raise InputError(f"this is no table of objects: {_NO_HEADER}; {_NO_TIMES}", 1)
    _Objects(table, [_stem(file)], file, declarer).declare()
    yield declarer.finished()


def read_xlsx(file: Input) -> Iterator[Records]:
    from kg.readers.tables.workbook import sheets_of  # openpyxl is slow to import

    declarer = Declarer(file.options.zone)
    tables = []
    for sheet in sheets_of(file):
        if not any(sheet.rows()):
            continue
        if sheet.hidden:
            declarer.records.warn(sheet.place(1), "the sheet is hidden, so it was not read")
        elif table := _table_in(sheet):
            tables.append(table)
        else:
            declarer.records.warn(sheet.place(1), "the sheet names no class, so it was not read")
    if not tables:
        raise InputError(f"no visible sheet is a table of objects: {_NO_HEADER}; {_NO_TIMES}")
    for table in tables:
        names = [str(table.sheet.name), *([_stem(file)] if len(tables) == 1 else [])]
        _Objects(table, names, file, declarer).declare()
    yield declarer.finished()


def holds_objects(file: Input) -> bool:
    """Whether delimited text is meant for kg, or only lies in the same folder."""
    named = re.search(r"(?im)(^|[,;\t|])\W*(m[ _]?rid|class)\W*([,;\t|]|$)", file.head[:8000])
    may_be_table = file.source.name.lower().endswith((".csv", ".tsv", ".txt"))
    return bool(named or (may_be_table and class_in(_stem(file))))


def _table_in(sheet: Sheet) -> Table | None:
    """None for a sheet of notes."""
    table = Table.find(sheet, _is_heading)
    if table is None:
        if class_in(str(sheet.name)):
            raise InputError(_NO_HEADER, sheet.place(1))
        return None
    only_slots = len(table.keys) > 1 and all(map(_is_heading, filter(None, table.keys)))
    meant = only_slots or {"mrid", _CLASS} & set(table.keys) or class_in(str(sheet.name))
    return table if meant else None


def _stem(file: Input) -> str:
    return PurePath(file.source.name).stem


def is_slot(cls: Class | None, key: str) -> bool:
    """Whether a heading is a slot of a class; with no class, of any."""
    if cls is None:
        return _is_heading(key)
    with suppress(InputError):
        return bool(declarable_slot(cls, key))
    return False


def _is_heading(key: str) -> bool:
    return key in _all_headings()


@cache
def _all_headings() -> frozenset[str]:
    slots = (s for cls in CLASSES.values() for s in (*stored_attributes(cls), *cls.associations()))
    return frozenset(map(letters, (_CLASS, *PERIOD_SLOTS, *slots)))


def class_in(name: str) -> Class | None:
    """The class in a name such as `market runs`, `Market (2)` or `Book - Market`."""
    for part in (name, *reversed(re.split(r" - |[.()0-9]+", name))):
        for spelling in (part, re.sub(r"(?i)s[\s_-]*$", "", part)):
            if cls := _classes().get(letters(spelling)):
                return cls
    return None


@cache
def _classes() -> dict[str, Class]:
    return {letters(name): cls for name, cls in CLASSES.items()}


@cached
def _is_near_a_slot(cls: Class, key: str) -> bool:
    slots = (*stored_attributes(cls), *cls.attributes(), *cls.associations())
    return bool(
        get_close_matches(
            key, [*map(letters, slots), *PERIOD_SLOTS * (cls is model.Period)], cutoff=0.75
        )
    )


@cached
def _kind_of(cls: Class, slot: str) -> object:
    """The attribute that reads a slot, if there is one."""
    return Number() if (cls, slot) == (model.Period, "values") else stored_attributes(cls).get(slot)


class _Objects:
    """Declares the rows of one table. `names` are those that may tell its class."""

    def __init__(self, table: Table, names: list[str], file: Input, declarer: Declarer) -> None:
        self.table, self.declarer, self.place = table, declarer, table.sheet.place
        self.class_column = table.keys.index(_CLASS) if _CLASS in table.keys else None
        self.extras: set[int] = set()
        self.cls = next(filter(None, map(class_in, names)), None)
        if self.class_column is None:
            self.cls = self._named_class(self.cls.__name__ if self.cls else names[0])
        self.notation = Notation(
            file.options,
            lambda: self._samples(Number, Integer),
            lambda: self._samples(Instant, Day),
            point_is_usual=table.sheet.delimiter == ",",
        )

    def _named_class(self, name: str) -> Class:
        """The class of all rows, whose slots no heading may misspell."""
        line = self.table.header.line
        try:
            cls = declarable_class(name)
        except InputError as error:
            what = "sheet" if self.table.sheet.name else "file"
            cause = f"name the {what} after a class, or add a `class` column: {error.cause}"
            raise InputError(cause, self.place(line)) from None
        for column, key in enumerate(self.table.keys):
            if key:
                self._slot_name(cls, line, column)
        return cls

    def _slot_name(self, cls: Class, line: int, column: int) -> str | None:
        """None for a heading that is like no slot, and so is no slip of the pen."""
        try:
            return declarable_slot(cls, self.table.headings[column])
        except InputError as error:
            if not _is_near_a_slot(cls, self.table.keys[column]):
                return None
            cause = f"{error.cause} (a column whose heading starts with # is not read)"
            raise InputError(cause, self.place(line, column)) from None

    def declare(self) -> None:
        table, warn = self.table, self.declarer.records.warn
        width = sum(map(bool, table.keys))
        for row in table.sheet.rows():
            if row.line == table.header.line:
                break
            if sum(map(bool, row.cells)) >= max(width, 2):
                warn(self.place(row.line), "the row stands above the header, so it was not read")
        for row in table.rows():
            if is_total(row):
                warn(self.place(row.line), "the row looks like a total, so it was not read")
                continue
            if table.sheet.delimiter and len(row.cells) < len(table.headings):
                warn(row.line, "the row is shorter than the header; its last cells count as empty")
            cls = self._class_of(row)
            filled = dict(self._filled(cls, row))
            slots = [self._slot(cls, row, column, name) for column, name in filled.items() if name]
            if slots:
                self.declarer.declare(cls, slots, self.place(row.line))
                self._keep_extras(cls, row, [column for column in filled if not filled[column]])

    def _keep_extras(self, cls: Class, row: Row, columns: list[int]) -> None:
        records = self.declarer.records
        for column in columns:
            heading = " ".join(self.table.headings[column].split())[:_LONGEST_NAME]
            records.declarations[-1].attributes[heading] = as_text(row.cells[column])
            if column not in self.extras:
                self.extras.add(column)
                cause = (
                    f"{cls.__name__} has no slot {heading!r}, so it is kept as an extra property"
                )
                records.warn(self.place(self.table.header.line, column), cause)

    def _class_of(self, row: Row) -> Class:
        column = self.class_column
        if column is not None and any(row.cells[column : column + 1]):
            return declarable_class(row.cells[column], self.place(row.line, column))
        if self.cls is None:
            raise self.table.fault(row, column or 0, "the row names no class")
        return declarable_class(self.cls.__name__, self.place(row.line))

    def _filled(self, cls: Class, row: Row) -> Iterator[tuple[int, str | None]]:
        """The column and the slot of each cell that states something."""
        for column, (key, cell) in enumerate(zip(self.table.keys, row.cells, strict=False)):
            if key and cell and column != self.class_column:
                yield column, self._slot_name(cls, row.line, column)

    def _samples(self, *kinds: type) -> Iterator[tuple[str, str]]:
        for row in filterfalse(is_total, self.table.rows()):
            cls = self._class_of(row)
            for column, slot in self._filled(cls, row):
                if slot and isinstance(_kind_of(cls, slot), kinds):
                    yield from ((slot, part) for part in _parts(row.cells[column]))

    def _slot(self, cls: Class, row: Row, column: int, name: str) -> Slot:
        try:
            value = self._value(cls, name, checked(row.cells[column]))
        except ValueError as error:
            raise self.table.fault(row, column, error) from None
        return Slot(name, value, self.place(row.line, column))

    def _value(self, cls: Class, slot: str, cell: str) -> Any:
        kind = _kind_of(cls, slot)
        if slot == "mRID":
            return as_id(cell)
        if slot in cls.associations():
            return [as_id(part) for part in _parts(cell)]
        if slot == "values":
            return [self.notation.number(slot, part) if part else None for part in _parts(cell)]
        if isinstance(kind, Number):
            return self.notation.number(slot, cell)
        if isinstance(kind, Integer):
            return str(int(cell) if cell.isdecimal() else self.notation.number(slot, cell))
        if isinstance(kind, Instant | Day):
            return self._moment(kind, self.notation.moment(slot, cell))
        return truth(cell) if isinstance(kind, Boolean) else as_text(cell)

    def _moment(self, kind: Instant | Day, text: str) -> date | str:
        if isinstance(kind, Day):
            return str(kind.parse(text))
        return to_instant(text, self.declarer.zone) if "T" in text else text


def _parts(cell: str) -> list[str]:
    return [part.strip() for part in cell.split("|")] if "|" in cell else [cell]
