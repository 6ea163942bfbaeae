"""The tables in a file, as columns of text, whatever the file's form."""

from collections.abc import Sequence

from kg.readers.tables.grids.grid import Grid
from kg.readers.tables.grids.rows import Builder, Warnings, blocks
from kg.readers.tables.grids.tagged import tagged_grids
from kg.readers.tables.header import find_header, text_sheet, top_rows
from kg.readers.tables.layouts.layout import Layout
from kg.readers.tables.layouts.patterns import captured
from kg.readers.text import Input


def is_for(layout: Layout, table: str) -> bool:
    """Whether a layout is for the sheet, the tagged table or the JSON list of that name."""
    return captured(layout.table or "*", table) is not None


def text_grids(file: Input, layouts: Sequence[Layout], warnings: Warnings) -> list[Grid]:
    sheet = text_sheet(file, layouts)
    if tags := next((layout.tags for layout in layouts if layout.tags), None):
        tagged = [layout for layout in layouts if layout.tags]
        return tagged_grids(
            file, sheet, tags, lambda name: any(is_for(one, name) for one in tagged), warnings
        )
    header = find_header(top_rows(sheet), layouts)
    if header is None:
        return []
    builder = Builder(sheet, header, warnings)
    for line, text in blocks(file):
        builder.add_text(line, text)
    return [builder.grid()]


def workbook_grids(file: Input, layouts: Sequence[Layout], warnings: Warnings) -> list[Grid]:
    from kg.readers.tables.workbook import sheets_of  # openpyxl is slow to import

    grids = []
    for sheet in sheets_of(file):
        top = top_rows(sheet)
        if header := None if sheet.hidden else find_header(top, layouts):
            builder = Builder(sheet, header, warnings)
            builder.add_rows(sheet.rows())
            grids.append(builder.grid())
        elif top:
            cause = "the sheet is hidden or has no times, so it was not read"
            warnings.append((sheet.place(1), cause))
    return grids
