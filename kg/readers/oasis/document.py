"""A report as the graph that an IEC 62325 document would give."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from itertools import groupby, pairwise

from kg import model
from kg.errors import InputError
from kg.model.identity import make_uid
from kg.model.properties import MAX_INDEXED_LENGTH
from kg.model.schema import Class
from kg.readers import graph
from kg.readers.oasis import words
from kg.readers.oasis.periods import periods_of
from kg.readers.oasis.report import PACIFIC, Quantity, Report, Topic, topic_key
from kg.readers.records import Claim, Node, Properties, Records, present
from kg.series.times import iso

MARKET_RULE = "caiso-market"
TIMELINE_RULE = "caiso-same-quantity"
PARTS_RULE = "caiso-lmp-parts"

_PART_WEIGHT = 20_000
_MARKET_OPERATOR = "A11"


def records_of(report: Report) -> Iterator[Records]:
    if not report.points:
        raise InputError("the OASIS report is empty: it holds no values")
    records = Records(warnings=report.warnings)
    document = _add_document(records, report)
    for _, topics in groupby(sorted(report.points, key=_family), key=_family):
        if records.weight > _PART_WEIGHT:
            yield records
            records = Records()
        _add_family(records, report, document, sorted(topics))
    yield records


def _family(topic: Topic) -> Topic:
    """An LMP and its components go together."""
    if topic.quantity.item in words.PARTS_OF_LMP:
        topic = topic._replace(quantity=topic.quantity._replace(item=words.LMP))
    return topic._replace(unit="")


def _add_document(records: Records, report: Report) -> str:
    uid = make_uid(
        "document", "OASISReport", report.settle(), report.created and iso(report.created)
    )
    title = " ".join(sorted(report.names))
    runs = sorted({words.run_words(topic.quantity) for topic in report.points} - {""})
    days = sorted({topic.day.isoformat() for topic in report.points})
    kind = title or ("bid" if next(iter(report.points)).quantity.is_bid else "")
    dates = days[0] if len(days) == 1 else f"{days[0]} to {days[-1]}"
    caption = " ".join(f"CAISO {' and '.join(runs[:3])} {kind} report {dates}".split())
    properties = {
        "element": "OASISReport",
        "title": title or None,
        "caption": caption,
        "keywords": f"{caption} OASIS",
        "createdDateTime": report.created,
        "knownAt": report.created,
        "revisionRank": 0.0,
        "start": min(points[0].start for points in report.points.values()),
        "end": max(point.end for points in report.points.values() for point in points),
    }
    records.add(Node(model.MarketDocument, uid, present(properties), Claim.OWNED, 1))
    caiso = graph.master(model.RTO, "CAISO", "California ISO")
    records.add(caiso)
    graph.add_role(records, caiso, _MARKET_OPERATOR)
    records.link(uid, "SENT_BY", caiso.uid, role=_MARKET_OPERATOR)
    return uid


def _add_family(records: Records, report: Report, document: str, topics: list[Topic]) -> None:
    uids = {topic: _add_series(records, report, document, topic) for topic in topics}
    for whole in (topic for topic in topics if topic.quantity.item == words.LMP):
        for part in topics:
            if role := words.PARTS_OF_LMP.get(part.quantity.item):
                records.link(
                    uids[whole], "HAS_SERIES", uids[part], role=role, inferredBy=PARTS_RULE
                )


def _add_series(records: Records, report: Report, document: str, topic: Topic) -> str:
    quantity, points, line = topic.quantity, report.points[topic], report.lines[topic]
    uid, timeline = make_uid(document, *topic_key(topic)), _timeline(quantity)
    caption = f"{timeline.properties['name']}, {topic.day}"
    properties: Properties = {
        "caption": caption,
        "keywords": caption,
        "start": points[0].start,
        "end": max(point.end for point in points),
        **{f"oasis.{name}": text for name, text in (*quantity.qualifiers, *topic.notes)},
    }
    if not quantity.is_bid:
        properties["dataItem"] = quantity.item
        if twice := next((a for a, b in pairwise(points) if a[:2] == b[:2]), None):
            cause = f"{quantity.item} stands twice for {iso(twice.start)}; both are kept as stated"
            records.warn(line, cause)
    records.add(Node(_class_of(quantity), uid, properties, Claim.OWNED, line))
    records.link(uid, "IN_DOCUMENT", document)
    for number, period in enumerate(periods_of(topic, points), start=1):
        graph.add_period(records, uid, number, period)
    graph.put_on_timeline(records, uid, properties, timeline)
    _link_places(records, uid, quantity, line)
    _link_market(records, uid, topic)
    return uid


def _class_of(quantity: Quantity) -> Class:
    if quantity.is_bid:
        return model.BidTimeSeries
    is_lmp = quantity.item == words.LMP or quantity.item in words.PARTS_OF_LMP
    return model.Series if is_lmp else model.TimeSeries


def _timeline(quantity: Quantity) -> Node:
    key = ("CAISO", *quantity._replace(coordinator=""))  # a resource may change hands
    name, keywords = words.name_of(quantity), words.keywords_of(quantity)
    return graph.inferred(model.Timeline, key, TIMELINE_RULE, name, keywords=keywords)


def _link_places(records: Records, uid: str, quantity: Quantity, line: int) -> None:
    def link(type: str, cls: Class, mrid: str, name: str) -> Node:
        if len(name) > MAX_INDEXED_LENGTH:
            raise InputError(f"a name is longer than the limit of {MAX_INDEXED_LENGTH:,}", line)
        node = graph.master(cls, mrid, name)
        records.add(node)
        records.link(uid, type, node.uid)
        return node

    if quantity.node:
        link("AT_PNODE", model.Pnode, quantity.node, quantity.node)
    if quantity.region:
        link("IN_DOMAIN", model.Domain, quantity.region, quantity.region)
    # Masked ids are plain numbers, which mean something else outside CAISO.
    if number := quantity.resource:
        mrid = f"CAISO-RESOURCE-{number}"
        link("FOR_RESOURCE", model.RegisteredResource, mrid, f"CAISO resource {number}")
    if number := quantity.coordinator:
        name = f"CAISO scheduling coordinator {number}"
        party = link("INVOLVES", model.SchedulingCoordinator, f"CAISO-SC-{number}", name)
        graph.add_role(records, party, "Scheduling coordinator")


def _link_market(records: Records, uid: str, topic: Topic) -> None:
    quantity = topic.quantity
    if quantity.market not in words.MARKETS or "FCST" in quantity.item.split("_"):
        return  # measurements and forecasts are no market's results
    market = _market(quantity.market)
    if product := words.product_of(quantity):
        market.add_product(records, uid, product, words.PRODUCTS.get(product, product))
    serves_all = quantity.is_bid and (quantity.market, quantity.execution) == ("RTM", "")
    for execution in words.REAL_TIME if serves_all else [quantity.execution]:
        market.add_run(
            records,
            uid,
            used=quantity.is_bid,
            span=(_midnight(topic.day), _midnight(topic.day + timedelta(days=1))),
            label=f"{topic.day}" if execution in ("", "DA") else f"{topic.day}, {execution}",
            marketType=quantity.market,
            executionType=execution or None,
        )


@cache
def _market(kind: str) -> graph.Market:
    name = f"CAISO {words.MARKETS[kind]} market"
    slots = {"keywords": f"California {kind}", "localTimeZone": str(PACIFIC)}
    node = graph.inferred(model.Market, ("CAISO", kind), MARKET_RULE, name, **slots)
    return graph.Market(node, MARKET_RULE)


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), PACIFIC).astimezone(UTC)
