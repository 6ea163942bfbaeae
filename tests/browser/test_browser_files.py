import subprocess
import sys
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import lxml.html
import neo4j
import pytest

from kg.answers.prepared import all_prepared
from kg.browser.examples import NOT_IN_DEMO
from kg.browser.files import generate

ROOT = Path(__file__).parents[2]
FILES = generate()
GUIDE = {
    slide.findtext(".//h3"): slide.findtext(".//pre")
    for slide in lxml.html.fromstring(FILES["guide.html"].decode()).iter("slide")
}
UNANSWERED = [all_prepared()[name] for name in NOT_IN_DEMO]
ANSWERED = [
    title
    for title, query in GUIDE.items()
    if query and title not in [query.question for query in UNANSWERED]
]


@pytest.fixture(scope="module")
def driver(demo):
    address = demo.server.start()
    with neo4j.GraphDatabase.driver(address.bolt, auth=(address.username, address.password)) as it:
        yield it


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_files_for_docker_are_up_to_date(tmp_path):
    subprocess.run([sys.executable, "-m", "kg.browser", tmp_path], check=True)
    is_current = contents(tmp_path) == contents(ROOT / "docker" / "browser")
    assert is_current, "run `python -m kg.browser docker/browser`"


def test_the_favourites_are_the_prepared_queries():
    with ZipFile(BytesIO(FILES["favourites.zip"])) as archive:
        favourites = {name: archive.read(name).decode() for name in archive.namelist()}
    queries = (ROOT / "cypher").glob("*.cypher")
    assert favourites == {path.name: path.read_text("utf-8") for path in queries}


def test_the_guide_has_a_page_for_every_prepared_query():
    assert {query.question for query in all_prepared().values()} < GUIDE.keys()


@pytest.mark.parametrize("title", ANSWERED)
def test_a_query_of_the_guide_draws_a_graph_of_the_demo(driver, title):
    graph = driver.execute_query(GUIDE[title], result_transformer_=neo4j.Result.graph)
    # The ends of a relationship come without labels, and are not drawn, unless they are returned.
    drawn = [node.element_id for node in graph.nodes if node.labels]
    # Browser adds the relationships between the nodes that it draws.
    alone = driver.execute_query(
        """MATCH (n) WHERE elementId(n) IN $drawn
           AND NOT EXISTS { (n)--(m) WHERE elementId(m) IN $drawn } RETURN n.caption""",
        drawn=drawn,
    )
    assert drawn, "give it values in kg/browser/examples.py"
    assert alone.records == []


@pytest.mark.parametrize("query", UNANSWERED, ids=lambda query: query.name)
def test_a_query_that_the_demo_cannot_answer_runs_once_it_has_values(driver, query):
    answer = driver.execute_query(GUIDE[query.question], dict.fromkeys(query.parameters))
    assert answer.records == []
    assert "graph" in answer.keys
