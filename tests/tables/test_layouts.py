"""Layouts: a user's own, and those that ship. Samples are invented, in their publishers' forms."""

import csv
import json

import pytest
from tables.table_samples import opened, parts
from tables.test_plain_values import FORMS, LOCAL_FORMS
from tables.value_samples import Read

from kg import model
from kg.errors import InputError
from kg.readers import format_of
from kg.readers.options import Unclear
from kg.readers.tables import layouts
from kg.readers.tables.values import layouts_for
from kg.series.times import zone_named

EXAMPLE = """name: Example ISO real-time prices
time: {start: interval_start, step: PT1H, zone: America/New_York}
keys: [node]
values: {lmp: USD/MWh}
version: {column: run_type, order: [II, SF, R1]}
published: publish_time
market: Example ISO
"""
PRICES = """interval_start,node,lmp,run_type,publish_time
2026-03-14 00:00,HUB,20.5,II,2026-03-15 09:00
2026-03-14 00:00,HUB,21.5,R1,2026-04-15 09:00
2026-03-15 00:00,HUB,30,II,2026-03-16 09:00
"""


def test_a_layout_says_what_the_columns_are():
    read = Read("x.csv", PRICES, layout=EXAMPLE)
    assert read.timelines == ["Example ISO real-time prices HUB lmp"]
    assert [one[1:] for one in read.stated][:2] == [
        (
            "2026-03-14T04:00:00Z",
            "2026-03-14T05:00:00Z",
            20.5,
            "USD/MWh",
            2,
            "II",
            "2026-03-15T13:00:00Z",
        ),
        (
            "2026-03-14T04:00:00Z",
            "2026-03-14T05:00:00Z",
            21.5,
            "USD/MWh",
            3,
            "R1",
            "2026-04-15T13:00:00Z",
        ),
    ]
    series = [node.properties for node in read.nodes.values() if node.cls is model.TimeSeries]
    assert {one["version"]: one["precedence"] for one in series} == {"II": 1, "R1": 3}


def test_each_delivery_day_and_version_is_a_run_of_the_market():
    read = Read("x.csv", PRICES, layout=EXAMPLE)
    assert read.names(model.MarketProduct) == ["Example ISO: energy"]
    assert read.names(model.PlannedMarket) == ["Example ISO, 2026-03-14", "Example ISO, 2026-03-15"]
    assert read.names(model.MarketRun) == [
        "Example ISO, 2026-03-14 run, version II",
        "Example ISO, 2026-03-14 run, version R1",
        "Example ISO, 2026-03-15 run, version II",
    ]
    assert not any("marketApprovedStatus" in node.properties for node in read.nodes.values())


def test_a_kept_layout_is_used_only_for_tables_that_have_its_columns():
    assert Read("x.csv", PRICES, kept_layouts=(EXAMPLE,)).understood[0]["layout"].startswith("Ex")
    assert Read("x.csv", FORMS["clean"], kept_layouts=(EXAMPLE,)).understood[0]["layout"] is None
    with pytest.raises(Unclear, match=r"needs the column 'interval_start', but .* timestamp, Load"):
        Read("x.csv", FORMS["clean"], layout=EXAMPLE)


def test_a_version_outside_the_order_is_refused():
    with pytest.raises(InputError, match=r"^3: run_type: the version 'R9' is not one of II, SF"):
        Read("x.csv", PRICES.replace("R1", "R9"), layout=EXAMPLE)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("keys:", "key:", r"^3: key: a layout has no such key; did you mean keys\?"),
        ("PT1H", "hourly", r"^2: time.step: 'hourly' is not an ISO 8601 duration"),
        ("America/New_York", "Eastern", r"^2: time.zone: 'Eastern' is not a time zone"),
        ("start:", "day:", r"^2: time: give start, end or both"),
        ("{lmp: USD/MWh}", "", r"^4: values: name at least one column"),
        ("Example ISO\n", "{name: {node}}", r"^7: market.name: .*put it in quotes"),
        ("[node]", "[node", r"not valid YAML"),
    ],
)
def test_a_faulty_layout_is_refused_with_its_line(old, new, message):
    with pytest.raises(InputError, match=message):
        parts("layout.yaml", EXAMPLE.replace(old, new))


