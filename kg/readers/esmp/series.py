"""The graph of one series as its file states it: its node, periods, links and nested series."""

from typing import NamedTuple

from kg import model
from kg.model.identity import make_uid
from kg.model.schema import Class
from kg.readers import graph, naming
from kg.readers.esmp import timelines
from kg.readers.esmp.facts import identifying, labels_of, normal_form
from kg.readers.esmp.header import Header
from kg.readers.esmp.inference import Inference, Series
from kg.readers.esmp.items import Item, Period
from kg.readers.esmp.qualifiers import link_qualifiers
from kg.readers.esmp.references import add_references, pointers_in, series_key
from kg.readers.esmp.tree import Facts, as_list
from kg.readers.positions import BREAKPOINT_CURVES, check_period
from kg.readers.records import Claim, Node, Properties, Records, present


def properties_of(records: Records, cls: Class, uid: str, item: Item) -> Properties:
    """Link an item's qualifiers. What remains fills the class's slots, or is kept as it is."""
    if not item.facts:
        return {}
    rest = Item(
        item.name, item.place, item.line, link_qualifiers(records, cls, uid, item.facts), item.lines
    )
    properties = {}
    for name in list(rest.facts):
        attribute = cls.attributes().get(name)
        if attribute and (not attribute.extension or name.endswith("Identification")):
            properties[name] = rest.take(name, attribute, records.warnings)
        elif (
            attribute or name in cls.associations()
        ):  # an unknown element must not pose as kg's own
            rest.facts[f"stated.{name}"] = rest.facts.pop(name)
    return present(properties) | rest.facts


class _Outer(NamedTuple):
    """The identifying facts of the series around another."""

    normal: Facts
    written: Facts


class SeriesBuilder:
    def __init__(self, header: Header, as_written: Header, listed: set[str]) -> None:
        self.header, self.as_written = header, as_written
        self.listed = listed
        """The places of series that are entries in a list, and so have no Timeline."""
        self._inference = Inference(header)
        self._former: tuple[Facts, Node] | None = None

    def add(self, records: Records, item: Item, outer: _Outer | None = None) -> str:
        """Add an item and all inside it."""
        uid = make_uid(self.header.uid, item.place)
        cls = self._class_of(item, nested=outer is not None)
        properties = self._add_node(records, cls, uid, item)
        facts, texts = normal_form(item.facts.items()), item.texts()
        own = _Outer(
            identifying(item.name, facts, texts, outer.normal if outer else {}),
            identifying(item.name, item.as_written, texts, outer.written if outer else {}),
        )
        for part in item.nested:
            records.link(uid, "HAS_SERIES", self.add(records, part, own), role=part.qualifier)
        periods = [self._add_period(records, uid, period, own) for period in item.periods]
        if cls is model.DocumentEntry:
            return uid
        series = Series(uid, item.name, facts, own.normal, properties, periods, item.line)
        if timeline := self._inference.add(records, series, listed=item.place in self.listed):
            naming.note_former(properties, timeline, *self._in_format_1(item, own, timeline))
        curve_type = properties.get("curveType")
        for period, stored in zip(item.periods, periods, strict=True):
            check_period(records, stored, period.item.line, period.points.lines, curve_type)
        if curve_type in BREAKPOINT_CURVES and "start" in properties:
            cause = "the points of this curve type are breakpoints"
            records.warn(item.line, f"{cause}; kg does not interpolate between them")
        return uid

    def _add_node(self, records: Records, cls: Class, uid: str, item: Item) -> Properties:
        properties = properties_of(records, cls, uid, item)
        mrid = properties.get("mRID")
        labels = (text for fact in labels_of(item.facts).values() for text in as_list(fact))
        properties |= present(
            {
                "element": item.name,
                "caption": properties.get("name")
                or f"{item.name.replace('_', ' ')} {mrid or ''}".strip(),
                "keywords": " ".join(labels) or None,
                "referenceKey": series_key(cls, mrid, self.header),
            }
        )
        records.add(Node(cls, uid, properties, Claim.OWNED, item.line))
        records.link(uid, "IN_DOCUMENT", self.header.uid)
        pointers = pointers_in(item.name, item.facts, item.pointers, self.header)
        add_references(records, uid, pointers, self.header, item.line)
        return properties

    def _class_of(self, item: Item, nested: bool) -> Class:
        if item.is_entry:
            return model.DocumentEntry
        if self.header.is_bid(item.name):
            return model.BidTimeSeries
        holds_series = next(item.parts(), None) is not None
        return model.Series if nested or holds_series or item.name == "Series" else model.TimeSeries

    def _in_format_1(self, item: Item, own: _Outer, timeline: Node) -> tuple[str, str]:
        """The uid and the name of the Timeline that the series had in format 1."""
        header, mrid = self.as_written, item.text("mRID")
        if mrid and timelines.keyed_by_id(item.name, mrid, header):
            if header is not self.header:
                timeline = timelines.timeline_by_id(item.name, mrid, header)
            is_bid = header.is_bid(item.name)
            return timeline.uid, f"Bid {mrid}" if is_bid else timeline.properties["name"]
        facts = own.written | labels_of(item.as_written)
        if not self._former or self._former[0] != facts:
            former = timelines.timeline_in_format_1(own.written, item.as_written, header)
            self._former = facts, former
        return self._former[1].uid, self._former[1].properties["name"]

    def _add_period(self, records: Records, series: str, period: Period, own: _Outer) -> Properties:
        item, points = period.item, period.points
        columns = {field: graph.Column(*column) for field, column in sorted(points.numbers.items())}
        properties = graph.period_properties(
            period.start, period.end, period.resolution, points.positions, columns, None
        )
        properties |= {f"{name}.texts": texts for name, texts in points.text_columns().items()}
        uid = graph.add_period(
            records, series, item.place, properties, item.qualifier, points.lines
        )
        properties |= properties_of(records, model.Period, uid, item) | properties
        for position, point in period.point_items:
            point_uid = make_uid(self.header.uid, point.place)
            stated = properties_of(records, model.Point, point_uid, point)
            stated |= {"position": position, "caption": f"Point {position}"}
            records.add(Node(model.Point, point_uid, stated, Claim.PART))
            records.link(uid, "HAS_POINT", point_uid)
            for part in point.nested:
                part_uid = self.add(records, part, own)
                records.link(series, "HAS_SERIES", part_uid, role=part.qualifier)
                records.link(part_uid, "AT_POINT", point_uid)
        return properties
