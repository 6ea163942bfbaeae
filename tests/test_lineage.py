"""Lineage, impact and staleness."""

from datetime import UTC, datetime

import pytest
from documents import (
    BELGIUM,
    GERMANY,
    bid,
    bid_document,
    document,
    hour,
    period,
    price_document,
    prices,
    reply,
    series,
)

from kg import NotFoundError, model

LATER = "2026-01-16T09:00:00Z"
MINE = """
Series:
  - {mRID: cost, DerivedFrom: [p1]}
  - {mRID: total, Series: [cost]}
"""


def ids(trace):
    return {node["mRID"] for node in trace["nodes"] if node["mRID"]}


def stale(kb, **options):
    """The stale results, of which the prepared query has to know the same."""
    found = {row["mRID"] for row in kb.stale(**options)}
    if not options:
        assert {row["mRID"] for row in kb.query("stale-results")} == found
    return found


def test_lineage_never_turns_round(kb, write):
    two = document(prices(period([1]), mRID="p1"), prices(period([2]), mRID="p2", area=GERMANY))
    kb.load(
        write("a.xml", two),
        write("b.xml", price_document([3], mRID="b", series="p3")),
        write("mine.yaml", MINE),
    )
    assert ids(kb.lineage("total")) == {"total", "cost", "p1", "doc", "exchange"}
    assert ids(kb.impact("p1")) == {"p1", "cost", "total"}
    assert ids(kb.impact("b.xml")) == {"b", "p3"}


def test_limits_cut_an_answer_and_say_so(kb, write):
    kb.load(write("a.xml", price_document([1], series="p1")), write("mine.yaml", MINE))
    whole = kb.lineage("total")
    deepest, size = max(node["depth"] for node in whole["nodes"]), len(whole["nodes"])
    assert kb.lineage("total", depth=deepest, limit=size) == whole
    assert not whole["truncated"]
    assert ids(cut := kb.lineage("total", depth=1)) == {"total", "cost"}
    assert cut["truncated"]
    assert len((cut := kb.lineage("total", limit=size - 1))["nodes"]) == size - 1
    assert cut["truncated"]


def test_a_cycle_and_forty_diamonds_end_with_each_node_once(kb, write, run):
    lines = ["Series:", "  - {mRID: top0, DerivedFrom: [top40]}"]
    for n in range(1, 41):
        lines += [
            f"  - {{mRID: {side}{n}, DerivedFrom: [top{n - 1}]}}" for side in ("left", "right")
        ]
        lines.append(f"  - {{mRID: top{n}, DerivedFrom: [left{n}, right{n}]}}")
    kb.load(write("diamonds.yaml", "\n".join(lines)))
    for trace in (kb.lineage("top40"), kb.impact("top40")):
        assert (len(trace["nodes"]), len(trace["edges"])) == (121, 161)
    words = run("lineage", "top40", env={"COLUMNS": "80"}).stdout.split()
    assert [words.count(mrid) for mrid in sorted(ids(trace))] == [1] * 121
    assert (
        len(kb.query("upstream", {"object": "top40"}))
        == len(kb.query("downstream", {"object": "top0"}))
        == 121
    )


@pytest.fixture
def costed(kb, write):
    kb.load(write("a.xml", price_document([10, 20], series="p1")), write("mine.yaml", MINE))
    return lambda text: kb.load(write("later.xml", text))


@pytest.mark.parametrize(
    ("later", "status"),
    [
        (price_document([10, 21], revision=2, created=LATER), "replaced"),
        (price_document([10], revision=2, created=LATER), "replaced"),
        (price_document([11], mRID="fix", created=LATER), "replaced"),
        (document(revision=2, status="A09", created=LATER), "cancelled"),
        (document(series(mRID="p1", cancelledTS="A01"), revision=2, created=LATER), "cancelled"),
    ],
    ids=["revised", "shortened", "corrected under a new id", "cancelled", "series cancelled"],
)
def test_changed_values_make_results_stale_from_then_on(kb, costed, later, status):
    costed(later)
    assert stale(kb) == {"cost", "total"}
    assert stale(kb, as_of="2026-01-15T00:00Z") == set()
    assert [link["mRID"] for link in kb.stale()[-1]["chain"]] == ["total", "cost", "p1"]
    marks = {node["mRID"]: node for node in kb.lineage("total")["nodes"]}
    assert [marks[mrid]["status"] for mrid in ("total", "cost", "p1")] == ["stale", "stale", status]
    assert "later.xml" in marks["p1"]["replacedBy"][0]["caption"]
    assert not any(
        node["status"] for node in kb.lineage("total", as_of="2026-01-15T00:00Z")["nodes"]
    )


