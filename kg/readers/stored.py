"""A loaded document as the graph holds it, from which what kg infers is worked out again."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from importlib import import_module
from itertools import chain
from typing import cast

from kg.readers.records import Edge, Node, Records


class Part:
    """A document with some of its series, all inside those, and all that they link to.

    Links that users declared, and links to files, are no part of it.
    """

    def __init__(
        self,
        document: str,
        outermost: Iterable[str],
        nodes: Mapping[str, Node],
        edges: Iterable[Edge],
    ) -> None:
        self.document, self.nodes = nodes[document], nodes
        self.outermost = [nodes[uid] for uid in outermost]
        """The series and entries that are inside no other."""
        self._edges: dict[str, list[Edge]] = defaultdict(list)
        for edge in edges:
            self._edges[edge.start].append(edge)

    def links(self, uid: str, *types: str) -> list[tuple[Edge, Node]]:
        """The links from a node, of some types or of all, each with what it leads to."""
        edges = self._edges.get(uid, ())
        return [(edge, self.nodes[edge.end]) for edge in edges if not types or edge.type in types]

    def edges(self) -> Iterator[Edge]:
        return chain.from_iterable(self._edges.values())

    def former_timeline(self, uid: str) -> tuple[str, str] | None:
        """The uid and the name that a series' Timeline had in format 1."""
        series = self.nodes[uid].properties
        for _, timeline in self.links(uid, "ON_TIMELINE"):
            name = timeline.properties.get("baseName") or timeline.properties["name"]
            if timeline.properties.get("inferredBy") == "same-quantity" and "name" not in series:
                name = series["caption"]  # documents may differ on the name, and this is its own
            return str(series.get("formerTimeline", timeline.uid)), str(
                series.get("formerName", name)
            )
        return None


Parts = Callable[[], Iterable[Part]]
"""Gives the parts of one document, as often as it is called."""
Reader = Callable[[Iterable[Part], Iterable[Part]], Iterator[Records]]


def reader_for(element: str | None) -> Reader | None:
    """What infers again from a document of some `element`; None if kg inferred nothing from it.

    It takes the parts twice, first to survey the whole. For each it gives Records: the document,
    its series, their Periods and their References as they should be, and all that they imply.
    """
    if element != "OASISReport" and not str(element).endswith("MarketDocument"):
        return None
    grammar = "oasis" if element == "OASISReport" else "esmp"
    module = import_module(f"kg.readers.{grammar}.stored")
    return cast(Reader, module.reinferred)
