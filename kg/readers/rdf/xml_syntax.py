"""RDF/XML as IEC 61970-552 has it.

RDF libraries take a difference model's `rdf:parseType="Statements"` for a piece of text, and
keep no line numbers, so this walks the elements itself.
"""

from itertools import count

from lxml import etree

from kg.errors import InputError
from kg.readers import xml
from kg.readers.rdf import names
from kg.readers.rdf.dataset import SECTIONS, Dataset
from kg.readers.rdf.vocabulary import Literal
from kg.readers.text import Input
from kg.readers.xml import XmlElement

_RDF = names.PREFIXES["rdf"]
_XML = "{http://www.w3.org/XML/1998/namespace}"
_SYNTAX = ("ID", "about", "nodeID", "resource", "datatype", "parseType")


def parse(file: Input) -> Dataset:
    file.source.check_fits_in_memory()
    root, walk = xml.whole_tree(file), _Walk()
    if _iri(root) != f"{_RDF}RDF":
        raise InputError(f"the root has to be RDF in the namespace {_RDF}", root.sourceline)
    walk.nodes(root, "", root.get(f"{_XML}lang"))
    return walk.dataset


def _iri(element: XmlElement, tag: str | None = None) -> str:
    tag = tag or element.tag
    if not isinstance(tag, str) or not tag.startswith("{"):
        raise InputError(f"{tag} is in no namespace; give it a prefix", element.sourceline)
    return tag[1:].replace("}", "", 1)


def _attributes(element: XmlElement) -> tuple[dict[str, str], dict[str, str]]:
    """Those of RDF's own syntax by local name, and those that state values by IRI."""
    syntax, stated = {}, {}
    for name, text in element.items():
        if (local := name.removeprefix(f"{{{_RDF}}}")) in _SYNTAX:
            syntax[local] = text.strip()
        elif not name.startswith(_XML):
            stated[_iri(element, name)] = text
    return syntax, stated


def _refuse_loose_text(element: XmlElement) -> None:
    for text in (element.text, *(child.tail for child in element)):
        if text and text.strip():
            cause = f"the text {text.strip()[:40]!r} belongs to no property"
            raise InputError(cause, element.sourceline)


class _Walk:
    def __init__(self) -> None:
        self.dataset = Dataset()
        self._blanks = (f"_: {number}" for number in count())

    def nodes(self, parent: XmlElement, graph: str, language: str | None) -> list[str]:
        _refuse_loose_text(parent)
        return [self._node(child, graph, language) for child in parent]

    def _node(self, element: XmlElement, graph: str, language: str | None) -> str:
        syntax, stated = _attributes(element)
        if len(syntax) > 1 or syntax.keys() - {"ID", "about", "nodeID"}:
            cause = "an object takes one of rdf:ID, rdf:about and rdf:nodeID"
            raise InputError(cause, element.sourceline)
        subject = self._resource(element, syntax) or next(self._blanks)
        if (type := _iri(element)) != f"{_RDF}Description":
            self.dataset.add(graph, subject, f"{_RDF}type", type, element.sourceline)
        self._describe(element, graph, subject, stated, language)
        return subject

    def _resource(self, element: XmlElement, syntax: dict[str, str]) -> str | None:
        for name, mark in (("resource", ""), ("about", ""), ("nodeID", "_:"), ("ID", "#")):
            if name in syntax:
                if text := syntax[name] or element.base:
                    return f"{mark}{text}"
                raise InputError(f"rdf:{name} is empty", element.sourceline)
        return None

    def _describe(
        self,
        element: XmlElement,
        graph: str,
        subject: str,
        stated: dict[str, str],
        language: str | None,
    ) -> None:
        _refuse_loose_text(element)
        language = element.get(f"{_XML}lang", language)
        for predicate, text in stated.items():
            term = text if predicate == f"{_RDF}type" else Literal(text, None, language or None)
            self.dataset.add(graph, subject, predicate, term, element.sourceline)
        for child in element:
            inherited = child.get(f"{_XML}lang", language)
            for term in self._terms(child, graph, subject, inherited):
                self.dataset.add(graph, subject, _iri(child), term, child.sourceline)

    def _terms(
        self, element: XmlElement, graph: str, subject: str, language: str | None
    ) -> list[Literal | str]:
        syntax, stated = _attributes(element)
        syntax.pop("ID", None)  # on a property it names the statement, not the value
        parse_type = syntax.get("parseType")
        if (predicate := names.compact(_iri(element))) in SECTIONS:
            section = f"{subject} {predicate}"
            self.nodes(element, section, language)
            return [section]
        if parse_type == "Literal":
            inner = (etree.tostring(child, encoding="unicode") for child in element)
            return [Literal((element.text or "") + "".join(inner))]
        if parse_type not in (None, "Resource", "Collection"):
            cause = f'{predicate} cannot have rdf:parseType="{parse_type}"'
            raise InputError(cause, element.sourceline)
        target = self._resource(element, syntax)
        if target or stated or parse_type == "Resource":
            target = target or next(self._blanks)
            self._describe(element, graph, target, stated, language)
            return [target]
        if len(element) or parse_type:
            return [*self.nodes(element, graph, language)]
        datatype = names.compact(syntax.get("datatype", "xsd:string"))
        typed = None if datatype == "xsd:string" else datatype
        return [Literal(element.text or "", typed, language or None)]
