"""A transaction that holds the writers' lock, and what it still has to follow up."""

from collections import Counter, defaultdict
from datetime import datetime, timedelta

import neo4j

from kg.series.spans import ALL_TIME, Span
from kg.store.connection import Row, Transaction

TICK = timedelta(microseconds=1)


class Write(Transaction):
    def __init__(self, tx: Transaction, now: datetime) -> None:
        super().__init__(tx._tx, tx.server)
        self.notices, self.in_use, self.now = tx.notices, tx.in_use, now
        self.created = Counter[str]()
        """The relationships that were created in bulk, by type."""
        self._results: list[neo4j.Result] = []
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

    def _result(self, query: str, parameters: Row) -> neo4j.Result:
        self._results.append(super()._result(query, parameters))
        return self._results[-1]

    def links_made_and_cut(self) -> tuple[int, int]:
        """How many relationships it has created, in any way, and how many it has deleted."""
        counters = [result.consume().counters for result in self._results]
        return (
            sum(each.relationships_created for each in counters),
            sum(each.relationships_deleted for each in counters),
        )

    def tick(self) -> datetime:
        """A time for the next statement, with room before it for what has to be captured."""
        self.now += 2 * TICK
        return self.now

    def disturb(self, key: str, span: Span = ALL_TIME) -> None:
        self.disturbed[key].append(span)
