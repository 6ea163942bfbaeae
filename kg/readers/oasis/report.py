"""What a report states, whatever its form and the order of its rows."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime
from hashlib import blake2b
from operator import attrgetter
from typing import NamedTuple
from zoneinfo import ZoneInfo

from kg.readers.records import Place

PACIFIC = ZoneInfo("America/Los_Angeles")

Pairs = tuple[tuple[str, str], ...]


class Quantity(NamedTuple):
    """What a Timeline is of."""

    market: str
    """A market type, or another kind of run, such as ACTUAL."""
    execution: str
    item: str
    """A data item such as LMP_PRC; for a bid, its product."""
    node: str = ""
    region: str = ""
    resource: str = ""
    coordinator: str = ""
    qualifiers: Pairs = ()
    """The columns that kg does not know."""

    @property
    def is_bid(self) -> bool:
        return bool(self.resource)


class Topic(NamedTuple):
    """What a series is of."""

    quantity: Quantity
    day: date
    unit: str = ""
    notes: Pairs = ()


class Point(NamedTuple):
    start: datetime
    end: datetime
    field: str
    numbers: tuple[float, ...]
    """One number; for the step of a bid curve, one for each axis in `field`."""
    line: int


@dataclass
class Report:
    created: datetime | None = None
    names: set[str] = field(default_factory=set)
    """OASIS's names for the report, if it states them."""
    points: dict[Topic, list[Point]] = field(default_factory=lambda: defaultdict(list))
    lines: dict[Topic, int] = field(default_factory=dict)
    warnings: list[tuple[Place, str]] = field(default_factory=list)

    def add(self, topic: Topic, point: Point) -> None:
        self.points[topic].append(point)
        self.lines.setdefault(topic, point.line)

    def settle(self) -> str:
        """Put the points in order, and return a digest of all that the report states."""
        digest = blake2b(repr(sorted(self.names)).encode())
        for topic in sorted(self.points):
            points = self.points[topic]
            if topic.quantity.is_bid:  # OASIS repeats some rows of bids
                points[:] = {point[:4]: point for point in reversed(points)}.values()
            points.sort()
            stated = [(p.start.timestamp(), p.end.timestamp(), p.field, p.numbers) for p in points]
            digest.update(ascii((topic_key(topic), stated)).encode())
            if not topic.quantity.is_bid:  # of two rows for one interval, the later counts
                points.sort(key=attrgetter("start", "end", "line"))
        return digest.hexdigest()


def topic_key(topic: Topic) -> tuple[object, ...]:
    """Plain values, from which stored uids are made."""
    return (*topic.quantity, topic.day.isoformat(), topic.unit, topic.notes)
