"""What can be asked of OASIS reports once they are loaded."""

import zipfile
from datetime import UTC, datetime, timedelta

import pytest
from oasis.oasis_samples import ITEMS, START, bid, download, item, prices, report, table
from tables.table_samples import parts

TIMELINE = "CAISO day-ahead LMP ELM_1_N001"
LONG_DAY = datetime(2025, 11, 2, 7, tzinfo=UTC)
REVENUE = "Series: [{mRID: revenue, DerivedFrom: %s}]"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("oasis")


@pytest.fixture(scope="module")
def base(module_kb, folder):
    """Prices are downloaded on the 3rd, again on the 4th, and corrected on the 5th."""
    components = [row for kind in list(ITEMS)[1:] for row in prices([7.5, 10], kind)]
    long_day = prices(range(25), node="OAK", start=LONG_DAY)
    for row, hour in zip(long_day, [1, 2, 25, *range(3, 25)], strict=True):
        row["OPR_HR"] = hour
    files = {
        download(3): table(prices([30, 40]) + components),
        download(4): table(prices([30, 40]) + components),
        "corrected.xml": report(
            item("LMP_PRC", "ELM_1_N001", [44], "PRC_LMP", start=START + timedelta(hours=1)),
            at="2026-01-05T20:00:00-00:00",
        ),
        "fifteen.csv": table(prices([31, 32, 33, 34], run="RTPD", minutes=15, column="PRC")),
        "five.csv": table(prices([20, 30] * 6, run="RTM", minutes=5, column="VALUE")),
        "reserves.xml": report(item("SP_CLR_PRC", "AS_NP26", [0, 2]), item("RU_PROC_MW", "X", [9])),
        "more-reserves.xml": report(
            item("SP_CLR_PRC", "AS_NP26", [1]),
            item("RU_CLR_PRC", "AS_SP26", [5]),
            item("RU_CLR_PRC", "AS_SP26", [6], start=START + timedelta(days=1)),
            at="2026-01-04T10:00:00-00:00",
        ),
        "bids.csv": table([bid((0, 2), mw=20, price=1), bid((0, 2), mw=90, price=2)]),
        "long-day-1.csv": table(long_day[23::-1]),
        "long-day-2.csv": table(long_day[24:]),
    }
    with zipfile.ZipFile(folder / "first.zip", "w") as archive:
        archive.writestr(download(3), files.pop(download(3)))
    for name, content in files.items():
        (folder / name).write_text(content)
    assert module_kb.load(folder)["refused"] == []
    return module_kb


def numbers(rows):
    return [row["value"] for row in rows]


def series_as_of(base, day):
    return base.values(TIMELINE, as_of=f"2026-01-{day:02}T21:00Z")[0]["series"]


def test_a_timeline_is_found_by_plain_words(base):
    assert base.find("caiso day-ahead lmp ELM_1_N001")[0]["name"] == TIMELINE


def test_a_correction_is_a_change_and_the_same_prices_again_are_not(base):
    assert [entry["change"] for entry in base.history(TIMELINE)] == ["new", "unchanged", "changed"]
    assert numbers(base.values(TIMELINE)) == [30, 44]
    assert numbers(base.values(TIMELINE, as_of="2026-01-05T19:59Z")) == [30, 40]
    assert base.values(TIMELINE, as_of="2026-01-03T19:59Z") == []


def test_diff_shows_the_corrected_hour(base):
    corrected = base.values(TIMELINE)[1]["series"]
    rows = base.diff(series_as_of(base, 3), corrected)
    assert [(row["start"].hour, row["old"]) for row in rows if row["new"] == 44] == [(9, 40)]


def test_a_result_is_stale_once_its_prices_are_corrected(base, write):
    path = write("revenue.yaml", REVENUE % series_as_of(base, 3))
    base.load(path)
    try:
        assert [row["mRID"] for row in base.stale()] == ["revenue"]
        assert base.stale(as_of="2026-01-05T00:00Z") == []
    finally:
        base.unload(path)


