"""Rows as a table, JSON or CSV."""

import csv
import json
import math
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, date, datetime, time
from itertools import zip_longest
from textwrap import wrap
from typing import Any

import typer
from rich.cells import cell_len

from kg.cli import terminal
from kg.cli.app import Format
from kg.series.times import iso

Row = Mapping[str, Any]
View = Callable[[Any], Row]
"""Turns a row into the columns that a table shows."""

_WORD = re.compile(r"\d{4}-\d\d-\d\d \S+|\S+")  # a time is not broken either
_GAP = "  "
_NARROWEST_COLUMN = 12
_PLAIN_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")


def emit(
    rows: Sequence[Row], format: Format, view: View | None = None, empty: str = "No rows."
) -> None:
    if format is Format.json:
        print_json(rows)
    elif format is Format.csv:
        print_csv(rows, getattr(rows, "columns", ()))
    elif rows:
        print_table([view(row) for row in rows] if view else rows)
    else:
        print(empty, file=sys.stderr)


def print_json(value: Any) -> None:
    if isinstance(value, list) and value:  # a line a row: streams, greps and reads well
        for index, row in enumerate(value):
            sys.stdout.write(("[\n  " if index == 0 else ",\n  ") + _json(row))
        print("\n]")
    else:
        print(_json(value, indent=2))


def _json(value: Any, indent: int | None = None) -> str:
    try:
        text = json.dumps(
            value, default=_json_value, ensure_ascii=False, allow_nan=False, indent=indent
        )
    except ValueError:  # Cypher can return NaN and infinity, which JSON lacks
        return _json(json.loads(json.dumps(value, default=_json_value), parse_constant=str), indent)
    return re.sub("[\x7f-\x9f\u2028-\u202e\u2066-\u2069]", lambda m: f"\\u{ord(m[0]):04x}", text)


def _json_value(value: Any) -> str:
    return cell(value.astimezone(UTC) if isinstance(value, datetime) and value.tzinfo else value)


def cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return iso(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and math.isfinite(value):
        return repr(value).removesuffix(".0")
    if isinstance(value, list) and not any(isinstance(item, dict | list) for item in value):
        return ", ".join(map(cell, value))
    if isinstance(value, dict | list):
        return _json(value)
    return value.isoformat() if isinstance(value, date | time) else str(value)


def moment(value: datetime | None) -> str:
    """A time as people write it: `2026-03-13 12:45Z`."""
    return re.sub(r"(?<=T\d\d:\d\d):00(?!\.)|\.\d+", "", cell(value)).replace("T", " ")


def _shown(value: Any) -> str:
    return terminal.printable(moment(value) if isinstance(value, datetime) else cell(value))


def print_csv(rows: Sequence[Row], columns: Sequence[str] = ()) -> None:
    columns = list(dict.fromkeys(column for row in rows for column in row)) or columns
    writer = csv.writer(sys.stdout, lineterminator="\n")
    if columns:
        writer.writerow(map(_inert, columns))
    writer.writerows([_inert(row.get(column)) for column in columns] for row in rows)


def _inert(value: Any) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe. Numbers stay numbers."""
    text = cell(value)
    risky = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r", "\n"))
    if risky and not _PLAIN_NUMBER.fullmatch(text):
        text = f"'{text}"
    return terminal.printable(text, lines=True) if sys.stdout.isatty() else text


def print_table(rows: Sequence[Row]) -> None:
    """Columns with nothing in them are left out. Rows too wide to wrap become records."""
    columns = [
        c
        for c in dict.fromkeys(c for row in rows for c in row)
        if any(row.get(c) not in (None, "", []) for row in rows)
    ]
    columns = columns or list(rows[0])
    header = [terminal.printable(column) for column in columns]
    cells = [[_shown(row.get(column)) for column in columns] for row in rows]
    numeric = [all(type(row.get(c)) in (int, float, type(None)) for row in rows) for c in columns]
    widths = _fitted([header, *cells], terminal.width())
    if widths is None:
        for line in cells:
            print_pairs([(name, text) for name, text in zip(header, line, strict=True) if text])
            print()
        return
    print(
        typer.style(_line(header, widths, numeric), bold=True)
        if sys.stdout.isatty()
        else _line(header, widths, numeric)
    )
    for line in cells:
        print(_line(line, widths, numeric))


def _fitted(lines: list[list[str]], room: int | None) -> list[int] | None:
    """Column widths within the room, taken from columns of words first; None if that fails."""
    columns = list(zip(*lines, strict=True))
    widths = [max(map(cell_len, column)) for column in columns]
    excess = sum(widths) + len(_GAP) * (len(widths) - 1) - room if room else 0
    if excess <= 0:
        return widths
    longest_words = [
        max((len(word) for text in set(column) for word in _WORD.findall(text)), default=1)
        for column in columns
    ]
    floors = [
        min(width, max(min(word, 25), _NARROWEST_COLUMN))
        for width, word in zip(widths, longest_words, strict=True)
    ]
    for _ in range(excess):
        widest = max(range(len(widths)), key=lambda index: widths[index] - floors[index])
        if widths[widest] == floors[widest]:
            return None
        widths[widest] -= 1
    return widths


def _line(texts: list[str], widths: list[int], numeric: list[bool]) -> str:
    wrapped = [
        [text] if cell_len(text) <= width else wrap(text, width)
        for text, width in zip(texts, widths, strict=True)
    ]
    lines = []
    for parts in zip_longest(*wrapped, fillvalue=""):
        padded = []
        for part, width, right in zip(parts, widths, numeric, strict=True):
            padding = " " * (width - cell_len(part))
            padded.append(padding + part if right else part + padding)
        lines.append(_GAP.join(padded).rstrip())
    return "\n".join(lines)


def print_pairs(pairs: Sequence[tuple[str, str]], indent: str = "") -> None:
    """Names on the left, and their texts on the right."""
    names = min(max((len(name) for name, _ in pairs), default=0), 28)
    room = max((terminal.width() or 10_000) - names - len(indent + _GAP), 20)
    for name, text in pairs:
        name, lines = (
            terminal.printable(name),
            wrap(terminal.printable(text), room, break_on_hyphens=False) or [""],
        )
        if len(name) > names:
            lines.insert(0, "")
        print(f"{indent}{name:<{names}}{_GAP}{lines[0]}".rstrip())
        for line in lines[1:]:
            print(f"{indent}{'':<{names}}{_GAP}{line}")
