"""What a user sees once documents of one quantity, or of one bid, are loaded."""

import re

import pandas
import pytest
from documents import (
    BELGIUM,
    at,
    bid,
    bid_document,
    document,
    elements,
    hour,
    numbers,
    period,
    prices,
    reply,
    series,
    the,
)
from identity.identity_samples import (
    LATER,
    allocation,
    availability,
    imbalance,
    quantities,
    reading,
    settlement,
    tariff,
)
from snapshots import snapshot

from kg.errors import AmbiguousError, NotFoundError

PRICES = "Belgium day-ahead prices"


def names(kb):
    return sorted(found["name"] for found in kb.find(class_="Timeline"))


def life(kb, mrid):
    return [(row["event"], row["by"], row["reason"]) for row in kb.query("bid-life", {"bid": mrid})]


def test_an_imbalance_that_turns_replaces_the_old_one_and_is_stated_as_written(kb, load):
    _, turned = load(imbalance(50, "A01"), imbalance(20, "A02", mRID="2", created=LATER))
    assert numbers(kb.values(the(kb, "Timeline"))) == [-20]
    assert numbers(kb.values(turned, stated=True)) == [20]


@pytest.mark.parametrize("order", [1, -1])
def test_a_settlements_correction_is_a_rerun(kb, load, order):
    fixing = settlement(1000, "D05", created="2026-02-05T00:00:00Z")
    first = settlement(1100, "D32", "D01", created="2026-04-05T00:00:00Z")
    second = settlement(1200, "D32", "D02", created="2026-07-05T00:00:00Z")
    paths = load(*[fixing, second, first][::order])
    timeline = the(kb, "Timeline")
    assert {row["unit"]: row["value"] for row in kb.values(timeline)} == {
        "kWh": 1200,
        "DKK/kWh": 0.5,
        "DKK": 600,
    }
    assert 1000 in numbers(kb.values(timeline, as_of="2026-03-01"))
    chain = "MATCH (a)-[:SUPERSEDES]->(b) RETURN a.version AS later, b.version AS earlier"
    assert {tuple(row.values()) for row in kb.cypher(chain)} == {
        ("correction 1", "wholesale fixing"),
        ("correction 2", "correction 1"),
    }
    assert [row["run"][-12:] for row in kb.query("reruns") if row["official"]] == ["correction 2"]
    kb.unload(paths[1])
    assert [row["run"][-12:] for row in kb.query("reruns") if row["official"]] == ["correction 1"]


@pytest.mark.parametrize("missing", [{}, {"quantity": 0}])
def test_a_reading_that_is_not_available_withdraws_the_old_one(kb, load, missing):
    gone = elements(**missing, quality="A02")
    load(reading(elements(quantity=5), elements(quantity=999)))
    load(reading(elements(quantity=6), gone, mRID="2", created=LATER))
    assert numbers(kb.values(the(kb, "Timeline"))) == [6]
    load(reading(gone, mRID="3", created="2026-02-01T00:00:00Z"))
    assert kb.values(the(kb, "Timeline")) == []
    assert kb.query("values-in-force", {"timeline": the(kb, "Timeline")["uid"]}) == []


def test_a_tariff_repeats_on_every_local_day(kb, load):
    load(tariff(list(range(24)), at("2026-02-28T23:00Z"), at("2026-03-31T22:00Z")))
    timeline = the(kb, "Timeline")
    assert len(kb.values(timeline)) == 31 * 24 - 1
    day = kb.values(timeline, from_="2026-03-28T23:00Z", to="2026-03-29T22:00Z")
    assert numbers(day) == [0, 1, *range(3, 24)]
    assert {row["unit"] for row in day} == {"DKK/kWh"}


def test_a_charge_with_one_price_has_it_for_all_its_period(kb, load):
    load(tariff([9], at("2025-12-31T23:00Z"), at("2026-03-31T22:00Z"), "P1M"))
    assert numbers(kb.values(the(kb, "Timeline"))) == [9, 9, 9]


def test_a_breakpoint_on_the_end_gives_no_step(kb, load):
    load(document(series(quantities((1, 5), (3, 7), end=hour(2)), curveType="A05")))
    assert numbers(kb.values(the(kb, "Timeline"))) == [5]


@pytest.mark.parametrize("order", [1, -1])
def test_allocations_reach_their_bids_and_replace_no_other(kb, load, order):
    refused = allocation("R", 0, "<Reason><code>B09</code></Reason>")
    later = allocation("Q", 5, header={"created": "2026-01-21T00:00:00Z"})
    load(*[bid_document(*map(bid, "PQR")), allocation("P", 12), later, refused][::order])
    for mrid, quantity in (("P", 12), ("Q", 5)):
        rows = kb.values(f"Allocation to bid {mrid}")
        assert {row["unit"]: row["value"] for row in rows} == {"MW": quantity, "EUR/MWh": 70}
        assert life(kb, mrid) == [("submitted", "bsp", None), ("allocated", "tso", None)]
    assert life(kb, "R")[-1][0] == "not accepted"
    assert (kb.query("unresolved"), len(kb.find(class_="MarketRun"))) == ([], 1)


