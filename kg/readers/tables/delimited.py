"""CSV and its relatives."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice

from kg.errors import InputError
from kg.readers import limits
from kg.readers.tables.sheet import TITLE_ROWS, IsHeading, Row, Sheet, best_header
from kg.readers.text import Input

_DELIMITERS = ",;\t|"
_HINT = re.compile(r'"?sep=([^\w\s"]|\t)"?[,;\s]*', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
PADDING = " \t\r\n\xa0\u202f\u200b\ufeff\x1a"


def sheet_of(file: Input, is_heading: IsHeading) -> Sheet:
    """The file's rows, cut at the delimiter that shows the most known headings."""
    return best_sheet(file, lambda rows: best_header(rows, is_heading)[0])


def best_sheet(file: Input, score: Callable[[list[Row]], int]) -> Sheet:
    """The delimiter is the one that a `sep=` line names, else the one whose top rows score best."""
    # The default is too small for a year of values in one cell.
    csv.field_size_limit(max(csv.field_size_limit(), 10 * limits.MB))
    top = list(islice(file.lines(), 4 * TITLE_ROWS))

    def scored(delimiter: str) -> int:
        rows: list[Row] = []
        if delimiter == usual or any(delimiter in line for line in top):
            with suppress(InputError):
                rows.extend(rows_in(top, delimiter, strict=False))
        return score(rows)

    hint = _HINT.fullmatch(top[0]) if top else None
    usual = "\t" if file.source.name.lower().endswith(".tsv") else ","
    delimiter = hint[1] if hint else max(dict.fromkeys(usual + _DELIMITERS), key=scored)
    return Sheet(lambda: rows_in(file.lines(), delimiter), delimiter=delimiter)


def rows_in(
    lines: Iterable[str], delimiter: str, strict: bool = True, first: int = 1
) -> Iterator[Row]:
    """The rows that are not empty. `first` is the number of the first line."""
    # A strict reader takes a space after a closing quote for a fault.
    quoted = re.compile(rf'("(?:[^"]|"")*+")(?: +(?=[{re.escape(delimiter)}\r\n]|$))?')
    trimmed = (quoted.sub(r"\1", text) if '" ' in text else text for text in lines)
    reader = csv.reader(trimmed, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = first
    try:
        for cells in reader:
            cells = [cell.strip(PADDING) for cell in cells]
            whole = "".join(cells)
            if "\r" in whole or '="' in whole:
                cells = [_plain(cell) for cell in cells]
            if whole:
                yield Row(line, cells)
            line = reader.line_num + first
    except csv.Error as error:
        cause = f'the quotes in this row do not pair up ({error}); write " inside quotes as ""'
        raise InputError(cause, line) from None


def _plain(cell: str) -> str:
    """With LF for line breaks, and without the `="007"` that keeps Excel from making a number."""
    kept = _KEPT_AS_TEXT.fullmatch(cell)
    return kept[1] if kept else re.sub(r"\r\n?", "\n", cell)
