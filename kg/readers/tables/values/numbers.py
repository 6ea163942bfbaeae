"""Columns of numbers, read in bulk by the same conventions as single cells."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kg.model.properties import parse_number
from kg.readers.options import Options, Unclear
from kg.readers.tables.grids.grid import Bools, Chunk, Floats, Grid, matches
from kg.readers.tables.headings import as_unit, contradict, label_and_unit
from kg.readers.tables.notation import Notation, number_readings
from kg.readers.tables.sheet import checked
from kg.readers.tables.spelling import is_empty
from kg.readers.tables.values.columns import Column

_TWO_WAYS = r"^\D?[1-9]\d{0,2}[.,]\d{3}\D?$"
_USUAL = {
    ".": r"^-?(\d{1,99}|[1-9]\d{0,2}(,\d{3}){1,9})(\.\d+)?$",
    ",": r"^-?(\d{1,99}|[1-9]\d{0,2}(\.\d{3}){1,9})(,\d+)?$",
}
_OTHER = {".": ",", ",": "."}
# What shows each mark to be decimal: it is last and not before three digits, or follows a zero.
_SHOWN_BY = {
    mark: rf"\d[{mark}](\d\d?|\d{{4,}})(\D*|[eE].*)$|(^\D*0|\d{{4}}|[{other}]\d+)[{mark}]\d+\D*$"
    rf"|[{other}]\d{{3}}[{other}]"
    for mark, other in _OTHER.items()
}


class Numbers:
    """Reads the columns of values of one table. NaN is no value."""

    def __init__(
        self, grid: Grid, columns: Sequence[int], options: Options, missing: Sequence[str]
    ) -> None:
        self.grid, self.options, self.missing = grid, options, list(missing)
        self.columns = columns
        self.units = {column: Column(grid, column).cell_unit for column in columns}
        """Those that stand in the cells themselves."""
        self.witnesses = cache(self._witnesses)

    def of(self, column: int) -> Floats:
        cells = self.grid.columns[column]
        own, headed = self.units[column], label_and_unit(self.grid.headings[column])[1]
        if contradict(own, headed, beside_number=True):
            cause = f"the cells are in {as_unit(own)}, but the heading says {headed}"
            raise self.grid.fault(0, column, cause)
        mark = self._mark(column)
        numbers = np.empty(cells.count)
        for rows, chunk in cells.chunks():
            if self.missing:
                chunk = pc.if_else(pc.is_in(chunk, pa.array(self.missing)), "", chunk)
            chunk = self._bare(chunk, column)
            typed = None if cells.typed is None else cells.typed[rows]
            numbers[rows] = self._convert(chunk, typed, mark, column, rows.start)
        return numbers

    def _bare(self, chunk: Chunk, column: int) -> Chunk:
        if unit := self.units[column]:
            return pc.replace_substring_regex(chunk, rf"[ \xa0]?{re.escape(unit)}[ \xa0]?", "")
        return chunk

    def _texts(self, column: int) -> Iterator[tuple[int, Chunk]]:
        """The chunks of a column, without the cells that were numbers in the file."""
        cells = self.grid.columns[column]
        for rows, chunk in cells.chunks():
            chunk = self._bare(chunk, column)
            if cells.typed is None:
                yield rows.start, chunk
            elif not cells.typed[rows].all():
                yield rows.start, pc.if_else(pa.array(cells.typed[rows]), "", chunk)

    def _witnesses(self, column: int) -> dict[str, str]:
        """For each decimal mark, a cell of the column that can be read only with it."""
        found: dict[str, str] = {}
        for _, chunk in self._texts(column):
            data = bytes(chunk.buffers()[2] or b"")
            for mark in _OTHER.keys() - found.keys():
                if mark.encode() in data or (not found and _OTHER[mark].encode() in data):
                    for part in (chunk[:500], chunk):
                        texts = part.filter(pa.array(matches(part, _SHOWN_BY[mark])))[:20]
                        only = [t for t in texts.to_pylist() if list(number_readings(t)) == [mark]]
                        if only or mark.encode() not in data:
                            found |= {mark: only[0]} if only else {}
                            break
        return found

    def _mark(self, column: int) -> str:
        """The decimal mark for the cells of a column that could be read in two ways."""
        if len(own := self.witnesses(column)) == 1:
            return next(iter(own))

        def samples() -> Iterator[tuple[str, str]]:
            for other in self.columns:
                yield from ((str(other), text) for text in self.witnesses(other).values())

        notation = Notation(self.options, samples, list, point_is_usual=self.grid.point_is_usual)
        mark = "."
        for first, chunk in self._texts(column):
            for sign in ",.":  # between commas a point needs no evidence, but a comma does
                unclear = matches(chunk, _TWO_WAYS.replace("[.,]", f"[{sign}]"))
                for row in np.flatnonzero(unclear)[:1]:
                    readings = number_readings(text := chunk[row].as_py())
                    if len(readings) == 2:
                        try:
                            number = notation.number(str(column), text)
                        except ValueError as error:
                            raise self.grid.fault(first + row, column, error, Unclear) from None
                        mark = "." if readings["."] == number else ","
        return mark

    def _convert(
        self, chunk: Chunk, typed: Bools | None, mark: str, column: int, first: int
    ) -> Floats:
        if mark == ".":
            with suppress(pa.ArrowInvalid):
                has_empty = not pc.min(pc.binary_length(chunk)).as_py()
                numbers = _floats(
                    pc.if_else(pc.equal(chunk, ""), None, chunk) if has_empty else chunk
                )
                if not np.isinf(numbers).any():
                    return numbers
        usual = matches(chunk, _USUAL[mark])
        if typed is not None:
            usual = usual & ~typed
        plain = pc.replace_substring(pc.if_else(pa.array(usual), chunk, None), _OTHER[mark], "")
        numbers = np.array(_floats(pc.replace_substring(plain, ",", ".")))
        for is_typed in (False, True) if typed is not None else (False,):
            rows = np.flatnonzero(~usual if typed is None else ~usual & (typed == is_typed))
            others = chunk.take(rows).dictionary_encode()
            codes, read = others.indices.to_numpy(), []
            for code, text in enumerate(others.dictionary.to_pylist()):
                try:
                    read.append(_number(text, "." if is_typed else mark))
                except ValueError as error:
                    row = first + rows[np.argmax(codes == code)]
                    raise self.grid.fault(row, column, error) from None
            numbers[rows] = np.array(read)[codes]
        return numbers


def _floats(chunk: Chunk) -> Floats:
    numbers: Floats = chunk.cast(pa.float64()).to_numpy(zero_copy_only=False)
    return numbers


def _number(text: str, mark: str) -> float:
    if is_empty(text):
        return np.nan
    if readings := number_readings(text):
        return readings.get(mark, next(iter(readings.values())))
    if text.startswith("#the "):  # a workbook's cell that has no value, and says why
        raise ValueError(text[1:])
    return parse_number(checked(text))
