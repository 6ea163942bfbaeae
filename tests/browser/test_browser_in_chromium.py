"""Neo4j Browser as a user meets it. The tests share one login, since that is the slow part."""

import shutil
from typing import NamedTuple
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Page, expect, sync_playwright

from kg.browser.style import MARK_COLOURS
from kg.pictures.colours import FAMILY_COLOURS, tint

PATIENCE = 60_000
# What was drawn, with the uid of the node behind it.
DRAWN = """nodes => nodes.map(node => ({
    uid: node.__data__.propertyMap.uid,
    colour: node.querySelector('circle.b-outline').getAttribute('fill'),
    ring: node.querySelector('circle.b-outline').getAttribute('stroke'),
    caption: node.textContent.trim(),
}))"""


class Visit(NamedTuple):
    page: Page
    hosts: set[str]
    """Those that the page has tried to reach, and was not forbidden to."""
    lineage: list[dict[str, str]]
    """The nodes that the link's query drew."""
    types: list[str]


@pytest.fixture(scope="module")
def visit(demo):
    found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    if not (executable := next(found, None)):
        pytest.skip("Chromium is not on PATH")
    link = demo.browse("settlement-0314", open=False)
    if not link["browser"]:
        pytest.skip("Neo4j Browser's jar cannot be had")
    with sync_playwright() as playwright:
        # No name resolves, so a request to another host is noted but goes nowhere.
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        page = playwright.chromium.launch(executable_path=executable, args=[offline]).new_page()
        page.set_default_timeout(PATIENCE)
        hosts = watch(page)
        page.goto(link["url"])
        page.get_by_test_id("password").fill(demo.server.start().password)
        page.get_by_test_id("connect").click()
        page.get_by_test_id("carousel").wait_for()
        page.get_by_test_id("styleResetButton").wait_for()
        frame = run(page)
        yield Visit(page, hosts, nodes(frame), frame.locator("g.relationship").all_text_contents())


def watch(page):
    hosts = set()

    def note(request):
        if request.url.startswith(("http", "ws")) and getattr(request, "failure", None) != "csp":
            hosts.add(urlsplit(request.url).hostname)

    for event in ("response", "requestfailed", "websocket"):
        page.on(event, note)
    return hosts


def run(page, query=None):
    """Run what is in the editor, or paste a query first. Returns the frame with its graph."""
    if query:
        paste = """(editor, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData('text/plain', text);
            editor.dispatchEvent(new ClipboardEvent('paste', {clipboardData}));
        }"""
        editor = page.get_by_test_id("activeEditor").locator("textarea")
        editor.focus()
        editor.evaluate(paste, query)
    frames = page.get_by_test_id("frame")
    before = frames.count()
    page.get_by_test_id("editor-Run").click()
    expect(frames).to_have_count(before + 1, timeout=PATIENCE)
    frames.first.locator("g.node").first.wait_for()
    return frames.first


def nodes(frame):
    return frame.locator("g.node").evaluate_all(DRAWN)


def test_the_link_draws_the_lineage_in_the_colours_of_its_families(visit, demo):
    lineage = demo.lineage("settlement-0314")["nodes"]
    colours = {node["uid"]: FAMILY_COLOURS[node["family"]] for node in lineage}
    assert {node["uid"]: node["colour"] for node in visit.lineage} == colours


def test_what_is_stale_or_replaced_has_a_ring(visit):
    rings = {node["caption"]: node["ring"] for node in visit.lineage}
    assert rings["Settlement 14 March"] == MARK_COLOURS["Stale"]
    assert rings["Skarvnett"] == FAMILY_COLOURS["party"]
    assert MARK_COLOURS["Replaced"] in {node["ring"] for node in visit.lineage}


def test_jobs_and_kgs_own_records_keep_kgs_style(visit):
    query = "MATCH (j:Job)<-[:PRODUCED_BY]-()-[:HAS_READ]->(r) RETURN j, r LIMIT 1"
    drawn = {node["caption"].split()[0]: node["colour"] for node in nodes(run(visit.page, query))}
    assert drawn == {"hourly": FAMILY_COLOURS["run"], "Read": tint(FAMILY_COLOURS["other"])}


def test_nodes_show_their_captions_and_relationships_their_types(visit, demo):
    captions = {node["uid"]: node["caption"] for node in demo.lineage("settlement-0314")["nodes"]}
    for node in visit.lineage:
        # Browser shortens what does not fit, by a measure that depends on the fonts.
        assert node["caption"].split()[0] == captions[node["uid"]].split()[0]
    assert "Settlement 14 March" in [node["caption"] for node in visit.lineage]
    assert {"USED", "RUN_OF", "SENT_BY"} <= set(visit.types)


def test_the_guide_is_there_and_its_queries_run_on_a_click(visit):
    guide = visit.page.get_by_test_id("carousel")
    expect(guide).to_contain_text("Welcome to kg")
    visit.page.get_by_test_id("nextSlide").first.click()
    guide.locator("pre.runnable").click()
    assert "Energy" in [node["caption"] for node in nodes(run(visit.page))]


def test_a_shown_query_draws_when_pasted_and_its_text_stays_text(visit, demo):
    role = "it's; \\u0027 \\ $role // <b>&#\n:clear"
    party = demo.add("MarketParticipant", mRID="odd", name="<b>Odd</b>")
    demo.add("MarketRole", mRID="odd-role", name="Role", type=role, MarketParticipant=[party])
    frame = run(visit.page, demo.query_text("who-plays", {"role": role}))
    assert {node["caption"] for node in nodes(frame)} == {"<b>Odd</b>", "Role"}


def test_a_node_that_kg_did_not_make_shows_its_name(visit, demo):
    demo.cypher("CREATE (:IdentifiedObject:Market {name: 'Raw'})", write=True)
    try:
        [node] = nodes(run(visit.page, "MATCH (n:Market {name: 'Raw'}) RETURN n"))
    finally:
        demo.cypher("MATCH (n:Market {name: 'Raw'}) DELETE n", write=True)
    assert (node["caption"], node["colour"]) == ("Raw", FAMILY_COLOURS["market"])


def test_the_page_asks_no_other_host_for_anything(visit):
    assert visit.hosts == {"127.0.0.1"}
