"""Place the boxes, labels and edges of a trace, from sources to results."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from kg.errors import needing

Point = tuple[float, float]
Size = tuple[float, float]
Route = tuple[Point, ...]

MARGIN = 32
FEW = 40
"""Up to this many boxes, a downward layout is tried too. More read best stacked in columns."""
BUNDLE = 40
"""The most links that share a label. Routing time grows steeply with the edges at one place."""


@dataclass(frozen=True)
class Link:
    """An edge between two boxes, by their positions in the list."""

    source: int
    result: int
    meaning: Hashable
    label: Size


@dataclass(frozen=True)
class Layout:
    """Where things go, in the order given. A link runs from source to label, then to result."""

    downward: bool
    origin: Point
    size: Size
    boxes: list[Point]
    routes: list[tuple[Route, Route]]
    labels: list[Point]


def arrange(boxes: list[Size], links: list[Link]) -> Layout:
    """Lay out rightwards or downwards, whichever shows larger on a page."""
    choices = [False, True] if len(boxes) <= FEW else [False]
    layouts = [_arrange(boxes, links, downward) for downward in choices]
    return min(layouts, key=lambda layout: max(layout.size[0] / 4, layout.size[1] / 3))


def _bundles(links: list[Link]) -> list[Hashable]:
    """A key for each link's label. Links that mean the same and have one end in common share it."""
    ends = [
        (("source", link.source, link.meaning), ("result", link.result, link.meaning))
        for link in links
    ]
    sizes = Counter(end for pair in ends for end in pair)
    taken: Counter[Hashable] = Counter()
    keys: list[Hashable] = []
    for pair in ends:
        busier = max(pair, key=sizes.__getitem__)
        keys.append((busier, taken[busier] // BUNDLE))
        taken[busier] += 1
    return keys


def _arrange(boxes: list[Size], links: list[Link], downward: bool) -> Layout:
    with needing("graphlay", "drawing a lineage as HTML"):
        import graphlay

    # A label is laid out as a node of its own, so that it always lies on its edge.
    keys = _bundles(links)
    sizes = {key: link.label for key, link in zip(keys, links, strict=True)}
    graph = graphlay.Graph()
    for width, height in boxes:
        graph.node(width=width, height=height)
    labels = {key: graph.node(width=width, height=height) for key, (width, height) in sizes.items()}
    paths = [(link.source, labels[key], link.result) for key, link in zip(keys, links, strict=True)]
    halves = Counter(half for path in paths for half in (path[:2], path[1:]))
    for half, users in halves.items():
        # Enough not to break a cycle at a shared stretch; more would crowd labels around a hub.
        graph.edge(*half, weight=min(users, 2))

    drawing = graphlay.layout(graph, options=_options(len(boxes), downward))
    centres = [_point(node["center"]) for node in drawing.nodes]
    lines = {
        half: tuple(map(_point, edge["points"]))
        for half, edge in zip(halves, drawing.edges, strict=True)
    }
    (left, top), (right, bottom) = _point(drawing.bounds["min"]), _point(drawing.bounds["max"])
    return Layout(
        downward=downward,
        origin=(left - MARGIN, top - MARGIN),
        size=(right - left + 2 * MARGIN, bottom - top + 2 * MARGIN),
        boxes=centres[: len(boxes)],
        routes=[(lines[path[:2]], lines[path[1:]]) for path in paths],
        labels=[centres[label] for _, label, _ in paths],
    )


def _options(boxes: int, downward: bool) -> dict[str, Any]:
    return {
        "direction": "topbottom" if downward else "leftright",
        "spacing": {"node_gap": 22, "dummy_gap": 16, "layer_gap": min(30 + boxes, 130)},
        "routing": {"style": "diagonal", "port_sides": "facing_only", "lane_gap": 0},
        # These passes untangle right-angled edges, and take minutes around a busy node.
        "tuning": {"routing": {"port_relax_rounds": 0, "overlap_repair_rounds": 0}},
    }


def _point(point: dict[str, Any]) -> Point:
    return point["x"], point["y"]
