"""The neomodel classes, and the database that they live in."""

import csv
from datetime import UTC, datetime

import pytest
from neomodel import db
from neomodel.exceptions import AttemptedCardinalityViolation, DeflateError, UniqueProperty

from kg import DatabaseError, KnowledgeBase, model
from kg.model import properties
from kg.model.schema import CLASSES

TYPES = {
    "DateTime": properties.Instant,
    "Date": properties.Day,
    "Boolean": properties.Boolean,
    "Float": properties.Number,
    "String": properties.Text,
}


@pytest.fixture
def cim(corpus):
    folder = corpus.parent / "cim"
    if not folder.is_dir():
        pytest.skip("the CIM tables are not beside the corpus")
    return lambda name: list(
        csv.DictReader((folder / name).read_text().splitlines(), delimiter="\t")
    )


def test_the_core_classes_have_every_slot(cim):
    slots = cim("core-slots.tsv")
    assert len(slots) == 104
    for row in slots:
        cls = CLASSES[row["class"]]
        if row["kind"] == "attribute":
            assert row["slot"] in cls.attributes(), row
        else:
            end = cls.associations()[row["slot"]]
            assert (end.target.__name__, end.cardinality) == (row["type"], row["cardinality"]), row


def test_classes_follow_cim_in_inheritance_types_and_cardinalities(cim):
    near = {row["class"]: row["parent"] for row in cim("classes.tsv") if row["ring"] in "01"}
    assert {name: CLASSES[name].__base__.__name__.replace("KgNode", "") for name in near} == near
    for row in cim("attributes.tsv"):
        if row["class"] in near and row["type"] in TYPES:
            assert isinstance(
                CLASSES[row["class"]].attributes()[row["attribute"]], TYPES[row["type"]]
            ), row
    for row in cim("associations.tsv"):
        if row["class"] in near and row["target"] in near:
            end = CLASSES[row["class"]].associations()[row["role"]]
            assert (end.target.__name__, end.cardinality) == (row["target"], row["cardinality"]), (
                row
            )
            if row["inverse_role"]:
                assert end.target.associations()[row["inverse_role"]].mirrors(
                    end, CLASSES[row["class"]]
                ), row


def test_what_neomodel_saves_is_a_full_citizen(kb, ask):
    market = model.Market(name="Day-ahead").save()
    run = model.MarketRun(mRID="run", marketStartTime=datetime(2026, 3, 1, tzinfo=UTC)).save()
    whole, part = model.Series(mRID="whole").save(), model.Series(mRID="part").save()
    run.Market.connect(market)
    whole.Series.connect(part, {"role": "Monitored"})
    part.ResultOf.connect(run)
    assert (market.MarketRun.all(), part.SelfSeries.all()) == ([run], [whole])
    assert market.InstanceSet.single().name == "Edits"
    trace = ask("lineage", "whole")
    assert [node["uid"] for node in trace["nodes"]] == [whole.uid, part.uid, run.uid, market.uid]
    assert "Monitored" in {edge["role"] for edge in trace["edges"]}
    assert ask("show", "run")["attributes"]["marketStartTime"] == "2026-03-01T00:00:00Z"
    assert [found["uid"] for found in ask("find", "day-ahead")] == [market.uid]


def test_bulk_methods_and_transactions_work_as_usual(kb):
    model.Market.nodes.bulk_create({"mRID": "a"})
    model.Market.nodes.bulk_get_or_create({"mRID": "a"}, {"mRID": "b"})
    model.Market.bulk_save([model.Market(mRID="c")])
    with pytest.raises(ZeroDivisionError), db.transaction:
        market = model.Market.nodes.get(mRID="a")
        market.name = "undone"
        market.save()
        raise ZeroDivisionError
    assert [(m.mRID, m.name, len(m.InstanceSet)) for m in model.Market.nodes.order_by("mRID")] == [
        (mrid, None, 1) for mrid in "abc"
    ]


def test_one_mrid_is_one_object_across_subclasses(kb):
    model.Organisation(mRID="x").save()
    with pytest.raises(UniqueProperty):
        model.MarketParticipant(mRID="x").save()


def test_cardinality_holds_from_the_far_end_for_subclasses(kb):
    role = model.MarketRole(type="A46").save()
    model.MarketParticipant().save().Roles.connect(role)
    with pytest.raises(AttemptedCardinalityViolation):
        model.MarketParticipant().save().Roles.connect(role)


@pytest.mark.parametrize(
    "slots",
    [
        {"dst": "false"},
        {"timeIntervalLength": float("nan")},
        {"start": datetime.fromisoformat("2026-01-01T00:00")},
        {"name": 7},
    ],
)
def test_values_are_never_coerced(kb, slots):
    with pytest.raises(DeflateError):
        model.Market(**slots).save()


def test_a_misspelt_slot_is_not_dropped():
    with pytest.raises(TypeError, match="statsu"):
        model.Market(statsu="OPEN")


def test_a_compound_is_a_dict_in_python_and_properties_in_the_graph(kb):
    model.Organisation(mRID="x", electronicAddress={"web": "example.org"}).save()
    assert kb.show("x")["attributes"]["electronicAddress.web"] == "example.org"
    assert model.Organisation.nodes.get().electronicAddress == {"web": "example.org"}


def test_a_newer_format_is_refused(kb, neo4j, run):
    kb.cypher("MATCH (s:KgStore) SET s.formatVersion = 99", write=True)
    try:
        with pytest.raises(DatabaseError, match=r"format version 99.*upgrade kg"):
            KnowledgeBase(neo4j["NEO4J_URI"], password=neo4j["NEO4J_PASSWORD"])
        run("stats", code=3)
    finally:
        kb.cypher("MATCH (s:KgStore) SET s.formatVersion = 2", write=True)


def test_the_routing_scheme_reads_its_own_writes(kb, local_server):
    address = local_server.start()
    with KnowledgeBase(
        address.bolt.replace("bolt://", "neo4j://"), password=address.password
    ) as routed:
        routed.unload(all=True)
        routed.demo()
        routed.add("Series", mRID="mine", DerivedFrom="settlement-0314")
        assert "mine" in {row["mRID"] for row in routed.stale()}