@pytest.mark.parametrize(
    ("column", "heading", "cell", "warns"),
    [
        ("Load (MW)", "load (mw)", "1", False),
        ("Load (MW)", "Load (mW)", "1", True),
        ("Load *", "Load (W)", "1", True),
        ("Load", "Load", "1 kW", True),
        ("Load (kW)", "Load (kW)", "1", False),  # the layout corrects this very heading
    ],
)
def test_a_layout_that_overrules_the_unit_of_a_heading_warns(column, heading, cell, warns):
    layout = f"name: load\ntime: {{start: time, step: PT1H}}\nvalues: {{'{column}': MW}}"
    read = Read("x.csv", f"time,{heading}\n2026-07-14T12:00Z,{cell}\n", layout=layout)
    assert (read.stated[0].unit, [place for place, _ in read.warnings]) == ("MW", [1] * warns)


def test_the_text_of_a_layout_and_of_a_table_stays_text():
    layout = EXAMPLE + "timeline: !!python/name:os.system '{node} %s ${x.__class__?}'"
    read = Read("x.csv", PRICES.replace("HUB", "{lmp}'})//"), layout=layout)
    assert read.timelines == ["{lmp}'})// %s $"]


@pytest.mark.parametrize(
    "text", [*FORMS.values(), *LOCAL_FORMS.values()], ids=[*FORMS, *LOCAL_FORMS]
)
def test_the_printed_layout_reads_a_plain_table_as_the_guess_does(text):
    printed = layouts.as_yaml(layouts_for(opened("m.csv", text, zone=zone_named("Europe/Oslo"))))
    assert format_of(opened("layout.yaml", printed)).name == "layout"
    assert (
        Read("m.csv", text, layout=printed).stated == Read("m.csv", text, tz="Europe/Oslo").stated
    )


def test_a_layout_is_printed_for_a_table_that_still_needs_a_zone():
    (layout,) = layouts_for(opened("m.csv", LOCAL_FORMS["a date and a time"]))
    assert layout.stated["time"] == {"start": ["date", "time"]}


def test_a_shipped_layout_is_printed_whole():
    for layout in layouts.known([]):
        assert layouts.parse_layouts(layouts.as_yaml([layout])) == (layout,)


def test_hours_as_columns_with_the_day_above_them():
    layout = """name: Example
across: true
fields: {day: {cell: A2, pattern: "Day {}"}}
where: {Value: LMP}
missing: [-999]
time: {day: day, period: heading, step: PT1H, zone: "-05:00"}
keys: [Node]
values: {value: USD/MWh}
"""
    text = "Prices\nDay 03/14/2026\nNode,Value,HE 1,HE 2\nA,LMP,1.5,-999\nA,MCC,3,4\n"
    assert Read("x.csv", text, layout=layout).rows == [
        ("2026-03-14T05:00:00Z", "2026-03-14T06:00:00Z", 1.5),
        ("2026-03-14T06:00:00Z", "2026-03-14T07:00:00Z", None),
    ]


def test_tagged_rows_with_a_second_header_and_a_marked_hour():
    layout = """name: Example
tags: {header: H, row: D}
time: {day: Date, period: Hour Ending, zone: America/New_York, dates: mdy}
values: Price
"""
    rows = "".join(f"D,11/02/2025,{hour},{n}\n" for n, hour in enumerate(["01", "02X", "02", "03"]))
    text = f"C,Report\nH,Date,Hour Ending,Price\nH,Date,HE,Number\n{rows}T,4 lines\n"
    assert Read("x.csv", text, layout=layout).values == [0, 2, 1, 3]


