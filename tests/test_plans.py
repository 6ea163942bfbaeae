"""Look-ups do the same work however large the graph is. Neo4j's own profiles say so."""

import json
from datetime import datetime, timedelta
from heapq import nlargest
from itertools import count
from operator import itemgetter

import pytest
from documents import MIDNIGHT, document, period, prices

from kg.answers.prepared import prepared
from kg.store.connection import Transaction

DAY = {"from_": MIDNIGHT + timedelta(days=20), "to": MIDNIGHT + timedelta(days=21)}
QUESTIONS = {
    "one day's values": lambda kb: kb.values("Belgium day-ahead prices", **DAY),
    "find by name": lambda kb: kb.find("Belgian day-ahead prices"),
    "a REF by mRID": lambda kb: kb.values("day-20"),
    "a REF by path": lambda kb: kb.history("mine.yaml"),
    "a REF by the start of a uid": lambda kb: kb.show(kb.show("mine")["uid"][:8]),
    "lineage": lambda kb: kb.lineage("mine"),
    "impact": lambda kb: kb.impact("day-20"),
    "find by mRID": lambda kb: kb.find(where={"mRID": "day-20"}),
    "find in a class by mRID": lambda kb: kb.find(class_="TimeSeries", where={"mRID": "day-20"}),
    "a frame of one day": lambda kb: kb.frame("Belgium day-ahead prices", **DAY).size,
}


def operators(plan):
    yield plan
    for child in plan.get("children", ()):
        yield from operators(child)


class Fetched(list):
    """The records of a query that has run, which a write may do only once."""

    def __init__(self, records, summary, keys):
        super().__init__(records)
        self.keys, self.consume = lambda: keys, lambda: summary


def profiles(kb, question):
    """The operators of every query that a question sends."""
    found, real = [], Transaction._result

    def profiling(tx, query, parameters):
        records, summary, keys = real(tx, f"PROFILE {query}", parameters).to_eager_result()
        found.extend(step | {"query": query} for step in operators(summary.profile))
        return Fetched(records, summary, keys)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Transaction, "_result", profiling)
        assert question(kb)
    return found


def hits(steps):
    return sum(step.get("dbHits", 0) for step in steps)


def dearest(steps):
    """To show in a failure."""
    return [(step["dbHits"], step["query"]) for step in nlargest(3, steps, itemgetter("dbHits"))]


@pytest.fixture(scope="module")
def work(module_kb, tmp_path_factory):
    """Each question's operators on a Timeline of 40 days, and of ten years."""
    folder, measured = tmp_path_factory.mktemp("days"), []
    (folder / "mine.yaml").write_text("Series: [{mRID: mine, DerivedFrom: day-20}]")
    for days in (range(40), range(40, 3650)):
        series = (
            prices(period([day], MIDNIGHT + timedelta(days=day)), mRID=f"day-{day}") for day in days
        )
        (folder / f"{days.stop}.xml").write_text(document(*series, mRID=days.stop))
        module_kb.load(folder)
        module_kb.cypher("CALL db.prepareForReplanning()", write=True)
        measured.append(
            {name: profiles(module_kb, question) for name, question in QUESTIONS.items()}
        )
    return measured


@pytest.mark.parametrize("name", QUESTIONS)
def test_no_scan_grows_with_the_graph(work, name):
    small, large = (measured[name] for measured in work)
    assert [step["operatorType"] for step in small + large if "Scan" in step["operatorType"]] == []
    assert hits(large) <= 1.2 * hits(small), dearest(large)


def day(number):
    return MIDNIGHT + timedelta(days=number)


def daily_file(write, number, price=1, revision=1):
    content = document(prices(period([price], day(number))), mRID=number, revision=revision)
    return write(f"days/{number}-{revision}.xml", content)


def result(number):
    read = {"ref": "Belgium day-ahead prices", "from": day(number), "to": day(number + 1)}
    values = {"start": day(number), "resolution": "PT1H", "values": [number]}
    return {"mRID": f"result-{number}", "Period": values, "DerivedFrom": [read]}


def assert_same_work(small, large):
    grown = {
        name: (hits(small[name]), hits(steps), dearest(steps))
        for name, steps in large.items()
        if hits(steps) > 2 * hits(small[name])
    }
    assert not grown, str(grown)


