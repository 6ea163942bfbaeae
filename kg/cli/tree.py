"""Lineage and impact as a tree, in which each node stands once."""

import re
from collections import defaultdict, deque

from rich.text import Text
from rich.tree import Tree

from kg.cli import terminal
from kg.cli.output import Row
from kg.store.objects import short_place

_DEEPEST = 8
"""Branches below this level go on as trees of their own, so that text keeps its room."""

_ORDER = (
    "IN_DOCUMENT",
    "SENT_BY",
    "RESULT_OF",
    "RUN_OF",
    "FOR_PRODUCT",
    "HAS_SERIES",
    "DERIVED_FROM",
)
_DOWNSTREAM = {
    "DERIVED_FROM": "feeds",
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
_MARKS = {"replaced": "bold yellow", "cancelled": "bold red", "stale": "bold red"}
_TIME = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d)(?::00|(:\d\d))(?:\.\d+)?Z")


def print_tree(trace: Row) -> None:
    console = terminal.console()
    for tree in _Forest(trace).trees():
        with console.capture() as captured:
            console.print(tree)
        print("\n".join(line.rstrip() for line in captured.get().splitlines()))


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

    def trees(self) -> list[Tree]:
        trees = [Tree(self._node(Text(), self.root), guide_style="dim")]
        parents = {self.root: self.root}
        queue = deque([(self.root, trees[0], 0)])
        while queue:
            uid, branch, level = queue.popleft()
            if level == _DEEPEST and self.steps[uid]:
                branch.add(Text(f"goes on below, at {uid[:8]}", "dim"))
                trees.append(
                    branch := Tree(Text(f"\n{uid[:8]}, continued", "dim"), guide_style="dim")
                )
                level = 0
            # What a part shares with the whole above it goes without saying.
            above = {
                (e["type"], other)
                for e, other in self.steps[parents[uid]]
                if e["type"] in _ORDER[:5]
            }
            for edge, other in self.steps[uid]:
                if other not in parents:
                    parents[other] = uid
                    queue.append(
                        (other, branch.add(self._node(self._verb(edge), other, edge)), level + 1)
                    )
                elif self._worth_repeating(edge, other, above if uid != self.root else set()):
                    branch.add(self._again(edge, other))
        return trees

    def _worth_repeating(self, edge: Row, other: str, above: set[tuple[str, str]]) -> bool:
        if self.upstream:
            return (edge["type"], other) not in above
        return (
            edge["type"] in ("DERIVED_FROM", "USED", "REFERS_TO")
            or self.nodes[other]["name"] is not None
        )

    def _verb(self, edge: Row) -> Text:
        verb = edge["label"].partition(", as ")[0]
        if not self.upstream:
            verb = _DOWNSTREAM.get(edge["type"], "holds")
            verb += f" ({edge['role']})" if edge["role"] and edge["type"] != "SENT_BY" else ""
        return Text.assemble((terminal.printable(verb), "cyan"), " ")

    def _again(self, edge: Row, uid: str) -> Text:
        node = self.nodes[uid]
        name = "" if node["family"] == "series" else f"{terminal.printable(node['caption'])} "
        return self._verb(edge).append(f"{name}{_role(edge)}").append(f"↔ {uid[:8]}", "dim")

    def _node(self, text: Text, uid: str, edge: Row | None = None) -> Text:
        node = self.nodes[uid]
        text.append(terminal.printable(node["caption"]), "bold").append(f" {_role(edge)}".rstrip())
        if node["status"]:
            text.append(f" [{node['status']}]", _MARKS[node["status"]])
        inferred = node["inferredBy"] or (edge and edge["inferredBy"])
        text.append("\n  " + terminal.printable(" · ".join(_facts(node, bool(inferred)))), "dim")
        notes = [f"unresolved: {reference}" for reference in node["unresolved"]]
        notes += [f"{node['status']} by {by['caption']}" for by in node["replacedBy"][:3]]
        if node["cause"] and uid == self.root:
            notes.append(f"because {node['cause']}")
        for note in notes:
            text.append(f"\n  {terminal.printable(note)}", "yellow")
        return text


def _rank(edge: Row) -> int:
    return _ORDER.index(edge["type"]) if edge["type"] in _ORDER else len(_ORDER)


def _role(edge: Row | None) -> str:
    role = edge["label"].partition(", as ")[2] if edge and edge["type"] == "SENT_BY" else ""
    return f"as {terminal.printable(role)} " if role else ""


def _facts(node: Row, inferred: bool) -> list[str]:
    details = {label: _TIME.sub(r"\1 \2\3Z", text) for label, text in node["details"].items()}
    facts = [node["uid"][:8]]
    if node["mRID"] and node["mRID"] not in node["caption"]:
        facts.append(node["mRID"] if len(node["mRID"]) > 4 else f"id {node['mRID']}")
    if details.get("approved") == "no":
        facts.append("not approved")
        del details["approved"]
    facts += [
        f"{label} {details[label]}"
        for label in ("revision", "created", "approved")
        if label in details
    ]
    if "status" in details:
        facts.append(details["status"])
    if node["family"] == "series" and "from" in details:
        facts.append(f"from {details['from']}")
    if node["line"]:
        facts.append(short_place(dict(node)))
    return [*facts, "inferred"] if inferred else facts
