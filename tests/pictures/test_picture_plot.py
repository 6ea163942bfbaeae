import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from picture_samples import CONTROLS, CONTROLS_SHOWN, HOUR, START, values
from rich.cells import cell_len

from kg.pictures import plot

BERLIN = ZoneInfo("Europe/Berlin")
CURVE = "[\u2801-\u28ff]"


def rows(text):
    """The drawing beside each label of the value axis."""
    return dict(re.findall(r"^ *(\S+) ┤(.*)$", text, re.MULTILINE))


def columns(row, mark=CURVE):
    return [found.start() for found in re.finditer(mark, row)]


def times(text):
    return re.split(r"\s{2,}", re.search(r"└.*\n(.*)", text)[1].strip())


def test_values_are_drawn_as_steps_at_their_level_and_time():
    drawn = rows(plot(values([10, 30, 20]), [], width=65))
    assert columns(drawn["10"]) == list(range(21))
    assert columns(drawn["30"]) == list(range(20, 41))
    assert columns(drawn["20"]) == [20, *range(40, 61)]


def test_a_gap_stays_empty_and_is_marked():
    text = plot(values([10, None, 30]), [], width=64)
    assert {column for row in rows(text).values() for column in columns(row)} == {
        *range(20),
        *range(40, 60),
    }
    assert "│" + " " * 20 + "░" * 20 + "\n" in text
    assert "░ 1 gap" in text


def test_a_correction_shows_without_colour():
    text = plot(values([10, 10, 10]), values([30], START + HOUR), width=64)
    assert columns(rows(text)["30"], "×") == list(range(20, 40))
    assert "× 1 earlier value" in text


def test_a_correction_too_small_to_see_is_marked_below_the_curve():
    text = plot(values([10, 20, 30]), values([20.001], START + HOUR), width=64)
    assert "│" + " " * 20 + "^" * 20 + "\n" in text


def test_cancelled_values_show_when_none_is_in_force():
    text = plot([], values([10, 30]))
    assert "no value in force" in text
    assert "×" in rows(text)["30"]
    assert not re.search(CURVE, text)


def test_single_spikes_survive_among_many_values():
    numbers = [0.0] * 50_000
    numbers[12_345], numbers[40_001] = 100, -100
    drawn = rows(plot(values(numbers), [], width=86))
    assert (columns(drawn["100"]), columns(drawn["-100"])) == ([19], [64])


def test_each_field_and_unit_has_its_own_chart():
    text = plot(
        values([1, 2]) + values([3], unit="GBP/MWh") + values([-4.5], field="quantity", unit=None),
        [],
    )
    assert re.findall(r"^\w.*: .*", text, re.MULTILINE) == [
        "price (EUR/MWh): 2 values, min 1, max 2",
        "price (GBP/MWh): 1 value, min 3, max 3",
        "quantity: 1 value, min -4.5, max -4.5",
    ]


def test_overlapping_series_are_separate_numbered_curves():
    text = plot(values([10, 10]) + values([30, 30], series="B"), [])
    drawn = {label: re.sub(CURVE, "-", row).strip("-") for label, row in rows(text).items() if row}
    assert drawn == {"10": "1", "30": "2"}
    assert "1 A   2 B" in text


@pytest.mark.parametrize(
    ("start", "hours", "expected"),
    [
        (datetime(2026, 3, 28, 23, tzinfo=UTC), 5, "29 Mar|01:00|03:00|04:00|05:00|06:00"),
        (datetime(2026, 10, 24, 22, tzinfo=UTC), 5, "25 Oct|01:00|02:00|02:00|03:00|04:00"),
        (datetime(2026, 3, 27, 23, tzinfo=UTC), 119, "28 Mar|29 Mar|30 Mar|31 Mar|1 Apr|2 Apr"),
        (datetime(2025, 12, 31, 23, tzinfo=UTC), 8760, "2026|Mar|May|Jul|Sep|Nov|2027"),
    ],
)
def test_the_time_axis_follows_the_clocks_of_the_zone(start, hours, expected):
    assert times(plot(values([1] * hours, start), [], zone=BERLIN)) == expected.split("|")


def test_colour_is_added_only_on_request_and_changes_nothing_else():
    arguments = values([10, None, 30]), values([20])
    coloured = plot(*arguments, title="Prices", colour=True)
    assert "\x1b[31m×" in coloured
    assert re.sub(r"\x1b\[\d+m", "", coloured) == plot(*arguments, title="Prices")


def test_control_characters_never_reach_the_terminal():
    hostile = values([1], field=CONTROLS, unit=CONTROLS, series=CONTROLS)
    text = plot(hostile + values([2], field=CONTROLS, unit=CONTROLS), [], title=CONTROLS, width=120)
    assert text.count(CONTROLS_SHOWN) == 4
    assert text.replace("\n", "").isprintable()


def test_nothing_to_plot_is_said():
    assert plot([], [], title="Prices") == "Prices\nNo values to plot.\n"


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(
    numbers=st.lists(st.floats(-1e30, 1e30), min_size=1, max_size=20),
    seconds=st.integers(1, 400 * 86400),
    width=st.integers(40, 160),
    height=st.integers(3, 30),
)
def test_any_values_are_drawn_within_the_size_asked_for(numbers, seconds, width, height):
    data = values(numbers, step=timedelta(seconds=seconds))
    text = plot(data, [], title="電力 " * 50, width=width, height=height, zone=BERLIN)
    assert max(map(cell_len, text.splitlines())) <= width
    assert 3 <= len(re.findall("[┤│]", text)) <= height
    assert re.search(f"[┤│] *{CURVE}", text)


def test_every_mark_in_the_legend_is_drawn():
    """A change too small to see, in the same column as a gap."""
    now = values([50 + n % 24 if n != 500 else None for n in range(2000)])
    earlier = values([71.01], start=now[500]["start"])
    chart, _, legend = plot(now, earlier).partition("└")
    for mark in "×^░":
        assert mark in chart and mark in legend
