import shutil
from itertools import combinations

import lxml.html
import pytest
from picture_samples import (
    CONTROLS_SHOWN,
    HOSTILE,
    START,
    edge,
    hostile,
    node,
    settlement,
    tangle,
    trace,
)
from playwright.sync_api import sync_playwright

from kg.pictures import html


@pytest.fixture(scope="module")
def chromium():
    found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    if not (executable := next(found, None)):
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture
def show(chromium, tmp_path):
    """Open a trace's page. Any request, error or dialog that it causes fails the test."""
    file, events = tmp_path / "picture.html", []
    page = chromium.new_page(viewport={"width": 1400, "height": 900})
    page.on("request", lambda request: events.append(request.url))
    for kind in ("console", "pageerror", "dialog"):
        page.on(kind, lambda event: events.append(str(event)))

    def show(trace):
        file.write_text(html(trace), encoding="utf-8")
        page.goto(file.as_uri())
        return page

    yield show
    page.close()
    assert events == [file.as_uri()]


def boxes(page):
    script = "all => all.map(box => box.getBoundingClientRect().toJSON())"
    return page.locator(".node .box").evaluate_all(script)


def details(page):
    return page.locator("article:visible")


def parsed(trace):
    return lxml.html.fromstring(html(trace))


def test_the_page_draws_every_node_and_a_click_shows_its_details(show):
    page = show(settlement())
    assert page.locator(".node:visible").count() == 8
    assert details(page).count() == 0
    page.get_by_role("button", name="Day-ahead prices").click()
    facts = (details(page).locator(part).all_inner_texts() for part in ("dt", "dd"))
    assert dict(zip(*facts, strict=True)) == {
        "mRID": "TS-1",
        "type": "A44 Price Document",
        "created": "2026-03-13T12:00:00Z",
        "file": "prices/day-ahead.xml",
        "line": "18",
        "uid": "prices",
    }
    assert "Day-ahead prices, revision 2" in details(page).inner_text()
    assert "inferred by market-by-area" in details(page).inner_text()
    details(page).get_by_role("link", name="Settlement run 7").click()
    assert details(page).locator("h3").inner_text() == "Settlement run 7"


def test_the_keyboard_opens_and_closes_details(show):
    page = show(settlement())
    page.locator(".node.root").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert details(page).locator("h3").inner_text() == "Settlement run 7"
    page.keyboard.press("Escape")
    assert details(page).count() == 0


def test_sources_come_before_results(show):
    sample = settlement()
    place = dict(zip((n["uid"] for n in sample["nodes"]), boxes(show(sample)), strict=True))
    pairs = [(place[edge["to"]], place[edge["from"]]) for edge in sample["edges"]]
    assert all(a["right"] < b["left"] for a, b in pairs) or all(
        a["bottom"] < b["top"] for a, b in pairs
    )


def test_status_and_inference_show_without_colour(show):
    page = show(settlement())
    assert page.locator(".badge").all_text_contents() == ["STALE", "REPLACED", "CANCELLED"]
    dashed = page.locator(".edge").evaluate_all(
        "all => all.filter(e => getComputedStyle(e).strokeDasharray != 'none')"
        ".map(e => e.dataset.ends)"
    )
    assert set(dashed) == {"n2 n4", "n3 n7"}


def test_a_large_tangle_has_no_overlaps_and_can_be_dragged_and_fitted(show):
    page = show(tangle(300))
    before = boxes(page)
    assert len(before) == 300
    assert not any(
        a["left"] < b["right"]
        and b["left"] < a["right"]
        and a["top"] < b["bottom"]
        and b["top"] < a["bottom"]
        for a, b in combinations(before, 2)
    )
    page.mouse.move(500, 300)
    page.mouse.down()
    page.mouse.move(500, 400, steps=2)
    page.mouse.up()
    assert boxes(page)[0]["top"] - before[0]["top"] == pytest.approx(100, abs=1)
    page.get_by_role("button", name="Fit").click()
    assert all(0 < box["top"] < 900 and 0 < box["left"] < 1400 for box in boxes(page))


def test_print_shows_the_details_of_every_node(show):
    page = show(settlement())
    page.emulate_media(media="print")
    assert details(page).count() == 8


def test_hostile_text_stays_text(show):
    page = show(hostile())
    expected = [*HOSTILE, CONTROLS_SHOWN]
    assert page.title() == f"Lineage of {HOSTILE[0]}"
    assert page.locator("article h3").all_text_contents() == expected
    assert page.locator(".node title").all_text_contents() == expected
    assert page.locator("dt:nth-of-type(2)").all_text_contents() == expected
    assert page.locator("script, img").count() == 1


def test_the_policy_allows_nothing_but_the_pages_own_style_and_script():
    (policy,) = parsed(settlement()).xpath("//meta[@http-equiv='Content-Security-Policy']/@content")
    rules = dict(rule.split() for rule in policy.split(";"))
    assert rules["default-src"] == "'none'"
    assert all(source == "'none'" or source.startswith("'sha256-") for source in rules.values())


def test_the_page_says_when_it_is_partial_or_of_the_past():
    assert parsed(settlement()).find_class("caveat") == []
    assert [
        note.text for note in parsed(settlement(asOf=START, truncated=True)).find_class("caveat")
    ] == [
        "As of 2026-03-14T00:00:00Z.",
        "Cut short: there is more than this picture shows.",
    ]


def test_links_share_a_label_only_where_that_implies_no_other_link():
    links = [edge("a", "x"), edge("a", "y"), edge("b", "y"), edge("b", "z", rule="guess")]
    page = parsed(trace([node(uid) for uid in "abxyz"], links))
    assert len(page.find_class("label")) == 3
    heads = {head.get("data-ends") for head in page.find_class("head")}
    assert heads == {"n1 n3", "n1 n2 n4", "n2 n5"}


def test_a_long_caption_keeps_both_its_ends():
    page = parsed(trace([node("a", caption="Prices " + "and more " * 30 + "revision 2")], []))
    first, _, last = (line.text for line in page.find_class("caption"))
    assert first.startswith("Prices")
    assert last.startswith("…")
    assert last.endswith("revision 2")
