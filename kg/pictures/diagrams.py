"""A trace as source text for Mermaid and for Graphviz."""

import logging
import re

from kg.pictures.colours import FAMILY_COLOURS, INK, LINE, STATUS_COLOURS, tint
from kg.pictures.text import visible, wrap
from kg.pictures.trace import ARROWS, Node, Trace, caveats, edge_label, heading, marks, names, notes

log = logging.getLogger("kg")

NODE_EMS, EDGE_EMS, NOTE_EMS = 18, 12, 40
MERMAID_HEADER = "---\nconfig:\n  flowchart:\n    wrappingWidth: 420\n---\nflowchart RL"
MERMAID_EDGES, MERMAID_CHARACTERS = 500, 50_000

# Mermaid reads Markdown, HTML, maths and icons inside quotes, so only what is known to be inert
# is left alone. It also takes "direction TB" for a statement wherever that stands.
_MERMAID_ACTIVE = re.compile(r"[^\w ,./()-]|_|(?<=direction) |^-|(?<=\d)[.)](?= |$)|(?<=www)\.")
# These it reads even after decoding entities: a line break, maths, an icon, and its own escapes.
# An invisible word joiner breaks them up.
_MERMAID_LATE = re.compile(r"\\(?=n)|\$(?=\$)|:(?=fa-)|ﬂ(?=°)|¶(?=ß)")


def mermaid(trace: Trace) -> str:
    """A Mermaid flowchart, with sources on the left and results on the right."""
    name = names(trace)
    lines = [MERMAID_HEADER, f"about[{_mermaid_text(_about(trace))}]"]
    lines += [f"{name[node['uid']]}({_mermaid_text(_label(node))})" for node in trace["nodes"]]
    for edge in trace["edges"]:
        arrow = "-.->" if edge["inferredBy"] else "-->"
        label = _mermaid_text(wrap(edge_label(edge), EDGE_EMS))
        lines.append(f"{name[edge['from']]} {arrow}|{label}| {name[edge['to']]}")
    text = "\n    ".join(lines + _mermaid_styles(trace)) + "\n"
    if len(trace["edges"]) > MERMAID_EDGES or len(text) > MERMAID_CHARACTERS:
        log.warning("Most Mermaid viewers refuse a diagram of this size; html and dot can show it.")
    return text


def _mermaid_styles(trace: Trace) -> list[str]:
    styles = {
        **{
            family: f"fill:{tint(colour)},stroke:{colour},color:{INK}"
            for family, colour in FAMILY_COLOURS.items()
        },
        **{mark: f"stroke:{colour},stroke-width:2px" for mark, colour in STATUS_COLOURS.items()},
        "inferred": "stroke-dasharray:5 4",
        "subject": "stroke-width:4px",
    }
    members: dict[str, list[str]] = {style: [] for style in styles}
    for node, name in zip(trace["nodes"], names(trace).values(), strict=True):
        for style in [node["family"], *marks(node), *["subject"] * (node["uid"] == trace["root"])]:
            members[style].append(name)
    lines = ["style about fill:none,stroke:none"]
    for style, found in members.items():
        if found:
            lines += [f"classDef {style} {styles[style]}", f"class {','.join(found)} {style}"]
    return lines


def _mermaid_text(lines: list[str]) -> str:
    lines = [_MERMAID_LATE.sub("\\g<0>\u2060", line) for line in lines]
    escaped = (_MERMAID_ACTIVE.sub(lambda match: f"#{ord(match[0])};", line) for line in lines)
    return f'"{"<br>".join(escaped) or " "}"'


def dot(trace: Trace) -> str:
    """A Graphviz digraph, with sources on the left and results on the right."""
    name = names(trace)
    font = f'fontname="Helvetica", fontcolor="{INK}"'
    lines = [
        "digraph {",
        f"graph [rankdir=RL, labelloc=t, pad=0.2, {font}, label={_dot_text(_about(trace))}]",
        f'node [shape=box, margin="0.15,0.08", fontsize=11, {font}]',
        f'edge [color="{LINE}", arrowsize=0.7, fontsize=10, {font}]',
    ]
    for node in trace["nodes"]:
        lines.append(f"{name[node['uid']]} [{_dot_node(node, node['uid'] == trace['root'])}]")
    for edge in trace["edges"]:
        style = "dashed" if edge["inferredBy"] else "solid"
        label = _dot_text(wrap(edge_label(edge), EDGE_EMS))
        lines.append(f"{name[edge['from']]} -> {name[edge['to']]} [label={label}, style={style}]")
    return "\n    ".join(lines) + "\n}\n"


def _dot_node(node: Node, is_root: bool) -> str:
    colour = FAMILY_COLOURS[node["family"]]
    return (
        f'label={_dot_text(_label(node))}, fillcolor="{tint(colour)}", '
        f'color="{STATUS_COLOURS.get(node["status"], colour)}", '
        f'style="rounded,filled{",dashed" if node["inferredBy"] else ""}", '
        f"penwidth={3 if is_root else 2 if node['status'] else 1}"
    )


def _dot_text(lines: list[str]) -> str:
    # Graphviz expands HTML entities, and escapes such as \N, even in a quoted label.
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(line.translate(escapes) for line in lines) + '"'


def _label(node: Node) -> list[str]:
    status = [", ".join(marks(node)).upper()] if marks(node) else []
    said = (line for note in notes(node, dated=False) for line in wrap(note.text, NOTE_EMS / 2))
    return [visible(node["class"]), *wrap(node["caption"], NODE_EMS), *said, *status]


def _about(trace: Trace) -> list[str]:
    return [*wrap(heading(trace), NOTE_EMS), *caveats(trace), ARROWS]
