"""What every picture of a trace says about it."""

from collections.abc import Mapping
from datetime import UTC
from typing import Any

Trace = Mapping[str, Any]
Node = Mapping[str, Any]
Edge = Mapping[str, Any]

ARROWS = "An arrow points to what an object depends on."


def names(trace: Trace) -> dict[str, str]:
    """A name for each uid, `n1` onwards, so that no user's text serves as an identifier."""
    return {node["uid"]: f"n{number}" for number, node in enumerate(trace["nodes"], 1)}


def heading(trace: Trace) -> str:
    """Such as `Lineage of Day-ahead prices`."""
    captions = {node["uid"]: node["caption"] for node in trace["nodes"]}
    return f"{trace['direction'].capitalize()} of {captions.get(trace['root'], trace['root'])}"


def caveats(trace: Trace) -> list[str]:
    """Why the picture may not be all that the database holds now."""
    found = []
    if trace["asOf"]:
        found.append(f"As of {trace['asOf'].astimezone(UTC).isoformat().replace('+00:00', 'Z')}.")
    if trace["truncated"]:
        found.append("Cut short: there is more than this picture shows.")
    return found


def marks(node: Node) -> list[str]:
    """The words that set a node apart, for those who see no colour."""
    return [mark for mark in (node["status"], node["inferredBy"] and "inferred") if mark]


def edge_label(edge: Edge) -> str:
    """An edge's words, which say so when a rule inferred it."""
    return f"{edge['label']}{' (inferred)' if edge['inferredBy'] else ''}"
