"""What counts as working a declared result out again, and what its versions show."""

from contextlib import nullcontext

import pytest
from connecting import connect
from documents import MIDNIGHT, document, hour, numbers, price_document, series
from test_versions import LATER, entry, hourly, objects, stale

from kg import InputError, KgError

RESULT = {"mrid": "cost", "values": [2, 4], "DerivedFrom": "[p]"}


@pytest.mark.parametrize(
    ("more", "left"),
    [
        ({"stepwise": "true"}, {"cost"}),
        ({"curveType": "A01"}, {"cost"}),
        ({"ResultOf": "run"}, {"cost"}),
        ({"values": [2, 18]}, set()),
    ],
)
def test_only_other_values_or_inputs_work_a_files_entry_out_again(kb, write, more, left):
    kb.add("MarketRun", mRID="run")
    kb.add("Series", mRID="p", Period=hourly([1, 2]))
    kb.load(write("r.yaml", objects(entry(**RESULT))))
    kb.add("Series", mRID="p", Period=hourly([1, 9]))
    kb.load(write("r.yaml", objects(entry(**RESULT | more))))
    assert stale(kb) == left


def test_an_entry_is_not_worked_out_again_by_a_new_name_for_its_file(kb, write):
    kb.load(first := write("1.xml", price_document([1, 2], series="p")))
    kb.load(old := write("r.yaml", objects(entry(**RESULT))))
    kb.unload(first)
    kb.load(write("2.xml", price_document([1, 9], series="p", revision=2, created=LATER)))
    old.unlink()
    kb.load(write("renamed.yaml", objects(entry(**RESULT), entry("other", [1]))))
    assert stale(kb) == {"cost"}


def test_a_file_with_a_time_of_its_own_reads_as_of_then(kb, write):
    for day, number in ((15, 2), (17, 9), (19, 2)):
        kb.add("Series", mRID="p", Period=hourly([number]), knownAt=f"2026-01-{day}")
    for day, left in ((16, set()), (18, {"report"})):
        content = objects(entry("report", DerivedFrom="[p]"))
        kb.load(write(f"{day}.yaml", content), known_at=f"2026-01-{day}")
        assert stale(kb) == left


def test_prune_brings_back_nothing_that_was_unlinked_superseded_or_worked_out(kb, write):
    def state(name, number, day):
        content = objects(entry("p", [number]), entry("cost", [number], DerivedFrom="[q]"))
        run = f"MarketRun: [{{mRID: run, Market: {name}}}]" if name != "late" else ""
        kb.load(write(f"{name}.yaml", content + run), known_at=f"2026-01-{day}")

    kb.load(write("base.yaml", "Market: [{mRID: a}, {mRID: b}]\n" + objects(entry("q", [1]))))
    state("a", 1, 17)
    state("late", 2, 16)
    kb.unlink("run", "Market", "a")
    state("b", 3, 18)
    kb.load(write("b.yaml", "Market: [{mRID: c}]"), prune=True)
    assert [link for link in kb.show("run")["links"] if link["slot"] == "Market"] == []
    assert (numbers(kb.values("p")), kb.values("cost")) == ([1], [])


def test_prune_brings_back_what_another_file_states(kb, write):
    def content(values, market):
        return objects(entry("p", values)) + f"MarketRun: [{{mRID: run, Market: {market}}}]"

    kb.load(write("markets.yaml", "Market: [{mRID: a}, {mRID: b}]"))
    kb.load(write("a.yaml", content([1, 2], "a")))
    kb.load(write("b.yaml", content([7, 8], "b")))
    kb.add("Series", mRID="cost", DerivedFrom="p")
    kb.load(write("b.yaml", "Market: [{mRID: c}]"), prune=True)
    markets = [link["mRID"] for link in kb.show("run")["links"] if link["slot"] == "Market"]
    assert (numbers(kb.values("p")), markets, stale(kb)) == ([1, 2], ["a"], {"cost"})


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("p.csv", "time,MW\n2026-01-15T00:00Z,1\n2026-01-15T01:00Z,2\n"),
        ("1.xml", price_document([1, 2], series="p")),
    ],
    ids=["table", "document"],
)
def test_an_empty_series_that_hides_values_from_links_is_pointed_out(
    kb, write, caplog, name, content
):
    kb.load(write(name, content), write("a.yaml", objects(entry("q", name="Other"))))
    assert "hides" not in caplog.text
    kb.load(write("b.yaml", objects(entry("p", name="Ours"))))
    assert "the new series 'p' has no values, and hides" in caplog.text


