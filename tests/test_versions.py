"""Declared values as versions, and results that remember what they read."""

import shutil
import threading
from hashlib import sha256

import pytest
from documents import (
    MIDNIGHT,
    at,
    document,
    hour,
    numbers,
    outage,
    period,
    price_document,
    prices,
    the,
)

from kg import InputError, NotFoundError, model
from kg.store import format, migration

LATER = "2026-01-16T09:00:00Z"
PRICES = "Belgium day-ahead prices"


def hourly(values, start=MIDNIGHT):
    return {"start": start, "resolution": "PT1H", "values": values}


def entry(mrid, values=None, **slots):
    """A series as a line of an objects file."""
    if values is not None:
        slots["Period"] = f"[{{start: 2026-01-14T23:00Z, resolution: PT1H, values: {values}}}]"
    return f"  - {{mRID: {mrid}, {', '.join(f'{k}: {v}' for k, v in slots.items())}}}\n"


def objects(*entries):
    return "Series:\n" + "".join(entries)


def stale(kb, **options):
    """The stale results, of which the prepared query has to know the same."""
    found = {row["mRID"] for row in kb.stale(**options)}
    if not options:
        assert {row["mRID"] for row in kb.query("stale-results")} == found
    return found


def files(kb, ref, **options):
    """The names of the files in a lineage, of which the prepared query has to know the same."""
    nodes = kb.lineage(ref, **options)["nodes"]
    if not options:
        rows = kb.query("upstream", {"object": ref})
        assert {(r["uid"], r["depth"]) for r in rows} == {(n["uid"], n["depth"]) for n in nodes}
    return {n["file"].rpartition("/")[2] for n in nodes if n["family"] == "series" and n["file"]}


def inputs(kb, ref):
    return {link["mRID"] for link in kb.show(ref)["links"] if link["slot"] == "DerivedFrom"}


def test_correcting_an_added_series_makes_its_result_stale_and_says_by_how_much(kb):
    kb.add("Series", mRID="meter", Period=hourly([1, 2, 3]))
    kb.add(
        "Series", mRID="revenue", DerivedFrom="meter", Period=hourly([10, 20, 30]), stepwise=True
    )
    kb.add("Series", mRID="meter", name="Renamed")
    kb.add("Series", mRID="meter", Period=hourly([1, 2, 3]))
    assert stale(kb) == set()
    kb.add("Series", mRID="meter", Period=hourly([1, 5, 3]))
    (row,) = kb.stale()
    assert row["intervals"] == [{"start": hour(1), "end": hour(2)}]
    assert [(c["input"], c["start"], c["old"], c["new"]) for c in row["changes"]] == [
        ("Renamed", hour(1), 2, 5)
    ]
    meter = kb.lineage("revenue")["nodes"][1]
    assert (meter["uid"], meter["status"]) == (kb.show("meter")["uid"], "replaced")
    assert numbers(kb.values(meter)) == [1, 2, 3]
    versions = [each for each in kb.history("meter") if each["version"]]
    assert [each["change"] for each in versions] == ["new", "unchanged", "changed"]
    assert [row["difference"] for row in kb.diff(versions[0], versions[-1])] == [3]
    assert {node["mRID"] for node in kb.impact("meter")["nodes"]} == {"meter", "revenue"}
    kb.add("Series", mRID="revenue", Period=hourly([10, 20, 30]))
    assert stale(kb) == set()


def test_an_entry_that_its_file_repeats_is_not_worked_out_again(kb, write):
    revenue = entry("revenue", [10, 20], DerivedFrom="meter")
    for readings in ([1, 2], [1, 5]):
        kb.load(path := write("mine.yaml", objects(entry("meter", readings), revenue)))
    assert stale(kb) == {"revenue"}
    kb.load(write("copy.yaml", objects(revenue)))
    kb.unload(kb.history(path)[0])
    assert stale(kb) == {"revenue"}
    kb.add("Series", mRID="meter", Period=hourly([1, 2]))
    kb.load(write("mine.yaml", objects(entry("meter", [1, 5], name="Meter"), revenue)))
    assert (numbers(kb.values("meter")), kb.show("meter")["name"]) == ([1, 2], "Meter")
    assert stale(kb) == set()


