"""Entries as RDF resources, which any syntax can then write."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple
from urllib.parse import quote

from kg import model
from kg.interchange.entries import Entry, Outgoing, Target
from kg.model.identity import FORMAT_VERSION
from kg.model.properties import Compound, Enum
from kg.readers import portable
from kg.readers.rdf import names, vocabulary
from kg.readers.rdf.vocabulary import Literal, to_literal

Statement = tuple[str, "Literal | str | Resource"]
"""A predicate, and a literal, an IRI or a nested resource."""

_NESTED_COMPOUNDS = {"status": "Status", "streetDetail": "StreetDetail", "townDetail": "TownDetail"}


class Resource(NamedTuple):
    iri: str | None
    types: list[str]
    statements: list[Statement]


def resources(entries: Iterable[Entry]) -> Iterator[Resource]:
    yield Resource(names.EXPORT, ["kg:Export"], [("kg:formatVersion", to_literal(FORMAT_VERSION))])
    for entry in entries:
        stated = [("kg:uid", to_literal(entry.node.uid)), *_attributes(entry), *_links(entry)]
        yield Resource(_iri(entry.node), _types(entry), stated)


def _iri(node: Target) -> str:
    return names.iri_of(node.uuid) if node.uuid else names.OBJECT + quote(node.uid, safe="")


def _types(entry: Entry) -> list[str]:
    """The class by which other tools should know it comes first."""
    cls, stated = entry.node.cls, entry.properties.get("rdfTypes")
    foreign = [
        name
        for name in (stated if isinstance(stated, list) else [])
        if isinstance(name, str) and names.is_foreign_name(name)
    ]
    foreign.sort(key=lambda name: names.split(name)[1] != entry.properties.get("cimClass"))
    if cls is model.ExternalObject:
        return [*foreign, vocabulary.type_of(cls)]
    prov = [name for base, name in vocabulary.PROV_TYPES.items() if issubclass(cls, base)]
    foreign = [name for name in foreign if name not in vocabulary.CLASS_BY_TYPE]
    return list(dict.fromkeys([vocabulary.type_of(cls), *foreign, *prov]))


def _attributes(entry: Entry) -> Iterator[Statement]:
    cls, mrid = entry.node.cls, entry.properties.get("mRID")
    is_master = isinstance(mrid, str) and cls.uid_for(mrid) == entry.node.uid
    compounds: dict[str, dict[str, Any]] = {}
    for key, value in entry.properties.items():
        slot, _, part = key.partition(".")
        attribute = cls.attributes().get(slot)
        if cls is model.Period and key in ("start", "end"):
            compounds.setdefault(vocabulary.INTERVAL, {})[key] = value
        elif isinstance(attribute, Compound) and part in attribute.parts:
            compounds.setdefault(slot, {})[part] = value
        elif attribute and not part and not isinstance(attribute, Compound):
            yield vocabulary.predicate_of(cls, key), _enum(attribute, value) or to_literal(value)
        elif is_master and (predicate := vocabulary.foreign_predicate(cls, key)):
            yield from ((predicate, term) for term in _foreign_terms(predicate, value))
        else:
            yield f"extra:{names.escape(key)}", to_literal(value)
    for slot, parts in compounds.items():
        if isinstance(attribute := cls.attributes().get(slot), Compound):
            yield vocabulary.predicate_of(cls, slot), _compound(attribute.compound, parts)
        else:
            yield f"cim:Period.{slot}", _compound("DateTimeInterval", parts)


def _enum(attribute: object, value: Any) -> str | None:
    if not isinstance(attribute, Enum) or not isinstance(value, str):
        return None
    name = f"cim:{attribute.enumeration}.{value}"
    return names.expand(name) if names.is_enum_literal(name, "") and value.isidentifier() else None


def _foreign_terms(predicate: str, value: Any) -> list[Literal | str]:
    """As the file that was read had them: one statement a value, and enumerations as IRIs."""
    is_set = isinstance(value, list) and portable.kind_of(value) == "text" and len(value) > 1
    return [
        names.expand(member)
        if isinstance(member, str)
        and names.is_enum_literal(member, predicate)
        and names.is_foreign_name(member)
        else to_literal(member)
        for member in (value if is_set and value == sorted(set(value)) else [value])
    ]


def _compound(name: str, parts: dict[str, Any]) -> Resource:
    statements: list[Statement] = []
    nested: dict[str, dict[str, Any]] = {}
    for key, value in parts.items():
        part, _, rest = key.partition(".")
        if rest:
            nested.setdefault(part, {})[rest] = value
        else:
            statements.append((f"cim:{name}.{part}", to_literal(value)))
    for part, inner in nested.items():
        statements.append((f"cim:{name}.{part}", _compound(_NESTED_COMPOUNDS[part], inner)))
    return Resource(None, [f"cim:{name}"], statements)


def _links(entry: Entry) -> Iterator[Statement]:
    """Each link as a plain statement, and as a `kg:link` too if that does not say all."""
    cls = entry.node.cls
    parallel = Counter((link.type, link.target.uid) for link in entry.links)
    plain: dict[tuple[str, str], None] = {}
    detailed = []
    for link in entry.links:
        role = link.properties.get("role")
        role = role if isinstance(role, str) else None
        predicates = vocabulary.link_predicates(cls, link.type, role, link.target.cls)
        plain |= dict.fromkeys((predicate, _iri(link.target)) for predicate in predicates)
        if link.waiting and (predicate := vocabulary.waiting_predicate(cls, link.waiting)):
            plain[predicate, names.iri_of(link.waiting["target"])] = None
        if link.properties or not predicates or parallel[link.type, link.target.uid] > 1:
            detailed.append(("kg:link", _detailed(link)))
    yield from plain
    yield from detailed


def _detailed(link: Outgoing) -> Resource:
    stated: list[Statement] = [("kg:type", to_literal(link.type)), ("kg:to", _iri(link.target))]
    for key, value in link.properties.items():
        prefix = "kg" if key in portable.LINK_ATTRIBUTES and key != "to" else "extra"
        stated.append((f"{prefix}:{names.escape(key)}", to_literal(value)))
    return Resource(None, [], stated)
