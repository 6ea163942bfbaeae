"""A throwaway Neo4j for the whole run. Tests never see the user's knowledge base."""

import csv
import gc
import json
import os
import secrets
from pathlib import Path

import other_neo4j
import pytest
from connecting import connect
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from kg.cli import GC_THRESHOLDS, app
from kg.server import LocalServer, config

IMAGE = "neo4j:5.26.30-community"
HEAP = {"server.memory.heap.max_size": "2g"}

settings.register_profile(
    "kg", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("kg")
gc.set_threshold(*GC_THRESHOLDS)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With KG_NO_SKIPS, a test fails if it needs a tool or the corpus that is not there."""
    report = yield
    is_lacking = report.skipped and "skipif" not in report.keywords  # that marks other platforms
    if is_lacking and os.environ.get("KG_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", report.longrepr[2]
    return report


@pytest.fixture(scope="session", autouse=True)
def no_real_settings(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        # Emptying the graph for each test would have Neo4j plan every query again and again.
        patch.setitem(config.PLANNING, "dbms.cypher.min_replan_interval", "1h")
        patch.delenv("COLUMNS", raising=False)
        patch.setenv("KG_HOME", str(tmp_path_factory.mktemp("unused-home")))
        yield


def docker_answers():
    from testcontainers.core.docker_client import DockerClient

    try:
        return DockerClient(timeout=2).client.ping()
    except Exception:  # the client fails in many ways when there is no engine
        return False


@pytest.fixture(scope="session")
def local_server(tmp_path_factory):
    """With KG_TEST_HOME, the server in that folder, which is emptied but stays running."""
    if home := os.environ.get("KG_TEST_HOME"):
        yield LocalServer(Path(home))
        return
    server = LocalServer(tmp_path_factory.mktemp("home"))
    try:
        server.start()
        yield server
    finally:
        server.stop()


@pytest.fixture(scope="session")
def neo4j(request, tmp_path_factory):
    """The NEO4J_* variables of the test server: a container if Docker answers, else local.

    KG_TEST_NEO4J asks for another version of Neo4j.
    """
    if version := os.environ.get("KG_TEST_NEO4J"):
        with other_neo4j.running(version, tmp_path_factory.mktemp("neo4j")) as variables:
            yield variables
        return
    if not docker_answers():
        address = request.getfixturevalue("local_server").start()
        yield {"NEO4J_URI": address.bolt, "NEO4J_PASSWORD": address.password}
        return
    from testcontainers.community.neo4j import Neo4jContainer

    password = secrets.token_hex(16)
    container = Neo4jContainer(IMAGE, password=password)
    for setting, value in (config.PRIVACY | config.PLANNING | HEAP).items():
        container.with_env("NEO4J_" + setting.replace("_", "__").replace(".", "_"), value)
    container.ports = {container.port: ("127.0.0.1", None)}
    with container:
        yield {"NEO4J_URI": container.get_connection_url(), "NEO4J_PASSWORD": password}


@pytest.fixture
def kb(neo4j):
    """An empty knowledge base."""
    with connect(neo4j) as base:
        base.unload(all=True)
        yield base


@pytest.fixture(scope="module")
def module_kb(neo4j):
    """An empty knowledge base for a module whose tests share data, and only read it."""
    with connect(neo4j) as base:
        base.unload(all=True)
        yield base


@pytest.fixture(scope="session")
def run(neo4j):
    """Run the CLI in this process, against the test server."""

    def invoke(*arguments, code=0, env=None, input=None):
        result = CliRunner().invoke(
            app,
            [str(a) for a in arguments],
            env=neo4j | (env or {}),
            input=input,
            catch_exceptions=False,
        )
        assert result.exit_code == code, result.output
        return result

    return invoke


@pytest.fixture(scope="session")
def ask(run):
    """Run the CLI, and read its JSON."""
    return lambda *arguments, **options: json.loads(
        run(*arguments, "--format", "json", **options).stdout
    )


@pytest.fixture
def write(tmp_path):
    """Write a file of text or bytes, and return its path."""

    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def load(kb, write):
    """Load documents one by one, and return their paths."""

    def load_each(*texts):
        paths = [write(f"{abs(hash(text))}.xml", text) for text in texts]
        for path in paths:
            assert not kb.load(path)["refused"]
        return paths

    return load_each


@pytest.fixture(scope="session")
def corpus():
    folder = os.environ.get("KG_CORPUS")
    if not folder or not Path(folder, "expected.tsv").is_file():
        pytest.skip("KG_CORPUS does not name the folder of real files")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def expected(corpus):
    """What a correct reader finds in each file of the corpus."""
    with (corpus / "expected.tsv").open(encoding="utf-8") as table:
        return {row["file"]: row for row in csv.DictReader(table, delimiter="\t")}
