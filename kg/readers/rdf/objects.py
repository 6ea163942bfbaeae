"""Descriptions as declarations of master data."""

from collections import Counter, defaultdict
from datetime import tzinfo
from typing import Any

from kg import model
from kg.errors import InputError
from kg.model.identity import canonical_id
from kg.model.properties import Attribute, Code, Enum, Key, ListOf
from kg.model.schema import Class
from kg.readers import portable
from kg.readers.declarations import declarable_slot
from kg.readers.exports.entries import blaming
from kg.readers.rdf import names, periods, slots, vocabulary
from kg.readers.rdf.classes import declared_class
from kg.readers.rdf.dataset import Description, Graph, Pointer, Value
from kg.readers.rdf.vocabulary import Literal
from kg.readers.records import Declaration, Link, Records


class Objects:
    def __init__(self, records: Records, zone: tzinfo | None) -> None:
        self.records, self.zone = records, zone
        self.classes: dict[str, Class] = {}
        """By id, for all of the file that has been seen."""

    def classify(self, graph: Graph) -> None:
        for id, description in graph.items():
            if (description.types or id not in self.classes) and (
                cls := declared_class(description)
            ):
                self.classes[id] = cls

    def declare(self, graph: Graph) -> dict[str, Declaration]:
        """By id. Compounds and plain points become part of their owners."""
        self.classify(graph)
        absorbed: set[str] = set()
        declared = {}
        for id, description in graph.items():
            with blaming(id[:100], description.line):
                declared[id] = self._declaration(description, graph, absorbed)
        self._identify(declared, graph)
        absorbed |= periods.fill(self.records, declared, self.zone)
        return {id: declaration for id, declaration in declared.items() if id not in absorbed}

    def _declaration(self, described: Description, graph: Graph, absorbed: set[str]) -> Declaration:
        declaration = Declaration("", self.classes.get(described.id), place=described.line)
        cls = declaration.cls or model.ExternalObject
        literals: dict[str, list[Literal]] = defaultdict(list)
        lines: dict[str, int | None] = {}
        for value in described.values:
            key = _key(cls, value)
            if slots.is_attribute(cls, key):
                for name, leaf in slots.leaves(cls, key, value, graph, absorbed):
                    if leaf.text.strip():
                        literals[name].append(leaf)
                        lines[name] = value.line
            elif key not in cls.associations() and (literal := slots.foreign_literal(value, graph)):
                literals[key].append(literal)
            elif link := self._link(cls, key, value):
                declaration.links.append(link)
        for key, stated in literals.items():
            for name, same in slots.by_language(key, stated):
                with blaming(f"{name} of {described.id[:100]}", lines.get(key, described.line)):
                    declaration.attributes[name] = self._value(
                        portable.attribute_of(cls, name), same
                    )
        declaration.attributes |= _types(cls, described)
        portable.check_node(cls, {"rdfId": described.id} | declaration.attributes)
        return declaration

    def _value(self, attribute: Attribute[Any] | None, literals: list[Literal]) -> Any:
        if attribute is None:
            return slots.foreign_value(literals)
        found = []
        for literal in literals:
            text = vocabulary.text_of(literal)
            if isinstance(attribute, ListOf) or not isinstance(text, str):
                found.append(portable.parse(attribute, text, self.zone))
            else:
                is_word = isinstance(attribute, Key | Code | Enum)
                found.append(attribute.parse(text.strip() if is_word else text, self.zone))
            if found[-1] != found[0]:
                raise ValueError(f"it is both {literals[0].text!r} and {literal.text!r}")
        return found[0]

    def _link(self, cls: Class, key: str, value: Value) -> Link | None:
        term = value.term
        id = term.id if isinstance(term, Pointer) else names.id_of(term.text.strip())
        if not Key().check(id):
            return None
        slot, target = vocabulary.link_slot(cls, key), self.classes.get(id)
        if slot and (not target or issubclass(target, cls.associations()[slot].target)):
            return Link(slot, id)
        is_slot = key in cls.associations()  # of the model, but to an object outside it
        return Link("RelatedTo", id, value.predicate.removeprefix("cim:") if is_slot else key)

    def _identify(self, declared: dict[str, Declaration], graph: Graph) -> None:
        """The model's classes are keyed by mRID, as in any other file; the rest by their id."""
        for id, declaration in declared.items():
            mrid = declaration.attributes.setdefault("mRID", id)
            cls = declaration.cls or model.ExternalObject
            declaration.uid = cls.uid_for(id if cls is model.ExternalObject else mrid)
            if canonical_id(mrid) != id:
                declaration.attributes["rdfId"] = id
        counts = Counter(declaration.uid for declaration in declared.values())
        for id, declaration in declared.items():
            if (
                counts[declaration.uid] > 1
                and declaration.cls
                and "rdfId" in declaration.attributes
            ):
                declaration.uid = declaration.cls.uid_for(id)
                message = f"{id} shares its mRID with another object, so it goes by its rdf:ID"
                self.records.warn(graph[id].line, message)


def _key(cls: Class, value: Value) -> str:
    """A slot that a user may state, or the name of one outside the model."""
    key = vocabulary.key_of(cls, value.predicate)
    in_model = key in cls.attributes() or key in cls.associations()
    if not in_model and not value.predicate.startswith("kg:"):
        return key
    try:
        return declarable_slot(cls, key, value.line)
    except InputError:
        if not value.predicate.startswith("cim:"):
            raise
        return value.predicate


def _types(cls: Class, description: Description) -> dict[str, Any]:
    """What the class does not say of the object's types."""
    types = sorted(set(description.types) - {vocabulary.type_of(model.ExternalObject)})
    if cls is not model.ExternalObject:
        types = [type for type in types if type not in vocabulary.CLASS_BY_TYPE]
        return {"rdfTypes": types} if types else {}
    if not types:
        return {}
    best = min(types, key=lambda t: (t in vocabulary.CLASS_BY_TYPE, not t.startswith("cim:")))
    return {"cimClass": names.split(best)[1] or best, "rdfTypes": types}
