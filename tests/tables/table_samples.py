"""Reading files without a database, and making workbooks."""

import io
import zipfile

import openpyxl
from hypothesis import strategies as st

from kg.readers import format_of
from kg.readers.options import Options
from kg.readers.source import Source
from kg.readers.text import Input


def opened(name, content, /, named=True, **options):
    data = content if isinstance(content, bytes) else content.encode()
    source = Source(f"/data/{name}", len(data), lambda: io.BytesIO(data), named)
    return Input(source, Options(**options))


def parts(name, content, **options):
    file = opened(name, content, **options)
    return list(format_of(file).read(file))


def objects(name, content, **options):
    """Class, attributes and links of each declared object."""
    (records,) = parts(name, content, **options)
    return [(d.cls.__name__, d.attributes, d.links) for d in records.declarations]


def column(slot, name, content, **options):
    return [attributes.get(slot) for _, attributes, _ in objects(name, content, **options)]


def workbook(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def repacked(content, change, part="xl/worksheets/sheet1.xml"):
    """A workbook with the bytes of one part changed."""
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return result.getvalue()


_SCRAPS = [b"", b",", b";", b'"', b"\n", b"\r", b"|", b"<", b"-", b"0", b"9999", b"e999", b"\xff"]
edits = st.lists(
    st.tuples(st.integers(0, 9999), st.integers(0, 12), st.sampled_from(_SCRAPS) | st.binary()),
    min_size=1,
    max_size=3,
)


def mutated(content, changes):
    for place, length, scrap in changes:
        start = place * 7919 % (len(content) + 1)
        content = content[:start] + scrap + content[start + length :]
    return content