@pytest.fixture
def corrected(kb, write):
    """A day and its month, on prices that are then corrected."""
    kb.load(write("1.xml", price_document([10, 20])))
    kb.add("Series", mRID="day", DerivedFrom=PRICES, Period=hourly([30]))
    kb.add("Series", mRID="month", DerivedFrom="day", Period=hourly([30]))
    kb.load(write("2.xml", price_document([10, 25], revision=2, created=LATER)))
    assert [row["mRID"] for row in kb.stale()] == ["day", "month"]


@pytest.mark.parametrize(("total", "left"), [(35, {"month"}), (30, set())])
def test_a_month_stays_stale_if_its_day_came_out_otherwise(kb, corrected, total, left):
    kb.add("Series", mRID="day", DerivedFrom=PRICES, Period=hourly([total]), knownAt="2026-02-01")
    assert stale(kb) == left
    assert (files(kb, "day"), files(kb, "month")) == ({"2.xml"}, {"1.xml"})
    before = {"as_of": "2026-01-20"}
    assert (numbers(kb.values("day", **before)), numbers(kb.values("day"))) == ([30], [total])
    assert numbers(kb.query("values-in-force", {"timeline": "day", "asOf": "2026-01-20"})) == [30]
    assert files(kb, "day", **before) == {"1.xml"}
    assert kb.lineage("day", **before)["root"] == kb.show("day")["uid"]
    assert stale(kb, **before) == {"day", "month"}
    assert stale(kb, as_of="2026-01-15") == set()
    reached = {node["mRID"] for node in kb.impact("1.xml")["nodes"]}
    assert reached >= {"day", "month"}
    assert {row["mRID"] for row in kb.query("downstream", {"object": "1.xml"})} == reached
    assert "month" not in {node["mRID"] for node in kb.impact("2.xml")["nodes"]}


def test_with_no_numbers_a_result_goes_by_what_its_input_was_worked_out_from(kb, write):
    kb.add("Series", mRID="day")
    kb.add("Series", mRID="month", DerivedFrom="day")
    kb.load(write("1.xml", price_document([10, 20])))
    kb.link("day", "DerivedFrom", PRICES)
    kb.add("Series", mRID="year", DerivedFrom="day")
    assert stale(kb) == set()
    kb.load(write("2.xml", price_document([10, 25], revision=2, created=LATER)))
    kb.add("Series", mRID="day", DerivedFrom=PRICES)
    assert "year" in stale(kb) and "day" not in stale(kb)


def test_only_the_result_that_read_the_corrected_window_is_stale(kb, write):
    kb.load(write("1.xml", price_document([1] * 72, series="three-days")))
    for day in range(3):
        window = {"ref": "three-days", "from": hour(24 * day), "to": hour(24 * day + 24)}
        kb.add("Series", mRID=f"day{day}", DerivedFrom=window)
    quarter = prices(period([9], hour(30), hour(30.25), "PT15M"))
    kb.load(write("2.xml", document(quarter, mRID="fix", created=LATER)))
    assert stale(kb) == {"day1"}
    reached = kb.impact(PRICES, from_=hour(50), to=hour(51))["nodes"]
    assert {node["mRID"] for node in reached} == {None, "three-days", "day2"}


def test_a_filled_gap_is_a_change_but_one_that_showed_through_all_along_is_none(kb, write):
    kb.load(write("1.xml", price_document([10, None, 30], series="p1")))
    kb.add("Series", mRID="cost", DerivedFrom="p1")
    kb.load(write("0.xml", price_document([7, 7, 7], mRID="old", created="2026-01-01T00:00:00Z")))
    assert stale(kb) == set()
    kb.load(write("2.xml", price_document([10, 500, 30], revision=2, created=LATER)))
    assert [(change["old"], change["new"]) for change in kb.stale()[0]["changes"]] == [(None, 500)]


def test_the_same_number_in_another_unit_is_a_change(kb):
    kb.add("Series", mRID="meter", Period=hourly([1]) | {"unit": "kWh"})
    kb.add("Series", mRID="cost", DerivedFrom="meter")
    kb.add("Series", mRID="meter", Period=hourly([1]) | {"unit": "MWh"})
    assert stale(kb) == {"cost"}


