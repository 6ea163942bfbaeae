"""Exports come back whole, can be edited, and are read by other tools."""

import json
from datetime import UTC, date, datetime
from pathlib import Path

import pytest
import rdflib
import yaml
from hypothesis import example, given, settings
from hypothesis import strategies as st
from rdf_samples import EXTENSIONS, MARKET_XML
from snapshots import snapshot

import kg
from kg import model
from kg.errors import KgError, UsageError
from kg.model import properties
from kg.model.schema import CLASSES, CORE_CLASSES

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")

DEMO = Path(kg.__file__).parent / "demo"


def whole(kb):
    """In a form that tells 1 from 1.0 and from True."""
    found = snapshot(kb, ignore=("restoredFrom",))
    return {uid: repr(node) for uid, node in found["nodes"].items()}, found["edges"]


def load(kb, *files):
    report = kb.load(*files)
    assert not report["refused"]
    return report


def assert_round_trips(kb, folder, extensions=EXTENSIONS):
    before, files = whole(kb), [folder / f"all.{extension}" for extension in extensions]
    for file in files:
        assert kb.export(file) == {"objects": len(before[0]) - 1, "links": len(before[1])}
    for file in files:
        kb.unload(all=True)
        load(kb, file)
        assert whole(kb) == before, file.name
    return files


def uids_for_other_tools(file):
    if file.suffix in (".yaml", ".json"):
        document = (json.loads if file.suffix == ".json" else yaml.safe_load)(file.read_bytes())
        return {entry["uid"] for cls in document.keys() - {"kg"} for entry in document[cls]}
    uid = rdflib.URIRef("urn:kg:schema#uid")
    return set(map(str, rdflib.Graph().parse(file).objects(None, uid)))


def answers(kb, ref="settlement-0314"):
    lineage = kb.lineage(ref)
    return lineage, [kb.values(node) for node in lineage["nodes"] if node["family"] == "series"]


def edited(kb, file, change):
    kb.export(file)
    document = json.loads(file.read_text())
    change(document, lambda cls, id: next(e for e in document[cls] if e.get("mRID") == id))
    file.write_text(json.dumps(document))
    return file


def test_the_demo_comes_back_from_every_format(kb, write, tmp_path):
    kb.demo()
    load(kb, write("more.rdf", MARKET_XML))
    kb.add("Market", mRID="fjordland-da", name="Renamed")
    kb.link("estimate-0314", "DerivedFrom", "prices-0314-run2")
    model.MarketProduct(name="Saved by neomodel").save()
    expected, before = answers(kb), whole(kb)
    for file in assert_round_trips(kb, tmp_path):
        assert len(uids_for_other_tools(file)) == len(before[0]) - 1
        assert load(kb, file)["objects"] == 0
    assert whole(kb) == before
    assert answers(kb) == expected


def test_the_corpus_loads_and_comes_back(kb, corpus, tmp_path):
    assert load(kb, corpus / "rdf")["new"] == 16
    documents = (file for name in ("esmp", "caiso") for file in (corpus / name).rglob("*.*"))
    assert kb.load(*(file for file in documents if file.stat().st_size < 20_000))["series"] > 100
    assert_round_trips(kb, tmp_path, ["rdf"])


def test_lineage_is_also_stated_in_prov(kb, tmp_path):
    kb.demo()
    kb.export(tmp_path / "all.ttl")
    rows = (
        rdflib.Graph()
        .parse(tmp_path / "all.ttl")
        .query(
            """SELECT ?id { ?s cim:IdentifiedObject.mRID "estimate-0314" ; a prov:Entity ;
               prov:wasDerivedFrom/prov:wasGeneratedBy ?run .
               ?rerun a prov:Activity ; prov:wasRevisionOf ?run ; cim:IdentifiedObject.mRID ?id }"""
        )
    )
    assert [str(row.id) for row in rows] == ["da-0314-run2"]


def test_an_audit_bundle_gives_the_same_answers_and_holds_nothing_else(kb, tmp_path):
    kb.demo()
    refs = {"settlement-0314": "estimate-0314", "estimate-0314": "settlement-0314"}
    expected, everything = {ref: answers(kb, ref) for ref in refs}, snapshot(kb)
    for ref in refs:
        kb.export(tmp_path / f"{ref}.jsonld", lineage=ref)
    assert load(kb, tmp_path / "estimate-0314.jsonld")["objects"] == 0
    assert snapshot(kb) == everything
    for ref, unrelated in refs.items():
        kb.unload(all=True)
        load(kb, tmp_path / f"{ref}.jsonld")
        assert answers(kb, ref) == expected[ref]
        assert not kb.find(where={"mRID": unrelated})
    load(kb, tmp_path / "settlement-0314.jsonld")
    assert {ref: answers(kb, ref) for ref in refs} == expected


