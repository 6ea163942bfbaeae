"""The values of a description, as stored properties."""

import math
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from kg import model
from kg.model.properties import Compound, Enum
from kg.model.schema import Class
from kg.readers.rdf import names, vocabulary
from kg.readers.rdf.dataset import Graph, Pointer, Value
from kg.readers.rdf.vocabulary import Literal

_COMPOUND_DEPTH = 4


def is_attribute(cls: Class, key: str) -> bool:
    return key in cls.attributes() or (cls is model.Period and key == vocabulary.INTERVAL)


def leaves(
    cls: Class, key: str, value: Value, graph: Graph, absorbed: set[str]
) -> Iterator[tuple[str, Literal]]:
    """The literals of one of the model's attributes, by property name. Raises ValueError.

    The ids of the compounds that they were in are added to `absorbed`.
    """
    attribute = cls.attributes().get(key)
    is_compound = not attribute or isinstance(attribute, Compound)
    if isinstance(value.term, Pointer) and value.term.id in graph:
        parts: set[str] = set()
        for name, literal in _parts(key, value.term, graph, parts):
            # kg stores a Period's interval as its start and end, and a Status as its value.
            name = name.removeprefix(f"{vocabulary.INTERVAL}.")
            yield key if name == f"{key}.value" and not is_compound else name, literal
        absorbed |= parts
    elif is_compound:
        raise ValueError(f"{key} has to hold its parts, or name an object of this file that does")
    elif isinstance(value.term, Pointer):
        yield key, _as_literal(value.term, value.predicate, isinstance(attribute, Enum))
    else:
        yield key, value.term


def _parts(
    name: str, pointer: Pointer, graph: Graph, seen: set[str]
) -> Iterator[tuple[str, Literal]]:
    if pointer.id in seen or name.count(".") > _COMPOUND_DEPTH:
        raise ValueError(f"{name} holds itself, or is nested too deep")
    seen.add(pointer.id)
    for predicate, term, _ in graph[pointer.id].values:
        part = f"{name}.{names.split(predicate)[1].rpartition('.')[2]}"
        if isinstance(term, Literal):
            yield part, term
        elif term.id in graph:
            yield from _parts(part, term, graph, seen)
        else:
            yield part, _as_literal(term, predicate, False)


def _as_literal(pointer: Pointer, predicate: str, is_enum: bool) -> Literal:
    if is_enum or names.is_enum_literal(pointer.name, predicate):
        return Literal(names.split(pointer.name)[1].split(".", 1)[-1])
    return Literal(names.expand(pointer.name))


def foreign_literal(value: Value, graph: Graph) -> Literal | None:
    """The value of a slot outside the model, unless it is a link."""
    if isinstance(value.term, Literal):
        return value.term
    is_enum = value.term.id not in graph and names.is_enum_literal(value.term.name, value.predicate)
    return Literal(value.term.name) if is_enum else None


def foreign_value(literals: list[Literal]) -> Any:
    """Several values are a sorted list of texts. One has its datatype, if that can be stored."""
    if len(texts := sorted({literal.text for literal in literals})) > 1:
        return texts
    try:
        value = vocabulary.value_of(literals[0])
    except ValueError:
        return texts[0]
    is_vague = isinstance(value, datetime) and not value.tzinfo
    return (
        texts[0] if is_vague or (isinstance(value, float) and not math.isfinite(value)) else value
    )


def by_language(key: str, literals: list[Literal]) -> Iterator[tuple[str, list[Literal]]]:
    """Text with no language, else the first by its tag, keeps the name; others are `name@de`."""
    languages = sorted({literal.language or "" for literal in literals})
    for language in languages:
        name = key if language == languages[0] else f"{key}@{language}"
        yield name, [literal for literal in literals if (literal.language or "") == language]
