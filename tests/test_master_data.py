"""The objects file, edits, and the values that they replace."""

import uuid
from textwrap import dedent

import pytest
from documents import at, numbers, price_document, the
from snapshots import snapshot

from kg import AmbiguousError, InputError, NotFoundError, model

MARKET = """
Market:
  - {mRID: dam, name: Day-ahead, status: OPEN, MarketProducts: [energy]}
  - {mRID: rtm, name: Real-time}
MarketProduct:
  - {mRID: energy, marketProductType: EN, Market: dam}
MarketRun:
  - {mRID: run, Market: dam}
"""


def linked(kb, ref, slot):
    return {link["mRID"] for link in kb.show(ref)["links"] if link["slot"] == slot}


def test_types_come_from_the_model_not_from_yaml(kb, write):
    text = (
        "Market:\n- {mRID: 007, name: NO, dst: yes, timeIntervalLength: 15, "
        "start: 2026-03-13T12:45+01:00}"
    )
    kb.load(write("market.yaml", text))
    assert kb.show("007")["attributes"] == {
        "mRID": "007",
        "name": "NO",
        "dst": True,
        "timeIntervalLength": 15.0,
        "start": at("2026-03-13T11:45Z"),
    }


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("Markett:\n- {mRID: a}", 1, "did you mean Market"),
        ("Market:\n- mRID: a\n  statsu: OPEN", 3, "did you mean status"),
        ("Market:\n- mRID: a\n  dst: maybe", 3, "not true or false"),
        ("Market:\n- mRID: a\n  start: 2026-03-13T12:45", 3, "--tz"),
        ("Market:\n- mRID: a\n  timeIntervalLength: .nan", 3, "NaN"),
        ("Market:\n- {mRID: a}\nMarket:\n- {mRID: b}", 3, "stands twice"),
        ("Market:\n- mRID: a\n  name: [x, y]", 3, "not text"),
        ("Series:\n- mRID: a\n  Period: [{values: [1]}]", 3, "needs a start"),
    ],
)
def test_a_faulty_objects_file_is_refused_at_its_line(kb, write, text, line, cause):
    (refusal,) = kb.load(write("objects.yaml", text))["refused"]
    assert refusal["place"] == line
    assert cause in refusal["cause"]


def test_a_link_stated_from_both_ends_is_one_edge(kb, write):
    kb.load(write("market.yaml", MARKET))
    assert kb.stats()["relationships"]["TRADES"] == 1
    kb.unlink("energy", "Market", "dam")
    assert "TRADES" not in kb.stats()["relationships"]
    kb.add("Market", mRID="dam", description="restating it must not bring the link back")
    assert "TRADES" not in kb.stats()["relationships"]


def test_a_link_into_another_file_waits_for_it(kb, write, caplog):
    kb.load(write("mine.yaml", "Series: [{mRID: cost, DerivedFrom: p1}]"))
    assert "mine.yaml:1: DerivedFrom 'p1' names nothing" in caplog.text
    alone = snapshot(kb, objects_only=True)
    kb.load(prices := write("prices.xml", price_document([1], series="p1")))
    assert (linked(kb, "cost", "DerivedFrom"), kb.query("unresolved")) == ({"p1"}, [])
    linked_up = snapshot(kb)
    kb.unload(prices)
    assert snapshot(kb, objects_only=True) == alone
    assert [row["mRID"] for row in kb.stale()] == ["cost"]
    kb.load(prices)
    assert snapshot(kb) == linked_up


def test_an_ambiguous_link_refuses_its_file_and_no_other(kb, write):
    kb.load(*(write(f"{n}.xml", price_document([n], series="p1", revision=n)) for n in (1, 2)))
    report = kb.load(
        write("a.yaml", "Series:\n- {mRID: cost, DerivedFrom: p1}"), write("b.yaml", MARKET)
    )
    (refusal,) = report["refused"]
    assert refusal["place"] == 2
    assert "1.xml" in refusal["cause"] and "2.xml" in refusal["cause"]
    assert (report["new"], kb.find("cost")) == (1, [])


