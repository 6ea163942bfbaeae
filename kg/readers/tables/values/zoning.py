"""Which zone a table's times are in."""

from datetime import tzinfo

import numpy as np

from kg.readers.tables.grids.grid import Grid
from kg.readers.tables.grids.rows import Warnings
from kg.readers.tables.headings import zone_of
from kg.readers.tables.spelling import zone_in
from kg.readers.tables.values.moments import NO_OFFSET, Moments, each, offsets_per_row
from kg.readers.tables.values.preamble import doubts_of_zone
from kg.readers.tables.values.table import Table


def zone_for(table: Table, times: list[Moments], warnings: Warnings) -> tzinfo | None:
    """That of the cells, the layout, the heading or --tz, in turn.

    `times` are the starts, the ends or both. They get the offsets that stand apart from them.
    """
    time, grid = table.layout.time, table.grid
    if (column := table.find(time.zone_column)) is not None:
        _take_zones(grid, column, times)
    columns = table.find_all((*time.start, *time.end, *time.interval, *time.day, *time.numbers))
    headed = (zone_of(grid.headings[column]) for column in columns)
    zone = next(filter(None, (*(moments.zone for moments in times), time.zone, *headed)), None)
    if not zone and time.interval:  # one mark may stand for both ends
        start, end = times
        start.offset = np.where(start.offset == NO_OFFSET, end.offset, start.offset)
    zone = zone or table.options.zone
    if zone and column is None and times[0].is_local.any():
        warnings += doubts_of_zone(grid, zone, times[0])
    return zone


def _take_zones(grid: Grid, column: int, times: list[Moments]) -> None:
    def read(text: str) -> tzinfo:
        if zone := zone_in(text):
            return zone
        raise ValueError(f"{text!r} is not a time zone or an offset")

    coded = grid.columns[column].coded()
    zones = each(grid, column, coded, read)
    fixed = [zone.utcoffset(None) for zone in zones]
    named = [zone for zone in dict.fromkeys(zones) if zone.utcoffset(None) is None]
    if len(named) > 1:
        raise grid.fault(coded.first_row(zones.index(named[1])), column, "it names several zones")
    offsets = offsets_per_row(fixed, coded.codes)
    for moments in times:
        moments.zone = next(iter(named), None)
        moments.offset = np.where(moments.offset == NO_OFFSET, offsets, moments.offset)
        if any(fixed):  # beside CEST, CET is winter time
            moments.second_pass = np.ones(len(grid), np.int8)
