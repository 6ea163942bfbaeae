"""A trace as one HTML file that needs no network, and can be read without scripts."""

import base64
import hashlib
from collections import Counter, defaultdict
from importlib.resources import files
from string import Template

from kg.answers import wording
from kg.answers.wording import count
from kg.pictures import numbers
from kg.pictures.colours import FAMILY_COLOURS, STATUS_COLOURS, tint
from kg.pictures.markup import Markup, join, tag
from kg.pictures.svg import draw
from kg.pictures.trace import ARROWS, Edge, Node, Trace, caveats, heading, marks, names

_MOST_ROWS = 3000
MEANINGS = {
    "replaced": "A later version took its place",
    "cancelled": "Cancelled or withdrawn",
    "stale": "Something it rests on has changed",
}


def html(trace: Trace) -> str:
    """A page with the graph, a legend and the details of every object."""
    style, script = _palette() + _asset("page.css"), _asset("page.js")
    return Template(_asset("page.html")).substitute(
        style=style,
        style_hash=_hash(style),
        script=script,
        script_hash=_hash(script),
        heading=join([heading(trace)]),
        summary=_summary(trace),
        graph=draw(trace),
        legend=_legend(trace),
        corrected=_corrected(trace),
        flagged=_flagged(trace),
        details=_details(trace),
    )


def _asset(name: str) -> str:
    return files("kg.pictures").joinpath(name).read_text(encoding="utf-8")


def _hash(source: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()


def _palette() -> str:
    families = [
        f".{name} {{ --family: {c}; --tint: {tint(c)} }}\n" for name, c in FAMILY_COLOURS.items()
    ]
    statuses = [f".{name} {{ --status: {c} }}\n" for name, c in STATUS_COLOURS.items()]
    return "".join(families + statuses)


def _summary(trace: Trace) -> Markup:
    statuses = Counter(node["status"] for node in trace["nodes"])
    counts = [count(len(trace["nodes"]), "object"), count(len(trace["edges"]), "link")]
    counts += [f"{statuses[status]:,} {status}" for status in MEANINGS if statuses[status]]
    notes = [tag("strong", caveat, class_="caveat") for caveat in caveats(trace)]
    return join([tag("span", " · ".join(counts)), *notes])


def _legend(trace: Trace) -> Markup:
    present = {word for node in trace["nodes"] for word in (node["family"], *marks(node))}
    families = [
        tag("li", tag("i", class_=f"swatch {family}"), family.capitalize())
        for family in FAMILY_COLOURS
        if family in present
    ]
    keys = [
        (tag("i", class_="swatch other root"), "The object traced"),
        (tag("i", class_="line"), "Stated in the data"),
        (tag("i", class_="line inferred"), "Inferred by a rule"),
        *((_pill(status), meaning) for status, meaning in MEANINGS.items() if status in present),
    ]
    return join(
        [
            tag("ul", *families, class_="families"),
            tag(
                "ul",
                *(tag("li", tag("span", sign), meaning) for sign, meaning in keys),
                class_="keys",
            ),
            tag("p", ARROWS),
        ]
    )


def _pill(status: str) -> Markup:
    return tag("b", status, class_=f"pill {status}")


def _flagged(trace: Trace) -> Markup:
    """A list of the marked objects, which are hard to find in a large graph."""
    name = names(trace)
    items = [
        tag("li", _pill(node["status"]), " ", _mention(node, name))
        for node in trace["nodes"]
        if node["status"]
    ]
    return join([tag("h2", "Marked objects"), tag("ul", *items)] if items else [])


def _corrected(trace: Trace) -> Markup:
    """In the lineage of one number, whether all that it rests on still holds."""
    if not trace.get("at"):
        return join([])
    name, items = names(trace), []
    for node in trace["nodes"]:
        changed = [number for number in node.get("values", ()) if number["corrected"]]
        if changed:
            first = tag("small", numbers.correction(changed[0]), class_="corrected")
            more = tag("small", f"and {len(changed) - 1:,} more") if changed[1:] else None
            items.append(tag("li", _mention(node, name), first, more))
    none = tag("p", "None of the numbers in this picture.")
    return join([tag("h2", "Corrected since"), tag("ul", *items) if items else none])


def _values(node: Node) -> Markup | None:
    shown, rest = numbers.chosen(node.get("values", ()), _MOST_ROWS)
    fields = list({number["field"]: number for number in shown}.values())
    rows = [
        tag(
            "tr",
            tag("td", numbers.when(number), tag("small", numbers.place(number))),
            tag(
                "td",
                tag("b", numbers.stated(number, fields)),
                tag("small", numbers.correction(number), class_="corrected"),
            ),
        )
        for number in shown
    ]
    head = tag("tr", tag("th", "Interval and source"), tag("th", "Value"))
    return join([tag("table", head, *rows), rest and tag("p", rest)]) if rows else None


def _mention(node: Node, name: dict[str, str]) -> Markup:
    """A node's caption, as a link if the node is in the picture."""
    if node["uid"] not in name:
        return join([node["caption"]])
    target = name[node["uid"]]
    return tag("a", _number(target), " ", node["caption"], href=f"#{target}", data_node=target)


def _number(name: str) -> Markup:
    return tag("span", name.replace("n", "#"), class_="number")


def _details(trace: Trace) -> Markup:
    name, nodes = names(trace), {node["uid"]: node for node in trace["nodes"]}
    sources: dict[str, list[Markup]] = defaultdict(list)
    results: dict[str, list[Markup]] = defaultdict(list)
    for edge in trace["edges"]:
        words = tag("small", _words(edge))
        sources[edge["from"]].append(tag("li", words, _mention(nodes[edge["to"]], name)))
        results[edge["to"]].append(tag("li", _mention(nodes[edge["from"]], name)))
    return join(
        tag(
            "article",
            tag("p", _number(name[uid]), " ", node["class"], class_="kind"),
            tag("h3", node["caption"]),
            tag("p", _pill(node["status"]), " ", node["cause"]) if node["status"] else None,
            _values(node),
            _facts(node),
            _list("Replaced by", [tag("li", _mention(new, name)) for new in node["replacedBy"]]),
            _list("Depends on", sources[uid]),
            _list("Depended on by", list(dict.fromkeys(results[uid]))),
            id=name[uid],
            class_=node["family"],
        )
        for uid, node in nodes.items()
    )


def _words(edge: Edge) -> str:
    rule = f" (inferred by {edge['inferredBy']})" if edge["inferredBy"] else ""
    return f"{edge['label']}{rule}"


def _facts(node: Node) -> Markup:
    facts = [
        ("mRID", node["mRID"]),
        ("name", node["name"]),
        *node["details"].items(),
        ("file", node["file"]),
        ("line", node["line"]),
        ("SHA-256", node.get("sha256")),
        *(("reached", text) for text in wording.intervals(node.get("intervals", ()), _MOST_ROWS)),
        ("inferred by", node["inferredBy"]),
        ("uid", node["uid"]),
    ]
    known = [(label, value) for label, value in facts if value is not None]
    return tag("dl", *(join([tag("dt", label), tag("dd", str(value))]) for label, value in known))


def _list(title: str, items: list[Markup]) -> Markup | None:
    return join([tag("h4", title), tag("ul", *items)]) if items else None
