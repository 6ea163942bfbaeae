"""Warnings about lines above a header, such as `Time zone,UTC`, that disagree with a reading.

Such a line may tell of something else, as a site's own zone does, so it never decides.
"""

import re
from collections.abc import Callable, Collection, Iterator
from datetime import tzinfo
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from kg.readers.records import Place
from kg.readers.tables.grids.grid import Grid
from kg.readers.tables.grids.rows import Warnings
from kg.readers.tables.headings import as_unit, contradict, zone_of
from kg.readers.tables.spelling import is_empty, zone_in, zone_text
from kg.readers.tables.values.moments import Moments
from kg.readers.tables.values.zones import Zone

_ZONE = (
    r"time[ _-]?zone(?: offset| name| id)?|tz|utc[ _]offset|zeitzone|tids[sz]one?|tijdzone"
    r"|aikavyöhyke|fuseau horaire|zona horaria"
    r"|(?:all )?time(?:stamp)?s(?: are)?(?: given| shown| stated)? in|all times(?: are)?"
    r"|times are(?= (?-i:[A-Z]))"
)
# No word may stand before it: `Price unit` and `per unit` tell of something else.
_UNIT = r"(?<!\w[ _-])(?:units?(?: of measure(?:ment)?)?|uom|einheit|enhe[td]|unidad|unité|eenheid)"
_ENDS = (
    r"(?i)\b(end of (the |each |an? )?(\S+ ){0,2}(interval|period|hour|step)"
    r"|(interval|period|hour)[ _-]ending|(interval|hour)[ _-]end|intervallende)\b"
)


class Stated(NamedTuple):
    text: str
    place: Place


def doubts_of_zone(grid: Grid, used: tzinfo, times: Moments) -> Warnings:
    """Only the times that have no offset of their own count."""
    doubts = []
    for text, place in _labelled(grid, _ZONE, _clear_zone):
        if zone := _clear_zone(text):
            local = times.local[times.is_local]
            ours, theirs = (Zone(one, local).before(local) for one in (used, zone))
            agrees = np.array_equal(ours, theirs)
        else:
            agrees = bool(re.fullmatch(r"(?i)local( time)?", text))
        if not agrees:
            cause = f"the line says {text}, and the times were read in {zone_text(used)}"
            doubts.append((place, cause))
    return doubts


def _clear_zone(text: str) -> tzinfo | None:
    """EST and `(UTC+01:00) Berlin` are not clear, as they may or may not mean summer time too."""
    return zone_of(text) if re.fullmatch(r"[A-Za-z]{3,4}", text) else zone_in(text)


def doubts_of_units(grid: Grid, used: Collection[str]) -> Warnings:
    stated = {_unit_in(text): place for text, place in _labelled(grid, _UNIT, _unit_in)}
    stated.pop("", None)
    if len(stated) != 1:
        return []
    ((text, place),) = stated.items()
    if not any(used):
        return [(place, f"the line says {text}, and the values have no unit; give --unit")]
    if all(contradict(text, unit) for unit in used):
        return [(place, f"the line says {text}, and the values were read in {min(used)}")]
    return []


def _unit_in(text: str) -> str:
    """Without brackets around it or a remark after it. `Unit,A` names a generating unit."""
    bare = text.partition(" (")[0].strip("[]()")
    return bare if as_unit(bare) and len(bare) > 1 else ""


def ends_above(grid: Grid) -> Stated | None:
    """A text that speaks of the ends of intervals, as `Timestamp,end of interval` does."""
    for row in grid.preamble:
        for at, cell in enumerate(row.cells):
            if match := re.search(_ENDS, cell):
                return Stated(match[0], grid.place_of_line(row.line, at))
    return None


def _labelled(grid: Grid, label: str, read: Callable[[str], object]) -> Iterator[Stated]:
    """The texts that a label has: after it in its cell, in the next cells, or below it."""
    pattern = re.compile(rf"(?i)(?<![a-z])(?:{label})(?!\w)(?: is )?[\s:=,;]*([^,;]*)")
    rows = grid.preamble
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
