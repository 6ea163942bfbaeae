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
        ("Time zone,Europe/Oslo\nUTC offset,+02:00", 10),
        ("latitude,timezone,timezone_abbreviation\n52.5,Europe/Berlin,CEST\n", 10),
    ],
)
def test_a_line_above_the_header_names_the_zone(preamble, hour):
    read = Read("m.csv", f"{preamble}\n{TABLE}")
    assert (first_hour(read), read.values, read.warnings) == (hour, [1, 2], [])


def test_the_line_counts_before_the_option_and_says_so():
    rows = [line.split(",") for line in f"Time zone,UTC\n{TABLE}".splitlines()]
    cause = "the times were read in UTC, as the line says, and not in Europe/Oslo"
    for name, content, place in (
        ("m.csv", f"Time zone,UTC\n{TABLE}", 1),
        ("m.xlsx", workbook(Data=rows), "Data!A1"),
    ):
        read = Read(name, content, tz="Europe/Oslo")
        assert (first_hour(read), read.warnings) == (12, [(place, cause)])
    assert not Read("m.csv", f"Time zone,CET\n{TABLE}", tz="Europe/Oslo").warnings


def test_the_heading_and_the_cells_count_before_the_line():
    read = Read("m.csv", f"Time zone,Europe/Oslo\ntime (UTC),Load\n{ROWS}")
    assert first_hour(read) == 12
    assert read.warnings == [(1, "the line says Europe/Oslo, but the times were read in UTC")]
    read = Read("m.csv", "Time zone,Europe/Oslo\n" + TABLE.replace(":00", ":00Z"))
    assert (first_hour(read), read.warnings) == (12, [])


@pytest.mark.parametrize(
    "preamble",
    [
        "Time zone,EST",
        "Time zone,Eastern",
        'Time zone,"(UTC+01:00) Amsterdam, Berlin"',
        "Site time zone,Europe/Oslo\nAll times in UTC",
    ],
)
def test_a_zone_that_is_not_clear_needs_the_option(preamble):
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
    ("preamble", "unit"),
    [
        ("Unit,kWh", "kWh"),
        ("# units: mW", "mW"),
        ("Currency,EUR\nUnit,€/MWh", "EUR/MWh"),
        ("Currency,EUR\nUnit,MWh", "given"),
        ("Unit,kWh,kW", "given"),
        ("Unit,A", "given"),
        ("Unit rate,€/kWh", "given"),
        ("Charge per unit,EUR", "given"),
        ("Unit,North 2", "given"),
    ],
)
def test_a_line_above_the_header_names_the_unit(preamble, unit):
    assert Read("m.csv", f"{preamble}\n{TABLE}", tz="UTC", unit="given").stated[0].unit == unit


def test_a_unit_above_that_contradicts_the_heading_is_refused():
    assert Read("m.csv", f"Unit,MWh\ntime,Price (EUR/MWh)\n{ROWS}", tz="UTC").values == [1, 2]
    with pytest.raises(InputError, match="1: the line has kW, but the heading of the values says"):
        Read("m.csv", f"Unit,kW\ntime,Load (MW)\n{ROWS}", tz="UTC")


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
