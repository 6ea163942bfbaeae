"""Plain tables of values, which need no layout. All data is invented."""

import io
import json
from contextlib import suppress
from datetime import date, datetime, time

import pandas as pd
import pytest
from hypothesis import given, settings
from tables.table_samples import edits, mutated, opened, parts, workbook
from tables.value_samples import Read

from kg import model
from kg.errors import InputError
from kg.readers import format_of
from kg.readers.options import Unclear

CLEAN = """timestamp,Load (MW)
2026-03-13T22:00Z,1234.5
2026-03-13T23:00Z,-2.25
2026-03-14T00:00Z,7
"""
HEADER, *LINES = CLEAN.splitlines(keepends=True)
TIMES = ["2026-03-13T22:00:00Z", "2026-03-13T23:00:00Z", "2026-03-14T00:00:00Z"]
ROWS = list(zip(TIMES, [*TIMES[1:], "2026-03-14T01:00:00Z"], [1234.5, -2.25, 7], strict=True))


def table(header, *times, between=","):
    rows = (f"{time}{between}{row[2]}\n" for time, row in zip(times, ROWS, strict=True))
    return f"{header}{between}Load (MW)\n" + "".join(rows)


def parquet(frame):
    frame.to_parquet(content := io.BytesIO())
    return content.getvalue()


FRAME = pd.DataFrame({"load_mw": [row[2] for row in ROWS]}, pd.to_datetime(TIMES))
OBJECTS = [{"time": start, "load_mw": value} for start, _, value in ROWS]
FORMS = {
    "clean": CLEAN,
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line break": CLEAN.strip(),
    "grouped digits": CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
    "padding and quotes": CLEAN.replace(",", " , ").replace("-2.25", '"-2.25"'),
    "newest first": HEADER + "".join(reversed(LINES)),
    "preamble": "Meter,7\nFrom,2026-03-13\nAccount,1234567890\n\n" + CLEAN,
    "comments and a total": f"# export\n{HEADER}{LINES[0]}# more\n{LINES[1]}{LINES[2]}Total,9\n",
    "joined files": HEADER + LINES[0] + HEADER + "".join(LINES[1:]),
    "a row of units": "time,Load\nUTC,MW\n" + "".join(LINES).replace("Z", ""),
    "units in the cells": "time,Load\n" + "".join(LINES).replace("\n", " MW\n"),
    "a column of units": "time,Load,unit\n" + "".join(LINES).replace("\n", ",MW\n"),
    "remarks": "time,MW,quality,ok\n" + "".join(LINES).replace("\n", ",estimated,true\n", 1),
    "a column of steps": "time,MW,resolution\n" + "".join(LINES).replace("\n", ",PT1H\n"),
    "a data frame": FRAME.to_csv(),
    "with row numbers": FRAME.rename_axis("time").reset_index().to_csv(),
    "parquet": parquet(FRAME.tz_convert("Europe/Oslo")),
    "json": json.dumps({"from": TIMES[0], "data": OBJECTS}, indent=1),
    "json lines": "".join(json.dumps(row) + "\n" for row in OBJECTS),
    "seconds since 1970": table("timestamp", 1773439200, 1773442800, 1773446400),
    "milliseconds": table("t", 1773439200000, 1773442800000, 1773446400000),
    "packed": table("time_utc", 202603132200, 202603132300, 202603140000),
    "offsets": table("t", "2026-03-13 23:00+01", "2026-03-13T18:00-0500", "2026-03-14T00:00Z"),
    "zone in the heading": table("Zeit (CET)", "13.3.26 23:00", "14.3.26", "14.3.26 1:00"),
    "am and pm": table("UTC", "3/13/2026 10:00 PM", "3/13/2026 11:00 PM", "3/14/2026 12:00 AM"),
    "ends": table("period_ending", *(row[1] for row in ROWS)),
    "start and end": table("from,to", *(f"{row[0]},{row[1]}" for row in ROWS)),
    "an interval": table("when", *(f"{row[0]}/{row[1]}" for row in ROWS)),
    "utc and local": table(
        "HourDK,HourUTC",
        "2026-03-13 23:00,2026-03-13 22:00",
        "2026-03-14 00:00,2026-03-13 23:00",
        "2026-03-14 01:00,2026-03-14 00:00",
    ),
    "a column of zones": table(
        "time,Time Zone", "2026-03-13 18:00,EDT", "2026-03-13 18:00,EST", "2026-03-14 00:00,UTC"
    ),
}
DAYS = ("2026-03-13", "2026-03-14", "2026-03-14")


