"""Series of the Transparency Platform that come in another form than its XML, such as its CSV."""

from collections.abc import Mapping, Sequence

from kg.readers import graph
from kg.readers.esmp import timelines
from kg.readers.esmp.header import Header
from kg.readers.esmp.items import Item
from kg.readers.esmp.markets import add_market
from kg.readers.esmp.qualifiers import areas_in
from kg.readers.records import Node, Properties, Records

ENTSOE = "10X1001A1001A450"
"""The sender and the receiver of all that the Platform's API answers."""


def place_series(
    records: Records,
    uid: str,
    series: Properties,
    *,
    header: Mapping[str, str],
    facts: Mapping[str, str],
    spans: Sequence[graph.Span],
) -> Node:
    """Put a series in time, on the Timeline and in the market that its XML would have.

    `header` and `facts` are what the XML would state of the document and of the series, by
    element name. `series` is the properties of the series' node. Returns the Timeline.
    """
    stated = dict(header)
    document = Header(
        uid="",
        element="Publication_MarketDocument",
        mrid=stated.get("mRID"),
        type=stated.get("type"),
        process=stated.get("process.processType"),
        sender=stated.get("sender_MarketParticipant.mRID", ENTSOE),
        receiver=stated.get("receiver_MarketParticipant.mRID", ENTSOE),
        areas=areas_in(stated),
        facts=stated,
    )
    item = Item("TimeSeries", "", 0, dict(facts))
    timeline = timelines.timeline_of(item, timelines.identifying_facts(item, {}), document)
    graph.place_in_time(series, spans)
    graph.put_on_timeline(records, uid, series, timeline)
    add_market(records, uid, item.facts, list(spans), document, bid=False)
    return timeline