def test_a_link_never_moves_to_numbers_that_were_not_read(kb, write):
    kb.load(first := write("1.xml", price_document([10], series="p1")))
    kb.load(write("mine.yaml", objects(entry("cost", DerivedFrom="p1"))))
    kb.load(write("2.xml", price_document([11], series="p1", revision=2, created=LATER)))
    kb.unload(first)
    kb.load(write("mine.yaml", objects(entry("cost", DerivedFrom="p1"), entry("other"))))
    assert (stale(kb), inputs(kb, "cost"), files(kb, "cost")) == ({"cost"}, set(), {"mine.yaml"})
    assert [(change["old"], change["new"]) for change in kb.stale()[0]["changes"]] == [(10, 11)]
    kb.load(write("3.xml", price_document([10], mRID="again", created="2026-01-17T00:00:00Z")))
    assert stale(kb) == set()
    kb.load(first)
    assert files(kb, "cost") == {"mine.yaml", "1.xml"}


@pytest.mark.parametrize("way", ["unload", "remove", "delete"])
def test_a_result_whose_input_is_gone_is_stale(kb, write, way):
    kb.load(path := write("meter.yaml", objects(entry("meter", [1]))))
    kb.add("Series", mRID="cost", DerivedFrom="meter")
    if way == "delete":
        model.Series.nodes.get(mRID="meter").delete()
    else:
        getattr(kb, way)(path if way == "unload" else "meter")
    assert (stale(kb), kb.find("meter", class_="Series")) == ({"cost"}, [])
    assert "is no longer there" in kb.stale()[0]["cause"]
    kb.add("Series", mRID="meter", Period=hourly([1]))
    assert (stale(kb), inputs(kb, "cost")) == (set(), {"meter"})


def test_what_is_removed_keeps_its_past(kb, write, run):
    kb.load(write("meter.yaml", objects(entry("meter", [1]))), write("1.xml", price_document([1])))
    run("remove", "meter")
    with pytest.raises(NotFoundError, match="has been removed"):
        kb.values("meter")
    assert [each["change"] for each in kb.history("meter")] == ["new", "cancelled"]
    assert numbers(kb.values("meter", as_of="2026-01-01")) == [1]
    assert (list(model.Series.nodes), kb.validate()) == ([], [])
    with pytest.raises(InputError, match="not declared"):
        kb.remove("doc")
    kb.unload("Edits")
    assert numbers(kb.values("meter")) == [1]


@pytest.mark.parametrize("order", ["12m", "1m2", "m21", "2m1"])
@pytest.mark.parametrize(
    ("slots", "read"),
    [
        ({"DerivedFrom": "[{ref: p1, document: doc, revision: 1}]"}, "1.xml"),
        ({"DerivedFrom": "p1", "knownAt": "2026-01-15T00:00Z"}, "1.xml"),
        ({"DerivedFrom": "p1", "knownAt": "2026-01-17T00:00Z"}, "2.xml"),
    ],
)
def test_a_revision_or_a_time_settles_a_link_in_any_order(kb, write, order, slots, read):
    texts = {
        "1": ("1.xml", price_document([10], series="p1")),
        "2": ("2.xml", price_document([11], series="p1", revision=2, created=LATER)),
        "m": ("mine.yaml", objects(entry("cost", **slots))),
    }
    for key in order:
        assert not kb.load(write(*texts[key]))["refused"]
    assert files(kb, "cost") == {"mine.yaml", read}
    assert stale(kb) == ({"cost"} if read == "1.xml" else set())
    (refusal,) = kb.load(write("vague.yaml", objects(entry("x", DerivedFrom="p1"))))["refused"]
    assert "document and revision" in refusal["cause"] and "knownAt" in refusal["cause"]


@pytest.mark.parametrize("id", ["", "p"])
def test_a_table_of_periods_that_is_loaded_again_replaces_the_values(kb, write, id):
    kb.load(write("mine.yaml", objects(entry("s"))))
    for values in ("1|2", "1|5", "1|9"):
        text = f"mRID,TimeSeries,start,resolution,values\n{id},s,2026-01-14T23:00Z,PT1H,{values}\n"
        kb.load(path := write("Period.csv", text))
        if values == "1|2":
            kb.add("Series", mRID="cost", DerivedFrom="s")
    assert (numbers(kb.values("s")), stale(kb)) == ([1, 9], {"cost"})
    assert numbers(kb.values("s", as_of="2026-01-01")) == [1, 2]
    kb.unload(kb.history(path)[1])
    assert numbers(kb.values("s")) == [1, 9]


