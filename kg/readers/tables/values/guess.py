"""The layout of a plain table, worked out from its headings and cells."""

from dataclasses import replace

import numpy as np

from kg.readers.options import Options, Unclear
from kg.readers.tables.grids.across import lengthened, timed_columns
from kg.readers.tables.grids.grid import Cells, Grid
from kg.readers.tables.headings import contradict, label_and_unit, words
from kg.readers.tables.layouts.layout import Layout
from kg.readers.tables.layouts.parsing import layout_from
from kg.readers.tables.spelling import period_in
from kg.readers.tables.values.columns import Column, columns_of, in_order, is_key, is_value
from kg.readers.tables.values.guess_time import NoValues, TimeGuess


def guess(grid: Grid, options: Options, name: str, table: str | None) -> Layout:
    """`table` is the grid's name, if the file has several."""
    across = _is_across(grid)
    found = TimeGuess(lengthened(grid) if across else grid, options.time_is)
    versions = [c for c in found.left if c.says("version") and c.sample and not c.is_outer]
    version = next((found.take(column) for column in versions if not column.has_unit), None)
    keys, values = _keys_and_values(found.grid, found.left)
    stated = {
        "name": name,
        "table": table,
        "across": across and "true",
        "time": found.time,
        "keys": [column.heading for column in in_order(keys)],
        "values": _units(values, found.left),
        "version": version,
        "published": found.published,
        "timeline": "{file}",
    }
    return replace(layout_from({key: text for key, text in stated.items() if text}), is_guess=True)


def _is_across(grid: Grid) -> bool:
    """Whether the headings are times. Numbers count only as the periods of a day that is named."""
    timed = [grid.headings[at] for at in timed_columns(grid)]
    periods = [period[0] for period in map(period_in, timed) if period]
    if len(periods) < len(timed):
        return len(timed) - len(periods) > 1
    if len(periods) < 23 or periods != sorted(periods) or periods[0] > 1:
        return False
    others = [column for column in columns_of(grid) if column.heading not in timed]
    finer = (c.kind in ("clock", "hours") or c.says("hour") or c.says("period") for c in others)
    return any(column.is_midnights for column in others) and not any(finer)


def _keys_and_values(grid: Grid, left: list[Column]) -> tuple[list[Column], list[Column]]:
    keys, values = list(filter(is_key, left)), list(filter(is_value, left))
    if not values:  # a lone column of numbers is the values, whatever its heading
        values = [column for column in left if column.kind == "number" and not column.is_outer][-1:]
    elif any(column.has_unit or column.says("value") for column in values):
        keys += (column for column in values if column.may_be_id)
        values = [column for column in values if column not in keys]
    if not any(column.sample for column in values):
        raise NoValues("no column holds numbers", grid.header_place)
    keys = [column for column in keys if column not in values]
    taken = set(range(len(grid.headings))) - {column.at for column in left if column not in keys}
    others = [c for c in left if c not in keys and c not in values and c.kind != "number"]
    first = values[:1] if len(values) > 1 and values[0].is_whole and not values[0].has_unit else []
    for column in (*others, *first):
        if not column.is_remark and _tells_apart(column, [grid.columns[at] for at in taken]):
            return [*keys, column], [value for value in values if value is not column]
    return keys, values


def _tells_apart(column: Column, taken: list[Cells]) -> bool:
    """Whether rows of one time and key stand several times, and differ in this column."""
    count = column.cells.count
    if column.holds_units or not 1 < len(column.distinct) <= count // 2:
        return False
    for row in (0, count // 2, count - 1):
        alike = np.logical_and.reduce([cells.equal(cells[row]) for cells in taken])
        if not 1 < alike.sum() == len(column.cells.only(alike).distinct(count)):
            return False
    return True


def _units(values: list[Column], left: list[Column]) -> dict[str, str | None]:
    """A column of units, or one of currencies and one of units, serves a lone column with none."""
    stated = {column.heading: label_and_unit(column.heading)[1] or None for column in values}
    units = [column for column in left if column.holds_units]
    units.sort(key=lambda column: "currency" not in words(column.heading))
    for column in units if all(stated.values()) else ():
        _check_units(column, [str(unit) for unit in stated.values()])
    lacking = [column for column in values if not stated[column.heading] and not column.cell_unit]
    if len(lacking) == 1 and units:
        parts = [column for column in units if "/" in column.sample[0]][:1] or units[:2]
        stated[lacking[0].heading] = "/".join(f"{{{column.heading}}}" for column in parts)
    return stated


def _check_units(column: Column, headed: list[str]) -> None:
    for text in column.distinct:
        if all(contradict(text, unit) for unit in headed):
            raise Unclear(
                f"the column {column.heading!r} has {text}, but the heading of the values says "
                f"{headed[0]}; correct the heading, or give a --layout"
            )
