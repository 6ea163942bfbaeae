"""CIM RDF to declarations, with no database."""

import random
import re
import socket
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rdf_samples import (
    MARKET_JSON_LD,
    MARKET_TURTLE,
    MARKET_XML,
    PERIOD_TURTLE,
    UUID,
    declared,
    difference,
    rdf_xml,
    read,
    turtle,
)

from kg.errors import InputError
from kg.model.identity import FORMAT_VERSION
from kg.readers.rdf import names
from kg.readers.records import Link, Records
from kg.store import format

EXPORT_YAML = """kg: {formatVersion: 1}
Period:
  - uid: p
    start: 2026-03-13T23:00:00Z
    resolution: PT1H
    fields: [value]
    positions: [1, 2]
    value.positions: [1, 2]
    value.values: [1.5, 2.5]
    extra: {count: {integer: 3}}
Series:
  - {uid: s, mRID: one, Period: [{ref: p, role: x, line: 3}], links: [{type: T, ref: p}]}
"""
EXPORT_TURTLE = turtle("""@prefix kg: <urn:kg:schema#> . @prefix extra: <urn:kg:extra#> .
<urn:kg:export> kg:formatVersion 1 .
<urn:kg:object:s> a cim:Series ; kg:uid "s" ; cim:TimeSeries.Period <urn:kg:object:p> ;
  extra:a_x5B_ "[1,2]"^^kg:integerList ; kg:References <urn:kg:object:r> ;
  kg:link [ kg:type "HAS_PERIOD" ; kg:to <urn:kg:object:p> ; kg:line 3 ] .
<urn:kg:object:r> a kg:Reference ; kg:uid "r" ; kg:resolved false ; kg:slot "Series" .
<urn:kg:object:p> a cim:Period ; kg:uid "p" ; kg:positions "[1]"^^kg:integerList .""")


@pytest.mark.parametrize("text", [MARKET_XML, MARKET_TURTLE, MARKET_JSON_LD], ids=range(3))
def test_every_syntax_gives_the_same_typed_objects(text):
    assert declared(text) == {
        "dam": (
            "Market",
            {
                "mRID": "dam",
                "name": "Døgnmarked",
                "dst": True,
                "start": datetime(2026, 3, 13, 23, tzinfo=UTC),
                "timeIntervalLength": 0.25,
                "http://acme.example/ns#Market.desk": "North",
            },
            [Link("MarketProducts", "energy")],
        ),
        "energy": ("MarketProduct", {"mRID": "energy", "marketProductType": "EN"}, []),
        "fjell": ("Organisation", {"mRID": "fjell", "streetAddress.townDetail.name": "Bodø"}, []),
        "t1": (
            "ExternalObject",
            {
                "mRID": "t1",
                "cimClass": "Terminal",
                "rdfTypes": ["cim:Terminal"],
                "ACDCTerminal.sequenceNumber": "01",
                "Terminal.phases": "cim:PhaseCode.ABC",
            },
            [Link("RelatedTo", "line", "Terminal.ConductingEquipment")],
        ),
    }


def test_equal_fragments_in_two_namespaces_are_two_objects():
    text = turtle("<http://a.example/m#1> a cim:Market . <http://a.example/n#1> a cim:Market .")
    assert set(declared(text)) == {"http://a.example/m#1", "http://a.example/n#1"}


def test_objects_of_one_file_that_share_an_mrid_stay_apart():
    records = read(
        turtle("""<#a> a cim:Series ; cim:IdentifiedObject.mRID "1" .
                  <#b> a cim:Series ; cim:IdentifiedObject.mRID "1" .""")
    )
    assert len({declaration.uid for declaration in records.declarations}) == 2
    assert "shares its mRID" in records.warnings[0][1]


def test_blank_nodes_get_the_same_ids_each_time_and_twins_stay_two():
    text = turtle('<#a> a cim:Line ; acme:part [ acme:size "1" ], [ acme:size "1" ] .')
    assert declared(text) == declared(text)
    assert len(declared(text)) == 3


def test_languages_and_repeated_values_are_all_kept():
    text = turtle("""<#m> a cim:Market ; cim:IdentifiedObject.name "Markt"@de, "Market" ;
                     acme:tag "b", "a" ; acme:count 7 .""")
    assert declared(text)["m"][1] == {
        "mRID": "m",
        "name": "Market",
        "name@de": "Markt",
        "http://acme.example/ns#tag": ["a", "b"],
        "http://acme.example/ns#count": 7,
    }


def test_prov_states_lineage():
    text = turtle("<#a> a cim:Series ; prov:wasDerivedFrom <#b> ; prov:wasGeneratedBy <#run> .")
    assert declared(text)["a"][2] == [Link("DerivedFrom", "b"), Link("ResultOf", "run")]