def test_a_files_links_are_those_of_its_latest_content(kb, write):
    kb.load(write("inputs.yaml", objects(*map(entry, "abc"))))
    for target in "abc":
        kb.load(path := write("mine.yaml", objects(entry("s", DerivedFrom=target))))
    kb.unload(kb.history(path)[1])
    assert inputs(kb, "s") == {"c"}
    kb.load(write("mine.yaml", objects(entry("s", DerivedFrom="[]"))))
    assert inputs(kb, "s") == set()


def test_a_moved_folder_changes_only_paths(kb, write, tmp_path):
    write("old/mine.yaml", objects(entry("meter", [1], name="First")))
    write("old/1.xml", price_document([1]))
    kb.load(tmp_path / "old")
    kb.add("Series", mRID="meter", name="Second", Period=hourly([2]))
    counts = kb.stats()
    shutil.move(tmp_path / "old", tmp_path / "new")
    report = kb.load(tmp_path / "new")
    assert (report["new"], report["moved"], kb.stats()) == (0, 2, counts)
    assert (kb.show("meter")["name"], numbers(kb.values("meter"))) == ("Second", [2])
    assert kb.show("mine.yaml")["file"] == str(tmp_path / "new" / "mine.yaml")
    shutil.copytree(tmp_path / "new", tmp_path / "old")
    assert not kb.load(tmp_path / "old")["refused"]
    assert (kb.show("meter")["name"], numbers(kb.values("meter"))) == ("Second", [2])


def test_a_load_names_what_a_file_has_dropped_and_prune_withdraws_it(kb, write, caplog, run):
    kb.load(write("mine.yaml", objects(entry("a", [1], name="A"), entry("b", [2]))))
    kb.add("Series", mRID="cost", DerivedFrom="b")
    kb.load(path := write("mine.yaml", objects(entry("a", [1]))))
    assert "name of Series a" in caplog.text and "Series b" in caplog.text
    assert (kb.show("a")["name"], stale(kb)) == ("A", set())
    run("load", path, "--prune")
    assert (kb.show("a")["name"], kb.find("b", class_="Series"), stale(kb)) == (None, [], {"cost"})
    assert kb.history("b")[-1]["change"] == "cancelled"
    kb.load(write("mine.yaml", objects(entry("a", [1]), entry("b", [2]))))
    assert (numbers(kb.values("b")), stale(kb)) == ([2], set())


def test_prune_withdraws_the_values_that_a_download_no_longer_has(kb, write):
    kb.load(write("latest.xml", price_document([1, 2, 3])))
    kb.load(path := write("latest.xml", price_document([1, 5], mRID="next", created=LATER)))
    assert numbers(kb.values(PRICES)) == [1, 5, 3]
    kb.load(path, prune=True)
    assert numbers(kb.values(PRICES)) == [1, 5]
    assert numbers(kb.values(PRICES, as_of="2026-01-20")) == [1, 5, 3]


def test_a_version_that_is_stated_late_takes_its_place_in_the_past(kb):
    for known, value in (("2026-01-10", 1), ("2026-01-30", 3), ("2026-01-20", 2)):
        kb.add("Series", mRID="s", Period=hourly([value]), knownAt=known)
    days = ("2026-01-05", "2026-01-15", "2026-01-25", None)
    assert [numbers(kb.values("s", as_of=day)) for day in days] == [[], [1], [2], [3]]
    assert [(r["value"], r["inForce"]) for r in kb.values("s", versions=True)] == [
        (1, False),
        (2, False),
        (3, True),
    ]
    assert kb.show("s")["attributes"]["knownAt"] == at("2026-01-30T00:00Z")


