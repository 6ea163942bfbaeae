"""Timelines, revisions, and what was known when."""

import logging

import pytest
from documents import (
    BELGIUM,
    GERMANY,
    at,
    bid,
    bid_document,
    document,
    hour,
    numbers,
    outage,
    period,
    price_document,
    prices,
    series,
    the,
)

LATER = "2026-01-16T09:00:00Z"


def changes(kb, ref):
    return [entry["change"] for entry in kb.history(ref)]


@pytest.mark.parametrize(
    "words", ["Belgian day-ahead prices", "belgium day ahead price", "BE prices", BELGIUM]
)
def test_a_timeline_is_found_by_ordinary_words(kb, load, words):
    load(document(prices(period([1])), prices(period([2]), area=GERMANY)))
    assert [found["name"] for found in kb.find(words, class_="Timeline")] == [
        "Belgium day-ahead prices"
    ]


def test_auction_sequences_are_separate_timelines_and_runs(kb, load):
    load(document(*(prices(period([n]), area=GERMANY, sequence=n, mRID=n) for n in (1, 2))))
    assert [numbers(kb.values(the(kb, "Timeline", f"German sequence-{n}"))) for n in (1, 2)] == [
        [1],
        [2],
    ]
    assert len(kb.find(class_="MarketRun")) == len(kb.find(class_="PlannedMarket")) == 2
    assert the(kb, "Market")["name"] == "Germany-Luxembourg day-ahead market"
    assert "SUPERSEDES" not in kb.stats()["relationships"]


def test_one_quantity_in_several_series_is_one_timeline(kb, load):
    (path,) = load(document(prices(period([1, 2])), prices(period([3], hour(24)), mRID="2")))
    rows = kb.values(the(kb, "Timeline"))
    assert numbers(rows) == [1, 2, 3]
    assert {row["file"] for row in rows} == {str(path)}
    assert len({row["series"] for row in rows}) == 2


def test_areas_in_the_header_and_price_categories_keep_quantities_apart(kb, load):
    def imbalance(area, category):
        points = period([1]).replace(
            "</Point>", f"<price.category>{category}</price.category></Point>"
        )
        return document(series(points), type="A85", mRID=area + category, area_Domain__mRID=area)

    load(*(imbalance(area, category) for area in (BELGIUM, GERMANY) for category in ("A04", "A05")))
    assert len({found["name"] for found in kb.find(class_="Timeline")}) == 4


def test_a_repeat_download_changes_nothing(kb, load):
    _, second = load(price_document([1, 2]), price_document([1, 2], mRID="again", created=LATER))
    timeline = the(kb, "Timeline")
    assert [(row["value"], row["file"]) for row in kb.values(timeline)] == [
        (1, str(second)),
        (2, str(second)),
    ]
    assert changes(kb, timeline) == ["new", "unchanged"]


def test_a_correction_under_a_new_id_replaces_only_what_it_covers(kb, load, caplog):
    caplog.set_level(logging.INFO)
    load(
        document(prices(period([25], hour(1))), mRID="fix", created=LATER),
        price_document([10, 20, 30]),
    )
    timeline = the(kb, "Timeline")
    assert numbers(kb.values(timeline)) == [10, 25, 30]
    assert numbers(kb.values(timeline, as_of="2026-01-15T00:00Z")) == [10, 20, 30]
    assert "1 later document left out" in caplog.text
    assert kb.values(timeline, replaced=True) == kb.values(timeline, as_of="2026-01-15")[1:2]
    assert changes(kb, timeline) == ["new", "changed"]


def test_a_finer_correction_leaves_the_rest_of_the_hour(kb, load):
    quarter = prices(period([99], hour(0.25), hour(0.5), "PT15M"))
    load(price_document([10]), document(quarter, mRID="fix", created=LATER))
    rows = [(row["start"], row["end"], row["value"]) for row in kb.values(the(kb, "Timeline"))]
    assert rows == [
        (hour(0), hour(0.25), 10),
        (hour(0.25), hour(0.5), 99),
        (hour(0.5), hour(1), 10),
    ]


def test_a_revision_replaces_all_of_the_old_one_even_if_dated_earlier(kb, load):
    load(price_document([10, 20], created=LATER), price_document([11], revision=2))
    assert numbers(kb.values(the(kb, "Timeline"))) == [11]
    assert [entry["revisionNumber"] for entry in kb.history("doc")] == ["1", "2"]


@pytest.mark.parametrize("status", ["A09", "A13"])
def test_revisions_in_any_order_end_in_their_cancellation(kb, load, status):
    load(outage(5, revision=3, status=status), outage(100), outage(50, revision=2))
    timeline = the(kb, "Timeline")
    for ref in ("outage", timeline):
        history = [(entry["revisionNumber"], entry["change"]) for entry in kb.history(ref)]
        assert history == [("1", "new"), ("2", "changed"), ("3", "cancelled")]
    assert kb.values(timeline) == []
    assert set(numbers(kb.values(timeline, as_of="2026-01-02T12:00Z"))) == {50}
    assert [row["state"] for row in kb.query("revisions", {"document": "outage"})][:2] == [
        "replaced"
    ] * 2
    asked = {"area": "Belgium", "at": "2026-01-15T02:00Z"}
    assert kb.query("outages-in-force", asked) == []
    (then,) = kb.query("outages-in-force", asked | {"asOf": "2026-01-02T12:00Z"})
    assert (then["revision"], then["quantity"]) == ("2", 50)