def by_day(header, *cells):
    return table(header, *(f"{day},{cell}" for day, cell in zip(DAYS, cells, strict=True)))


LOCAL_FORMS = {
    "a date and a time": by_day("date,time", "23:00", "0:00", "1:00"),
    "hours from 1": by_day("date,hour", 24, 1, 2),
    "hours from 0": by_day("date,hour", 23, 0, 1),
    "hour ending": by_day("date,HourEnding", "24:00", "01:00", "02:00"),
    "24:00 shows ends": by_day("date,time", "24:00", "01:00", "02:00"),
    "hours": by_day("date,hours", "23 - 00", "00 - 01", "01 - 02"),
    "hours with no spaces": by_day("date,time", "23:00-00:00", "00:00-01:00", "01:00-02:00"),
    "inclusive ends": by_day("date,start,end", "23:00,23:59", "0:00,0:59", "1:00,1:59"),
    "parts": table("year,month,day,hour", "2026,3,13,23", "2026,3,14,0", "2026,3,14,1"),
    "times for columns": "MW,2026-03-13 23:00,2026-03-14 00:00,2026-03-14 01:00\n,1234.5,-2.25,7",
    "a workbook": workbook(
        Sheet1=[["Date", "Time", "Load (MW)"]]
        + [
            [date(2026, 3, d), time(h), row[2]]
            for d, h, row in zip((13, 14, 14), (23, 0, 1), ROWS, strict=True)
        ]
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_however_it_is_written_gives_the_same_values(form):
    read = Read("meter-7.csv", FORMS[form])
    assert (read.rows, read.timelines) == (ROWS, ["meter-7"])
    assert {one.unit for one in read.stated} == {"MW"}


@pytest.mark.parametrize("form", LOCAL_FORMS)
def test_local_times_need_a_zone(form):
    assert Read("m.csv", LOCAL_FORMS[form], tz="Europe/Oslo").rows == ROWS
    with pytest.raises(Unclear, match="--tz"):
        Read("m.csv", LOCAL_FORMS[form])


def test_the_load_says_what_it_understood():
    text = "Date;Time;Site;Heat [kWh];Power [kW];Status\n14.03.2026;00:00;A;1,5;6;ok\n"
    (understood,) = Read("plant.csv", text, tz="Europe/Oslo", step="PT15M").understood
    assert understood == {
        "table": None,
        "layout": None,
        "timelines": ["plant A Heat", "plant A Power"],
        "units": ["kWh", "kW"],
        "steps": ["PT15M"],
        "zone": "Europe/Oslo",
        "timeIs": "start",
        "unread": ["Status"],
    }


@pytest.mark.parametrize(
    "heading", ["end", "Interval Ending", "endTime", "INTERVALENDTIME", "valid_to", "Datum bis"]
)
def test_a_heading_that_says_end_is_never_read_as_a_start(heading):
    ends = table(heading, *(row[1] for row in ROWS))
    assert Read("m.csv", ends, time_is="start").rows == ROWS


def test_the_option_says_that_other_times_are_ends():
    assert Read("m.csv", table("time", *(row[1] for row in ROWS)), time_is="end").rows == ROWS


def test_times_that_look_like_ends_get_a_warning():
    times = pd.date_range("2026-03-14 01:00", periods=24, freq="h")
    text = "time,v\n" + "".join(f"{time},1\n" for time in times)
    assert "--time-is end" in Read("m.csv", text, tz="UTC").warnings[0][1]
    assert not Read("m.csv", text, tz="UTC", time_is="start").warnings


@pytest.mark.parametrize(
    ("name", "timeline"),
    [
        ("meter-7_2026-03-14.csv", "meter-7"),
        ("meter-7_2026-03-15 (1).csv", "meter-7"),
        ("Copy of 20260314T0600_meter-7.csv", "meter-7"),
        ("meter-7 March 2026 - Copy.csv", "meter-7"),
        ("meter-7_202603010000-202604010000_v.csv", "meter-7_v"),
        ("meter-7_2026.csv", "meter-7"),
        ("meter-8.csv", "meter-8"),
        ("meter-2001.csv", "meter-2001"),
        ("571313100000012345.csv", "571313100000012345"),
        ("2026-03-14.csv", "data"),
        ("prices.csv", "prices"),
    ],
)
def test_a_timeline_is_named_after_the_file_without_dates_and_copy_marks(name, timeline):
    assert Read(name, CLEAN).timelines == [timeline]


def test_options_give_a_name_and_a_unit_that_the_file_lacks():
    text = "time,a,b [kW]\n2026-03-14T00:00Z,1,2\n2026-03-14T01:00Z,3,4\n"
    read = Read("m.csv", text, name="plant", unit="MW")
    assert {one[0:5:4] for one in read.stated} == {("plant a", "MW"), ("plant b", "kW")}
    assert model.Timeline.uid_for("plant a") in read.nodes


def long(header, *keys):
    return f"time,{header}\n" + "".join(f"{t},{key}\n" for t in TIMES[:2] for key in keys)


@pytest.mark.parametrize(
    ("text", "timelines"),
    [
        (long("meter,kWh", "007,1", "008,2"), ["m 007 kWh", "m 008 kWh"]),
        (long("turbine,output", "7,1.5", "8,2.5"), ["m 7 output", "m 8 output"]),
        (long("site,area,v", "a,N,1"), ["m N a v"]),
        (long("area,site,v", "N,a,1"), ["m N a v"]),
        (long("area,v", "N,1", "S,"), ["m N v"]),
        (long("a,b", "1,"), ["m a"]),
        (long("a,comment", "1,"), ["m"]),
        (long("meter", "1500"), ["m"]),
        (f"time,meter,kWh\n{TIMES[0]},7,1\n{TIMES[1]},8,2\n", ["m 7 kWh", "m 8 kWh"]),
        (long("meter,v", "101,1", "102,1", "A7,1"), ["m 101 v", "m 102 v", "m A7 v"]),
        (long("quarter,v", "Q1,1", "Q2,2"), ["m Q1 v", "m Q2 v"]),
        (long("A,B", "1,2"), ["m A", "m B"]),
        (long("Price (EUR),Price (NOK)", "1,11"), ["m Price [EUR]", "m Price [NOK]"]),
        (long("v,unit", "1,kWh", "2,kvarh"), ["m [kWh]", "m [kvarh]"]),
        (long("v,unit", "1,kWh") + f"{TIMES[2]},,\n", ["m"]),
        (long("mRID,value", "x,1"), ["m x value"]),
    ],
)
def test_keys_and_columns_make_timelines(text, timelines):
    assert Read("m.csv", text).timelines == timelines


def test_an_empty_cell_says_no_value():
    text = CLEAN.replace("1234.5", "").replace("-2.25", "N/A")
    assert Read("m.csv", text).values == [None, None, 7]


def test_of_two_values_for_one_interval_the_later_holds_and_the_conflict_is_reported():
    read = Read("m.csv", CLEAN + "2026-03-13T22:00Z,9.5\n2026-03-14T00:00Z,7\n2026-03-13T23:00Z,\n")
    assert [one[3:6:2] for one in read.stated] == [(9.5, 5), (-2.25, 3), (7, 6)]
    ((line, message),) = read.warnings
    assert line == 5
    assert "line 2 has 1234.5 and this one 9.5" in message


def test_successive_forecasts_are_a_series_each():
    issues = ("2026-03-13T06:00:00Z", "2026-03-13T18:00:00Z")
    rows = [f"{issue},{t},{n}\n" for n, issue in enumerate(issues) for t in TIMES]
    read = Read("wind.csv", "issue_time,target_time,mw\n" + "".join(rows))
    assert [(one.value, one.known) for one in read.stated] == [(0, issues[0]), (1, issues[1])] * 3
    assert sum(node.cls is model.TimeSeries for node in read.nodes.values()) == 2


def test_rows_with_times_of_their_own_stay_one_series():
    rows = [f"{start},{value},{end}\n" for start, end, value in ROWS]
    read = Read("m.csv", "time,v,updated_at\n" + "".join(rows))
    assert [one.known for one in read.stated] == [row[1] for row in ROWS]
    (series,) = (node for node in read.nodes.values() if node.cls is model.TimeSeries)
    assert series.properties["knownAt"] == datetime.fromisoformat(ROWS[0][1])


def test_rows_with_no_time_of_publication_get_none():
    layout = "{name: m, time: timestamp, values: Load (MW), published: when}"
    text = CLEAN.replace("\n", ",\n").replace(",\n", ",when\n", 1)
    assert {one.known for one in Read("m.csv", text, layout=layout).stated} == {None}


def test_each_number_has_its_own_line():
    text = 'time,v,note\n\n2026-03-13T22:00Z,1,"two\nlines"\n2026-03-13T23:00Z,2,\n'
    assert [one.line for one in Read("m.csv", text).stated] == [3, 5]
    assert [one.line for one in Read("m.json", FORMS["json"]).stated] == [6, 10, 14]
    assert [one.line for one in Read("m.parquet", FORMS["parquet"]).stated] == [1, 2, 3]


def test_a_long_table_keeps_its_lines_and_comes_in_parts():
    times = pd.date_range("2020-01-01", periods=260_000, freq="5min").strftime("%d.%m.%Y %H:%M")
    rows = [f"{time};{number},5\r\n" for number, time in enumerate(times)]
    rows.insert(100_000, "\r\n")
    first, *_, last = found = parts("m.csv", "UTC;v\r\n" + "".join(rows))
    periods = [n for part in found for n in part.nodes.values() if n.cls is model.Period]
    lines = {uid: at for part in found for own in part.lines.values() for uid, at in own.items()}
    assert first is not last
    assert [len(period.properties["positions"]) for period in periods] == [50_000] * 5 + [10_000]
    for period in periods:
        numbers = period.properties["value.values"] - 0.5
        assert (lines[period.uid] == numbers + 2 + (numbers >= 100_000)).all()


def test_sheets_are_timelines_unless_they_are_named_after_times():
    def sheet(*hours):
        return [["time", "v"], *([f"2026-03-14T0{hour}:00Z", 1.234] for hour in hours)]

    read = Read("m.xlsx", workbook(North=sheet(0, 1), South=sheet(0, 1), Notes=[["Ask Kari"]]))
    assert (read.timelines, set(read.values)) == (["m North", "m South"], {1.234})
    assert [place for place, _ in read.warnings] == ["Notes!A1"]
    series = next(node for node in read.nodes.values() if node.cls is model.TimeSeries)
    assert (series.properties["sheet"], series.properties["column"]) == ("North", "B")
    assert Read("m.xlsx", workbook(Jan=sheet(0, 1), Feb=sheet(2, 3))).timelines == ["m"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("-2.25", "about 2"), r"^3: Load \(MW\): 'about 2' is not a number"),
        (CLEAN.replace("-2.25", "inf"), r"^3: Load \(MW\): .*not a finite number"),
        (CLEAN.replace("-2.25", "#DIV/0!"), r"^3: Load \(MW\): .*the error #DIV/0!"),
        (CLEAN.replace("-2.25", "-2,25"), r"^3: '25' stands in column C with no heading"),
        (CLEAN.replace("2026-03-13T22:00Z", "soon"), r"^2: timestamp: 'soon' is not a date"),
        (CLEAN.replace("03-14", "02-30"), r"^4: timestamp: '2026-02-30' is not a date"),
        (CLEAN.replace("T23", "T25"), r"^3: timestamp: '25:00Z' is not a time of day"),
        (CLEAN.replace("2026-03-14", "0001-03-14"), r"^4: timestamp: .*years 1900 and 2200"),
        (CLEAN.replace("2026-03-13T23:00Z", ""), r"^3: timestamp: the row has no time"),
        (CLEAN + "2026-03-14T01:0", r"^5: the last row is cut off"),
        (CLEAN + "Load (MW),timestamp\n" + LINES[0], r"^5: .*split the file here"),
        (long("a,a", "1,2"), r"^1: the column 'a' stands twice"),
        (f"start,end,v\n{TIMES[1]},{TIMES[0]},1\n", r"^2: end: the end is not after the start"),
        ("date,v\n46095,1\n46096,2\n", r"^2: date: 46095 is a number; format the cell as a date"),
        (b"PAR1" + bytes(40), r"the Parquet file is damaged"),
        (FORMS["json"][:-9], r"^1\d: not valid JSON"),
        (
            workbook(Data=[["t", "v"], [TIMES[0], 1], [TIMES[1], "=1+1"]]),
            r"^Data!B3: v: the formula",
        ),
    ],
)
def test_a_bad_cell_is_refused_with_its_line_column_and_cause(text, message):
    with pytest.raises(InputError, match=message) as refusal:
        Read("m.csv", text)
    assert not isinstance(refusal.value, Unclear)