def test_the_original_files_complete_a_bundle_without_duplicates(kb, tmp_path):
    kb.demo()
    counts, expected = kb.stats(), answers(kb)
    kb.export(tmp_path / "bundle.yaml", lineage="energy-revenue-0314")
    kb.unload(all=True)
    load(kb, tmp_path / "bundle.yaml")
    load(kb, DEMO)
    assert kb.stats() == counts
    assert answers(kb) == expected


def test_unloading_an_export_takes_out_what_it_brought(kb, tmp_path):
    kb.demo()
    kb.export(tmp_path / "all.ttl")
    kb.unload(all=True)
    load(kb, DEMO / "parties.yaml")
    before = snapshot(kb)
    load(kb, tmp_path / "all.ttl")
    assert kb.values("settlement-0314")
    kb.unload(tmp_path / "all.ttl")
    assert snapshot(kb) == before


def test_edits_to_an_export_are_declared_and_can_be_unloaded(kb, tmp_path):
    def change(document, entry):
        entry("Market", "fjordland-da")["name"] = "Edited"
        del entry("Market", "fjordland-da")["status"]
        estimate = entry("Series", "estimate-0314")
        estimate["DerivedFrom"] += ["mine", entry("Series", "prices-0314-run2")["uid"]]
        document["Series"].append({"mRID": "mine", "ResultOf": "da-0314-run2"})

    kb.demo()
    before = snapshot(kb)
    load(kb, file := edited(kb, tmp_path / "all.json", change))
    last = kb.history("fjordland-da")[-1]
    assert last["old"] == {"name": "Fjordland day-ahead market", "status": "CLEARED"}
    assert last["new"] == {"name": "Edited"}
    upstream = {node["mRID"] for node in kb.lineage("estimate-0314", depth=1)["nodes"]}
    assert upstream == {"estimate-0314", "mine", "prices-0314-run1", "prices-0314-run2"}
    kb.unload(file)
    assert snapshot(kb) == before


def test_an_old_export_does_not_undo_later_changes(kb, tmp_path):
    kb.demo()
    kb.export(tmp_path / "old.rdf")
    kb.add("Market", mRID="fjordland-da", name="Later")
    kb.unlink("estimate-0314", "DerivedFrom", "prices-0314-run1")
    before = snapshot(kb)
    load(kb, tmp_path / "old.rdf")
    assert snapshot(kb) == before


def test_edits_made_in_two_databases_add_up(kb, tmp_path, caplog):
    kb.add("Market", mRID="m", name="There", status="OPEN")
    kb.export(tmp_path / "there.yaml")
    kb.unload(all=True)
    kb.add("Market", mRID="m", name="Here")
    load(kb, tmp_path / "there.yaml")
    assert [entry["new"].get("name") for entry in kb.history("m")] == ["There", "Here"]
    assert kb.show("m")["attributes"]["status"] == "OPEN"
    assert "name changed from 'There' to 'Here'" in caplog.text


def test_damage_to_an_export_is_refused_and_changes_nothing(kb, tmp_path):
    def stated(text):
        return lambda _, entry: entry("Market", "fjordland-da")["InstanceSet"][0].update(
            stated=text
        )

    at = '"at":{"$datetime":"2026-01-01T00:00:00+00:00"}'
    damages = [
        *((stated([text]), "is damaged") for text in ("{", "[]", '{"at":1}', f'{{{at},"set":3}}')),
        (stated([f'{{{at},"class":"Series"}}']), "stated to be a Series"),
        (stated([f'{{{at},"set":{{"dst":"x"}}}}']), "not true or false"),
        (stated([f'{{{at},"link":[["MarketRun",7,null]]}}']), "7 is not text"),
        (lambda d, _: d["MarketDocument"][0].update(type="X"), "cannot be edited"),
        (lambda d, _: d["MarketDocument"][0].pop("knownAt"), "needs a knownAt"),
        (lambda d, _: d["Market"][0].update(links=[{"type": "T", "ref": "x"}]), "not in the file"),
        (lambda _, entry: entry("Market", "fjordland-da").update(mRID="x"), "mRID cannot change"),
    ]
    kb.demo()
    before = snapshot(kb)
    for damage, cause in damages:
        (refusal,) = kb.load(edited(kb, tmp_path / "all.json", damage))["refused"]
        assert cause in refusal["cause"]
    assert snapshot(kb) == before


