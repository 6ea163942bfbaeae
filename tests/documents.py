"""Small invented IEC 62325 documents for tests."""

from datetime import UTC, datetime, timedelta

BELGIUM = "10YBE----------2"
GERMANY = "10Y1001A1001A82H"
MIDNIGHT = datetime(2026, 1, 14, 23, tzinfo=UTC)
"""The start of 15 January in Brussels."""


def hour(number):
    return MIDNIGHT + timedelta(hours=number)


def at(text):
    return datetime.fromisoformat(text)


def _text(value):
    return f"{value:%Y-%m-%dT%H:%M:%SZ}" if isinstance(value, datetime) else value


def elements(**facts):
    """Elements from keywords, in which `__` stands for a dot. None is left out."""
    named = ((name.replace("__", "."), value) for name, value in facts.items() if value is not None)
    return "".join(f"<{name}>{_text(value)}</{name}>\n" for name, value in named)


def period(
    points, start=MIDNIGHT, end=None, resolution="PT60M", field="price.amount", name="Period"
):
    """`points` is a list of values, or of (position, value); a value of None has no number."""
    points = [p if isinstance(p, tuple) else (i, p) for i, p in enumerate(points, start=1)]
    end = end or start + timedelta(hours=max(position for position, _ in points))
    body = "".join(
        f"<Point><position>{position}</position>"
        + ("" if value is None else f"<{field}>{value}</{field}>")
        + "</Point>\n"
        for position, value in points
    )
    interval = f"<timeInterval>{elements(start=start, end=end)}</timeInterval>"
    return f"<{name}>\n{interval}<resolution>{resolution}</resolution>\n{body}</{name}>\n"


def series(*content, name="TimeSeries", mRID="1", **facts):
    return f"<{name}>\n{elements(mRID=mRID, **facts)}{''.join(content)}</{name}>\n"


def prices(*content, area=BELGIUM, sequence=None, **facts):
    usual = {
        "businessType": "A62",
        "in_Domain__mRID": area,
        "out_Domain__mRID": area,
        "contract_MarketAgreement__type": "A01",
        "currency_Unit__name": "EUR",
        "price_Measure_Unit__name": "MWH",
        "classificationSequence_AttributeInstanceComponent__position": sequence,
    }
    return series(*content, **usual | facts)


def document(
    *content,
    root="Publication",
    mRID="doc",
    revision=1,
    type="A44",
    sender="exchange",
    role="A11",
    receiver="trader",
    created="2026-01-14T12:00:00Z",
    status=None,
    **facts,
):
    header = elements(
        mRID=mRID,
        revisionNumber=revision,
        type=type,
        sender_MarketParticipant__mRID=sender,
        sender_MarketParticipant__marketRole__type=role,
        receiver_MarketParticipant__mRID=receiver,
        receiver_MarketParticipant__marketRole__type="A33",
        createdDateTime=created,
        docStatus=status and f"<value>{status}</value>",
        **facts,
    )
    name = f"{root}_MarketDocument"
    return (
        f'<{name} xmlns="urn:iec62325.351:tc57wg16:451-3">\n{header}{"".join(content)}</{name}>\n'
    )


def price_document(values, **header):
    return document(prices(period(values), mRID=header.pop("series", "1")), **header)


def bid(mRID, *content, quantity=10, **facts):
    values = period([quantity], field="quantity.quantity")
    return series(
        values, *content, name="Bid_TimeSeries", mRID=mRID, connecting_Domain__mRID=BELGIUM, **facts
    )


def bid_document(*bids, **header):
    usual = {"mRID": "bids", "type": "A37", "sender": "bsp", "role": "A46", "receiver": "tso"}
    return document(*bids, root="ReserveBid", process__processType="A47", **usual | header)


def reply(*content, root="Acknowledgement", **header):
    """A document from the system operator back to the bidder."""
    usual = {"mRID": "reply", "type": None, "sender": "tso", "role": "A04", "receiver": "bsp"}
    return document(*content, root=root, **usual | {"created": "2026-01-14T13:00:00Z"} | header)


def outage(*points, revision=1, **header):
    available = period(list(points), end=hour(8), field="quantity", name="Available_Period")
    content = series(available, biddingZone_Domain__mRID=BELGIUM, curveType="A03")
    header = {"mRID": "outage", "created": f"2026-01-{revision:02}T00:00:00Z"} | header
    return document(content, root="Unavailability", type="A80", revision=revision, **header)


def numbers(rows):
    return [row["value"] for row in rows]


def the(kb, class_, text=None, **where):
    """The one object that a search finds."""
    (found,) = kb.find(text, class_=class_, where=where)
    return found
