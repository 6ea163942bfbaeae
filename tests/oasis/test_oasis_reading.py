"""OASIS reports as records, with no database."""

import re
from contextlib import suppress
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oasis.oasis_samples import START, bid, download, item, prices, report, steps, table
from tables.table_samples import edits, mutated, parts, workbook

from kg.errors import InputError
from kg.series.curves import Curve

ROWS = prices([30.5, -1.125, 0]) + prices([1.5, 2, 3], "MCC")
LMP = table(ROWS)
BIDS = table(
    [
        bid((0, 2), mw=100, price=45.5),
        bid((0, 2), mw=20, price=-15),
        bid((0, 2), mw=20, price=-15),
        bid((0, 1), schedule=20),
        bid((0, 1), schedule=5),
        bid((0, 24), "RMU", price=0),
    ]
)


def nodes(cls, content, name="report.csv"):
    found = {uid: n for part in parts(name, content) for uid, n in part.nodes.items()}
    return [node.properties for node in found.values() if node.cls.__name__ == cls]


def names(cls, content, name="report.csv"):
    return sorted(node["name"] for node in nodes(cls, content, name))


def graph(name, content):
    (records,) = parts(name, content)
    return {uid: node.properties for uid, node in records.nodes.items()}, records.edges


def in_a_spreadsheet(text, day):
    """With times and days rewritten, as where a spreadsheet has taken them for dates."""
    text = re.sub(r"2026-01-0(\d)", day, text).replace("-00:00", "").replace(":00.0", "")
    return re.sub(r"(?<=\d)T(?=\d)", " ", text)


@pytest.mark.parametrize(
    "saved",
    [
        table(ROWS[::-1]),
        table([dict(reversed(row.items())) for row in ROWS]),
        LMP.replace(",2026-01-02,", ",1/2/2026,").replace("\n", "\r\n"),
        LMP.replace(",2026-01-02,", ",02/01/26,").replace(",", ";").replace(".", ","),
        ("Prices\n\n" + LMP.replace(",", "\t")).encode("utf-16"),
        LMP.replace(LMP.split()[0], LMP.split()[0].title().replace("_", " ")),
        in_a_spreadsheet(LMP, r"\1-Jan-26"),
        LMP.replace("DAM", "dam", 1) + "Total,,,,,,,,,35.875,\n",
        table([row | {"# my price": 1} for row in ROWS]),
        workbook(prices=[list(ROWS[0]), *(list(row.values()) for row in ROWS)]),
    ],
    ids=["rows", "columns", "US", "European", "tabs", "headings", "times", "edits", "own", "xlsx"],
)
def test_a_resaved_report_is_the_same_document(saved):
    assert graph(download(3), saved) == graph(download(3), LMP)


def test_resaved_bids_are_the_same_document():
    saved = BIDS.replace("2026-01-02 00:00:00.0", "1/2/2026 0:00").replace("100200", "100200.0")
    assert graph("bids.csv", saved) == graph("bids.csv", BIDS)


def test_times_whose_order_a_spreadsheet_left_open_need_the_option():
    saved = in_a_spreadsheet(LMP, r"1/\1/2026")
    with pytest.raises(InputError, match=r"^2: INTERVALSTARTTIME_GMT: .*--date-order"):
        parts("report.csv", saved)
    assert parts("a.csv", saved, date_order="mdy") == parts("a.csv", LMP)


@pytest.mark.parametrize(
    ("name", "created"),
    [
        (download(3), datetime(2026, 1, 3, 20, tzinfo=UTC)),
        ("X_DAM_20260703_12_00_00_v1 (1).csv", datetime(2026, 7, 3, 19, tzinfo=UTC)),
        ("prices.csv", None),
    ],
)
def test_the_stamp_in_a_name_is_pacific_time(name, created):
    (document,) = nodes("MarketDocument", LMP, name)
    assert document.get("knownAt") == document.get("createdDateTime") == created


def test_the_stamps_of_real_files_agree_with_their_content(corpus):
    for path in corpus.glob("caiso/*.xml"):
        unstamped = re.sub(r"<TimeDate>.*</TimeDate>", "", path.read_text())
        (by_name,) = nodes("MarketDocument", unstamped, path.name)
        (stated,) = nodes("MarketDocument", path.read_text(), "report.xml")
        assert abs(by_name["knownAt"] - stated["knownAt"]).total_seconds() <= 1


