"""Jobs, pandas in and out, and the lineage of one number."""

import os
import subprocess
import sys
from datetime import timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import rdflib
from documents import MIDNIGHT, at, document, hour, numbers, period, price_document, prices

from kg import InputError, NotFoundError, UsageError

LATER = "2026-01-16T09:00:00Z"
PRICES = "Belgium day-ahead prices"
DAY = timedelta(days=1)


def hourly(values, start=MIDNIGHT):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq="h"), dtype=float)


def store(kb, name, values, unit=None, **options):
    with kb.job("store", **options) as job:
        job.write(name, values, unit=unit)
    return job


def copy_to(kb, name, ref, **window):
    with kb.job(name) as job:
        job.write(name, job.read(ref, **window), resolution="PT1H")


def revenue(kb, start=MIDNIGHT, end=None, **options):
    window = {"from_": start, "to": end or start + DAY}
    with kb.job("daily revenue", **options) as job:
        product = job.read(PRICES, **window) * job.read("meter", **window)
        job.write("revenue", product, unit="EUR", stepwise=True)
    return job


@pytest.fixture
def first_day(kb, write):
    kb.load(write("1.xml", price_document([10, 20, 30])))
    store(kb, "meter", hourly([1, 2, 3]), "MWh", known_at="2026-01-15T05:00Z")
    return revenue(kb, end=hour(3), known_at="2026-01-15T06:00Z")


def test_a_correction_is_shown_by_hour_and_a_rerun_replaces_the_number(kb, write, first_day):
    assert kb.stale() == []
    kb.load(write("2.xml", price_document([10, 25, 30], revision=2, created=LATER)))
    (row,) = kb.stale()
    assert (row["timeline"], row["job"]) == ("revenue", "daily revenue")
    assert row["intervals"] == [{"start": hour(1), "end": hour(2)}]
    assert [(c["input"], c["old"], c["new"]) for c in row["changes"]] == [(PRICES, 20, 25)]
    assert [each["uid"] for each in kb.query("stale-results")] == [row["uid"]]
    revenue(kb, hour(1), hour(2))
    assert (kb.stale(), kb.query("stale-results")) == ([], [])
    assert numbers(kb.values("revenue")) == [10, 50, 90]
    assert numbers(kb.values("revenue", as_of="2026-01-17")) == [10, 40, 90]
    assert (len(kb.stale(as_of="2026-01-17")), kb.stale(as_of="2026-01-16")) == (1, [])
    assert [entry["change"] for entry in kb.history("revenue")] == ["new", "changed"]


def test_one_number_is_traced_to_its_line(kb, write, first_day):
    text = price_document([10, 25, 30], revision=2, created=LATER)
    kb.load(write("2.xml", text))
    nodes = kb.lineage("revenue", at=hour(1.5))["nodes"]
    found = {node["caption"]: node["values"] for node in nodes if node.get("values")}
    assert {name: numbers(rows) for name, rows in found.items()} == {
        "revenue": [40],
        "meter": [2],
        PRICES: [20],
    }
    (price,) = found[PRICES]
    assert price["line"] == text[: text.index(">25<")].count("\n") + 1
    assert (price["file"][-5:], price["corrected"], price["now"]) == ("1.xml", True, 25)
    (job,) = (node for node in nodes if node["uid"] == first_day.uid)
    assert (job["class"], job["file"]) == ("Job", __file__)
    assert "kb.job(" in open(__file__).readlines()[job["line"] - 1]  # noqa: PTH123, SIM115
    with pytest.raises(NotFoundError, match="has no value at"):
        kb.lineage("revenue", at=hour(9))


def test_without_stepwise_a_number_rests_on_all_that_was_read(kb, write):
    path = write(
        "meter.yaml",
        "Series:\n- mRID: m\n  Period:\n  - start: 2026-01-14T23:00Z\n"
        "    resolution: PT1H\n    values:\n    - 1\n    - 2\n",
    )
    kb.load(path)
    with kb.job("share") as job:
        energy = job.read("m")
        job.write("share", energy / energy.sum())
    (meter,) = (node for node in kb.lineage("share", at=hour(0))["nodes"] if node["mRID"] == "m")
    assert [(row["value"], row["file"], row["line"]) for row in meter["values"]] == [
        (1, str(path), 7),
        (2, str(path), 8),
    ]
    kb.add("Series", mRID="m", Period=hourly([1, 3]))
    assert kb.stale()[0]["intervals"] == [{"start": hour(0), "end": hour(2)}]


