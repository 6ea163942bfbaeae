"""Which zone a table's times are in."""

from datetime import tzinfo

import numpy as np

from kg.readers.tables.grids.grid import Grid
from kg.readers.tables.grids.rows import Warnings
from kg.readers.tables.headings import zone_of
from kg.readers.tables.spelling import zone_in, zone_text
from kg.readers.tables.values.moments import NO_OFFSET, Moments, each, offsets_per_row
from kg.readers.tables.values.preamble import clear_zone, zones_above
from kg.readers.tables.values.table import Table
from kg.readers.tables.values.zones import Zone


def zone_for(table: Table, times: list[Moments], warnings: Warnings) -> tzinfo | None:
    """That of the cells, the layout, the heading, the lines above the header or --tz, in turn.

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
    if column is not None:
        return zone or table.options.zone
    return _with_preamble(table, zone, times[0], warnings)


def _with_preamble(
    table: Table, own: tzinfo | None, times: Moments, warnings: Warnings
) -> tzinfo | None:
    """The zone in use. A line that may place the times otherwise gets a warning."""

    def agree(one: tzinfo, other: tzinfo) -> bool:
        local = times.local[times.is_local]
        return np.array_equal(Zone(one, local).before(local), Zone(other, local).before(local))

    given = table.options.zone
    stated = {one: clear_zone(one.text) for one in zones_above(table.grid)}
    clear = [zone for zone in stated.values() if zone]
    above = clear[0] if clear and all(agree(clear[0], zone) for zone in clear[1:]) else None
    used = own or above or given
    if not used or not stated or not times.is_local.any():
        return used
    outcome = f"the times were read in {zone_text(used)}"
    for (text, place), zone in stated.items():
        if zone and not agree(zone, used):
            warnings.append((place, f"the line says {text}, but {outcome}"))
        elif not zone and not own:
            warnings.append((place, f"{text!r} is not clear as a time zone; {outcome}"))
    if above and given and not own and not agree(above, given):
        place = next(one.place for one, zone in stated.items() if zone)
        warnings.append((place, f"{outcome}, as the line says, and not in {zone_text(given)}"))
    return used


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
