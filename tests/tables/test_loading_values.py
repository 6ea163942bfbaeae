"""Tables of values in a knowledge base. All data is invented."""

import json
from datetime import UTC, datetime
from zipfile import ZipFile

import pandas as pd
import pytest
from documents import document, period, prices
from tables.table_samples import workbook
from tables.test_layouts import EXAMPLE, PRICES

from kg import InputError, NotFoundError

PJM = "PJM HUB 1 real-time hourly total_lmp_rt"
DAY = "PJM real-time market, 2026-03-14"


def hour(number):
    return datetime(2026, 3, 14, number, tzinfo=UTC)


def meter(*values, first=0, zone="Z"):
    rows = (f"2026-03-14T{first + n:02}:00{zone},{value}\n" for n, value in enumerate(values))
    return "timestamp,value\n" + "".join(rows)


def pjm(version, *values, first=4):
    rows = (f"3/14/2026 {first + n}:00:00 AM,1,HUB,{v},{version}\n" for n, v in enumerate(values))
    return "datetime_beginning_utc,pnode_id,pnode_name,total_lmp_rt,version_nbr\n" + "".join(rows)


def held(kb, ref, **options):
    return {row["start"].hour: row["value"] for row in kb.values(ref, **options)}


def names(kb):
    return sorted(row["name"] for row in kb.timelines())


def double(kb, source, at):
    with kb.job("double") as job:
        job.write(f"double {at}", 2 * job.read(source, from_=hour(at), to=hour(at + 1)))


def test_files_continue_each_other_and_a_correction_makes_only_its_readers_stale(kb, write):
    kb.load(write("meter-7_2026-03-14.csv", meter(1, 2, 3)), unit="kWh", known_at="2026-03-15")
    for at in (0, 1):
        double(kb, "meter-7", at)
    kb.load(write("meter-7_2026-03-14 (1).csv", meter(9, first=1)), unit="kWh")
    rows = kb.values("meter-7")
    assert [(row["value"], row["unit"], row["line"]) for row in rows] == [
        (1, "kWh", 2),
        (9, "kWh", 2),
        (3, "kWh", 4),
    ]
    assert held(kb, "meter-7", as_of="2026-03-16") == {0: 1, 1: 2, 2: 3}
    assert [row["timeline"] for row in kb.stale()] == ["double 1"]


def test_in_a_folder_a_copy_follows_its_original(kb, write, tmp_path):
    write("m (2).csv", meter(7, first=1))
    write("m (10).csv", meter(8, first=1))
    write("m.csv", meter(1, 2, 3))
    assert kb.load(tmp_path)["new"] == 3
    assert held(kb, "m") == {0: 1, 1: 8, 2: 3}


@pytest.mark.parametrize("copy", ["a!m (1).csv", "Copy of a!m.csv"])
def test_in_a_zip_a_copy_follows_its_original(kb, tmp_path, copy):
    with ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr(f"in/{copy}", meter(7, first=1))
        archive.writestr("in/a!m.csv", meter(1, 2, 3))
    kb.load(tmp_path)
    assert held(kb, "a!m") == {0: 1, 1: 7, 2: 3}


def test_the_mark_of_a_zips_member_may_stand_in_a_files_name(kb, write):
    kb.load(write("a!m.csv", meter(1, 2)), write("b!m.csv", meter(3, 4)))
    assert names(kb) == ["a!m", "b!m"]


def test_earlier_content_that_comes_back_is_a_new_version(kb, write):
    for values in ((1, 2), (1, 5), (1, 2)):
        assert kb.load(path := write("m.csv", meter(*values)))["new"] == 1
        assert held(kb, "m") == dict(enumerate(values))
    assert kb.load(path)["present"] == 1
    kb.load(write("later/m.csv", meter(1, 5)))
    assert held(kb, "m") == {0: 1, 1: 5}


def test_an_empty_cell_withdraws_a_value(kb, write):
    kb.load(write("1/m.csv", meter(1, 2, 3)))
    kb.load(write("2/m.csv", meter(1, "")))
    assert held(kb, "m") == {0: 1, 2: 3}


