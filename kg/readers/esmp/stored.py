"""A loaded IEC 62325 document, put through the rules of inference again."""

from collections.abc import Iterable, Iterator

from kg import codes, model
from kg.model.schema import Class
from kg.readers import naming
from kg.readers.esmp import periods
from kg.readers.esmp.facts import as_in_xml, identifying, normal_form, prefix_of, text_of
from kg.readers.esmp.header import RECEIVER, SENDER, Header
from kg.readers.esmp.inference import Inference, Series
from kg.readers.esmp.lists import Overlaps
from kg.readers.esmp.qualifiers import link_qualifiers, qualifier_class
from kg.readers.esmp.references import (
    POINTER_ELEMENTS,
    RULES,
    add_references,
    document_keys,
    pointers_in,
    series_key,
)
from kg.readers.esmp.tree import Facts
from kg.readers.records import Node, Properties, Records, present
from kg.readers.stored import Part

_PARTIES = {"SENT_BY": SENDER, "SENT_TO": RECEIVER}
_STATED_ROLES = [RULES[element].role for element in POINTER_ELEMENTS]
_INFERRED = ("timelineKey", "precedence", "referenceKey")


def reinferred(whole: Iterable[Part], parts: Iterable[Part]) -> Iterator[Records]:
    overlaps = Overlaps()
    for part in whole:
        for _, series in _series_in(part, Records()):
            times = ((p.get("start"), p.get("end"), p.get("resolution")) for p in series.periods)
            overlaps.note(series.uid, series.element, series.facts, series.identifying, times)
    listed = None
    for part in parts:
        records = Records()
        header = _add_document(records, part)
        listed = overlaps.listed(header) if listed is None else listed
        inference = Inference(header)
        for node, series in _series_in(part, records):
            properties = series.properties
            properties |= present(
                {"referenceKey": series_key(node.cls, properties.get("mRID"), header)}
            )
            _add_pointers(records, part, records.nodes[node.uid], series.element, header)
            if node.cls is not model.DocumentEntry:
                timeline = inference.add(records, series, listed=node.uid in listed)
                if timeline and (former := part.former_timeline(node.uid)):
                    naming.note_former(properties, timeline, *former)
        yield records


def _add_document(records: Records, part: Part) -> Header:
    document = part.document
    properties = _add_node(records, part, document)
    facts = _stated(document.cls, properties) | normal_form(_facts(part, document))
    facts |= present({"process.processType": properties.get("processType")})
    facts |= {
        name: fact
        for name, fact in as_in_xml(document.properties).items()
        if name in (SENDER, RECEIVER)
    }
    for edge, party in part.links(document.uid, *_PARTIES):
        facts[_PARTIES[edge.type]] = party.properties["mRID"]
    header = Header.of(document.uid, properties["element"], facts)
    properties |= document_keys(header)
    _add_pointers(records, part, records.nodes[header.uid], "", header)
    return header


def _series_in(part: Part, records: Records) -> Iterator[tuple[Node, Series]]:
    """Each series and entry, with its properties and its periods' as they stand in `records`."""
    waiting: list[tuple[Node, Facts]] = [(node, {}) for node in part.outermost]
    while waiting:
        node, outer = waiting.pop()
        properties = _add_node(records, part, node, *_INFERRED)
        own_periods = [
            _add_node(records, part, period, *periods.INFERRED)
            for _, period in part.links(node.uid, "HAS_PERIOD")
        ]
        element, facts = properties["element"], normal_form(_facts(part, node))
        own = identifying(element, facts, map(periods.texts_in, own_periods), outer)
        waiting += ((inner, own) for _, inner in part.links(node.uid, "HAS_SERIES"))
        yield node, Series(node.uid, element, facts, own, properties, own_periods)


def _add_node(records: Records, part: Part, node: Node, *inferred: str) -> Properties:
    """Add a copy, with the links that its facts should have given, and without others."""
    properties = {key: value for key, value in node.properties.items() if key not in inferred}
    if (in_xml := as_in_xml(properties)) is not properties:
        properties = link_qualifiers(records, node.cls, node.uid, in_xml)
    for edge, area in part.links(node.uid, "IN_DOMAIN"):
        if area.properties.get("mRID") == codes.NO_AREA:
            name = f"{prefix_of(model.Domain, edge.properties.get('role'))}.mRID"
            scheme = area.properties.get("codingScheme")
            properties |= present({name: codes.NO_AREA, f"{name}.codingScheme": scheme})
    records.add(node._replace(properties=properties))
    return properties


def _facts(part: Part, node: Node) -> Iterator[tuple[str, str | list[str]]]:
    """What the file stated of a node, from its properties and from its links to qualifiers."""
    yield from _stated(node.cls, node.properties).items()
    for edge, other in part.links(node.uid):
        if (cls := qualifier_class(other.cls)) and edge.type not in _PARTIES:
            prefix, stated = prefix_of(cls, edge.properties.get("role")), other.properties
            is_master_data = issubclass(cls, model.IdentifiedObject) and other.uid == cls.uid_for(
                stated.get("mRID", "")
            )
            for name in ["mRID"] if is_master_data else stated.keys() - {"uid", "caption"}:
                yield f"{prefix}.{name}", text_of(stated[name])


def _stated(cls: Class, properties: Properties) -> Facts:
    """The properties that are facts of the file, and not kg's own."""
    attributes = cls.attributes()
    return {
        name.removeprefix("stated."): text_of(value)
        for name, value in as_in_xml(properties).items()
        if name not in attributes
        or not attributes[name].extension
        or name.endswith("Identification")
    }


def _add_pointers(records: Records, part: Part, node: Node, element: str, header: Header) -> None:
    """A Reference keeps its uid. Some are the only record of a pointer, and so remain."""

    def says(reference: Node) -> tuple[str | None, ...]:
        return tuple(map(reference.properties.get, ("role", "target", "document")))

    wanted = Records()
    pointers = pointers_in(element, _stated(node.cls, node.properties), [], header)
    add_references(wanted, node.uid, pointers, header, 0)
    missing = {says(new): new for new in wanted.nodes.values() if new.cls is model.Reference}
    derived = set(missing)
    for _, old in part.links(node.uid, "HAS_REFERENCE"):
        role, target, _ = says(old)
        if says(old) in derived or (role in _STATED_ROLES and target not in codes.NO_ID):
            now = missing.pop(says(old), old).properties
            keys = {key: now[key] for key in ("replyKey", "ownKey") if key in now}
            records.add(old._replace(properties=old.properties | keys))
    for new in missing.values():
        records.add(new)
        records.link(node.uid, "HAS_REFERENCE", new.uid)
