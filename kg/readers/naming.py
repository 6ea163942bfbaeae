"""What readers say of a Timeline so that it can have a name of its own, and keep its old ones."""

from collections.abc import Mapping

from kg.readers.records import Node, Properties


def traits(stated: Mapping[str, str]) -> list[str]:
    """A Timeline's `traits`. The writer adds those to its name that tell it from its namesakes."""
    return [f"{label}: {words}" for label, words in stated.items() if words]


def note_former(series: Properties, timeline: Node, uid: str, name: str) -> None:
    """Keep the uid and the name that a series' Timeline had in format 1, as they remain REFs."""
    if uid != timeline.uid:
        series["formerTimeline"] = uid
    if name != timeline.properties["name"]:
        series["formerName"] = name