@pytest.mark.parametrize(
    ("text", "option", "given", "first"),
    [
        ("UTC,v\n03/04/2026 0:00,1\n03/04/2026 1:00,2\n", "date_order", "mdy", "2026-03-04T00"),
        (f"t;v\n{TIMES[0]};1.234\n{TIMES[1]};2\n", "decimal", ",", "1234.0"),
        ("day_utc,hour,v\n2026-03-14,1,5\n2026-03-14,2,6\n", "time_is", "end", "2026-03-14T00"),
        (HEADER + LINES[0], "step", "PT15M", "22:15"),
        (CLEAN.replace("23:00", "22:07"), "step", "PT1M", "22:01"),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(text, option, given, first):
    with pytest.raises(Unclear, match="--" + option.replace("_", "-")):
        Read("m.csv", text)
    assert first in str(Read("m.csv", text, **{option: given}).rows[0])


@pytest.mark.parametrize(
    ("name", "text", "format"),
    [
        ("Market.csv", "mRID,start,Budget\nm,2026-03-14T00:00Z,5\n", "objects-csv"),
        ("Market.csv", "name,start,timeIntervalLength\nm,2026-03-14T00:00Z,5\n", "objects-csv"),
        ("data.csv", "class,start,timeIntervalLength\nMarket,2026-03-14T00:00Z,5\n", "objects-csv"),
        ("o.json", '{"Market": [{"name": "m", "start": "2026-03-14T00:00Z"}]}', "objects-json"),
        ("series.csv", "start,end,value\n2026-03-14T00:00Z,2026-03-14T01:00Z,5\n", "values-csv"),
        ("o.json", json.dumps({"prices": OBJECTS}), "values-json"),
        ("export.txt", "Meter: 7\n" + CLEAN, "values-csv"),
        ("README.md", CLEAN, None),
    ],
)
def test_tables_of_objects_and_of_values_are_told_apart(name, text, format):
    found = format_of(opened(name, text, named=False))
    assert (found and found.name) == format


@pytest.mark.parametrize("form", ["preamble", "json", "parquet", "start and end"])
@settings(max_examples=60)
@given(edits)
def test_a_damaged_table_gives_values_or_a_refusal(form, changes):
    content = FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode()
    with suppress(InputError):
        assert parts("m.csv", mutated(content, changes))


@pytest.mark.parametrize("heading", ["Sluttid", "Tiltid", "Intervallende", "Eindtijd", "Loppuaika"])
def test_a_compound_word_that_says_end_is_never_read_as_a_start(heading):
    assert Read("meter.csv", table(heading, *(end for _, end, _ in ROWS))).rows == ROWS


@pytest.mark.parametrize(
    ("zone", "start"), [("UTC\N{MINUS SIGN}5", "17:00"), ("MESZ", "10:00"), ("EEST", "09:00")]
)
def test_a_heading_names_the_zone(zone, start):
    text = f"Time ({zone}),MW\n2026-07-14 12:00,1\n2026-07-14 13:00,2\n"
    assert Read("meter.csv", text).rows[0][0] == f"2026-07-14T{start}:00Z"


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Price pence per kWh", ""),
        ("gCO2_per_kWh", ""),
        ("pris_ore_kwh", ""),
        ("Cost Mio EUR", ""),
        ("Cost mEUR", ""),
        ("load_MN_MW", "MW"),
        ("cost_bn_eur", ""),
        ("Share per cent", ""),
        ("price_eur_per_mwh", "EUR/MWh"),
        ("offshore_mwh", "MWh"),
        ("Price [DE] (EUR/MWh)", "EUR/MWh"),
    ],
)
def test_a_part_of_a_heading_is_not_mistaken_for_its_unit(heading, unit):
    assert Read("meter.csv", CLEAN.replace("Load (MW)", heading)).stated[0].unit == unit


