"""How points become values in time."""

from datetime import timedelta
from itertools import pairwise

import pytest
from documents import MIDNIGHT, at, document, hour, numbers, outage, period, prices, the
from hypothesis import assume, given
from hypothesis import strategies as st

from kg import KgError
from kg.series import regular
from kg.series.curves import Curve, Form


@pytest.fixture
def values_of(kb, write):
    def load(*periods, stated=False, **facts):
        path = write("prices.xml", document(prices(*periods, **facts)))
        assert not kb.load(path)["refused"]
        return kb.values(path, stated=stated)

    return load


SPARSE = [(1, 10), (2, 20), (5, 50)]


def test_variable_blocks_last_until_the_next_point(values_of):
    rows = values_of(period(SPARSE, end=hour(8)), curveType="A03")
    assert numbers(rows) == [10, 20, 20, 20, 50, 50, 50, 50]
    assert [(row["start"], row["end"]) for row in rows] == [
        (hour(n), hour(n + 1)) for n in range(8)
    ]
    assert {row["unit"] for row in rows} == {"EUR/MWh"}


def test_stated_gives_the_points_as_written(values_of):
    rows = values_of(period(SPARSE, end=hour(8)), curveType="A03", stated=True)
    assert [(row["position"], row["value"]) for row in rows] == SPARSE


@pytest.mark.parametrize("curve_type", ["A01", None])
def test_gaps_in_fixed_blocks_stay_gaps(values_of, curve_type):
    rows = values_of(period(SPARSE, end=hour(8)), curveType=curve_type)
    assert [(row["start"], row["value"]) for row in rows] == [
        (hour(0), 10),
        (hour(1), 20),
        (hour(4), 50),
    ]


def test_variable_blocks_have_no_value_before_the_first_point_or_after_an_empty_one(values_of):
    rows = values_of(period([(3, 30), (5, None), (7, 70)], end=hour(8)), curveType="A03")
    assert {row["start"]: row["value"] for row in rows} == {
        hour(2): 30,
        hour(3): 30,
        hour(6): 70,
        hour(7): 70,
    }


@pytest.mark.parametrize(
    ("start", "end", "steps"),
    [
        ("2025-03-29T23:00Z", "2025-03-30T22:00Z", 92),
        ("2025-10-25T22:00Z", "2025-10-26T23:00Z", 100),
    ],
)
def test_quarter_hours_on_the_days_when_clocks_change(values_of, start, end, steps):
    rows = values_of(period([1], at(start), at(end), "PT15M"), curveType="A03")
    assert len({row["start"] for row in rows}) == len(rows) == steps
    assert {row["end"] - row["start"] for row in rows} == {timedelta(minutes=15)}


def test_months_step_on_the_local_calendar(values_of):
    rows = values_of(
        period(list(range(12)), at("2025-12-31T23:00Z"), at("2026-12-31T23:00Z"), "P1M")
    )
    assert len(rows) == 12
    assert rows[3]["start"] == at("2026-03-31T22:00Z")
    assert all(before["end"] == after["start"] for before, after in pairwise(rows))


def test_days_step_on_the_local_calendar(values_of):
    rows = values_of(period([1, 2, 3, 4], at("2025-03-28T23:00Z"), at("2025-04-01T22:00Z"), "P1D"))
    assert [(row["end"] - row["start"]) / timedelta(hours=1) for row in rows] == [24, 23, 24, 24]


@pytest.mark.parametrize(
    ("start", "second"),
    [
        ("2025-02-28T22:00Z", "2025-03-31T21:00Z"),  # midnight in Finland
        ("2025-02-28T23:00Z", "2025-03-31T22:00Z"),  # in CET
        ("2025-03-01T00:00Z", "2025-04-01T00:00Z"),  # in UTC
    ],
)
def test_the_calendar_is_that_of_the_zone_where_the_period_starts_at_midnight(
    values_of, start, second
):
    rows = values_of(
        period([1, 2], at(start), at("2025-06-01T00:00Z"), "P1M"), area="10YFI-1--------U"
    )
    assert rows[1]["start"] == at(second)


