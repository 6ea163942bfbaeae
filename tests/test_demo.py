"""The demo's answers, through the API, the prepared queries and the CLI."""

import csv
import io
import re

import pytest

from kg import NotFoundError, UsageError


@pytest.fixture(scope="module")
def demo(module_kb):
    assert module_kb.demo()["warnings"] == 0
    return module_kb


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def test_the_demo_validates_clean_and_says_that_it_is_invented(demo, run):
    assert demo.validate() == []
    shown = run("demo", env={"COLUMNS": "80"}).stdout
    assert "invented" in shown
    assert max(map(len, shown.splitlines())) <= 80


def test_the_correction_makes_the_settlement_stale_but_not_the_day_before(demo, run):
    before = {row["mRID"] for row in demo.stale(as_of="2026-03-16T09:00Z")}
    assert before == {"prices-0314-run1", "estimate-0314"}
    assert {row["mRID"] for row in demo.stale()} - before == {
        "settlement-0314",
        "energy-revenue-0314",
    }
    run("stale", "--check", code=1)
    run("stale", "--check", "--as-of", "2026-03-13T12:00Z")


def test_the_tree_names_series_document_revision_sender_role_run_and_line(demo, run):
    tree = run("lineage", "energy-revenue-0314").stdout
    for fact in (
        "READINGS-0314-1",
        "meter-readings-1.xml:13",
        "Measurement Value Document METER-0314",
        "revision 1",
        "sent by: Skarvnett as A09 Metered data aggregator",
        "result of: Day-ahead 14 March, rerun",
        "replaced by revision 2",
    ):
        assert fact in tree


@pytest.mark.parametrize(
    ("ref", "reached", "spared"),
    [
        ("tindevik-bsp", "BIDS-0314", "energy-revenue-0314"),
        ("tindevik", "reserve-revenue-0314", "METER-0314"),
        ("fjordland-da", "estimate-0314", "reserve-revenue-0314"),
        ("da-0314", "settlement-0314", "fjordland-da"),
        ("meter-readings-1.xml", "settlement-0314", "reserve-revenue-0314"),
        ("Fjordland actual measurements: Tindevik", "settlement-0314", "METER-0314"),
    ],
)
def test_impact_starts_where_each_kind_of_object_matters(demo, ref, reached, spared):
    nodes = demo.impact(ref)["nodes"]
    assert reached in {node["mRID"] for node in nodes}
    assert spared not in {node["mRID"] for node in nodes}
    assert set(columns(demo.query("downstream", {"object": ref}), "uid", "depth")) == set(
        columns(nodes, "uid", "depth")
    )


def test_the_upstream_query_agrees_with_lineage(demo):
    rows = demo.query("upstream", {"object": "settlement-0314"})
    assert set(columns(rows, "uid", "depth")) == set(
        columns(demo.lineage("settlement-0314")["nodes"], "uid", "depth")
    )


@pytest.mark.parametrize(
    ("name", "param", "wanted", "expected"),
    [
        (
            "connection",
            {"from": "estimate-0314", "to": "da-0314-run1"},
            ["relationship"],
            [("DERIVED_FROM",), ("RESULT_OF",)],
        ),
        (
            "organisation-roles",
            {"organisation": "tindevik"},
            ["role", "participants"],
            [("A08", ["Tindevik Trading"]), ("A46", ["Tindevik Trading"])],
        ),
        (
            "who-plays",
            {"role": "A46"},
            ["participant", "organisations"],
            [("Tindevik Trading", ["Tindevik Kraft"])],
        ),
        (
            "market-products-and-runs",
            {"market": "fjordland-da"},
            ["kind", "type"],
            [("product", "EN"), ("run", "DA"), ("run", "DA")],
        ),
        ("reruns", {}, ["mRID", "official"], [("da-0314-run1", False), ("da-0314-run2", True)]),
        (
            "bid-life",
            {"bid": "BID-1"},
            ["event"],
            [("submitted",), ("acknowledged",), ("activated",)],
        ),
        ("bid-life", {"bid": "BID-2"}, ["event"], [("submitted",), ("rejected",)]),
        ("bid-groups", {}, ["kind", "bids"], [("exclusive", ["BID-1", "BID-2"])]),
        (
            "sent-by-role",
            {"party": "skarvnett"},
            ["role", "documents"],
            [("A04", 1), ("A09", 2), ("A34", 1)],
        ),
        ("sent-by-role", {"party": "tindevik"}, ["role", "documents"], [("A46", 1)]),
    ],
)
def test_prepared_queries(demo, name, param, wanted, expected):
    assert columns(demo.query(name, param), *wanted) == expected