@pytest.mark.parametrize(
    ("written", "unit"),
    [
        *((unit, unit) for unit in ("mW", "mWh", "mVA", "EUR/mWh", "GBp/kWh")),
        *(("mw", "MW"), ("Mwh", "MWh"), ("KWH", "kWh"), ("mmBtu", "MMBtu"), ("gbp/mwh", "GBP/MWh")),
    ],
)
def test_the_case_of_a_unit_counts_where_it_tells_its_size(written, unit):
    rows = "".join(LINES)
    for text in (
        f"time,Load ({written})\n{rows}",
        f"time,Load [{written}]\n{rows}",
        f"time,load_{written}\n{rows}",
        f"time,Load\n,{written}\n{rows}",
        "time,Load,unit\n" + rows.replace("\n", f",{written}\n"),
    ):
        assert Read("meter.csv", text).stated[0].unit == unit


@pytest.mark.parametrize(
    "heading",
    ["price_cent_eur_kwh", "Price c EUR/kWh", "price_eurct_kwh", "price_p_kwh", "Cost T EUR"],
)
def test_a_heading_gives_no_unit_rather_than_a_part_of_one(heading):
    assert Read("meter.csv", f"time,{heading}\n" + "".join(LINES)).stated[0].unit == ""


def test_a_letter_before_a_unit_may_be_a_name():
    assert Read("meter.csv", "time,Zone C EUR/MWh\n" + "".join(LINES)).stated[0].unit == "EUR/MWh"


