"""A loaded OASIS report, put through the rules of inference again."""

from collections.abc import Iterable, Iterator
from datetime import date

from kg.readers import graph, naming
from kg.readers.oasis.inference import OUTDATED, Updates, infer, timeline_of
from kg.readers.oasis.layouts import BID_NOTES
from kg.readers.oasis.report import Quantity
from kg.readers.records import Node, Records
from kg.readers.stored import Part
from kg.series.times import parse_step

_PLACES = {"AT_PNODE": "node", "IN_DOMAIN": "region", "FOR_RESOURCE": "resource"}


def reinferred(whole: Iterable[Part], parts: Iterable[Part]) -> Iterator[Records]:
    updates = Updates()
    for part in whole:
        for node, quantity in _series_in(part):
            updates.note(node.uid, quantity, node.line or 0, _rows(part, node))
    outdated = updates.outdated()
    for part in parts:
        records = Records()
        for node, quantity in _series_in(part):
            series = {key: value for key, value in node.properties.items() if key != "precedence"}
            if node.uid in outdated:
                series["precedence"] = OUTDATED
            records.add(node._replace(properties=series))
            day = date.fromisoformat(series["keywords"][-10:])
            periods = (period.properties for _, period in part.links(node.uid, "HAS_PERIOD"))
            length = min(parse_step(period["resolution"]).clock for period in periods)
            timeline = infer(records, node.uid, series, quantity, day, length)
            if former := part.former_timeline(node.uid):
                naming.note_former(series, timeline, *former)
        yield records


def _series_in(part: Part) -> Iterator[tuple[Node, Quantity]]:
    """Each series whose quantity can be told. An excerpt of a report may lack what tells it."""
    inner = (node for outer in part.outermost for _, node in part.links(outer.uid, "HAS_SERIES"))
    for node in {node.uid: node for node in (*part.outermost, *inner)}.values():
        if part.links(node.uid, "HAS_PERIOD") and (quantity := _quantity(part, node)):
            yield node, quantity


def _rows(part: Part, node: Node) -> Iterator[graph.Stretch]:
    for _, period in part.links(node.uid, "HAS_PERIOD"):
        start, length = (
            period.properties["start"],
            parse_step(period.properties["resolution"]).clock,
        )
        for position in period.properties["positions"]:
            yield start + (position - 1) * length, start + position * length


def _quantity(part: Part, node: Node) -> Quantity | None:
    places = {
        _PLACES[edge.type]: place.properties["mRID"].removeprefix("CAISO-RESOURCE-")
        for edge, place in part.links(node.uid, *_PLACES)
    }
    notes = [name.upper() for name in BID_NOTES] if "resource" in places else []
    columns = [
        (name, text)
        for key, text in node.properties.items()
        if key.startswith("oasis.") and (name := key.removeprefix("oasis.")) not in notes
    ]
    columns.sort(key=lambda column: (column[0] == "REPORT", column))
    quantity = Quantity("", "", "", **places)._replace(qualifiers=tuple(columns))
    if key := node.properties.get("reportKey"):
        market, execution, item = key.split("|", 2)
        return quantity._replace(market=market, execution=execution, item=item)
    # Format 1 has the market, the execution and the item only among the Timeline's keywords.
    for _, timeline in part.links(node.uid, "ON_TIMELINE"):
        for market, execution, item in _beginnings(timeline.properties["keywords"].split(" ")[2:]):
            guess = quantity._replace(market=market, execution=execution, item=item)
            if timeline_of(guess).uid == timeline.uid:
                return guess
    return None


def _beginnings(words: list[str]) -> Iterator[tuple[str, str, str]]:
    """Each way to take three runs of words from the start, the shortest first."""
    for end in range(1, len(words) + 1):
        for second in range(end - 1, -1, -1):
            for first in range(second + 1):
                yield (
                    " ".join(words[:first]),
                    " ".join(words[first:second]),
                    " ".join(words[second:end]),
                )
