"""`validate`, on what files and raw Cypher wrote."""

import pytest
from documents import price_document

BROKEN = {
    "a run with no market": (
        "MATCH (:MarketRun {mRID: 'da-0314-run1'})-[r:RUN_OF]->() DELETE r",
        "error",
        "cardinality",
        "da-0314-run1",
    ),
    "a role with two organisations": (
        "MATCH (o {mRID: 'skarvnett'}), (r {mRID: 'tindevik-brp'}) CREATE (o)-[:HAS_ROLE]->(r)",
        "error",
        "cardinality",
        "tindevik-brp",
    ),
    "text for a flag": (
        "MATCH (m {mRID: 'fjordland-da'}) SET m.dst = 'yes'",
        "error",
        "type",
        "fjordland-da",
    ),
    "a time with no zone": (
        "MATCH (m {mRID: 'fjordland-da'}) SET m.start = localdatetime()",
        "error",
        "type",
        "fjordland-da",
    ),
    "a link to the wrong class": (
        "MATCH (s {mRID: 'estimate-0314'}), (m {mRID: 'fjordland-da'}) "
        "CREATE (s)-[:RESULT_OF]->(m)",
        "error",
        "type",
        "estimate-0314",
    ),
    "an end before its start": (
        "MATCH (m {mRID: 'fjordland-da'}) SET m.start = datetime('2026-02-01'), "
        "m.end = datetime('2026-01-01')",
        "error",
        "end-before-start",
        "fjordland-da",
    ),
    "a series inside itself": (
        "MATCH (s {mRID: 'estimate-0314'}) CREATE (s)-[:HAS_SERIES]->(s)",
        "error",
        "cycle",
        "estimate-0314",
    ),
    "an unknown literal": (
        "MATCH (p {mRID: 'fjordland-energy'}) SET p.marketProductType = 'XX'",
        "warning",
        "unknown-literal",
        "fjordland-energy",
    ),
    "an unknown code": (
        "MATCH (s {mRID: 'estimate-0314'}) SET s.businessType = 'Q99'",
        "warning",
        "unknown-code",
        "estimate-0314",
    ),
    "a missing slot": (
        "MATCH (e {mRID: 'da-0314-reopening'}) REMOVE e.eventType",
        "warning",
        "required",
        "da-0314-reopening",
    ),
}


def findings(kb):
    return [(row["severity"], row["rule"], row["mRID"]) for row in kb.validate()]


@pytest.mark.parametrize("fault", BROKEN)
def test_each_fault_in_the_clean_demo_is_one_finding(kb, fault):
    cypher, *expected = BROKEN[fault]
    kb.demo()
    kb.cypher(cypher, write=True)
    assert findings(kb) == [tuple(expected)]


def test_a_reserve_requirement_needs_a_reserve_product(kb, write, run):
    text = """
MarketProduct: [{mRID: en, marketProductType: EN}, {mRID: sr, marketProductType: SR}]
ReserveReq: [{mRID: wrong, MarketProduct: en}, {mRID: right, MarketProduct: sr}]
"""
    kb.load(write("reserves.yaml", text))
    assert findings(kb) == [("error", "reserve-product", "wrong")]
    assert "link it to a reserve or regulation product" in run("validate", code=1).stdout


def test_a_cycle_of_derivation_is_named(kb, write):
    kb.load(
        write(
            "a.yaml",
            "Series: [{mRID: a, DerivedFrom: b}, {mRID: b, Series: c}, {mRID: c, DerivedFrom: a}]",
        )
    )
    (finding,) = kb.validate()
    assert all(step in finding["message"] for step in ("a → b", "b → c", "c → a"))


def test_warnings_leave_the_exit_code_at_zero(kb, write, run):
    text = (
        "Domain: [{mRID: 10YBE----------2}, {mRID: 10YBE----------3}]\nSeries: [{mRID: s, "
        "DerivedFrom: gone}]"
    )
    kb.load(write("a.yaml", text))
    assert findings(kb) == [
        ("warning", "eic-check-character", "10YBE----------3"),
        ("warning", "unresolved-reference", "s"),
    ]
    run("validate")


def test_inferred_objects_are_not_faulted_for_what_no_document_states(kb, write):
    kb.load(write("prices.xml", price_document([1])))
    assert kb.stats()["classes"]["MarketRun"] == 1
    assert findings(kb) == []


def test_a_node_without_kgs_labels_is_checked_and_pointed_out(kb):
    kb.cypher("CREATE (:Market {mRID: 'raw'})", write=True)
    try:
        assert findings(kb) == [("error", "cardinality", "raw"), ("warning", "labels", "raw")]
    finally:
        kb.cypher("MATCH (n {mRID: 'raw'}) DELETE n", write=True)


def test_the_history_of_a_period_is_no_fault(kb, write):
    period = "{mRID: p, start: '2026-01-01T00:00Z', resolution: PT1H, values: [%d]}"
    for number in (1, 2):
        kb.load(write("a.yaml", f"Series: [{{mRID: s, Period: [{period % number}]}}]"))
    assert [entry["change"] for entry in kb.history("p")] == ["new", "changed"]
    assert kb.validate() == []