def test_other_options_replace_a_files_reading_and_the_rest_are_remembered(kb, write):
    path = write("m.csv", meter(1, 2, 3, first=5, zone=""))
    kb.load(path, tz="UTC", name="plant")
    kb.load(write("fix.csv", meter(9, first=6)), name="plant")
    for same in ({}, {"tz": "UTC"}, {"decimal": "."}):
        assert kb.load(path, **same)["present"] == 1
    assert kb.load(path, tz="Europe/Oslo")["new"] == 1
    assert held(kb, "plant") == {4: 1, 5: 2, 6: 9}
    kb.load(path, time_is="end", name="other")
    assert (held(kb, "plant"), held(kb, "other")) == ({6: 9}, {3: 1, 4: 2, 5: 3})
    assert kb.load(path.rename(path.with_name("n.csv")))["moved"] == 1
    assert names(kb) == ["other", "plant"]


def test_what_was_pruned_stays_withdrawn_when_the_table_is_read_again(kb, write):
    kb.load(write("m.csv", meter(1, 2, 3)))
    kb.load(path := write("m.csv", meter(1, 2)), prune=True)
    pruned = datetime.now(UTC)
    kb.load(path, unit="MW")
    assert held(kb, "m") == held(kb, "m", as_of=pruned) == {0: 1, 1: 2}
    kb.load(write("n.csv", meter(1, 2, 3)))
    kb.load(path := write("n.csv", meter(1, 2)))
    kb.load(path, unit="MW")
    assert held(kb, "n") == {0: 1, 1: 2, 2: 3}


def test_a_pruned_table_that_is_read_in_another_zone_is_pruned_anew(kb, write):
    kb.load(write("m.csv", meter(1, 2, 3, first=5, zone="")), tz="UTC")
    kb.load(path := write("m.csv", meter(1, 2, first=5, zone="")), tz="UTC", prune=True)
    kb.load(path, tz="Atlantic/Azores")
    assert held(kb, "m") == {6: 1, 7: 2}


def test_a_load_says_that_it_gives_a_known_table_no_other_time(kb, write, caplog):
    kb.load(path := write("m.csv", meter(1, 2)))
    with caplog.at_level("INFO", "kg"):
        assert kb.load(path, known_at="2026-01-01")["present"] == 1
    assert "keeps its time" in caplog.text


def test_a_table_can_move_and_be_read_otherwise_in_one_load(kb, write):
    kb.load(path := write("a/m.csv", meter(1, 2, first=5, zone="")), tz="UTC")
    moved = path.rename(path.parent.parent / "m.csv")
    report = kb.load(moved, tz="Europe/Oslo")
    assert (report["moved"], report["refused"]) == (1, [])
    assert held(kb, "m") == {4: 1, 5: 2}


def test_a_rerun_supersedes_and_only_the_hours_that_changed_go_stale(kb, write):
    kb.load(write("1.csv", pjm(1, 10, 20, 30)))
    for at in (4, 5, 6):
        double(kb, PJM, at)
    kb.load(write("2.csv", pjm(2, 10, 25, 30)))
    (row,) = kb.stale()
    assert (row["timeline"], row["changes"][0]["old"], row["changes"][0]["new"]) == (
        "double 5",
        20,
        25,
    )
    runs = [f"{DAY} run, version {version}" for version in (1, 2, 3)]
    kb.load(write("3.csv", pjm(3, 33, first=6)))

    def changed(old, new):
        return [(r["start"], r["old"], r["new"]) for r in kb.diff(old, new) if r["start"]]

    assert changed(*runs[:2]) == [(hour(5), 20, 25)]
    assert changed(*runs[1:]) == [(hour(6), 30, 33)]
    assert [(r["run"], r["official"]) for r in kb.query("reruns")] == list(
        zip(runs, (False, False, True), strict=True)
    )
    assert len(kb.history(DAY)) == 3
    kb.unload("2.csv", "3.csv")
    assert (kb.stale(), held(kb, PJM)) == ([], {4: 10, 5: 20, 6: 30})