def test_a_prepared_query_says_what_it_needs(demo):
    with pytest.raises(UsageError, match="needs --param object"):
        demo.query("upstream")
    with pytest.raises(UsageError, match="did you mean upstream"):
        demo.query("upstraem")


def test_a_ref_is_a_uid_an_mrid_a_name_or_the_start_of_a_uid(demo):
    uid = demo.show("settlement-0314")["uid"]
    assert {demo.show(ref)["uid"] for ref in (uid, uid[:6], "Settlement 14 March")} == {uid}
    with pytest.raises(NotFoundError, match="Settlement 14 March"):
        demo.show("setlement-0314")


def test_find_filters_by_class_value_and_link(demo, ask):
    def found(*arguments):
        return {row["mRID"] for row in ask("find", *arguments)}

    assert found("--class", "market run", "--where", "marketApprovalTime=2026-03-13T13:20Z") == {
        "da-0314-run2"
    }
    assert found("-c", "Series", "--where", "ResultOf=da-0314-run1") == {"prices-0314-run1"}
    assert found("--where", "marketApprovedStatus=true", "rerun") == {"da-0314-run2"}
    assert found("nett", "-c", "Organisation") == {"skarvnett"}
    assert len(ask("find", "--limit", "3")) == 3


def test_json_has_the_keys_that_scripts_rely_on(demo, ask):
    an_object = {"uid", "class", "mRID", "name", "file"}
    assert ask("show", "da-0314").keys() >= an_object | {"attributes", "links"}
    trace = ask("impact", "da-0314")
    assert trace.keys() >= {"root", "nodes", "edges", "truncated"}
    assert trace["nodes"][0].keys() >= an_object | {"depth"}
    assert trace["edges"][0].keys() >= {"from", "to", "type", "role", "inferredBy"}
    assert ask("history", "METER-0314")[0].keys() >= an_object | {"at", "change"}
    assert ask("stale")[0].keys() >= an_object | {"cause"}
    assert ask("stats")["classes"]["Organisation"] == 4
    (value,) = ask("values", "estimate-0314", "--tz", "Europe/Oslo")
    assert " ".join(value) == "start end field value unit series document file line knownAt"
    assert value["start"] == "2026-03-13T23:00:00Z"


@pytest.mark.parametrize(
    "command",
    [
        "find Fjordland",
        "show READINGS-0314-1",
        "stats",
        "values prices-0314-run2",
        "history METER-0314",
        "history da-0314",
        "history tindevik",
        "diff meter-readings-1.xml meter-readings-2.xml",
        "stale",
        "query",
        "query reruns",
        "impact skarvnett",
    ],
)
def test_every_answer_fits_a_terminal_and_comes_as_csv(demo, run, command):
    table = run(*command.split(), env={"COLUMNS": "80"}).stdout
    assert 0 < max(map(len, table.splitlines())) <= 80
    header, *rows = csv.reader(io.StringIO(run(*command.split(), "--format", "csv").stdout))
    assert rows and {len(row) for row in rows} == {len(header)}


@pytest.mark.parametrize("form", ["mermaid", "dot", "html"])
def test_lineage_comes_as_a_picture(demo, run, form):
    assert re.search(r"Skarvnett", run("lineage", "settlement-0314", "--format", form).stdout)