def test_a_job_that_fails_stores_nothing(kb):
    with pytest.raises(ZeroDivisionError), kb.job("broken") as job:
        job.write("half", hourly([1]))
        raise ZeroDivisionError
    assert kb.stats()["classes"] == {}
    with pytest.raises(UsageError, match="inside its block"):
        job.write("late", hourly([1]))


def test_a_correction_during_a_job_makes_it_stale_at_once(kb):
    store(kb, "meter", hourly([1]))
    with kb.job("slow") as job:
        energy = job.read("meter")
        store(kb, "meter", hourly([2]))
        job.write("double", 2 * energy)
    assert [row["timeline"] for row in kb.stale()] == ["double"]


def test_a_backtest_is_left_alone_by_later_data_but_not_by_what_was_known(kb, write, first_day):
    kb.load(write("2.xml", price_document([11, 21, 31], revision=2, created=LATER)))
    revenue(kb, end=hour(3), as_of="2026-01-16")
    store(kb, "meter", hourly([5]))
    assert (numbers(kb.values("revenue")), kb.stale()) == ([10, 40, 90], [])
    store(kb, "meter", hourly([7]), known_at="2026-01-15T12:00Z")
    assert [(change["old"], change["new"]) for change in kb.stale()[0]["changes"]] == [(1, 7)]


def test_a_gap_is_nan_and_late_data_makes_it_stale(kb, write):
    kb.load(write("1.xml", price_document([10] * 48)))
    store(kb, "meter", hourly([1, np.nan, 3]))
    with kb.job("look") as job:
        empty = job.read("meter", from_=hour(24), to=hour(26))
        assert job.read("meter", to=hour(4)).fillna(0).tolist() == [1, 0, 3, 0]
    assert (len(empty), empty.count()) == (2, 0)
    revenue(kb, hour(24))
    store(kb, "meter", hourly([4], hour(30)))
    assert kb.stale()[0]["intervals"] == [{"start": hour(30), "end": hour(31)}]
    store(kb, "meter", hourly([np.nan]))
    assert numbers(kb.values("meter")) == [3, 4]
    (meter,) = kb.timelines("meter")
    assert [meter[key] for key in ("start", "end", "gaps", "versions")] == [hour(2), hour(31), 1, 3]


def test_a_job_may_write_over_what_it_read(kb):
    store(kb, "meter", hourly([1, -2]))
    with kb.job("clean") as job:
        job.write("meter", job.read("meter").abs())
        with pytest.raises(UsageError, match="stored only when it ends"):
            job.read("meter")
    assert (numbers(kb.values("meter")), kb.stale()) == ([1, 2], [])


def test_a_job_is_unloaded_by_its_uid_or_with_all_of_its_name(kb):
    jobs = [store(kb, "meter", hourly([value])) for value in (1, 2, 3)]
    kb.unload(jobs[-1].uid)
    assert (numbers(kb.values("meter")), len(kb.history("store"))) == ([2], 2)
    kb.unload("store")
    assert kb.stats()["classes"] == {}


def test_the_results_of_a_replaced_run_are_stale(kb):
    kb.add("MarketRun", mRID="first")
    store(kb, "result", hourly([1]), run="first")
    assert "first" in {node["mRID"] for node in kb.lineage("result")["nodes"]}
    kb.add("MarketRun", mRID="second", Supersedes="first")
    assert len(kb.stale()) == 1
    store(kb, "result", hourly([2]), run="second")
    assert kb.stale() == []


def test_overlapping_fields_and_resolutions_have_to_be_chosen(kb, write):
    halves = period([1, 2], end=hour(1), resolution="PT30M")
    kb.load(write("1.xml", document(prices(period([5])), prices(halves, mRID="2"))))
    with kb.job("choose") as job:
        with pytest.raises(UsageError, match="PT30M and PT60M; say which"):
            job.read(PRICES)
        assert job.read(PRICES, resolution="PT1H").tolist() == [5]
    assert list(kb.frame(PRICES)) == [f"{PRICES} (PT30M)", f"{PRICES} (PT60M)"]


