"""One table, read whole into arrays, with a name for each of its quantities."""

import re
import shlex
from collections.abc import Iterator
from datetime import UTC
from hashlib import sha256
from itertools import product
from typing import NamedTuple

import numpy as np

from kg.errors import InputError
from kg.model import Timeline
from kg.readers.options import Unclear
from kg.readers.records import Understood
from kg.readers.tables.grids.grid import Coded, Floats, Ints, combined, in_blocks
from kg.readers.tables.grids.rows import Warnings
from kg.readers.tables.headings import contradict, label_and_unit
from kg.readers.tables.layouts.patterns import columns_like, fields_in
from kg.readers.tables.notation import number_readings
from kg.readers.tables.sheet import as_id, checked
from kg.readers.tables.spelling import zone_text
from kg.readers.tables.values import names
from kg.readers.tables.values.guess_time import NoValues
from kg.readers.tables.values.intervals import intervals_of
from kg.readers.tables.values.moments import each
from kg.readers.tables.values.names import Quantity
from kg.readers.tables.values.numbers import Numbers
from kg.readers.tables.values.platform import Statement, statement_of
from kg.readers.tables.values.preamble import doubts_of_units
from kg.readers.tables.values.table import Table
from kg.readers.tables.values.zones import DAY, NONE, moment

_STEP_WORDS = {"PT60M": "hourly", "P1D": "daily", "P1M": "monthly"}


class Version(NamedTuple):
    text: str
    rank: float


