"""Reports as XML, as CSV, and as a workbook that was saved from a CSV."""

import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime

from kg.errors import InputError
from kg.readers import xml
from kg.readers.oasis.document import records_of
from kg.readers.oasis.layouts import is_heading, layout_for
from kg.readers.oasis.report import PACIFIC, Pairs, Report
from kg.readers.oasis.rows import Layout, time_columns
from kg.readers.records import Records
from kg.readers.tables.delimited import sheet_of
from kg.readers.tables.notation import Notation, is_total
from kg.readers.tables.sheet import Row, Sheet, Table
from kg.readers.text import Input
from kg.series.times import to_instant

_STAMP = re.compile(r"_([0-9]{8}_[0-9]{2}_[0-9]{2}_[0-9]{2})(?![0-9])")
# Prices of market power mitigation, contingency dispatch and scheduling points.
_VARIANT = re.compile(r"PRC_(MPM|CD|SPTIE)_")


def read_csv(file: Input) -> Iterator[Records]:
    return _read_sheets(file, [sheet_of(file, is_heading)])


def read_xlsx(file: Input) -> Iterator[Records]:
    from kg.readers.tables.workbook import sheets_of  # openpyxl is slow to import

    return _read_sheets(file, sheets_of(file))


def read_xml(file: Input) -> Iterator[Records]:
    report = Report(_stamp_in_name(file))
    items = _Items(file, report)
    for root, complete in xml.growing_tree(file):
        found = list(root.iterdescendants("{*}REPORT_ITEM"))
        for item in found if complete else found[:-1]:
            items.add(item)
            item.getparent().remove(item)
    errors = [(error.sourceline, _reason(error)) for error in root.iter("{*}ERROR")]
    if not report.points:
        if errors:
            raise InputError("; ".join(reason for _, reason in errors), errors[0][0])
        if root.find(".//{*}RTO") is None and len(root.findall(".//*")) > 10:
            raise InputError("this report has no REPORT_ITEM; download it as CSV", 1)
    report.warnings += errors
    for stamp in root.iter("{*}TimeDate"):
        try:
            report.created = to_instant(stamp.text or "", PACIFIC)
        except ValueError as error:
            raise InputError(f"TimeDate: {error}", stamp.sourceline) from None
    return records_of(report)


def _reason(error: xml.XmlElement) -> str:
    code, text = (" ".join(error.findtext(f"{{*}}ERR_{n}", "").split()) for n in ("CODE", "DESC"))
    return f"OASIS answered with error {code}: {text or 'it gives no reason'}"


class _Items:
    """Makes a row of each REPORT_DATA and the header of its item."""

    def __init__(self, file: Input, report: Report) -> None:
        self.report = report
        self.notation = Notation(file.options, list, list, point_is_usual=True)
        self.layouts: dict[tuple[str, ...], Layout] = {}

    def add(self, item: xml.XmlElement) -> None:
        header = [leaf for part in item.iter("{*}REPORT_HEADER") for leaf in _leaves(part)]
        name = dict(header).get("REPORT", "")
        self.report.names.update(filter(None, [name]))
        rows = list(item.iter("{*}REPORT_DATA"))
        missing = 0
        for data in rows:
            leaves = header + _leaves(data)
            headings = [heading for heading, _ in leaves]
            key = (name, *headings)
            if key not in self.layouts:
                table = Table(Sheet(lambda: iter(())), Row(data.sourceline, headings))
                kind = layout_for(table)
                if not kind.number_columns(table):
                    missing += 1
                    continue
                self.layouts[key] = kind(table, self.notation, self.report, _variant(name))
            self.layouts[key].add(Row(data.sourceline, [text for _, text in leaves]))
        if rows and missing == len(rows):
            cause = "the item has no element of values, such as VALUE, so it was not read"
            self.report.warnings.append((item.sourceline, cause))


def _leaves(element: xml.XmlElement) -> list[tuple[str, str]]:
    return [
        (xml.local_name(leaf.tag), (leaf.text or "").strip())
        for leaf in element.iterdescendants("*")
        if not len(leaf)
    ]


def _read_sheets(file: Input, sheets: list[Sheet]) -> Iterator[Records]:
    report = Report(_stamp_in_name(file))
    for sheet in sheets:
        table = None if sheet.hidden else Table.find(sheet, is_heading)
        if table and (len(sheets) == 1 or any(key.endswith("gmt") for key in table.keys)):
            _read_table(file, table, report)
        elif any(sheet.rows()):
            cause = "the sheet is hidden or holds no report, so it was not read"
            report.warnings.append((sheet.place(1), cause))
    return records_of(report)


def _read_table(file: Input, table: Table, report: Report) -> None:
    def samples(columns: list[int]) -> Iterator[tuple[str, str]]:
        for _, cells in table.rows():
            yield from ((table.keys[c], cells[c]) for c in columns if c < len(cells))

    kind = layout_for(table)
    notation = Notation(
        file.options,
        lambda: samples(kind.number_columns(table)),
        lambda: samples(time_columns(table)),
        point_is_usual=table.sheet.delimiter == ",",
    )
    layout = kind(table, notation, report, _variant(file.source.name))
    short: dict[int, int] = {}
    last = None
    for row in table.rows():
        if is_total(row):
            cause = "the row looks like a total, so it was not read"
            report.warnings.append((table.sheet.place(row.line), cause))
            continue
        if table.sheet.delimiter and len(row.cells) < len(table.keys):
            short[row.line] = len(row.cells)
        layout.add(row)
        last = row.line
    if list(short) == [last]:
        raise InputError("the last row is cut off; download the report again", last)
    report.warnings += (
        (line, "the row ends before its last column of values, which is read as empty")
        for line, width in short.items()
        if width <= max(layout.numbers)
    )
    ends_in_value = table.sheet.delimiter and len(table.keys) - 1 in layout.numbers
    if ends_in_value and not _ends_its_line(file):
        report.warnings.append((last, "the last row has no line end, so its value may be cut off"))


def _ends_its_line(file: Input) -> bool:
    (tail,) = deque(filter(None, file.chunks()), maxlen=1)
    return tail.endswith(("\n", "\r"))


def _variant(name: str) -> Pairs:
    """Some reports give other prices under the same data items, and only their names say so."""
    match = _VARIANT.search(name)
    return (("REPORT", match[1]),) if match else ()


def _stamp_in_name(file: Input) -> datetime | None:
    """The time of the download, which OASIS puts in names in Pacific time."""
    for name in (file.source.name, re.split(r"[/\\]", file.source.archive or "")[-1]):
        if stamp := _STAMP.search(name):
            with suppress(ValueError, OverflowError):
                wall = datetime.strptime(stamp[1], "%Y%m%d_%H_%M_%S").replace(tzinfo=PACIFIC)
                return wall.astimezone(UTC)
    return None