def test_a_result_that_rests_on_a_replaced_run_is_stale_only_if_its_hours_differ(kb, write):
    kb.load(first := write("1.csv", pjm(1, 10, 20)))
    series = kb.values(first)[0]["series"]
    for at in (4, 5):
        window = {"ref": series, "from": hour(at).isoformat(), "to": hour(at + 1).isoformat()}
        kb.add("TimeSeries", mRID=f"cost {at}", DerivedFrom=window)
    kb.load(write("2.csv", pjm(2, 10, 25)))
    assert [row["mRID"] for row in kb.stale()] == ["cost 5"]


@pytest.mark.parametrize("files", [["SF", "II", "R1"], ["R1 II SF"]])
def test_the_highest_version_holds_in_any_order(kb, write, files):
    for number, runs in enumerate(files):
        row = {"bmUnit": "T_X-1", "halfHourEndTime": "2026-03-14T00:30:00"}
        rows = [row | {"settlementRunType": r, "quantity": ord(r[0])} for r in runs.split()]
        kb.load(write(f"{number}.json", json.dumps(rows)))
    assert held(kb, "Elexon T_X-1 metered quantity") == {0: ord("R")}
    pairs = kb.cypher("MATCH (a:MarketRun)-[:SUPERSEDES]->(b) RETURN a.version + b.version AS pair")
    assert sorted(row["pair"] for row in pairs) == ["R1SF", "SFII"]
    assert kb.validate() == []


def test_forecasts_are_read_as_of_a_time_and_at_a_lead(kb, write):
    rows = (f"2026-03-14T{a:02}:00Z,2026-03-14T{b}:00Z,{a}\n" for a in (0, 6) for b in (11, 12, 13))
    kb.load(write("wind.csv", "issued,time,mw\n" + "".join(rows)))
    assert held(kb, "wind") == {11: 6, 12: 6, 13: 6}
    assert held(kb, "wind", as_of=hour(3)) == {11: 0, 12: 0, 13: 0}
    assert held(kb, "wind", lead="PT6H") == {11: 0, 12: 6, 13: 6}


def test_each_row_may_become_known_at_a_time_of_its_own(kb, write):
    rows = (f"2026-03-14T0{n}:00Z,{n},2026-03-14T0{n + 1}:05Z\n" for n in range(3))
    kb.load(write("m.csv", "time,v,updated\n" + "".join(rows)))
    assert held(kb, "m", as_of=hour(3)) == {0: 0, 1: 1}


def test_the_platforms_csv_corrects_its_xml(kb, write):
    platform, series = "10X1001A1001A450", prices(period([10, 20]), mRID="1", auction__type="A01")
    kb.load(write("p.xml", document(series, sender=platform, receiver=platform)))
    (before,) = kb.timelines()
    start = kb.values(before["uid"])[1]["start"]
    interval = " - ".join(f"{start + pd.Timedelta(hours=n):%d/%m/%Y %H:%M}" for n in (0, 1))
    header = "MTU (UTC),Area,Sequence,Day-ahead Price (EUR/MWh)"
    kb.load(write("p.csv", f"{header}\n{interval},BZN|BE,Without Sequence,25\n"))
    assert names(kb) == [before["name"]]
    assert [row["value"] for row in kb.values(before["uid"])] == [10, 25]


def test_a_loaded_layout_is_kept_until_it_is_unloaded(kb, write, tmp_path):
    write("prices.csv", PRICES)
    layout = write("z.yaml", EXAMPLE)
    assert kb.load(tmp_path, dry_run=True)["tables"][0]["layout"] == "Example ISO real-time prices"
    assert kb.load(tmp_path)["new"] == 2
    assert kb.layout()[0]["source"] == str(layout)
    later = write("later.csv", PRICES.replace("HUB", "WEST"))
    assert kb.layout(later) == kb.layout("Example ISO real-time prices")
    kb.load(later)
    assert [name.split()[-2] for name in names(kb)] == ["HUB", "WEST"]
    kb.unload(layout)
    assert kb.layout(later).startswith("name: later\n")
    with pytest.raises(NotFoundError, match="no file and no layout called 'pjm-dayahed'; did you"):
        kb.load(later, layout="pjm-dayahed")
    with pytest.raises(InputError, match=r"bad.yaml:3: key: a layout has no such key"):
        kb.load(later, layout=write("bad.yaml", EXAMPLE.replace("keys", "key")))


