"""CIM RDF in the graph: identity across files, and difference models."""

from datetime import UTC, datetime

import pytest
import rdflib
from rdf_samples import MARKET_XML, PERIOD_TURTLE, UUID, difference, rdf_xml, turtle
from snapshots import snapshot

BASE = turtle("""
<#_line> a cim:ACLineSegment ; cim:ACLineSegment.x "7.2" ; cim:ACLineSegment.r "1" ;
  cim:Equipment.EquipmentContainer <#_east> .
<#_east> a cim:Line ; cim:IdentifiedObject.name "East" . <#_west> a cim:Line .
<#_dam> a cim:Market ; cim:IdentifiedObject.name "Old" ; acme:desk <#_east> .""")
CHANGE = difference(
    """<rdf:Description rdf:about="#_line" cim:ACLineSegment.x="7.2" cim:ACLineSegment.r="1">
         <cim:Equipment.EquipmentContainer rdf:resource="#_east"/></rdf:Description>
       <cim:Line rdf:about="#_east" cim:IdentifiedObject.name="East"/>
       <rdf:Description rdf:about="#_dam" cim:IdentifiedObject.name="Old"/>""",
    """<rdf:Description rdf:about="#_line" cim:ACLineSegment.x="8.4">
         <cim:Equipment.EquipmentContainer rdf:resource="#_west"/></rdf:Description>
       <rdf:Description rdf:about="#_dam" cim:IdentifiedObject.name="New">
         <acme:desk rdf:resource="#_west"/></rdf:Description>""",
)


def load(kb, write, *texts):
    for text in texts:
        assert not kb.load(write(f"{len(text)}.rdf", text))["refused"]


def related(kb):
    rows = kb.cypher("MATCH (a)-[r:RELATED_TO]->(b) RETURN a.mRID AS a, b.mRID AS b")
    return sorted((row["a"], row["b"]) for row in rows)


@pytest.mark.parametrize("id", [UUID, "x"])
def test_every_spelling_of_an_id_is_one_object(kb, write, id):
    upper = id.upper() if id == UUID else id
    load(
        kb,
        write,
        rdf_xml(f'<rdf:Description rdf:about="#_{upper}" cim:Switch.open="true"/>'),
        rdf_xml(f'<cim:Breaker rdf:ID="_{id}" cim:IdentifiedObject.name="B"/>'),
        turtle(f"""<urn:uuid:{upper}> a cim:Breaker ; cim:Switch.locked "false" .
                   <#t> cim:Terminal.ConductingEquipment <http://grid.example/m#_{id}> ."""),
    )
    (breaker,) = kb.find(class_="Breaker")
    stated = {"name": "B", "Switch.open": "true", "Switch.locked": "false"}
    assert stated.items() <= kb.show(breaker)["attributes"].items()
    assert related(kb) == [("t", id)]


def test_every_cim_namespace_gives_the_same_classes(kb, write):
    namespaces = [
        "http://iec.ch/TC57/2010/CIM-schema-cim15#",
        "http://iec.ch/TC57/2013/CIM-schema-cim16#",
        "http://iec.ch/TC57/CIM100#",
        "https://cim.ucaiug.io/ns#",
    ]
    for n, cim in enumerate(namespaces):
        body = f"<#m{n}> a cim:Market ; cim:Market.dst true . <#b{n}> a cim:Breaker ."
        kb.load(write(f"{n}.ttl", turtle(body, cim)))
    assert len(kb.find(class_="Market", where={"dst": True})) == 4
    assert len(kb.find(class_="Breaker")) == 4


@pytest.mark.parametrize("order", [1, -1])
def test_an_object_is_keyed_by_its_mrid_and_still_found_by_its_rdf_id(kb, write, order):
    load(
        kb,
        write,
        *[
            turtle("""<#_p> a cim:MarketParticipant ; cim:IdentifiedObject.mRID "10X-FJELL" .
                      <#_b> a cim:Breaker ; cim:IdentifiedObject.mRID "B-1" ."""),
            turtle("""<#_p> a cim:MarketParticipant ; cim:IdentifiedObject.name "Fjell" .
                      <#_b> cim:Switch.open "true" .
                      <#r> a cim:MarketRole ; cim:MarketRole.MarketParticipant <#_p> ;
                        acme:operates <#_b> ."""),
        ][::order],
    )
    kb.add("MarketParticipant", mRID="10X-FJELL", aliasName="F")
    assert kb.cypher(
        "MATCH (p:MarketParticipant) RETURN p.mRID AS mRID, p.name AS name, p.aliasName AS alias, "
        "[(p)-[:PLAYS]->(r) | r.mRID] AS roles"
    ) == [{"mRID": "10X-FJELL", "name": "Fjell", "alias": "F", "roles": ["r"]}]
    assert related(kb) == [("r", "B-1")]
    assert kb.show("B-1")["attributes"]["Switch.open"] == "true"


