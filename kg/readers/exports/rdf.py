"""The descriptions that carry a `kg:uid`, because `kg export` wrote them."""

from collections import defaultdict
from dataclasses import replace
from datetime import tzinfo
from typing import Any

from kg import model
from kg.model.properties import Attribute, Key
from kg.model.schema import Class, slot_named
from kg.readers import portable
from kg.readers.exports.entries import Restored, blaming, check_version
from kg.readers.rdf import names, slots, vocabulary
from kg.readers.rdf.classes import stated_class
from kg.readers.rdf.dataset import Description, Graph, Pointer, Value
from kg.readers.rdf.vocabulary import Literal
from kg.readers.records import Link, Node, Properties, Records


def restore_entries(records: Records, graph: Graph, zone: tzinfo | None) -> Graph:
    """Add the exported objects to the records. Returns the other descriptions."""
    if header := graph.pop(names.id_of(names.EXPORT), None):
        stated = [v.term for v in header.values if v.predicate == "kg:formatVersion"]
        records.export = check_version(" ".join(term[0] for term in stated), header.line)
    entries = _Entries(Restored(records), graph, zone)
    exported = [d for d in graph.values() if any(v.predicate == "kg:uid" for v in d.values)]
    links = {}
    for description in exported:
        with blaming(description.id, description.line):
            links[description.id] = entries.add_node(description)
    for id, stated_links in links.items():
        with blaming(id, graph[id].line):
            entries.add_links(entries.nodes[id], stated_links)
    return {
        id: entries.with_uids(description)
        for id, description in graph.items()
        if id not in links and id not in entries.absorbed
    }


class _Entries:
    def __init__(self, restored: Restored, graph: Graph, zone: tzinfo | None) -> None:
        self.restored, self.graph, self.zone = restored, graph, zone
        self.nodes: dict[str, Node] = {}
        """By id."""
        self.absorbed: set[str] = set()

    def add_node(self, description: Description) -> list[Value]:
        """Returns the values that are links."""
        cls = stated_class(description)
        if cls is None:
            raise ValueError("it has a kg:uid, but no class that kg knows")
        literals: dict[str, list[Literal]] = defaultdict(list)
        links = []
        for value in description.values:
            key, is_extra = _key(cls, value.predicate), value.predicate.startswith("extra:")
            if not is_extra and slots.is_attribute(cls, key):
                for name, leaf in slots.leaves(cls, key, value, self.graph, self.absorbed):
                    literals[name].append(leaf)
            elif literal := slots.foreign_literal(value, self.graph):
                if not is_extra and key in cls.associations():
                    raise ValueError(f"{key} has to name an object")
                literals[key].append(literal)
            else:
                links.append(value)
        properties = {
            key: self._value(key, portable.attribute_of(cls, key), stated)
            for key, stated in literals.items()
        }
        self.nodes[description.id] = self.restored.add_node(cls, properties, description.line)
        return links

    def _value(self, key: str, attribute: Attribute[Any] | None, literals: list[Literal]) -> Any:
        try:
            if attribute is None:
                found = [vocabulary.value_of(literal) for literal in literals]
                return found[0] if len(found) == 1 else sorted(map(portable.to_text, found))
            if len(set(literals)) > 1:
                raise ValueError("it is stated twice")
            return portable.parse(attribute, vocabulary.text_of(literals[0]), self.zone)
        except ValueError as error:
            raise ValueError(f"{key}: {error}") from None

    def add_links(self, node: Node, stated: list[Value]) -> None:
        """A `kg:link` is a whole relationship. A plain statement counts if it is not its echo."""
        echoes: set[tuple[str, str]] = set()
        for value in stated:
            if value.predicate == "kg:link":
                echoes |= self._detailed(node, _id(value))
            elif value.predicate == "kg:References" and _id(value) in self.nodes:
                reference = self.nodes[_id(value)].properties
                if predicate := vocabulary.waiting_predicate(node.cls, reference):
                    echoes.add((predicate, reference["target"]))
        for value in sorted(stated, key=lambda value: value.predicate.startswith("prov:")):
            if value.predicate == "kg:link" or (value.predicate, _id(value)) in echoes:
                continue
            key, target = _key(node.cls, value.predicate), self.nodes.get(_id(value))
            slot = vocabulary.link_slot(node.cls, key)
            if slot and target:
                self.restored.add_link(node, slot, target.uid, {})
                echoes |= self._echoes(node, node.cls.associations()[slot].type, None, _id(value))
            else:
                ref = Key().check(target.uid if target else _id(value))
                link = Link(slot, ref) if slot else Link("RelatedTo", ref, key)
                self.restored.declare(node, link)

    def _detailed(self, node: Node, id: str) -> set[tuple[str, str]]:
        self.absorbed.add(id)
        properties: Properties = {}
        type = target = None
        for predicate, term, _ in self.graph[id].values if id in self.graph else ():
            key = vocabulary.key_of(model.KgNode, predicate)
            if isinstance(term, Pointer):
                target = term.id if predicate == "kg:to" else None
            elif predicate == "kg:type":
                type = term.text
            else:
                properties[key] = self._value(key, portable.LINK_ATTRIBUTES.get(key), [term])
        if type is None or target is None:
            raise ValueError("a kg:link needs a kg:type and a kg:to")
        if target not in self.nodes:
            raise ValueError(f"a kg:link leads to {target}, which is not in the file")
        self.restored.add_edge(node, type, self.nodes[target].uid, properties)
        return self._echoes(node, type, properties.get("role"), target)

    def _echoes(self, node: Node, type: str, role: str | None, id: str) -> set[tuple[str, str]]:
        predicates = vocabulary.link_predicates(node.cls, type, role, self.nodes[id].cls)
        return {(predicate, id) for predicate in predicates}

    def with_uids(self, description: Description) -> Description:
        """An object that was added by hand names exported ones by uid."""
        stated = [
            value._replace(term=value.term._replace(id=self.nodes[value.term.id].uid))
            if isinstance(value.term, Pointer) and value.term.id in self.nodes
            else value
            for value in description.values
        ]
        return replace(description, values=stated)


def _key(cls: Class, predicate: str) -> str:
    key = vocabulary.key_of(cls, predicate)
    return slot_named(cls, key) if predicate.startswith("kg:") and key != "link" else key


def _id(value: Value) -> str:
    assert isinstance(value.term, Pointer)
    return value.term.id