class Reading:
    def __init__(self, table: Table, among_sheets: bool, warnings: Warnings) -> None:
        self.table, self.grid, self.warnings = table, table.grid, warnings
        self.among_sheets = among_sheets
        self.keys, self._combinations = self._keys()
        self.version_codes, self.versions = self._versions()
        self.series: Ints = self.keys
        """Tells the rows of one combination of keys, in one version."""
        if len(self.versions) > 1:
            self.series = self.keys.astype(np.int32) * len(self.versions) + self.version_codes
        columns = [column.at for column in table.values]
        numbers = Numbers(self.grid, columns, table.options, table.layout.missing)
        self._units = numbers.units
        filled = np.zeros(len(self.grid), bool)
        try:
            self.values: dict[int, Floats] = {at: numbers.of(at) for at in columns}
        except InputError:
            if not table.file.source.named:  # a stray table that needs an option is only skipped
                intervals_of(table, filled, self.series, lambda instant: None, [])
            raise
        for values in self.values.values():
            filled |= ~np.isnan(values)
        if not filled.any():
            raise NoValues("the table holds no numbers")
        self.intervals = intervals_of(table, filled, self.series, self._known_step, warnings)
        market, start = table.layout.market, self.intervals.start
        zones = (
            market and market.zone,
            self.intervals.zone,
            table.layout.time.zone,
            self.grid.zone,
        )
        self.zone = next(filter(None, zones), UTC)
        """The one in which days are named."""
        years = _years(start.min(initial=start.max(), where=start != NONE), start.max())
        self.quantities = self._quantities(years, self.intervals.steps.coded.texts[0])
        """By the code of their keys. Those with no number at all are left out."""
        self.statements = self._statements()
        self.doubts = dict(self._doubts(years))
        if table.layout.is_guess:
            warnings += doubts_of_units(self.grid, {each.unit for each in self.all_quantities})
        else:
            warnings += self._overruled_units()

    def _keys(self) -> tuple[Ints, list[dict[int, str]]]:
        table, layout = self.table, self.table.layout
        templates = [
            layout.timeline,
            *(layout.market[:1] + layout.market[4:] if layout.market else ()),
        ]
        for value in (column.stated for column in table.values):
            templates += (value.unit, value.name, value.product, *value.platform.values())
        own = {"file", "name", "step", "column", *table.captured}
        own.update(field for column in table.values for field in column.captured)
        fields = [f for text in templates for f in fields_in(str(text or "")) if f not in own]
        columns = dict(table.keys)
        for field in fields:
            found = list(columns_like(field, self.grid.headings))
            if not found and not field.endswith("?"):
                raise Unclear(
                    f"the layout {layout.name!r} has {{{field}}}, but there is no such column"
                )
            columns |= {at: {} for at in found[:1] if at not in columns}
        table.used |= columns.keys()
        coded = [self._texts(at, words) for at, words in columns.items()]
        codes, found_texts = combined(coded, len(self.grid))
        return codes, [dict(zip(columns, texts, strict=True)) for texts in found_texts]

    def _texts(self, column: int, words: dict[str, str]) -> Coded:
        def text_of(cell: str) -> str:
            cell = " ".join(re.sub(r"^(\d+)\.0$", r"\1", cell).split())
            return words.get(cell, cell)

        coded = self.grid.columns[column].coded()
        each(self.grid, column, coded, lambda cell: as_id(checked(cell)))
        return coded.renamed(text_of)

    def _versions(self) -> tuple[Ints, list[Version]]:
        layout = self.table.layout
        if (column := self.table.find(layout.version)) is None:
            return np.broadcast_to(np.int32(0), len(self.grid)), [Version("", 0)]

        def rank(text: str) -> float:
            if text in layout.order:
                return layout.order.index(text) + 1
            if not layout.order and re.fullmatch(r"[vV]?\d+\.(?!0+$)\d\d+", text):
                raise ValueError(
                    f"the version {text!r} may be a decimal or two numbers, which sort differently;"
                    " list the versions in `order` in a layout"
                )
            readings = number_readings(text.lstrip("vV"))
            if text and (layout.order or not readings):
                known = f"one of {', '.join(layout.order)}" if layout.order else "a number"
                raise ValueError(
                    f"the version {text!r} is not {known}; list the versions in `order` in a layout"
                )
            return next(iter(readings.values()), 0)

        def text_of(cell: str) -> str:
            return cell if layout.order or not cell else f"{rank(cell):.15g}"

        coded = self.grid.columns[column].coded()
        each(self.grid, column, coded, rank)
        coded = coded.renamed(text_of)
        return coded.codes, [Version(text, rank(text)) for text in coded.texts]

    def _quantities(self, years: range, step: str) -> dict[int, list[Quantity]]:
        table, name = self.table, self.table.options.name
        sheet = names.sheet_name(self.grid.name, years) if self.among_sheets else ""
        given = {
            "file": f"{name or names.file_name(table.file.source, years)} {sheet}",
            "name": f"{name or table.layout.name} {sheet}",
            "step": _STEP_WORDS.get(step) or re.sub(r"PT(\d+)M$", r"\1-minute", step),
        }
        has_number = {at: np.zeros(len(self._combinations), bool) for at in self.values}
        for (at, values), rows in product(self.values.items(), in_blocks(len(self.keys))):
            has_number[at][self.keys[rows][~np.isnan(values[rows])]] = True
        found = {
            code: [
                Quantity(table, column, cells, given, self._units[column.at])
                for column in table.values
            ]
            for code, cells in enumerate(self._combinations)
            if any(has[code] for has in has_number.values())
        }
        names.give_names([quantity for some in found.values() for quantity in some])
        return {
            code: [quantity for quantity in some if has_number[quantity.column.at][code]]
            for code, some in found.items()
        }

    def _known_step(self, instant: int) -> str | None:
        """The step that the table's Timelines have at that time, if they agree."""
        quantities = self._quantities(_years(instant, instant), "").values()
        uids = [Timeline.uid_for(quantity.name) for some in quantities for quantity in some]
        steps = set(filter(None, (self.table.file.step_of(uid, instant) for uid in uids[:20])))
        return steps.pop() if len(steps) == 1 else None

    def _doubts(self, years: range) -> Iterator[tuple[str, str]]:
        """`meter_v2.csv` may correct `meter.csv`, or be another quantity. Only the user knows."""
        own = names.file_name(self.table.file.source, years)
        plain = names.uncorrected(own)
        if self.table.options.name or plain in (own, ""):
            return
        for name in (quantity.name for quantity in self.all_quantities):
            if (other := name.replace(own, plain, 1)) != name:
                message = (
                    f"its values go on the Timeline {name!r}, and replace nothing on {other!r}; "
                    f"if they are corrections, load it again with --name {shlex.quote(plain)}"
                )
                yield Timeline.uid_for(other), message

    def _overruled_units(self) -> Warnings:
        """A layout's unit counts, but only a heading that it spells out is overruled in silence."""
        found: dict[str, None] = {}
        for quantity in self.all_quantities:
            heading, unit = quantity.heading, quantity.unit
            is_named = quantity.column.stated.column.removesuffix("?") == heading
            for own in (quantity.unit_in_cells, "" if is_named else label_and_unit(heading)[1]):
                if contradict(own, unit):
                    found[f"{heading!r} is in {own}, and the layout has it read in {unit}"] = None
        return [(self.grid.header_place, message) for message in found]

    def _statements(self) -> dict[str, Statement]:
        """By name, the quantities that go on the Timelines of the Platform's XML.

        The Platform lists one area as a bidding zone, a control area and a country. Only the first
        of those goes there; the others keep their own names.
        """
        found: dict[str, tuple[str, Statement]] = {}
        doubts: dict[str, None] = {}
        for quantity in sorted(self.all_quantities, key=lambda quantity: quantity.keys):
            if quantity.column.stated.platform:
                statement = statement_of(quantity)
                if isinstance(statement, str):
                    doubts[statement] = None
                else:
                    found.setdefault(repr(statement), (quantity.name, statement))
        for doubt in doubts:
            self.warnings.append(
                (None, f"its values are kept apart from the Platform's XML, as {doubt}")
            )
        return dict(found.values())

    @property
    def all_quantities(self) -> list[Quantity]:
        return [quantity for some in self.quantities.values() for quantity in some]

    def digest(self) -> str:
        """Differs between two readings of one file exactly if they would store something else."""
        intervals, market = self.intervals, self.table.layout.market
        named = [
            (q.name, q.unit, q.column.at, q.column.stated.product) for q in self.all_quantities
        ]
        described = named, self.statements, self.versions, intervals.steps.coded.texts, market
        digest = sha256(ascii(described).encode())
        for array in (intervals.start, intervals.published, *self.values.values()):
            digest.update(b"" if array is None else np.ascontiguousarray(array).data)
        return digest.hexdigest()[:16]

    def understood(self, timelines: list[str]) -> Understood:
        layout = self.table.layout
        return Understood(
            table=self.grid.name or None,
            layout=None if layout.is_guess else layout.name,
            timelines=timelines,
            units=list(dict.fromkeys(filter(None, (q.unit for q in self.all_quantities)))),
            steps=self.intervals.steps.coded.texts[:10],
            zone=zone_text(self.intervals.zone) if self.intervals.zone else None,
            timeIs=self.intervals.time_is,
            unread=self.table.unread if layout.is_guess else [],
        )


def _years(first: int, last: int) -> range:
    """Those of two instants, in any zone."""
    return range(moment(first - DAY).year, moment(last + DAY).year + 1)