def test_an_hour_and_a_period_within_it():
    hours = [(1, "N"), (2, "N"), (2, "Y"), (24, "N")]
    rows = [f"2025-11-02,{hour},{part},{flag}" for hour, flag in hours for part in (1, 2, 3, 4)]
    text = "Date,Hour,Interval,DSTFlag,v\n" + "".join(f"{r},{n}\n" for n, r in enumerate(rows))
    read = Read("x.csv", text, tz="America/Chicago")
    assert read.values == list(range(16))
    assert read.rows[9][:2] == ("2025-11-02T07:15:00Z", "2025-11-02T07:30:00Z")


AEMO = """C,NEMP.WORLD,DISPATCHIS,AEMO,PUBLIC,2026/03/14,10:00:10,1,DISPATCHIS,1
I,DISPATCH,CASE_SOLUTION,2,SETTLEMENTDATE,RUNNO
D,DISPATCH,CASE_SOLUTION,2,"2026/03/14 10:05:00",1
I,DISPATCH,PRICE,5,SETTLEMENTDATE,RUNNO,REGIONID,INTERVENTION,RRP,LASTCHANGED,RAISE6SECRRP
D,DISPATCH,PRICE,5,"2026/03/14 10:05:00",1,NSW1,0,85.123,"2026/03/14 10:00:06",0.5
D,DISPATCH,PRICE,5,"2026/03/14 10:05:00",1,NSW1,1,70,"2026/03/14 10:00:06",
I,TRADING,PRICE,3,SETTLEMENTDATE,RUNNO,REGIONID,RRP,LASTCHANGED
D,TRADING,PRICE,3,"2021/10/01 00:00:00",1,SA1,1,"2021/09/30 23:55:06"
D,TRADING,PRICE,3,"2021/10/01 00:05:00",1,SA1,2,"2021/10/01 00:00:06"
I,P5MIN,REGIONSOLUTION,9,RUN_DATETIME,INTERVENTION,INTERVAL_DATETIME,REGIONID,RRP,LASTCHANGED
D,P5MIN,REGIONSOLUTION,9,"2026/03/14 10:05:00",0,"2026/03/14 10:30:00",SA1,3,"2026/03/14 10:00:40"
C,"END OF REPORT",12
"""


def test_aemo_has_several_tables_whose_times_are_ends():
    read = Read("PUBLIC.CSV", AEMO)
    assert [
        (one[0], one.start[11:16], one.end[11:16], one.value, one.line) for one in read.stated
    ] == [
        ("AEMO NSW1 dispatch RAISE6SECRRP", "00:00", "00:05", 0.5, 5),
        ("AEMO NSW1 dispatch RRP", "00:00", "00:05", 85.123, 5),
        ("AEMO NSW1 dispatch RRP physical run", "00:00", "00:05", 70, 6),
        ("AEMO SA1 P5MIN forecast RRP", "00:25", "00:30", 3, 11),
        ("AEMO SA1 trading RRP", "13:30", "14:00", 1, 8),
        ("AEMO SA1 trading RRP", "14:00", "14:05", 2, 9),
    ]
    assert read.stated[3].known == "2026-03-14T00:00:40Z"
    assert read.names(model.PlannedMarket)[:2] == [
        "AEMO dispatch, 2026-03-14",
        "AEMO dispatch, 2026-03-14, physical run",
    ]
    assert [message.rpartition(": ")[2] for _, message in read.warnings] == [
        "DISPATCH,CASE_SOLUTION"
    ]
    assert "cut off" in Read("PUBLIC.CSV", AEMO.rpartition("C,")[0]).warnings[0][1]


PJM = "datetime_beginning_utc,pnode_id,pnode_name,total_lmp_rt,row_is_current,version_nbr\n"
NEW_SITE = '"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)","Intraday Period (CET/CEST)","Intraday Price (EUR/MWh)"\n'  # noqa: E501
LIBRARY = "InstanceCode DateTime(UTC) ResolutionCode AreaCode AreaDisplayName AreaTypeCode MapCode ContractType Sequence Price[Currency/MWh] Currency UpdateTime(UTC)\n"  # noqa: E501
NORD_POOL = {"deliveryStart": "2026-03-14T00:00:00Z", "deliveryEnd": "2026-03-14T00:15:00Z"}