def test_a_whole_with_no_values_stands_for_its_parts(kb):
    for number in (1, 2):
        kb.add("Series", mRID=f"part{number}", Period=hourly([number], hour(number)))
    kb.add("Series", mRID="bare", Series=["part1", "part2"])
    kb.add("Series", mRID="sum", Series=["part1", "part2"], Period=hourly([3]))
    kb.add("Series", mRID="invoice", DerivedFrom="bare")
    kb.add("Series", mRID="first", DerivedFrom={"ref": "bare", "to": hour(2)})
    kb.add("Series", mRID="part2", Period=hourly([5], hour(2)))
    assert (numbers(kb.values("bare")), stale(kb)) == ([1, 5], {"sum", "invoice"})
    kb.add("Series", mRID="part2", Period=hourly([2], hour(2)))
    assert stale(kb) == set()


def test_results_that_rest_on_each_other_are_fresh_once_the_cause_is_gone(kb, write):
    kb.add("Series", mRID="meter", Period=hourly([1]))
    cycle = entry("a", [1], DerivedFrom="[meter, b]"), entry("b", [1], DerivedFrom="a")
    kb.load(write("cycle.yaml", objects(*cycle)))
    for value, expected in ((2, {"a", "b"}), (1, set())):
        kb.add("Series", mRID="meter", Period=hourly([value]))
        assert stale(kb) == expected


def test_a_cancellation_needs_neither_a_new_revision_number_nor_series(kb, write):
    kb.load(write("1.xml", outage(100)))
    cancelled = document(root="Unavailability", type="A80", mRID="outage", status="A09")
    kb.load(write("2.xml", cancelled))
    asked = {"area": "BE", "at": "2026-01-15T02:00Z"}
    assert (kb.values(the(kb, "Timeline")), kb.query("outages-in-force", asked)) == ([], [])
    assert len(kb.values(the(kb, "Timeline"), as_of="2026-01-02")) == 8
    assert len(kb.query("outages-in-force", asked | {"asOf": "2026-01-02"})) == 1


def test_the_last_of_runs_that_supersede_each_other_is_official(kb, write):
    runs = "".join(
        f"  - {{mRID: v{n}, PlannedMarket: day, marketApprovedStatus: true{more}}}\n"
        for n, more in ((3, ", Supersedes: v2"), (2, ", Supersedes: v1"), (1, ""))
    )
    results = objects(entry("old", ResultOf="v2"), entry("new", ResultOf="v3"))
    kb.load(write("runs.yaml", f"PlannedMarket: [{{mRID: day}}]\nMarketRun:\n{runs}{results}"))
    for rows in (kb.history("day"), kb.query("reruns")):
        assert [row["mRID"] for row in rows if row["official"]] == ["v3"]
    assert [row["mRID"] for row in kb.history("day")] == ["v1", "v2", "v3"]
    assert stale(kb) == {"old"}


def test_a_rerun_with_values_is_a_cause_only_where_they_differ(kb):
    kb.demo()
    for name, start in (("morning", "2026-03-14T05:00Z"), ("evening", "2026-03-14T16:00Z")):
        window = {"ref": "prices-0314-run1", "from": start, "to": start.replace(":00Z", ":30Z")}
        kb.add("Series", mRID=name, DerivedFrom=window)
    assert stale(kb) & {"morning", "evening"} == {"evening"}


def test_a_runs_results_are_stale_until_they_follow_its_new_inputs(kb):
    kb.add("Series", mRID="bids", Period=hourly([1]))
    kb.add("MarketRun", mRID="run", Used="bids")
    kb.add("Series", mRID="price", ResultOf="run", Period=hourly([50]))
    kb.add("Series", mRID="bids", Period=hourly([2]))
    assert [link["mRID"] for link in kb.stale()[0]["chain"]] == ["price", "run", "bids"]
    kb.add("MarketRun", mRID="run", Used="bids")
    assert stale(kb) == {"price"}
    kb.add("Series", mRID="price", Period=hourly([55]))
    assert stale(kb) == set()


def test_two_timelines_that_are_declared_the_same_answer_as_one(kb, write):
    other = prices(period([25], hour(1)), in_Domain__mRID="X", out_Domain__mRID="X")
    kb.load(
        write("1.xml", price_document([10, 20])),
        write("2.xml", document(other, mRID="x", created=LATER)),
    )
    kb.add("Series", mRID="cost", DerivedFrom=PRICES)
    kb.link("X day-ahead prices", "SameAs", PRICES)
    for ref in (PRICES, "X day-ahead prices"):
        assert (
            numbers(kb.values(ref))
            == numbers(kb.query("values-in-force", {"timeline": ref}))
            == [10, 25]
        )
    assert stale(kb) == {"cost"}
    kb.unload("1.xml", "2.xml")
    kb.load(
        write("1.xml", price_document([10, 20])),
        write("2.xml", document(other, mRID="x", created=LATER)),
    )
    assert numbers(kb.values(PRICES)) == [10, 25]
    kb.unlink(PRICES, "SameAs", "X day-ahead prices")
    assert (numbers(kb.values(PRICES)), stale(kb)) == ([10, 20], set())


