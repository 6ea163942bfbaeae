"""Draw a trace as SVG. page.css gives it its looks, and its font sizes must match those here."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from kg.pictures.layout import Layout, Link, Point, Route, Size, arrange
from kg.pictures.markup import Markup, tag
from kg.pictures.text import abridge, ems
from kg.pictures.trace import Node, Note, Trace, edge_label, heading, marks, names, notes

WIDTH, PADDING, HEAD, NECK = 224, 12, 25, 10
FONT, LEADING = 13, 17
SMALL_FONT, SMALL_LEADING = 11, 13
NOTE_FONT, NOTE_LEADING = 11, 15


class Arrow(NamedTuple):
    """One or more edges between two named nodes, with the lines of their label."""

    start: str
    end: str
    inferred: bool
    words: list[str]


def draw(trace: Trace) -> Markup:
    """The whole graph, at one pixel per unit."""
    nodes, arrows, name = trace["nodes"], _arrows(trace), names(trace)
    index = {key: position for position, key in enumerate(name.values())}
    links = [
        Link(
            index[arrow.end], index[arrow.start], (arrow.inferred, *arrow.words), _label_size(arrow)
        )
        for arrow in arrows
    ]
    layout = arrange([_box_size(node) for node in nodes], links)
    labels = dict(zip(layout.labels, arrows, strict=True))
    return tag(
        "svg",
        tag("defs", _arrowhead()),
        *_lines(arrows, layout),
        *(_label(arrow, centre) for centre, arrow in labels.items()),
        *(
            _box(node, centre, name[node["uid"]], node["uid"] == trace["root"])
            for node, centre in zip(nodes, layout.boxes, strict=True)
        ),
        id="graph",
        role="group",
        aria_label=heading(trace),
        viewBox=" ".join(f"{number:.0f}" for number in (*layout.origin, *layout.size)),
        width=round(layout.size[0]),
        height=round(layout.size[1]),
    )


def _arrows(trace: Trace) -> list[Arrow]:
    """Parallel edges share an arrow, as their labels would not fit side by side."""
    name, words = names(trace), defaultdict(list)
    for edge in trace["edges"]:
        key = name[edge["from"]], name[edge["to"]], bool(edge["inferredBy"])
        words[key].append(edge_label(edge))
    return [Arrow(*key, abridge("; ".join(labels), 11, 6)) for key, labels in words.items()]


def _caption(node: Node) -> list[str]:
    return abridge(node["caption"], (WIDTH - 2 * PADDING) / FONT, 3)


def _notes(node: Node) -> list[Note]:
    """One for each line."""
    room = (WIDTH - 2 * PADDING) / NOTE_FONT
    return [Note(line, note.style) for note in notes(node) for line in abridge(note.text, room, 2)]


def _box_size(node: Node) -> Size:
    return WIDTH, HEAD + LEADING * len(_caption(node)) + NOTE_LEADING * len(_notes(node)) + PADDING


def _box(node: Node, centre: Point, name: str, is_root: bool) -> Markup:
    width, height = _box_size(node)
    kind = abridge(node["class"], (width - 2 * PADDING - 20) / SMALL_FONT, 1)[0]
    top = HEAD + LEADING * len(_caption(node)) + NOTE_FONT
    return tag(
        "g",
        tag("title", node["caption"]),
        tag("rect", class_="halo", x=-4, y=-4, width=width + 8, height=height + 8, rx=10),
        tag("rect", class_="box", width=width, height=height, rx=6),
        tag("text", kind, class_="kind", x=PADDING, y=HEAD - 5),
        tag("text", name.removeprefix("n"), class_="number", x=width - 8, y=HEAD - 5),
        *(
            tag("text", line, class_="caption", x=PADDING, y=HEAD + FONT + LEADING * row)
            for row, line in enumerate(_caption(node))
        ),
        *(
            tag("text", text, class_=f"note {style}".strip(), x=PADDING, y=top + NOTE_LEADING * row)
            for row, (text, style) in enumerate(_notes(node))
        ),
        _badge(node["status"], height) if node["status"] else None,
        class_=" ".join(["node", node["family"], *marks(node), *["root"] * is_root]),
        transform=f"translate({centre[0] - width / 2:.1f} {centre[1] - height / 2:.1f})",
        data_node=name,
        tabindex=0,
        role="button",
        aria_label=", ".join([node["class"], node["caption"], *marks(node)]),
    )


def _badge(status: str, y: float) -> Markup:
    width = 7 * len(status) + 14
    left = WIDTH - width - 8
    return tag(
        "g",
        tag("rect", x=left, y=y - 8, width=width, height=16, rx=8),
        tag("text", status.upper(), x=left + width / 2, y=y + 3.5),
        class_="badge",
    )


def _arrowhead() -> Markup:
    return tag(
        "marker",
        tag("path", d="M0 0L9 4L0 8z"),
        id="arrow",
        markerUnits="userSpaceOnUse",
        markerWidth=9,
        markerHeight=8,
        refX=9,
        refY=4,
        orient="auto",
    )


def _lines(arrows: list[Arrow], layout: Layout) -> list[Markup]:
    """A stretch that arrows share is drawn once: dashes on top of each other look solid."""
    ends: dict[tuple[Route, str], set[str]] = defaultdict(set)
    for arrow, (head, tail) in zip(arrows, layout.routes, strict=True):
        style = "edge inferred" if arrow.inferred else "edge"
        ends[_with_neck(head, layout.downward), f"{style} head"] |= {arrow.start, arrow.end}
        ends[tail, style] |= {arrow.start, arrow.end}
    return [
        tag(
            "path",
            class_=style,
            d=_curve(route[::-1], layout.downward),
            data_ends=" ".join(sorted(nodes)),
        )
        for (route, style), nodes in ends.items()
    ]


def _with_neck(route: Route, downward: bool) -> Route:
    """Begin straight, so that the line meets the back of its arrowhead and not its side."""
    (x, y), (next_x, next_y) = route[:2]
    if downward:
        return (x, y), (x, y + math.copysign(NECK, next_y - y)), *route[1:]
    return (x, y), (x + math.copysign(NECK, next_x - x), y), *route[1:]


def _curve(route: Route, downward: bool) -> str:
    """A smooth path that passes each point along the direction of the layout."""
    steps = ["M{:.0f} {:.0f}".format(*route[0])]
    for (x0, y0), (x1, y1) in pairwise(route):
        x, y = (x0 + x1) / 2, (y0 + y1) / 2
        handles = (x0, y, x1, y) if downward else (x, y0, x, y1)
        steps.append("C" + " ".join(f"{number:.0f}" for number in (*handles, x1, y1)))
    return "".join(steps)


def _label_size(arrow: Arrow) -> Size:
    return max(map(ems, arrow.words)) * SMALL_FONT + 4, len(arrow.words) * SMALL_LEADING + 2


def _label(arrow: Arrow, centre: Point) -> Markup:
    top = centre[1] - _label_size(arrow)[1] / 2
    return tag(
        "g",
        *(
            tag("text", line, x=centre[0], y=top + SMALL_FONT + SMALL_LEADING * row)
            for row, line in enumerate(arrow.words)
        ),
        class_="label",
    )
