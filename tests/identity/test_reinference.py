"""What kg infers can be worked out again from the graph, also from one of format 1.

`format_1.ttl` is the first release's export of `files_of_format_1`. Never write it anew.
"""

import re
from collections import Counter
from pathlib import Path

import pytest
from documents import document, numbers, period, prices
from identity.identity_samples import LATER, files_of_format_1
from snapshots import snapshot

from kg.codes.identity import Rule, rules_for
from kg.readers.esmp import quantities
from kg.store import stored_documents
from kg.store.reinference import reinfer

EXPORT = Path(__file__).with_name("format_1.ttl")


def infer_again(kb):
    uids = [row["uid"] for row in kb.cypher("MATCH (d:MarketDocument) RETURN d.uid AS uid")]
    kb._store.write(lambda tx: reinfer(tx, uids))


def inferred(kb):
    """The graph without its files, whose paths differ, and without what results have read."""
    whole = snapshot(kb, ignore=("loadedAt", "restoredFrom", "formerUids"), objects_only=True)
    nodes = {uid: node for uid, node in whole["nodes"].items() if "InstanceSet" not in node[0]}
    return nodes, [edge for edge in whole["edges"] if edge[2] in nodes]


@pytest.fixture
def documents(write):
    return [write(name, text) for name, text in files_of_format_1().items() if name != "own.yaml"]


def test_an_export_of_format_1_ends_up_as_a_fresh_load_of_its_files(kb, documents):
    kb.load(*documents)
    fresh = inferred(kb)
    kb.unload(all=True)
    assert kb.load(EXPORT)["refused"] == []
    kb.unload("own.yaml")
    assert inferred(kb) == fresh
    kb.unload(EXPORT)
    assert kb.find() == []


def test_it_may_meet_its_own_documents(kb, documents):
    kb.load(*documents)
    fresh = inferred(kb)
    for copy in (EXPORT, documents[0].with_name("copy.ttl")):
        if not copy.exists():
            copy.write_bytes(EXPORT.read_bytes())
        assert kb.load(copy)["refused"] == []
    kb.unload("own.yaml")
    assert inferred(kb) == fresh


def test_users_links_lead_to_what_takes_their_targets_place(kb):
    kb.load(EXPORT)
    links = """
        MATCH (s:Series)-[r:RELATED_TO|RESULT_OF]->(n) WHERE r.inferredBy IS NULL
        RETURN s.mRID AS s, n.name AS n"""
    assert {row["s"]: row["n"] for row in kb.cypher(links)} == {
        "cost": "Belgium mFRR market, 2026-01-15 run",
        "note": "Finland imbalance volume",
        "trade": "Belgium capacity market, 2026-01-15 run",
    }
    assert kb.query("unresolved") == []


@pytest.mark.parametrize("source", ["export", "files"])
def test_the_uids_and_names_of_format_1_remain_refs(kb, documents, source):
    kb.load(*[EXPORT] if source == "export" else documents)
    blocks = re.findall(r"a kg:Timeline ;.*?\n\n", EXPORT.read_text(encoding="utf-8"), re.S)
    old = {re.search(r'kg:uid "(\w+)"', b)[1]: re.search(r'\.name "(.*)"', b)[1] for b in blocks}
    assert len(old) > 20
    counts = Counter(old.values())
    for uid, name in old.items():
        if "reserve allocation" not in name:  # the Timeline that mixed two bids is ambiguous now
            now = kb.show(uid)
            assert now["class"] == "Timeline"
            assert counts[name] > 1 or kb.show(name)["uid"] == now["uid"]
    assert numbers(kb.values("Finland imbalance volume: up")) == [-20]


def test_the_uid_of_a_market_that_was_inferred_otherwise_names_its_successor(kb):
    kb.load(EXPORT)
    pattern = r'a \w+:(Market|MarketProduct|MarketRun|PlannedMarket) ;.*?kg:uid "(\w+)"'
    old = re.findall(pattern, EXPORT.read_text(encoding="utf-8"), re.S)
    now = [kb.show(uid) for _, uid in old]
    assert [each["class"] for each in now] == [cls for cls, _ in old]
    assert any(each["uid"] != uid for each, (_, uid) in zip(now, old, strict=True))


def test_a_better_rule_needs_no_reload_and_results_follow(kb, write, monkeypatch):
    corrected = document(prices(period([59]), novelty="1"), mRID="2", created=LATER)
    kb.load(write("1.xml", document(prices(period([51]), novelty="0"))))
    with kb.job("double") as job:
        job.write("double", 2 * job.read("Belgium day-ahead prices"))
    kb.load(write("2.xml", corrected))
    assert kb.stale() == []
    note = Rule("note", "invented", others=["novelty"])
    monkeypatch.setattr(quantities, "rules_for", lambda type: [*rules_for(type), note])
    infer_again(kb)
    assert numbers(kb.values("Belgium day-ahead prices")) == [59]
    assert [(c["old"], c["new"]) for row in kb.stale() for c in row["changes"]] == [(51, 59)]


@pytest.mark.parametrize("part", [2000, 1])
def test_it_changes_nothing_after_a_fresh_load(kb, documents, monkeypatch, part):
    monkeypatch.setattr(stored_documents, "PART", part)
    kb.load(*documents)
    before = snapshot(kb)
    infer_again(kb)
    assert snapshot(kb) == before


def test_real_files_have_unique_names_and_need_no_second_look(kb, corpus):
    folders = [corpus / name for name in ("esmp", "legacy", "tariffs-and-schedules")]
    assert kb.load(*folders, *corpus.glob("caiso/*.*[lv]"))["refused"] == []
    names = [row["name"] for row in kb.cypher("MATCH (t:Timeline) RETURN t.name AS name")]
    assert len(names) == len(set(names)) > 300
    before = snapshot(kb)
    infer_again(kb)
    assert snapshot(kb) == before
