"""Steps and clock changes in tables of values. All data is invented."""

import json
import random
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from tables.value_samples import Read

from kg.errors import InputError
from kg.series.times import iso

OSLO = "Europe/Oslo"


def autumn(*clocks, header="time", **options):
    """The hour in UTC of each row of 26 October 2025, when Oslo had 02:00 twice."""
    rows = "".join(f"2025-10-26 {clock},{number}\n" for number, clock in enumerate(clocks))
    read = Read("m.csv", f"{header},v\n{rows}", tz=OSLO, **options)
    return [one.start[11:16] for one in sorted(read.stated, key=lambda one: one.value)]


@pytest.mark.parametrize(
    ("clocks", "starts"),
    [
        ("01:00 02:00 02:00 03:00", "23:00 00:00 01:00 02:00"),
        ("03:00 02:00 02:00 01:00", "02:00 01:00 00:00 23:00"),
        ("01:30 02:00 02:00 02:30 02:30 03:00", "23:30 00:00 01:00 00:30 01:30 02:00"),
        ("01:30 02:00 02:00 02:30 03:00", "23:30 00:00 01:00 01:30 02:00"),
        ("01:00 01:30 02:00", "23:00 23:30 00:00"),
        ("02:30 03:00 03:30", "01:30 02:00 02:30"),
        ("2B:00 03:00 01:00 2A:00", "01:00 02:00 23:00 00:00"),
        ("02:00(CET) 03:00 01:00 02:00(CEST)", "01:00 02:00 23:00 00:00"),
    ],
)
def test_a_repeated_hour_is_read_by_the_order_of_the_rows_or_by_its_mark(clocks, starts):
    assert autumn(*clocks.split()) == starts.split()


@pytest.mark.parametrize(("usual", "other"), [("N", "Y"), ("true", "false")])
def test_a_flag_marks_the_repeated_hour_whichever_way_it_is_meant(usual, other):
    clocks = f"02:00,{other}", f"01:00,{usual}", f"02:00,{usual}"
    assert autumn(*clocks, header="time,DST") == ["01:00", "23:00", "00:00"]


@pytest.mark.parametrize("clocks", ["01:00 02:00 03:00", "03:00 02:00 01:00 02:00 04:00"])
def test_a_repeated_hour_that_the_order_does_not_place_refuses_the_file(clocks):
    with pytest.raises(InputError, match=r"^3: time: 2025-10-26 02:00 comes twice in Europe/Oslo"):
        autumn(*clocks.split())


def test_a_layout_can_say_which_pass_a_lone_hour_is():
    layout = "{name: m, time: {start: time, step: PT1H, repeated: second}, values: v}"
    assert autumn("01:00", "02:00", "03:00", layout=layout) == ["23:00", "01:00", "02:00"]


def test_a_skipped_hour_may_have_a_row_but_no_number():
    text = "time,v\n2026-03-29 01:00,1\n2026-03-29 02:00,\n2026-03-29 03:00,2\n"
    assert Read("m.csv", text, tz=OSLO).values == [1, 2]
    with pytest.raises(InputError, match=r"^3: time: 2026-03-29 02:00 does not exist"):
        Read("m.csv", text.replace("02:00,", "02:00,5"), tz=OSLO)


def test_an_end_at_0000_after_the_same_days_2300_is_the_midnight_that_follows():
    text = "date,end,v\n2026-03-14,22:00,1\n2026-03-14,23:00,2\n2026-03-14,00:00,3\n"
    assert Read("m.csv", text, tz="UTC").rows[2] == (
        "2026-03-14T23:00:00Z",
        "2026-03-15T00:00:00Z",
        3,
    )


def test_a_day_has_no_period_past_its_end():
    with pytest.raises(InputError, match=r"^3: hour: 2026-03-14 has no period 25"):
        Read("m.csv", "day,hour,v\n2026-03-14,24,1\n2026-03-14,25,1\n", tz=OSLO)