def test_a_failed_export_leaves_nothing_behind(kb, tmp_path):
    with pytest.raises(UsageError, match=r"\.ttl"):
        kb.export(tmp_path / "all.txt")
    (tmp_path / "folder.ttl").mkdir()
    for file in ("folder.ttl", "missing/all.ttl"):
        with pytest.raises(KgError, match="cannot be written"):
            kb.export(tmp_path / file)
    assert [path.name for path in tmp_path.iterdir()] == ["folder.ttl"]


def test_values_that_cannot_come_back_are_warned_of(kb, tmp_path, caplog):
    kb.add("Market", mRID="m")
    kb.cypher("MATCH (m:Market) SET m.dst = 7, m.at = time('12:00Z'), m:Mine", write=True)
    kb.export(tmp_path / "all.ttl")
    for words in ("dst: 7 is not true or false", "at is of a type", "label Mine"):
        assert words in caplog.text


AWKWARD = [
    "",
    " a ",
    "NO",
    "007",
    "null",
    "a\r\nb\t",
    "\0\x1b\x85\u2028\ufffe",
    "]]>&<\"'\\",
    "a: #",
]
TEXTS = st.text(max_size=12) | st.sampled_from(AWKWARD)
TIMES = st.datetimes(
    *map(datetime.fromisoformat, ("1900-01-01", "2200-01-01")), timezones=st.just(UTC)
)
BY_TYPE = {
    properties.Text: TEXTS,
    properties.Number: st.floats(allow_nan=False, allow_infinity=False),
    properties.Boolean: st.booleans(),
    properties.Instant: TIMES,
    properties.Day: st.dates(),
}
SCALARS = [*BY_TYPE.values(), st.integers(-(2**63), 2**63 - 1), st.floats()]
NAMES = st.sampled_from(
    ["a.b[2].c", "extra", "links", "Line.x", "cim:x", "_x5B_", "é `", "1", "<<"]
)
EXTRAS = st.dictionaries(NAMES, st.one_of(*SCALARS, *(st.lists(s, max_size=3) for s in SCALARS)))


def objects_of(name):
    slots = {
        slot: next(values for type, values in BY_TYPE.items() if isinstance(attribute, type))
        for slot, attribute in CLASSES[name].attributes().items()
        if not attribute.extension and slot != "mRID"
    }
    return st.tuples(st.just(name), st.fixed_dictionaries({}, optional=slots), EXTRAS)


def test_generated_objects_of_the_core_classes_come_back(kb, write, tmp_path):
    generated = []

    @settings(max_examples=25)
    @given(st.tuples(*map(objects_of, CORE_CLASSES)), TEXTS, EXTRAS)
    @example([(n, {"name": "x"}, {"d": date.min, "e": []}) for n in CORE_CLASSES], "", {})
    def generate(objects, role, carried):
        generated.append((objects, role, carried))

    generate()
    document, extras, links = {name: [] for name in CORE_CLASSES}, [], []
    for n, (objects, role, carried) in enumerate(generated):
        for name, slots, extra in objects:
            document[name].append(slots | {"mRID": f"{name}{n}"})
            extras.append([f"{name}{n}", extra])
        document["Series"][-1]["ResultOf"] = {"ref": f"MarketRun{n}", "role": role}
        links.append([f"Market{n}", f"MarketProduct{n}", carried])
    load(kb, write("generated.json", json.dumps(document, default=str)))
    kb.cypher(
        """
        UNWIND $extras AS row MATCH (n:KgNode {mRID: row[0]}) SET n += row[1]
        WITH count(n) AS done
        UNWIND $links AS row MATCH (a:KgNode {mRID: row[0]}), (b:KgNode {mRID: row[1]})
        CREATE (a)-[r:TRADES]->(b), (a)-[:TRADES]->(b), (b)-[:`my type`]->(a) SET r = row[2]
        """,
        {"extras": extras, "links": links},
        write=True,
    )
    assert kb.stale() == []  # which takes in the direct write
    count = len(whole(kb)[0]) - 1
    for file in assert_round_trips(kb, tmp_path):
        assert len(uids_for_other_tools(file)) == count
