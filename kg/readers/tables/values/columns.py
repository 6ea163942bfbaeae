"""What the columns of a table hold, by their cells and their headings."""

import re
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise

from kg.readers.tables import spelling
from kg.readers.tables.grids.grid import Grid
from kg.readers.tables.headings import as_unit, label_and_unit, says, words
from kg.readers.tables.sheet import column_name

_MANY = 5000
_DATES = ("date", "time", "timestamp", "datetime", "datum")
_FLAGS = ("status", "quality", "flag", "holiday")
_TRUTH = frozenset(["true", "false", "wahr", "falsch"])
_MIDNIGHT = re.compile(r".*[T ](0?0:00(:00(\.0+)?)?|12:00(:00)? AM)")
# In 13:00-14:00 the second time may be an offset. Many different ones show that it is not.
_OFFSET_OR_END = re.compile(r"(?:.*[T ])?\d\d?:\d\d-(\d\d?:\d\d)")
_OF_THE_CALENDAR = re.compile(
    "settlement|delivery|trading|opr|of|number|no|id|local|utc|ending|beginning"
)


class Column:
    def __init__(self, grid: Grid, at: int) -> None:
        self.at, self.heading, self.cells = at, grid.headings[at], grid.columns[at]
        self.is_outer = at in grid.outer
        self.is_unnamed = self.heading == column_name(at) or self.heading.startswith("__index")
        self._name = "".join(words(self.heading))
        self._last_word = "".join(words(self.heading)[-1:])

    def says(self, role: str) -> bool:
        return says(self.heading, role)

    @cached_property
    def sample(self) -> list[str]:
        return self.cells.sample(spelling.is_empty)

    @cached_property
    def distinct(self) -> list[str]:
        """Its texts, unless they are very many."""
        return self.cells.distinct(_MANY)

    @cached_property
    def kind(self) -> str:
        """What most of its cells look like, as `spelling.kind_of` says."""
        kinds = list(map(spelling.kind_of, self.sample))
        if not kinds:
            return "empty"
        is_time = self.is_unnamed or any(map(self.says, ("time", "start", "end", "published")))
        if is_time and not self.has_unit and all(map(spelling.EPOCH.fullmatch, self.sample)):
            return "time" if self.at == 0 or not self.is_unnamed else "number"
        if self._name in _DATES and all(map(spelling.SERIAL.fullmatch, self.sample)):
            return "day"  # which is refused, with its cause
        if not is_time and all(text.isdigit() for text in self.sample):
            return "number"  # though some may look like 20260314
        ends = {match[1] for match in map(_OFFSET_OR_END.fullmatch, self.sample) if match}
        if len(ends) > 2:
            return "hours" if "clock" in kinds or "hours" in kinds else "interval"
        if "time" in kinds:  # midnight may be written as a bare day
            kinds = ["time" if kind == "day" else kind for kind in kinds]
        if "text" in kinds and says(self._last_word, "id") and not self.has_unit:
            return "text"
        kind = max(dict.fromkeys(kinds), key=lambda kind: (kinds.count(kind), kind != "text"))
        is_value = self.has_unit or ("number" in kinds and self.says("value"))
        return "number" if kind == "text" and is_value and not self.holds_units else kind

    @cached_property
    def has_unit(self) -> bool:
        return bool(label_and_unit(self.heading)[1])

    @property
    def cell_unit(self) -> str:
        """The unit that each of its cells has beside its number."""
        units = {spelling.without_unit(text)[1] for text in self.sample[:10]}
        return units.pop() if len(units) == 1 else ""

    @cached_property
    def holds_units(self) -> bool:
        return self.says("unit") and any(map(as_unit, self.sample))

    @cached_property
    def is_whole(self) -> bool:
        return bool(self.sample) and all(re.fullmatch(r"\d+(\.0)?", text) for text in self.sample)

    @property
    def is_midnights(self) -> bool:
        """Whether it holds days, though they may be written with a time."""
        at_midnight = self.kind == "time" and all(map(_MIDNIGHT.fullmatch, self.sample))
        return self.kind == "day" or at_midnight

    @cached_property
    def counts_rows(self) -> bool:
        """Whether it numbers the rows, as the index of a data frame does."""
        if self.kind != "number" or not self.is_whole:
            return False
        if self.is_unnamed:
            return self.at == 0 or self.heading.startswith("__")
        is_named = re.fullmatch(r"(row|line|record)?(index|id|no|nr|number)?", self._name)
        first = next(self.cells.chunks())[1][:1000].to_pylist() if is_named else []
        rises = (a.isdigit() and b == str(int(a) + 1) for a, b in pairwise(first))
        return len(first) > 1 and bool(self._name or self.at == 0) and all(rises)

    @cached_property
    def is_remark(self) -> bool:
        """Whether it says something of a value that a correction may change."""
        if self.heading.startswith("#"):
            return True
        if self.kind == "number":
            return self.is_whole and (self.says("repeat") or self._last_word in _FLAGS)
        is_truth = bool(self.sample) and {text.lower() for text in self.sample} <= _TRUTH
        return is_truth or self.says("remark") or self.says("repeat")

    @property
    def may_be_id(self) -> bool:
        """Whether it holds whole numbers under a heading such as `meter`."""
        is_plain = self.kind == "number" and self.is_whole and not self.has_unit
        is_joined = self.heading.isupper() and self._name.endswith("id") and self._name != "grid"
        return is_plain and not self.says("value") and (says(self._last_word, "id") or is_joined)

    @cached_property
    def is_id(self) -> bool:
        if not self.may_be_id:
            return False
        repeats = len(self.distinct) <= min(max(self.cells.count // 2, 1), _MANY - 1)
        return repeats or self._last_word.endswith(("id", "ean", "gsrn", "mpan", "code"))

    @cached_property
    def is_calendar(self) -> bool:
        """Whether it repeats a part of the time, such as the month or the period."""
        own = [word for word in words(self.heading) if not _OF_THE_CALENDAR.fullmatch(word)]
        roles = ("calendar", "hour", "period")
        is_named = bool(own) and all(any(says(word, role) for role in roles) for word in own)
        is_small = self.is_whole and all(len(text) < 5 for text in self.sample)
        return is_named and (self.kind == "text" or is_small)


def columns_of(grid: Grid) -> list[Column]:
    return [Column(grid, at) for at, heading in enumerate(grid.headings) if heading]


def in_order(keys: Iterable[Column]) -> list[Column]:
    """By heading, so that the order of a file's columns does not change its Timelines' names."""
    return sorted(keys, key=lambda column: words(column.heading))


def is_key(column: Column) -> bool:
    if column.is_outer or column.is_remark or column.holds_units or column.is_calendar:
        return False
    if column.kind != "text":
        return column.is_id and not column.counts_rows
    if column.says("id"):
        return True
    # An id of the row itself, or free text, would give each row a Timeline.
    count = min(column.cells.count, 10 * _MANY)
    return len(column.sample) < 24 or len(column.cells.distinct(count)) < count


def is_value(column: Column) -> bool:
    """An empty column counts, so that the others' Timelines keep their names when it is filled."""
    if column.kind not in ("number", "empty") or column.is_outer or column.is_remark:
        return False
    if column.kind == "empty":
        return not column.is_unnamed and not any(map(column.says, ("id", "published", "time")))
    return not (column.is_id or column.counts_rows or column.is_calendar)
