"""Which columns of an OASIS report tell quantities apart, and which of two rows counts."""

import pytest
from identity.identity_samples import Read
from oasis.oasis_samples import download, prices, steps, table
from tables.table_samples import parts


def rows(values, **columns):
    return [
        {
            "INTERVAL_START_GMT": start,
            "INTERVAL_END_GMT": end,
            "OPR_DT": day,
            **columns,
            "MW": value,
        }
        for start, end, day, value in steps(values, minutes=5)
    ]


def transfers(values, updated):
    stated = rows(values, MARKET_TYPE="RTD", TIE_NAME="ELM", DATA_ITEM="EIM_XFER_MW")
    return [
        row | {"OASIS_REC_STAT": "INS", "UPD_BY": "OASIS", "UPD_DATE": f"{updated}T0{n}:00-08:00"}
        for n, row in enumerate(stated)
    ]


def renewables(item, run, order):
    columns = {"TRADING_HUB": "NP15", "RENEWABLE_TYPE": "Solar", "XML_DATA_ITEM": item}
    return rows([1], **columns, MARKET_RUN_ID=run, MARKET_RUN_ID_POS=order, RENEW_POS=order)


def test_audit_columns_split_no_timeline_and_market_type_names_the_run():
    read = Read(table(transfers([1, 2, 3], "2026-01-02")), "report.csv")
    assert read.names("Timeline") == ["CAISO real-time 5-minute EIM_XFER_MW ELM"]
    assert read.names("MarketRun") == ["CAISO real-time market, 2026-01-02, RTD run"]
    assert read.warnings == []


def test_ordering_columns_are_in_no_name_and_forecasts_are_found_by_that_word(kb, write):
    both = renewables("RENEW_FCST_DA_MW", "DAM", 1) + renewables("RENEW_FCST_ACT_MW", "ACTUAL", 3)
    kb.load(write(download(3), table(both)))
    assert [found["name"] for found in kb.find("CAISO solar forecast", class_="Timeline")] == [
        "CAISO day-ahead RENEW_FCST_DA_MW NP15 Solar"
    ]


def test_of_two_rows_for_one_interval_the_later_counts_and_that_is_a_conflict(kb, write, caplog):
    kb.load(write(download(3), table(prices([36.6]) + prices([9.5]))))
    (row,) = kb.values("CAISO day-ahead LMP ELM_1_N001")
    assert (row["value"], row["line"]) == (9.5, 3)
    assert "a conflict: 36.6 in line 2 and 9.5 in line 3" in caplog.text
    assert [finding["rule"] for finding in kb.validate()] == ["conflict"]


def test_of_two_updates_of_a_row_the_later_counts_wherever_it_stands(kb, write, caplog):
    kb.load(
        write(download(9), table(transfers([7], "2026-01-05") + transfers([1, 2], "2026-01-02")))
    )
    assert [row["value"] for row in kb.values("CAISO real-time 5-minute EIM_XFER_MW ELM")] == [7, 2]
    assert "the later update counts" in caplog.text


@pytest.mark.parametrize(
    ("first", "second", "outdated"),
    [
        ("1/9/2026 9:00", "1/10/2026 10:00", [2]),
        ("2026-01-09 10:00", "2026-01-09 9:00", [3]),
        ("13/1/2026 9:00", "2/2/2026 9:00", [2]),
        ("2026-11-01T01:10-08:00", "2026-11-01T01:50-07:00", [3]),
        ("1/2/2026 9:00", "2/1/2026 9:00", []),
    ],
)
def test_updates_go_by_their_time_and_not_by_its_spelling(first, second, outdated):
    stated = [transfers([n], "")[0] | {"UPD_DATE": at} for n, at in enumerate((first, second))]
    (records,) = parts("report.csv", table(stated))
    assert [n.line for n in records.nodes.values() if "precedence" in n.properties] == outdated
    assert "which is a conflict" in records.warnings[0][1]


@pytest.mark.parametrize(("order", "outdated"), [("mdy", 2), ("dmy", 3)])
def test_the_order_of_dates_can_be_given_for_updates(order, outdated):
    stated = [transfers([1], "")[0] | {"UPD_DATE": at} for at in ("1/2/2026", "2/1/2026")]
    (records,) = parts("report.csv", table(stated), date_order=order)
    assert [n.line for n in records.nodes.values() if "precedence" in n.properties] == [outdated]


def test_a_column_of_values_may_have_its_measure_inside_its_name():
    stated = [row | {"GHG_PRC_IDX": row.pop("MW"), "PRC_TYPE": "A"} for row in rows([29.5])]
    assert Read(table(stated), "report.csv").one("Period")["price.amount.values"] == [29.5]


def test_each_point_has_the_line_of_its_row():
    (records,) = parts("report.csv", table(prices([1, 2, 3])[::-1]))
    assert [list(lines) for series in records.lines.values() for lines in series.values()] == [
        [4, 3, 2]
    ]
