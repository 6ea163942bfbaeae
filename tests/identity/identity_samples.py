"""Invented documents, and what a reader makes of them with no database."""

import json

from documents import (
    BELGIUM,
    GERMANY,
    at,
    bid,
    bid_document,
    document,
    elements,
    hour,
    period,
    prices,
    series,
)
from lxml import etree
from oasis import oasis_samples as oasis
from tables.table_samples import parts

FINLAND = "10YFI-1--------U"
LATER = "2026-01-20T09:00:00Z"


class Read:
    def __init__(self, content, name="document.xml"):
        found = parts(name, content)
        self.nodes = {uid: node for part in found for uid, node in part.nodes.items()}
        self.edges = [edge for part in found for edge in part.edges]
        self.warnings = [message for part in found for _, message in part.warnings]

    def uids(self, cls):
        return {uid for uid, node in self.nodes.items() if node.cls.__name__ == cls}

    def all(self, cls):
        return [node.properties for node in self.nodes.values() if node.cls.__name__ == cls]

    def one(self, cls):
        (found,) = self.all(cls)
        return found

    def names(self, cls):
        return sorted(found["name"] for found in self.all(cls))

    def units(self):
        return dict(zip(self.one("Period")["fields"], self.one("Period")["units"], strict=True))


def points(*contents, start=None, end=None, resolution="PT60M"):
    """A period with a Point around each piece of XML."""
    start = start or hour(0)
    interval = elements(start=start, end=end or hour(len(contents)))
    body = "".join(
        f"<Point><position>{position}</position>{content}</Point>\n"
        for position, content in enumerate(contents, start=1)
    )
    return (
        f"<Period><timeInterval>{interval}</timeInterval>"
        f"<resolution>{resolution}</resolution>\n{body}</Period>\n"
    )


def quantities(*values, **timing):
    return period(list(values), field="quantity", **timing)


def imbalance(value, direction, **header):
    content = series(quantities(value), businessType="A19", flowDirection__direction=direction)
    return document(content, type="A86", area_Domain__mRID=FINLAND, **header)


def net_position(value, out, into, **header):
    facts = {"businessType": "B09", "out_Domain__mRID": out, "in_Domain__mRID": into}
    return document(series(quantities(value), **facts), type="A25", **header)


def settlement(energy, process, correction=None, **header):
    numbers = elements(
        energy_Quantity__quantity=energy, price__amount=0.5, energySum_Quantity__quantity=energy / 2
    )
    content = series(
        points(numbers),
        name="Series",
        settlement_Series__version=correction,
        chargeType__mRID="T-1",
        meteringGridArea_Domain__mRID="950",
        quantity_Measure_Unit__name="KWH",
        price_Measure_Unit__name="KWH",
        currency_Unit__name="DKK",
    )
    header = {"mRID": f"{process}{correction or ''}", "process__processType": process} | header
    return document(content, root="NotifyWholesaleServices", type="E31", **header)


def allocation(bid, quantity, *content, process="A47", header=None, **facts):
    usual = {
        "bid_Original_MarketDocument__bid_BidTimeSeries__mRID": bid,
        "bid_Original_MarketDocument__tendering_MarketParticipant__mRID": "bsp",
        "connecting_Domain__mRID": "10YBE----------2",
        "quantity_Measurement_Unit__name": "MAW",
        "currency_Unit__name": "EUR",
        "energy_Measurement_Unit__name": "MWH",
    }
    numbers = points(elements(quantity=quantity, energy_Price__amount=70))
    return document(
        series(numbers, *content, mRID=f"for-{bid}", **usual | facts),
        root="ReserveAllocationResult",
        type="A38",
        process__processType=process,
        sender="tso",
        receiver="bsp",
        **{"mRID": f"result-{bid}", "created": LATER} | (header or {}),
    )


def availability(bid):
    content = series(
        "<Reason><code>B18</code></Reason>",
        name="BidTimeSeries",
        mRID=bid,
        bidDocument_MarketDocument__mRID="NA",
    )
    parties = {"sender": "tso", "receiver": "bsp", "mRID": "availability", "created": LATER}
    return document(content, root="BidAvailability", type="B45", **parties)


def reading(*contents, **header):
    content = series(points(*contents), name="Series", marketEvaluationPoint__mRID="571")
    return document(content, root="NotifyValidatedMeasureData", type="E66", **header)