@pytest.mark.parametrize(
    ("run", "minutes", "types", "words"),
    [
        ("DAM", 60, ("DAM", "DA", "EN"), "day-ahead"),
        ("RUC", 60, ("RUC", None, "RC"), "residual unit commitment"),
        ("HASP", 15, ("RTM", "HASP", "EN"), "real-time hour-ahead"),
        ("RTPD", 15, ("RTM", "RTPD", "EN"), "real-time 15-minute"),
        ("RTM", 5, ("RTM", "RTD", "EN"), "real-time 5-minute"),
    ],
)
def test_xml_and_csv_of_one_quantity_share_timeline_and_run(run, minutes, types, words):
    as_csv = table(prices([1, 2], run=run, minutes=minutes, column="PRC"))
    as_xml = report(item("LMP_PRC", "ELM_1_N001", [1, 2], "PRC_LMP", run, minutes=minutes))
    keys = [[s["timelineKey"] for s in nodes("Series", content)] for content in (as_csv, as_xml)]
    assert keys[0] == keys[1]
    assert names("Timeline", as_xml) == [f"CAISO {words} LMP ELM_1_N001"]
    (market_run,), (product,) = nodes("MarketRun", as_csv), nodes("MarketProduct", as_csv)
    assert nodes("MarketRun", as_xml) == [market_run]
    found = market_run["marketType"], market_run.get("executionType"), product["marketProductType"]
    assert found == types


def test_prices_of_the_mitigation_run_do_not_pass_for_the_markets():
    assert names("Timeline", table(prices([1])), "20260102_PRC_MPM_LMP_DAM_v1.csv") == [
        "CAISO day-ahead LMP ELM_1_N001 MPM"
    ]


def test_ancillary_services_go_by_product_and_region():
    items = ("SP_CLR_PRC", "NS_REQ_MIN_MW", "RU_PROC_MW", "RMD_CLR_PRC")
    content = report(*(item(name, "AS_NP26", [0]) for name in items))
    assert names("Timeline", content) == [
        "CAISO day-ahead non-spinning reserve minimum requirement AS_NP26",
        "CAISO day-ahead regulation mileage down price AS_NP26",
        "CAISO day-ahead regulation up procured AS_NP26",
        "CAISO day-ahead spinning reserve price AS_NP26",
    ]
    products = {product["marketProductType"] for product in nodes("MarketProduct", content)}
    assert products == {"SR", "NR", "RU", "RMD"}
    assert names("Domain", content) == ["AS_NP26"]


def test_an_unknown_report_loads_with_its_unknown_columns_telling_series_apart():
    rows = [
        {"INTERVALSTARTTIME_GMT": start, "INTERVALENDTIME_GMT": end, "TRADING_HUB": "NP15"}
        | {"RENEWABLE_TYPE": kind, "XML_DATA_ITEM": "REN_FCST_MW", "MARKET_RUN_ID": "DAM", "MW": mw}
        for kind in ("Solar", "Wind")
        for start, end, _, mw in steps([1, 2])
    ]
    assert [(s["caption"], s["oasis.RENEWABLETYPE"]) for s in nodes("TimeSeries", table(rows))] == [
        ("CAISO day-ahead REN_FCST_MW NP15 Solar, 2026-01-02", "Solar"),
        ("CAISO day-ahead REN_FCST_MW NP15 Wind, 2026-01-02", "Wind"),
    ]
    assert nodes("MarketRun", table(rows)) == []


def test_what_someone_added_to_a_known_report_is_pointed_out():
    edited = table([row | {"Remarks": "ok", "MARKET_RUN_ID": "DAX"} for row in ROWS])
    (records,) = parts("report.csv", edited)
    (_, column), (_, market) = records.warnings
    assert "'Remarks'" in column
    assert "'DAX' is no market type" in market


def test_a_further_column_of_values_leaves_the_first_on_its_timeline():
    assert names("Timeline", table([row | {"Our price": 5} for row in prices([1])])) == [
        "CAISO day-ahead LMP ELM_1_N001",
        "CAISO day-ahead LMP_PRC_OUR_PRICE ELM_1_N001",
    ]


def test_each_step_and_self_schedule_of_a_bid_has_its_own_field():
    curves = [Curve(period) for period in nodes("Period", BIDS)]
    assert {curve.start for curve in curves} == {START}
    assert sorted(
        (curve.step.seconds / 3600, field, value, unit)
        for curve in curves
        for field, unit in curve.fields()
        for value in curve.period[f"{field}.values"]
    ) == [
        (1, "selfSchedule", 5, "MW"),
        (1, "selfSchedule2", 20, "MW"),
        (2, "step01.price", -15, "US$/MWh"),
        (2, "step01.quantity", 20, "MW"),
        (2, "step02.price", 45.5, "US$/MWh"),
        (2, "step02.quantity", 100, "MW"),
        (24, "step01.price", 0, "US$/MW"),
    ]