def test_history_says_when_earlier_revisions_are_missing(kb, load):
    load(outage(100, revision=14))
    assert kb.history("outage")[0]["note"] == "earlier revisions 1 to 13 are not loaded"


@pytest.mark.parametrize(("flag", "left"), [("A01", []), ("true", []), ("A02", [2])])
def test_a_cancelled_series_needs_no_period(kb, load, flag, left):
    second = prices(period([2]), cancelledTS=flag) if left else series(cancelledTS=flag)
    load(price_document([1]), document(second, revision=2, created=LATER))
    assert numbers(kb.values(the(kb, "Timeline"))) == left
    assert changes(kb, the(kb, "Timeline")) == ["new", "changed" if left else "cancelled"]


def test_a_bid_keeps_its_timeline_through_updates_in_new_documents(kb, load):
    load(
        bid_document(bid("b")),
        bid_document(bid("b", quantity=7, divisible="A01"), mRID="2", created=LATER),
    )
    assert numbers(kb.values(the(kb, "Timeline"))) == [7]
    gone = series(name="Bid_TimeSeries", mRID="b", cancelledTS="A01")
    load(bid_document(gone, mRID="3", created="2026-01-17T00:00:00Z"))
    assert kb.values(the(kb, "Timeline"), from_=hour(0), to=hour(1)) == []


def test_entries_in_a_list_have_no_timeline_but_two_resolutions_share_one(kb, load):
    offers = [prices(period([n]), mRID=n, area=GERMANY) for n in (1, 2)]
    load(
        document(
            *offers, prices(period([5])), prices(period([6], end=hour(0.5), resolution="PT30M"))
        )
    )
    assert sorted(numbers(kb.values(the(kb, "Timeline")))) == [5, 6]


def test_a_tie_is_settled_the_same_way_in_any_order_and_reported(kb, load, caplog):
    rivals = price_document([1], mRID="a"), price_document([2], mRID="b")
    load(*rivals)
    first = kb.values(the(kb, "Timeline"))
    assert "conflict" in caplog.text
    assert [finding["rule"] for finding in kb.validate()] == ["conflict"]
    kb.unload(all=True)
    load(*reversed(rivals))
    assert kb.values(the(kb, "Timeline")) == first


def test_a_document_with_no_creation_time_counts_from_its_load(kb, load, caplog):
    load(price_document([1], created=None))
    assert "no creation time" in caplog.text
    assert kb.values(the(kb, "Timeline"), as_of="2020-01-01") == []


def test_diff_shows_attributes_and_intervals_and_by_how_much(kb, load):
    revised = document(prices(period([10, 22.5]), curveType="A01"), revision=2)
    old, new = load(price_document([10, 20, 30]), revised)
    assert [
        (r["slot"], r["start"], r["old"], r["new"], r["difference"]) for r in kb.diff(old, new)
    ] == [
        ("revisionNumber", None, "1", "2", None),
        ("curveType", None, None, "A01", None),
        ("end", None, hour(3), hour(2), None),
        ("price.amount", hour(1), 20, 22.5, 2.5),
        ("price.amount", hour(2), 30, None, None),
    ]
    assert kb.diff(old, old) == []


def test_a_result_is_of_one_run_for_each_cet_day_even_in_finland(kb, load):
    load(document(prices(period([1] * 48), area="10YFI-1--------U")))
    runs = [kb.show(run)["attributes"] for run in kb.find(class_="MarketRun")]
    assert [(run["name"], run["marketStartTime"]) for run in runs] == [
        ("Finland day-ahead market, 2026-01-15 run", hour(0)),
        ("Finland day-ahead market, 2026-01-16 run", hour(24)),
    ]
    assert all(run["inferredBy"] and "marketApprovedStatus" not in run for run in runs)


def test_a_monthly_contract_has_one_run_a_month_and_load_has_none(kb, load):
    months = period([1, 2], at("2025-12-31T23:00Z"), at("2026-02-28T23:00Z"), "P1M")
    allocation = prices(months, out_Domain__mRID=GERMANY, contract_MarketAgreement__type="A03")
    load(document(allocation, type="A25"), document(prices(period([1])), type="A65"))
    assert [found["name"] for found in kb.find(class_="PlannedMarket")] == [
        f"Germany-Luxembourg → Belgium monthly capacity market, 2026-0{month}" for month in (1, 2)
    ]


@pytest.mark.parametrize(
    ("unit", "step", "values", "notes"),
    [
        ("MWh", "PT30M", [2, 2], ["step: PT60M → PT30M"] * 2),
        ("kWh", "PT60M", [2], ["unit: MWh → kWh"]),
        ("MWh", "PT1H", [3], [None]),
    ],
)
def test_diff_says_when_a_number_has_another_step_or_unit(kb, run, unit, step, values, notes):
    first = {"start": hour(0), "resolution": "PT60M", "unit": "MWh", "values": [2]}
    kb.add("Series", mRID="a", Period=first)
    kb.add("Series", mRID="b", Period=first | {"resolution": step, "unit": unit, "values": values})
    assert [row["note"] for row in kb.diff("a", "b") if row["start"]] == notes
    assert (notes[0] or "difference\n") in run("diff", "a", "b").stdout
