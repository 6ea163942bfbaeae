"""Kills, interruptions and races, with real processes and a server of their own."""

import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from documents import bid, bid_document, reply
from snapshots import snapshot

from kg import KnowledgeBase
from kg.server import LocalServer

pytestmark = [
    pytest.mark.servers,
    pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals"),
]

FILES, BIDS = 90, 40


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    server = LocalServer(tmp_path_factory.mktemp("faults"))
    yield server
    server.stop()


@pytest.fixture(scope="module")
def kg(server):
    """Start the CLI as a process of its own."""

    def start(*arguments):
        return subprocess.Popen(
            [sys.executable, "-m", "kg", *map(str, arguments)],
            env=os.environ | {"KG_HOME": str(server.home)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    return start


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Enough for several transactions, with revisions and replies across them."""
    folder = tmp_path_factory.mktemp("files")
    for number in range(FILES):
        bids = (bid(f"{number % 30}-{n}") for n in range(BIDS))
        (folder / f"{number:02}.xml").write_text(
            bid_document(*bids, mRID=number % 30, revision=number // 30 + 1)
        )
        (folder / f"{number:02}-ack.xml").write_text(
            reply(mRID=number, received_MarketDocument__mRID=29 - number % 30)
        )
    return sorted(folder.iterdir())


def finished(process, input=None):
    output, errors = process.communicate(input, timeout=240)
    return process.returncode, output, errors


@pytest.fixture(scope="module")
def raced(server, kg, files):
    """The graph after three first commands, with overlapping files, ran at once."""
    loads = [kg("load", *part) for part in (files[:120], files[60:], files[::-1])]
    assert [finished(load)[0] for load in loads] == [0, 0, 0]
    with KnowledgeBase(home=server.home) as base:
        return snapshot(base)


def test_racing_loads_give_one_server_and_the_graph_of_a_plain_load(server, files, raced):
    ours = [
        p
        for p in psutil.process_iter(["cmdline"])
        if any(str(server.home) in word for word in p.info["cmdline"] or ())
    ]
    assert [process.pid for process in ours] == [server.status()["pid"]]
    with KnowledgeBase(home=server.home) as base:
        base.unload(all=True)
        base.load(*files)
        assert snapshot(base) == raced


def bids_by_file(base):
    rows = base.cypher(
        """
        MATCH (file:InstanceSet) WHERE NOT file.name ENDS WITH 'ack.xml'
        RETURN file.name AS name,
               COUNT { (file)<-[:IN_SET]-()<-[:IN_DOCUMENT]-()-[:HAS_PERIOD]->() } AS bids
        """
    )
    return {row["name"]: row["bids"] for row in rows}


@pytest.mark.parametrize("fault", ["kg is killed", "Ctrl-C", "Neo4j is killed"])
def test_a_load_that_is_cut_off_leaves_whole_files_and_can_be_run_again(
    server, kg, files, raced, fault
):
    with KnowledgeBase(home=server.home) as base:
        base.unload(all=True)
        load = kg("load", *files)
        while not (seen := bids_by_file(base)):
            assert load.poll() is None, load.communicate()
            time.sleep(0.02)
    if fault == "Neo4j is killed":
        os.kill(server.status()["pid"], signal.SIGKILL)
    else:
        load.send_signal(signal.SIGINT if fault == "Ctrl-C" else signal.SIGKILL)
    code, output, errors = finished(load)
    assert (code, output) == ({"kg is killed": -9, "Ctrl-C": 130, "Neo4j is killed": 3}[fault], "")
    if fault != "kg is killed":
        (line,) = errors.splitlines()
        assert "run the command again" in line
    with KnowledgeBase(home=server.home) as base:
        survived = bids_by_file(base)
        assert seen.keys() <= survived.keys()
        assert len(survived) < FILES
        assert set(survived.values()) == {BIDS}
        base.load(*files)
        assert snapshot(base) == raced


def test_a_backup_gives_back_the_same_graph_but_only_when_confirmed_and_whole(
    server, kg, raced, tmp_path
):
    def nodes():
        return json.loads(finished(kg("stats", "--format", "json"))[1])["classes"]["KgNode"]

    backup, damaged = tmp_path / "backup", tmp_path / "damaged"
    with KnowledgeBase(home=server.home) as base:
        before = snapshot(base, ignore=())
        base.backup(backup)
        base.add("Market", mRID="after the backup")
    changed = nodes()
    damaged.write_bytes(backup.read_bytes()[:-500])
    assert finished(kg("restore", backup), input="n\n")[0] == 1
    assert finished(kg("restore", damaged, "--yes"))[0] == 1
    assert nodes() == changed
    assert finished(kg("restore", backup), input="y\n")[0] == 0
    with KnowledgeBase(home=server.home) as base:
        assert snapshot(base, ignore=()) == before
