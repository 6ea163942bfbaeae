"""Markets, products and runs, inferred from the series that are their inputs and results."""

from functools import lru_cache

from kg import codes, model
from kg.readers import graph, limits
from kg.readers.esmp.deliveries import MONTHLY, deliveries, market_zone
from kg.readers.esmp.header import Header
from kg.readers.esmp.qualifiers import areas_in
from kg.readers.esmp.quantities import Quantity
from kg.readers.esmp.tree import Facts
from kg.readers.esmp.words import (
    PRICES,
    SEQUENCE,
    SETTLEMENT,
    area_words,
    contract_of,
    contract_words,
    place_name,
    process_words,
)
from kg.readers.records import Records
from kg.series.times import zone_named

RULE = "market-from-series"

# What the series of each document type are to a market, and the word for that market.
_INPUTS = {"A24": "capacity", "A31": "capacity", "A37": "reserve", "B33": "capacity"}
_KINDS = {
    **_INPUTS,
    PRICES: "",
    SETTLEMENT: "settlement",
    **dict.fromkeys(("A23", "A25", "A26", "A94"), "capacity"),
    **dict.fromkeys(("A15", "A38", "A81", "A82", "A83", "A84", "A89"), "reserve"),
    **dict.fromkeys(("A85", "A86"), "imbalance"),
}
# The balancing process behind a narrower or older process type, or behind a business type.
_FCR, _MFRR_CAPACITY, _TERTIARY = "A52", "A58", "A30"
_BALANCING = {code: code for code in ("A46", "A47", "A51", "A52", "A56")}
_BALANCING |= {"A58": "A47", "A60": "A47", "A61": "A47", "A67": "A51", "A68": "A51"}
_BALANCING |= {"A28": "A52", "A29": "A51"}
_BALANCING_BUSINESS = {"A95": "A52", "A96": "A51", "A97": "A47", "A98": "A46"}
_BALANCING_BUSINESS |= {"C26": "A52", "C27": "A52"}
_NATIONAL = "Z"  # how the codes of national reserves start, such as FFR
_DAILY, _HOURLY = "A01", "A13"


def add_market(
    records: Records,
    uid: str,
    quantity: Quantity,
    stated: Facts,
    spans: list[graph.Stretch],
    bid: bool,
) -> None:
    """Tie a series to its product and its runs, if it is a market's input or result."""
    header, facts = quantity.header, quantity.facts
    is_tender = header.element.startswith(("ReserveBid", "ReserveAllocationResult"))
    kind = "reserve" if header.is_activation or is_tender else _KINDS.get(header.type or "")
    areas = areas_in(facts) or header.areas
    if (kind is None and not bid) or not areas or (kind == "settlement" and not quantity.version):
        return
    contract, auction = contract_of(facts, header), stated.get("auction.mRID")
    if process := _balancing_process(facts, header):
        kind = ""
    if is_tender and (process or str(header.process).startswith(_NATIONAL)):
        process = process or header.process
        contract, auction = _tender_contract(quantity, process, contract, str(auction)), None
    elif process:
        auction = None  # that of a balancing bid is the whole market, and its activation names none
    elif not contract and kind != "imbalance":
        process = header.process
    if "connecting" in areas:
        areas = {"": areas["connecting"]}
    market = _market(tuple(sorted(areas.items())), contract, process, kind or "")
    market.add_product(records, uid, *_product(facts, header, kind))
    if sum((end - start).days for start, end in spans) > limits.RUNS_PER_SERIES:
        records.warn(
            None, f"a series covers over {limits.RUNS_PER_SERIES:,} days, so it gets no runs"
        )
        return
    zone = zone_named(market.node.properties["localTimeZone"])
    length = MONTHLY if kind == "settlement" else contract
    touched = {each for extent in spans for each in deliveries(extent, length, zone)}
    for label, span in sorted(touched):
        if auction or SEQUENCE in facts:
            label += f", auction {auction}" if auction else f", sequence {facts[SEQUENCE]}"
        if kind == "settlement":
            version = " ".join(quantity.version), quantity.precedence
            market.add_run(records, uid, used=False, span=span, label=label, version=version)
        else:
            used = bid or header.type in _INPUTS
            market_type = "DAM" if header.type == PRICES and contract == _DAILY else None
            market.add_run(records, uid, used=used, span=span, label=label, marketType=market_type)


def _balancing_process(facts: Facts, header: Header) -> str | None:
    process = _BALANCING.get(header.process or "")
    process = process or _BALANCING_BUSINESS.get(str(facts.get("businessType")))
    return process or ("A47" if header.process == _TERTIARY else None)


def _tender_contract(
    quantity: Quantity, process: str | None, stated: str | None, auction: str
) -> str | None:
    """Reserve capacity is bought daily, by the hour, and a bid and its result may say either.

    A bid may also say neither. Balancing energy has no contract, even if a schema asks for one.
    """
    if stated not in (None, _DAILY, _HOURLY):
        return stated
    units, auction = quantity.units, auction.upper()
    only_capacity = process == _FCR or str(process).startswith(_NATIONAL)
    if only_capacity or quantity.header.process == _MFRR_CAPACITY or "CAPACITY" in auction:
        return _DAILY
    if "ENERGY" in auction:
        return None
    per_energy = "MWh" in (units.get("price"), units.get("energy"), units.get("energyprice"))
    return _DAILY if units.get("price") == "MW" or (stated and not per_energy) else None


@lru_cache(maxsize=1024)
def _market(
    areas: tuple[tuple[str, str], ...], contract: str | None, process: str | None, kind: str
) -> graph.Market:
    by_role = dict(areas)
    border = (
        [by_role["out"], by_role["in"]]
        if {"in", "out"} <= set(by_role)
        else sorted(by_role.values())
    )
    eics = list(dict.fromkeys(border))
    horizon = "daily" if process and contract == _DAILY else contract_words(contract)
    words = (place_name(by_role), horizon, process_words(process), kind, "market")
    name = " ".join(word for word in words if word)
    slots = {"keywords": area_words(eics), "localTimeZone": market_zone(eics)}
    node = graph.inferred(model.Market, (eics, contract, process, kind), RULE, name, **slots)
    return graph.Market(node, RULE)


def _product(facts: Facts, header: Header, kind: str | None) -> tuple[str | None, str]:
    """A product's type and name."""
    if kind == "settlement" and "currency_Unit.name" in facts:
        return None, "charges"
    if header.type in (PRICES, SETTLEMENT):
        return "EN", "energy"
    codes_stated = (facts[name] for name in sorted(facts) if name.endswith("marketProductType"))
    code = next((fact for fact in codes_stated if isinstance(fact, str)), None)
    direction = codes.title("direction", str(facts.get("flowDirection.direction")))
    name = (codes.title("marketProduct", code) or code) if code else kind or "balancing"
    return code, f"{name}, {direction.lower()}" if direction else name