@pytest.mark.parametrize(
    ("name", "text", "stated"),
    [
        (
            "rt.csv",
            PJM + "3/4/2026 1:00:00 PM,1,PJM-RTO,20.125,True,2\n",
            ("PJM PJM-RTO 1 real-time hourly total_lmp_rt", "03-04T13:00", "14:00", 20.125, "2"),
        ),
        (
            "rt.csv",
            PJM + "3/4/2026 1:05:00 PM,1,PJM-RTO,20,True,1\n",
            ("PJM PJM-RTO 1 real-time 5-minute total_lmp_rt", "03-04T13:05", "13:10", 20, "1"),
        ),
        (
            "marginalpdbc_20251026.2",
            "MARGINALPDBC;\n2025;10;26;100;1.125;2;\n*\n",
            ("OMIE Portugal day-ahead price", "10-26T22:45", "23:00", 1.125, "2"),
        ),
        (
            "marginalpdbc_20241027.3.txt",
            "MARGINALPDBC;\n2024;10;27;25;1;2;\n*\n",
            ("OMIE Portugal day-ahead price", "10-27T22:00", "23:00", 1, "3"),
        ),
        (
            "INT_PBC_EV_H.TXT",
            "OMIE - Mercado de electricidad;Fecha Emisión :01/10/2025 - 13:25;;02/10/2025;"
            "Precio del mercado diario (EUR/MWh);\n\n;H1Q2;H1Q3;\nPrecio (EUR/MWh); 1,5; 2,5;\n",
            ("OMIE Precio (EUR/MWh)", "10-01T22:15", "22:30", 1.5, None),
        ),
        (
            "GUI_ENERGY_PRICES.csv",
            NEW_SITE + '"26/10/2025 02:45:00 (CEST) - 26/10/2025 02:00:00 (CET)","BZN|NO1",'
            '"Without Sequence","5.00","",""\n',
            ("NO1 day-ahead prices", "10-26T00:45", "01:00", 5, None),
        ),
        (
            "Day-ahead Prices.csv",
            '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|FI"\n'
            '"01.02.2023 00:00 - 01.02.2023 01:00","2.01","EUR"\n',
            ("Finland day-ahead prices", "01-31T23:00", "00:00", 2.01, None),
        ),
        (
            "2026_03_EnergyPrices_12.1.D_r3.csv",
            LIBRARY.replace(" ", "\t") + "x\t2026-03-14 00:00:00\tPT15M\t10YFI-1--------U\t"
            "Finland (FI)\tBZN\tFI\tDay-ahead\t \t1.234\tEUR\t2026-03-13 12:00:00\n",
            ("Finland day-ahead prices", "03-14T00:00", "00:15", 1.234, None),
        ),
        (
            "prices.json",
            json.dumps(
                [
                    {
                        "market": "DayAhead",
                        "deliveryArea": "SE4",
                        "currency": "EUR",
                        "prices": [NORD_POOL | {"price": 3}],
                    }
                ]
            ),
            ("Nord Pool SE4 day-ahead price, EUR", "03-14T00:00", "00:15", 3, None),
        ),
        (
            "b1610.csv",
            "BmUnit,HalfHourEndTime,SettlementRunType,Quantity\nT_X-1,2026-08-01T00:30:00,SF,4\n",
            ("Elexon T_X-1 metered quantity", "08-01T00:00", "00:30", 4, "SF"),
        ),
    ],
)
def test_a_markets_file_is_recognised(name, text, stated):
    one = Read(name, text).stated[0]
    assert (one.timeline, one.start[5:16], one.end[11:16], one.value, one.version) == stated


def test_a_name_takes_the_place_of_a_layouts_own():
    text = "BmUnit,HalfHourEndTime,Quantity\nT_X-1,2026-08-01T00:30:00,4\n"
    assert Read("b.csv", text, name="ours").timelines == ["ours T_X-1 quantity"]


