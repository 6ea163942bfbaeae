"""A layout: which columns of a table are the time, the keys, the values and their versions."""

from dataclasses import dataclass, field
from datetime import date, tzinfo
from typing import Any, NamedTuple

Columns = tuple[str, ...]
"""One column, or the several that make up a time."""


@dataclass(frozen=True)
class Time:
    start: Columns = ()
    end: Columns = ()
    interval: Columns = ()
    day: Columns = ()
    period: str | None = None
    subperiod: str | None = None
    first: int = 1
    steps: tuple[str, ...] = ()
    """The first of these that all times fit."""
    then: dict[date, str] = field(default_factory=dict)
    step_column: str | None = None
    zone: tzinfo | None = None
    zone_column: str | None = None
    repeated: str | None = None
    """`first` or `second`, for an hour that should stand twice and stands once."""
    repeated_column: str | None = None
    dates: str | None = None

    @property
    def numbers(self) -> Columns:
        return tuple(filter(None, (self.period, self.subperiod)))

    @property
    def columns(self) -> list[str]:
        times = (*self.start, *self.end, *self.interval, *self.day, *self.numbers)
        return [*times, *filter(None, (self.step_column, self.zone_column, self.repeated_column))]


class Key(NamedTuple):
    column: str
    names: dict[str, str]
    """Words for its cells."""


class Value(NamedTuple):
    column: str
    unit: str | None
    name: str | None
    product: str | None
    platform: dict[str, str]
    """What the Transparency Platform's XML states of the same series."""


class Field(NamedTuple):
    """A column that a table lacks, with one text for all rows."""

    cell: tuple[int, int] | None
    """The line and column of a cell above the header."""
    file: bool
    pattern: str
    default: str | None


class Tags(NamedTuple):
    """How the first cell of each row tells the tables of one file apart."""

    header: str
    row: str
    name: int
    """The number of cells after the tag that name the table."""
    skip: int
    """The number of cells before the first column."""
    end: str | None


class Market(NamedTuple):
    name: str
    type: str | None
    zone: tzinfo | None
    period: str
    product: str
    run: str


@dataclass(frozen=True)
class Layout:
    stated: dict[str, Any]
    """As it was written."""
    name: str
    time: Time
    values: list[Value]
    keys: list[Key] = field(default_factory=list)
    ignore: Columns = ()
    version: str | None = None
    order: tuple[str, ...] = ()
    published: Columns = ()
    published_zone: tzinfo | None = None
    timeline: str | None = None
    market: Market | None = None
    about: str = ""
    match_file: str | None = None
    match_text: str | None = None
    match_columns: Columns = ()
    table: str | None = None
    tags: Tags | None = None
    headings: Columns = ()
    across: bool = False
    partial: bool = False
    fields: dict[str, Field] = field(default_factory=dict)
    where: dict[str, tuple[str, ...]] = field(default_factory=dict)
    missing: tuple[str, ...] = ()
    decimal: str | None = None
    is_guess: bool = False

    @property
    def columns(self) -> list[str]:
        """Those that it names, other than the values."""
        version = [self.version] if self.version else []
        keys = [key.column for key in self.keys if key.column != "*"]
        others = (*self.published, *self.where, *self.match_columns)
        return [*self.time.columns, *keys, *version, *others]
