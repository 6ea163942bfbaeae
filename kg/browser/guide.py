"""The guide that Browser plays at login: the model, then each prepared query on the demo."""

from collections.abc import Mapping

from kg.answers.prepared import Prepared, all_prepared
from kg.browser.examples import NOT_IN_DEMO, examples
from kg.pictures.colours import FAMILY_COLOURS
from kg.pictures.markup import Markup, join, tag

_FAMILIES = {
    "series": "Numbers over time, and the Timelines that gather those about the same thing",
    "document": "What was sent, in every revision",
    "party": "Organisations, the participants through which they act, and their roles",
    "market": "Markets and the products that they trade",
    "run": "Runs of a market, what was planned, the events that set them off, and your jobs",
    "file": "The files that were loaded",
    "other": "Areas, resources, periods, reasons and the rest",
}

# Each is a heading, a paragraph with `code` in it, and a query.
_MODEL = (
    (
        "Markets and runs",
        "A `Market` `TRADES` its products. Each `MarketRun` clears it once, and a rerun "
        "`SUPERSEDES` the run before it. A `Series` says which run it is the `RESULT_OF`.",
        "MATCH path = (:Market {mRID: 'fjordland-da'})-[:TRADES|RUN_OF]-()\n"
        "             <-[:RESULT_OF|SUPERSEDES*0..1]-()\n"
        "RETURN path",
    ),
    (
        "Parties and roles",
        "A `MarketParticipant` `PLAYS` a `MarketRole` for an `Organisation`. A document "
        "is `SENT_BY` a participant, in one of its roles.",
        "MATCH path = (:Organisation {mRID: 'tindevik'})-[:HAS_ROLE]->()<-[:PLAYS]-()\n"
        "             <-[:SENT_BY*0..1]-()\n"
        "RETURN path",
    ),
    (
        "Documents and time",
        "Nothing is overwritten: a revision `SUPERSEDES` the one before it. Series about the same "
        "thing share a `Timeline`, and a `Period` holds their numbers. `IN_SET` leads to a file.",
        "MATCH file = (:InstanceSet)<-[:IN_SET]-(document:MarketDocument {mRID: 'METER-0314'}),\n"
        "      series = (document)<-[:IN_DOCUMENT]-()-[:ON_TIMELINE|HAS_PERIOD]->()\n"
        "RETURN file, series",
    ),
    (
        "Lineage",
        "An arrow points to what an object depends on, so following arrows leads to its sources. "
        "Whatever a rule inferred, rather than a file stated, has the property `inferredBy`.",
        "MATCH path = (:Series {mRID: 'settlement-0314'})-[:HAS_SERIES|DERIVED_FROM*]->()\n"
        "RETURN path",
    ),
    (
        "Jobs",
        "A `Job` is one execution of your own code. A `Series` that it wrote is `PRODUCED_BY` it, "
        "`DERIVED_FROM` what it read, and one version on a `Timeline`. This job ran twice.",
        "MATCH written = (:Job)<-[:PRODUCED_BY]-(result)-[:ON_TIMELINE]->\n"
        "                (:Timeline {mRID: 'tindevik-revenue'}),\n"
        "      read = (result)-[:DERIVED_FROM]->()\n"
        "RETURN written, read",
    ),
    (
        "Stale results",
        "kg labels what it has concluded, and each label draws a ring: orange for `Stale`, grey "
        "for `Replaced` and red for `Cancelled`. A result is stale when reading its inputs again "
        "would give other numbers. Pale nodes are kg's own records, such as earlier versions.",
        "MATCH path = (:Stale)-[:HAS_SERIES|DERIVED_FROM|RESULT_OF]->(input)\n"
        "WHERE input:Stale OR input:Replaced OR input:Cancelled\n"
        "RETURN path",
    ),
)


def guide() -> str:
    values = examples()
    # Those that the demo cannot answer come last.
    queries = sorted(all_prepared().values(), key=lambda query: query.name in NOT_IN_DEMO)
    slides = [
        _welcome(),
        *(_slide(title, _text(words), _runnable(query)) for title, words, query in _MODEL),
        _contents(queries),
        *(_query(query, values.get(query.name, {})) for query in queries),
    ]
    return tag("article", tag("carousel", *slides, class_="deck"), class_="guide") + "\n"


def _welcome() -> Markup:
    legend = (
        tag(
            "tr",
            tag("td", _chip(family, colour), style="padding: 3px 12px 3px 0"),
            tag("td", _FAMILIES[family]),
        )
        for family, colour in FAMILY_COLOURS.items()
    )
    return _slide(
        "Welcome to kg",
        _text(
            "This guide walks through the model and the prepared queries. Its examples use the "
            "invented data that `kg demo` loads. Click a query to put it in the editor, then press "
            "the blue arrow to run it. Each family of classes has a colour:"
        ),
        tag("table", *legend),
    )


def _chip(word: str, colour: str) -> Markup:
    shape = "display: block; padding: 1px 12px; border-radius: 12px; text-align: center"
    return tag("span", word.capitalize(), style=f"{shape}; color: white; background: {colour}")


def _contents(queries: list[Prepared]) -> Markup:
    rows = (
        tag(
            "tr", tag("td", tag("code", q.name), style="padding-right: 12px"), tag("td", q.question)
        )
        for q in queries
    )
    return _slide(
        "Prepared queries",
        _text(
            "One follows on each page, in this order. Browser draws its `graph` column; the Table "
            "view has the rest. `kg query NAME --show` prints one with your own values."
        ),
        tag("table", *rows),
    )


def _query(query: Prepared, values: Mapping[str, str]) -> Markup:
    needed = [name for name, about in query.parameters.items() if not about.optional]
    command = " ".join(["kg query", query.name, *(f"-p {name}=…" for name in needed), "--show"])
    words = f"For your own data, paste what this prints: `{command}`"
    if query.name in NOT_IN_DEMO:
        asks = ", so Browser will ask for the values" if needed else ""
        words = f"The demo has no {NOT_IN_DEMO[query.name]}{asks}. {words}"
    return _slide(query.question, _text(words), _runnable(query.for_browser(values).strip()))


def _slide(title: str, *content: Markup) -> Markup:
    body = tag("div", tag("h3", title), *content, class_="col-sm-12")
    return join([tag("slide", body, class_="row-fluid"), Markup("\n")])


def _text(words: str) -> Markup:
    """A paragraph, in which backticks enclose code."""
    parts = words.split("`")
    return tag("p", *(tag("code", part) if i % 2 else part for i, part in enumerate(parts)))


def _runnable(query: str) -> Markup:
    lines = Markup("\n".join(join([line]) for line in query.splitlines()))
    # Browser deletes whatever looks like an event handler, such as ` once = 1`, even from text.
    return tag("pre", Markup(lines.replace("=", "&#61;")), class_="pre-scrollable code runnable")