def test_links_and_values_that_raw_cypher_writes_are_taken_in(kb, write):
    kb.load(write("1.xml", price_document([10], series="p1")))
    kb.add("Series", mRID="cost", Period=hourly([1]))
    kb.add("Series", mRID="total", DerivedFrom="cost")
    with kb._store.database.session() as session:  # as from Browser, of which kg hears nothing
        session.run("MATCH (a {mRID: 'cost'}), (b {mRID: 'p1'}) CREATE (a)-[:DERIVED_FROM]->(b)")
    kb.load(second := write("2.xml", price_document([11], revision=2, created=LATER)))
    assert stale(kb) == {"cost", "total"}
    kb.unload(second)
    kb.cypher("MATCH ({mRID: 'cost'})-[:HAS_PERIOD]->(p) SET p.`value.values` = [2.0]", write=True)
    assert (numbers(kb.values("cost")), stale(kb)) == ([2], {"total"})


def test_a_large_load_keeps_the_count_that_tells_of_links_by_others(kb, write):
    def is_bypassed():
        return kb._store.database.read(format.state).bypassed

    days = [prices(period([day], hour(24 * day)), mRID=f"p{day}") for day in range(150)]
    for revision in (1, 2):  # the second makes links of its own in Cypher
        kb.load(write(f"{revision}.xml", document(*days, revision=revision)))
        assert is_bypassed() is False
    with kb._store.database.session() as session:
        session.run("MATCH (a {mRID: 'p0'}), (b {mRID: 'p1'}) CREATE (a)-[:DERIVED_FROM]->(b)")
    assert is_bypassed() is True


@pytest.mark.parametrize("when", ["during a write", "between parts", "after a load was cut off"])
def test_kgs_own_writes_do_not_hide_a_link_by_others(kb, when):
    def link():
        with kb._store.database.session() as session:
            session.run("MATCH (a {mRID: 'b'}), (b {mRID: 'a'}) CREATE (a)-[:DERIVED_FROM]->(b)")

    def cut_a_link(tx):
        tx.run("MATCH ({mRID: 'c'})-[r:DERIVED_FROM]->() DELETE r")

    for mrid in "abd":
        kb.add("Series", mRID=mrid, Period=hourly([1]))
    kb.add("Series", mRID="c", DerivedFrom="d")
    if when == "during a write":
        kb._store.write(lambda tx: (cut_a_link(tx), link()))
    elif when == "between parts":
        with kb._store.writing_in_parts() as in_turn:
            in_turn(cut_a_link)
            link()
    else:
        with kb._store.database.session() as session:
            session.run("CREATE (:KgNode:InstanceSet {uid: 'large', unfinished: true})")
        link()
    kb.add("Series", mRID="a", Period=hourly([2]))
    assert stale(kb) == {"b"}


def test_an_answer_does_not_wait_for_others_to_stop_making_links(kb, monkeypatch):
    def link():
        links.append(1)
        assert len(links) < 20
        with kb._store.database.session() as session:
            session.run("MATCH (a {mRID: 'b'}), (b {mRID: 'a'}) CREATE (a)-[:RESULT_OF]->(b)")

    for mrid in "ab":
        kb.add("Series", mRID=mrid, Period=hourly([1]))
    links, run_part = [], migration.run_part
    link()
    monkeypatch.setattr(migration, "run_part", lambda *given: link() or run_part(*given))
    assert kb.stale() == []
    assert kb._store.database.read(format.state).bypassed  # the next answer takes those in


