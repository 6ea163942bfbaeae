"""Quantities, values, markets and pointers, as the reader of IEC 62325 documents gives them."""

import json
import re
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from documents import (
    BELGIUM,
    GERMANY,
    at,
    bid,
    bid_document,
    document,
    elements,
    hour,
    period,
    price_document,
    prices,
    reply,
    series,
)
from hypothesis import given
from hypothesis import strategies as st
from identity.identity_samples import (
    FINLAND,
    Read,
    allocation,
    as_xmltodict,
    availability,
    net_position,
    points,
    quantities,
    reading,
    settlement,
    tariff,
)
from lxml import etree

from kg.codes import NO_AREA
from kg.series.curves import Curve


def forecast(process="A01", **facts):
    return Read(document(series(quantities(1), **facts), type="A69", process__processType=process))


def test_wind_and_solar_stay_apart_where_only_the_business_type_tells_them():
    wind, solar = (
        Read(document(series(quantities(1), businessType=code), type="A75")).uids("Timeline")
        for code in ("A93", "A94")
    )
    assert wind != solar


def test_current_and_intraday_forecasts_have_names_of_their_own():
    assert [forecast(process).names("Timeline") for process in ("A18", "A40")] == [
        ["Current wind and solar forecast"],
        ["Intraday wind and solar forecast"],
    ]


def eloverblik(*meters, resolution="PT1H", end="2026-01-01T00:00Z"):
    def reply_for(meter):
        interval = {"start": "2025-12-31T23:00Z", "end": end}
        point = {"position": 1, "out_Quantity.quantity": "2"}
        values = {"timeInterval": interval, "resolution": resolution, "Point": [point]}
        point_id = {"mRID": {"codingScheme": "A10", "name": meter}}
        content = {"mRID": meter, "MarketEvaluationPoint": point_id, "Period": [values]}
        return {"MyEnergyData_MarketDocument": {"mRID": meter, "TimeSeries": [content]}}

    return Read(json.dumps({"result": [*map(reply_for, meters)]}), "reply.json")


def test_each_meter_of_a_reply_is_named_by_its_id():
    assert eloverblik("571", "572").names("Timeline") == [f"My energy data: 57{n}" for n in (1, 2)]


@pytest.mark.parametrize(
    ("stated", "meant", "end"),
    [("PT1D", "P1D", "2026-01-01T23:00Z"), ("PT1Y", "P1Y", "2026-12-31T23:00Z")],
)
def test_a_day_or_a_year_may_be_written_with_a_t(stated, meant, end):
    read = eloverblik("571", resolution=stated, end=end)
    assert read.one("Period")["resolution"] == meant
    assert read.one("TimeSeries")["end"] == at(end)


def test_both_directions_of_an_imbalance_in_one_document_keep_their_timeline():
    both = (series(quantities(n), mRID=n, flowDirection__direction=f"A0{n}") for n in (1, 2))
    read = Read(document(*both, type="A86"))
    assert [edge.end for edge in read.edges if edge.type == "ON_TIMELINE"] == [
        *read.uids("Timeline")
    ] * 2


def test_allocations_to_two_bids_in_one_document_are_no_list():
    pointer = "bid_Original_MarketDocument__bid_BidTimeSeries__mRID"
    both = (series(quantities(1), mRID=name, **{pointer: name}) for name in "PQ")
    names = Read(document(*both, type="A38")).names("Timeline")
    assert names == ["Allocation to bid P", "Allocation to bid Q"]


def components(*entries):
    return "".join(f"<Financial_Price>{elements(**entry)}</Financial_Price>" for entry in entries)


def fields(*contents, **header):
    units = {"currency_Unit__name": "EUR", "price_Measure_Unit__name": "MWH"}
    read = Read(document(series(points(*contents), **units), **{"type": "A85"} | header))
    stored = read.one("Period")
    found = {
        field: dict(zip(stored[f"{field}.positions"], stored[f"{field}.values"], strict=True))
        for field in stored["fields"]
    }
    return found, read


def test_the_components_of_a_price_are_fields_even_where_one_stands_alone():
    three = [{"amount": n, "priceDescriptor__type": f"A0{n}"} for n in (1, 2, 3)]
    found, read = fields(components(*three), components(three[1]))
    assert found == {
        "Financial_Price.incentive.amount": {1: 2, 2: 2},
        "Financial_Price.neutrality.amount": {1: 3},
        "Financial_Price.scarcity.amount": {1: 1},
    }
    assert (set(read.units().values()), read.warnings) == ({"EUR/MWh"}, [])
    assert list(fields(components(three[0]))[0]) == ["Financial_Price.scarcity.amount"]


_ENTRIES = st.fixed_dictionaries(
    {"amount": st.integers(0, 9)},
    optional={
        "priceDescriptor__type": st.sampled_from(["A01", "A02", "Z09"]),
        "direction": st.sampled_from(["A01", "A02"]),
        "category": st.sampled_from(["A04", "A05"]),
    },
)


