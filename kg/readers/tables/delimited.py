"""CSV and its relatives."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from kg.errors import InputError
from kg.readers import limits
from kg.readers.tables.sheet import TITLE_ROWS, IsHeading, Row, Sheet, best_header
from kg.readers.text import Input

_DELIMITERS = ",;\t|"
_HINT = re.compile(r'"?sep=([^\w\s"]|\t)"?[,;\s]*', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_PADDING = " \t\r\n\xa0\u202f\u200b\ufeff\x1a"


def sheet_of(file: Input, is_heading: IsHeading) -> Sheet:
    """The delimiter is the one that a `sep=` line names, else the one that shows a header."""
    # The default is too small for a year of values in one cell.
    csv.field_size_limit(max(csv.field_size_limit(), 10 * limits.MB))
    top = list(islice(file.lines(), 4 * TITLE_ROWS))

    def known_headings(delimiter: str) -> int:
        rows: list[Row] = []
        with suppress(InputError):
            rows.extend(_rows(top, delimiter, strict=False))
        return best_header(rows, is_heading)[0]

    hint = _HINT.fullmatch(top[0]) if top else None
    usual = "\t" if file.source.name.lower().endswith(".tsv") else ","
    delimiter = hint[1] if hint else max(usual + _DELIMITERS, key=known_headings)
    return Sheet(lambda: _rows(file.lines(), delimiter), delimiter=delimiter)


def _rows(lines: Iterable[str], delimiter: str, strict: bool = True) -> Iterator[Row]:
    # A strict reader takes a space after a closing quote for a fault.
    quoted = re.compile(rf'("(?:[^"]|"")*+")(?: +(?=[{re.escape(delimiter)}\r\n]|$))?')
    trimmed = (quoted.sub(r"\1", text) if '" ' in text else text for text in lines)
    reader = csv.reader(trimmed, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            cells = [cell.strip(_PADDING) for cell in cells]
            whole = "".join(cells)
            if "\r" in whole or '="' in whole:
                cells = [_plain(cell) for cell in cells]
            if whole:
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        cause = f'the quotes in this row do not pair up ({error}); write " inside quotes as ""'
        raise InputError(cause, line) from None


def _plain(cell: str) -> str:
    """With LF for line breaks, and without the `="007"` that keeps Excel from making a number."""
    kept = _KEPT_AS_TEXT.fullmatch(cell)
    return kept[1] if kept else re.sub(r"\r\n?", "\n", cell)
