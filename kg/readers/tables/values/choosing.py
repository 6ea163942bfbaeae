"""The tables of a file, each with the layout by which it is read."""

from kg.readers.options import Unclear
from kg.readers.tables import grids, layouts
from kg.readers.tables.detection import form_of
from kg.readers.tables.grids.grid import Grid
from kg.readers.tables.grids.json_rows import json_grids
from kg.readers.tables.grids.rows import Warnings
from kg.readers.tables.layouts.layout import Layout
from kg.readers.tables.values.guess import guess
from kg.readers.tables.values.guess_time import NoValues
from kg.readers.tables.values.names import file_name
from kg.readers.tables.values.table import Table, fits
from kg.readers.text import Input

_NO_TABLE = (
    "it has no rows with a date and a number, as a table of values does, "
    "and no mRID or class column, as a table of objects does"
)


def tables_in(file: Input, warnings: Warnings) -> list[Table]:
    """The first layout that fits a table is used. With none, its layout is guessed."""
    candidates, is_json = layouts.candidates(file), form_of(file) == "json"
    found = _grids(file, candidates, warnings)
    tables, others = [], []
    for grid in found:
        taken: list[int] = []
        for layout in (one for one in candidates if len(grid) and fits(one, grid)):
            table = Table(file, grid, layout, taken)
            if table.values and len(table.grid):
                tables.append(table)
                taken += (column.at for column in table.values)
                if not layout.partial:
                    break
        if not taken:
            others.append(grid)
    if file.options.layout and not tables:
        raise Unclear(_misfit(candidates, found))
    if is_json and tables:  # the other lists hold averages and the like
        return tables
    if others and (file.options.layout or any(layout.tags for layout in candidates)):
        names = "; ".join(grid.name for grid in others)
        if not tables:
            raise Unclear(f"no layout fits its tables ({names}); write one, and give --layout")
        warnings.append((None, f"no layout fits these tables, so they were not read: {names}"))
        return tables
    faults = []
    for grid in sorted(others, key=len, reverse=True) if is_json else others:
        try:
            table = _guessed(file, grid, among_others=len(found) > 1)
        except NoValues as fault:
            faults.append(fault)
            continue
        if is_json and tables:
            warnings.append((None, f"the list {grid.name!r} was not read; a layout can name it"))
        else:
            tables.append(table)
    if not tables:
        raise faults[0] if faults else NoValues(_NO_TABLE)
    warnings += [(f.place, f"{f.cause}, so the sheet was not read") for f in faults if not is_json]
    return tables


def _guessed(file: Input, grid: Grid, among_others: bool) -> Table:
    if not len(grid):
        raise NoValues("the table has no rows")
    name = file.options.name or file_name(file.source, range(1990, 2100))
    if among_others and grid.is_sheet:
        name = f"{name} {grid.name}"
    return Table(file, grid, guess(grid, file.options, name, grid.name if among_others else None))


def _grids(file: Input, candidates: list[Layout], warnings: Warnings) -> list[Grid]:
    match form_of(file):
        case "parquet":
            from kg.readers.tables.grids.parquet import parquet_grid  # slow to import

            return [parquet_grid(file)]
        case "json":
            return json_grids(file)
        case "xlsx":
            return grids.workbook_grids(file, candidates, warnings)
    return grids.text_grids(file, candidates, warnings)


def _misfit(given: list[Layout], found: list[Grid]) -> str:
    """Why the nearest of the layouts that the user gave does not fit."""
    pairs = [(one, grid) for one in given for grid in found if grids.is_for(one, grid.name)]
    if not pairs:
        names = "; ".join(filter(None, (grid.name for grid in found)))
        cause = f"its tables are: {names}" if names else "no row is a header with its columns"
        return f"the layout {given[0].name!r} fits no table in it; {cause}"
    layout, grid = min(pairs, key=lambda pair: len(layouts.lacking(pair[0], pair[1].headings)))
    if absent := layouts.lacking(layout, grid.headings):
        cause = f"but the columns are: {', '.join(filter(None, grid.headings[:40]))}"
        return f"the layout {layout.name!r} needs the column {absent[0]!r}, {cause}"
    return f"the layout {layout.name!r} finds no rows of values in it"