@given(
    st.lists(st.tuples(st.lists(_ENTRIES, max_size=4), st.integers(1, 3)), min_size=1, max_size=3)
)
def test_no_repeated_element_overwrites_another(stated):
    found, read = fields(*(components(*e) + elements(quantity=1) * n for e, n in stated))
    for position, (entries, count) in enumerate(stated, start=1):
        kept = [values[position] for values in found.values() if position in values]
        assert sorted(kept) == sorted([entry["amount"] for entry in entries] + [1] * count)
    assert bool(read.warnings) == any(field.startswith("repeat") for field in found)


@pytest.mark.parametrize(
    ("type", "facts", "field", "unit"),
    [
        ("E31", {"quantity_Measure_Unit": "KWH"}, "energySum_Quantity.quantity", "EUR"),
        ("A38", {"energy_Measurement_Unit": "MWH"}, "energy_Price.amount", "EUR/MWh"),
        ("A38", {"price_Measure_Unit": "MAW"}, "energy_Price.amount", "EUR/MW"),
        (
            "A38",
            {"price_Measure_Unit": "MAW", "energy_Measure_Unit": "MWH"},
            "bidEnergy_Price.amount",
            "EUR/MWh",
        ),
        (
            "A38",
            {"price_Measure_Unit": "MAW", "energy_Measure_Unit": "MWH"},
            "price.amount",
            "EUR/MW",
        ),
        ("A85", {}, "imbalance_Price.amount", "EUR/MWh"),
        ("A92", {"price_Measure_Unit": "MWH"}, "congestionCost_Price.amount", "EUR"),
        ("A25", {"price_Measure_Unit": "MWH", "businessType": "B10"}, "price.amount", "EUR"),
        ("A25", {"price_Measure_Unit": "EUR"}, "price.amount", "EUR"),
    ],
)
def test_units_of_prices_and_of_sums_of_money(type, facts, field, unit):
    stated = {name.replace("Unit", "Unit.name"): code for name, code in facts.items()}
    content = series(period([1], field=field), currency_Unit__name="EUR", **stated)
    assert Read(document(content, type=type)).units() == {field: unit}


def test_a_point_that_is_not_available_is_blank_unless_another_of_its_numbers_is():
    read = Read(
        reading(
            elements(quality="A02"),
            elements(quantity=0, quality="A02"),
            elements(quantity=1, quality="A03"),
            elements(out_Quantity__quantity=0, out_Quantity__quality="A02"),
            elements(in_Quantity__quantity=4, out_Quantity__quality="A02"),
        )
    )
    assert read.one("Period")["blanks"] == [1, 2, 4]


def test_only_a_price_lists_full_day_is_a_profile():
    month, day = (hour(0), hour(24 * 31)), (hour(0), hour(24))
    assert Read(tariff([1] * 24, *month)).one("Period")["daily"]
    assert Read(tariff([1] * 96, *month, "PT15M")).one("Period")["daily"]
    for content in (
        tariff([1] * 24, *day),
        tariff([1] * 25, *month),
        document(prices(period([1] * 24, *month))),
    ):
        assert "daily" not in Read(content).one("Period")


def steps(start, end, resolution, count, **facts):
    values = quantities(*[1] * count, start=start, end=end, resolution=resolution)
    read = Read(document(series(values, **facts), type="A61"))
    curve = Curve(read.one("Period"))
    return [curve.time_of(n + 1) for n in range(count + 1)], read.warnings


@pytest.mark.parametrize(
    "zone",
    [
        *("Europe/Athens", "Europe/Lisbon", "Europe/Oslo", "Europe/Istanbul", "UTC"),
        *("America/New_York", "Australia/Sydney", "Asia/Kolkata", "Pacific/Auckland"),
    ],
)
def test_months_start_on_the_first_in_any_zone(zone):
    firsts = [datetime(2026, n, 1, tzinfo=ZoneInfo(zone)).astimezone(UTC) for n in (3, 4, 5, 6)]
    assert steps(firsts[0], firsts[-1], "P1M", 3) == (firsts, [])


@pytest.mark.parametrize(("zone", "time"), [("Europe/Riga", 0), ("Europe/London", 0), ("CET", 6)])
def test_days_and_gas_days_follow_the_clock_change(zone, time):
    days = [datetime(2026, 3, n, time, tzinfo=ZoneInfo(zone)).astimezone(UTC) for n in (28, 29, 30)]
    assert steps(days[0], days[-1], "P1D", 2) == (days, [])


@pytest.mark.parametrize(("resolution", "end"), [("P1M", 24 * 40), ("PT60M", 1.5)])
def test_steps_that_miss_the_end_give_a_warning(resolution, end):
    (warning,) = steps(hour(0), hour(end), resolution, 2)[1]
    assert f"steps of {resolution} miss the period's end" in warning


