"""Numbers, tables and the list of stale results, as people read them. No database is needed."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from kg.answers import wording
from kg.cli.stale import print_stale
from kg.cli.tables import print_table

START = datetime(2026, 1, 1, tzinfo=UTC)
HOUR, DAY = timedelta(hours=1), timedelta(days=1)


@pytest.fixture(autouse=True)
def narrow(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def lines_of(capsys):
    lines = capsys.readouterr().out.splitlines()
    assert max(map(cell_len, lines)) <= 80
    return lines


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (19872.399999999998, "19872.4"),
        (0.1 + 0.2, "0.3"),
        (-0.0, "0"),
        (1e-9, "1e-09"),
        (123456789012.34, "123456789012.34"),
        (2.0**53, "9007199254740992"),
    ],
)
def test_a_number_loses_its_noise_and_nothing_else(value, shown):
    assert wording.number(value) == shown


def test_a_change_says_by_how_much():
    assert wording.change(1000000.1, 1000000.3, "EUR") == "1000000.1 → 1000000.3 EUR (+0.2)"
    assert wording.change(None, 2, "MW") == "no value → 2 MW"


@given(st.floats(-1e30, 1e30), st.floats(-1e30, 1e30))
def test_numbers_that_differ_never_look_the_same(old, new):
    before, _, after, *_ = wording.change(old, new).split()
    assert (before == after) <= (old == new)


def test_intervals_that_touch_become_one_and_many_are_counted():
    hours = [{"start": START + n * HOUR, "end": START + (n + 1) * HOUR} for n in (4, 0, 1, 8)]
    assert wording.intervals(hours, 2) == [
        "2026-01-01 00:00Z to 02:00Z",
        "and 2 more intervals in 2026-01-01 04:00Z to 09:00Z",
    ]
    assert wording.intervals([*hours, {"start": None, "end": START + DAY}], 2) == [
        "until 2026-01-02 00:00Z"
    ]


def test_a_wide_row_takes_two_lines_and_keeps_its_columns(capsys):
    times = {"start": START, "end": START + DAY}
    name = "Invented generation outage: planned maintenance of unit"
    print_table(
        [
            {"outage": f"{name} {n}", **times, "quantity": n / 10, "nominalPower": 268}
            for n in (1, 3)
        ]
    )
    assert lines_of(capsys) == [
        "outage",
        "  start              end                quantity  nominalPower",
        f"{name} 1",
        "  2026-01-01 00:00Z  2026-01-02 00:00Z       0.1           268",
        f"{name} 3",
        "  2026-01-01 00:00Z  2026-01-02 00:00Z       0.3           268",
    ]


def test_many_columns_go_on_in_further_tables(capsys):
    print_table(
        [{"at": START + r * HOUR} | {f"c{c}": 1e5 * r + c for c in range(30)} for r in (1, 2)]
    )
    text = "\n".join(lines_of(capsys))
    assert all(f"{100000 * r + c}" in text for r in (1, 2) for c in range(30))
    assert text.count("2026-01-01 01:00Z") == text.count("at  ") > 1


@given(st.lists(st.lists(st.text("ab電 ", max_size=60), min_size=6, max_size=6), min_size=2))
def test_any_table_fits_and_loses_no_text(capsys, table):
    rows = [{f"{n}": f"{text}{r}" for n, text in enumerate(row)} for r, row in enumerate(table)]
    print_table(rows)
    shown = "".join(lines_of(capsys))
    for letter in "ab電":
        assert shown.count(letter) >= sum(text.count(letter) for row in table for text in row)


def stale_day(day):
    start = START + day * DAY + 7 * HOUR
    when = {"start": start, "end": start + HOUR}
    known = {"mRID": None, "name": None, "line": None, "details": {"job": "daily"}}
    change = {"input": "meter", **when, "field": "value", "old": 1, "new": 2 + day, "unit": "MWh"}
    return {
        "timeline": "revenue",
        "job": "daily",
        "intervals": [when],
        "changes": [change],
        "cause": f"meter (day-{day}.xml) was replaced",
        "chain": [{**known, "caption": "revenue"}, {**known, "caption": "meter"}],
    }


def test_a_stale_year_is_summed_up_by_cause(capsys):
    year = [stale_day(day) for day in range(365)]
    print_stale(year)
    lines = lines_of(capsys)
    text = " ".join(" ".join(lines).split())
    assert len(lines) < 16
    assert "meter: 365 stale results" in text
    assert "and 364 more changes" in text
    assert "365 intervals in 2026-01-01 07:00Z to 2026-12-31 08:00Z" in text
    assert "2026-12-31 07:00Z to 08:00Z 1 → 366 MWh (+365)" in text
    print_stale(year, each=True)
    assert len(re.findall(r"^\d+\. revenue", "\n".join(lines_of(capsys)), re.M)) == 365