def test_a_hundred_times_the_files_and_results_cost_no_more(kb, write):
    correction = daily_file(write, 1, price=2, revision=2)
    work = {
        "load": lambda kb: kb.load(correction),
        "stale": lambda kb: kb.stale(),
        "stale-results": lambda kb: kb.query("stale-results"),
        "lineage": lambda kb: kb.lineage("result-1"),
        "unload": lambda kb: kb.unload(correction),
        "unload the first file": lambda kb: kb.unload("0-1.xml"),
        "load it again": lambda kb: kb.load(daily_file(write, 0)),
        "edit": lambda kb: kb.add("Series", **result(2)),
    }
    measured = []
    for days in (range(5), range(5, 500)):
        results = json.dumps({"Series": list(map(result, days))}, default=datetime.isoformat)
        kb.load(*(daily_file(write, n) for n in days), write(f"{days.stop}.json", results))
        measured.append({name: profiles(kb, each) for name, each in work.items()})
    assert_same_work(*measured)
    kb.unload("0-1.xml", "1-1.xml")
    assert kb.show("exchange")["file"].endswith("10-1.xml")


def test_an_objects_past_does_not_make_an_edit_cost_more(kb):
    def edit(kb):
        values = {"start": MIDNIGHT, "resolution": "PT1H", "values": [next(numbers)]}
        return kb.add("Series", mRID="edited", Period=values, DerivedFrom="input")

    numbers, measured = count(), []
    kb.add("Series", mRID="input")
    work = {
        "edit": edit,
        "lineage": lambda kb: kb.lineage("edited"),
        "values": lambda kb: kb.values("edited"),
    }
    for edits in (2, 60):
        for _ in range(edits):
            edit(kb)
        measured.append({name: profiles(kb, each) for name, each in work.items()})
    assert_same_work(*measured)


def test_values_and_history_are_linear_in_revisions(kb, write):
    measured = []
    for revisions in (range(1, 11), range(11, 101)):
        kb.load(*(daily_file(write, 0, revision, revision) for revision in revisions))
        asked = (kb.values, kb.history)
        measured.append(
            [
                hits(profiles(kb, lambda _, ask=ask: ask("Belgium day-ahead prices")))
                for ask in asked
            ]
        )
    assert all(large <= 11 * small for small, large in zip(*measured, strict=True)), measured


def test_plans_made_for_an_empty_database_do_not_scan(module_kb, write, tmp_path):
    """Neo4j keeps a plan for a while, so a scan chosen now would make a first load quadratic."""
    sent, real = {}, Transaction._result
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            Transaction, "_result", lambda tx, *query: sent.update([query]) or real(tx, *query)
        )
        module_kb.demo()
        module_kb.link("estimate-0314", "DerivedFrom", "prices-0314-run2")
        module_kb.impact("tindevik")
        for number in (1, 2):
            module_kb.load(
                write(f"{number}/m.csv", f"time,MW\n2026-03-14T00:00Z,{number}\n"), step="PT1H"
            )
            with module_kb.job("copy") as job:
                job.write("copy", job.read("m"), resolution="PT1H")
        module_kb.lineage("copy", at="2026-03-14T00:00Z")
        module_kb.stale()
        module_kb.export(tmp_path / "all.ttl")
        module_kb.unload("settlement.yaml", "meter-readings-1.xml")
    module_kb.unload(all=True)
    module_kb.cypher("CALL db.prepareForReplanning()", write=True)
    with module_kb._store.database.session() as session:
        plans = {
            q: session.run(f"EXPLAIN {q}", p).consume().plan
            for q, p in sent.items()
            if "UNWIND" in q
        }
    assert len(plans) > 50
    assert [
        q
        for q, plan in plans.items()
        if any("Scan" in step["operatorType"] for step in operators(plan))
    ] == []


@pytest.mark.parametrize("name", ["upstream", "downstream", "parts", "wholes", "stale-results"])
def test_traversals_visit_each_node_once(module_kb, name):
    query = prepared(name)
    with module_kb._store.database.session() as session:
        plan = (
            session.run(f"EXPLAIN {query.text}", dict.fromkeys(query.parameters, "")).consume().plan
        )
    assert any("Pruning,BFS" in step["operatorType"] for step in operators(plan))
