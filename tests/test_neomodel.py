"""What neomodel writes has versions and history, like any other edit."""

import threading

import pytest
from connecting import connect
from documents import MIDNIGHT, at, hour, numbers, price_document
from neomodel import StringProperty, db

from kg import InputError, UsageError, model


def meter(values, mrid="meter"):
    series = model.Series(mRID=mrid).save()
    period = model.Period(start=MIDNIGHT, resolution="PT1H", unit="MWh", values=values).save()
    series.Period.connect(period)
    return series, period


def stale(kb):
    found = {row["mRID"] for row in kb.stale()}
    assert {row["mRID"] for row in kb.query("stale-results")} == found
    return found


def test_a_period_carries_values_and_a_change_of_them_is_a_version(kb, ask):
    series, period = meter([1, None, 3])
    model.Series(mRID="cost").save().DerivedFrom.connect(series)
    model.Series(mRID="early").save().DerivedFrom.connect(series, {"to": hour(1)})
    again = model.Period.nodes.get()
    assert (again.values, again.unit, again.end) == ([1, None, 3], "MWh", hour(3))
    period.values[1] = 2
    period.save()
    assert numbers(ask("values", "meter")) == numbers(
        kb.query("values-in-force", {"timeline": "meter"})
    )
    assert numbers(kb.values("meter")) == [1, 2, 3]
    assert numbers(kb.values("meter", as_of="2026-01-01")) == [1, 3]
    assert stale(kb) == {"cost"}
    assert [entry["intervals"] for entry in kb.history("meter") if entry["version"]] == [2, 1]


def test_the_time_given_to_a_series_holds_for_what_is_connected_to_it(kb):
    series = model.Series(mRID="s", knownAt=at("2026-02-01T00:00Z")).save()
    series.Period.connect(model.Period(start=MIDNIGHT, resolution="PT1H", values=[1]).save())
    assert [numbers(kb.values("s", as_of=day)) for day in ("2026-01-31", "2026-02-02")] == [[], [1]]


def test_what_a_document_stated_cannot_be_edited(kb, write):
    kb.load(write("1.xml", price_document([10], series="p1")))
    document, period = model.MarketDocument.nodes.get(), model.Period.nodes.get()
    series = model.TimeSeries.nodes.get()
    document.docStatus, period.values = "A09", [11]
    extra = model.Period(start=hour(1), resolution="PT1H", values=[1]).save()
    for edit in (
        document.save,
        period.save,
        series.delete,
        lambda: series.Period.disconnect(period),
        lambda: series.Period.connect(extra),
        lambda: model.TimeSeries.nodes.bulk_create_or_update(
            {"uid": series.uid, "curveType": "A03"}
        ),
    ):
        with pytest.raises(InputError):
            edit()
    assert numbers(kb.values("Belgium day-ahead prices")) == [10]


def test_saving_an_object_that_was_read_earlier_keeps_the_edits_since(kb):
    market = model.Market(mRID="dam", name="Old", status="OPEN").save()
    kb.add("Market", mRID="dam", name="New")
    market.status = "CLOSED"
    market.save()
    assert (market.name, kb.show("dam")["name"], kb.show("dam")["attributes"]["status"]) == (
        "New",
        "New",
        "CLOSED",
    )
    market.status = None
    market.save()
    assert kb.history("dam")[-1]["old"] == {"status": "CLOSED"}


def test_a_link_that_is_disconnected_stays_gone(kb, write):
    kb.load(write("mine.yaml", "Series: [{mRID: a}, {mRID: b}, {mRID: s, DerivedFrom: a}]"))
    a, b, series = (model.Series.nodes.get(mRID=mrid) for mrid in "abs")
    series.DerivedFrom.disconnect(a)
    series.name = "Saved again"
    series.save()
    assert series.DerivedFrom.all() == []
    assert {"DerivedFrom": ["a"]} in [entry["old"] for entry in kb.history("s")]
    link = a.Derivatives.connect(series, {"role": "first"})
    series.DerivedFrom.reconnect(a, b)
    assert (series.DerivedFrom.all(), series.DerivedFrom.relationship(b).role) == ([b], link.role)
    link = series.DerivedFrom.relationship(b)
    link.role = "second"
    link.save()
    assert [each.role for each in series.DerivedFrom.all_relationships(b)] == ["second"]
    series.DerivedFrom.replace(a)
    assert series.DerivedFrom.all() == [a]
    series.DerivedFrom.disconnect_all()
    assert "DERIVED_FROM" not in kb.stats()["relationships"]


def test_the_bulk_calls_have_history(kb):
    for status in ("OPEN", "CLOSED"):
        (market,) = model.Market.nodes.bulk_create_or_update({"mRID": "dam", "status": status})
    (same,) = model.Market.nodes.bulk_get_or_create(
        {"status": "CLOSED"}, merge_by={"keys": ["status"]}
    )
    assert same == market
    assert [entry["new"]["status"] for entry in kb.history("dam")] == ["OPEN", "CLOSED"]
    model.MarketProduct.nodes.bulk_get_or_create({"mRID": "en"}, relationship=market.MarketProducts)
    assert [product.mRID for product in market.MarketProducts] == ["en"]


def test_an_object_can_be_made_again_after_it_was_deleted(kb):
    model.Market(mRID="dam", name="First").save().delete()
    assert kb.stats()["classes"].get("Market") is None
    assert model.Market(mRID="dam").save().name is None
    assert [entry["change"] for entry in kb.history("dam")] == ["new", "cancelled", "unchanged"]


def test_a_rerun_that_neomodel_connects_is_seen_by_the_prepared_queries(kb):
    day = model.PlannedMarket(mRID="day").save()
    for number in (1, 2):
        run = model.MarketRun(
            mRID=f"r{number}", marketApprovedStatus=True, marketApprovalTime=hour(number)
        )
        run.save().PlannedMarket.connect(day)
        run.Results.connect(model.Series(mRID=f"result{number}").save())
    assert stale(kb) == {"result1"}
    assert [(row["mRID"], row["official"]) for row in kb.query("reruns")] == [
        ("r1", False),
        ("r2", True),
    ]
    assert model.Series.nodes.get(mRID="result1").ResultOf.single().mRID == "r1"


def test_a_users_own_subclass_keeps_its_label_and_properties(kb):
    class Desk(model.Organisation):
        floor = StringProperty()

    Desk(mRID="north", floor="2").save()
    assert Desk.nodes.get(mRID="north").floor == "2"
    kb.unload(all=True)


def test_edits_and_answers_join_a_transaction_of_the_users(kb, write):
    with pytest.raises(ZeroDivisionError), db.transaction:
        series, _ = meter([1])
        kb.add("Series", mRID="cost", DerivedFrom=series)
        assert len(kb.lineage("cost")["nodes"]) == 2
        with pytest.raises(UsageError, match="inside one of yours"):
            kb.load(write("1.xml", price_document([1])))
        raise ZeroDivisionError
    assert kb.find() == []
    with db.transaction:
        kb.add("Series", mRID="cost", DerivedFrom=meter([1])[0])
    assert len(kb.lineage("cost")["nodes"]) == 2


def test_the_classes_outlive_another_knowledge_base_and_work_in_any_thread(kb, neo4j):
    connect(neo4j).close()
    thread = threading.Thread(target=lambda: model.Market(mRID="dam").save())
    thread.start()
    thread.join()
    assert model.Market.nodes.get().mRID == kb.show("dam")["mRID"] == "dam"
