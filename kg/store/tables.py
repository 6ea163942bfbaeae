"""What the knowledge base adds to the reading of a table: its layouts, and what it holds already.

The readers of tables are imported only when needed, so that other commands start quickly.
"""

import json
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from kg.errors import InputError
from kg.model.identity import make_uid
from kg.readers import LAYOUT, format_of
from kg.readers.options import Options
from kg.readers.source import files_in, sources_in
from kg.readers.text import Input
from kg.series.spans import moment
from kg.series.times import zone_named
from kg.store.connection import Transaction

_REMEMBERED = ("encoding", "date_order", "decimal", "name", "unit", "time_is", "step", "layout")


def kept_layouts(tx: Transaction) -> dict[str, str]:
    """The text of each loaded layout by its path, the newest first."""
    rows = tx.column(
        """
        MATCH (file:InstanceSet {format: $format}) WHERE file.layout IS NOT NULL
        WITH file ORDER BY file.loadedAt DESC RETURN [file.path, file.layout]
        """,
        format=LAYOUT.name,
    )
    kept: dict[str, str] = {}
    for path, text in rows:
        kept.setdefault(path, text)
    return kept


def with_layouts(
    options: Options, kept: dict[str, str], paths: Iterable[str | os.PathLike[str]] = ()
) -> Options:
    """With the kept layouts, those among the files to load, and the text of the one named."""
    from kg.readers.tables import layouts

    texts = {}
    for found in files_in(paths):
        if not isinstance(found, InputError) and found[0].suffix.lower() in (".yaml", ".yml"):
            for source in sources_in(*found):
                with suppress(InputError, OSError):  # the load itself will tell of that
                    file = None if isinstance(source, InputError) else Input(source, options)
                    if file and format_of(file) is LAYOUT and layouts.parse_layouts(file.whole()):
                        texts[file.source.path] = file.whole()
    every = (*texts.values(), *(text for path, text in kept.items() if path not in texts))
    named = options.layout and layouts.text_of(options.layout, every)
    return replace(options, kept_layouts=every, layout=named)


def noted(options: Options) -> str:
    """The options as a file's node keeps them, so that a later load can tell if they are others."""
    given = {name: getattr(options, name) for name in _REMEMBERED}
    kept = options.kept_layouts and make_uid(*sorted(options.kept_layouts))
    given |= {"zone": options.zone and str(options.zone), "kept": kept}
    return json.dumps({name: value for name, value in given.items() if value}, sort_keys=True)


def recall_options(tx: Transaction, files: Sequence[Input]) -> dict[str, str]:
    """Let each table keep the options that it was loaded with, unless others are given now.

    Returns those earlier options, as noted, by path.
    """
    by_path = {file.source.path: file for file in files}
    rows = tx.lists(
        """
        MATCH (file:InstanceSet {sha256: row[1]}) WHERE file.options IS NOT NULL
        WITH row, file ORDER BY file.path = row[0], file.loadedAt
        RETURN [row[0], file.path, coalesce(file.archive, file.path), file.options]
        """,
        ([path, file.source.sha256] for path, file in by_path.items()),
    )
    earlier = {
        path: options
        for path, old, on_disk, options in rows
        if old == path or not os.path.lexists(on_disk)  # or it has moved
    }
    for path, text in earlier.items():
        file, before = by_path[path], json.loads(text)
        recalled = {name: getattr(file.options, name) or before.get(name) for name in _REMEMBERED}
        with suppress(KeyError, ValueError):
            recalled["zone"] = file.options.zone or zone_named(before["zone"])
        file.options = replace(file.options, **recalled)
    return earlier


def step_at(tx: Transaction, timeline: str, instant: int) -> str | None:
    """The resolution of a Timeline's values at a time, or else of the nearest ones."""
    steps = tx.column(
        """
        MATCH (:KgNode {uid: $timeline})<-[:ON_TIMELINE]-(series)-[:HAS_PERIOD]->(period)
        WHERE size(period.fields) > 0 AND period.resolution IS NOT NULL
        RETURN period.resolution
        ORDER BY period.start <= $time AND $time < period.end DESC,
          abs(period.start.epochSeconds - $time.epochSeconds), series.knownAt DESC LIMIT 1
        """,
        timeline=timeline,
        time=moment(instant),
    )
    return str(steps[0]) if steps else None


def layout_text(given: str | os.PathLike[str], options: Options) -> str:
    """The layouts by which a file would be read; or the layout of that name."""
    from kg.readers.tables import layouts

    if not os.path.lexists(path := Path(given).expanduser()):
        return layouts.text_of(os.fspath(given), options.kept_layouts)
    from kg.readers.tables.values import layouts_for  # Arrow is slow to import

    found = []
    for source in sources_in(path.resolve(), named=True):
        if isinstance(source, InputError):
            raise source
        try:
            if (format := format_of(file := Input(source, options))) and format.holds_values:
                found += layouts_for(file)
        except InputError as error:
            raise InputError(error.cause, error.place, source.path) from None
    if not found:
        cause = "kg finds no table of values in it; `kg layout` lists layouts to start from"
        raise InputError(cause, file=str(path))
    return layouts.as_yaml(list({layout.name: layout for layout in found}.values()))
