"""A server that the user runs: kg changes no more than it has to, and says what is lacking."""

import os
import subprocess
import sys

import pytest
from connecting import connect
from documents import bid, bid_document, hour, numbers, price_document
from neo4j import ManagedTransaction, Session, unit_of_work
from snapshots import snapshot

from kg import DatabaseError
from kg.readers.esmp import document as esmp_document
from kg.store.settings import checked_version


@pytest.mark.parametrize(
    "query",
    ["CALL dbms.components()", "SHOW INDEXES", "CALL db.info()", "SHOW SETTINGS", "CALL db.ping()"],
)
def test_what_only_tells_about_the_server_needs_no_write(kb, ask, query):
    assert ask("cypher", query)


@pytest.mark.parametrize(
    "query", ["CALL db.createLabel('x')", "CALL db.clearQueryCaches()", "DROP INDEX kg_mrid"]
)
def test_what_changes_the_server_does(kb, run, query):
    assert "add --write" in run("cypher", query, code=1).stderr


@pytest.fixture
def unused(kb):
    """A session on the database as it was before kg first wrote to it."""
    with kb._store.database.session() as session:
        session.run("MATCH (n:KgNode) DETACH DELETE n").consume()
        for kind, plural in (("CONSTRAINT", "CONSTRAINTS"), ("INDEX", "INDEXES")):
            for name in session.run(f"SHOW {plural} WHERE name STARTS WITH 'kg_'").value("name"):
                session.run(f"DROP {kind} {name}").consume()
        yield session
        session.run("DROP INDEX theirs IF EXISTS").consume()
        session.run("MATCH (n:Theirs) DELETE n").consume()


@pytest.mark.servers
def test_reading_writes_nothing_and_a_failed_index_of_others_is_no_obstacle(
    unused, run, ask, write
):
    unused.run("CREATE (:Theirs {text: $text})", text="x" * 20_000).consume()
    unused.run("CREATE INDEX theirs FOR (n:Theirs) ON (n.text)").consume()
    for question in ("stats", "find", "find prices", "stale", "timelines", "validate"):
        run(*question.split())
    run("query", "stale-results")
    run("values", "prices", code=1)
    assert unused.run("SHOW INDEXES WHERE type <> 'LOOKUP'").value("name") == ["theirs"]
    assert unused.run("MATCH (n:KgNode) RETURN count(n)").value() == [0]

    run("load", write("prices.xml", price_document([1, 2])))
    assert unused.run("SHOW INDEXES WHERE name = 'theirs'").value("state") == ["FAILED"]
    assert numbers(ask("values", "Belgium day-ahead prices")) == [1, 2]


def test_an_old_server_is_refused_by_its_version():
    with pytest.raises(DatabaseError, match=r"is Neo4j 5\.22, and kg needs 5\.23 or later"):
        checked_version("Neo4j/5.22.0", "bolt://there")
    assert checked_version("Neo4j/2026.08.1", "") > checked_version("Neo4j/5.27-aura", "")


def test_a_time_out_blames_the_server_and_not_the_file(kb, run, write, monkeypatch):
    real = Session.execute_write

    def impatient(session, work):
        @unit_of_work(timeout=0.05)
        def too_long(tx: ManagedTransaction):
            tx.run("UNWIND range(1, 2000000000) AS n MATCH (s:KgStore) RETURN count(s)").consume()
            return work(tx)

        return real(session, too_long)

    monkeypatch.setattr(Session, "execute_write", impatient)
    said = run("load", write("prices.xml", price_document([1])), code=3).stderr
    assert "db.transaction.timeout" in said
    assert "prices.xml" not in said


def test_a_new_connection_starts_from_all_that_was_written(kb, neo4j, write):
    """On a cluster, its bookmark keeps a member that lags from answering."""
    kb.load(write("prices.xml", price_document([1])))
    with connect(neo4j) as other:
        bookmarks = [set(base._store.database.bookmarks.get_bookmarks()) for base in (kb, other)]
    assert bookmarks[0] == bookmarks[1] != set()


@pytest.fixture
def in_parts(monkeypatch):
    """Makes a file of thirty bids count as large."""
    return lambda: monkeypatch.setattr(esmp_document, "_PART_WEIGHT", 100)


def test_a_file_in_several_transactions_gives_the_graph_of_one(kb, write, in_parts):
    bids = [bid(number, quantity=number) for number in range(30)]
    files = write("1.xml", bid_document(*bids)), write("2.xml", bid_document(*bids[9:], revision=2))
    kb.load(*files)
    whole = snapshot(kb)
    kb.unload(all=True)
    in_parts()
    kb.load(*files)
    assert snapshot(kb) == whole


def test_a_large_file_that_is_replaced_already_brings_no_values(kb, write, monkeypatch):
    kb.load(write("2.xml", bid_document(bid("kept", quantity=7), revision=2)))
    monkeypatch.setattr(esmp_document, "_PART_WEIGHT", 600)
    kb.load(write("1.xml", bid_document(*map(bid, range(120)))))
    rows = kb.cypher("MATCH (bid:BidTimeSeries) WHERE NOT bid:Replaced RETURN bid.mRID AS id")
    assert rows == [{"id": "kept"}]


def test_a_fault_late_in_a_large_file_leaves_no_trace(kb, write, in_parts):
    bids = [bid(number, quantity=number) for number in range(30)]
    kb.load(write("1.xml", bid_document(bid(0, quantity=7))))
    kb.add("Series", mRID="result", DerivedFrom=kb.timelines()[0]["uid"])
    before = snapshot(kb)
    in_parts()
    faulty = bid_document(*bids, bid("last", quantity="many"), revision=2, created=hour(0))
    assert len(kb.load(write("2.xml", faulty))["refused"]) == 1
    assert snapshot(kb) == before


def test_without_pyarrow_only_a_table_of_values_is_refused(kb, neo4j, write):
    script = "import sys; sys.modules['pyarrow'] = None; import kg.__main__"
    files = [
        write("prices.xml", price_document([1])),
        write("meter.csv", "time,kWh\n2026-01-01T00:00Z,1\n2026-01-01T01:00Z,2\n"),
    ]
    command = [sys.executable, "-c", script, "load", *files]
    done = subprocess.run(command, env=os.environ | neo4j, capture_output=True, text=True)
    assert done.returncode == 1
    assert "meter.csv: reading a table of values needs the package pyarrow" in done.stderr
    assert numbers(kb.values("Belgium day-ahead prices")) == [1]
