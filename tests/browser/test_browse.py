import logging
import webbrowser
from pathlib import Path
from urllib.parse import parse_qs, urlsplit
from urllib.request import url2pathname

import lxml.html
import pytest
import requests

from kg import DatabaseError
from kg.browser.link import MOST_STARTS

DEMO = Path(__file__).parents[2] / "kg" / "demo"


@pytest.fixture
def opened(monkeypatch):
    """The addresses that were handed to the user's web browser."""
    urls = []
    monkeypatch.setattr(webbrowser, "open", lambda url: urls.append(url) or True)
    return urls


@pytest.fixture
def with_browser(demo):
    if not demo.server.install_browser({}):
        pytest.skip("Neo4j Browser's jar cannot be had")
    return demo


@pytest.fixture
def without_browser(demo, monkeypatch):
    monkeypatch.setattr("kg.server.browser.unpack", lambda root: False)
    return demo


def found_by(base, url):
    [query] = parse_qs(urlsplit(url).query)["arg"]
    return {row["uid"] for row in base.cypher(f"CALL () {{ {query} }} RETURN n.uid AS uid")}


def test_browse_says_how_to_log_in_but_never_the_password(with_browser, opened, caplog):
    with caplog.at_level(logging.INFO, "kg"):
        page = with_browser.browse("settlement-0314")
    password = Path(page["passwordFile"]).read_text().strip()
    assert opened == [page["url"]]
    assert (page["username"], page["browser"]) == ("neo4j", True)
    assert password == with_browser.server.start().password
    assert page["passwordFile"] in caplog.text
    assert password not in caplog.text + str(page)


def test_browse_opens_nothing_if_asked_not_to(with_browser, opened):
    assert "Neo4j Browser" in requests.get(with_browser.browse(open=False)["url"]).text
    assert opened == []


@pytest.mark.parametrize(
    "ref", ["settlement-0314", "tindevik-revenue", "da-0314", DEMO / "reserve-bids.xml"], ids=str
)
def test_the_link_finds_what_lineage_finds(with_browser, ref):
    found = found_by(with_browser, with_browser.browse(ref, open=False)["url"])
    assert found == {node["uid"] for node in with_browser.lineage(ref)["nodes"]}


def test_the_link_for_a_large_file_is_cut_to_what_the_server_takes(with_browser, write, caplog):
    markets = "".join(f"  - mRID: m{n}\n" for n in range(MOST_STARTS + 10))
    file = write("many.yaml", "Market:\n" + markets)
    with_browser.load(file)
    url = with_browser.browse(file, open=False)["url"]
    assert requests.get(url, headers={"Referer": url}).ok
    assert len(found_by(with_browser, url)) == MOST_STARTS + 1
    assert f"only {MOST_STARTS}" in caplog.text


def test_without_browser_the_lineage_opens_as_a_picture(without_browser, opened, caplog):
    page = without_browser.browse("settlement-0314")
    picture = lxml.html.parse(url2pathname(urlsplit(page["url"]).path))
    assert picture.findtext(".//h1") == "Lineage of Settlement 14 March"
    assert (opened, page["browser"]) == ([page["url"]], False)
    assert "Neo4j Browser is not available" in caplog.text


def test_without_browser_or_an_object_there_is_nothing_to_open(without_browser):
    with pytest.raises(DatabaseError, match="kg browse REF"):
        without_browser.browse(open=False)
