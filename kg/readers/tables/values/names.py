"""What a table's Timelines are called."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from kg.errors import InputError
from kg.model.properties import MAX_INDEXED_LENGTH
from kg.readers.source import Source, without_copy_mark
from kg.readers.tables.headings import as_unit, label_and_unit
from kg.readers.tables.layouts.patterns import columns_like, fields_in, filled, is_pattern
from kg.readers.tables.sheet import letters
from kg.readers.tables.values.table import Table, ValueColumn

_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_YEAR, _MM, _DD = r"(?:19|20)\d\d", r"(?:0[1-9]|1[0-2])", r"(?:[0-2]\d|3[01])"
_CLOCK = r"(?:(?:T|[-_ ](?=\d\d[-_.:]\d\d|\d{6}(?!\d)))?[0-2]\d(?:[-_.:]?[0-5]\d){1,2}Z?)?"
_DATES = re.compile(
    rf"""(?ix)(?<![0-9])(?:
      (?P<full>{_YEAR}([-_.]){_MM}\2{_DD}{_CLOCK} | {_DD}([-_.]){_DD}\3{_YEAR})
    | (?P<year>{_YEAR})(?:{_MM}{_DD}{_CLOCK}|[-_.]?(?:{_MM}|Q[1-4]|W[0-5]\d|{_MONTH}(?![a-z])))?
    | (?<![a-z])(?:(?<!-)\d\d(?=-|[a-z])-?)?(?:{_MONTH}|Q[1-4])[-_ ]?(?P<after>{_YEAR})
    )(?![0-9])"""
)
_CORRECTION = re.compile(
    r"(?i)(?:^|[-_. ]+)\(?(?:corr(?:ect(?:ed|ion))?|korr(?:igiert|ektur|igert)?|rev(?:ised|ision)?"
    r"|updated?|final|fix(?:ed)?|new|amended|resent|v(?=\d))[-_ ]?\d{0,2}\)?(?=[-_. ]|$)"
)
_MARK = "\0"


def undated(name: str, years: range) -> str:
    """A name without its dates. A number is a year or a date only if it may be the table's."""

    def mark(match: re.Match[str]) -> str:
        year = int(match["year"] or match["after"] or years[0])
        is_stamp = len(match[0]) >= len("20260314") and years[0] <= year <= years[-1] + 30
        return _MARK if year in years or is_stamp else match[0]

    marked = re.sub(rf"{_MARK}[-_ ]*(to|bis|till?)[-_ ]*{_MARK}", _MARK, _DATES.sub(mark, name))
    marked = re.sub(rf"[(\[][-_ {_MARK}]*{_MARK}[)\]]", _MARK, marked)
    return re.sub(rf"([-_. ]*){_MARK}[-_. {_MARK}]*", lambda m: m[1][:1] or "_", marked).strip(
        "-_. "
    )


def file_name(source: Source, years: range) -> str:
    """The file's name without dates and copy marks. If nothing is left, that of its folder."""
    for part in reversed(source.parts):
        stem = re.sub(r"(\.[A-Za-z]\w{1,6})$", "", part)
        if name := undated(without_copy_mark(stem)[0], years):
            return name
    return "table"


def uncorrected(name: str) -> str:
    """A name without words such as `corrected` or `v2`."""
    return _CORRECTION.sub("", name).strip("-_. ")


def sheet_name(name: str, years: range) -> str:
    """What a sheet's name adds. Sheets that are named after times continue each other."""
    usual = rf"(?i)(sheet|tabelle|feuil|hoja|ark|blad) ?\d*|{_MONTH}|Q[1-4]"
    return "" if re.fullmatch(usual, name) else undated(name, years)


@dataclass
class Quantity:
    """One column of values, for one combination of keys."""

    table: Table
    column: ValueColumn
    cells: dict[int, str]
    """The texts of its keys, and of the columns that the layout's templates name."""
    given: dict[str, str]
    """The texts for `{file}`, `{name}` and `{step}`."""
    unit_in_cells: str
    name: str = ""

    def text_of(self, field: str) -> str:
        known = self.table.captured | self.column.captured | self.given
        if field == "column":
            return self.label
        if field.removesuffix("?") in known:
            return known[field.removesuffix("?")]
        return self.cells.get(next(iter(columns_like(field, self.table.grid.headings)), -1), "")

    def fill(self, template: str) -> str:
        return filled(template, self.text_of)

    @property
    def heading(self) -> str:
        return self.table.grid.headings[self.column.at]

    @property
    def label(self) -> str:
        if name := self.column.stated.name:
            return filled(
                name, lambda field: self.heading if field == "column" else self.text_of(field)
            )
        stated = self.column.stated.column.removesuffix("?")  # which a file may spell otherwise
        heading = stated if letters(stated) == letters(self.heading) else self.heading
        return label_and_unit(heading)[0]

    @property
    def keys(self) -> list[str]:
        return [self.cells[at] for at in self.table.keys]

    @property
    def own_unit(self) -> str:
        """The one that the layout, the heading or a key states."""
        stated = self.fill(self.column.stated.unit or "").strip("/")
        in_keys = (match[1] for key in self.keys for match in re.finditer(r"[(\[](.+?)[)\]]", key))
        found = as_unit(stated) or stated or label_and_unit(self.heading)[1]
        return found or next(filter(None, map(as_unit, [self.unit_in_cells, *in_keys])), "")

    @property
    def unit(self) -> str:
        return self.own_unit or self.table.options.unit or ""

    def usual_name(self) -> str:
        """The layout's template, and then whatever else tells this quantity from the others."""
        layout, headings = self.table.layout, self.table.grid.headings
        template = layout.timeline or "{name}"
        if self.table.options.name and not {"name", "file"} & set(fields_in(template)):
            template = "{name}"
        fields = fields_in(template)
        shown = {
            at
            for field in fields
            if field not in self.given
            for at in columns_like(field, headings)
        }
        keys = [self.cells[at] for at in self.table.keys if at not in shown]
        is_one = len(layout.values) == 1 and not is_pattern(layout.values[0].column)
        is_told = "column" in fields or (is_one and (layout.across or shown or not keys))
        return " ".join(filter(None, [self.fill(template), *keys, "" if is_told else self.label]))


def give_names(quantities: Sequence[Quantity]) -> None:
    """No two get the same name."""
    for quantity in quantities:
        quantity.name = quantity.usual_name()
    for more in (lambda q: q.unit, lambda q: "; ".join([*q.cells.values(), q.heading])):
        counts = Counter(quantity.name for quantity in quantities)
        for quantity in quantities:
            if counts[quantity.name] > 1 and (text := more(quantity)):
                quantity.name += f" [{text}]"
    for quantity in quantities:
        if len(quantity.name) > MAX_INDEXED_LENGTH:
            cause = f"is longer than the limit of {MAX_INDEXED_LENGTH:,} characters"
            raise InputError(f"the name of the Timeline {quantity.name[:60]!r}... {cause}")