@pytest.mark.parametrize("order", [1, -1])
def test_a_difference_model_is_applied_after_its_base(kb, write, order):
    load(kb, write, *[BASE, CHANGE][::order])
    line = kb.show("line")["attributes"]
    assert (line["ACLineSegment.x"], line.get("ACLineSegment.r")) == ("8.4", None)
    assert (kb.show("dam")["class"], kb.show("dam")["name"]) == ("Market", "New")
    assert related(kb) == [("dam", "east"), ("dam", "west"), ("line", "west")]
    assert [entry["change"] for entry in kb.history("east")] == ["new", "cancelled"]
    assert kb.history("line")[-1]["old"]["ACLineSegment.x"] == "7.2"
    kb.unload(f"{len(CHANGE)}.rdf")
    assert kb.show("line")["attributes"]["ACLineSegment.r"] == "1"
    assert related(kb) == [("dam", "east"), ("line", "east")]


def test_reverse_values_are_kept_without_a_base(kb, write):
    load(kb, write, CHANGE)
    assert kb.history("line")[0]["old"].items() >= {("ACLineSegment.r", "1")}
    assert kb.history("east")[0]["old"] == {"name": "East"}


def test_a_difference_that_expected_another_value_says_so(kb, write, caplog):
    load(kb, write, BASE.replace("7.2", "5.0"), CHANGE)
    assert "changed from '5.0' to '8.4' (the file expected '7.2')" in caplog.text


def test_the_points_of_a_period_are_its_values(kb, write):
    load(kb, write, PERIOD_TURTLE)
    assert [(row["start"], row["value"]) for row in kb.values("s")] == [
        (datetime(2026, 3, 13, 23, tzinfo=UTC), 5),
        (datetime(2026, 3, 14, 1, tzinfo=UTC), 7.5),
    ]
    assert [point["mRID"] for point in kb.find(class_="Point")] == ["three"]


def test_what_is_outside_the_model_is_exported_as_it_came(kb, write, tmp_path):
    load(kb, write, MARKET_XML)
    kb.export(tmp_path / "out.rdf")
    question = """PREFIX cim: <https://cim.ucaiug.io/ns#> ASK {
      ?t a cim:Terminal ; cim:ACDCTerminal.sequenceNumber "01" ;
        cim:Terminal.phases cim:PhaseCode.ABC ; cim:Terminal.ConductingEquipment <urn:kg:id:line> .
      ?m a cim:Market ; <http://acme.example/ns#Market.desk> "North" ; cim:Market.dst true ;
        cim:Market.MarketProducts/cim:MarketProduct.marketProductType cim:MarketProductType.EN .
      ?o cim:Organisation.streetAddress/cim:StreetAddress.townDetail/cim:TownDetail.name "Bodø" }"""
    assert rdflib.Graph().parse(tmp_path / "out.rdf").query(question).askAnswer


def test_the_corpus_gives_one_graph_from_xml_and_trig(kb, corpus):
    def graph_of(extension):
        kb.unload(all=True)
        kb.load(*(corpus / f"rdf/inst4cim/FullGrid_OP{n}.{extension}" for n in ("", "_diff")))
        nodes = snapshot(kb)["nodes"].values()
        return {n["mRID"]: n for labels, n in nodes if "ExternalObject" in labels}, related(kb)

    objects, links = graph_of("xml")
    assert objects["fc908c16-468f-4a64-ba74-6f57175e0005"]["AnalogLimit.value"] == "100"
    other_objects, other_links = graph_of("trig")
    for found in (objects, other_objects):  # the two headers differ
        del found["52a409c9-72d8-4b5f-bf72-9a22ec9353f7"]
    assert (objects, links) == (other_objects, other_links)