def minutes(*starts, **options):
    """How long each value lasts, for rows that start so many minutes into a day."""
    day = datetime(2026, 3, 14, tzinfo=UTC)
    rows = "".join(f"{iso(day + timedelta(minutes=start))},1\n" for start in starts)
    spans = (
        map(datetime.fromisoformat, row[:2])
        for row in Read("m.csv", f"t,v\n{rows}", **options).rows
    )
    return [(end - start).seconds // 60 for start, end in spans]


def test_the_step_is_the_shortest_distance_and_may_change():
    assert minutes(0, 15, 60, 120, 135) == [15] * 5
    assert minutes(180, 300, 480) == [60] * 3
    assert minutes(0, 60, 120, 180, 195, 210) == [60] * 3 + [15] * 3


def test_a_correction_of_a_few_rows_takes_the_step_of_its_timeline():
    assert minutes(600, known_step="PT15M") == [15]
    assert minutes(600, 660, known_step="PT15M") == [15, 15]
    assert minutes(0, 60, 120, known_step="PT15M") == [60] * 3


def test_a_step_that_makes_rows_overlap_is_refused():
    with pytest.raises(InputError, match=r"^3: t: with a step of PT60M, the row overlaps"):
        minutes(0, 15, step="PT1H")


@pytest.mark.parametrize(
    ("header", "times", "zone", "second"),
    [
        ("day", "2026-03-28 2026-03-29", OSLO, "03-28T23 03-29T22"),
        (
            "day",
            "2026-03-28T00:00+01 2026-03-29T00:00+01 2026-03-30T00:00+02",
            None,
            "03-28T23 03-29T22",
        ),
        ("gas day", "2026-03-27T06:00 2026-03-28T06:00", OSLO, "03-28T05 03-29T04"),
        ("month", "2026-02 2026-03", OSLO, "02-28T23 03-31T22"),
        ("from,to", "2026-02-01,2026-02-28 2026-03-01,2026-03-31", OSLO, "02-28T23 03-31T22"),
        ("from,to", "2026-02-01,2026-03-01 2026-03-01,2026-04-01", OSLO, "02-28T23 03-31T22"),
        ("week ending", "2026-03-22 2026-03-29 2026-04-05", OSLO, "03-22T23 03-29T22"),
    ],
)
def test_days_and_months_step_on_the_calendar(header, times, zone, second):
    rows = "".join(f"{time},1\n" for time in times.split())
    start, end, _ = Read("m.csv", f"{header},v\n{rows}", tz=zone).rows[1]
    assert f"{start[5:13]} {end[5:13]}" == second


CHANGES = {
    "Europe/Oslo": ("2025-03-30", "2025-10-26"),
    "Europe/London": ("2019-03-31", "2019-10-27"),
    "America/Chicago": ("2024-03-10", "2024-11-03"),
    "Australia/Sydney": ("2026-04-05", "2026-10-04"),
    "Asia/Kolkata": ("2026-01-01",),
}


def _shapes(zone, step, form):
    """Ways to write an interval: the headings, and the cells for a start in UTC."""

    def local(moment):
        return moment.astimezone(zone)

    def own_end(start):  # by the clock of the interval itself
        return local(start).replace(tzinfo=None) + step

    def counted(start):
        midnight = datetime.combine(local(start).date(), time(), zone).astimezone(UTC)
        return f"{local(start):%Y-%m-%d}", (start - midnight) // step + 1

    def on_the_clock(start):
        since = own_end(start) - datetime.combine(local(start).date(), time())
        return f"{local(start):%Y-%m-%d}", "{:02}:{:02}".format(
            *divmod(since // timedelta(minutes=1), 60)
        )

    return {
        "utc": (["time"], lambda s: [iso(s)]),
        "offset": (["end"], lambda s: [local(s + step).isoformat(" ")]),
        "periods": (["day", "period"], counted),
        "local": (["time"], lambda s: [local(s).strftime(form)]),
        "local end": (["ending"], lambda s: [local(s + step).strftime(form)]),
        "end by its own clock": (["ending"], lambda s: [own_end(s).strftime(form)]),
        "day and end": (["day", "time ending"], on_the_clock),
        "day and time": (["day", "time"], lambda s: [f"{local(s):%d %b %Y}", f"{local(s):%H:%M}"]),
        "both": (["from", "to"], lambda s: [local(t).strftime(form) for t in (s, s + step)]),
        "interval": (["when"], lambda s: [f"{local(s):{form}} - {own_end(s):{form}}"]),
    }


@pytest.mark.parametrize("seed", range(100))
def test_known_series_in_many_shapes_and_zones_are_read_back(seed):
    pick = random.Random(seed)
    name = pick.choice(list(CHANGES))
    zone, step = ZoneInfo(name), timedelta(minutes=pick.choice([15, 30, 60]))
    day = datetime.fromisoformat(pick.choice(CHANGES[name])).replace(tzinfo=zone)
    first, last = ((day + timedelta(days=n)).astimezone(UTC) for n in (-1, 2))
    starts = [first + n * step for n in range((last - first) // step)]
    form, order = pick.choice(
        [("%Y-%m-%d %H:%M", None), ("%d.%m.%Y %H:%M:%S", "dmy"), ("%m/%d/%Y %I:%M %p", "mdy")]
    )
    shapes = _shapes(zone, step, form)
    shape = list(shapes)[seed % len(shapes)]
    headings, cells = shapes[shape]
    known = {
        (key, start): None if pick.random() < 0.05 else round(pick.uniform(-2000, 2000), 2)
        for key in ("north", "south")
        for start in starts
    }

    is_wide = pick.random() < 0.5
    if is_wide:
        headings = [*headings, "north", "south"]
        rows = [[*cells(s), known["north", s], known["south", s]] for s in starts]
    else:
        by_time = sorted(known, key=lambda pair: pair[1])
        headings = [*headings, "area", "v"]
        rows = [[*cells(s), key, known[key, s]] for key, s in pick.choice([known, by_time])]
    if pick.random() < 0.3:
        rows.reverse()
    elif shape in ("utc", "offset", "periods"):
        pick.shuffle(rows)
    between = pick.choice([",", ";", "\t", None])
    if between:
        mark = "," if between == ";" else "."

        def text_of(cell):
            return str(cell).replace(".", mark) if isinstance(cell, float) else str(cell or "")

        content = "".join(between.join(map(text_of, row)) + "\n" for row in [headings, *rows])
    else:
        content = json.dumps([dict(zip(headings, row, strict=True)) for row in rows])

    read = Read("m.txt", content, tz=name, date_order=order)
    assert {(one.timeline.split()[1], one.start, one.end): one.value for one in read.stated} == {
        (key, iso(start), iso(start + step)): value for (key, start), value in known.items()
    }
    assert not read.warnings


@pytest.mark.parametrize(
    ("header", "periods", "step", "first"),
    [
        ("period", ["23", "24"], "PT30M", ("11:00", "11:30")),
        ("period", ["47", "48"], "PT15M", ("11:30", "11:45")),
        ("period", ["3", "4"], "PT30M", ("01:00", "01:30")),
        ("hour,interval", ["24,1", "24,2"], "PT15M", ("23:00", "23:15")),
        ("hour", ["23", "24"], "PT15M", ("22:00", "23:00")),
        ("period", range(1, 25), "PT15M", ("00:00", "01:00")),
    ],
)
def test_a_correction_of_a_few_periods_takes_the_step_of_its_timeline(header, periods, step, first):
    text = f"date,{header},kWh\n" + "".join(f"2026-03-14,{period},1.5\n" for period in periods)
    start, end, _ = Read("meter.csv", text, tz="UTC", known_step=step).rows[0]
    assert (start[11:16], end[11:16]) == first


@pytest.mark.parametrize(
    ("day", "hours", "warnings"),
    [
        ("2026-03-29", [5, 6], 1),
        ("2026-10-25", [5, 6], 1),
        ("2026-03-29", [1, 2], 0),
        ("2026-03-29", range(1, 24), 0),
        ("2026-10-25", [5, 25], 0),
    ],
)
def test_a_few_numbered_hours_after_a_clock_change_get_a_warning(day, hours, warnings):
    text = "date,hour,kWh\n" + "".join(f"{day},{hour},1.5\n" for hour in hours)
    read = Read("meter.csv", text, tz="Europe/Oslo", time_is="end")
    assert sum("counted from midnight" in cause for _, cause in read.warnings) == warnings
