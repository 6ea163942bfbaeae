"""Real files, against the counts and sums that a correct reader finds in them."""

import math
from collections import defaultdict

import pytest
from neomodel import db

from kg.model.schema import class_of


@pytest.fixture(scope="module")
def real(corpus, module_kb):
    assert module_kb.load(corpus / "esmp")["refused"] == []
    return module_kb


def test_every_files_values_agree(real, corpus, expected):
    files = {name: row for name, row in expected.items() if name.startswith("esmp/")}
    assert len(files) == 176
    for name, row in files.items():
        values = [value["value"] for value in real.values(corpus / name, stated=True)]
        assert len(values) == int(row["values"]), name
        assert math.fsum(values) == pytest.approx(float(row["sum"]), abs=1e-3), name


def test_a_second_load_changes_nothing(real, corpus):
    before = real.stats()
    assert real.load(corpus / "esmp")["new"] == 0
    assert real.stats() == before


def test_every_node_loads_as_its_neomodel_class(real):
    rows, _ = db.cypher_query("MATCH (n) RETURN n, labels(n)", resolve_objects=True)
    assert len(rows) > 5000
    assert all(type(node) is class_of(labels) for node, labels in rows)


def test_a_bids_lineage_shows_its_document_sender_role_and_file(real, run):
    file = "SN_Simple_FasterActivation_ReserveBid_MarketDocument.xml"
    tree = run("lineage", real.values(file)[0]["series"]).stdout
    for fact in (
        "Reserve tender document",
        "9999909919920 as A46 Balancing service provider",
        f"{file}:",
    ):
        assert fact in tree


def test_lineage_walks_nested_series(real, corpus):
    (top,) = real.cypher(
        "MATCH (s:Series)-[:IN_SET]->({name: 'SweCNE.xml'}) "
        "WHERE NOT ()-[:HAS_SERIES]->(s) RETURN s.uid AS uid"
    )
    nested = [edge for edge in real.lineage(top)["edges"] if edge["type"] == "HAS_SERIES"]
    assert len(nested) == (corpus / "esmp/open-rao/SweCNE.xml").read_text().count("_Series>") // 2
    assert {"Constraint", "RemedialAction", "Monitored", "Contingency"} <= {
        edge["role"] for edge in nested
    }


def test_exactly_the_true_references_resolve(real):
    rows = real.cypher(
        """
        MATCH (a)-[r:REFERS_TO]->(b), (a)-[:IN_SET]->(from), (b)-[:IN_SET]->(to)
        RETURN DISTINCT from.name AS from, r.role AS role, to.name AS to
        """
    )
    found = {
        tuple(text.replace("_MarketDocument", "").removesuffix(".xml") for text in row.values())
        for row in rows
    }
    answers = (
        "SN_Activation_Direct_Response",
        "SN_Activation_Scheduled_Response",
        "SVK_Activation_Direct_Respons",
        "SVK_Activation_Scheduled_Response",
    )
    linked = (f"{party}_Simple_ConditionallyLinked_ReserveBid" for party in ("SN", "SVK"))
    assert found == {
        ("SN_Positive_Acknowledgement", "received", "SN_Complex_Exclusive_ReserveBid"),
        ("ACK_positive", "received", "ACK_positive_sourceXML"),
        ("ACK_demo_with_error", "received", "ACK_positive_sourceXML"),
        ("min-max-envelope", "received", "min-max-envelope-example"),
        *((name, "order", name.rpartition("_")[0] + "_Request") for name in answers),
        *((name, "Linked", name) for name in linked),
    }


def test_no_timeline_mixes_areas_fuels_directions_or_price_categories(real):
    """But the direction of an imbalance is its sign, and a meter's id says all of its place."""
    rows = real.cypher(
        """
        MATCH (t:Timeline {inferredBy: 'same-quantity'})<-[:ON_TIMELINE]-(s)-[:IN_DOCUMENT]->(d)
        RETURN t.uid AS timeline, s.businessType AS business,
          [(s)-[r:IN_DOMAIN|FOR_PSR_TYPE|FOR_RESOURCE|HAS_DIRECTION|HAS_ATTRIBUTE|MEASURED_AT]->(q)
            WHERE NOT (d.type = 'A86' AND q:FlowDirection) AND NOT (d.type = 'E66' AND q:Domain)
            | coalesce(r.role, '') + q.uid]
          + [(d)-[:IN_DOMAIN]->(area) | area.uid]
          + COLLECT { MATCH (s)-[:HAS_PERIOD]->(p) UNWIND p.`imbalance_Price.category.texts` AS c
            RETURN c } AS facts
        """
    )
    kinds = defaultdict(set)
    for row in rows:
        kinds[row["timeline"]].add((row["business"], frozenset(row["facts"]) - {""}))
    assert len(kinds) > 250
    assert {len(found) for found in kinds.values()} == {1}


def test_repeat_downloads_share_a_timeline(real):
    first, second = (
        real.values(f"load61_a_actual_total_load{suffix}.xml")[0]["series"]
        for suffix in ("", "_second_fetch")
    )
    assert first != second
    assert real.history(first) == real.history(second)
    assert real.history(first)[-1]["change"] == "unchanged"