def test_an_answer_sees_a_write_whole_or_not_at_all(kb, write):
    kb.load(write("1.xml", price_document([10, 20], series="p1")))
    kb.add("Series", mRID="cost", DerivedFrom="p1")
    second, done = (
        write("2.xml", price_document([11, 21], revision=2, created=LATER)),
        threading.Event(),
    )

    def churn():
        try:
            for _ in range(15):
                kb.load(second)
                kb.unload(second)
        finally:
            done.set()

    threading.Thread(target=churn).start()
    seen = set()
    while not done.is_set():
        seen.add(tuple(numbers(kb.values(PRICES))))
        seen.add(tuple(change["new"] for row in kb.stale() for change in row["changes"]))
    assert seen <= {(10, 20), (11, 21), ()} and len(seen) > 1


def test_a_part_that_read_its_own_whole_follows_the_other_parts(kb):
    kb.add("Series", mRID="energy", Period=hourly([1]))
    kb.add("Series", mRID="bill", Series=["energy"])
    kb.add("Series", mRID="tax", DerivedFrom="bill", Period=hourly([2]))
    kb.link("bill", "Series", "tax")
    assert stale(kb) == set()
    kb.add("Series", mRID="energy", Period=hourly([5]))
    assert stale(kb) == {"tax", "bill"}
    kb.add("Series", mRID="tax", Period=hourly([10]))
    assert stale(kb) == set()


def test_a_revision_that_makes_a_series_longer_is_a_change(kb, write):
    kb.load(write("1.xml", price_document([1, 2], series="s")))
    kb.add("Series", mRID="all", DerivedFrom="s")
    kb.add("Series", mRID="early", DerivedFrom={"ref": "s", "to": hour(2)})
    kb.load(write("other.xml", price_document([1, 2, 3], series="s", mRID="other", created=LATER)))
    assert stale(kb) == set()
    kb.unload("other.xml")
    kb.load(write("2.xml", price_document([1, 2, 3], series="s", revision=2, created=LATER)))
    assert (stale(kb), stale(kb, as_of="2026-01-15")) == ({"all"}, set())
    assert [(c["start"], c["old"], c["new"]) for c in kb.stale()[0]["changes"]] == [
        (hour(2), None, 3)
    ]
    kb.unload("2.xml")
    assert stale(kb) == set()


@pytest.mark.parametrize("way", ["fill", "remove", "unlink", "product"])
def test_a_replaced_runs_result_follows_what_becomes_of_the_reruns(kb, way):
    kb.add("MarketRun", mRID="run")
    kb.add("MarketRun", mRID="rerun", Supersedes="run")
    kb.add("Series", mRID="old", ResultOf="run", Period=hourly([1, None]))
    kb.add("Series", mRID="new", ResultOf="rerun", Period=hourly([1, None, 3]))
    assert stale(kb) == set()
    if way == "fill":
        kb.add("Series", mRID="new", Period=hourly([1, 2, 3]))
    elif way == "remove":
        kb.remove("new")
    elif way == "unlink":
        kb.unlink("new", "ResultOf", "rerun")
    else:
        kb.link("new", "MarketProduct", kb.add("MarketProduct", mRID="reserve"))
    assert stale(kb) == {"old"}


@pytest.mark.parametrize("way", ["remove", "unload"])
def test_what_read_a_whole_is_stale_when_a_part_goes(kb, write, way):
    kb.load(write("part.yaml", objects(entry("part", [1]))))
    kb.add("Series", mRID="inner", Series=["part"])
    kb.add("Series", mRID="outer", Series=["inner"])
    kb.add("Series", mRID="near", DerivedFrom="inner")
    kb.add("Series", mRID="far", DerivedFrom="outer")
    kb.remove("part") if way == "remove" else kb.unload("part.yaml")
    assert stale(kb) == stale(kb, as_of="2100-01-01") == {"near", "far"}


def test_each_entry_of_a_history_has_its_own_time_and_its_own_files_hash(kb, write):
    times = ["2026-01-15T09:00:00Z", LATER]
    texts = [objects(entry("meter", [n], knownAt=time)) for n, time in enumerate(times)]
    for text in texts:
        kb.load(write("meter.yaml", text))
    kb.add("Series", mRID="meter", name="Renamed")
    history = kb.history("meter")
    assert [each["details"].get("known") for each in history] == [*times, None]
    hashes = [sha256(text.encode()).hexdigest() for text in texts]
    assert [each["sha256"] for each in history] == [*hashes, None]
