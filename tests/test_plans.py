"""Look-ups do the same work however large the graph is. Neo4j's own profiles say so."""

from datetime import timedelta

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
}


def operators(plan):
    yield plan
    for child in plan.get("children", ()):
        yield from operators(child)


def profiles(kb, question):
    """The operators of every query that a question sends."""
    found, real = [], Transaction._result

    def profiling(tx, query, parameters):
        found.extend(operators(real(tx, f"PROFILE {query}", parameters).consume().profile))
        return real(tx, query, parameters)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Transaction, "_result", profiling)
        assert question(kb)
    return found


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
    assert sum(step.get("dbHits", 0) for step in large) <= 1.2 * sum(
        step.get("dbHits", 0) for step in small
    )


def test_plans_made_for_an_empty_database_do_not_scan(module_kb):
    """Neo4j keeps a plan for a while, so a scan chosen now would make a first load quadratic."""
    sent, real = {}, Transaction._result
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            Transaction, "_result", lambda tx, *query: sent.update([query]) or real(tx, *query)
        )
        module_kb.demo()
        module_kb.link("estimate-0314", "DerivedFrom", "prices-0314-run2")
        module_kb.impact("tindevik")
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
