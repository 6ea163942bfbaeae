"""CIM RDF: RDF/XML (IEC 61970-552), Turtle, TriG and JSON-LD. Nothing is ever fetched."""

from collections.abc import Iterator

from kg.readers.exports.rdf import restore_entries
from kg.readers.rdf import differences, names, syntax, xml_syntax
from kg.readers.rdf.dataset import Dataset
from kg.readers.rdf.objects import Objects
from kg.readers.records import Records
from kg.readers.text import Input


def read_xml(file: Input) -> Iterator[Records]:
    yield _read(xml_syntax.parse(file), file)


def read_turtle(file: Input) -> Iterator[Records]:
    yield _read(syntax.parse_turtle(file), file)


def read_json_ld(file: Input) -> Iterator[Records]:
    yield _read(syntax.parse_json_ld(file), file)


def _read(dataset: Dataset, file: Input) -> Records:
    records = Records()
    graph, changes = dataset.by_id()
    is_export = names.id_of(names.EXPORT) in graph
    ordinary = restore_entries(records, graph, file.options.zone)
    objects = Objects(records, file.options.zone)
    declared = objects.declare(ordinary)
    records.declarations += declared.values()
    for change in changes:
        records.declarations += differences.declare(objects, change, declared.get(change.header))
    if not records.declarations and not records.nodes and not is_export:
        records.warn(None, "it declares no objects")
    return records