@pytest.mark.parametrize(
    ("index", "resolution", "hours"),
    [
        (pd.date_range("2026-03-28", periods=3, tz="Europe/Oslo"), "P1D", [24, 23, 24]),
        (pd.date_range("2026-10-25", periods=1, tz="Europe/Oslo"), "P1D", [25]),
        (
            pd.date_range("2026-10-23", periods=3, tz="Europe/Oslo").tz_convert("UTC"),
            "P1D",
            [24, 24, 25],
        ),
        (pd.date_range("2026-03-28 06:00", periods=2, tz="Europe/Oslo"), "P1D", [23, 24]),
        (
            pd.date_range("2026-07-01", periods=3, freq="MS", tz="America/New_York"),
            "P1M",
            [744, 744, 720],
        ),
        (pd.date_range("2026-02-01", periods=1, freq="MS", tz="UTC"), "P1M", [672]),
        (
            pd.date_range("2026-10-25", periods=100, freq="15min", tz="Europe/Oslo"),
            "PT15M",
            [0.25] * 100,
        ),
    ],
)
def test_days_and_months_step_on_their_calendar(kb, index, resolution, hours):
    series = pd.Series(range(len(index)), index, dtype=float)
    store(kb, "written", series)
    kb.add("Series", mRID="added", Period=series)
    for ref in ("written", "added"):
        rows = kb.values(ref)
        assert [(row["end"] - row["start"]) / timedelta(hours=1) for row in rows] == hours
        assert kb.frame(ref, tz=index.tz)[ref].to_dict() == series.to_dict()
    assert {row["resolution"] for row in kb.timelines()} == {resolution}


