"""A report as the graph that an IEC 62325 document would give."""

from collections.abc import Iterator
from itertools import groupby, pairwise

from kg import model
from kg.errors import InputError
from kg.model.identity import make_uid
from kg.model.properties import MAX_INDEXED_LENGTH
from kg.model.schema import Class
from kg.readers import graph, naming
from kg.readers.oasis import words
from kg.readers.oasis.inference import OUTDATED, Updates, infer, timeline_of
from kg.readers.oasis.periods import periods_of
from kg.readers.oasis.report import Point, Quantity, Report, Topic, topic_key
from kg.readers.records import Claim, Node, Properties, Records, present
from kg.series.times import iso

PARTS_RULE = "caiso-lmp-parts"

_PART_WEIGHT = 20_000
_MARKET_OPERATOR = "A11"


def records_of(report: Report) -> Iterator[Records]:
    if not report.points:
        raise InputError("the OASIS report is empty: it holds no values")
    records = Records(warnings=report.warnings)
    document = _add_document(records, report)
    outdated = _outdated(records, report, document)
    for _, topics in groupby(sorted(report.points, key=_family), key=_family):
        if records.weight > _PART_WEIGHT:
            yield records
            records = Records()
        for uid in outdated.intersection(_add_family(records, report, document, sorted(topics))):
            records.nodes[uid].properties["precedence"] = OUTDATED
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


def _add_family(records: Records, report: Report, document: str, topics: list[Topic]) -> list[str]:
    uids = {topic: _add_series(records, report, document, topic) for topic in topics}
    for whole in (topic for topic in topics if topic.quantity.item == words.LMP):
        for part in topics:
            if role := words.PARTS_OF_LMP.get(part.quantity.item):
                records.link(
                    uids[whole], "HAS_SERIES", uids[part], role=role, inferredBy=PARTS_RULE
                )
    return list(uids.values())


def _add_series(records: Records, report: Report, document: str, topic: Topic) -> str:
    quantity, points, line = topic.quantity, report.points[topic], report.lines[topic]
    uid = make_uid(document, *topic_key(topic))
    properties: Properties = {
        "start": points[0].start,
        "end": max(point.end for point in points),
        **{f"oasis.{name}": text for name, text in (*quantity.qualifiers, *topic.notes)},
    }
    if not quantity.is_bid:
        properties["dataItem"] = quantity.item
        if twice := [(a, b) for a, b in pairwise(points) if a[:2] == b[:2]]:
            records.warn(line, _stands_twice(quantity, twice))
    records.add(Node(_class_of(quantity), uid, properties, Claim.OWNED, line))
    records.link(uid, "IN_DOCUMENT", document)
    for number, (period, lines) in enumerate(periods_of(topic, points), start=1):
        graph.add_period(records, uid, number, period, lines=lines)
    _link_places(records, uid, quantity, line)
    length = min(point.end - point.start for point in points)
    timeline = infer(records, uid, properties, quantity, topic.day, length)
    if quantity.qualifiers:
        former = timeline_of(quantity)  # in format 1, every column told quantities apart
        naming.note_former(properties, timeline, former.uid, former.properties["name"])
    return uid


def _stands_twice(quantity: Quantity, pairs: list[tuple[Point, Point]]) -> str:
    first, second = next((pair for pair in pairs if pair[0].numbers != pair[1].numbers), pairs[0])
    cause = f"{quantity.item} stands twice for {iso(first.start)}"
    if first.numbers == second.numbers:
        return f"{cause}; both are kept as stated"
    stated = " and ".join(f"{point.numbers[0]} in line {point.line}" for point in (first, second))
    return f"{cause}, which is a conflict: {stated}; the later counts"


def _outdated(records: Records, report: Report, document: str) -> set[str]:
    """The series whose rows the report also has in a later update."""
    updates, topics = Updates(), {}
    for topic, points in report.points.items():
        if topic.quantity.qualifiers:
            uid = make_uid(document, *topic_key(topic))
            topics[uid] = topic
            updates.note(uid, topic.quantity, report.lines[topic], (point[:2] for point in points))
    outdated = updates.outdated()
    for uid, start in updates.rivals().items():
        cause = f"{topics[uid].quantity.item} stands twice for {iso(start)}, which is a conflict"
        outcome = "the later update counts" if uid in outdated else "both are kept as stated"
        records.warn(report.lines[topics[uid]], f"{cause}; {outcome}")
    return outdated


def _class_of(quantity: Quantity) -> Class:
    if quantity.is_bid:
        return model.BidTimeSeries
    is_lmp = quantity.item == words.LMP or quantity.item in words.PARTS_OF_LMP
    return model.Series if is_lmp else model.TimeSeries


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
