"""ENTSO-E's documents from before IEC 62325, and formats that kg only knows by name."""

import csv

import pytest
from documents import BELGIUM, GERMANY, at, bid, bid_document, document, series
from identity.identity_samples import Read, quantities

from kg.errors import InputError


def values(**stated):
    return "".join(f'<{name} v="{text}"/>\n' for name, text in stated.items())


def older(root, *content, sender="exchange", receiver="trader", **header):
    usual = {"DocumentIdentification": "doc", "DocumentVersion": 1}
    if root == "ScheduleMessage":
        usual = {"MessageIdentification": "doc", "MessageVersion": 1}
    parties = values(SenderIdentification=sender, SenderRole="A11")
    parties += values(ReceiverIdentification=receiver, ReceiverRole="A33")
    return (
        f'<{root} DtdVersion="3">\n{values(**usual | header)}{parties}{"".join(content)}</{root}>'
    )


def block(name, *content, **stated):
    return f"<{name}>\n{values(**stated)}{''.join(content)}</{name}>\n"


def one_hour(**numbers):
    interval = "2026-01-14T23:00:00Z/2026-01-15T00:00:00Z"
    return block(
        "Period", block("Interval", Pos=1, **numbers), TimeInterval=interval, Resolution="PT60M"
    )


SCHEDULE = older(
    "ScheduleMessage",
    block(
        "ScheduleTimeSeries",
        one_hour(Qty=7.5),
        SendersTimeSeriesIdentification="1",
        BusinessType="A03",
        InArea=BELGIUM,
        OutArea=GERMANY,
        InParty="buyer",
        CapacityContractType="A01",
        MeasurementUnit="MAW",
    ),
    MessageType="A01",
    MessageDateTime="2026-01-14T12:00:00Z",
)
BIDS = older(
    "ReserveBidDocument",
    block(
        "ReserveBidTimeSeries",
        one_hour(Qty=10, EnergyPrice=55),
        ReserveBidIdentification="b",
        ConnectingArea=BELGIUM,
    ),
    sender="bsp",
    receiver="tso",
    DocumentType="A37",
    ProcessType="A47",
    CreationDateTime="2026-01-14T12:00:00Z",
)
RESULT = older(
    "ReserveAllocationResultDocument",
    block(
        "AllocationTimeSeries",
        one_hour(Qty=4, Price=9, BidQty=10, AvailableQty=6),
        TimeSeriesIdentification="1",
        ReserveBidDocumentIdentification="NA",
        ReserveBidIdentification="b",
        ConnectingArea=BELGIUM,
        MeasureUnitQuantity="MAW",
        Currency="EUR",
        MeasureUnitPrice="MAW",
    ),
    sender="tso",
    receiver="bsp",
    DocumentType="A38",
    CreationDateTime="2026-01-14T14:00:00Z",
)
REJECTION = older(
    "AcknowledgementDocument",
    block(
        "TimeSeriesRejection",
        block("Reason", ReasonCode="A42", ReasonText="too much"),
        SendersTimeSeriesIdentification="b",
    ),
    sender="tso",
    receiver="bsp",
    DocumentDateTime="2026-01-14T13:00:00Z",
    ReceivingDocumentIdentification="doc",
)


def test_an_older_schedule_is_the_very_document_that_its_successor_is():
    content = series(
        quantities(7.5),
        businessType="A03",
        in_Domain__mRID=BELGIUM,
        out_Domain__mRID=GERMANY,
        in_MarketParticipant__mRID="buyer",
        marketAgreement__type="A01",
        measurement_Unit__name="MAW",
    )
    old, new = Read(SCHEDULE), Read(document(content, root="Schedule", type="A01"))
    assert {uid: node.properties for uid, node in old.nodes.items()} == {
        uid: node.properties for uid, node in new.nodes.items()
    }


def test_an_older_bid_is_on_its_successors_timeline_and_in_its_run():
    for cls in ("Timeline", "MarketRun"):
        assert Read(BIDS).uids(cls) == Read(bid_document(bid("b"))).uids(cls) != set()


def test_every_number_of_an_interval_is_a_field_even_if_kg_lacks_its_name():
    assert Read(RESULT).units() == {
        "available_Quantity.quantity": "MW",
        "price.amount": "EUR/MW",
        "quantity": "MW",
        "secondaryQuantity": "MW",
    }


def test_older_documents_point_at_each_other(kb, write):
    kb.load(*(write(f"{n}.xml", text) for n, text in enumerate((BIDS, REJECTION, RESULT))))
    assert [(row["event"], row["reason"]) for row in kb.query("bid-life", {"bid": "b"})] == [
        ("submitted", None),
        ("rejected", "A42 too much"),
        ("allocated", None),
    ]


def test_a_fault_in_an_older_document_names_its_line():
    with pytest.raises(InputError, match="quantity: 'much' is not a number") as refusal:
        Read(SCHEDULE.replace("7.5", "much"))
    line = SCHEDULE.splitlines().index("<Interval>") + 1
    assert str(refusal.value).startswith(f"{line}:")


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ('<a:DK_MeteredDataTimeSeries xmlns:a="un:unece:260:data:EEM-DK_Metered:v3"/>', "ebIX"),
        ('<feed xmlns:espi="http://naesb.org/espi"/>', "Green Button"),
        ("UNA:+.? 'UNB+UNOC:3+1:14+2:14+260101:1200+1'UNH+1+MSCONS:D:04B'", "EDIFACT"),
        ("100,NEM12,202601011200,SENDER,RECEIVER\n900\n", "NEM12"),
        (older("StatusRequest"), "a StatusRequest, in the style of ENTSO-E's older"),
    ],
)
def test_a_format_that_kg_does_not_read_is_refused_by_name(content, name):
    with pytest.raises(InputError, match=f"{name}.*which kg does not read"):
        Read(content, "message")


def test_real_older_documents_agree_with_their_probes(kb, corpus):
    assert kb.load(corpus / "legacy", corpus / "tariffs-and-schedules")["refused"] == []
    with (corpus / "probes.tsv").open(encoding="utf-8") as table:
        probes = [row for row in csv.DictReader(table, delimiter="\t") if "legacy/" in row["file"]]
    assert probes
    for probe in probes:
        mrid = probe["quantity"].split(", ")[1].removeprefix("series ")
        (uid,) = kb.cypher(
            "MATCH (s:TimeSeries {mRID: $mrid})-[:IN_SET]->({name: $name}) RETURN s.uid AS uid",
            {"mrid": mrid, "name": probe["file"].removeprefix("legacy/")},
        )
        (row,) = kb.values(uid, from_=probe["start"], to=probe["end"], stated=True)
        assert (row["start"], row["end"]) == (at(probe["start"]), at(probe["end"]))
        assert (row["value"], row["line"]) == (float(probe["value"]), int(probe["line"]))