def test_intraday_prices_have_their_own_periods():
    hour, quarter = (f"01/02/2025 00:00 - 01/02/2025 {end}" for end in ("01:00", "00:15"))
    read = Read("p.csv", f"{NEW_SITE}{hour},BZN|ES,Without Sequence,5,{quarter},6\n")
    assert [(one.timeline, one.end[11:16], one.value) for one in read.stated] == [
        ("Spain day-ahead prices", "00:00", 5),
        ("Spain intraday prices", "23:15", 6),
    ]


@pytest.mark.parametrize(
    "header", ["Datetime,Resolution code,v", "Datetime,KPI,Load", "MTU,Area,Actual Total Load (MW)"]
)
def test_a_table_that_only_resembles_a_markets_is_plain(header):
    text = f"{header}\n2026-03-14 00:00,PT60M,1\n2026-03-14 01:00,PT60M,2\n"
    assert Read("m.csv", text, tz="Europe/Oslo").understood[0]["layout"] is None


def test_prices_that_name_no_area_take_it_from_the_option():
    text = '"MTU (CET)","Day-ahead Price [EUR/MWh]"\n"01.02.2019 00:00 - 01.02.2019 01:00","2"\n'
    assert "--name BE" in Read("p.csv", text).warnings[0][1]
    assert Read("p.csv", text, name="BE").timelines == ["Belgium day-ahead prices"]


def _placing(found):
    """The Timeline, product and runs of a file's first series, and the field of its values."""
    nodes = {uid: node for part in found for uid, node in part.nodes.items()}
    series = next(uid for uid, node in nodes.items() if issubclass(node.cls, model.TimeSeries))
    edges = [edge for part in found for edge in part.edges if edge.start == series]
    period = next(nodes[edge.end].properties for edge in edges if edge.type == "HAS_PERIOD")
    ends = {e.end for e in edges if e.type in ("ON_TIMELINE", "FOR_PRODUCT", "RESULT_OF")}
    return ends, period["fields"], period["units"]


@pytest.mark.parametrize(
    ("xml", "header", "cells"),
    [
        ("market_121d_day_ahead_prices_NL", NEW_SITE, '"BZN|NL","Without Sequence","1","",""'),
        ("load61_a_actual_total_load", "Time (UTC),Actual Total Load [MW] - BZN|CZ\n", "1"),
        (
            "load61_b_day_ahead_total_load_forecast",
            "MTU (UTC),Area,Day-ahead Total Load Forecast (MW)\n",
            "BZN|CZ,1",
        ),
        (
            "generation161_b_c_actual_generation_per_production_type",
            "MTU (UTC),Area,Production Type,Generation (MW)\n",
            "Germany (DE),Biomass,1",
        ),
        (
            "generation161_b_c_actual_generation_per_production_type",
            "MTU (UTC),Area,Biomass  - Actual Aggregated [MW]\n",
            "Germany (DE),1",
        ),
    ],
)
def test_the_platforms_csv_lands_where_its_xml_does(corpus, xml, header, cells):
    text = f"{header}02/09/2024 05:00 - 02/09/2024 06:00,{cells}\n"
    document = (corpus / "esmp" / "entsoe-jl" / f"{xml}.xml").read_bytes()
    assert _placing(parts("x.csv", text)) == _placing(parts("x.xml", document))


def test_every_real_table_agrees_with_its_probes(corpus):
    with (corpus / "probes.tsv").open(encoding="utf-8") as table:
        probes = [
            p for p in csv.DictReader(table, delimiter="\t") if p["file"].startswith("tables/")
        ]
    for file, options in {probe["file"]: probe["options"] for probe in probes}.items():
        path = corpus / file
        read = Read(path.name, path.read_bytes(), tz=options.removeprefix("--tz ") or None)
        found = {(one.start, one.end, one.value, one.line) for one in read.stated}
        wanted = {
            (p["start"], p["end"], float(p["value"]), int(p["line"]))
            for p in probes
            if p["file"] == file
        }
        assert wanted <= found, file
    assert len(probes) >= 50
