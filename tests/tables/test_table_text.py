"""The objects file as CSV and TSV."""

from contextlib import suppress
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from tables.table_samples import column, edits, mutated, objects, opened, parts

from kg.errors import InputError
from kg.readers import format_of

CLEAN = """mRID,name,dst,timeIntervalLength,start,MarketProducts
007,Día-ahead,true,1234.5,2026-03-13T23:00Z,en|ru
idm,NO,false,0.25,2026-03-03T23:00Z,
"""
SAME_IN_YAML = """Market:
- {mRID: 007, name: Día-ahead, dst: true, timeIntervalLength: 1234.5, start: 2026-03-13T23:00Z,
   MarketProducts: [en, ru]}
- {mRID: idm, name: NO, dst: false, timeIntervalLength: 0.25, start: 2026-03-03T23:00Z}
"""
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title rows": "Our markets; as of March, 2026\n,,,\nName,draft\n\n" + CLEAN,
    "empty rows and columns": "".join(f",{line},,\n,,,\n" for line in CLEAN.splitlines()),
    "other headings": " MRID ,Name,DST,time_interval_length,START,Market Products\n"
    + "".join(ROWS),
    "remarks": f"# Remarks,{HEADER}ask,{ROWS[0]},{ROWS[1]}",
    "markdown": f"```csv\n{CLEAN}```\n",
    "total": CLEAN + "Total,,,1234.75,,\n",
    "padding": CLEAN.replace(",", "\xa0, ").replace("|", " | "),
    "quotes and padding": CLEAN.replace("Día-ahead", ' "Día-ahead" '),
    "row numbers": f",{HEADER}0,{ROWS[0]}1,{ROWS[1]}",
    "joined files": HEADER + ROWS[0] + "# the rest\n\ufeff" + HEADER + ROWS[1],
    "text kept from Excel": CLEAN.replace("007", '="007"'),
    "German truth": CLEAN.replace("true", "WAHR").replace("false", "FALSCH"),
    "other times": CLEAN.replace("2026-03-13T23:00Z", "13/03/2026 11:00 PM UTC").replace(
        "2026-03-03T23:00Z", "04/03/2026 00:00+01:00"
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_however_it_is_saved_gives_the_objects_of_the_yaml(way):
    assert objects("Market.csv", SAVED[way]) == objects("objects.yaml", SAME_IN_YAML)


@pytest.mark.parametrize(
    "name", ["market runs.csv", "Market_Run (2).csv", "Book1 - MarketRun.tsv", "MarketRun-2026.csv"]
)
def test_the_class_comes_from_the_file_name(name):
    assert objects(name, "mRID\nr1\n") == [("MarketRun", {"mRID": "r1"}, [])]


def test_a_class_column_lets_rows_differ_in_class():
    table = "Class,mRID,status,marketProductType\nMarket,m,OPEN,\nmarket product,p,,EN\n"
    assert objects("data.csv", table) == [
        ("Market", {"mRID": "m", "status": "OPEN"}, []),
        ("MarketProduct", {"mRID": "p", "marketProductType": "EN"}, []),
    ]


def test_a_line_break_in_a_cell_is_kept_and_counted():
    (records,) = parts("Market.csv", 'mRID,description\r\na,"one\r\ntwo"\r\nb,x\r\n')
    assert [(d.place, d.attributes["description"]) for d in records.declarations] == [
        (2, "one\ntwo"),
        (4, "x"),
    ]


def lengths(*cells, delimiter=";", **options):
    rows = "".join(f'{n}{delimiter}"{cell}"\n' for n, cell in enumerate(cells))
    table = f"mRID{delimiter}timeIntervalLength\n{rows}"
    return column("timeIntervalLength", "Market.csv", table, **options)


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1.234,5", "1,234.5", "1\u202f234,5", "1'234.5", "1,2345E+03"], [1234.5] * 5),
        (["−5", "(5)", "5-", "-5,"], [-5] * 4),
        (["0,125", "1234,567"], [0.125, 1234.567]),
        (["1,234", "2,5"], [1.234, 2.5]),
        (["1,234", "2.5"], [1234, 2.5]),
        (["1.234", "1.000.000"], [1234, 1000000]),
    ],
)
def test_numbers_are_read_by_their_columns_evidence(cells, numbers):
    assert lengths(*cells) == numbers