@pytest.mark.parametrize(("curve", "outside"), [("A05", False), ("A04", False), ("A01", True)])
def test_a_breakpoint_may_lie_on_the_end_of_its_period(curve, outside):
    read = Read(document(series(quantities((1, 5), (3, 7), end=hour(2)), curveType=curve)))
    assert any("past the period's end" in warning for warning in read.warnings) == outside
    assert read.one("TimeSeries")["end"] == hour(3 if outside else 2)


def test_the_placeholder_in_a_net_position_is_no_area():
    read = Read(net_position(5, NO_AREA, BELGIUM))
    assert read.names("Domain") == ["Belgium"]
    assert read.names("Timeline") == ["Belgium allocation results: net position"]
    assert read.names("Market") == ["Belgium capacity market"]


@pytest.mark.parametrize(
    ("area", "start"),
    [("10Y1001C--000182", -1), ("10Y1001A1001A990", -1), ("10YTR-TEIAS----W", -2), (FINLAND, 0)],
)
def test_a_delivery_day_is_one_run_in_and_outside_the_coupled_markets(area, start):
    values = period([1] * 24, hour(start))
    run = Read(document(prices(values, area=area))).one("MarketRun")
    assert (run["marketStartTime"], run["marketEndTime"]) == (hour(start), hour(start + 24))


@pytest.mark.parametrize(
    ("process", "offer", "answer", "result"),
    [
        ("A52", {"marketAgreement__type": "A13"}, "A28", {"marketAgreement__type": "A01"}),
        ("A52", {"auction__mRID": "FCR"}, "A28", {"auction__mRID": "FCR_CAPACITY_MARKET"}),
        ("A51", {"price_Measure_Unit__name": "MAW"}, "A29", {"auction__mRID": "AFRR_CAPACITY"}),
        ("A47", {}, "A30", {"marketAgreement__type": "A01"}),
        ("Z14", {"auction__mRID": "FFR"}, "Z14", {"marketAgreement__type": "A01"}),
    ],
)
def test_a_reserve_bid_and_its_result_meet_in_one_run(process, offer, answer, result):
    bids = bid_document(bid("b", **offer), type="A24").replace("A47", process)
    runs = Read(bids).uids("MarketRun")
    assert len(runs) == 1
    assert Read(allocation("b", 1, process=answer, **result)).uids("MarketRun") == runs


def test_reserve_capacity_and_balancing_energy_are_two_markets():
    capacity, energy = (
        Read(bid_document(bid("b", auction__mRID=f"MFRR_{what}_MARKET"))).names("Market")
        for what in ("CAPACITY", "ENERGY_ACTIVATION")
    )
    assert (capacity, energy) == (["Belgium daily mFRR market"], ["Belgium mFRR market"])


def test_the_versions_of_a_settlement_are_runs_of_one_planned_market():
    versions = [Read(settlement(1, *codes)) for codes in (["D05"], ["D32", "D01"], ["D32", "D02"])]
    assert len({uid for read in versions for uid in read.uids("PlannedMarket")}) == 1
    assert [read.one("MarketRun")["version"] for read in versions] == [
        "wholesale fixing",
        "correction 1",
        "correction 2",
    ]


def test_na_is_no_pointer():
    def targets(content):
        return [(found["role"], found["target"]) for found in Read(content).all("Reference")]

    assert targets(availability("b")) == [("unavailable", "b")]
    assert targets(allocation("NA", 1)) == []
    assert targets(allocation("b", 1, bid_Original_MarketDocument__mRID="NA")) == [
        ("bid_Original", "b")
    ]
    assert targets(reply(received_MarketDocument__mRID="N/A")) == []


@pytest.mark.parametrize("prefix", ["", "cim:"])
def test_a_document_that_xmltodict_made_reads_as_its_xml(prefix):
    plain = document(prices(period([1, 2]), area=GERMANY))
    xml = re.sub(r"<(\w+\.mRID)>", r'<\1 codingScheme="A01">', plain)
    content = as_xmltodict(etree.fromstring(xml), prefix) | {"@xmlns": "urn:iec62325"}
    converted = Read(json.dumps({f"{prefix}Publication_MarketDocument": content}), "a.json")
    for cls in ("Timeline", "MarketRun", "Domain", "MarketParticipant", "MarketRole"):
        assert converted.uids(cls) == Read(xml).uids(cls) != set()
    assert converted.one("MarketDocument") == Read(xml).one("MarketDocument")


def test_a_series_remembers_its_timeline_of_format_1():
    """These uids are what the first release gave."""
    modern = Read(document(prices(period([1]), auction__type="A01")))
    assert modern.uids("Timeline") == {"62d9bc484d0b8e56"}
    assert "formerTimeline" not in modern.one("TimeSeries")
    assert Read(price_document([1])).one("TimeSeries")["formerTimeline"] == "064feb3fdfb52fbb"
    assert forecast("A18").one("TimeSeries")["formerName"] == "Intraday wind and solar forecast"