def test_a_slot_that_leads_outside_the_model_is_kept_as_a_relation():
    text = turtle("""<#r> a cim:RegisteredResource ; cim:RegisteredResource.Pnode <#n> .
                     <#n> a cim:AggregatedPnode .""")
    assert declared(text)["r"][2] == [Link("RelatedTo", "n", "RegisteredResource.Pnode")]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (MARKET_XML.replace(">true<", ">perhaps<"), 5, "dst of dam: 'perhaps' is not true"),
        (MARKET_XML.replace("+01:00", ""), 6, "has no time zone"),
        (MARKET_XML.replace("</cim:Market.dst>", "</dst>"), 5, "not well-formed"),
        (rdf_xml('<Market rdf:ID="a"/>'), 2, "in no namespace"),
        (rdf_xml('<cim:Market rdf:ID="a">Oslo</cim:Market>'), 2, "belongs to no property"),
        (turtle("<#a> a cim:Market ;\n nope:x 1 ."), 3, "not valid Turtle"),
        (turtle("<#a> a cim:Market, cim:Series ."), None, "cannot be both"),
        (turtle('<#a> a cim:Market ; cim:Market.status "A", "B" .'), None, "is both 'A' and 'B'"),
        (turtle('<#d> dm:forwardDifferences "<x/>" .'), None, "has to name a graph"),
        (PERIOD_TURTLE.replace("position 3", "position 99999999999"), None, "placed in time"),
        (MARKET_JSON_LD.replace('"name": "D', '"title": "D'), 4, "what 'title' means"),
        (EXPORT_YAML.replace("Version: 1", "Version: 3"), 1, "upgrade kg"),
        (EXPORT_TURTLE.replace("Version 1", "Version 3"), None, "upgrade kg"),
        (EXPORT_YAML.replace("1.5, 2.5", "1.5"), 3, "one number for each"),
        (EXPORT_YAML.replace("1.5,", "much,"), 9, "'much' is not a number"),
        (EXPORT_YAML.replace("integer: 3", "integer: 1e3"), 10, "not a valid integer"),
        (EXPORT_YAML.replace("resolution", "resolutoin"), 5, "did you mean resolution"),
        (EXPORT_YAML.replace("uid: s", "uid: p"), 12, "stands twice"),
        (EXPORT_YAML.replace("ref: p, role", "ref: s, role"), 12, "has to lead to a Period"),
        (EXPORT_YAML.replace("type: T", "type: IN_SET"), 12, "has to lead to a InstanceSet"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_a_fault_is_refused_with_its_line_and_cause(text, line, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(text)
    assert refusal.value.place == line


def test_contexts_and_external_entities_are_not_fetched(tmp_path):
    secret = tmp_path / "secret"
    secret.write_text("hidden")
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        url = f"http://127.0.0.1:{server.getsockname()[1]}/x"
        for context in (f'"{url}"', f'[{{"@import": "{url}"}}]'):
            with pytest.raises(InputError, match="fetches nothing"):
                read(f'{{"@context": {context}, "@id": "a"}}')
        for target in (url, secret.as_uri()):
            entity = f'<!DOCTYPE rdf:RDF [<!ENTITY e SYSTEM "{target}">]>'
            with pytest.raises(InputError, match="not well-formed"):
                read(entity + MARKET_XML.replace("North", "&e;"))
        with pytest.raises(BlockingIOError):
            server.accept()


def test_exports_have_the_version_of_the_stored_format():
    assert FORMAT_VERSION == format.FORMAT_VERSION


@given(st.text(min_size=1) | st.text("_x5BF.[", min_size=1))
def test_any_property_name_survives_as_a_local_name(key):
    assert names.unescape(names.escape(key)) == key
    assert names.is_foreign_name(f"cim:{names.escape(key)}")


SAMPLES = [
    MARKET_XML,
    MARKET_TURTLE,
    MARKET_JSON_LD,
    PERIOD_TURTLE,
    EXPORT_YAML,
    EXPORT_TURTLE,
    difference(
        f'<cim:Line rdf:ID="_{UUID}"><cim:Line.Region rdf:resource="#a"/></cim:Line>',
        '<rdf:Description rdf:about="#m"><cim:Market.dst>true</cim:Market.dst></rdf:Description>',
    ),
]
PIECES = ["", " ", "[]", "{}", '""', "null", "-1", "1e999", "<#p>", "_:b", "\\ud800", "#", "\0"]


TOKENS = [r"\w+|\W", r'"[^"]*"|<[^>]*>|\[[^\[\]]*\]|\{[^{}]*\}|[\w:.]+|\W']


@pytest.mark.parametrize("sample", SAMPLES, ids=range(len(SAMPLES)))
def test_a_damaged_file_is_read_or_refused(sample):
    chance, outcomes = random.Random(1), set()
    for _ in range(600):
        parts = re.findall(chance.choice(TOKENS), sample)
        for _ in range(chance.randint(1, 2)):
            parts[chance.randrange(len(parts))] = chance.choice(chance.choice([PIECES, parts]))
        try:
            outcomes.add(type(read("".join(parts))))
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {Records, InputError}


@pytest.mark.parametrize(("position", "cause"), [(1, "stands twice"), (9, "past the period's end")])
def test_a_point_that_does_not_fit_its_period_is_pointed_out(position, cause):
    assert read(PERIOD_TURTLE).warnings == []
    ((_, message),) = read(PERIOD_TURTLE.replace("position 3", f"position {position}")).warnings
    assert cause in message


def test_a_breakpoint_may_lie_on_the_end_of_its_period():
    text = PERIOD_TURTLE.replace("position 3", "position 4")
    assert read(text).warnings != []
    assert read(text + ' <#s> cim:TimeSeries.curveType "A05" .').warnings == []


@pytest.mark.parametrize(("space", "ref"), [("forecasts", "1"), ("prices", "http://x/prices#1")])
def test_a_link_does_not_lead_to_a_namesake_in_another_namespace(space, ref):
    found = declared(
        turtle(f"""<http://x/forecasts#1> a cim:Series .
        <#r> a cim:Series ; <http://www.w3.org/ns/prov#wasDerivedFrom> <http://x/{space}#1> .""")
    )
    assert found["r"][2] == [Link("DerivedFrom", ref)]