@pytest.mark.parametrize("cells", [["1,234"], ["1.234"], ["1,234", "2,5", "2.5"]])
def test_an_ambiguous_number_names_its_cell_and_the_option(cells):
    with pytest.raises(InputError, match=r"^2: timeIntervalLength: .* 1234.*--decimal"):
        lengths(*cells)


def test_the_decimal_option_settles_a_number():
    assert lengths("1,234", "1.234", decimal=",") == [1.234, 1234]


def test_between_commas_a_point_is_the_decimal_mark_unless_the_file_shows_otherwise():
    assert lengths("1.234", delimiter=",") == [1.234]
    assert lengths("1.234", "2,5", delimiter=",") == [1234, 2.5]
    with pytest.raises(InputError, match="--decimal"):
        lengths("1,234", delimiter=",")


def days(*cells, **options):
    table = "mRID;lastUpdateDate\n" + "".join(f"{n};{cell}\n" for n, cell in enumerate(cells))
    return column("lastUpdateDate", "Series.csv", table, **options)


@pytest.mark.parametrize(
    "cell",
    [
        *("2026/3/14", "20260314", "14.03.2026", "3/14/26", "14-Mar-26", "March 14th, 2026"),
        *("Sat, 14 March 2026", "2026-03-14 00:00:00.0", "3/14/2026 12:00:00 AM"),
    ],
)
def test_other_spellings_of_a_date(cell):
    assert days(cell) == [date(2026, 3, 14)]


def test_the_order_of_a_date_comes_from_its_column_or_the_option():
    assert days("03/04/2026", "14/04/2026")[0] == date(2026, 4, 3)
    assert days("03/04/2026", "04/14/2026")[0] == date(2026, 3, 4)
    assert days("03/04/2026", date_order="mdy") == [date(2026, 3, 4)]
    with pytest.raises(InputError, match=r"^2: lastUpdateDate: '03/04/2026' .*--date-order"):
        days("03/04/2026", "2026-04-14")


def test_another_column_may_show_the_order_of_a_date():
    table = "mRID,lastUpdateDate,registrationDate\ns,03/04/2026,14/01/2026\n"
    assert column("lastUpdateDate", "Series.csv", table) == [date(2026, 4, 3)]


def test_a_time_with_no_zone_needs_the_option():
    table = "mRID,start\nm,2026-03-14 12:00\n"
    with pytest.raises(InputError, match=r"^2: start: .*--tz"):
        objects("Market.csv", table)
    assert column("start", "Market.csv", table, zone=ZoneInfo("Europe/Oslo")) == [
        datetime(2026, 3, 14, 11, tzinfo=UTC)
    ]


def test_a_periods_values_keep_their_gaps_and_its_id_survives_saving():
    clean = "TimeSeries,start,resolution,values\ns,2026-03-13T23:00Z,PT60M,41.2||38.125\n"
    saved = "Values;Time series;Start;Resolution\n41,20||38,125;s;14.3.2026 0:00+01:00;PT60M\n"
    ((_, period, links),) = objects("Period.csv", saved)
    assert (period["value.positions"], period["value.values"]) == ([1, 3], [41.2, 38.125])
    assert objects("Period.csv", clean) == [("Period", period, links)]


def test_an_object_with_no_id_gets_the_same_one_in_every_form_and_spelling():
    table = "TimeSeries,start,resolution,values\ns,2026-03-13T23:00Z,PT60M,41.2|3\n"
    entry = "{TimeSeries: s, start: 2026-03-14 00:00+01, resolution: PT60M, values: [41.20, 3.0]}"
    assert objects("objects.yaml", f"Period: [{entry}]") == objects("Period.csv", table)


def test_spaces_around_an_id_are_not_part_of_it():
    assert column("mRID", "objects.json", '{"Market": [{"mRID": " dam "}]}') == ["dam"]


def test_a_year_of_values_fits_in_a_cell():
    table = "start,resolution,values\n2026-01-01T00:00Z,PT15M," + "|".join(["41.25"] * 35040)
    assert column("end", "Period.csv", table) == [datetime(2027, 1, 1, tzinfo=UTC)]


