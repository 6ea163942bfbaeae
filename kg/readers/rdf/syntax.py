"""Turtle, TriG and JSON-LD, parsed by Oxigraph, which has no way to fetch anything."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyoxigraph as oxigraph

from kg.errors import InputError
from kg.readers.nested import parse_json
from kg.readers.rdf import names
from kg.readers.rdf.dataset import Dataset
from kg.readers.rdf.vocabulary import Literal
from kg.readers.text import Input

_BASE = "kg-file:/"
_UNDEFINED = "urn:kg:undefined#"
_NOT_TYPES = ("xsd:string", "rdf:langString", "rdf:dirLangString")


def parse_turtle(file: Input) -> Dataset:
    with _refusing("Turtle"):
        return _dataset(oxigraph.parse(file.whole(), oxigraph.RdfFormat.TRIG, base_iri=_BASE))


def parse_json_ld(file: Input) -> Dataset:
    text = file.whole()
    _refuse_remote_contexts(parse_json(text))
    # JSON-LD drops keys that no context defines, and odd ids, in silence; this keeps both.
    wrapped = f'{{"@context": {json.dumps({"@vocab": _UNDEFINED})}, "@graph": {text}}}'
    with _refusing("JSON-LD"):
        quads = list(
            oxigraph.parse(wrapped, oxigraph.RdfFormat.JSON_LD, base_iri=_BASE, lenient=True)
        )
    for quad in quads:
        for term in (quad.predicate, quad.object):
            if isinstance(term, oxigraph.NamedNode) and term.value.startswith(_UNDEFINED):
                name = term.value.removeprefix(_UNDEFINED)
                line = text.count("\n", 0, max(text.find(f'"{name}"'), 0)) + 1
                raise InputError(f"the @context does not say what {name!r} means", line)
    return _dataset(quads)


def _refuse_remote_contexts(value: Any) -> None:
    if isinstance(value, dict):
        for key in ("@context", "@import"):
            stated = value.get(key)
            for context in stated if isinstance(stated, list) else [stated]:
                if isinstance(context, str):
                    cause = f"kg fetches nothing; put the context {context} into the file itself"
                    raise InputError(cause, getattr(value, "line", None))
        value = list(value.values())
    if isinstance(value, list):
        for member in value:
            _refuse_remote_contexts(member)


@contextmanager
def _refusing(syntax: str) -> Iterator[None]:
    try:
        yield
    except SyntaxError as error:
        cause = re.sub(r"^Parser error (at|between) [^:]*: ", "", str(error.msg))[:300]
        raise InputError(f"not valid {syntax}: {cause}", error.lineno) from None
    except MemoryError:
        raise InputError("one value is longer than the 16 MB that the parser takes") from None


def _dataset(quads: Any) -> Dataset:
    dataset = Dataset()
    for quad in quads:
        graph, term = quad.graph_name, quad.object
        dataset.add(
            "" if isinstance(graph, oxigraph.DefaultGraph) else _resource(graph),
            _resource(quad.subject),
            quad.predicate.value,
            _literal(term) if isinstance(term, oxigraph.Literal) else _resource(term),
            None,
        )
    return dataset


def _resource(term: Any) -> str:
    if isinstance(term, oxigraph.Triple):
        raise InputError(f"kg does not read statements about statements, such as {term}")
    if isinstance(term, oxigraph.BlankNode):
        return f"_:{term.value}"
    return str(term.value).removeprefix(_BASE) or _BASE


def _literal(term: oxigraph.Literal) -> Literal:
    datatype = names.compact(term.datatype.value)
    return Literal(term.value, None if datatype in _NOT_TYPES else datatype, term.language)