def test_an_operator_marks_a_bid_as_unavailable(kb, load):
    load(bid_document(bid("U")), availability("U"))
    assert life(kb, "U") == [("submitted", "bsp", None), ("unavailable", "tso", "B18 Failure")]
    assert kb.query("unresolved") == []


def test_a_bid_that_is_not_loaded_has_the_life_that_others_tell(kb, load):
    rejected = series(name="Rejected_TimeSeries", mRID="b")
    load(
        reply(rejected, received_MarketDocument__mRID="bids"),
        reply(
            series(quantities(1), mRID="b"),
            root="Activation",
            type="A39",
            created="2026-01-15T00:00:00Z",
        ),
        allocation("b", 1),
    )
    assert [event for event, *_ in life(kb, "b")] == ["rejected", "activated", "allocated"]
    for misspelt in ("B", "bids"):
        with pytest.raises(NotFoundError, match=f"bid={misspelt}: no loaded document"):
            life(kb, misspelt)


def test_namesakes_are_told_apart_in_any_order_and_only_while_needed(kb, load):
    euros = document(prices(period([1])))
    pounds = document(prices(period([2]), currency_Unit__name="GBP"), mRID="2")
    others = document(prices(period([3])), sender="other")
    paths = load(euros, pounds, others)
    assert names(kb) == [
        f"{PRICES} (from: exchange, currency: EUR)",
        f"{PRICES} (from: exchange, currency: GBP)",
        f"{PRICES} (from: other)",
    ]
    assert numbers(kb.values(f"{PRICES} (from: other)")) == [3]
    with pytest.raises(AmbiguousError, match="currency: GBP"):
        kb.values(PRICES)
    before = snapshot(kb)
    kb.unload(*paths[1:])
    assert names(kb) == [PRICES]
    kb.unload(all=True)
    kb.load(*reversed(paths))
    assert snapshot(kb) == before


def test_the_bids_of_two_parties_may_have_one_id(kb, load):
    load(bid_document(bid("1")), bid_document(bid("1"), sender="rival"))
    assert names(kb) == ["Bid 1 (from: bsp)", "Bid 1 (from: rival)"]


def test_a_name_survives_other_words_for_its_timeline_and_an_export(kb, load, tmp_path):
    def plant(sender, name, **header):
        facts = {"registeredResource__mRID": "unit", "registeredResource__name": name}
        return document(series(quantities(1), **facts), type="A73", sender=sender, **header)

    load(plant("a", "Elm"), plant("b", "Elm"), plant("a", "Yew", mRID="2"))
    assert names(kb) == [f"Actual generation: Elm (from: {party})" for party in "ab"]
    (ash,) = load(plant("a", "Ash", mRID="3"))
    assert names(kb) == ["Actual generation: Ash", "Actual generation: Elm"]
    kb.unload(ash)
    before = snapshot(kb)
    assert "Edits" not in [found["name"] for found in kb.find(class_="InstanceSet")]
    kb.export(tmp_path / "all.ttl")
    kb.unload(all=True)
    kb.load(tmp_path / "all.ttl")
    assert snapshot(kb) == before


def test_a_name_that_a_user_gave_stays(kb, load):
    with kb.job("mine") as job:
        job.write(PRICES, pandas.Series([5], [hour(0)]), resolution="PT1H")
    load(document(prices(period([1]))))
    assert [name.partition(":")[0] for name in names(kb)] == [PRICES, f"{PRICES} (from"]
    assert numbers(kb.values(PRICES)) == [5]


def test_a_load_names_the_link_that_joins_a_continuation(kb, load, caplog, run):
    load(document(prices(period([1]))))
    load(document(prices(period([2]), auction__category="A04"), mRID="2", created=LATER))
    assert "auction.category is A04 Hourly here and not stated there" in caplog.text
    (command,) = re.findall(r"`kg (link \w+ SameAs \w+)`", caplog.text)
    run(*command.split())
    assert numbers(kb.values(PRICES)) == [2]


@pytest.mark.parametrize(
    ("start", "facts", "together", "warns"),
    [
        (1, {"businessType": "Z99"}, False, True),
        (0, {"businessType": "A61"}, False, False),
        (1, {"businessType": "Z99"}, True, False),
        (1, {"businessType": "A60", "in_Domain__mRID": BELGIUM}, False, False),
        (1, {"businessType": "A60", "meter": "8"}, False, False),
    ],
)
def test_only_what_may_be_one_quantity_looks_like_a_continuation(
    load, caplog, start, facts, together, warns
):
    old = series(quantities(1), businessType="A60", meter="7")
    new = series(quantities(1, start=hour(start)), **{"meter": "7"} | facts)
    parts = [[old, new]] if together else [[old], [new]]
    load(*(document(*content, type="A65", mRID=n) for n, content in enumerate(parts)))
    assert ("looks like a continuation" in caplog.text) == warns