def test_cells_in_another_unit_than_their_heading_are_refused():
    with pytest.raises(InputError, match="the cells are in kW, but the heading says MW"):
        Read("meter.csv", HEADER + "".join(LINES).replace("\n", " kW\n"))
    prices = "time,Price (EUR/MWh)\n" + "".join(LINES).replace("\n", " €\n")
    assert Read("prices.csv", prices).rows == ROWS


@pytest.mark.parametrize(
    ("unit", "agreeing", "contradicting"),
    [
        ("EUR/MWh", "€", "$"),
        ("EUR/MWh", "€/MWh", "MWh"),
        ("USD/MWh", "$/MWh", "$/kWh"),
        ("US$/MWh", "$", "€"),
        ("MXN/MWh", "$", "€"),
        ("$/MWh", "USD", "£"),
        ("MW", "MW", "%"),
        ("mW", "mW", "MW"),
        ("ct/kWh", "", "€"),
    ],
)
def test_a_unit_beside_a_number_has_to_start_that_of_the_heading(unit, agreeing, contradicting):
    def table(beside):
        return f"time,Value ({unit})\n" + "".join(LINES).replace("\n", f" {beside}\n")

    assert Read("meter.csv", table(agreeing)).rows == ROWS
    with pytest.raises(InputError, match="but the heading says"):
        Read("meter.csv", table(contradicting))


