"""Lineage and impact as a tree, in which each node stands once."""

import os
import sys
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import typer
from rich.cells import cell_len

from kg.answers import wording
from kg.answers.facts import job_facts, short_time
from kg.cli import terminal
from kg.cli.output import Row
from kg.pictures import numbers
from kg.store.objects import short_place

_DEEPEST = 10
"""Branches below this level go on as trees of their own, so that text keeps its room."""

_MOST_NUMBERS = 6
_CONTEXT = ("IN_DOCUMENT", "SENT_BY", "RESULT_OF", "RUN_OF", "FOR_PRODUCT")
_ORDER = (
    "PRODUCED_BY",
    "IN_DOCUMENT",
    "SENT_BY",
    "REFERS_TO",
    "RESULT_OF",
    "RUN_OF",
    "FOR_PRODUCT",
)
_DOWNSTREAM = {
    "DERIVED_FROM": "feeds",
    "PRODUCED_BY": "wrote",
    "RESULT_OF": "produced",
    "USED": "used by",
    "HAS_SERIES": "part of",
    "REFERS_TO": "referred to by",
    "SENT_BY": "sent",
    "RUN_OF": "has run",
    "PLANNED_AS": "has run",
    "FOR_PRODUCT": "has series",
    "TRADES": "trades",
}
_STYLES: dict[str, dict[str, Any]] = {
    "verb": {"fg": "cyan"},
    "name": {"bold": True},
    "fact": {"dim": True},
    "note": {"fg": "yellow"},
    "mark": {"fg": "red", "bold": True},
    "": {},
}

Piece = tuple[str, str]
"""Text that is not broken across lines, and its style."""


@dataclass
class _Branch:
    paragraphs: list[list[Piece]]
    branches: list["_Branch"] = field(default_factory=list)


def print_tree(trace: Row) -> None:
    for index, tree in enumerate(_Forest(trace).trees()):
        print("\n" * bool(index) + "\n".join(_drawn(tree, "", "")))


def _drawn(branch: _Branch, first: str, rest: str) -> Iterator[str]:
    below = rest + ("│  " if branch.branches else "   ")
    room = terminal.room() - len(below)
    lines = (line for paragraph in branch.paragraphs for line in _filled(paragraph, room))
    for index, line in enumerate(lines):
        yield _styled(below if index else first, "fact") + line
    for index, inner in enumerate(branch.branches, start=1):
        last = index == len(branch.branches)
        yield from _drawn(
            inner, rest + ("└─ " if last else "├─ "), rest + ("   " if last else "│  ")
        )


def _filled(pieces: list[Piece], room: int) -> Iterator[str]:
    line: list[str] = []
    used = 0
    for text, style in pieces:
        text = terminal.printable(text)
        for part in text.split(" ") if cell_len(text) > room else [text]:
            if line and used + cell_len(part) > room:
                yield " ".join(line)
                line, used = [], 0
            line.append(_styled(part, style))
            used += cell_len(part) + 1
    yield " ".join(line)


def _styled(text: str, style: str) -> str:
    colour = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    return typer.style(text, **_STYLES[style]) if colour else text


def _words(text: str, style: str = "") -> list[Piece]:
    return [(word, style) for word in text.split(" ") if word]


