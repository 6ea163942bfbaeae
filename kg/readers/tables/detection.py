"""Whether a table holds objects or values. This looks at its first rows only."""

import re
from collections.abc import Sequence
from contextlib import suppress
from difflib import get_close_matches
from pathlib import PurePath

from kg.errors import InputError
from kg.model.schema import CLASSES, class_named
from kg.readers.tables import layouts
from kg.readers.tables.header import find_header, text_sheet, top_rows
from kg.readers.tables.headings import says
from kg.readers.tables.layouts.layout import Layout
from kg.readers.tables.objects import class_in, is_slot
from kg.readers.tables.sheet import Sheet, letters
from kg.readers.tables.spelling import EPOCH, is_dated, kind_of
from kg.readers.text import Input


def form_of(file: Input) -> str:
    if file.source.head.startswith(b"PAR1"):
        return "parquet"
    if file.source.is_workbook:
        return "xlsx"
    return "json" if re.match(r'\{\s*["}]|\[\s*[\[{\]]', file.head) else "text"


def holds_values(file: Input) -> bool:
    form, stem = form_of(file), PurePath(file.source.name).stem
    if form == "json":
        return _json_holds_values(file)
    candidates = layouts.candidates(file)
    if form == "xlsx":
        from kg.readers.tables.workbook import sheets_of  # openpyxl is slow to import

        sheets = [sheet for sheet in sheets_of(file) if not sheet.hidden]
        kinds = {_kind(sheet, [str(sheet.name), stem], candidates) for sheet in sheets}
    elif any(layout.tags or layout.match_text for layout in candidates):
        return True
    else:
        kinds = set()
        with suppress(InputError):
            kinds = {_kind(text_sheet(file, candidates), [stem], candidates)}
    return "objects" not in kinds and ("values" in kinds or bool(file.options.layout))


def _kind(sheet: Sheet, names: list[str], candidates: Sequence[Layout]) -> str | None:
    rows = top_rows(sheet)
    header = find_header(rows, candidates)
    cls = next(filter(None, map(class_in, names)), None)
    if header is None:
        keys = {letters(cell) for row in rows[:5] for cell in row.cells}
        return "objects" if keys & {"mrid", "class"} or (rows and class_in(names[0])) else None
    cells = dict(zip(map(letters, header.headings), header.first.cells, strict=False))
    is_meant = "mrid" in cells and (cls or get_close_matches(names[-1], CLASSES, cutoff=0.8))
    if is_meant or class_in(cells.get("class", "")):
        return "objects"
    if cls is None:
        return "values"
    # `prices.csv` is named like a class, but its times or its numbers are no slots of that class.
    kinds = {key: kind_of(cell) for key, cell in cells.items() if is_slot(cls, key)}
    others = {kind_of(cell) for key, cell in cells.items() if key not in kinds}
    is_timed = not {"time", "day", "interval"}.isdisjoint(kinds.values())
    is_described = "text" in kinds.values() or "number" not in others
    return "objects" if is_timed and is_described else "values"


def is_all_slots(file: Input) -> bool:
    """Whether the first line is a header of slot names, as that of a table of objects is."""
    headings = re.split(r"[,;\t|]", file.head.splitlines()[0])
    return all(is_slot(None, letters(heading.strip('"'))) for heading in headings)


def _json_holds_values(file: Input) -> bool:
    """An objects file maps names of classes to their objects."""
    first = re.match(r'\{\s*"([^"]*)"\s*:\s*[\[{]', file.head)
    if first and (first[1] == "kg" or re.search(r'"(mRID|uid)"\s*:', file.head)):
        return False
    if first and first[1] in CLASSES:
        return False
    pairs = re.findall(r'"([^"]*)"\s*:\s*"?([^",{\[]*)', file.head[:20_000])
    timed = [
        key for key, text in pairs if is_dated(text) or (says(key, "time") and EPOCH.match(text))
    ]
    with suppress(ValueError):
        numbered = {"value", "price"} & {key for key, _ in pairs}
        cls = class_named(first[1] if first else "")
        if not numbered and all(is_slot(cls, key) for key in timed[:1]):
            return False
    return bool(timed or file.options.layout)
