"""What the lines above a header state of the whole table, as `Time zone,UTC` does."""

import re
from collections.abc import Callable, Iterator
from datetime import tzinfo
from itertools import zip_longest
from typing import NamedTuple

from kg.readers.records import Place
from kg.readers.tables.grids.grid import Grid
from kg.readers.tables.headings import as_unit, zone_of
from kg.readers.tables.spelling import is_empty, zone_in

_ZONE = (
    r"time[ _-]?zone(?: offset| name| id)?|tz|utc[ _]offset|zeitzone|tids[sz]one?|tijdzone"
    r"|aikavyöhyke|fuseau horaire|zona horaria"
    r"|(?:all )?time(?:stamp)?s(?: are)?(?: given| shown| stated)? in|all times(?: are)?"
)
# No word may stand before it: `Price unit` and `per unit` tell of something else.
_UNIT = r"(?<!\w )(?:units?(?: of measure(?:ment)?)?|uom|einheit|enhe[td]|unidad|unité|eenheid)"
_CURRENCY = r"currency|währung|valuta"
_ENDS = (
    r"(?i)\b(end of (the |each |an? )?(\S+ )?(interval|period|hour|step)"
    r"|(interval|period|hour)[ _-]ending|(interval|hour)[ _-]end|intervallende)\b"
)


class Stated(NamedTuple):
    text: str
    place: Place


def zones_above(grid: Grid) -> list[Stated]:
    """Also those that `clear_zone` cannot read. `local` says no more than a bare time does."""
    found = _labelled(grid, _ZONE, clear_zone)
    return [one for one in found if not re.fullmatch(r"(?i)local( time)?", one.text)]


def clear_zone(text: str) -> tzinfo | None:
    """EST and `(UTC+01:00) Berlin` are not clear, as they may or may not mean summer time too."""
    return zone_of(text) if re.fullmatch(r"[A-Za-z]{3,4}", text) else zone_in(text)


def ends_above(grid: Grid) -> Stated | None:
    """A text that speaks of the ends of intervals, as `Timestamp,end of interval` does."""
    for row in sorted([*grid.comments, *grid.above]):
        for at, cell in enumerate(row.cells):
            if match := re.search(_ENDS, cell):
                return Stated(match[0], grid.place_of_line(row.line, at))
    return None


def unit_above(grid: Grid) -> Stated | None:
    """The one unit of the table's numbers. Beside a currency, MWh may be only a part of it."""
    found = [
        Stated(unit, place)
        for text, place in _labelled(grid, _UNIT, as_unit)
        if (unit := as_unit(text)) and unit not in ("A", "K", "V")  # names of generating units
    ]
    if len({one.text for one in found}) != 1:  # `Unit,kWh,kW` tells of several columns
        return None
    is_part = "/" not in found[0].text and any(_labelled(grid, _CURRENCY, as_unit))
    return None if is_part else found[0]


def _labelled(grid: Grid, label: str, read: Callable[[str], object]) -> Iterator[Stated]:
    """The texts that a label has: after it in its cell, in the next cells, or below it."""
    pattern = re.compile(rf"(?i)(?<![a-z])(?:{label})(?!\w)(?: is )?[\s:=,;]*([^,;]*)")
    rows = sorted([*grid.comments, *grid.above])
    is_heading = any(map(pattern.search, grid.headings))
    for row, below in zip_longest(rows, rows[1:]):
        for at, cell in enumerate(row.cells):
            if not (match := pattern.search(cell)):
                continue
            own, beside = match[1].rstrip(". "), row.cells[at + 1 :]
            under = below.cells[at : at + 1] if below else []
            near = [own] if own else [*beside[:1], *under]
            place = grid.place_of_line(row.line, at)
            if found := [text for text in near if text and read(text)][:1]:
                texts = [text for text in beside if read(text)] if found == beside[:1] else found
                yield from (Stated(text, place) for text in dict.fromkeys(texts))
            elif not is_heading and not is_empty(text := own or "".join(beside[:1])):
                yield Stated(text, place)
