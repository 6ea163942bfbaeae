"""Series of the Transparency Platform that come in another form than its XML, such as its CSV."""

from collections.abc import Mapping, Sequence

from kg.readers import graph
from kg.readers.esmp.facts import identifying, normal_form
from kg.readers.esmp.header import RECEIVER, SENDER, Header
from kg.readers.esmp.markets import add_market
from kg.readers.esmp.quantities import quantity_of
from kg.readers.esmp.timelines import timeline_of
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
    spans: Sequence[graph.Stretch],
) -> Node:
    """Put a series in time, on the Timeline and in the market that its XML would have.

    `header` and `facts` are what the XML would state of the document and of the series, by
    element name. `series` is the properties of the series' node. Returns the Timeline.
    """
    of_document = {SENDER: ENTSOE, RECEIVER: ENTSOE, **header}
    document = Header.of("", "Publication_MarketDocument", of_document)
    stated = normal_form(facts.items())
    quantity = quantity_of(identifying("TimeSeries", stated, (), {}), stated, document)
    timeline = timeline_of(quantity, stated)
    graph.place_in_time(series, spans)
    graph.put_on_timeline(records, uid, series, timeline)
    add_market(records, uid, quantity, stated, list(spans), bid=False)
    return timeline