def test_a_layout_and_the_lines_of_values_survive_an_export(kb, write, tmp_path):
    kb.load(write("example.yaml", EXAMPLE), write("prices.csv", PRICES))
    before = kb.values(names(kb)[0], versions=True), kb.layout(), kb.query("reruns")
    kb.export(export := tmp_path / "all.ttl")
    kb.unload(all=True)
    kb.load(export)
    assert (kb.values(names(kb)[0], versions=True), kb.layout(), kb.query("reruns")) == before


def test_the_command_says_what_it_understood_and_prints_a_layout_to_edit(kb, run, write):
    path = write("m.csv", meter(1, 2, zone=""))
    printed = run("layout", path, "--tz", "Europe/Oslo", "--unit", "kWh").stdout
    edited = write("m.yaml", printed.replace("start:", "end:"))
    assert run("load", path, "--layout", edited, "--name", "plant").stdout.splitlines()[:6] == [
        "m.csv:",
        "  Layout     m",
        "  Timelines  plant",
        "  Units      kWh",
        "  Step       PT60M",
        "  Times      ends, in Europe/Oslo",
    ]
    assert "omie-report" in run("layout").stdout


def test_a_table_that_needs_an_option_is_skipped_in_a_folder_and_refused_if_named(kb, run, write):
    path = write("in/m.csv", meter(1, "unknown", 3, zone=""))
    result = run("load", path.parent, code=1)
    assert "0 refused, 1 skipped" in result.stdout
    assert "m.csv:2: skipped: timestamp: 2026-03-14 00:00 has no time zone" in result.stderr
    assert "1 refused" in run("load", path, code=1).stdout
    assert (
        "m.csv:3: value: 'unknown' is not" in run("load", path.parent, "--tz", "UTC", code=1).stderr
    )
    assert kb.timelines() == []
    write("in/n.csv", meter(1, 2))
    assert "1 new, 0 already there, 0 refused, 1 skipped" in run("load", path.parent).stdout


def test_a_large_table_shows_progress_and_is_whole_or_absent(kb, write):
    times = pd.date_range("2026-01-01", periods=30_000, freq="15min").strftime("%Y-%m-%dT%H:%MZ")
    text = "t,a,b,c,d,e,f,g,h,i,j\n" + "".join(f"{t}{f',{n}' * 10}\n" for n, t in enumerate(times))
    assert kb.load(write("m.csv", text[:-2] + "x\n"))["refused"][0]["place"] == 30_001
    assert kb.timelines() == []
    done = []
    kb.load(path := write("m.csv", text), progress=lambda files, total: done.append(files))
    assert done == sorted(done)
    assert len({share for share in done if 0 < share < 1}) > 2
    assert kb.frame("m j").iloc[:, 0].tolist() == list(range(30_000))
    assert kb.load(path, name="n")["tables"][0]["timelines"][0] == "n a"
    assert {name[0] for name in names(kb)} == {"n"}


def test_a_number_in_a_workbook_remembers_its_cell(kb, write):
    rows = [
        ["Readings"],
        ["time", "a", "b"],
        ["2026-03-14T00:00Z", 1, 2],
        ["2026-03-14T01:00Z", 3, 4],
    ]
    kb.load(write("m.xlsx", workbook(Data=rows)))
    (row,) = kb.values("m b", from_=hour(1))
    assert (row["value"], row["line"]) == (4, 4)
    assert "Data!C4" in json.dumps(kb.lineage("m b", at=hour(1)), default=str)


def test_an_extra_column_is_shown_and_a_ref_with_plain_spaces_finds_a_name(kb, write):
    kb.load(write("Market.csv", "mRID,name,Remarks\nm,Nordic\xa0day ahead,ask Kari\n"))
    assert kb.show("Nordic day ahead")["attributes"]["Remarks"] == "ask Kari"


