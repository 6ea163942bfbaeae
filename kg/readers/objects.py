"""The objects file, as YAML or JSON: class names, each with a list of objects."""

from collections.abc import Iterator
from typing import Any

from kg.errors import InputError
from kg.readers.declarations import Declarer, declarable_class, slots_of
from kg.readers.nested import Mapping, parse_json, parse_yaml
from kg.readers.text import Input
from kg.records import Records


def read_yaml(file: Input) -> Iterator[Records]:
    yield _read(parse_yaml(file.whole()), file)


def read_json(file: Input) -> Iterator[Records]:
    yield _read([parse_json(file.whole())], file)


def _read(documents: list[Any], file: Input) -> Records:
    declarer = Declarer(file.options.zone)
    for document in documents:
        if document is None:
            continue
        if not isinstance(document, Mapping):
            raise InputError("an objects file maps class names to lists of objects", 1)
        for name, entries in document.items():
            line = document.line_of(name)
            cls = declarable_class(name, line)
            for entry in entries if isinstance(entries, list) else [entries] if entries else []:
                if not isinstance(entry, Mapping):
                    raise InputError(f"each {cls.__name__} has to be a mapping of slots", line)
                declarer.declare(cls, slots_of(entry), entry.line)
    if not declarer.records.declarations:
        declarer.records.warn(None, "it declares no objects")
    return declarer.records