def tariff(prices, start, end, resolution="PT1H"):
    charge = series(
        period(prices, start, end, resolution, name="Series_Period"),
        name="ChargeType",
        mRID="T-1",
        type="D03",
    )
    content = series(f"<ChargeGroup>{charge}</ChargeGroup>", name="MktActivityRecord")
    return document(content, root="NotifyPriceList", type="D12", process__processType="D08")


def as_xmltodict(element, prefix=""):
    """An lxml element as the library xmltodict gives it."""
    content = {f"@{name}": text for name, text in element.items()}
    for child in element:
        name = prefix + child.tag.rpartition("}")[2]
        content.setdefault(name, []).append(as_xmltodict(child, prefix))
    content = {k: v[0] if isinstance(v, list) and len(v) == 1 else v for k, v in content.items()}
    text = (element.text or "").strip()
    return content | ({"#text": text} if text else {}) if content else text


def files_of_format_1():
    """The files behind `format_1.ttl`, which the first release exported. Keep them as they are."""
    converted = etree.fromstring(document(prices(period([8]), area=GERMANY), mRID="json"))
    for element in converted.iter("{*}in_Domain.mRID", "{*}sender_MarketParticipant.mRID"):
        element.set("codingScheme", "A01")
    parts_of_price = "".join(
        f"<Financial_Price>{elements(amount=n, priceDescriptor__type=f'A0{n}')}</Financial_Price>"
        for n in (1, 2)
    )
    months = quantities(
        1, 2, start=hour(17 * 24 - 1), end=at("2026-03-31T21:00Z"), resolution="P1M"
    )
    audit = {"MARKET_TYPE": "RTD", "TIE_NAME": "ELM", "DATA_ITEM": "EIM_XFER_MW", "UPD_BY": "OASIS"}
    transfers = [
        {
            "INTERVAL_START_GMT": start,
            "INTERVAL_END_GMT": end,
            **audit,
            "UPD_DATE": start,
            "MW": value,
        }
        for start, end, _, value in oasis.steps([1, 2], minutes=5)
    ]
    return {
        "prices.xml": document(prices(period([50, 51]), contract_MarketAgreement__type=None)),
        "prices-2.xml": document(
            prices(period([50, 59]), auction__type="A01"), mRID="2", created=LATER
        ),
        "pounds.xml": document(prices(period([40]), currency_Unit__name="GBP"), mRID="3"),
        "up.xml": imbalance(50, "A01", mRID="up"),
        "down.xml": imbalance(20, "A02", mRID="down", created=LATER),
        "import.xml": net_position(5, "REGION_CODE-----", BELGIUM),
        "fixing.xml": settlement(1000, "D05"),
        "correction.xml": settlement(1200, "D32", "D01", created=LATER),
        "bids.xml": bid_document(bid("P"), bid("Q"), bid("U")),
        "p.xml": allocation("P", 12),
        "q.xml": allocation("Q", 5, header={"created": "2026-01-21T00:00:00Z"}),
        "unavailable.xml": availability("U"),
        "reading.xml": reading(elements(quantity=5), elements(quantity=999)),
        "reading-2.xml": reading(
            elements(quantity=6), elements(quality="A02"), mRID="2", created=LATER
        ),
        "tariff.xml": tariff(list(range(24)), hour(0), hour(48)),
        "components.xml": document(series(points(parts_of_price)), type="A85"),
        "months.xml": document(series(months), type="A61"),
        "ukraine.xml": document(
            prices(period([1] * 24, hour(-1)), area="10Y1001C--000182"), mRID="4"
        ),
        "converted.json": json.dumps({"Publication_MarketDocument": as_xmltodict(converted)}),
        oasis.download(3): oasis.table(transfers),
        oasis.download(4): oasis.table(oasis.prices([30]) + oasis.prices([2], "MCC")),
        oasis.download(5): oasis.table([oasis.bid((0, 1), mw=5, price=9)]),
        "own.yaml": OWN,
    }


OWN = """
Series:
- {mRID: cost, DerivedFrom: for-P, ResultOf: "Belgium mFRR market, 2026-01-15 run"}
- {mRID: note, RelatedTo: "Finland imbalance volume: down"}
- {mRID: trade, ResultOf: "REGION_CODE----- → Belgium capacity market, 2026-01-15 run"}
"""