@pytest.mark.parametrize("divisors", [[1], [1, 0]])
def test_the_next_process_takes_in_what_cypher_committed(kb, neo4j, divisors):
    kb.add("Series", mRID="p", Period=hourly([1]))
    kb.add("Series", mRID="cost", DerivedFrom="p")
    query = """
        UNWIND $divisors AS k CALL (k) {
          MATCH ({mRID: 'p'})-[:HAS_PERIOD]->(period) SET period.`value.values` = [toFloat(9 / k)]
        } IN TRANSACTIONS OF 1 ROW"""
    with pytest.raises(KgError, match="by zero") if 0 in divisors else nullcontext():
        kb.cypher(query, {"divisors": divisors}, write=True)
    with connect(neo4j) as other:
        assert stale(other) == {"cost"}


def test_an_input_that_is_linked_to_a_documents_series_is_traced_in_time(kb, write):
    kb.add("Series", mRID="gas", Period=hourly([5], hour(-48)))
    kb.load(write("1.xml", price_document([1, 2], series="p")))
    kb.link("p", "DerivedFrom", "gas")
    assert "gas" in {node["mRID"] for node in kb.lineage("p", at=MIDNIGHT)["nodes"]}
    assert "p" in {node["mRID"] for node in kb.impact("gas", to=hour(-47))["nodes"]}


def test_an_entry_of_a_history_stands_for_its_version(kb):
    for name in "ab":
        kb.add("Series", mRID=name, Period=hourly([1]))
    kb.add("Series", mRID="cost", Period=hourly([2]), DerivedFrom="a")
    kb.add("Series", mRID="cost", Period=hourly([3]), DerivedFrom="b", stepwise=True)
    first, second = kb.history("cost")
    assert kb.frame(first).to_numpy().tolist() == [[2]]
    assert {node["mRID"] for node in kb.lineage(first)["nodes"]} & {"a", "b"} == {"a"}
    assert [(row["slot"], row["old"], row["new"]) for row in kb.diff(first, second)] == [
        ("DerivedFrom", "a", "b"),
        ("stepwise", None, True),
        ("value", 2, 3),
    ]
    assert kb.query_text("upstream", {"object": second}) == kb.query_text(
        "upstream", {"object": "cost"}
    )
    with pytest.raises(InputError, match="is one version of cost"):
        kb.remove(first["version"])


def test_the_current_version_does_not_differ_from_its_series(kb):
    kb.add("Series", mRID="p", Period=hourly([1, 2]))
    windows = [{"ref": "p", "from": hour(n), "to": hour(n + 1)} for n in range(2)]
    kb.add("Series", mRID="cost", DerivedFrom=windows, stepwise=False)
    assert kb.diff(kb.history("cost")[-1], "cost") == []


def test_values_with_no_time_are_compared_by_position(kb, write):
    point = "<Period><Point><position>1</position><quantity>{}</quantity></Point></Period>"
    files = [write(f"{n}.xml", document(series(point.format(n)))) for n in (1, 2)]
    kb.load(*files)
    assert [(row["start"], row["old"], row["new"]) for row in kb.diff(*files)] == [(None, 1, 2)]


def test_a_period_needs_no_values(kb):
    kb.add("Series", mRID="plan", Period={"start": MIDNIGHT, "end": hour(2)})
    kb.add("Series", mRID="cost", DerivedFrom="plan")
    assert (kb.values("plan"), stale(kb)) == ([], set())


def test_a_folder_cannot_be_linked(kb, write):
    kb.load(*(write(f"in/{name}.yaml", objects(entry(name, [1]))) for name in "ab"))
    folder = write("in/c.txt", "").parent
    for edit, ends in (
        (kb.link, (folder, "a")),
        (kb.link, ("a", folder)),
        (kb.unlink, (folder, "a")),
    ):
        with pytest.raises(InputError, match="names several files"):
            edit(ends[0], "RelatedTo", ends[1])
