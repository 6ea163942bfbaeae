"""Files that hold several tables, in which each row starts with a tag."""

import re
from collections.abc import Callable

from kg.readers.tables.delimited import rows_in
from kg.readers.tables.grids.grid import Grid
from kg.readers.tables.grids.rows import Builder, Warnings, blocks
from kg.readers.tables.header import Header, top_rows
from kg.readers.tables.layouts.layout import Tags
from kg.readers.tables.sheet import Row, Sheet
from kg.readers.text import Input


def tagged_grids(
    file: Input, sheet: Sheet, tags: Tags, wanted: Callable[[str], bool], warnings: Warnings
) -> list[Grid]:
    """A grid for each table. One that is not wanted has its name, and no rows."""
    delimiter = str(sheet.delimiter)
    heading = re.compile(rf'(?m)^("?{re.escape(tags.header)}"?{re.escape(delimiter)}.*\n?)')
    tables: dict[tuple[str, ...], Builder] = {}
    top, builder, ending = top_rows(sheet), None, ""
    for line, block in blocks(file):
        ending = (ending + block)[-1000:]
        for number, text in enumerate(heading.split(block)):
            if number % 2 and not (builder and not tags.name and builder.header.first.line == line):
                cells = next(rows_in([text], delimiter, first=line)).cells
                while not cells[-1]:
                    cells.pop()
                key = (",".join(cells[1 : 1 + tags.name]), *cells)
                if key not in tables:
                    header = Header(cells, [r for r in top if r.line < line], Row(line + 1, []))
                    tables[key] = Builder(sheet, header, warnings, tags.row)
                builder = tables[key] if wanted(key[0]) else None
            elif builder and text:  # which may be a second header, of units
                builder.add_text(line, text)
            line += text.count("\n")
    if tags.end and tags.end not in ending:
        warnings.append((None, f"it does not end with {tags.end}, so it may be cut off"))
    return [builder.grid(key[0], tags.skip) for key, builder in tables.items()]
