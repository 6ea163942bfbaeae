"""Invented documents, and what a reader makes of them with no database."""

from documents import document, elements, hour, period, series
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
