"""Rows as a table, JSON or CSV."""

import csv
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from kg.cli import terminal
from kg.cli.app import Format
from kg.cli.cells import cell, to_json
from kg.cli.tables import print_table

Row = Mapping[str, Any]
View = Callable[[Any], Row]
"""Turns a row into the columns that a table shows."""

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
            sys.stdout.write(("[\n  " if index == 0 else ",\n  ") + to_json(row))
        print("\n]")
    else:
        print(to_json(value, indent=2))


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
