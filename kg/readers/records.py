"""What readers hand to the writer: plain records, with no database in sight."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto
from typing import Any, NamedTuple, TypedDict

from kg.model.schema import Class
from kg.series.spans import Integers

Properties = dict[str, Any]
Place = int | str | None


class Claim(Enum):
    """How a file stands to a node, which decides when the node goes."""

    OWNED = auto()
    """A document or its series, keyed by content. It stays while a file holds it."""
    SHARED = auto()
    """The same wherever it is mentioned, such as a Timeline. It stays while a file mentions it."""
    MASTER = auto()
    """Master data that a document mentions. Other files may say other things of it."""
    PART = auto()
    """A period or a small value. It stays while something links to it."""
    RESTORED = auto()
    """A node from an export, which brings its own links to files."""


class Node(NamedTuple):
    cls: Class
    uid: str
    properties: Properties
    claim: Claim
    line: int | None = None


class Edge(NamedTuple):
    """Written together with whichever of its ends is new; between two old nodes it exists."""

    start: str
    type: str
    end: str
    properties: Properties


class Link(NamedTuple):
    """A declared link, by slot and REF."""

    slot: str
    ref: str
    role: str | None = None
    since: str | None = None
    until: str | None = None
    """The window of an input that is read, in ISO 8601."""
    document: str | None = None
    revision: str | None = None
    """Which document's series is meant."""

    def stated(self) -> tuple[str | None, ...]:
        """As it is stored, without the parts that few links have."""
        return tuple(self) if any(self[3:]) else self[:3]


@dataclass
class Declaration:
    """What a file or an edit states about one piece of master data."""

    uid: str
    cls: Class | None
    """None if it only adds to an object that something else has to declare."""
    attributes: Properties = field(default_factory=dict)
    """By property name. None removes a value."""
    links: list[Link] = field(default_factory=list)
    unlinks: list[Link] = field(default_factory=list)
    place: Place = None
    difference: bool = False
    """Part of a difference model: it follows its base, even if that is loaded later."""
    deleted: bool = False
    """A difference model takes back all that was stated of it."""
    expected: Properties = field(default_factory=dict)
    """What a difference model says the values were."""
    emptied: list[str] = field(default_factory=list)
    """The slots that it states as an empty list."""
    known: datetime | None = None
    """From when its values and inputs are known, unless it has a `knownAt` of its own."""
    withdraws: list[str] = field(default_factory=list)
    """Slots that earlier contents of the same file stated. With the mRID goes the whole entry."""
    removed: bool = False
    """The object itself is withdrawn, whoever stated it."""
    lines: Sequence[int] = ()
    """Of a Period's values."""


class Understood(TypedDict):
    """How a table of values was read."""

    table: str | None
    """Its name among the sheets or tables of its file."""
    layout: str | None
    """None for a plain table."""
    timelines: list[str]
    units: list[str]
    steps: list[str]
    zone: str | None
    """None where each time states its offset."""
    timeIs: str
    """`start`, `end`, `interval` or `period`."""
    unread: list[str]
    """The columns of a plain table that were passed over."""


class Guessed(NamedTuple):
    """A column of a plain table, whose Timeline kg has named by itself."""

    name: str
    stem: str
    """The part of the name that comes from the file."""
    heading: str
    unit: str


@dataclass
class Records:
    """A file's content, or a self-contained part of a large file's."""

    nodes: dict[str, Node] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    declarations: list[Declaration] = field(default_factory=list)
    warnings: list[tuple[Place, str]] = field(default_factory=list)
    about_file: Properties = field(default_factory=dict)
    """Properties for the file's InstanceSet."""
    lines: dict[str, dict[str, Sequence[int] | Integers]] = field(default_factory=dict)
    """The line of each point, by the uids of its series and its period."""
    export: int | None = None
    """For an export, its format version."""
    points: int = 0
    understood: list[Understood] = field(default_factory=list)
    guessed: dict[str, Guessed] = field(default_factory=dict)
    """By the uid of its Timeline."""
    doubts: list[dict[str, str]] = field(default_factory=list)
    """Warnings by uid. Of each group, the first is given whose node is in the graph."""

    def add(self, node: Node) -> bool:
        """Add a node, and tell whether it is new to these records."""
        known = self.nodes.get(node.uid)
        if known is None:
            self.nodes[node.uid] = node
        elif node.claim is Claim.MASTER and known.properties != node.properties:
            merged = merge_mentions([known.properties, node.properties])
            self.nodes[node.uid] = known._replace(properties=merged)
        return known is None

    def link(self, start: str, type: str, end: str, **properties: Any) -> None:
        stated = present(properties) if None in properties.values() else properties
        self.edges.append(Edge(start, type, end, stated))

    def warn(self, place: Place, message: str) -> None:
        self.warnings.append((place, message))

    @property
    def weight(self) -> int:
        """A measure of the memory and the work that these records take."""
        return len(self.nodes) + len(self.edges) + 5 * len(self.declarations) + self.points // 20


def merge_mentions(mentions: list[Properties]) -> Properties:
    """Where documents disagree, the first text in sort order counts, so load order cannot."""
    merged: Properties = {}
    for mention in mentions:
        for key, value in mention.items():
            merged[key] = min(merged[key], value) if key in merged else value
    return merged


def present(properties: Properties) -> Properties:
    """Without the keys whose value is None."""
    return {key: value for key, value in properties.items() if value is not None}


def line_of(place: Place) -> int | None:
    """The line of a place; of a cell, its row."""
    if isinstance(place, str):
        row = re.search(r"\d+$", place)
        return int(row[0]) if row else None
    return place
