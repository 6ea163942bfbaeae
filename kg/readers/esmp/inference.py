"""All that kg concludes about a series, from nothing but what the graph keeps of it.

Files and stored documents both pass through here, so a better rule needs no reload.
"""

from collections.abc import Sequence
from typing import NamedTuple

from kg.readers import graph
from kg.readers.esmp import periods, timelines
from kg.readers.esmp.header import Header
from kg.readers.esmp.markets import add_market
from kg.readers.esmp.quantities import Quantity, quantity_of
from kg.readers.esmp.tree import Facts
from kg.readers.records import Node, Properties, Records
from kg.series.curves import Curve
from kg.series.times import parse_step

_VARIABLE_BLOCKS = "A03"


class Series(NamedTuple):
    uid: str
    element: str
    facts: Facts
    """In their normal form."""
    identifying: Facts
    properties: Properties
    periods: Sequence[Properties]
    line: int | None = None


class Inference:
    """For the series of one document. It completes their properties and their periods' in place."""

    def __init__(self, header: Header) -> None:
        self.header = header
        self._last: tuple[Facts, Quantity, Node | None] | None = None

    def add(self, records: Records, series: Series, *, listed: bool = False) -> Node | None:
        """Put a series in time, in its market, and on the Timeline that it returns."""
        uid, element, _, _, properties, stated_periods, _ = series
        quantity, timeline = self._quantity_of(series)
        for period in stated_periods:
            for field in periods.interpret(period, quantity):
                cause = f"an element stands twice in a point; the later is kept as {field}"
                records.warn(series.line, cause)
        if self.header.is_price_list and _has_single_prices(series):
            properties.setdefault("curveType", _VARIABLE_BLOCKS)
        curves = (Curve(period, properties.get("curveType")) for period in stated_periods)
        spans = [curve.extent() for curve in curves if curve.timed]
        graph.place_in_time(properties, spans)
        has_values = bool(spans) and any(p["fields"] or "blanks" in p for p in stated_periods)
        if has_values:
            add_market(records, uid, quantity, series.facts, spans, self.header.is_bid(element))
        elif timeline:
            return None
        timeline = timeline or timelines.timeline_by_id(element, properties["mRID"], self.header)
        properties["caption"] = properties.get("name") or timeline.properties["name"]
        if listed:
            return None
        if quantity.precedence:
            properties["precedence"] = quantity.precedence
        graph.put_on_timeline(records, uid, properties, timeline)
        return timeline

    def _quantity_of(self, series: Series) -> tuple[Quantity, Node | None]:
        """With its Timeline, unless that goes by its id. Series mostly follow their like."""
        stated = series.facts | series.identifying
        by_id = timelines.keyed_by_id(series.element, stated.pop("mRID", None), self.header)
        steps = {period["resolution"] for period in series.periods if "resolution" in period}
        if on_calendar := sorted(step for step in steps if parse_step(step).on_calendar):
            stated["calendarStep"] = "+".join(on_calendar)
        if not self._last or self._last[0] != stated or by_id == bool(self._last[2]):
            quantity = quantity_of(series.identifying, stated, self.header)
            timeline = None if by_id else timelines.timeline_of(quantity, series.facts)
            self._last = stated, quantity, timeline
        return self._last[1:]


def _has_single_prices(series: Series) -> bool:
    """A fee, a subscription or a flat tariff has one price, for as long as its period lasts."""
    return {tuple(period["positions"]) for period in series.periods} == {(1,)}
