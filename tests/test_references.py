"""Pointers between documents."""

import pytest
from documents import BELGIUM, bid, bid_document, document, elements, period, reply, series, the

BIDS = bid_document(bid("b1"), bid("b2"))
REASON = "<Reason><code>A22</code><text>Too small</text></Reason>"


def pointers(kb):
    rows = kb.cypher("MATCH (a)-[r:REFERS_TO]->(b) RETURN a.mRID AS a, r.role AS role, b.mRID AS b")
    return {tuple(row.values()) for row in rows}


def activation(*content, **header):
    activated = series(period([5], field="quantity"), mRID="b1", connecting_Domain__mRID=BELGIUM)
    usual = {"type": "A40", "order_MarketDocument__mRID": "o1", "process__processType": "A47"}
    return reply(activated, *content, root="Activation", **usual | header)


REPLIES = {
    "acknowledgement": (
        reply(
            series(REASON, name="Rejected_TimeSeries", mRID="b2"),
            received_MarketDocument__mRID="bids",
        ),
        {("reply", "received", "bids"), ("reply", "Rejected", "b2")},
    ),
    "activation": (activation(), {("b1", "bid", "b1")}),
    "confirmation": (
        reply(
            series(period([1]), name="Confirmed_TimeSeries", mRID="b1"),
            root="Confirmation",
            confirmed_MarketDocument__mRID="bids",
        ),
        {("reply", "confirmed", "bids"), ("b1", "Confirmed", "b1")},
    ),
    "allocation result": (
        reply(
            series(
                bid_Original_MarketDocument__mRID="bids",
                bid_Original_MarketDocument__bid_TimeSeries__mRID="b2",
            ),
            root="ReserveAllocationResult",
        ),
        {("1", "bid_Original", "bids"), ("1", "bid_Original", "b2")},
    ),
    "anomaly": (
        reply(series(series(), name="Anomaly_MarketDocument", mRID="bids"), root="AnomalyReport"),
        {("bids", "Anomaly", "bids")},
    ),
    **{
        role: (
            reply(elements(**{f"{role}_MarketDocument__mRID": "bids"}), root="Other"),
            {("reply", role, "bids")},
        )
        for role in (
            "related",
            "original",
            "bidDocument",
            "activation_Original",
            "relatedReserveBid",
        )
    },
}


@pytest.mark.parametrize("kind", REPLIES)
def test_a_pointer_waits_for_its_target_and_waits_again_when_that_goes(kb, write, kind):
    text, expected = REPLIES[kind]
    kb.load(write("reply.xml", text))
    waiting = kb.query("unresolved")
    assert (pointers(kb), len(waiting)) == (set(), len(expected))
    kb.load(bids := write("bids.xml", BIDS))
    assert (pointers(kb), kb.query("unresolved")) == (expected, [])
    kb.unload(bids)
    assert kb.query("unresolved") == waiting


@pytest.mark.parametrize("parties", [{"sender": "another-tso"}, {"receiver": "another-bsp"}])
def test_a_reply_between_other_parties_stays_unresolved(kb, write, parties):
    kb.load(
        write("bids.xml", BIDS),
        write("ack.xml", reply(received_MarketDocument__mRID="bids", **parties)),
    )
    assert pointers(kb) == set()
    assert [row["target"] for row in kb.query("unresolved")] == ["bids"]


def test_an_order_is_a_key_that_request_and_response_share(kb, write):
    response = activation(mRID="response", type="A41", sender="bsp", receiver="tso")
    namesake = reply(mRID="o1", root="Other")
    kb.load(
        *(
            write(f"{n}.xml", text)
            for n, text in enumerate([response, activation(mRID="request"), namesake])
        )
    )
    assert pointers(kb) == {("response", "order", "request")}


def test_rejected_and_linked_series_are_pointers_with_status_and_reason(kb, write):
    linked = series(name="Linked_BidTimeSeries", mRID="b1", status="<value>A55</value>")
    kb.load(
        write("bids.xml", bid_document(bid("b1"), bid("b2", linked))),
        write("ack.xml", REPLIES["acknowledgement"][0]),
    )
    assert kb.stats()["classes"]["TimeSeries"] == 2
    edges = kb.cypher(
        "MATCH ()-[r:REFERS_TO]->(:TimeSeries) RETURN r.role, r.status, r.reason ORDER BY r.role"
    )
    assert [tuple(edge.values()) for edge in edges] == [
        ("Linked", "A55", None),
        ("Rejected", None, "A22 Too small"),
    ]
    assert [(row["bid"], row["reason"]) for row in kb.query("rejected-bids")] == [
        ("b2", "A22 Too small")
    ]


def test_a_reply_names_its_transaction_and_an_eic_code_its_parent(kb, write):
    request = document(series(name="MktActivityRecord", mRID="t1"), sender="bsp", receiver="tso")
    answer = series(
        name="MktActivityRecord",
        mRID="t2",
        originalTransactionIDReference_MktActivityRecord__mRID="t1",
    )
    codes = [
        series(name="EICCode_MarketDocument", mRID=own, eICParent_MarketDocument__mRID=parent)
        for own, parent in (("p", None), ("c", "p"))
    ]
    kb.load(
        write("a.xml", request),
        write("b.xml", reply(answer, root="Confirm")),
        write("c.xml", document(*codes, root="EIC")),
    )
    assert pointers(kb) == {("t2", "originalTransactionIDReference", "t1"), ("c", "eICParent", "p")}


@pytest.mark.parametrize(
    ("created", "stated", "meant"),
    [
        ("2026-01-02T12:00Z", None, "2"),
        ("2025-01-01T00:00Z", None, "1"),
        ("2026-01-09T00:00Z", 1, "1"),
    ],
)
def test_a_pointer_means_its_revision_or_else_the_one_then_in_force(
    kb, write, created, stated, meant
):
    kb.load(
        write(
            "ack.xml",
            reply(
                created=created,
                received_MarketDocument__mRID="bids",
                received_MarketDocument__revisionNumber=stated,
            ),
        )
    )
    for revision in (3, 1, 2):
        kb.load(
            write(
                f"{revision}.xml",
                bid_document(bid("b"), revision=revision, created=f"2026-01-0{revision}T00:00Z"),
            )
        )
    assert kb.cypher("MATCH ()-[:REFERS_TO]->(d) RETURN d.revisionNumber AS n") == [{"n": meant}]


def test_a_bid_and_its_activation_meet_in_one_run(kb, write):
    kb.load(write("bids.xml", BIDS), write("activation.xml", activation()))
    rows = kb.query("run-inputs-and-results", {"run": the(kb, "MarketRun")["uid"]})
    assert [(row["kind"], row["mRID"]) for row in rows] == [
        ("input", "b1"),
        ("input", "b2"),
        ("result", "b1"),
    ]