def test_real_time_bids_are_used_by_each_real_time_run():
    runs = nodes("MarketRun", table([bid((0, 1), run="RTM", schedule=1)]))
    assert {run["executionType"] for run in runs} == {"HASP", "RTPD", "RTD"}


def test_an_empty_value_is_a_gap_and_a_repeated_one_is_kept_with_a_warning():
    (records,) = parts("report.csv", table(prices([1, "", 3]) + prices([2])))
    (period,) = (node.properties for node in records.nodes.values() if "fields" in node.properties)
    assert list(
        zip(period["price.amount.positions"], period["price.amount.values"], strict=True)
    ) == [(1, 1), (1, 2), (3, 3)]
    assert [(line, "stands twice" in message) for line, message in records.warnings] == [(2, True)]


ERROR = "<ERROR><ERR_CODE>1000</ERR_CODE><ERR_DESC>No data returned</ERR_DESC></ERROR>"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (report(ERROR), "^4: OASIS answered with error 1000: No data returned"),
        (report(), "is empty"),
        (LMP.split()[0], "is empty"),
        (LMP[:-3], "^7: the last row is cut off"),
        (LMP.replace("30.5", "high"), "^2: MW: 'high' is not a number"),
        (LMP.replace("30.5", "NaN"), "^2: MW: .*not a finite number"),
        (LMP.replace(",MW,", ",X,"), "^1: the report has no column of values"),
        (LMP.replace("T09", "T08", 1), "^2: INTERVALENDTIME_GMT: .*does not end after"),
        (LMP.replace("ELM_1_N001", "#NAME?"), "^2: NODE_ID: the cell holds the error"),
        (report(item("RU_CLR_PRC", "AS_NP26", ["x"])), "^5: VALUE: 'x' is not a number"),
        (BIDS.replace("100200", "1.00E+05"), "^2: RESOURCEBID_SEQ: .*as text"),
    ],
)
def test_a_report_that_is_no_data_is_refused_with_its_reason(content, message):
    with pytest.raises(InputError, match=message):
        parts("report.csv", content)


def test_a_large_report_comes_in_parts_that_hold_the_shared_nodes_of_their_edges():
    rows = [
        row for n in range(1300) for k in ("LMP", "MCE") for row in prices([1], k, node=f"N{n}")
    ]
    first, *rest = parts("report.csv", table(rows))
    document = next(iter(first.nodes))
    assert rest
    for part in (first, *rest):
        assert part.weight < 20_100
        assert {end for e in part.edges for end in (e.start, e.end)} <= {document, *part.nodes}


@settings(max_examples=400)
@given(st.sampled_from([LMP, BIDS, report(item("RU_CLR_PRC", "AS_NP26", [1, 2]))]), edits)
def test_a_damaged_report_gives_records_or_a_refusal(content, changes):
    with suppress(InputError):
        assert parts("report.csv", mutated(content.encode(), changes))


@pytest.mark.parametrize("shown", ["123000", "123000.0", '"123,000"', "123 000", '"123,000.00"'])
def test_an_id_is_the_same_however_a_spreadsheet_shows_it(shown):
    assert names("RegisteredResource", BIDS.replace("100200", shown)) == ["CAISO resource 123000"]


@pytest.mark.parametrize(
    "header",
    [
        "Start time GMT,End time GMT,MW",
        "period_start_gmt,period_end_gmt,MW",
        "Data item: wind\nStart GMT,End GMT,MW",
    ],
)
def test_times_in_gmt_do_not_make_a_table_a_report(header):
    content = f"{header}\n2026-01-02 00:00,2026-01-02 00:30,5\n"
    assert names("Timeline", content, "wind.csv") == ["wind"]


VALUE_LAST = table([{k: v for k, v in row.items() if k != "GROUP"} for row in prices([1, 31.75])])


@pytest.mark.parametrize(
    ("content", "lines"),
    [
        (LMP.replace(",30.5,1", "").replace(",3,1\n", "\n"), [2, 7]),
        (BIDS.replace(",100,45.5,,BIDPRICE", ",100"), [2]),
        (VALUE_LAST, []),
        (VALUE_LAST[:-5], [3]),
        (report(item("A", "B", [1]), item("C", "B", [2]).replace("VALUE", "VAL")), [6]),
    ],
)
def test_values_that_may_be_lost_are_pointed_out(content, lines):
    (records,) = parts("report.csv", content)
    assert [line for line, _ in records.warnings] == lines
