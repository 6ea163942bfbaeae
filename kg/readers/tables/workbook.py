"""XLSX workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any

import openpyxl
from lxml import etree
from openpyxl.styles.numbers import is_datetime
from openpyxl.utils import coordinate_to_tuple, range_boundaries

from kg.errors import InputError
from kg.readers import limits
from kg.readers.source import check_member, check_size
from kg.readers.tables.sheet import Broken, Row, Sheet, Typed
from kg.readers.text import Input

_LAST_ROW = 1_048_576
_EXACT_DIGITS = 15
"""A spreadsheet turns further digits into zeros."""
_NOT_CALCULATED = Broken("the formula has no saved result; open the workbook and save it again")


def sheets_of(file: Input) -> list[Sheet]:
    content = io.BytesIO(file.source.whole())
    with _refusing():
        with zipfile.ZipFile(content) as archive:
            _check_parts(archive)
            placeholders = bool(
                re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
            )
        with warnings.catch_warnings(action="ignore"):  # about styles and other things not read
            book = openpyxl.load_workbook(content, read_only=True, data_only=True, keep_links=False)
        return [
            Sheet(_Cells(each, placeholders).rows, each.title, hidden=each.sheet_state != "visible")
            for each in book.worksheets
        ]


def _check_parts(archive: zipfile.ZipFile) -> None:
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError("this office file is no XLSX workbook; save its tables as .xlsx or CSV")
    for member in archive.infolist():
        check_member(member)
    unpacked = sum(member.file_size for member in archive.infolist())
    check_size(unpacked, limits.WHOLE_FILE_SIZE, "all that a workbook unpacks to")


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged part
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise InputError(f"the workbook is damaged ({cause})") from None


class _Cells:
    """One worksheet. `placeholders` says that a program left zeros for its formulas' results."""

    def __init__(self, worksheet: Any, placeholders: bool) -> None:
        self.worksheet, self.placeholders = worksheet, placeholders
        worksheet.reset_dimensions()  # programs often state them wrongly

    def rows(self) -> Iterator[Row]:
        with _refusing():
            uncalculated, merged = self._marks
            repeated: dict[int, tuple[int, str]] = {}
            for line, found in enumerate(self.worksheet.iter_rows(), start=1):
                if line > _LAST_ROW:
                    raise ValueError(f"it has over {_LAST_ROW:,} rows")
                cells = [_cell(cell) for cell in found]
                for column in uncalculated.get(line, ()):
                    cells[column] = _NOT_CALCULATED
                if not any(cells):
                    continue
                for column, last in merged.get(line, ()):
                    repeated[column] = last, cells[column] if column < len(cells) else ""
                for column, (last, cell) in repeated.items():
                    if line <= last:
                        cells += [""] * (column + 1 - len(cells))
                        cells[column] = cell
                yield Row(line, cells)

    @cached_property
    def _marks(self) -> tuple[dict[int, list[int]], dict[int, list[tuple[int, int]]]]:
        """What openpyxl does not tell while it streams values.

        By row: the columns of formulas with no result, and the column and last row of each
        merged cell, whose value holds for all its rows.
        """
        uncalculated: dict[int, list[int]] = {}
        merged: dict[int, list[tuple[int, int]]] = {}
        tags = ("{*}c", "{*}row", "{*}mergeCell")
        with self.worksheet._get_source() as source:
            for _, element in etree.iterparse(source, tag=tags, resolve_entities=False):
                if element.tag.endswith("mergeCell"):
                    left, top, _, bottom = range_boundaries(element.get("ref"))
                    if left and top and bottom:
                        merged.setdefault(top, []).append((left - 1, bottom))
                elif element.tag.endswith("row"):
                    element.clear()
                elif self._lacks_result(element):
                    line, column = coordinate_to_tuple(element.get("r"))
                    uncalculated.setdefault(line, []).append(column - 1)
        return uncalculated, merged

    def _lacks_result(self, cell: Any) -> bool:
        if not len(cell) or not cell[0].tag.endswith("}f"):
            return False
        result = cell.findtext("{*}v")
        return self.placeholders and result == "0" if result else cell.get("t") != "str"


def _cell(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Broken(f"the cell holds the error {value}; correct it or empty it")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return _number(value, cell.number_format)
    if isinstance(value, date):
        return _moment(value, cell.number_format)
    if isinstance(value, time | timedelta):
        return Typed(value)
    return re.sub(r"(_x000D_|\r)\n?", "\n", str(value)).strip()


def _number(value: float, style: str) -> Typed:
    cell = Typed(int(value) if abs(value) < 10**18 and value == int(value) else value)
    if abs(value) < 10**_EXACT_DIGITS and "E+" not in style and "%" not in style:
        if digits := re.fullmatch(r"0+(?:\.(0+))?", style):
            padded = f"{value:0{len(style)}.{len(digits[1] or '')}f}"
            cell.shown = padded if float(padded) == value else str(cell)
        else:
            cell.shown = str(cell)
    return cell


def _moment(value: date, style: str) -> Typed:
    if isinstance(value, datetime):
        if ".0" not in style:  # a time is kept as a fraction of a day, which is not exact
            value = (value + timedelta(milliseconds=500)).replace(microsecond=0)
        if value.time() == time() and is_datetime(style.lower()) == "date":
            value = value.date()
    cell = Typed(value.isoformat())
    if re.fullmatch(r"yyyy\\?-mm\\?-dd(;@)?", style.lower()):
        cell.shown = str(cell)
    return cell