class _Forest:
    def __init__(self, trace: Row) -> None:
        self.root = trace["root"]
        self.upstream = trace["direction"] == "lineage"
        self.nodes = {node["uid"]: node for node in trace["nodes"]}
        self.steps: dict[str, list[tuple[Row, str]]] = defaultdict(list)
        near, far = ("from", "to") if self.upstream else ("to", "from")
        place = {uid: index for index, uid in enumerate(self.nodes)}
        for edge in sorted(trace["edges"], key=lambda edge: (_rank(edge), place[edge[far]])):
            self.steps[edge[near]].append((edge, edge[far]))

    def trees(self) -> list[_Branch]:
        """Each node hangs where it is nearest to the root. Other ways to it point there."""
        trees = [self._branch(None, self.root)]
        parents = {self.root: ""}
        queue = deque([(self.root, trees[0], 0)])
        while queue:
            uid, branch, level = queue.popleft()
            if level == _DEEPEST and self.steps[uid]:
                branch.paragraphs.append([(f"continued below, at {uid[:8]}", "verb")])
                trees.append(branch := _Branch([[(f"{uid[:8]}, continued", "verb")]]))
                level = 0
            above = {(edge["type"], other) for edge, other in self.steps[parents[uid]]}
            for edge, other in self.steps[uid]:
                if other not in parents:
                    parents[other] = uid
                    branch.branches.append(self._branch(edge, other))
                    queue.append((other, branch.branches[-1], level + 1))
                elif self._worth_repeating(edge, other, above):
                    branch.branches.append(self._pointer(edge, other))
        return trees

    def _worth_repeating(self, edge: Row, other: str, above: set[tuple[str, str]]) -> bool:
        """What a part shares with its whole, such as the document, goes without saying."""
        if self.upstream:
            return edge["type"] not in _CONTEXT or (edge["type"], other) not in above
        declared = self.nodes[other]["name"] is not None
        return declared or edge["type"] in ("DERIVED_FROM", "USED", "REFERS_TO")

    def _verb(self, edge: Row) -> Piece:
        verb = edge["label"].partition(", as ")[0].partition(" (")[0]
        verb = verb if self.upstream else _DOWNSTREAM.get(edge["type"], "holds")
        role = edge["role"] if edge["type"] != "SENT_BY" else None
        notes = ", ".join(filter(None, (role, edge["inferredBy"] and "inferred")))
        return f"{verb} ({notes}):" if notes else f"{verb}:", "verb"

    def _pointer(self, edge: Row, uid: str) -> _Branch:
        node = self.nodes[uid]
        name = _words(node["caption"]) if node["family"] != "series" else []
        return _Branch([[self._verb(edge), *name, *_role(edge), (f"(see {uid[:8]})", "fact")]])

    def _branch(self, edge: Row | None, uid: str) -> _Branch:
        node = self.nodes[uid]
        title = _words(node["caption"], "name")
        if node["class"] == "Job":
            title.insert(0, ("the job", ""))
        title = [self._verb(edge), *title, *_role(edge)] if edge else title
        if node["status"]:
            title.append((f"[{node['status']}]", "mark"))
        notes = [f"unresolved: {reference}" for reference in node["unresolved"]]
        notes += [f"{node['status']} by {by['caption']}" for by in node["replacedBy"][:3]]
        if node["cause"] and not edge:
            notes.append(f"because {node['cause']}")
        title.append((f"({uid[:8]})", "fact"))
        if node.get("values") and node["status"] != "stale":  # its numbers say what became of them
            notes = notes[: len(node["unresolved"]) + any(n["corrected"] for n in node["values"])]
        facts = _dotted([(fact, "fact") for fact in _facts(node)])
        paragraphs = [title, *_numbers(node), facts, *(_words(note, "note") for note in notes)]
        return _Branch([paragraph for paragraph in paragraphs if paragraph])


def _dotted(pieces: list[Piece]) -> list[Piece]:
    pieces = [piece for piece in pieces if piece[0]]
    return [(f"{text} ·", style) for text, style in pieces[:-1]] + pieces[-1:]


def _numbers(node: Row) -> Iterator[list[Piece]]:
    """The numbers that one number rests on, or the intervals that a window reaches."""
    shown, rest = numbers.chosen(node.get("values", ()), _MOST_NUMBERS)
    for number in shown:
        stated = (f"= {numbers.stated(number, shown)}", "name")
        yield _dotted([stated, (numbers.when(number), ""), (numbers.place(number), "")])
        if correction := numbers.correction(number):
            yield [(f"  {correction}", "mark")]
    yield _words(rest or "")
    for index, line in enumerate(wording.intervals(node.get("intervals", ()), _MOST_NUMBERS)):
        yield [("     " if index else "when:", "fact"), (line, "")]


def _rank(edge: Row) -> int:
    return _ORDER.index(edge["type"]) if edge["type"] in _ORDER else len(_ORDER)


def _role(edge: Row) -> list[Piece]:
    role = edge["label"].partition(", as ")[2] if edge["type"] == "SENT_BY" else ""
    return [(f"as {role}", "")] if role else []


def _facts(node: Row) -> Iterator[str]:
    details = {label: short_time(text) for label, text in node["details"].items()}
    if (mrid := str(node["mRID"] or "")) and mrid not in node["caption"].split():
        yield mrid if len(mrid) > 4 else f"id {mrid}"
    is_narrowed = node.get("values") or node.get("intervals")
    for label in ("revision", "created", "approved", "status"):
        if label in details:
            yield "not approved" if details[label] == "no" else f"{label} {details[label]}"
    if node["family"] == "series" and "from" in details and not is_narrowed:
        yield f"from {details['from']}"
    if node["class"] == "Job" and "known" in details:
        yield details["known"]
    if node["line"] and not any(number["line"] for number in node.get("values", ())):
        yield short_place(node["file"], node["line"])
    yield from (f"{label} {text}" for label, text in job_facts(details).items())