@pytest.mark.parametrize(
    ("resolution", "second"),
    [
        ("PT4S", "2026-01-14T23:00:04Z"),
        ("PT21M", "2026-01-14T23:21Z"),
        ("PT1H", "2026-01-15T00:00Z"),
        ("P7D", "2026-01-21T23:00Z"),
        ("P3M", "2026-04-14T22:00Z"),
        ("P1Y", "2027-01-14T23:00Z"),
        ("P0Y0M0DT0H15M0.000S", "2026-01-14T23:15Z"),
    ],
)
def test_any_iso_duration_is_a_resolution(kb, values_of, resolution, second):
    rows = values_of(period([1, 2], end=at("2028-01-14T23:00Z"), resolution=resolution))
    assert [row["start"] for row in rows] == [MIDNIGHT, at(second)]
    in_cypher = kb.query("values-in-force", {"timeline": the(kb, "Timeline")["uid"]})
    assert [(row["start"], row["end"]) for row in in_cypher] == [
        (row["start"], row["end"]) for row in rows
    ]


def test_each_period_is_timed_by_itself(values_of):
    rows = values_of(period([1, 2]), period([3, 4], hour(3), hour(3.5), "PT15M"))
    expected = [(0, 1), (1, 2), (3, 3.25), (3.25, 3.5)]
    assert [(row["start"], row["end"]) for row in rows] == [(hour(a), hour(b)) for a, b in expected]


def test_odd_positions_are_kept_with_a_warning_that_names_file_and_line(kb, write, caplog):
    text = document(prices(period([(1, 10), (2, 20), (2, 21), (9, 90)], end=hour(3))))
    path = write("odd.xml", text)
    kb.load(path)
    line_of = {value: text[: text.index(f">{value}<")].count("\n") + 1 for value in (21, 90)}
    assert f"{path}:{line_of[21]}: position 2 stands twice" in caplog.text
    assert f"{path}:{line_of[90]}: position 9 is past the period's end" in caplog.text
    assert numbers(kb.values(path, stated=True)) == [10, 20, 21, 90]


def test_an_outage_keeps_every_point_of_its_available_period(kb, write):
    kb.load(write("outage.xml", outage((1, 400), (3, 0), (7, 250))))
    assert numbers(kb.values(the(kb, "Timeline"))) == [400, 400, 0, 0, 0, 0, 250, 250]


def test_a_window_takes_the_steps_that_touch_it(kb, write):
    kb.load(write("prices.xml", document(prices(period(SPARSE, end=hour(8)), curveType="A03"))))
    for ref in (the(kb, "Timeline"), the(kb, "TimeSeries")):
        rows = kb.values(ref, from_="2026-01-15T02:30", to="2026-01-15T05:00", tz="Europe/Brussels")
        assert [(row["start"].hour, row["value"]) for row in rows] == [(2, 20), (3, 20), (4, 50)]


def test_two_centuries_of_four_second_steps_are_refused_but_a_window_of_them_is_not(kb, write):
    long = period([5], end=at("2226-01-14T23:00Z"), resolution="PT4S")
    kb.load(path := write("long.xml", document(prices(long, curveType="A03"))))
    with pytest.raises(KgError, match=r"over the limit of 2,000,000.*--from"):
        kb.values(path)
    minute = kb.values(the(kb, "Timeline"), from_="2126-06-01T00:00Z", to="2126-06-01T00:01Z")
    assert numbers(minute) == [5] * 15


def test_values_become_a_dataframe(values_of):
    frame = values_of(period([1.5, 2])).to_pandas()
    assert frame["value"].sum() == 3.5
    assert str(frame["start"].dt.tz) == "UTC"


@given(st.data())
def test_many_curves_at_once_give_what_each_gives_alone(data):
    def column():
        positions = sorted(data.draw(st.sets(st.integers(-1, 8), min_size=1)))
        stated = len(positions) if data.draw(st.booleans()) else positions
        start = data.draw(st.integers(0, 9)) * 900_000_000
        period = {"start": start, "end": start + 8 * 900_000_000, "resolution": "PT15M"}
        period |= {"positions": stated, "x.values": [10.0 * each for each in positions]}
        return Curve(period, data.draw(st.sampled_from(["A01", "A03"]))), "x"

    columns = [column() for _ in range(3)]
    form = data.draw(st.sampled_from([Form.STEPS, Form.BLOCKS]))
    since, length = (data.draw(st.integers(low, 30)) * 400_000_000 for low in (-9, 1))
    together = regular.entries(columns, form, (since, since + length))
    assume(together)
    alone = [curve.entries(name, form, (since, since + length)) for curve, name in columns]
    assert [list(each) for each in together[0]] == [
        [number for part in parts for number in part] for parts in zip(*alone, strict=True)
    ]
