"""A grid from rows of cells: those of a sheet, and blocks of delimited text."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from kg.errors import InputError
from kg.readers import limits
from kg.readers.records import Place
from kg.readers.source import check_size
from kg.readers.tables.delimited import PADDING, rows_in
from kg.readers.tables.grids.grid import CHUNK_ROWS, Bools, Cells, Chunk, Grid, Ints, matches
from kg.readers.tables.header import Header, time_column
from kg.readers.tables.notation import is_total
from kg.readers.tables.sheet import Broken, Row, Sheet, Typed, as_text
from kg.readers.tables.spelling import is_dated, kind_of
from kg.readers.text import Input

Warnings = list[tuple[Place, str]]

_SUMMARY = re.compile(r"(?i)(average|avg|mean|min|max|minimum|maximum|sum|total)\b\D*")


def blocks(file: Input) -> Iterator[tuple[int, str]]:
    """The text in pieces of whole rows, each after the number of its first line."""
    line, rest, done = 1, "", 0
    for chunk in file.chunks():
        done += len(chunk)
        file.progress(min(done / file.source.size, 1) / 4)
        text = rest + chunk
        held = "\r" if text.endswith("\r") else ""  # its \n may follow
        if "\r" in text:
            text = text.removesuffix(held).replace("\r\n", "\n").replace("\r", "\n")
        cut = text.rfind("\n") + 1
        if '"' in text and text.count('"', 0, cut) % 2 and len(text) < 4 * limits.MB:
            cut = 0  # within quotes
        check_size(len(text) - cut, 10 * limits.MB, "one line")
        if cut:
            yield line, (piece := text[:cut])
            line += _lines_in(piece.encode())
        rest = text[cut:] + held
    if rest:
        yield line, rest.replace("\r", "\n")


class Builder:
    """Collects the rows below a header. `tag` is the first cell of those that count."""

    def __init__(
        self, sheet: Sheet, header: Header, warnings: Warnings, tag: str | None = None
    ) -> None:
        self.sheet, self.header, self.warnings, self.tag = sheet, header, warnings, tag
        self.width = len(header.headings)
        self.columns = [Cells() for _ in header.headings]
        self.typed: list[list[Bools]] = [[] for _ in header.headings]
        self.lines: list[Ints | range] = []
        self.short: list[int] = []
        self.footer: Row | None = None
        """A row of several texts, which may only stand below the values."""
        self.titles = [row.cells for row in header.above]
        with_digits = (at for at, cell in enumerate(header.first.cells) if re.search(r"\d", cell))
        found = time_column(header.first)
        self.anchor = min(next(with_digits, 0) if found is None else found, self.width - 1)

    def add_text(self, line: int, text: str) -> None:
        """Arrow cuts a block in bulk. One that has anything unusual is read row by row."""
        assert self.sheet.delimiter
        if line < self.header.first.line:
            above = self.header.first.line - line
            line, text = line + above, "".join(text.split("\n", above)[above:])
        count = _lines_in(data := text.encode())
        chunks = self._in_bulk(text, data, count) if text.endswith("\n") else None
        if chunks is None:
            self.add_rows(rows_in(io.StringIO(text), self.sheet.delimiter, first=line))
            if text and not text.endswith("\n") and self.short == [line + count]:
                raise InputError("the last row is cut off", line + count)
        else:
            self._add(chunks, range(line, line + count))

    def _in_bulk(self, text: str, data: bytes, count: int) -> list[Chunk] | None:
        """`data` is the text in UTF-8, and `count` the number of its lines."""
        delimiter, is_quoted = str(self.sheet.delimiter), '"' in text
        if is_quoted and any(odd in text for odd in (f'{delimiter} "', '" ', '="')):
            return None
        first = next(rows_in([text[: text.index("\n")]], delimiter, strict=False), Row(0, []))
        names = list(map(str, range(max(len(first.cells), self.anchor + 1))))
        try:
            table = csv.read_csv(
                pa.BufferReader(data),
                csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
                csv.ParseOptions(
                    delimiter=delimiter, ignore_empty_lines=False, newlines_in_values=is_quoted
                ),
                csv.ConvertOptions(
                    check_utf8=False, column_types=dict.fromkeys(names, pa.string())
                ),
            )
        except pa.ArrowInvalid:
            return None
        chunks = [column.chunks[0] for column in table.combine_chunks().columns]
        if any(pad in text for pad in PADDING if pad not in (delimiter, "\n")):
            chunks = [pc.utf8_trim(chunk, PADDING) for chunk in chunks]
        unnamed = (c for at, c in enumerate(chunks) if not any(self.header.headings[at : at + 1]))
        usual = (
            len(table) == count
            and (not is_quoted or text.count('"') % 2 == 0)
            and _have_digits(chunks[self.anchor])
            and ("#" not in text or not pc.any(pc.starts_with(chunks[0], "#")).as_py())
            and not any(pc.max(pc.binary_length(chunk)).as_py() for chunk in unnamed)
            and (not self.tag or pc.all(pc.equal(chunks[0], self.tag)).as_py())
        )
        if not usual:
            return None
        return [
            *chunks[: self.width],
            *(pa.repeat("", count) for _ in range(len(chunks), self.width)),
        ]

    def add_rows(self, rows: Iterable[Row]) -> None:
        wanted = (row for row in rows if row.line >= self.header.first.line and self._counts(row))
        while batch := list(islice(wanted, CHUNK_ROWS // self.width + 1)):
            padded = (row.cells + [""] * (self.width - len(row.cells)) for row in batch)
            columns = list(islice(zip(*padded, strict=False), self.width))
            if self.sheet.name is not None:
                for typed, cells in zip(self.typed, columns, strict=True):
                    typed.append(np.array([isinstance(cell, Typed) for cell in cells]))
                columns = [tuple(map(_shown, cells)) for cells in columns]
            chunks = [pa.array(cells, pa.string()) for cells in columns]
            self._add(chunks, np.array([row.line for row in batch], np.int32))

    def _counts(self, row: Row) -> bool:
        """Whether a row holds values. One with a value that has no heading is refused."""
        cells = row.cells
        if self.tag and cells[0] != self.tag:
            return False
        anchor = "".join(cells[self.anchor : self.anchor + 1])
        if not anchor[:1].isdigit() or cells[0].startswith("#"):
            first, *others = filter(None, cells)
            if cells in self.titles or (first.startswith(("# ", "```", "*")) and not others):
                return False
            is_note = not first[0].isdigit() and all(kind_of(c) == "text" for c in [first, *others])
            if not is_dated(anchor) and (is_note or is_total(row) or _SUMMARY.fullmatch(first)):
                cause = "the row looks like a total or a note, so it was not read"
                self.warnings.append((self.sheet.place(row.line), cause))
                if is_note and others and not self.footer:
                    self.footer = row
                return False
        for column, cell in enumerate(cells):
            if cell and not any(self.header.headings[column : column + 1]):
                raise self.sheet.stray(row, column)
        if len(cells) < min(self.width, len(self.header.first.cells) or self.width):
            self.short = [*self.short[:1], row.line]
        return True

    def _add(self, chunks: list[Chunk], lines: Ints | range) -> None:
        if self.footer and lines[-1] > self.footer.line:
            cause = (
                "the row has neither a time nor a number; if it is a header, split the file here"
            )
            raise InputError(cause, self.sheet.place(self.footer.line))
        self.lines.append(lines)
        for cells, chunk in zip(self.columns, chunks, strict=True):
            cells.add(chunk)

    def grid(self, name: str = "", skip: int = 0) -> Grid:
        for cells, typed in zip(self.columns, self.typed, strict=True):
            cells.typed = np.concatenate(typed) if typed else None
        if self.short and self.sheet.delimiter:
            cause = "the row is shorter than the header; its last cells count as empty"
            self.warnings.append((self.short[0], cause))
        return Grid(
            self.header.headings[skip:],
            self.columns[skip:],
            np.concatenate([np.empty(0, np.int32), *map(_as_array, self.lines)]),
            name=self.sheet.name or name,
            is_sheet=self.sheet.name is not None,
            point_is_usual=self.sheet.delimiter == ",",
            above=self.header.above,
            comments=self.header.comments,
        )


def _as_array(lines: Ints | range) -> Ints:
    return np.arange(lines.start, lines.stop, dtype=np.int32) if isinstance(lines, range) else lines


def _lines_in(data: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


def _have_digits(chunk: Chunk) -> bool:
    """Whether each text has a digit. Mostly its first byte is one, which is quick to see."""
    _, offsets, data = chunk.buffers()
    edges = np.frombuffer(offsets, np.int32, len(chunk) + 1, 4 * chunk.offset)
    if (edges[:-1] == edges[1:]).any():
        return False
    first = np.frombuffer(data, np.uint8).take(edges[:-1])
    return bool(
        (first.min() >= ord("0") and first.max() <= ord("9")) or matches(chunk, r"\d").all()
    )


def _shown(cell: str) -> str:
    """A workbook's cell as text: an id with its leading zeros, and an error as its code."""
    if isinstance(cell, Broken):
        return "#N/A" if "#N/A" in cell else f"#{cell}"
    if isinstance(cell, Typed) and cell in ("1 day, 0:00:00", "1900-01-01T00:00:00"):
        return "24:00"
    return as_text(cell)
