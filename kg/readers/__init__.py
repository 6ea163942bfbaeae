"""Bytes to records. Readers know neither the database nor the command line."""

import re
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import NamedTuple

from kg.codes import legacy_names
from kg.errors import InputError, needing
from kg.readers import unread, xml
from kg.readers.records import Records
from kg.readers.tables.objects import holds_objects
from kg.readers.text import Input

_DATA_SUFFIXES = re.compile(r"\.(xml|json|ya?ml|[ct]sv|xlsx?|zip|rdf|ttl|trig|jsonld|parquet)$")
_TURTLE = re.compile(
    r"(\s|#[^\n]*)*+(@prefix\s|@base\s|(?i:prefix\s+[\w.-]*:|base)\s*<|<\w+:[^\s>]*>\s+[a<{])"
)
_YAML = re.compile(r"""(\s|#[^\n]*|%YAML.*|---)*+["']?[\w -]+["']?:(\s|$)""")
_START_IN_GMT = re.compile(
    r"""(?im)\b(interval[ _-]?)?start[ _-]?(time[ _-]?)?gmt["' ]*([,;\t|<]|\r?$)|_start_gmt"""
)
_OASIS_COLUMN = re.compile(
    r"(?i)\b(intervalstarttime_gmt|(?-i:INTERVAL_START_GMT)|opr[ _-]?d(t|ate)"
    r"|market[ _-]?run[ _-]?id|(xml[ _-]?)?data[ _-]?item|resourcebid)"
)
_PROSE = (".md", ".rst", ".log", ".py", ".ipynb")
_TABLES = (".csv", ".tsv")


class Format(NamedTuple):
    name: str
    reader: str
    """`module:function` below this package, imported when first needed."""
    declares: bool = False
    """Whether it states master data. Such files load last, as they may name documents' series."""

    @property
    def holds_values(self) -> bool:
        """Whether it is a table of values, which options and layouts bear on."""
        return self in VALUES.values()

    def read(self, file: Input) -> Iterator[Records]:
        module, _, function = self.reader.partition(":")
        reader: Callable[[Input], Iterator[Records]]
        with needing("pyarrow", "reading a table of values"):
            reader = getattr(import_module(f"{__name__}.{module}"), function)
        for records in reader(file):
            records.warnings += [(None, message) for message in file.warnings]
            file.warnings.clear()
            yield records


DOCUMENT_XML = Format("iec62325-xml", "esmp:read_xml")
DOCUMENT_JSON = Format("iec62325-json", "esmp:read_json")
OASIS_XML = Format("oasis-xml", "oasis:read_xml")
OASIS_CSV = Format("oasis-csv", "oasis:read_csv")
OASIS_XLSX = Format("oasis-xlsx", "oasis:read_xlsx")
OBJECTS_YAML = Format("objects-yaml", "objects:read_yaml", declares=True)
OBJECTS_JSON = Format("objects-json", "objects:read_json", declares=True)
OBJECTS_CSV = Format("objects-csv", "tables:read_csv", declares=True)
OBJECTS_XLSX = Format("objects-xlsx", "tables:read_xlsx", declares=True)
VALUES = {
    form: Format(f"values-{'csv' if form == 'text' else form}", "tables.values:read")
    for form in ("text", "xlsx", "json", "parquet")
}
LAYOUT = Format("layout", "tables.layouts:read_layouts")
RDF_XML = Format("rdf-xml", "rdf:read_xml", declares=True)
RDF_TURTLE = Format("rdf-turtle", "rdf:read_turtle", declares=True)
RDF_JSON_LD = Format("rdf-json-ld", "rdf:read_json_ld", declares=True)


def format_of(file: Input) -> Format | None:
    """Tell a file's format by its content. None for a stray file, such as a folder's README."""
    from kg.readers.tables import detection, layouts  # only a load needs them

    name = file.source.name.lower()
    expected = file.source.named or _DATA_SUFFIXES.search(name)
    try:
        found = _by_content(file, name)
        if found is OBJECTS_YAML and layouts.is_layout(file):
            return LAYOUT if expected else None
        if _may_hold_values(found, name) and detection.holds_values(file):
            return VALUES[detection.form_of(file)]
    except InputError:
        if expected or name.endswith((".html", ".htm")):
            raise
        return None
    if expected and found is OBJECTS_CSV and not holds_objects(file):
        if not name.endswith(_TABLES):
            start = file.head.splitlines()[0][:200]
            raise InputError(f"this is in no format that kg reads; it starts with {start!r}", 1)
        if not file.source.named:
            return None
        return found if detection.is_all_slots(file) else VALUES["text"]  # to be refused
    # Almost any text passes for YAML or a table, so those two need a name that suggests data.
    return found if expected or found not in (OBJECTS_YAML, OBJECTS_CSV, OBJECTS_XLSX) else None


def _may_hold_values(found: Format, name: str) -> bool:
    if found is OBJECTS_YAML:  # as a table looks whose preamble starts with `Meter: 7`
        return name.endswith(".txt")
    is_table = found in (OBJECTS_CSV, OBJECTS_XLSX, OBJECTS_JSON)
    return is_table and not name.endswith(_PROSE)


def _is_oasis(head: str) -> bool:
    """Others state times in GMT too, so it takes a column that is OASIS's own."""
    headers = filter(_START_IN_GMT.search, head.splitlines())
    return any(map(_OASIS_COLUMN.search, headers))


def _by_content(file: Input, name: str) -> Format:
    head = file.head
    if file.source.head.startswith(b"PAR1"):
        return VALUES["parquet"]
    if file.source.is_workbook:
        texts = " ".join(file.source.workbook_head.splitlines())
        return OASIS_XLSX if _is_oasis(texts) else OBJECTS_XLSX
    if not head:
        raise InputError("the file is empty")
    if file.source.head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Excel file; save it as .xlsx or CSV")
    if "\0" in head or head.startswith("%PDF"):
        raise InputError("this is a binary file of no format that kg reads")
    unread.refuse_by_name(file)
    if _TURTLE.match(head):
        return RDF_TURTLE
    if head.startswith("<"):
        return _xml_format(file)
    if head.startswith(("{", "[")):
        if re.search(r'"@(context|graph|id)"\s*:', head):
            return RDF_JSON_LD
        if re.search(r'"(\w+:)?\w+_MarketDocument"\s*:\s*\{', head):
            return DOCUMENT_JSON
        return OBJECTS_YAML if name.endswith((".yaml", ".yml")) else OBJECTS_JSON
    if name.endswith((".yaml", ".yml")):
        return OBJECTS_YAML
    if _is_oasis(head[:8000]) and (file.source.named or not name.endswith(_PROSE)):
        return OASIS_CSV
    return OBJECTS_YAML if _YAML.match(head) and not name.endswith(_TABLES) else OBJECTS_CSV


def _xml_format(file: Input) -> Format:
    root = xml.root_name(file) or ""
    if root.lower() in ("html", "head", "body", "title", "h1"):
        title = re.search(r"(?is)<(title|h1)[^>]*>(.*?)</", file.head)
        says = f' that says "{" ".join(title[2].split())[:200]}"' if title else ""
        raise InputError(f"this is a web page{says}, not data; download the file again", 1)
    if root == "RDF":
        return RDF_XML
    if root.startswith("OASIS"):
        return OASIS_XML
    if not root or "MarketDocument" in file.head or root in legacy_names()["documents"]:
        return DOCUMENT_XML
    raise InputError(f"<{root}> is no IEC 62325 document, OASIS report or CIM RDF", 1)
