"""What readers say of a Timeline so that it can have a name of its own, and keep its old ones."""

from collections.abc import Mapping

from kg import codes
from kg.model.properties import MAX_INDEXED_LENGTH
from kg.readers.records import Node, Properties

_MOST_TELLING = ("from", "to", "currency", "unit", "document", "process")


def traits(stated: Mapping[str, str]) -> str:
    """A Timeline's `traits`. The writer adds those to its name that tell it from its namesakes."""
    lines = (" ".join(f"{label}: {words}".split()) for label, words in stated.items() if words)
    return "\n".join(lines)[:MAX_INDEXED_LENGTH]


def traits_in(text: str | None) -> dict[str, str]:
    return dict(line.partition(": ")[::2] for line in (text or "").splitlines())


def traits_of_parties(sender: str | None, receiver: str | None, type: str | None) -> dict[str, str]:
    parties = (("from", sender), ("to", receiver))
    found = {label: codes.party_name(eic) or eic for label, eic in parties if eic}
    return found | ({"document": codes.explained("document", type)} if type else {})


def how_telling(label: str) -> tuple[int, str]:
    """Orders traits, with those first that a reader takes in at a glance."""
    return (*_MOST_TELLING, label).index(label), label


def note_former(series: Properties, timeline: Node, uid: str, name: str) -> None:
    """Keep the uid and the name that a series' Timeline had in format 1, as they remain REFs."""
    if uid != timeline.uid:
        series["formerTimeline"] = uid
    if name != timeline.properties["name"]:
        series["formerName"] = name