def rows(headings, *cells):
    return f"time,{headings}\n" + "".join(
        f"2026-03-14T0{n}:00Z,{row}\n" for n, row in enumerate(cells)
    )


BOTH = rows("Heat (MW),Power (MW)", "1,2", "3,4")
WIDE = rows(",".join(f"M{n:02} (kWh)" for n in range(60)), *["1.5," * 59 + "2"] * 2)


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.parametrize(
    ("first", "second", "warning"),
    [
        (BOTH, rows("Heat (MW)", 1, 5), "'plant', and replace nothing on 'plant Heat'"),
        (rows("Power (MW)", 1, 5), BOTH, "'plant Power', and replace nothing on 'plant'"),
        (
            rows("type,kWh", "estimate,1", "estimate,2"),
            rows("type,kWh", "actual,1", "actual,3"),
            "replace nothing on 'plant estimate kWh'",
        ),
        (rows("Import (kWh)", 1, 2), rows("Export (kWh)", 3, 4), "stood under 'Import (kWh)'"),
        (rows("MWh", 1, 2), rows("kWh", 1000, 3000), "its values are in kWh"),
        (rows("kWh", 1, 2), rows("Temperature", 3, 4), "stood under 'kWh'"),
        (rows("Load (MW)", 1, 2), rows("Load forecast (MW)", 3, 4), "stood under 'Load (MW)'"),
        (WIDE, rows("M59 (kWh)", 1, 5), "replace nothing on 'plant M59'"),
        (rows("value", 1, 2), rows("Energy (kWh)", 1, 3), None),
        (rows("energy_kwh", 1, 2), rows("Active energy [kWh]", 1, 3), None),
        (rows("site,MW", "North,1", "North,2"), rows("site,MW", "South,1", "South,3"), None),
        (BOTH, rows("Heat (MW),Power (MW),Steam (MW)", "1,2,3", "3,4,5"), None),
    ],
)
def test_a_load_warns_if_a_table_may_miss_its_timeline_or_hit_anothers(
    kb, write, caplog, first, second, warning, together
):
    files = write("plant_2026-03-14.csv", first), write("plant_2026-03-14 (1).csv", second)
    for paths in [files] if together else [files[:1], files[1:]]:
        kb.load(*paths)
    warnings = [record.getMessage() for record in caplog.records if record.levelname == "WARNING"]
    assert len(warnings) == bool(warning)
    assert not warning or warning in warnings[0]


def test_a_table_says_that_it_does_not_correct_a_declared_series(kb, write, caplog):
    kb.add("Series", mRID="meter", Period={"start": hour(0), "resolution": "PT1H", "values": [1]})
    kb.load(write("meter.csv", meter(1, 2)))
    assert "replace nothing of the declared series 'meter'" in caplog.text


def test_other_options_or_a_longer_file_name_raise_no_doubt(kb, write, caplog):
    site = write("site 1.csv", rows("value", 1, 2))
    kb.load(write("site 1 solar.csv", rows("value", 3, 4)), site, unit="MW")
    kb.load(site, unit="kW")
    assert [row["unit"] for row in kb.values("site 1")] == ["kW", "kW"]
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


@pytest.mark.parametrize(
    "name", ["meter_2026-03_corrected.csv", "meter v2.csv", "Korrektur_meter.csv", "meter-rev1.csv"]
)
def test_a_file_named_like_a_correction_says_that_it_replaces_nothing(kb, write, caplog, name):
    def warnings(file, **options):
        caplog.clear()
        kb.load(write(file, meter(1, 2, 3)), dry_run=True, **options)
        return [record.getMessage() for record in caplog.records if record.levelname == "WARNING"]

    assert not warnings(name)
    kb.load(write("meter.csv", meter(4, 5, 6)))
    (warning,) = warnings(name)
    assert "replace nothing on 'meter'" in warning
    assert warning.endswith("--name meter")
    assert not warnings(name, name="meter")
    assert not warnings("meter_revenue.csv")
