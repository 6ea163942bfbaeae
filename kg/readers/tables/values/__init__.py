"""Tables of values. One reader takes them all, guided by a layout that is found or guessed."""

from collections.abc import Iterator
from contextlib import suppress

import pyarrow as pa

from kg.errors import InputError
from kg.model.identity import make_uid
from kg.readers.records import Records
from kg.readers.tables.grids.rows import Warnings
from kg.readers.tables.layouts.layout import Layout
from kg.readers.tables.layouts.parsing import layout_from
from kg.readers.tables.spelling import zone_text
from kg.readers.tables.values.choosing import tables_in
from kg.readers.tables.values.guess_time import NoValues
from kg.readers.tables.values.reading import Reading
from kg.readers.tables.values.series import Parts
from kg.readers.tables.values.table import Table
from kg.readers.text import Input


def read(file: Input) -> Iterator[Records]:
    """All cells are checked before the first part is given."""
    warnings: Warnings = []
    readings = _readings(tables_in(file, warnings), warnings)
    digest = make_uid(*(reading.digest() for reading in readings))
    content = make_uid(file.source.sha256, digest)
    parts = Parts(content, make_uid(content, file.source.path, file.previous))
    parts.records.about_file["reading"] = digest
    total = sum(len(reading.grid) * len(reading.values) for reading in readings)
    understood = []
    for number, reading in enumerate(readings):
        for records in parts.add(reading, number):
            yield records
            file.progress(0.3 + 0.7 * parts.done / total)
        understood.append(reading.understood(list(parts.timelines)))
    parts.records.warnings += warnings
    parts.records.doubts = [reading.doubts for reading in readings if reading.doubts]
    parts.records.understood = understood
    yield parts.records


def _readings(tables: list[Table], warnings: Warnings) -> list[Reading]:
    among_sheets = len({table.grid.name for table in tables if table.grid.is_sheet}) > 1
    readings = []
    for table in tables:
        with suppress(NoValues):
            readings.append(Reading(table, among_sheets, warnings))
    if not readings:
        raise NoValues("the table holds no numbers")
    pa.default_memory_pool().release_unused()
    return readings


def layouts_for(file: Input) -> list[Layout]:
    """The layouts by which a file is read. A guess has all that was worked out written in it."""
    found: dict[str, Layout] = {}
    for table in tables_in(file, []):
        layout = _completed(table) if table.layout.is_guess else table.layout
        found.setdefault(layout.name, layout)
    return list(found.values())


def _completed(table: Table) -> Layout:
    stated, options = dict(table.layout.stated), table.options
    step, zone = options.step, options.zone
    with suppress(InputError):  # a layout is wanted most for a file that cannot be read yet
        intervals = Reading(table, False, []).intervals
        steps, zone = intervals.steps.coded.texts, intervals.zone
        step = steps[0] if len(steps) == 1 and intervals.time_is != "interval" else None
    found = {"step": step, "zone": zone and zone_text(zone), "dates": options.date_order}
    time = stated["time"]
    stated["time"] = time | {key: text for key, text in found.items() if text and key not in time}
    stated["values"] = {column: unit or options.unit for column, unit in stated["values"].items()}
    if options.name:
        stated |= {"name": options.name, "timeline": "{name}"}
    return layout_from(stated | ({"decimal": options.decimal} if options.decimal else {}))
