"""Which series state the same quantity, and what to call it."""

import re
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache

from kg import model
from kg.model.identity import make_uid
from kg.readers import graph
from kg.readers.esmp.header import Header
from kg.readers.esmp.items import Item
from kg.readers.esmp.qualifiers import areas_in, units_in
from kg.readers.esmp.tree import Facts, as_list
from kg.readers.esmp.words import area_words, place_name, quantity_name
from kg.readers.records import Claim, Node

# Ids, versions, statuses, reasons, curve types, times and pointers: a correction may change any.
_NOT_IN_KEY = re.compile(
    r"""(auction\.)?mRID | curveType | cancelledTS | description
      | (.*[._])?(version|revisionNumber|codingScheme) | .*status(\..*)? | (.*[._])?reason\b.*
      | .*DateAndOrTime\b.* | .*timeInterval\b.* | .*Date(Time)?
      | originalTransaction.* | \w*_MarketDocument\..*""",
    re.IGNORECASE | re.VERBOSE,
)


@lru_cache(maxsize=4096)
def _in_key(name: str) -> bool:
    return not _NOT_IN_KEY.fullmatch(name)


def _is_label(name: str, facts: Facts) -> bool:
    """Whether a fact only gives a name to something that an id tells apart."""
    owner, _, last = name.rpartition(".")
    if last not in ("name", "description") or owner.endswith("Unit"):
        return False
    return not owner or f"{owner}.mRID" in facts or f"{owner.partition('.')[0]}.mRID" in facts


def identifying_facts(item: Item, outer: Facts) -> Facts:
    """The facts that tell a series' quantity, with those of the series around it."""
    facts = dict(outer)
    for name, fact in item.facts.items():
        if _in_key(name) and not _is_label(name, item.facts):
            spelling = name.replace("Measurement_Unit", "Measure_Unit")
            facts[spelling[:1].lower() + spelling[1:]] = fact
    if "mRID" in item.facts and not item.name.endswith(("Series", "ActivityRecord")):
        facts[f"{item.name}.mRID"] = item.facts["mRID"]  # the id of a thing, such as a tariff
    for period in item.periods:
        for name, texts in period.points.texts.items():
            if name.lower().endswith("price.category"):
                facts[name] = sorted({*as_list(facts.get(name)), *texts} - {""})
    return facts


def series_key(item: Item, identifying: Facts) -> str:
    """The part of a Timeline's key that the series gives."""
    stated = (f"{name}={'|'.join(as_list(fact))}" for name, fact in sorted(identifying.items()))
    return make_uid(*stated)


def keyed_by_id(element: str, mrid: str | None, header: Header) -> bool:
    """Bids and activations keep their Timeline whatever else an update changes."""
    return bool(mrid) and (header.is_bid(element) or header.is_activation)


def entries_in_lists(spans: Iterable[tuple[str, datetime, datetime, str]]) -> set[str]:
    """The places of series that overlap another with the same key and resolution."""
    listed = set()
    last_key, latest_end, latest_place = None, None, ""
    for key, start, end, place in sorted(spans):
        if key == last_key and latest_end and start < latest_end:
            if place != latest_place:
                listed |= {place, latest_place}
            if end <= latest_end:
                continue
        last_key, latest_end, latest_place = key, end, place
    return listed


def timeline_of(item: Item, identifying: Facts, header: Header) -> Node:
    parties = (header.sender, header.receiver, header.type or header.element)
    mrid = item.text("mRID")
    if keyed_by_id(item.name, mrid, header):
        activation = "Activation response" if header.is_response else "Activation"
        name = f"Bid {mrid}" if header.is_bid(item.name) else f"{activation} of bid {mrid}"
        return graph.inferred(model.Timeline, (*parties, "id", mrid), "same-bid", name)
    outage = header.mrid if header.is_outage else None
    areas = sorted(header.areas.items())
    key = (*parties, header.process, areas, outage, series_key(item, identifying))
    own_areas = areas_in(identifying) or header.areas
    name, words = quantity_name(identifying | labels_of(item), header, units_in(identifying))
    place = place_name(own_areas)
    name = f"{place} {name}" if place else name[:1].upper() + name[1:]
    keywords = " ".join([*words, area_words([*own_areas.values(), *header.areas.values()])])
    timeline = graph.inferred(model.Timeline, key, "same-quantity", name, keywords=keywords)
    # A plant's name is not in the key, so documents may differ on the name that it gives.
    return timeline._replace(claim=Claim.MASTER)


def labels_of(item: Item) -> Facts:
    """The names of the resources that a series is about."""
    return {
        name: fact
        for name, fact in item.facts.items()
        if name.endswith(".name") and _is_label(name, item.facts)
    }
