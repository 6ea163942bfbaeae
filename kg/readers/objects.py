"""The objects file, as YAML or JSON: class names, each with a list of objects."""

from collections.abc import Iterator
from typing import Any

from kg.errors import InputError
from kg.model.schema import STORED_CLASSES, Class, class_named
from kg.readers.declarations import Declarer, declarable_class, slots_of
from kg.readers.exports.entries import check_version
from kg.readers.exports.objects import restore_entries
from kg.readers.nested import Mapping, parse_json, parse_yaml
from kg.readers.records import Records
from kg.readers.text import Input


def read_yaml(file: Input) -> Iterator[Records]:
    yield _read(parse_yaml(file.whole()), file)


def read_json(file: Input) -> Iterator[Records]:
    yield _read([parse_json(file.whole())], file)


def _read(documents: list[Any], file: Input) -> Records:
    declarer = Declarer(file.options.zone)
    exported: list[tuple[Class, Mapping]] = []
    for document in documents:
        if document is None:
            continue
        if not isinstance(document, Mapping):
            raise InputError("an objects file maps class names to lists of objects", 1)
        version = _take_header(document)
        declarer.records.export = version or declarer.records.export
        for name, entries in document.items():
            line = document.line_of(name)
            cls = _any_class(name, line) if version else declarable_class(name, line)
            for entry in entries if isinstance(entries, list) else [entries] if entries else []:
                if not isinstance(entry, Mapping):
                    raise InputError(f"each {cls.__name__} has to be a mapping of slots", line)
                if version and "uid" in entry:
                    exported.append((cls, entry))
                else:
                    declarer.declare(declarable_class(name, line), slots_of(entry), entry.line)
    restore_entries(declarer.records, exported, file.options.zone)
    if not declarer.records.declarations and not exported:
        declarer.records.warn(None, "it declares no objects")
    return declarer.records


def _take_header(document: Mapping) -> int | None:
    """Take an export's `kg: {formatVersion: 2}` out of the document, and return the version."""
    if "kg" not in document:
        return None
    header = document.pop("kg")
    version = header.get("formatVersion") if isinstance(header, Mapping) else header
    return check_version(version, document.line_of("kg"))


def _any_class(name: str, line: int) -> Class:
    try:
        return STORED_CLASSES.get(name) or class_named(name)
    except ValueError as error:
        raise InputError(str(error), line) from None
