"""The Timeline of a quantity: its key, its name, and what tells it from similar ones."""

import re

from kg import codes, model
from kg.model.identity import make_uid
from kg.readers import graph, naming
from kg.readers.esmp.facts import labels_of
from kg.readers.esmp.header import Header
from kg.readers.esmp.qualifiers import areas_in, units_in
from kg.readers.esmp.quantities import Quantity
from kg.readers.esmp.tree import Facts, as_list
from kg.readers.esmp.words import area_words, better_words, place_name, quantity_name
from kg.readers.records import Claim, Node

# Timelines that differ in one of these are plainly of different things.
_SUBJECT = re.compile(
    r"(?i).*(mRID|psrType|direction|price\.category|Agreement\.type|ProductType|Point\.type"
    r"|settlementMethod)|currency_Unit\.name|type|step"
)
_TRAIT_NAMES = {"currency_Unit.name": "currency", "quantity_Measure_Unit.name": "unit"}


def keyed_by_id(element: str, mrid: str | None, header: Header) -> bool:
    """Bids and activations keep their Timeline whatever else an update changes."""
    return bool(mrid) and (header.is_bid(element) or header.is_activation)


def timeline_by_id(element: str, mrid: str, header: Header) -> Node:
    if header.is_bid(element):
        name = f"Availability of bid {mrid}" if header.is_availability else f"Bid {mrid}"
    else:
        name = f"Activation {'response ' * header.is_response}of bid {mrid}"
    return graph.inferred(model.Timeline, (*_parties(header), "id", mrid), "same-bid", name)


def timeline_of(quantity: Quantity, stated: Facts) -> Node:
    header, facts = quantity.header, quantity.facts
    key = {name: fact for name, fact in facts.items() if name not in quantity.notes}
    name, keywords = _name(facts, labels_of(stated), header, better_words(header))
    more: dict[str, object] = {"traits": _traits(key, header)}
    if "bid" in key:
        name, keywords = f"Allocation to bid {'+'.join(as_list(key['bid']))}", f"{name} {keywords}"
    elif not header.is_outage:
        subject = {name: fact for name, fact in key.items() if _SUBJECT.fullmatch(name)}
        more["subjectKey"] = make_uid(*_key(subject, header))
    timeline = graph.inferred(
        model.Timeline, _key(key, header), "same-quantity", name, keywords=keywords, **more
    )
    # A plant's name is not in the key, so documents may differ on the name that it gives.
    return timeline._replace(claim=Claim.MASTER)


def timeline_in_format_1(identifying: Facts, written: Facts, header: Header) -> Node:
    """The Timeline that kg gave a series when it went by the facts exactly as they were written."""
    name, _ = _name(identifying, labels_of(written), header, {})
    return graph.inferred(model.Timeline, _key(identifying, header), "same-quantity", name)


def digest_of(facts: Facts) -> str:
    return make_uid(*(f"{name}={'|'.join(as_list(fact))}" for name, fact in sorted(facts.items())))


def _parties(header: Header) -> tuple[str | None, ...]:
    return header.sender, header.receiver, header.type or header.element


def _key(facts: Facts, header: Header) -> tuple[object, ...]:
    outage = header.mrid if header.is_outage else None
    return *_parties(header), header.process, sorted(header.areas.items()), outage, digest_of(facts)


def _name(facts: Facts, labels: Facts, header: Header, better: dict[str, str]) -> tuple[str, str]:
    """A name, and further words to find it by."""
    own_areas = areas_in(facts) or header.areas
    name, words = quantity_name(facts | labels, header, units_in(facts), better)
    place = place_name(own_areas)
    name = f"{place} {name}" if place else name[:1].upper() + name[1:]
    return name, " ".join([*words, area_words([*own_areas.values(), *header.areas.values()])])


def _traits(key: Facts, header: Header) -> str:
    """All that is in the key, in words."""
    traits = naming.traits_of_parties(*_parties(header))
    for name, fact in sorted(key.items()):
        explained = (_in_words(name, text) for text in as_list(fact))
        traits[_TRAIT_NAMES.get(name, name)] = "+".join(explained)
    traits["process"] = codes.explained("process", header.process or "")
    traits |= {f"{role} area".strip(): codes.area_name(eic) for role, eic in header.areas.items()}
    return naming.traits(traits)


def _in_words(name: str, text: str) -> str:
    if name.endswith("Domain.mRID"):
        return codes.area_name(text)
    if name.endswith("Unit.name"):
        return codes.unit_symbol(text)
    return codes.explained(codes.list_for(name), text)
