"""Markets, products and runs, inferred from the series that are their inputs and results."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache

from kg import codes, model
from kg.readers import graph, limits
from kg.readers.esmp.header import Header
from kg.readers.esmp.qualifiers import areas_in
from kg.readers.esmp.tree import Facts
from kg.readers.esmp.words import (
    PRICES,
    SEQUENCE,
    area_words,
    contract_of,
    contract_words,
    place_name,
    process_words,
)
from kg.readers.records import Records
from kg.series.times import CET

RULE = "market-from-series"

# What the series of each document type are to a market, and the word for that market.
_INPUTS = {"A24": "capacity", "A31": "capacity", "A37": "reserve", "B33": "capacity"}
_RESULTS = {
    PRICES: "",
    **dict.fromkeys(("A23", "A25", "A26", "A94"), "capacity"),
    **dict.fromkeys(("A15", "A38", "A81", "A82", "A83", "A84", "A89"), "reserve"),
    **dict.fromkeys(("A85", "A86"), "imbalance"),
}
# The balancing process behind a narrower process type, or behind a business type.
_BALANCING = {code: code for code in ("A46", "A47", "A51", "A52", "A56")}
_BALANCING |= {"A58": "A47", "A60": "A47", "A61": "A47", "A67": "A51", "A68": "A51"}
_BALANCING_BUSINESS = {"A95": "A52", "A96": "A51", "A97": "A47", "A98": "A46"}
_MONTHS_PER_CONTRACT = {"A03": 1, "A08": 3, "A09": 6, "A04": 12}
_WEEKLY = "A02"


def add_market(
    records: Records, uid: str, facts: Facts, spans: list[graph.Span], header: Header, bid: bool
) -> None:
    """Tie a series to its product and its runs, if it is a market's input or result."""
    used = bid or header.type in _INPUTS
    kind = "reserve" if header.is_activation else (_INPUTS | _RESULTS).get(header.type or "")
    areas = areas_in(facts) or header.areas
    if (kind is None and not bid) or not areas:
        return
    contract = contract_of(facts, header)
    process = _BALANCING.get(header.process or "") or _BALANCING_BUSINESS.get(
        str(facts.get("businessType"))
    )
    if process:
        kind = ""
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
    # The auction of a balancing bid is the whole market, and its activation names none.
    auction = None if process in _BALANCING else facts.get("auction.mRID")
    occasion = (
        f"auction {auction}"
        if auction
        else f"sequence {facts[SEQUENCE]}"
        if SEQUENCE in facts
        else None
    )
    deliveries = {delivery for span in spans for delivery in _deliveries(span, contract)}
    for label, span in sorted(deliveries):
        label = f"{label}, {occasion}" if occasion else label
        market_type = "DAM" if header.type == PRICES and contract == "A01" else None
        market.add_run(records, uid, used=used, span=span, label=label, marketType=market_type)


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
    horizon = "daily" if process and contract == "A01" else contract_words(contract)
    words = (place_name(by_role), horizon, process_words(process), kind, "market")
    name = " ".join(word for word in words if word)
    key = (eics, contract, process, kind)
    node = graph.inferred(
        model.Market, key, RULE, name, keywords=area_words(eics), localTimeZone=str(CET)
    )
    return graph.Market(node, RULE)


def _product(facts: Facts, header: Header, kind: str | None) -> tuple[str | None, str]:
    """A product's type and name."""
    if header.type == PRICES:
        return "EN", "energy"
    codes_stated = (
        fact for name, fact in sorted(facts.items()) if name.endswith("marketProductType")
    )
    code = next((fact for fact in codes_stated if isinstance(fact, str)), None)
    direction = codes.title("direction", str(facts.get("flowDirection.direction")))
    name = (codes.title("marketProduct", code) or code) if code else kind or "balancing"
    return code, f"{name}, {direction.lower()}" if direction else name


def _deliveries(span: graph.Span, contract: str | None) -> Iterator[tuple[str, graph.Span]]:
    """The CET days that a span touches; or its weeks, months or years, by the contract."""
    day = span[0].astimezone(CET).date()
    months = _MONTHS_PER_CONTRACT.get(contract or "")
    if months:
        day = date(day.year, (day.month - 1) // months * months + 1, 1)
    elif contract == _WEEKLY:
        day -= timedelta(days=day.weekday())
    while _midnight(day) < span[1]:
        if months:
            years, month = divmod(day.month - 1 + months, 12)
            following = date(day.year + years, month + 1, 1)
            label = {1: f"{day:%Y-%m}", 12: f"{day:%Y}"}.get(months, f"from {day:%Y-%m}")
        elif contract == _WEEKLY:
            following, label = day + timedelta(days=7), f"{day:%G-W%V}"
        else:
            following, label = day + timedelta(days=1), day.isoformat()
        yield label, (_midnight(day), _midnight(following))
        day = following


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), CET).astimezone(UTC)
