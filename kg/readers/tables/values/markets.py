"""The market that a layout names: a run for each delivery period and version."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta

import numpy as np

from kg import model
from kg.model import vocabulary
from kg.readers import graph
from kg.readers.records import Records
from kg.readers.tables.grids.grid import Ints, grouped
from kg.readers.tables.spelling import zone_text
from kg.readers.tables.values.names import Quantity
from kg.readers.tables.values.reading import Reading, Version
from kg.readers.tables.values.steps import clock_length
from kg.readers.tables.values.versions import ticks
from kg.readers.tables.values.zones import moment
from kg.series.times import iso, parse_step

RULE = "market-from-layout"

_PRODUCTS = {"EN": "energy", "RU": "regulation up", "RD": "regulation down", "REG": "regulation"}
_PRODUCTS |= {"SR": "spinning reserve", "NR": "non-spinning reserve"}


def deliveries(
    reading: Reading, rows: Ints, places: Ints
) -> Iterator[tuple[graph.Stretch | None, Ints]]:
    """The places among the rows, by the market's period of delivery."""
    market = reading.table.layout.market
    if market is None or not len(places):
        yield None, places
        return
    start, step, zone = (
        reading.intervals.start[rows[places]],
        parse_step(market.period),
        reading.zone,
    )
    numbers, into = ticks(market.period, start, zone)
    for some in grouped(np.unique(numbers, return_inverse=True)[1]):
        first = moment(start[some[0]])
        if clock_length(market.period):
            first -= timedelta(microseconds=int(into[some[0]]))
        else:
            day = first.astimezone(zone).date()
            if step.months:
                day = day.replace(day=1, month=(day.month - 1) // step.months * step.months + 1)
            else:
                day -= timedelta(days=timedelta(microseconds=int(into[some[0]])).days)
            first = datetime.combine(day, time(), zone).astimezone(first.tzinfo)
        yield (first, step.after(first, 1, zone)), places[some]


def add_market(
    records: Records,
    uid: str,
    reading: Reading,
    quantity: Quantity,
    version: Version,
    span: graph.Stretch,
) -> None:
    stated = reading.table.layout.market
    assert stated
    name, zone = quantity.fill(stated.name), reading.zone
    node = graph.inferred(model.Market, ("layout", name), RULE, name, localTimeZone=zone_text(zone))
    market = graph.Market(node, RULE)
    product = quantity.fill(quantity.column.stated.product or stated.product)
    code = next((code for code, words in _PRODUCTS.items() if words == product), product)
    is_code = code in vocabulary.MARKET_PRODUCT_TYPE.split()
    market.add_product(records, uid, code if is_code else None, _PRODUCTS.get(code, product))
    day = span[0].astimezone(zone).date().isoformat()
    label = (
        iso(span[0]) if clock_length(stated.period) else day[:7] if stated.period == "P1M" else day
    )
    market.add_run(
        records,
        uid,
        used=False,
        span=span,
        label=", ".join(filter(None, [label, quantity.fill(stated.run)])),
        version=(version.text, version.rank) if version.text else None,
        marketType=stated.type,
    )
