"""Zones and units that are stated above a table's header. All data is invented."""

import pytest
from tables.table_samples import workbook
from tables.value_samples import Read

from kg.errors import InputError
from kg.readers.options import Unclear

ROWS = "2026-07-14 12:00,1\n2026-07-14 13:00,2\n"
TABLE = "time,Load\n" + ROWS


def first_hour(read):
    return int(read.rows[0][0][11:13])


@pytest.mark.parametrize(
    ("preamble", "hour"),
    [
        ("Time zone,UTC", 12),
        ("Meter,7\nTimezone:,Europe/Oslo,\n", 10),
        ("Meter,7,Time zone,UTC+03:00", 9),
        ("Time zone: US/Eastern", 16),
        ("# site: North; tz=UTC; made by export", 12),
        ("Zeitzone,MEZ", 10),
        ("UTC offset,+01:00", 11),
        ("All times are in UTC.", 12),
        ("# Timestamps in CET", 10),
        ("Times are CET", 10),
        ("Time zone,Europe/Oslo\nUTC offset,+02:00", 10),
        ("latitude,timezone,timezone_abbreviation\n52.5,Europe/Berlin,CEST\n", 10),
    ],
)
def test_a_line_above_the_header_is_checked_against_the_zone(preamble, hour):
    content = f"{preamble}\n{TABLE}"
    with pytest.raises(Unclear, match="--tz"):
        Read("m.csv", content)
    read = Read("m.csv", content, tz=f"Etc/GMT{hour - 12:+}")
    assert (first_hour(read), read.values, read.warnings) == (hour, [1, 2], [])
    read = Read("m.csv", content, tz="Asia/Tokyo")
    assert first_hour(read) == 3
    assert read.warnings[0][1].endswith("and the times were read in Asia/Tokyo")


def test_the_warning_names_the_line_or_the_cell():
    rows = [line.split(",") for line in f"Time zone,UTC\n{TABLE}".splitlines()]
    cause = "the line says UTC, and the times were read in Europe/Oslo"
    for name, content, place in (
        ("m.csv", f"Time zone,UTC\n{TABLE}", 1),
        ("m.xlsx", workbook(Data=rows), "Data!A1"),
    ):
        read = Read(name, content, tz="Europe/Oslo")
        assert (first_hour(read), read.warnings) == (10, [(place, cause)])


def test_the_heading_is_checked_too_and_times_with_an_offset_are_not():
    read = Read("m.csv", f"Time zone,Europe/Oslo\ntime (UTC),Load\n{ROWS}")
    assert first_hour(read) == 12
    assert read.warnings == [(1, "the line says Europe/Oslo, and the times were read in UTC")]
    read = Read("m.csv", "Time zone,Europe/Oslo\n" + TABLE.replace(":00", ":00Z"))
    assert (first_hour(read), read.warnings) == (12, [])


@pytest.mark.parametrize(
    "preamble",
    [
        "Time zone,EST",
        "Time zone,Eastern",
        'Time zone,"(UTC+01:00) Amsterdam, Berlin"',
        "Site time zone,America/Denver\nTimestamps,UTC",
        "UTC offset,-300",
        "# Time zone: CET, no daylight saving",
        "Time zone,UTC+1\nDaylight saving,yes",
    ],
)
def test_a_line_never_moves_the_times(preamble):
    with pytest.raises(Unclear, match="--tz"):
        Read("m.csv", f"{preamble}\n{TABLE}")
    read = Read("m.csv", f"{preamble}\n{TABLE}", tz="UTC")
    assert (first_hour(read), [place for place, _ in read.warnings]) == (12, [1])


@pytest.mark.parametrize(
    "preamble", ["Created,2026-07-15 08:00 UTC", "Zone,CET", "Time zone,local", "Time zone,"]
)
def test_other_lines_name_no_zone(preamble):
    read = Read("m.csv", f"{preamble}\n{TABLE}", tz="Asia/Tokyo")
    assert (first_hour(read), read.warnings) == (3, [])


@pytest.mark.parametrize(
    ("preamble", "given", "said"),
    [
        ("Unit,kWh", "MWh", "kWh"),
        ("# units: mW", "MW", "mW"),
        ("Unit,GBp/kWh", "GBP/kWh", "GBp/kWh"),
        ("Unit,[kW]", "MW", "kW"),
        ("Unit: kW (average)", "MW", "kW"),
        ("Unit,kWh", "kWh", None),
        ("Currency,EUR\nUnit,MWh", "EUR/MWh", None),
        ("Unit,EUR,per MWh", "EUR/MWh", None),
        ("Unit,kWh,kW", "kWh", None),
        ("Unit,A", "MW", None),
        ("Unit rate,€/kWh", "MWh", None),
        ("capacity_unit,kWp", "kWh", None),
        ("Unit,North 2", "MW", None),
    ],
)
def test_a_line_above_the_header_is_checked_against_the_unit(preamble, given, said):
    read = Read("m.csv", f"{preamble}\n{TABLE}", tz="UTC", unit=given)
    cause = f"the line says {said}, and the values were read in {given}"
    assert (read.stated[0].unit, read.warnings) == (given, [(1, cause)] if said else [])


def test_a_line_gives_no_column_a_unit():
    read = Read("m.csv", f"Unit,kWh\n{TABLE}", tz="UTC")
    assert read.stated[0].unit == ""
    assert read.warnings == [(1, "the line says kWh, and the values have no unit; give --unit")]
    read = Read("m.csv", f"Unit,kW\ntime,Load (MW)\n{ROWS}", tz="UTC")
    assert read.warnings == [(1, "the line says kW, and the values were read in MW")]
    rows = ROWS.replace("\n", ",3\n")
    read = Read("m.csv", f"time,Unit E,Unit W\n{rows}", tz="UTC", unit="MW")
    assert ({one.unit for one in read.stated}, read.warnings) == ({"MW"}, [])


@pytest.mark.parametrize(
    "preamble",
    ["Timestamp,end of interval", "# Hour ending", "Times mark the end of each 15-minute period"],
)
def test_a_line_that_speaks_of_ends_is_not_passed_over(preamble):
    content = f"{preamble}\nMeter,7\n{TABLE}"
    ((line, cause),) = Read("m.csv", content, tz="UTC").warnings
    assert (line, "give --time-is end" in cause) == (1, True)
    ends = Read("m.csv", content, tz="UTC", time_is="end")
    assert (first_hour(ends), ends.warnings) == (11, [])


@pytest.mark.parametrize(
    "titles", ["", "Export\n2026-07-14 09:00\n", "Export\nMeter 7\n", "Export,\nMeter 7,\n"]
)
def test_titles_above_a_table_with_no_header_are_not_taken_for_one(titles):
    assert Read("m.csv", titles + ROWS, tz="UTC").values == [1, 2]


def test_a_table_with_no_header_may_start_with_a_gap():
    assert Read("m.csv", "Export\n2026-07-14 11:00,N/A\n" + ROWS, tz="UTC").values == [None, 1, 2]


@pytest.mark.parametrize(
    "above",
    [
        "End (CET),Load (MW)\nSite North\nActual values",
        "End (CET),Load (MW)\nSite North,\nActual values,",
        "Export\nMeter 7\n2026-07-14 11:00;9",
        "Export\n2026-07-14 1l:00,9",
        "2026-07-14 1l:00,9",
    ],
)
def test_neither_a_header_nor_a_bad_row_is_passed_over_as_a_title(above):
    with pytest.raises(InputError):
        Read("m.csv", f"{above}\n{ROWS}", tz="UTC")