def test_one_party_is_one_node_and_namesakes_of_other_kinds_stay_apart(kb, write):
    kb.load(
        write(
            "a.yaml",
            "Organisation: [{mRID: exchange, name: The Exchange}]\nMarket: [{mRID: exchange}]",
        )
    )
    alone = snapshot(kb)
    kb.load(prices := write("prices.xml", price_document([1])))
    party = model.Organisation.nodes.get(mRID="exchange")
    assert (type(party), party.name) == (model.MarketParticipant, "The Exchange")
    with pytest.raises(AmbiguousError, match="Market  exchange"):
        kb.show("exchange")
    kb.unload(prices)
    assert snapshot(kb) == alone


def test_a_later_file_keeps_the_old_values_and_unloading_it_restores_them(kb, write, caplog):
    kb.load(write("first.yaml", MARKET))
    before = snapshot(kb)
    later = write(
        "later.yaml",
        "Market: [{mRID: dam, status: CLEARED}]\nMarketRun: [{mRID: run, Market: rtm}]",
    )
    assert kb.load(later)["changed"] == 2
    assert "status changed from 'OPEN' to 'CLEARED'" in caplog.text
    market = model.Market.nodes.get(mRID="dam")
    assert (market.name, market.status, linked(kb, "run", "Market")) == (
        "Day-ahead",
        "CLEARED",
        {"rtm"},
    )
    kept = {
        type(m).__name__: m.PropertiesObject.single().extra for m in market.TargetingCIMDataObject
    }
    assert kept == {
        "ObjectModification": {"status": "CLEARED"},
        "ObjectReverseModification": {"status": "OPEN"},
    }
    last = kb.history("dam")[-1]
    assert (last["change"], last["file"], last["old"]) == (
        "changed",
        str(later),
        {"status": "OPEN"},
    )
    kb.unload(later)
    assert snapshot(kb) == before


def test_unloading_the_first_file_leaves_only_what_the_second_says(kb, write):
    kb.load(
        first := write("first.yaml", MARKET),
        second := write("second.yaml", "Market: [{mRID: dam, status: CLEARED}]"),
    )
    kb.unload(first)
    assert kb.show("dam")["attributes"] == {"mRID": "dam", "status": "CLEARED"}
    assert [found["file"] for found in kb.find()] == [str(second)] * 2


def test_a_file_that_is_changed_back_counts_again(kb, write):
    for status in ("OPEN", "CLOSED", "OPEN"):
        kb.load(write("market.yaml", f"Market: [{{mRID: dam, status: {status}}}]"))
    assert [entry["new"]["status"] for entry in kb.history("dam")] == ["OPEN", "CLOSED", "OPEN"]


def test_a_new_version_of_a_file_replaces_its_own_links_and_no_others(kb, write):
    kb.load(
        write("other.yaml", "Series: [{mRID: a}, {mRID: b}, {mRID: c}, {mRID: s, DerivedFrom: a}]")
    )
    for inputs in ("[a, b]", "[c]"):
        kb.load(write("mine.yaml", f"Series: [{{mRID: s, DerivedFrom: {inputs}}}]"))
    assert linked(kb, "s", "DerivedFrom") == {"a", "c"}
    for inputs in ("a", "b"):
        kb.add("Series", mRID="t", DerivedFrom=inputs)
    assert linked(kb, "t", "DerivedFrom") == {"b"}
    assert kb.history("t")[-1]["old"] == {"DerivedFrom": ["a"]}


def test_later_values_of_a_series_replace_the_earlier(kb, write):
    text = (
        "Series:\n- mRID: s\n  Period: [{{start: 2026-01-01T00:00Z, resolution: PT1H, values: {}}}]"
    )
    kb.load(
        write("a.yaml", text.format("[1, null, 3]")), later := write("b.yaml", text.format("[4]"))
    )
    assert [(row["value"], row["file"]) for row in kb.values("s")] == [(4, str(later))]
    assert numbers(kb.values("a.yaml")) == [1, 3]
    assert [row["difference"] for row in kb.diff("a.yaml", later) if row["start"]] == [3, None]
    kb.unload(later)
    assert [(row["start"].hour, row["value"]) for row in kb.values("s")] == [(0, 1), (2, 3)]