@pytest.mark.parametrize(
    ("series", "cause"),
    [
        (hourly([1, 2]).tz_localize(None), "no time zone"),
        (hourly([1, 2]).iloc[[0, 0, 1]], "duplicates"),
        (hourly([1, 2, 3, 4]).iloc[[0, 1, 3]], "uneven steps"),
        (hourly([1, np.inf]), "infinite"),
        (hourly([1, 2]).astype(str), "have to be numbers"),
        (pd.Series([1.0, 2.0]), "index of times"),
        (pd.Series([1.0], [MIDNIGHT]), "give a resolution"),
        (hourly([1] * 1000).resample("ME").sum(), "end of each step"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_series_that_cannot_be_placed_in_time_is_refused(kb, series, cause):
    with pytest.raises(InputError, match=cause):
        store(kb, "bad", series)
    with pytest.raises(InputError, match=cause):
        kb.add("Series", Period={"values": series})


def test_add_takes_what_pandas_and_numpy_give(kb):
    given = {"start": pd.Timestamp(MIDNIGHT), "resolution": pd.Timedelta(minutes=30)}
    for values in (
        np.array([1, np.nan, 3]),
        pd.Series([1, None, 3], dtype="Int64"),
        [np.int32(1), None, np.float32(3)],
    ):
        kb.add("Series", mRID="s", Period=given | {"values": values})
        assert [(row["start"], row["value"]) for row in kb.values("s")] == [
            (hour(0), 1),
            (hour(1), 3),
        ]


def test_timelines_stand_side_by_side(kb, first_day, ask):
    frame = kb.frame(PRICES, "meter", from_=hour(1), to=hour(4), tz="Europe/Brussels")
    assert frame.fillna(0).to_dict("list") == {PRICES: [20, 30, 0], "meter": [2, 3, 0]}
    assert (frame.attrs["units"], frame.index[0].hour) == ({PRICES: "EUR/MWh", "meter": "MWh"}, 1)
    assert ask("values", PRICES, "meter", "--wide")[0] == {
        "start": "2026-01-14T23:00:00Z",
        "end": "2026-01-15T00:00:00Z",
        PRICES: 10,
        "meter": 1,
    }
    (found,) = kb.find("meter", class_="Timeline")
    assert (found["start"], found["end"], found["unit"]) == (hour(0), hour(3), "MWh")


def test_a_forecast_is_read_by_its_versions_or_its_lead(kb):
    for issued in (-24, -2, 0.5):
        store(kb, "forecast", hourly([issued] * 3), known_at=hour(issued))
    assert numbers(kb.values("forecast", lead="PT3H")) == [-24, -2, -2]
    assert kb.frame("forecast", lead="PT0S")["forecast"].tolist() == [-2, 0.5, 0.5]
    assert numbers(kb.values("forecast", lead="PT0S", as_of=hour(-1))) == [-2, -2, -2]
    assert numbers(kb.values("forecast", lead="PT25H")) == [-24, -24]
    rows = kb.values("forecast", versions=True, to=hour(1))
    assert [(row["knownAt"], row["value"]) for row in rows] == [
        (hour(n), n) for n in (-24, -2, 0.5)
    ]


def test_a_long_flat_curve_comes_as_one_row_for_each_change(kb, write, run):
    years = period(
        [(1, 400), (1000, 400), (2000, 0)], end=at("2030-01-15T00:00Z"), resolution="PT1M"
    )
    kb.load(write("long.xml", document(prices(years, curveType="A03"))))
    rows = kb.values(PRICES, compact=True)
    assert [(row["start"], row["value"]) for row in rows] == [
        (MIDNIGHT, 400),
        (MIDNIGHT + timedelta(minutes=1999), 0),
    ]
    assert "2030-01-15" in run("values", PRICES).stdout


@pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")
def test_a_job_comes_back_from_an_export_and_is_a_prov_activity(kb, write, first_day, tmp_path):
    kb.load(write("2.xml", price_document([10, 25, 30], revision=2, created=LATER)))
    expected = kb.stale(), kb.lineage("revenue", at=hour(1))
    kb.export(tmp_path / "all.ttl")
    kb.export(tmp_path / "bundle.json", lineage="revenue")
    question = """SELECT ?name { ?s prov:wasDerivedFrom ?p ;
        prov:wasGeneratedBy [ a prov:Activity ; cim:DataSet.name ?name ] }"""
    assert {
        str(row.name) for row in rdflib.Graph().parse(tmp_path / "all.ttl").query(question)
    } == {"daily revenue"}
    for name in ("all.ttl", "bundle.json"):
        kb.unload(all=True)
        assert not kb.load(tmp_path / name)["refused"]
        assert (kb.stale(), kb.lineage("revenue", at=hour(1))) == expected


SCRIPT = """
import sys, pandas as pd, kg
with kg.KnowledgeBase() as kb:
    for day in range(int(sys.argv[1]), 12, 3):
        with kb.job("daily") as job:
            start = pd.Timestamp("2026-01-01", tz="UTC") + pd.Timedelta(days=day)
            job.write("days", pd.Series([day], [start]), resolution="P1D")
"""


def test_jobs_run_in_several_processes_and_know_their_commit(kb, neo4j, write):
    script = write("pipeline.py", SCRIPT)

    def git(*words):
        command = ["git", "-c", "user.name=kg", "-c", "user.email=kg@example.org", *words]
        return subprocess.run(
            command, cwd=script.parent, check=True, capture_output=True, text=True
        ).stdout

    for words in (["init"], ["add", "."], ["commit", "-m", "Add the pipeline"]):
        git(*words)
    running = [
        subprocess.Popen([sys.executable, script, str(n)], env=os.environ | neo4j) for n in range(3)
    ]
    assert [process.wait() for process in running] == [0, 0, 0]
    assert numbers(kb.values("days")) == list(range(12))
    assert {entry["details"]["commit"] for entry in kb.history("daily")} == {
        git("rev-parse", "HEAD").strip()
    }


def test_a_partys_impact_reaches_results_before_documents_fill_the_limit(kb, write):
    days = (document(prices(period([n], hour(n)), mRID=f"p{n}"), mRID=n) for n in range(30))
    kb.load(*(write(f"{n}.xml", text) for n, text in enumerate(days)))
    kb.add("Series", mRID="cost", DerivedFrom="p29")
    trace = kb.impact("exchange", limit=10)
    assert (len(trace["nodes"]), trace["truncated"]) == (10, True)
    assert {"29", "p29", "cost"} <= {node["mRID"] for node in trace["nodes"]}


def test_refreshing_only_what_is_stale_gives_the_numbers_of_a_run_from_scratch(kb, write):
    zone = "Europe/Brussels"
    days = pd.date_range("2026-01-01", "2027-01-01", tz=zone)
    hours = pd.date_range(days[0], days[-1], freq="h", inclusive="left")
    rng = np.random.default_rng(1)
    price, energy = (
        pd.Series(rng.integers(1, 99, len(hours)), hours, dtype=float) for _ in range(2)
    )

    def publish(name, values, created):
        content = prices(period(values.tolist(), values.index[0].tz_convert("UTC").to_pydatetime()))
        kb.load(path := write(f"{name}.xml", document(content, mRID=name, created=created)))
        return path

    def daily(start):
        day = start.tz_convert(zone).normalize()
        revenue(kb, day, day + pd.DateOffset(days=1))

    def monthly(start):
        month = start.tz_convert(zone).normalize().replace(day=1)
        with kb.job("monthly total") as job:
            earned = job.read("revenue", from_=month, to=month + pd.DateOffset(months=1), tz=zone)
            job.write("total", earned.resample("MS").sum(), unit="EUR", stepwise=True)

    def refresh():
        done = []
        for row in kb.stale():
            for interval in row["intervals"]:
                {"revenue": daily, "total": monthly}[row["timeline"]](
                    pd.Timestamp(interval["start"])
                )
                done.append(row["timeline"])
        assert kb.stale() == []
        return done

    publish("year", price, "2026-01-01T00:00:00Z")
    store(kb, "meter", energy.mask(energy.index.strftime("%m-%d") == "10-25"))
    for day in days[:-1]:
        daily(day)
    for month in days[days.day == 1][:-1]:
        monthly(month)
    assert refresh() == []
    price["2026-03-29 12:00"] += 1
    publish("fix", price["2026-03-28":"2026-03-30"], "2026-04-02T00:00:00Z")
    assert refresh() == ["revenue", "total"]
    store(kb, "meter", energy["2026-10-25":"2026-10-25"])
    wrong = publish("wrong", price["2026-06-30":"2026-07-01"] + 5, "2026-08-01T00:00:00Z")
    assert refresh() == ["revenue"] * 3 + ["total"] * 3
    kb.unload(wrong)
    assert refresh() == ["revenue"] * 2 + ["total"] * 2
    assert kb.frame("revenue")["revenue"].tolist() == (price * energy).tolist()
    assert kb.frame("total")["total"].tolist() == (price * energy).resample("MS").sum().tolist()


def doubled(kb, name, ref, job_name="double", **window):
    with kb.job(job_name) as job:
        job.write(name, 2 * job.read(ref, **window), resolution="PT1H", stepwise=True)
    return job


def stale_hours(kb):
    rows = kb.stale()
    assert rows == kb.stale(as_of="2100-01-01")
    return [(r["job"], [each["start"] for each in r["intervals"]]) for r in rows]


def test_a_gap_may_be_filled_from_a_timeline_that_is_the_same(kb):
    store(kb, "meter", hourly([1, 2]))
    store(kb, "new meter", hourly([8, 9], hour(8)))
    kb.link("meter", "SameAs", "new meter")
    doubled(kb, "result", "meter", from_=hour(3), to=hour(5))
    late = store(kb, "new meter", hourly([3, 4], hour(3)))
    assert stale_hours(kb) == [("double", [hour(3)])]
    doubled(kb, "result", "meter", from_=hour(3), to=hour(5))
    assert stale_hours(kb) == []
    kb.unload(late.uid)
    assert stale_hours(kb) == [("double", [hour(3)])]


def test_an_export_with_files_and_jobs_is_unloaded_by_its_path(kb, write, first_day, tmp_path):
    kb.load(write("2.xml", price_document([10, 25, 30], revision=2, created=LATER)))
    kb.export(path := tmp_path / "all.json")
    kb.unload(all=True)
    kb.load(path)
    kb.unload(path)
    assert kb.timelines() == []


def test_staleness_passes_through_jobs_that_write_over_what_they_read(kb):
    steps = {"first": ("x", "meter"), "second": ("x", "x"), "third": ("x", "x"), "last": ("y", "x")}
    store(kb, "meter", hourly([1, 2]))
    for name, ends in steps.items():
        doubled(kb, *ends, name)
    assert stale_hours(kb) == []
    store(kb, "meter", hourly([1, 5]))
    assert stale_hours(kb) == [(name, [hour(1)]) for name in steps]
    for row in kb.stale():
        doubled(kb, *steps[row["job"]], row["job"], from_=hour(1), to=hour(2))
    assert (stale_hours(kb), numbers(kb.values("y"))) == ([], [16, 80])


def test_a_job_that_wrote_over_its_input_is_stale_if_that_changes_beneath(kb):
    raw = store(kb, "meter", hourly([1, 2]), known_at="2026-01-16")
    doubled(kb, "meter", "meter")
    late = store(kb, "meter", hourly([1, 7]), known_at="2026-01-17")
    assert stale_hours(kb) == [("double", [hour(1)])]
    kb.unload(late.uid)
    assert stale_hours(kb) == []
    kb.unload(raw.uid)
    assert stale_hours(kb) == [("double", [hour(0)])]


def test_hours_that_are_picked_out_are_not_taken_for_longer_steps(kb):
    store(kb, "meter", hourly([1] * 6))
    picked = hourly([5] * 6).iloc[[0, 3]]
    with pytest.raises(InputError, match=r"steps of PT60M there.*steps of PT180M"):
        store(kb, "meter", picked)
    with kb.job("correct") as job:
        job.write("meter", picked, resolution="PT1H")
    assert numbers(kb.values("meter")) == [5, 1, 1, 5, 1, 1]


@pytest.mark.parametrize(("unit", "changes"), [("MWh", 4), ("k€", 4), ("MW", 0), ("EUR/MWh", 0)])
def test_the_same_number_for_shorter_steps_is_another_amount_but_the_same_rate(
    kb, run, unit, changes
):
    store(kb, "input", hourly([2, 2, 0]), unit)
    with kb.job("copy") as job:
        job.write("copy", job.read("input"), stepwise=True)
    store(
        kb, "input", pd.Series([2] * 4 + [0] * 4, pd.date_range(hour(1), periods=8, freq="15min"))
    )
    assert [len(row["changes"]) for row in kb.stale()] == ([changes] if changes else [])
    assert ("in another unit or step" in " ".join(run("stale").stdout.split())) == bool(changes)


def test_steps_that_pandas_names_by_their_last_day_are_refused(kb):
    days = pd.Series(1.0, pd.date_range("2026-01-05", periods=91, tz="Europe/Oslo"))
    with pytest.raises(InputError, match="names a week by its last day"):
        store(kb, "weeks", days.resample("W-FRI").sum())
    with pytest.raises(InputError, match="names the end of each step"):
        store(kb, "months", days[days.index.is_month_end].tz_convert("UTC"))
    with kb.job("weeks") as job:
        weeks = days.resample("W-MON", label="left", closed="left").sum()
        job.write("weeks", weeks, resolution="P7D")
    assert kb.values("weeks")[0]["start"] == days.index[0]


def test_a_time_in_the_future_is_warned_of(kb, caplog):
    store(kb, "meter", hourly([1, 2]), known_at="2026-01-01")
    assert "future" not in caplog.text
    store(kb, "meter", hourly([1, 2]), known_at="2062-01-01")
    assert "known from 2062-01-01T00:00:00Z, which is in the future" in caplog.text


def test_an_edit_cannot_take_the_name_of_a_timeline(kb, run):
    store(kb, "meter", hourly([1, 2]))
    with pytest.raises(InputError, match="'meter' is a Timeline of tables or jobs"):
        kb.add("Series", mRID="meter", Period=hourly([1, 3]))
    assert "1 later version left out" in run("values", "meter", "--as-of", "2026-01-01").stderr
    assert run("unload", "store").stdout.startswith("Removed 1 job and ")


def test_one_number_is_a_result_of_its_own_days_run_alone(kb, write):
    kb.load(write("days.xml", price_document(range(72))))

    def runs(**options):
        nodes = kb.lineage(PRICES, **options)["nodes"]
        return [node for node in nodes if node["class"] == "MarketRun"]

    assert len(runs()) > 2
    (own,) = runs(at=hour(30))
    assert f"{hour(36):%Y-%m-%d}" in own["caption"]


@pytest.mark.parametrize("length", [1, 11])
def test_staleness_passes_through_jobs_that_write_back_by_a_detour(kb, length):
    way = ["raw", "clean", *(f"scratch {n}" for n in range(length)), "clean", "out"]
    steps = [(name, ref) for ref, name in pairwise(way)]

    def copy(name, ref):
        with kb.job(f"{ref} to {name}") as job:
            job.write(name, job.read(ref), stepwise=True)

    store(kb, "raw", hourly([1, 2, 3]))
    for step in steps:
        copy(*step)
    assert stale_hours(kb) == []
    store(kb, "raw", hourly([9, 2, 3]))
    assert dict(stale_hours(kb)) == {f"{ref} to {name}": [hour(0)] for name, ref in steps}
    for step in steps:
        copy(*step)
    assert (stale_hours(kb), numbers(kb.values("out"))) == ([], [9, 2, 3])


@pytest.mark.parametrize("asked", [{"field": "price"}, {"resolution": "PT15M"}])
@pytest.mark.parametrize("declared", [False, True])
def test_values_of_another_kind_than_was_asked_for_fill_an_empty_window(kb, asked, declared):
    def meter(*values):
        if declared:
            kb.add("Series", mRID="meter", Period=hourly(values))
        else:
            store(kb, "meter", hourly(values))

    meter(1, 2)
    with kb.job("total") as job:
        total = job.read("meter", from_=hour(2), to=hour(4), **asked).sum()
        job.write("total", hourly([total] * 2, hour(2)))
    assert stale_hours(kb) == []
    meter(1, 2, 3, 4)
    assert stale_hours(kb) == [("total", [hour(2)])]


def test_other_steps_that_lay_beside_a_gap_all_along_do_not_fill_it(kb, write):
    quarters = prices(period([5] * 12, resolution="PT15M"), mRID="q")
    kb.load(write("1.xml", document(prices(period([1, None, 3]), mRID="h"), quarters)))
    with kb.job("total") as job:
        total = job.read("h", from_=hour(1), to=hour(2), resolution="PT1H").sum()
        job.write("total", hourly([total] * 2))
    assert stale_hours(kb) == []


def test_a_job_cannot_read_its_own_write_by_another_name(kb):
    for name in ("meter", "old meter"):
        store(kb, name, hourly([1, 2]))
    kb.link("meter", "SameAs", "old meter")
    uid = kb.show("meter")["uid"]
    kb.add("Series", mRID="namesake", name="meter", Period=hourly([5, 6]))
    with kb.job("again") as job:
        job.write("meter", hourly([3, 4]))
        for ref in (uid, "old meter"):
            with pytest.raises(UsageError, match="stored only when it ends"):
                job.read(ref)
        assert job.read("namesake").tolist() == [5, 6]


@pytest.mark.parametrize("through", ["whole", "run"])
def test_staleness_passes_through_a_detour_by_declared_objects(kb, through):
    store(kb, "raw", hourly([1, 2]))
    copy_to(kb, "clean", "raw")
    if through == "whole":
        kb.add("Series", mRID="part", DerivedFrom="clean", Period=hourly([1, 2]))
        kb.add("Series", mRID="last", Series="part")
    else:
        kb.add("MarketRun", mRID="run", Used="clean")
        kb.add("Series", mRID="last", ResultOf="run", Period=hourly([1, 2]))
    copy_to(kb, "clean", "last")
    copy_to(kb, "out", "clean")
    assert kb.stale() == []
    store(kb, "raw", hourly([9, 2]))
    assert {row["job"] for row in kb.stale()} == {"clean", "out", None}