def test_a_version_that_may_sort_in_two_ways_is_refused():
    rows = (line.replace("\n", f",{version}\n") for version in ("1.9", "1.10") for line in LINES)
    with pytest.raises(InputError, match=r"'1\.10' may be a decimal or two numbers"):
        Read("meter.csv", "time,MW,version\n" + "".join(rows))


@pytest.mark.parametrize(
    ("headings", "agreeing", "contradicting"),
    [
        ("Energy (MWh),unit", "MWh", "kWh"),
        ("Load (MW),unit", "mw", "mW"),
        ("Price (GBP/kWh),unit", "gbp/kWh", "GBp/kWh"),
        ("Price (EUR/MWh),currency,unit", "EUR,MWh", "NOK,MWh"),
        ("Price (EUR/MWh),unit", "€/MWh", "$/MWh"),
        ("Price ($/MWh),currency", "USD", "EUR"),
        ("Price [ct/kWh],unit", "EUR", "EUR/MWh"),
        ("Price [ct/kWh],unit", "cent/kWh", "EUR/kWh"),
        ("Price [EUR/kWh],unit", "EUR", "ct"),
        ("Price [EUR/kWh],unit", "EUR/kWh", "c/kWh"),
        ("Price [NOK/kWh],unit", "NOK/kWh", "øre/kWh"),
        ("Price [p/kWh],unit", "GBp/kWh", "GBP/kWh"),
        ("Price [GBp/kWh],unit", "GBP", "EUR"),
        ("Cost [kEUR],unit", "EUR", "NOK"),
        ("price_eur,unit", "EUR/MWh", "NOK/MWh"),
        ("Load (MW),Gen (MW),unit", "1.5,MW", "1.5,kW"),
    ],
)
def test_a_column_of_units_that_contradicts_the_heading_is_refused(
    headings, agreeing, contradicting
):
    def table(cells):
        return f"time,{headings}\n" + "".join(row.replace("\n", f",{cells}\n") for row in LINES)

    assert not Read("meter.csv", table(agreeing)).warnings
    with pytest.raises(InputError, match="but the heading of the values says"):
        Read("meter.csv", table(contradicting))
