"""Tables with times for columns, turned into a row for each value."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from kg.readers.tables.grids.grid import CHUNK_ROWS, Cells, Coded, Grid
from kg.readers.tables.layouts import ACROSS
from kg.readers.tables.sheet import column_name
from kg.readers.tables.spelling import names_a_time


def timed_columns(grid: Grid) -> list[int]:
    return [at for at, heading in enumerate(grid.headings) if names_a_time(heading)]


def lengthened(grid: Grid) -> Grid:
    """The columns `heading` and `value` take the place of those whose headings are times."""
    timed = timed_columns(grid)
    kept = [at for at in range(len(grid.headings)) if at not in timed]
    rows = np.repeat(np.arange(len(grid), dtype=np.int32), len(timed))
    places = np.tile(np.arange(len(timed), dtype=np.int32), len(grid))

    def picked(columns: list[Cells], picks: np.ndarray) -> Cells:
        whole = pa.concat_arrays([chunk for cells in columns for _, chunk in cells.chunks()])
        typed = [np.zeros(c.count, bool) if c.typed is None else c.typed for c in columns]
        parts = (whole.take(picks[at : at + CHUNK_ROWS]) for at in range(0, len(picks), CHUNK_ROWS))
        return Cells(parts, np.concatenate(typed)[picks])

    times = Cells([pa.array([grid.headings[at] for at in timed])])
    cells = places * len(grid) + rows
    lines = np.concatenate([grid.lines_of(at) for at in timed])[cells]
    # A column of the table that has one of the two names gives way.
    names = [f"{h} column" if h in ACROSS else h for h in (grid.headings[at] for at in kept)]
    return replace(
        grid,
        headings=[*names, *ACROSS],
        columns=[
            *(picked([grid.columns[at]], rows) for at in kept),
            picked([times], places),
            picked([grid.columns[at] for at in timed], cells),
        ],
        lines=grid.lines[rows],
        own_lines=dict.fromkeys((len(kept), len(kept) + 1), lines),
        origins=Coded(places, list(map(column_name, timed))),
        outer={kept.index(at) for at in grid.outer if at in kept},
    )
