"""RDF/XML, Turtle and JSON-LD, with one block for each object.

General serialisers write flat statements. CIM tools expect typed elements with nested compounds.
"""

import json
from collections.abc import Iterable, Iterator
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from kg.interchange.entries import Entry
from kg.interchange.rdf import Resource, resources
from kg.readers.rdf import names
from kg.readers.rdf.vocabulary import Literal


def _is_short(name: str) -> bool:
    return name.partition(":")[0] in names.PREFIXES


def xml(entries: Iterable[Entry]) -> Iterator[str]:
    prefixes = "".join(f'\n  xmlns:{prefix}="{iri}"' for prefix, iri in names.PREFIXES.items())
    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF{prefixes}>\n'
    for resource in resources(entries):
        yield _xml_resource(resource, "  ")
    yield "</rdf:RDF>\n"


def _xml_resource(resource: Resource, indent: str) -> str:
    first, *others = resource.types or ["rdf:Description"]
    about = f" rdf:about={quoteattr(resource.iri)}" if resource.iri else ""
    statements = [*(("rdf:type", names.expand(type)) for type in others), *resource.statements]
    inner = "".join(_xml_statement(*statement, indent + "  ") for statement in statements)
    return indent + _element(first, about, f"\n{inner}{indent}")


def _xml_statement(predicate: str, term: Literal | str | Resource, indent: str) -> str:
    if isinstance(term, Resource):
        return indent + _element(predicate, "", f"\n{_xml_resource(term, indent + '  ')}{indent}")
    if isinstance(term, str):
        return indent + _element(predicate, f" rdf:resource={quoteattr(term)}", "")
    datatype = f' rdf:datatype="{names.expand(term.datatype)}"' if term.datatype else ""
    return indent + _element(predicate, datatype, escape(term.text, {"\r": "&#13;"}))


def _element(name: str, attributes: str, content: str) -> str:
    if not _is_short(name):
        namespace, local = names.split(name)
        name, attributes = f"other:{local}", f" xmlns:other={quoteattr(namespace)}{attributes}"
    return f"<{name}{attributes}>{content}</{name}>\n" if content else f"<{name}{attributes}/>\n"


def turtle(entries: Iterable[Entry]) -> Iterator[str]:
    yield from (f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in names.PREFIXES.items())
    for resource in resources(entries):
        yield f"\n<{resource.iri}> " + " ;\n    ".join(_turtle_statements(resource)) + " .\n"


def _turtle_statements(resource: Resource) -> Iterator[str]:
    if resource.types:
        yield "a " + ", ".join(map(_turtle_name, resource.types))
    for predicate, term in resource.statements:
        if isinstance(term, Resource):
            text = f"[ {' ; '.join(_turtle_statements(term))} ]"
        elif isinstance(term, str):
            text = _turtle_name(names.compact(term))
        else:  # Turtle's escapes are JSON's
            text = json.dumps(term.text, ensure_ascii=False)
            text += f"^^{term.datatype}" if term.datatype else ""
        yield f"{_turtle_name(predicate)} {text}"


def _turtle_name(name: str) -> str:
    return name if _is_short(name) else f"<{name}>"


def json_ld(entries: Iterable[Entry]) -> Iterator[str]:
    yield f'{{\n"@context": {json.dumps(names.PREFIXES, indent=2)},\n"@graph": ['
    for index, resource in enumerate(resources(entries)):
        yield (",\n" if index else "\n") + json.dumps(_json_node(resource), ensure_ascii=False)
    yield "\n]\n}\n"


def _json_node(resource: Resource) -> dict[str, Any]:
    node: dict[str, list[Any]] = {"@id": [resource.iri]} if resource.iri else {}
    if resource.types:
        node["@type"] = resource.types
    for predicate, term in resource.statements:
        node.setdefault(predicate, []).append(_json_term(term))
    return {key: members[0] if len(members) == 1 else members for key, members in node.items()}


def _json_term(term: Literal | str | Resource) -> Any:
    if isinstance(term, Resource):
        return _json_node(term)
    if isinstance(term, str):
        return {"@id": term}
    return {"@value": term.text, "@type": term.datatype} if term.datatype else term.text
