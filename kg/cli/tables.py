"""Rows as a table that fits the terminal, however wide they are.

A table that is too wide gives way step by step: uids are shortened and words wrap, a long name
moves to a line above its row, what all rows share is said once, other long texts move below their
rows, and at last the columns go on in further tables.
"""

import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from itertools import zip_longest
from typing import Any

import typer
from rich.cells import cell_len, chop_cells

from kg.answers import wording
from kg.cli import terminal
from kg.cli.cells import cell

_TIME = re.compile(r"\d{4}-\d\d-\d\d \d\d:\S+")
_WORD = re.compile(rf"{_TIME.pattern}|\S+")  # a time is not broken either
_UID = re.compile(r"[0-9a-f]{16}")
_GAP = "  "
_NARROWEST, _LONGEST_WORD, _LONG = 8, 36, 20


@dataclass
class _Column:
    name: str
    texts: list[str]
    numeric: bool

    @cached_property
    def longest(self) -> int:
        return max(map(cell_len, set(self.texts)))

    @property
    def width(self) -> int:
        return max(cell_len(self.name), self.longest)

    @cached_property
    def floor(self) -> int:
        """The least width at which words stay whole, and a text takes about three lines."""
        words = (word for text in {self.name, *self.texts} for word in _WORD.findall(text))
        word = min(max(map(cell_len, words), default=1), _LONGEST_WORD)
        return min(self.width, max(word, _NARROWEST, min(self.longest // 3 + 4, 28)))

    @cached_property
    def usual(self) -> int:
        """A width that does for nine texts in ten, so that an odd one does not set it for all."""
        widths = sorted(cell_len(text) for text in self.texts if text) or [0]
        return max(widths[len(widths) * 9 // 10], _NARROWEST)

    @property
    def is_time(self) -> bool:
        return all(_TIME.fullmatch(text) for text in self.texts if text)

    @property
    def is_long(self) -> bool:
        return self.longest > _LONG


@dataclass
class _Table:
    columns: list[_Column]
    room: int
    above: _Column | None = None
    below: list[_Column] = field(default_factory=list)
    shared: list[_Column] = field(default_factory=list)

    @property
    def indent(self) -> str:
        return _GAP if self.above else ""

    def fits(self, columns: Sequence[_Column]) -> bool:
        room = self.room - len(self.indent) - len(_GAP) * (len(columns) - 1)
        return sum(c.width for c in columns) <= room or sum(c.floor for c in columns) <= room

    def give_way(self) -> None:
        columns, order = self.columns, [column.name for column in self.columns]
        if not self.fits(columns) and columns[1:] and columns[0].is_long and not columns[0].is_time:
            self.above = columns.pop(0)
        for column in columns[:0:-1]:
            if not self.fits(columns) and column.texts[1:] and len(set(column.texts)) == 1:
                columns.remove(column)
                self.shared.insert(0, column)
        while not self.fits(columns) and (
            long := [c for c in columns[1:] if c.is_long and not c.numeric]
        ):
            columns.remove(widest := max(long, key=lambda c: (not c.is_time, c.width)))
            self.below.append(widest)
        self.below.sort(key=lambda column: order.index(column.name))
        for column in sorted(columns, key=lambda column: column.width, reverse=True):
            if not self.fits(columns) and not column.numeric and column.usual < column.floor:
                column.floor = column.usual

    def blocks(self) -> list[list[_Column]]:
        """Each begins with the first column, by which its rows are known."""
        first, *others = self.columns
        blocks = [[first]]
        for column in others:
            if blocks[-1][1:] and not self.fits([*blocks[-1], column]):
                blocks.append([first])
            blocks[-1].append(column)
        return blocks

    def lines(self, columns: list[_Column], below: list[_Column]) -> Iterator[str]:
        widths = [column.width for column in columns]
        excess = len(self.indent) + sum(widths) + len(_GAP) * (len(widths) - 1) - self.room
        for _ in range(excess):
            widest = max(
                range(len(widths)), key=lambda n: (widths[n] - columns[n].floor, widths[n])
            )
            widths[widest] = max(widths[widest] - 1, 1)
        names = self._row([column.name for column in columns], columns, widths)
        header = "\n".join([self.above.name, *names] if self.above else names)
        yield typer.style(header, bold=True) if sys.stdout.isatty() else header
        for index, texts in enumerate(zip(*(column.texts for column in columns), strict=True)):
            if self.above:
                yield from wrapped(self.above.texts[index], self.room)
            yield from self._row(texts, columns, widths)
            more = [f"{each.name}: {each.texts[index]}" for each in below if each.texts[index]]
            indent = self.indent + _GAP
            for line in wrapped(" · ".join(more), self.room - len(indent)) if more else ():
                yield indent + line

    def _row(self, texts: Sequence[str], columns: list[_Column], widths: list[int]) -> list[str]:
        lines = []
        for parts in zip_longest(*map(wrapped, texts, widths), fillvalue=""):
            padded = []
            for part, width, column in zip(parts, widths, columns, strict=True):
                padding = " " * (width - cell_len(part))
                padded.append(padding + part if column.numeric else part + padding)
            lines.append((self.indent + _GAP.join(padded)).rstrip())
        return lines


def print_table(rows: Sequence[Mapping[str, Any]]) -> None:
    """Columns with nothing in them are left out."""
    names = dict.fromkeys(name for row in rows for name in row)
    filled = [name for name in names if any(row.get(name) not in (None, "", []) for row in rows)]
    columns = [_column(name, [row.get(name) for row in rows]) for name in filled or names]
    if not columns:
        return
    room = terminal.room()
    if sum(column.width + len(_GAP) for column in columns) - len(_GAP) > room:
        columns = [_with_short_uids(column) for column in columns]
    table = _Table(columns, room)
    table.give_way()
    print_pairs([(f"{column.name}:", column.texts[0]) for column in table.shared])
    for index, block in enumerate(table.blocks()):
        print("\n" * bool(index) + "\n".join(table.lines(block, [] if index else table.below)))


def _column(name: str, values: list[Any]) -> _Column:
    numeric = all(type(value) in (int, float, type(None)) for value in values)
    return _Column(
        terminal.printable(name), [terminal.printable(shown(v)) for v in values], numeric
    )


def _with_short_uids(column: _Column) -> _Column:
    """The start of a uid names its object too."""
    if column.name != "uid" or not all(map(_UID.fullmatch, filter(None, column.texts))):
        return column
    return _Column(column.name, [text[:8] for text in column.texts], False)


def shown(value: Any) -> str:
    """A value for people."""
    if isinstance(value, datetime):
        return wording.moment(value)
    if isinstance(value, list) and not any(isinstance(item, dict | list) for item in value):
        return ", ".join(map(shown, value))
    return wording.number(value) if isinstance(value, float) else cell(value)


def wrapped(text: str, room: int) -> list[str]:
    """Broken between words, and within one only if it is longer than a line."""
    if cell_len(text) <= room:
        return [text]
    lines: list[str] = []
    for word in _WORD.findall(text):
        if lines and cell_len(f"{lines[-1]} {word}") <= room:
            lines[-1] += f" {word}"
        else:
            lines += chop_cells(word, max(room, 2))
    return lines or [""]


def print_pairs(pairs: Sequence[tuple[str, str]], indent: str = "") -> None:
    """Names on the left, and their texts on the right."""
    names = min(max((len(name) for name, _ in pairs), default=0), 28)
    room = max(terminal.room() - names - len(indent + _GAP), 20)
    for name, text in pairs:
        name, lines = terminal.printable(name), wrapped(terminal.printable(text), room)
        if len(name) > names:
            lines.insert(0, "")
        print(f"{indent}{name:<{names}}{_GAP}{lines[0]}".rstrip())
        for line in lines[1:]:
            print(f"{indent}{'':<{names}}{_GAP}{line}")


def print_text(text: str) -> None:
    """One paragraph, which may hold users' text."""
    print("\n".join(wrapped(terminal.printable(text), terminal.room())))