@pytest.mark.parametrize(
    ("name", "table", "message"),
    [
        ("Markte.csv", "mRID\nm\n", r"^1: name the file after a class.*did you mean Market"),
        ("data.csv", "class,mRID\nMarkt,m\n", r"^2: .*did you mean Market"),
        ("data.csv", "class,mRID\n,m\n", r"^2: class: the row names no class"),
        ("Market.csv", "mRID,satus\nm,\n", r"^1: .*did you mean status"),
        ("Market.csv", "mRID,name,Name\n", r"^1: the column 'Name' stands twice"),
        ("Market.csv", "mRID,name\nm,Acme, Inc\n", r"^2: 'Inc' stands in column C.*quotes"),
        ("Market.csv", 'mRID,name\nm,"Acme\nn,Other\n', r"^2: the quotes"),
        ("Market.csv", "m,Day-ahead\n", r"no row is a header"),
        ("Market.csv", "mRID,name\n5.7131E+17,x\n", r"^2: mRID: .*format the column as text"),
        ("Market.csv", "mRID;MarketProducts\nm;a|5,7E+17\n", r"^2: MarketProducts: .*as text"),
        ("Market.csv", "mRID,name\nm,#REF!\n", r"^2: name: the cell holds the error #REF!"),
        ("Market.csv", "mRID,start\nm,46095\n", r"^2: start: 46095 is a number"),
        ("Market.csv", "mRID,start\nm,26-03-14\n", r"^2: start: '26-03-14' is not a date"),
        ("Market.csv", "mRID,name\na,Ærø\nb,".encode() + b"\xff", r"^3: .*not valid utf-8"),
        ("prices.xml", "Service unavailable\n", r"^1: .*starts with 'Service unavailable'"),
        ("Market.csv", "mRID,dst\nm,maybe\n", r"^2: dst: 'maybe' is not true or false"),
        ("Market.csv", "mRID;timeIntervalLength\nm;1,23,4\n", r"is not a number"),
    ],
)
def test_a_faulty_table_is_refused_with_place_and_cause(name, table, message):
    with pytest.raises(InputError, match=message):
        objects(name, table)


def test_rows_that_may_have_slipped_get_a_warning():
    (records,) = parts("Market.csv", "a,First\nmRID,name\nb\n")
    assert [(line, message.split()[2]) for line, message in records.warnings] == [
        (1, "stands"),
        (3, "is"),
    ]


def test_a_column_that_is_like_no_slot_is_kept_as_an_extra_property():
    (records,) = parts("MarketRun.csv", "mRID,Remarks,Checked by\na,late,\nb,ask Kari,Ola\n")
    assert [d.attributes for d in records.declarations] == [
        {"mRID": "a", "Remarks": "late"},
        {"mRID": "b", "Remarks": "ask Kari", "Checked by": "Ola"},
    ]
    assert records.warnings == [
        (1, f"MarketRun has no slot {heading!r}, so it is kept as an extra property")
        for heading in ("Remarks", "Checked by")
    ]


@pytest.mark.parametrize("heading", ["nmae", "descripton", "MarketProduct", "uid", "caption"])
def test_a_column_that_is_nearly_a_slot_or_one_of_kgs_own_is_refused(heading):
    with pytest.raises(InputError, match=r"^1: .*(did you mean|kg sets it itself)"):
        objects("Market.csv", f"mRID,{heading}\nm,x\n")


def test_an_object_may_be_called_total():
    assert column("mRID", "Series.csv", "mRID,name\ntotal,All of it\n") == ["total"]


def test_a_table_of_other_things_in_a_folder_is_passed_over():
    assert format_of(opened("totals.csv", "file,sum\na,1\n", named=False)) is None
    assert format_of(opened("Markte.csv", "mRID,name\na,1\n", named=False)).name == "objects-csv"


@settings(max_examples=300)
@given(edits)
def test_a_damaged_table_gives_objects_or_a_refusal(changes):
    table = CLEAN.replace(HEADER, "Title\n" + HEADER).encode()
    with suppress(InputError):
        assert parts("Market.csv", mutated(table, changes))
