"""The objects file as a workbook."""

from contextlib import suppress
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from snapshots import snapshot
from tables.table_samples import column, edits, mutated, objects, parts, repacked, workbook

from kg.errors import InputError

OSLO = ZoneInfo("Europe/Oslo")
NOON = datetime.fromisoformat("2026-03-14T12:00")


def styled(cell, style):
    return lambda book: setattr(book.active[cell], "number_format", style)


def test_native_cells_need_no_options_but_the_zone():
    rows = [
        ["mRID", "dst", "timeIntervalLength", "start", "name"],
        [12345, True, 1.234, NOON.replace(hour=11, minute=59, second=59, microsecond=998000), 7.0],
    ]
    ((_, market, _),) = objects("book.xlsx", workbook(Market=rows), zone=OSLO)
    assert market == {
        "mRID": "12345",
        "dst": True,
        "timeIntervalLength": 1.234,
        "start": datetime(2026, 3, 14, 11, tzinfo=UTC),
        "name": "7",
    }


def test_a_date_cell_is_a_day_but_midnight_is_a_time_that_needs_a_zone():
    day = workbook(Series=[["mRID", "lastUpdateDate", "start"], ["s", *[date(2026, 4, 3)] * 2]])
    assert column("lastUpdateDate", "book.xlsx", day) == [date(2026, 4, 3)]
    assert column("start", "book.xlsx", day) == [datetime(2026, 4, 3, tzinfo=UTC)]
    with pytest.raises(InputError, match=r"^Market!B2: start: .*--tz"):
        objects("book.xlsx", workbook(Market=[["mRID", "start"], ["m", NOON.replace(hour=0)]]))


def test_an_id_keeps_the_zeros_that_its_cell_shows():
    assert column("mRID", "b.xlsx", workbook(styled("A2", "000"), Market=[["mRID"], [7]])) == [
        "007"
    ]


@pytest.mark.parametrize(
    ("value", "style"),
    [(571313180400000000, "0"), (12000, "0.00E+00"), (date(2026, 1, 2), "d-mmm")],
)
def test_an_id_that_became_a_number_or_a_date_is_refused(value, style):
    with pytest.raises(InputError, match=r"^Market!A2: mRID: .*format the column as text"):
        objects("book.xlsx", workbook(styled("A2", style), Market=[["mRID"], [value]]))


FORMULA = workbook(Market=[["mRID", "timeIntervalLength"], ["m", "=5*3"]])


def with_result(result):
    def change(sheet):
        return sheet.replace(b"<v></v>", b"<v/>").replace(b"<v/>", b"<v>%d</v>" % result)

    return repacked(FORMULA, change)


def test_a_formula_counts_as_its_saved_result():
    assert column("timeIntervalLength", "book.xlsx", with_result(15)) == [15]
    calculated = repacked(
        with_result(0), lambda book: book.replace(b'fullCalcOnLoad="1"', b""), "xl/workbook.xml"
    )
    assert column("timeIntervalLength", "book.xlsx", calculated) == [0]


@pytest.mark.parametrize("content", [FORMULA, with_result(0)], ids=["none", "placeholder"])
def test_a_formula_that_was_never_calculated_is_refused(content):
    with pytest.raises(InputError, match=r"^Market!B2: .*no saved result"):
        objects("book.xlsx", content)


def test_an_error_cell_is_refused():
    with pytest.raises(InputError, match=r"^Market!B2: name: the cell holds the error #N/A"):
        objects("book.xlsx", workbook(Market=[["mRID", "name"], ["m", "#N/A"]]))


def test_a_merged_cell_holds_for_all_its_rows():
    rows = [["Our markets"], ["mRID", "status"], ["a", "OPEN"], ["b"], ["c"]]

    def merge(book):
        book.active.merge_cells("A1:B1")
        book.active.merge_cells("B3:B4")

    assert column("status", "book.xlsx", workbook(merge, Market=rows)) == ["OPEN", "OPEN", None]


def test_hidden_sheets_and_notes_are_left_out_with_a_warning():
    content = workbook(
        lambda book: setattr(book["MarketRun"], "sheet_state", "hidden"),
        Notes=[["Description"], ["Ask before you edit"]],
        Empty=[],
        MarketRun=[["mRID"], ["r"]],
        Markets=[["mRID"], ["m"]],
    )
    (records,) = parts("book.xlsx", content)
    assert [(d.cls.__name__, d.place) for d in records.declarations] == [("Market", "Markets!A2")]
    assert [place for place, _ in records.warnings] == ["Notes!A1", "MarketRun!A1"]


def test_an_only_sheet_may_take_its_class_from_the_file():
    content = workbook(Sheet1=[["mRID"], ["m"]])
    assert objects("Market.xlsx", content) == [("Market", {"mRID": "m"}, [])]


def test_a_misspelt_sheet_gets_a_suggestion():
    with pytest.raises(InputError, match=r"^Markte!A1: .*did you mean Market"):
        objects("book.xlsx", workbook(Markte=[["mRID"], ["m"]], Series=[["mRID"], ["s"]]))


def test_wrong_dimensions_hide_no_rows():
    content = workbook(Market=[["mRID", "name"], ["a", "A"], ["b", "B"]])
    content = repacked(content, lambda sheet: sheet.replace(b"A1:B3", b"A1:A1"))
    assert column("name", "book.xlsx", content) == ["A", "B"]


def test_a_workbook_that_unpacks_to_too_much_is_refused():
    with pytest.raises(InputError, match="unpacks to over the limit"):
        objects("book.xlsx", repacked(FORMULA, lambda sheet: sheet + b" " * 21_000_000))


SHEETS = {
    "Series": [["mRID", "DerivedFrom"], ["price"], ["revenue", "price"]],
    "Period": [
        ["TimeSeries", "start", "resolution", "values"],
        ["price", NOON, "PT60M", "41,2|39,8"],
        ["revenue", NOON, "PT60M", 1.234],
    ],
}


@settings(max_examples=60)
@given(edits, st.sampled_from(["xl/worksheets/sheet2.xml", "xl/workbook.xml", "xl/styles.xml"]))
def test_a_damaged_workbook_gives_objects_or_a_refusal(changes, part):
    content = repacked(workbook(**SHEETS), lambda data: mutated(data, changes), part)
    with suppress(InputError):
        assert parts("book.xlsx", content, zone=OSLO)


def test_a_workbook_loads_with_its_links_and_values_and_unloads(kb, write):
    empty = snapshot(kb)
    path = write("book.xlsx", workbook(**SHEETS))
    assert kb.load(path, tz="Europe/Oslo")["refused"] == []
    assert [(row["start"].hour, row["value"]) for row in kb.values("price")] == [
        (11, 41.2),
        (12, 39.8),
    ]
    assert {node["mRID"] for node in kb.lineage("revenue")["nodes"]} == {"price", "revenue"}
    kb.unload(path)
    assert snapshot(kb) == empty
