"""What every picture of a trace says about it."""

from collections.abc import Mapping
from datetime import UTC
from typing import Any, NamedTuple

from kg.answers import wording
from kg.answers.facts import job_facts, short_time
from kg.pictures import numbers
from kg.store.objects import short_place

Trace = Mapping[str, Any]
Node = Mapping[str, Any]
Edge = Mapping[str, Any]

ARROWS = "An arrow points to what an object depends on."
_MOST_NUMBERS = 3
_DATES = ("created", "approved", "from", "known")


class Note(NamedTuple):
    text: str
    style: str = ""


def names(trace: Trace) -> dict[str, str]:
    """A name for each uid, `n1` onwards, so that no user's text serves as an identifier."""
    return {node["uid"]: f"n{number}" for number, node in enumerate(trace["nodes"], 1)}


def heading(trace: Trace) -> str:
    """Such as `Lineage of Day-ahead prices`."""
    captions = {node["uid"]: node["caption"] for node in trace["nodes"]}
    text = f"{trace['direction'].capitalize()} of {captions.get(trace['root'], trace['root'])}"
    if window := trace.get("window"):
        return f"{text}, {wording.interval(window['start'], window['end'])}"
    return f"{text} at {wording.moment(trace['at'])}" if trace.get("at") else text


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


def notes(node: Node, dated: bool = True) -> list[Note]:
    """What a box says under its caption: its numbers or its date, and a job's code."""
    found, details = [], node["details"]
    shown, rest = numbers.chosen(node.get("values", ()), _MOST_NUMBERS)
    for number in shown:
        found += [
            Note(numbers.stated(number, shown), "value"),
            Note(numbers.when(number)),
            Note(numbers.place(number)),
            Note(numbers.correction(number), "corrected"),
        ]
    found.append(Note(rest or ""))
    found += map(Note, wording.intervals(node.get("intervals", ()), _MOST_NUMBERS))
    date = next((label for label in _DATES if label in details), None)
    if date and (dated or node["class"] == "Job") and not shown and not node.get("intervals"):
        found.append(Note(f"{date} {short_time(details[date])}"))
    if node["class"] == "Job":
        found.append(Note(short_place(node["file"], node["line"])))
        found += (Note(f"{label} {text}") for label, text in job_facts(details).items())
    return [note for note in found if note.text]


def edge_label(edge: Edge) -> str:
    """An edge's words, which say so when a rule inferred it."""
    return f"{edge['label']}{' (inferred)' if edge['inferredBy'] else ''}"
