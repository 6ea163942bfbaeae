"""The graph of one series: its node, periods, links and nested series."""

from collections.abc import Sequence
from datetime import timedelta, tzinfo
from operator import lt

from kg import codes, model
from kg.errors import InputError
from kg.model.identity import make_uid
from kg.model.schema import Class
from kg.readers import graph
from kg.readers.esmp import timelines
from kg.readers.esmp.header import Header
from kg.readers.esmp.items import Item, Period
from kg.readers.esmp.markets import add_market
from kg.readers.esmp.qualifiers import areas_in, link_qualifiers, unit_of, units_in
from kg.readers.esmp.references import add_references, pointers_in, target_key
from kg.readers.esmp.tree import Facts, as_list
from kg.readers.records import Claim, Node, Properties, Records, present
from kg.series.curves import Curve
from kg.series.times import iso, zone_named

_BREAKPOINT_CURVES = ("A04", "A05")


def properties_of(records: Records, cls: Class, uid: str, item: Item) -> Properties:
    """Link an item's qualifiers. What remains fills the class's slots, or is kept as it is."""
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


class SeriesBuilder:
    def __init__(self, header: Header, listed: set[str]) -> None:
        self.header = header
        self.listed = listed
        """The places of series that are entries in a list, and so have no Timeline."""
        self._last: tuple[Facts | None, Node] | None = None

    def add(self, records: Records, item: Item, outer: Facts | None = None) -> str:
        """Add an item and all inside it. `outer` has the facts of the series around it."""
        header, uid = self.header, make_uid(self.header.uid, item.place)
        cls = self._class_of(item, nested=outer is not None)
        identifying = timelines.identifying_facts(item, outer or {})
        properties = properties_of(records, cls, uid, item)
        mrid = properties.get("mRID")
        kind = "bid" if cls is model.BidTimeSeries else "series"
        properties |= present(
            {
                "element": item.name,
                "caption": properties.get("name")
                or f"{item.name.replace('_', ' ')} {mrid or ''}".strip(),
                "keywords": " ".join(
                    text for fact in timelines.labels_of(item).values() for text in as_list(fact)
                )
                or None,
                "referenceKey": target_key(kind, header.sender, mrid),
            }
        )
        records.add(Node(cls, uid, properties, Claim.OWNED, item.line))
        records.link(uid, "IN_DOCUMENT", header.uid)
        pointers = pointers_in(item.name, item.facts, item.pointers, header)
        add_references(records, uid, pointers, header, item.line)
        for part in item.nested:
            records.link(
                uid, "HAS_SERIES", self.add(records, part, identifying), role=part.qualifier
            )
        periods = [self._add_period(records, uid, period, identifying) for period in item.periods]
        if cls is not model.DocumentEntry:
            self._place(records, uid, properties, item, identifying, periods)
        return uid

    def _class_of(self, item: Item, nested: bool) -> Class:
        if item.is_entry:
            return model.DocumentEntry
        if self.header.is_bid(item.name):
            return model.BidTimeSeries
        holds_series = next(item.parts(), None) is not None
        return model.Series if nested or holds_series or item.name == "Series" else model.TimeSeries

    def _place(
        self,
        records: Records,
        uid: str,
        properties: Properties,
        item: Item,
        identifying: Facts,
        periods: list[Properties],
    ) -> None:
        """Put a series in time, on its Timeline and in its market."""
        header, spans = self.header, graph.extents(periods)
        graph.place_in_time(properties, spans)
        has_values = bool(spans) and any(period["fields"] for period in periods)
        if has_values and properties.get("curveType") in _BREAKPOINT_CURVES:
            records.warn(
                item.line,
                "the points of this curve type are breakpoints; "
                "kg does not interpolate between them",
            )
        if has_values or timelines.keyed_by_id(item.name, properties.get("mRID"), header):
            timeline = self._timeline_of(item, identifying)
            properties["caption"] = properties.get("name") or timeline.properties["name"]
            if item.place not in self.listed:
                graph.put_on_timeline(records, uid, properties, timeline)
        if has_values:
            bid = header.is_bid(item.name)
            add_market(records, uid, identifying | item.facts, spans, header, bid)

    def _timeline_of(self, item: Item, identifying: Facts) -> Node:
        """A document's series mostly follow one another on the same Timeline."""
        by_id = timelines.keyed_by_id(item.name, item.text("mRID"), self.header)
        facts = None if by_id else identifying | timelines.labels_of(item)
        if facts is None or self._last is None or self._last[0] != facts:
            self._last = facts, timelines.timeline_of(item, identifying, self.header)
        return self._last[1]

    def _add_period(
        self, records: Records, series: str, period: Period, facts: Facts
    ) -> Properties:
        item, points, units = period.item, period.points, units_in(facts)
        columns = {
            field: graph.Column(positions, values, unit_of(field, units))
            for field, (positions, values) in sorted(points.numbers.items())
        }
        properties = graph.period_properties(
            period.start,
            period.end,
            period.resolution,
            points.positions,
            columns,
            self._zone(facts),
        )
        properties |= {f"{name}.texts": texts for name, texts in points.text_columns().items()}
        uid = graph.add_period(
            records, series, item.place, properties, item.qualifier, points.lines
        )
        properties |= properties_of(records, model.Period, uid, item) | properties
        _check_period(records, period, Curve(properties))
        for position, point in period.point_items:
            point_uid = make_uid(self.header.uid, point.place)
            stated = properties_of(records, model.Point, point_uid, point)
            stated |= {"position": position, "caption": f"Point {position}"}
            records.add(Node(model.Point, point_uid, stated, Claim.PART))
            records.link(uid, "HAS_POINT", point_uid)
            for part in point.nested:
                part_uid = self.add(records, part, facts)
                records.link(series, "HAS_SERIES", part_uid, role=part.qualifier)
                records.link(part_uid, "AT_POINT", point_uid)
        return properties

    def _zone(self, facts: Facts) -> tzinfo | None:
        eics = [*sorted(areas_in(facts).values()), *sorted(self.header.areas.values())]
        return next((zone_named(area.zone) for area in map(codes.area, eics) if area), None)


def _check_period(records: Records, period: Period, curve: Curve) -> None:
    """Warn of points that are odd. They are kept as stated."""
    line, positions, lines = period.item.line, period.points.positions, period.points.lines
    if not positions:
        return
    if not curve.timed:
        records.warn(line, "the period has no start or no resolution, so its values have no time")
        return
    try:
        curve.extent()
        last = curve.position_at(curve.end - timedelta.resolution) if curve.end else max(positions)
    except (OverflowError, ValueError):
        raise InputError("the period's points lie outside the years 1 to 9999", line) from None
    if curve.end is None:
        records.warn(line, "the period has no end")
    elif last < 1:
        records.warn(line, f"the period ends at {iso(curve.end)}, which is not after its start")
    if min(positions) < 1 or 1 <= last < max(positions):
        odd = next(i for i, position in enumerate(positions) if not 1 <= position <= last)
        where = "before the period's start" if positions[odd] < 1 else "past the period's end"
        records.warn(lines[odd], f"position {positions[odd]} is {where}; it is kept as stated")
    if (odd := _first_repeat(positions)) >= 0:
        records.warn(lines[odd], f"position {positions[odd]} stands twice; both are kept as stated")


def _first_repeat(positions: Sequence[int]) -> int:
    """The index of the first position that stood before, or -1."""
    if all(map(lt, positions, positions[1:])):
        return -1
    seen = set()
    for index, position in enumerate(positions):
        if position in seen:
            return index
        seen.add(position)
    return -1
