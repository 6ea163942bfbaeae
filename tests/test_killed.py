"""Work that takes several transactions, killed between them, on a server with a small heap."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from documents import bid, bid_document, numbers
from neo4j import GraphDatabase
from neo4j.exceptions import ConstraintError
from snapshots import snapshot

from kg import KnowledgeBase
from kg.model.identity import make_uid
from kg.server import LocalServer

pytestmark = [
    pytest.mark.servers,
    pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals"),
]

FORMAT_1 = Path(__file__).parent / "format_1" / "database.kgbackup"
KILLED = """
import itertools, os, signal, sys
from kg.cli import main
from kg.store import follow_up

finish, transactions, last = follow_up.finish, itertools.count(1), int(sys.argv.pop(1))
def dying(tx):
    finish(tx)
    if next(transactions) == last:
        os.kill(os.getpid(), signal.SIGKILL)
follow_up.finish = dying
main()
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    server = LocalServer(tmp_path_factory.mktemp("killed"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("KG_HEAP", "512m")
        patch.setenv("KG_HOME", str(server.home))
        yield server
        server.stop()


def is_killed(transaction, *arguments):
    """Run a command that dies just before it commits its nth transaction."""
    command = [sys.executable, "-c", KILLED, str(transaction), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode in (0, -9), done.stderr
    return done.returncode == -9


def raw(server, query, **parameters):
    address = server.start()
    with GraphDatabase.driver(address.bolt, auth=(address.username, address.password)) as driver:
        return [row[0] for row in driver.execute_query(query, parameters).records]


def test_a_migration_goes_on_after_each_kill_and_shuts_the_old_release_out(server):
    server.restore(FORMAT_1)
    with KnowledgeBase() as base:
        plain = snapshot(base)
    (backup,) = server.home.glob("format-1-*.kgbackup")

    server.restore(backup)
    assert raw(server, "MATCH (store:KgStore) RETURN store.formatVersion") == [1]
    assert is_killed(1, "stats")
    with pytest.raises(ConstraintError):  # how a writer of format 1 takes its lock
        raw(
            server,
            "MERGE (s:KgNode {uid: $uid}) ON CREATE SET s:KgStore, s.caption = 'kg'",
            uid=make_uid("KgStore"),
        )
    kills = 0
    while is_killed(2, "stats"):
        kills += 1
    assert kills >= 5
    with KnowledgeBase() as base:
        assert snapshot(base) == plain


def test_a_large_file_is_there_whole_or_not_at_all(server, write):
    bids = [bid(number, quantity=number) for number in range(12_000)]
    large = write("large.xml", bid_document(*bids, revision=2))
    with KnowledgeBase() as base:
        base.unload(all=True)
        base.load(write("small.xml", bid_document(bid(1, quantity=7))))
        (timeline,) = base.timelines()
        before = snapshot(base)
        assert is_killed(3, "load", large)
        assert raw(server, "MATCH (bid:BidTimeSeries) RETURN count(bid) > 1") == [True]
        assert numbers(base.query("values-in-force", {"timeline": timeline})) == [7]
        assert snapshot(base) == before

        base.load(large)
        assert numbers(base.values(timeline)) == [1]
        assert is_killed(3, "unload", large)
        assert numbers(base.values(timeline)) == [7]
        assert snapshot(base) == before


def test_a_large_graph_is_emptied_on_a_small_heap(server):
    with KnowledgeBase() as base:
        base.unload(all=True)
        base.cypher(
            "CREATE (:KgNode:Unit {uid: 'hub'})",
            write=True,
        )
        base.cypher(
            """
            UNWIND range(1, 200000) AS n CALL (n) {
              MATCH (hub:KgNode {uid: 'hub'})
              CREATE (:KgNode:Reason {uid: 'n' + n})-[:HAS_UNIT]->(hub)
            } IN TRANSACTIONS OF 10000 ROWS
            """,
            write=True,
        )
        assert base.unload(all=True)["nodes"] == 200_001
        assert raw(server, "MATCH (n) WHERE NOT n:KgStore RETURN count(n)") == [0]
