"""A transaction that holds the writers' lock, and what it still has to follow up."""

from collections import defaultdict
from datetime import datetime, timedelta

from kg.series.spans import ALL_TIME, Span
from kg.store.connection import Transaction

TICK = timedelta(microseconds=1)


class Write(Transaction):
    def __init__(self, tx: Transaction, now: datetime) -> None:
        vars(self).update(vars(tx))  # the same transaction, with the same records of what it did
        self.now = now
        self.disturbed: dict[str, list[Span]] = defaultdict(list)
        """Where reading again may give something else, by Timeline, object or document key."""
        self.unchecked: set[str] = set()
        """Results whose staleness may have changed for a reason of their own."""
        self.new_results: set[str] = set()
        """The runs whose results have changed."""
        self.arrived: set[str] = set()
        """The series and versions that are new."""
        self.timeline_names: set[str] = set()
        """The names that Timelines have taken or left, which they may share with others."""

    def tick(self) -> datetime:
        """A time for the next statement, with room before it for what has to be captured."""
        self.now += 2 * TICK
        return self.now

    def disturb(self, key: str, span: Span = ALL_TIME) -> None:
        self.disturbed[key].append(span)
