"""Columns of times as they are written, before a zone places them.

Arrow reads ISO 8601. Any other time is cut into its day and its clock, and each distinct one
of those is read as a single cell would be.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from typing import NamedTuple, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kg.errors import InputError
from kg.readers.options import Options, Unclear
from kg.readers.tables import spelling
from kg.readers.tables.grids.grid import (
    Bools,
    Cells,
    Chunk,
    Coded,
    Coder,
    Grid,
    Ints,
    combined,
    in_blocks,
)
from kg.readers.tables.notation import Notation
from kg.readers.tables.values.zones import DAY, EARLIEST, LATEST, NONE, SECOND, micros

T = TypeVar("T")

NO_OFFSET = np.iinfo(np.int32).min


class TimeColumns(NamedTuple):
    columns: Sequence[int]
    """A time; a day and a clock; or a year, a month, a day, and any hour and minute."""
    half: int | None = None
    """0 for the start and 1 for the end, if the last column holds intervals."""


@dataclass
class Moments:
    column: int
    local: Ints
    """As the clock shows it, or NONE for an empty cell."""
    offset: Ints
    """In seconds, or NO_OFFSET."""
    zone: tzinfo | None = None
    """The one that the cells name."""
    second_pass: Ints | None = None
    """1 or 0 where a cell says which pass of a repeated hour it means, else -1."""
    days_only: bool = False
    apart: bool = False
    """Whether the clock was written apart from its day, and so may belong to the next."""
    has_24: bool = False

    @property
    def is_local(self) -> Bools:
        """The rows that have a time, and no offset."""
        is_local: Bools = (self.offset == NO_OFFSET) & (self.local != NONE)
        return is_local

    def by_offset(self, rows: Ints | slice = slice(None)) -> Ints:
        """The instants of rows that have an offset. This may be `local` itself."""
        local, offset = self.local[rows], self.offset[rows]
        if not offset.any():
            return local
        return np.where(local == NONE, NONE, local - offset.astype(np.int64) * SECOND)


def read_moments(grid: Grid, wanted: Sequence[TimeColumns], options: Options) -> list[Moments]:
    """The times of a table, whose days show each other whether the day or the month is first."""
    parts = [_parts(grid, one) for one in wanted]

    def samples() -> Iterator[tuple[str, str]]:
        for number, part in enumerate(parts):
            if not isinstance(part, Moments):
                yield from ((str(number), day) for day in part[0].texts)

    notation = Notation(options, list, samples, point_is_usual=False)
    read: list[Moments] = []
    for number, (one, part) in enumerate(zip(wanted, parts, strict=True)):
        if not isinstance(part, Moments):
            # An end that is only a time of day is on the day of its start.
            is_dayless = bool(read) and part[0].texts == [""] and part[1].texts != [""]
            part = _moments(
                grid, one, *part, notation, str(number), read[0] if is_dayless else None
            )
        wrong = (part.local != NONE) & ((part.local < EARLIEST) | (part.local > LATEST))
        if wrong.any():
            row = int(wrong.argmax())
            cause = f"{grid.columns[one.columns[0]][row]!r} is not between the years 1900 and 2200"
            raise grid.fault(row, one.columns[0], cause)
        read.append(part)
    return read


def _parts(grid: Grid, one: TimeColumns) -> Moments | tuple[Coded, Coded]:
    *before, cells = (grid.columns[column] for column in one.columns)
    sample = cells.sample(spelling.is_empty)[:1] or [""]
    if one.half is not None:
        cells = _half(cells, sample[0], one.half)
        sample = [cells[0]]
    if not before:
        is_number = spelling.EPOCH.fullmatch(sample[0]) and not spelling.is_dated(sample[0])
        if read := (_counted if is_number else _iso)(cells, one.columns[0], sample[0]):
            return read
        pattern = spelling.day_and_clock(sample[0])
        days, clocks = Coder(), Coder()
        for _, chunk in cells.chunks():
            encoded = chunk.dictionary_encode()
            for coder, part in zip((days, clocks), _cut(encoded.dictionary, pattern), strict=True):
                coder.add(part, encoded.indices.to_numpy())
        return days.coded(), clocks.coded()
    coded = [column.coded() for column in (*before, cells)]
    if len(coded) == 2:
        return coded[0], coded[1]
    return _joined(coded[:3], "-"), _joined(coded[3:], ":", len(grid))


def _joined(parts: list[Coded], between: str, count: int = 0) -> Coded:
    codes, found = combined(parts, len(parts[0].codes) if parts else count)
    padded = ((text.removesuffix(".0").zfill(2) for text in texts if text) for texts in found)
    return Coded(codes, [between.join(texts) for texts in padded])


def _half(cells: Cells, sample: str, half: int) -> Cells:
    pattern = next((p for p in spelling.INTERVALS if re.match(p, sample)), spelling.INTERVALS[0])
    return Cells(_cut(chunk, pattern)[half] for _, chunk in cells.chunks())


def _cut(chunk: Chunk, pattern: str) -> tuple[Chunk, Chunk]:
    """Two parts of each text. A text that does not fit the pattern is its own first part."""
    text = chunk[0].as_py()
    match = re.match(pattern, text)
    lengths = pc.min_max(pc.binary_length(chunk)).as_py()
    if match and match[2] and lengths["min"] == lengths["max"] and text.isascii():
        one, two = match.end(1), match.start(2)
        between = pc.equal(pc.utf8_slice_codeunits(chunk, one, two), text[one:two])
        if one < two and pc.all(between).as_py():  # all are cut at the same place, which is quick
            return pc.utf8_slice_codeunits(chunk, 0, one), pc.utf8_slice_codeunits(
                chunk, two, len(text)
            )
    first, second = pc.extract_regex(chunk, pattern).flatten()
    return pc.coalesce(first, chunk), second.fill_null("")


def _iso(cells: Cells, column: int, sample: str) -> Moments | None:
    aware = bool(re.search(r":\d\d(\.\d+)?(Z|[+-]\d\d(:?\d\d)?)$", sample))
    kind = pa.timestamp("us", "UTC" if aware else None)
    local, longest = np.empty(cells.count, np.int64), 0
    try:
        for rows, chunk in cells.chunks():
            local[rows] = chunk.cast(kind).cast(pa.int64()).to_numpy()
            longest = max(longest, pc.max(pc.binary_length(chunk)).as_py())
    except pa.ArrowInvalid:
        return None
    offset = np.broadcast_to(np.int32(0 if aware else NO_OFFSET), cells.count)
    return Moments(column, local, offset, days_only=longest == len("2026-03-14"))


def _counted(cells: Cells, column: int, sample: str) -> Moments | None:
    """Seconds, milliseconds, microseconds or nanoseconds since 1970."""
    scale = 10.0 ** (16 - max(len(sample.partition(".")[0]), 10))
    with suppress(pa.ArrowInvalid):
        counts = np.concatenate(
            [chunk.cast(pa.float64()).to_numpy() for _, chunk in cells.chunks()]
        )
        if (np.abs(counts * scale) < 2 * LATEST).all():
            local = np.rint(counts * scale / 1000).astype(np.int64) * 1000
            return Moments(column, local, np.broadcast_to(np.int32(0), cells.count))
    return None


def per_row(numbers: Sequence[int], codes: Ints, kind: type = np.int64) -> Ints:
    """For each row, the number for its code. If all are equal, they take no memory."""
    known: Ints = np.array(numbers, kind)
    return np.broadcast_to(known[0], len(codes)) if len(set(numbers)) == 1 else known[codes]


def offsets_per_row(offsets: Sequence[timedelta | None], codes: Ints) -> Ints:
    """As `Moments.offset` has them."""
    seconds = [NO_OFFSET if offset is None else micros(offset) // SECOND for offset in offsets]
    return per_row(seconds, codes, np.int32)


def each(grid: Grid, column: int, coded: Coded, read: Callable[[str], T]) -> list[T]:
    """What `read` makes of each distinct text. Its ValueError names the first cell with it."""
    found = []
    for code, text in enumerate(coded.texts):
        try:
            found.append(read(text))
        except ValueError as error:
            kind = Unclear if "--" in str(error) else InputError
            raise grid.fault(coded.first_row(code), column, error, kind) from None
    return found


def _moments(
    grid: Grid,
    one: TimeColumns,
    days: Coded,
    clocks: Coded,
    notation: Notation,
    name: str,
    start: Moments | None,
) -> Moments:
    def day_of(text: str) -> int:
        if spelling.is_empty(text):
            return NONE
        month = re.fullmatch(r"\d{4}-\d\d", text) and spelling.day_readings(text)
        day = month["dmy"] if month else notation.moment(name, text)
        return micros(datetime.fromisoformat(day[:10]).replace(tzinfo=UTC))

    def clock_of(text: str) -> spelling.Clock | None:
        text = re.sub(r"^1899-12-3.T", "", text)  # the day of a spreadsheet's bare times
        clock = spelling.clock_in(text)
        if text and not clock:
            raise ValueError(f"{text!r} is not a time of day like 12:45")
        return clock

    if start:
        local = start.local // DAY * DAY
    else:
        local = np.array(each(grid, one.columns[0], days, day_of), np.int64)[days.codes]
    read = each(grid, one.columns[-1], clocks, clock_of)
    absent = local < NONE // 2
    if len(one.columns) in (2, 4, 5) and any(read):
        absent |= np.array([clock is None for clock in read])[clocks.codes]
    times = np.array([micros(clock.time) if clock else 0 for clock in read])
    for rows in in_blocks(len(local)):
        local[rows] += times[clocks.codes[rows]]
    local[absent] = NONE
    zones = [clock.zone if clock else None for clock in read]
    offsets = [zone.utcoffset(None) if zone else None for zone in zones]
    named = {zone: code for code, zone in enumerate(zones) if zone and offsets[code] is None}
    if len(named) > 1:
        row = clocks.first_row(list(named.values())[1])
        raise grid.fault(row, one.columns[-1], "the times name several zones")
    passes = [-1 if not clock or clock.second_pass is None else clock.second_pass for clock in read]
    if any(offsets):  # beside times in CEST, those in CET are in winter time
        passes = [1 if zone in named else said for zone, said in zip(zones, passes, strict=True)]
    return Moments(
        one.columns[-1],
        local,
        offsets_per_row(offsets, clocks.codes),
        zone=next(iter(named), None),
        second_pass=np.array(passes, np.int8)[clocks.codes] if max(passes) >= 0 else None,
        days_only=not any(read),
        apart=bool(start) or len(one.columns) > 1,
        has_24=any(clock and micros(clock.time) == DAY for clock in read),
    )
