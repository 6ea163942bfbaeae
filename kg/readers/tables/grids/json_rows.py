"""Rows in JSON: each list of objects is a table, and each number keeps its own line."""

import json
import re
from array import array
from collections.abc import Iterator
from itertools import repeat
from typing import Any

import numpy as np
import pyarrow as pa

from kg.errors import InputError
from kg.readers import limits
from kg.readers.tables.grids.grid import Cells, Grid
from kg.readers.tables.sheet import Typed
from kg.readers.text import Input

_SPACE = re.compile(r"\s*")
_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"(\s*:\s*)?')
_BATCH = 8192

_Cell = tuple[str, int]
"""A text and its line."""


class _Object(list[tuple[str, Any]]):
    """The members of an object, in order."""


class _Table:
    """The rows of the lists at one path. Only a batch of them is ever held as Python objects."""

    def __init__(self) -> None:
        self.batch: list[dict[str, _Cell]] = []
        self.lines = array("i")
        self.columns: dict[str, tuple[Cells, array[int], array[int]]] = {}

    def add(self, row: dict[str, _Cell], line: int) -> None:
        self.batch.append(row)
        self.lines.append(line)
        if len(self.batch) == _BATCH:
            self._flush()

    def _flush(self) -> None:
        done = len(self.lines) - len(self.batch)
        for key in {key: None for row in self.batch for key in row if key not in self.columns}:
            if (len(self.columns) + 1) * len(self.lines) > limits.TABLE_CELLS:
                raise InputError(f"it has over the limit of {limits.TABLE_CELLS:,} cells")
            self.columns[key] = (
                Cells.repeating("", done),
                self.lines[:done],
                array("b", bytes(done)),
            )
        for key, (cells, lines, typed) in self.columns.items():
            found = [
                row.get(key) or ("", n)
                for row, n in zip(self.batch, self.lines[done:], strict=True)
            ]
            cells.add(pa.array([text for text, _ in found], pa.string()))
            lines.extend([line for _, line in found])
            typed.extend([isinstance(text, Typed) for text, _ in found])
        self.batch = []

    def grid(self, path: str, outer: dict[str, _Cell]) -> Grid:
        self._flush()
        grid = Grid([], [], np.array(self.lines, np.int32), name=path, point_is_usual=True)
        for column, (key, (cells, lines, typed)) in enumerate(self.columns.items()):
            cells.typed, grid.own_lines[column] = np.array(typed, bool), np.array(lines, np.int32)
            grid = grid.with_column(key, cells)
        for key, (text, line) in outer.items():
            if key not in self.columns:
                grid.outer.add(len(grid.columns))
                grid.own_lines[len(grid.columns)] = np.broadcast_to(line, len(grid))
                grid = grid.with_column(key, Cells.repeating(text, len(grid)))
        return grid


def json_grids(file: Input) -> list[Grid]:
    reader = _Reader(file)
    try:
        outer = reader.read()
        return [table.grid(path, outer) for path, table in reader.tables.items()]
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg.removesuffix(' at')}", error.lineno) from None
    except RecursionError:
        raise InputError("it is nested too deeply") from None
    except UnicodeEncodeError:
        raise InputError("an escape such as \\ud800 is only half a character") from None


class _Reader:
    """Walks the outer objects and lists itself, and has `json` decode one row at a time."""

    def __init__(self, file: Input) -> None:
        self.file, self.text = file, file.whole()
        self.at, self.line, self.counted = 0, 1, 0
        self.tables: dict[str, _Table] = {}
        self.decode = json.JSONDecoder(
            object_pairs_hook=_Object, parse_float=Typed, parse_int=Typed, parse_constant=str
        ).raw_decode

    def read(self) -> dict[str, _Cell]:
        """Fill the tables, and return what stands outside all lists."""
        outer: dict[str, _Cell] = {}
        if re.match(r"\s*\{.*\}[ \t\r]*\n\s*\{", self.text[:65536]):  # an object on each line
            while self._next():
                self._item("")
        else:
            self._outer("", outer)
        if self._next():
            raise json.JSONDecodeError("Extra data", self.text, self.at)
        return outer

    def _next(self) -> str:
        self.at = _SPACE.match(self.text, self.at).end()  # type: ignore[union-attr]
        return self.text[self.at : self.at + 1]

    def _take(self, marks: str) -> str:
        if not (mark := self._next()) or mark not in marks:
            raise json.JSONDecodeError(f"Expecting {' or '.join(marks)}", self.text, self.at)
        self.at += 1
        return mark

    def _line_at(self, position: int) -> int:
        self.line += self.text.count("\n", self.counted, position)
        self.counted = position
        return self.line

    def _outer(self, path: str, outer: dict[str, _Cell]) -> None:
        closing = {"{": "}", "[": "]"}.get(self._next())
        if not closing:
            line = self._line_at(self.at)
            value, self.at = self.decode(self.text, self.at)
            outer[path] = _text(value), line
            return
        self.at += 1
        mark = self._take(closing) if self._next() == closing else ","
        while mark == ",":
            self._next()
            if closing == "]":
                self._item(path)
            else:
                key, self.at = self.decode(self.text, self.at)
                self._take(":")
                self._outer(f"{path}.{key}".lstrip("."), outer)
            mark = self._take(f",{closing}")

    def _item(self, path: str) -> None:
        start = self.at
        item, self.at = self.decode(self.text, start)
        if isinstance(item, _Object):
            line = self._line_at(start)
            lines: Iterator[int] = repeat(line)
            if self.text.find("\n", start, self.at) >= 0:
                strings = _STRING.finditer(self.text, start, self.at)
                lines = iter([self._line_at(match.end()) for match in strings if match[1]])
            for inner, row, first in _rows(item, path, lines, line):
                if inner not in self.tables:
                    self.tables[inner] = _Table()
                self.tables[inner].add(row, first)
            if start >> 20 != self.at >> 20:
                self.file.progress(self.at / len(self.text) / 4)


def _rows(
    item: _Object, path: str, lines: Iterator[int], line: int
) -> list[tuple[str, dict[str, _Cell], int]]:
    """An object as a row, and the rows of the lists in it, which share its cells."""
    row: dict[str, _Cell] = {}
    inner: list[tuple[str, dict[str, _Cell], int]] = []

    def add(name: str, value: Any, line: int) -> None:
        if isinstance(value, _Object):
            for key, member in value:
                add(f"{name}.{key}" if name else key, member, next(lines))
        elif isinstance(value, list):
            for member in value:
                if isinstance(member, _Object):
                    inner.extend(_rows(member, f"{path}.{name}".lstrip("."), lines, line))
                elif isinstance(member, list):
                    add(name, member, line)
        elif name in row:
            raise InputError(f"the key {name!r} stands twice in one object", line)
        else:
            row[name] = _text(value), line

    add("", item, line)
    return [(path, row, line), *((name, row | cells, first) for name, cells, first in inner)]


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value if isinstance(value, Typed) else value.strip()
    return "" if value is None else str(value).lower()