@pytest.mark.parametrize(
    "later",
    [
        price_document([10, 20], mRID="again", created=LATER),
        price_document([10, 20, 30], revision=2, created=LATER),
        document(
            prices(period([10, 20])), prices(period([9]), area=GERMANY), revision=2, created=LATER
        ),
        document(
            prices(period([10, 10, 20, 20], resolution="PT30M", end="2026-01-15T01:00Z")),
            mRID="f",
            created=LATER,
        ),
    ],
    ids=["repeat", "extended", "another series changed", "finer, but equal"],
)
def test_the_same_numbers_are_no_cause(kb, costed, later):
    costed(later)
    assert stale(kb) == set()


def test_a_series_on_no_timeline_goes_stale_with_its_revision(kb, write):
    def offers(first, **header):
        return document(
            prices(period([first]), mRID="p1"), prices(period([2]), mRID="p2"), **header
        )

    kb.load(
        write("1.xml", offers(1)), write("mine.yaml", MINE + "  - {mRID: other, DerivedFrom: p2}")
    )
    kb.load(write("2.xml", offers(5, revision=2)))
    assert {row["mRID"] for row in kb.stale()} == {"cost", "total"}


def test_staleness_crosses_neither_a_reference_nor_an_inferred_use(kb, write):
    activated = series(
        period([5], field="quantity"), mRID="b", name="TimeSeries", connecting_Domain__mRID=BELGIUM
    )
    kb.load(
        write("a.xml", reply(activated, root="Activation", type="A40", process__processType="A47"))
    )
    kb.add("Series", mRID="paid", DerivedFrom="b")
    kb.load(
        write("b1.xml", bid_document(bid("b"))),
        write("b2.xml", bid_document(bid("b", quantity=3), revision=2, created=LATER)),
    )
    assert "replaced" in {node["status"] for node in kb.lineage("paid")["nodes"]}
    assert stale(kb) == set()


RUNS = """
PlannedMarket: [{mRID: day}]
MarketRun:
  - {mRID: r1, PlannedMarket: day, marketApprovedStatus: true,
     marketApprovalTime: 2026-01-14T12:00Z}
  - {mRID: r3, PlannedMarket: day, marketApprovedStatus: false}
Series:
  - {mRID: first, ResultOf: r1}
  - {mRID: invoice, DerivedFrom: first}
"""
RERUN = """
MarketRun:
  - {mRID: r2, PlannedMarket: day, marketApprovedStatus: true,
    marketApprovalTime: 2026-01-14T14:00Z}
Series: [{mRID: second, ResultOf: r2}]
"""


def test_only_an_approved_rerun_replaces_a_run(kb, write):
    kb.load(write("runs.yaml", RUNS))
    assert stale(kb) == set()
    kb.load(rerun := write("rerun.yaml", RERUN))
    assert stale(kb) == {"first", "invoice"}
    assert kb.cypher("MATCH (a)-[:SUPERSEDES]->(b) RETURN a.mRID AS a, b.mRID AS b") == [
        {"a": "r2", "b": "r1"}
    ]
    assert [(entry["mRID"], entry["official"]) for entry in kb.history("day")] == [
        ("r1", False),
        ("r2", True),
        ("r3", False),
    ]
    assert stale(kb, as_of="2026-01-14T13:00Z") == set()
    assert ids(kb.impact("day", as_of="2026-01-14T13:00Z")) == {
        "day",
        "r1",
        "r3",
        "first",
        "invoice",
    }
    kb.add("MarketRun", mRID="r2", marketApprovedStatus=False)
    assert stale(kb) == set()
    kb.unload(rerun)
    assert "SUPERSEDES" not in kb.stats()["relationships"]


def test_a_rerun_made_with_neomodel_counts_too(kb, write):
    kb.load(write("runs.yaml", RUNS))
    approval = datetime(2026, 1, 15, tzinfo=UTC)
    rerun = model.MarketRun(marketApprovedStatus=True, marketApprovalTime=approval).save()
    rerun.PlannedMarket.connect(model.PlannedMarket.nodes.get(mRID="day"))
    assert {row["mRID"] for row in kb.stale()} == {"first", "invoice"}


def test_as_of_leaves_out_later_documents_and_the_runs_inferred_from_them(kb, write):
    tomorrow = document(prices(period([2], hour(24)), mRID="p2"), mRID="next", created=LATER)
    kb.load(write("a.xml", price_document([1], series="p1")), write("b.xml", tomorrow))
    then = kb.impact("Belgium day-ahead market", as_of="2026-01-15T00:00Z")
    assert [node["class"] for node in then["nodes"]].count("MarketRun") == 1
    assert ids(then) == {"p1"}
    with pytest.raises(NotFoundError, match="not yet known"):
        kb.lineage("p2", as_of="2026-01-15T00:00Z")