def test_what_neomodel_and_cypher_wrote_is_not_overwritten_silently(kb, write):
    market = model.Market(mRID="dam", status="OPEN").save()
    market.status = "CLOSED"
    market.save()
    kb.cypher("MATCH (m:Market) SET m.status = 'BLOCKED'", write=True)
    kb.load(path := write("market.yaml", "Market: [{mRID: dam, status: CLEARED}]"))
    assert [entry["new"]["status"] for entry in kb.history("dam")] == [
        "OPEN",
        "CLOSED",
        "BLOCKED",
        "CLEARED",
    ]
    kb.unload(path)
    assert kb.show("dam")["attributes"]["status"] == "BLOCKED"


def test_a_pipeline_records_what_it_derived(kb, write):
    kb.load(path := write("prices.xml", price_document([10, 20])))
    rows = kb.values(the(kb, "Timeline"))
    doubled = {
        "start": rows[0]["start"],
        "resolution": "PT1H",
        "values": [2 * n for n in numbers(rows)],
    }
    result = kb.add(
        "Series", name="Doubled", DerivedFrom={row["series"] for row in rows}, Period=doubled
    )
    assert uuid.UUID(result["mRID"]).version == 4
    assert numbers(kb.values(result)) == [20, 40]
    assert str(path) in {node["file"] for node in kb.lineage(result)["nodes"]}


def test_link_replaces_a_single_link_and_history_keeps_it(kb, write):
    kb.load(write("market.yaml", MARKET))
    kb.link("Real-time", "MarketProducts", "energy")
    kb.link("run", "market", "rtm")
    assert linked(kb, "energy", "Market") == linked(kb, "run", "Market") == {"rtm"}
    assert {"Market": ["dam"]} in [entry["old"] for entry in kb.history("run")]
    kb.unload("Edits")
    assert linked(kb, "energy", "Market") == linked(kb, "run", "Market") == {"dam"}


def test_a_link_to_a_documents_series_outlives_reloading_the_document(kb, write):
    kb.load(
        write("market.yaml", MARKET), path := write("prices.xml", price_document([1], series="p1"))
    )
    kb.link("p1", "ResultOf", "run")
    kb.unload(path)
    kb.load(path)
    assert linked(kb, "run", "Results") == {"p1"}


def test_edits_that_make_no_sense_are_refused(kb, write):
    kb.load(write("market.yaml", MARKET), write("prices.xml", price_document([1], series="p1")))
    before = snapshot(kb)
    with pytest.raises(NotFoundError, match="Market is needed"):
        kb.link("run", "Market", "energy")
    with pytest.raises(NotFoundError, match="nothing is called 'dma'"):
        kb.add("MarketRun", Market="dma")
    with pytest.raises(NotFoundError, match="has no Market link"):
        kb.unlink("run", "Market", "rtm")
    with pytest.raises(InputError, match="comes from a document"):
        kb.unlink("p1", "MarketDocument", "doc")
    with pytest.raises(InputError, match="is an attribute"):
        kb.link("dam", "status", "rtm")
    assert snapshot(kb) == before


def test_a_name_with_its_type_is_searchable_and_works_as_a_ref(kb, write):
    text = """
    NameType: [{mRID: ledger, name: Ledger number}]
    MarketRole: [{mRID: role, Organisation: L-4711}]
    Organisation: [{mRID: org, Names: [{name: L-4711, NameType: ledger}]}]
    """
    kb.load(write("names.yaml", dedent(text)))
    assert kb.show("L-4711")["mRID"] == the(kb, "Organisation", "4711")["mRID"] == "org"
    assert linked(kb, "role", "Organisation") == {"org"}
