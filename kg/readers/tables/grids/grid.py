"""A table in memory: columns of text in Arrow arrays, with no Python object for a cell."""

import os
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from typing import IO, Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from kg.errors import InputError
from kg.readers.records import Place
from kg.readers.tables.sheet import Row, place_in

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Chunk = Any
"""An Arrow array of texts, without nulls."""

CHUNK_ROWS = 1 << 16
_ROWS_IN_MEMORY = 200_000
_SCHEMA = pa.schema([("cells", pa.string())])


class Coded(NamedTuple):
    """A column as its distinct texts, and for each row the index of its own."""

    codes: Ints
    texts: list[str]

    @classmethod
    def repeating(cls, text: str, count: int) -> "Coded":
        return cls(np.broadcast_to(np.int32(0), count), [text])

    def renamed(self, name: Callable[[str], str]) -> "Coded":
        """With other texts, of which those that are now equal share a code."""
        index: dict[str, int] = {}
        codes = [index.setdefault(name(text), len(index)) for text in self.texts]
        same = len(index) == len(self.texts)
        return Coded(self.codes if same else np.array(codes, np.int32)[self.codes], list(index))

    def first_row(self, code: int) -> int:
        return int(np.argmax(self.codes == code))


def combined(columns: Sequence[Coded], count: int) -> tuple[Ints, list[tuple[str, ...]]]:
    """The distinct combinations of several columns' texts, and each row's index among them."""
    codes: Ints = np.broadcast_to(np.int32(0), count)
    found: list[tuple[str, ...]] = [()]
    for column in columns:
        size = len(column.texts)
        if len(found) == 1:
            codes, pairs = column.codes, list(range(size))
        elif size == 1:
            pairs = list(range(len(found)))
        else:
            encoded = pa.array(codes.astype(np.int64) * size + column.codes).dictionary_encode()
            codes, pairs = encoded.indices.to_numpy(), encoded.dictionary.to_pylist()
        found = [(*found[pair // size], column.texts[pair % size]) for pair in pairs]
    return codes, found


def grouped(codes: Ints) -> list[Ints]:
    """The rows that have each code, in their order. A code that no row has gets none."""
    if not codes.any():
        return [np.arange(len(codes), dtype=np.int32)]
    size = int(codes.max()) + 1
    counts = [np.bincount(codes[rows], minlength=size) for rows in in_blocks(len(codes))]
    ends = np.sum(counts, axis=0).cumsum()
    order, free = np.empty(len(codes), np.int32), np.append(0, ends[:-1])
    for rows, count in zip(in_blocks(len(codes)), counts, strict=True):
        shift = (free - count.cumsum() + count).repeat(count)
        order[shift + np.arange(len(shift))] = rows.start + np.argsort(codes[rows], kind="stable")
        free += count
    return np.split(order, ends[:-1])


def in_blocks(count: int) -> Iterator[slice]:
    """Work on so many rows at a time needs little memory."""
    return (slice(first, first + 4 * CHUNK_ROWS) for first in range(0, count, 4 * CHUNK_ROWS))


class Coder:
    """Makes a Coded column of chunks."""

    def __init__(self) -> None:
        self.index: dict[str, int] = {}
        self.parts: list[Ints] = []

    def add(self, chunk: Chunk, rows: Ints | None = None) -> None:
        """`rows` picks from the chunk, if that holds each text only once."""
        encoded = chunk.dictionary_encode()
        texts = encoded.dictionary.to_pylist()
        known = [self.index.setdefault(text, len(self.index)) for text in texts]
        small = np.int16 if len(self.index) < 1 << 15 else np.int32
        codes = np.array(known, small)[encoded.indices.to_numpy()]
        self.parts.append(codes if rows is None else codes[rows])

    def coded(self) -> Coded:
        return Coded(np.concatenate([np.empty(0, np.int16), *self.parts]), list(self.index))


class _OnDisk(NamedTuple):
    start: int
    size: int


class Cells:
    """One column. Most of a long one waits in a temporary file."""

    def __init__(self, chunks: Iterable[Chunk] = (), typed: Bools | None = None) -> None:
        self.typed = typed
        """The cells that were numbers in the file, whose point is a decimal point."""
        self.count = 0
        self._chunks: list[Chunk | _OnDisk] = []
        self._file: IO[bytes] | None = None
        for chunk in chunks:
            self.add(chunk)

    @classmethod
    def repeating(cls, text: str, count: int) -> "Cells":
        chunk = pa.repeat(pa.scalar(text), min(count, CHUNK_ROWS))
        return cls(chunk[: count - done] for done in range(0, count, CHUNK_ROWS))

    def add(self, chunk: Chunk) -> None:
        self.count += len(chunk)
        if self.count > _ROWS_IN_MEMORY:
            if self._file is None:
                self._file = tempfile.TemporaryFile()  # noqa: SIM115 - closed with the column
                weakref.finalize(self, self._file.close)
            data = pa.record_batch([chunk], schema=_SCHEMA).serialize()
            self._chunks.append(_OnDisk(self._file.seek(0, os.SEEK_END), len(data)))
            self._file.write(data)
        elif len(chunk):
            self._chunks.append(chunk)

    def chunks(self) -> Iterator[tuple[slice, Chunk]]:
        """Each piece of the column, after its rows."""
        done = 0
        for chunk in self._chunks:
            if isinstance(chunk, _OnDisk) and self._file:
                self._file.seek(chunk.start)
                chunk = pa.ipc.read_record_batch(self._file.read(chunk.size), _SCHEMA)[0]
            yield slice(done, done + len(chunk)), chunk
            done += len(chunk)

    def __getitem__(self, row: int) -> str:
        return next(str(c[row - r.start].as_py()) for r, c in self.chunks() if row < r.stop)

    def coded(self) -> Coded:
        coder = Coder()
        for _, chunk in self.chunks():
            coder.add(chunk)
        return coder.coded()

    def distinct(self, most: int) -> list[str]:
        """Its distinct texts, up to a number."""
        found: dict[str, None] = {}
        for _, chunk in self.chunks():
            found |= dict.fromkeys(pc.unique(chunk)[:most].to_pylist())
            if len(found) >= most:
                break
        return list(found)[:most]

    def equal(self, *texts: str) -> Bools:
        found = (pc.is_in(chunk, pa.array(texts)) for _, chunk in self.chunks())
        return np.concatenate([some.to_numpy(zero_copy_only=False) for some in found])

    def sample(self, is_empty: Callable[[str], bool], size: int = 60) -> list[str]:
        """Distinct texts from the first piece of the column that has any."""
        for _, chunk in self.chunks():
            spread = chunk.take(np.arange(0, len(chunk), len(chunk) // size + 1))
            for some in (pa.concat_arrays([chunk[:size], spread]), chunk):
                texts = pc.unique(some)[: 2 * size].to_pylist()
                if texts := [text for text in texts if not is_empty(text)]:
                    return texts
        return []

    def only(self, keep: Bools) -> "Cells":
        chunks = (chunk.filter(pa.array(keep[rows])) for rows, chunk in self.chunks())
        return Cells(chunks, None if self.typed is None else self.typed[keep])


@dataclass
class Grid:
    headings: list[str]
    columns: list[Cells]
    lines: Ints
    """Of each row. In a workbook or a Parquet file, its number."""
    name: str = ""
    """That of a sheet, of a table among several, or the path of a list in JSON."""
    is_sheet: bool = False
    point_is_usual: bool = False
    above: list[Row] = field(default_factory=list)
    comments: Sequence[Row] = ()
    own_lines: dict[int, Ints] = field(default_factory=dict)
    """By column, where the cells of a row are on several lines."""
    origins: Coded | None = None
    """The letters of each row's value, where hours were columns."""
    outer: set[int] = field(default_factory=set)
    """The columns that tell of the whole file, not of a row."""
    zone: tzinfo | None = None
    """The one in which the file shows its instants."""

    def __len__(self) -> int:
        return len(self.lines)

    def lines_of(self, column: int) -> Ints:
        return self.own_lines.get(column, self.lines)

    @property
    def header_place(self) -> Place:
        if self.above or self.is_sheet:
            return self.place_of_line(self.above[-1].line if self.above else 1, 0)
        return None

    @property
    def preamble(self) -> list[Row]:
        """All that stands above the values, in order."""
        return sorted([*self.comments, *self.above])

    def place_of_line(self, line: int, column: int) -> Place:
        return place_in(self.name if self.is_sheet else None, line, column)

    def place(self, row: int, column: int) -> Place:
        line = int(self.lines_of(column)[row])
        if self.is_sheet and (origin := self._origin(row, column)):
            return f"{self.name}!{origin}{line}"
        return self.place_of_line(line, column)

    def _origin(self, row: int, column: int) -> str | None:
        """The letters of the column that a cell came from, where hours were columns."""
        if self.origins and column in self.own_lines:
            return self.origins.texts[int(self.origins.codes[row])]
        return None

    def fault(
        self, row: int, column: int, cause: object, kind: type[InputError] = InputError
    ) -> InputError:
        origin = self._origin(row, column)
        heading = f"column {origin}" if origin else self.headings[column]
        return kind(f"{heading}: {cause}", self.place(row, column))

    def only(self, keep: Bools) -> "Grid":
        return replace(
            self,
            columns=[cells.only(keep) for cells in self.columns],
            lines=self.lines[keep],
            own_lines={column: lines[keep] for column, lines in self.own_lines.items()},
            origins=self.origins and self.origins._replace(codes=self.origins.codes[keep]),
        )

    def with_column(self, heading: str, cells: Cells) -> "Grid":
        return replace(self, headings=[*self.headings, heading], columns=[*self.columns, cells])


def matches(chunk: Chunk, pattern: str) -> Bools:
    found: Bools = pc.match_substring_regex(chunk, pattern).to_numpy(zero_copy_only=False)
    return found