def test_the_lineage_of_a_price_shows_components_run_market_product_bids_and_file(base):
    trace = base.lineage(series_as_of(base, 3))
    assert {edge["role"] for edge in trace["edges"] if edge["type"] == "HAS_SERIES"} == {
        *("energy", "congestion", "loss", "greenhouse-gas")
    }
    assert {node["class"] for node in trace["nodes"]} == {
        *("Series", "MarketRun", "Market", "MarketProduct", "BidTimeSeries"),
        *("MarketDocument", "RTO"),
    }
    assert trace["nodes"][0]["file"].endswith(f"first.zip!{download(3)}")


def test_the_impact_of_a_run_lists_its_prices_and_says_when_it_is_cut(base):
    run = "CAISO day-ahead market, 2026-01-02 run"
    whole = base.impact(run)
    assert series_as_of(base, 3) in {node["uid"] for node in whole["nodes"]}
    assert (whole["truncated"], base.impact(run, limit=3)["truncated"]) == (False, True)


def test_a_bid_has_its_coordinator_and_resource_and_all_its_steps_in_force(base):
    assert base.cypher(
        """
        MATCH (:MarketRun)-[:USED]->(bid)-[:INVOLVES]->(party:MarketParticipant)-[:PLAYS]->(role),
              (bid)-[:FOR_RESOURCE]->(resource)
        RETURN [party.mRID, role.type, resource.mRID] AS found
        """
    ) == [{"found": ["CAISO-SC-4711", "Scheduling coordinator", "CAISO-RESOURCE-100200"]}]
    assert numbers(base.values("CAISO day-ahead energy bid of resource 100200")) == [1, 20, 2, 90]


def test_a_25_hour_day_out_of_order_and_in_two_files_has_25_intervals_and_one_run(base):
    rows = base.values("CAISO day-ahead LMP OAK")
    assert [(row["start"], row["value"]) for row in rows] == [
        (LONG_DAY + timedelta(hours=hour), hour) for hour in range(25)
    ]
    run = base.show("CAISO day-ahead market, 2025-11-02 run")
    assert run["attributes"]["marketEndTime"] == LONG_DAY + timedelta(hours=25)
    assert len(base.values(run["uid"])) == 25


def test_day_ahead_is_compared_with_real_time_by_the_values_in_force(base):
    def compare(**more):
        rows = base.query("day-ahead-vs-real-time", {"node": "ELM_1_N001", **more})
        return [(row.pop("hour").hour, *row.values()) for row in rows]

    assert compare() == [(8, 30, 32.5, 25, -5), (9, 44, None, None, None)]
    assert [row[:2] for row in compare(day="2026-01-02", asOf="2026-01-05")] == [(8, 30), (9, 40)]
    assert compare(day="2026-01-03") == []


def test_reserve_prices_of_a_day_are_those_in_force(base):
    def listed(**more):
        rows = base.query("reserve-prices", {"day": "2026-01-02", **more})
        return [(row["product"], row["region"], row["start"].hour, row["price"]) for row in rows]

    assert listed() == [("RU", "AS_SP26", 8, 5), ("SR", "AS_NP26", 8, 1), ("SR", "AS_NP26", 9, 2)]
    assert listed(region="AS_SP26") == [("RU", "AS_SP26", 8, 5)]
    assert listed(asOf="2026-01-04") == [("SR", "AS_NP26", 8, 0), ("SR", "AS_NP26", 9, 2)]


def test_reports_validate_clean(base):
    assert base.validate() == []


def agrees(values, row):
    return (len(values), sum(values)) == (
        int(row["values"]),
        pytest.approx(float(row["sum"]), abs=1e-3),
    )


def test_real_files_give_the_expected_values(base, corpus, expected):
    paths = [path for path in corpus.glob("caiso/*") if path.suffix != ".zip"]
    assert base.load(*paths)["documents"] == 9
    try:
        for path in paths:
            assert agrees(numbers(base.values(path, stated=True)), expected[f"caiso/{path.name}"])
        assert len(base.values("CAISO day-ahead market, 2014-11-02 run")) == 25
    finally:
        base.unload(*paths)


def test_the_large_real_file_gives_the_expected_values(corpus, expected):
    (path,) = corpus.glob("caiso/*.zip")
    with zipfile.ZipFile(path) as archive:
        (name,) = archive.namelist()
        found = parts(name, archive.read(name))
    periods = (n.properties for part in found for n in part.nodes.values())
    values = [v for p in periods for field in p.get("fields", ()) for v in p[f"{field}.values"]]
    assert agrees(values, expected[f"caiso/{path.name}"])
