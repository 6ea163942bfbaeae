"""Why a result is stale, and which of its intervals that reaches."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from kg.series.differences import Differences
from kg.series.spans import Span, joined, joined_arrays, touching, within
from kg.series.values import Source
from kg.store.stated import Own

Marks = Mapping[str, Sequence[Span]]
"""Where results are stale."""


class Cause(NamedTuple):
    """One way in which reading again gives something else."""

    origin: Source
    """What was read."""
    status: str
    """`replaced`, `cancelled`, `rerun`, `reworked`, `added to` or `gone`."""
    by: list[str]
    """The uids of the series, versions, documents or runs that did it."""
    spans: list[Span]
    changes: Differences | None = None
    input: tuple[str, str] | None = None
    """The uid and name of the input that has the changes."""


@dataclass
class Check:
    own: Own
    causes: list[Cause] = field(default_factory=list)
    rests_on: dict[str, list[Span]] = field(default_factory=lambda: defaultdict(list))
    """What now supplies the windows that it read, and so may pass staleness on."""
    holds: list[Span] = field(default_factory=list)
    """Where it is in force, or lives on in what a job wrote over it."""

    def reached(self, spans: Sequence[Span]) -> list[Span]:
        """The result's intervals that depend on these intervals of its inputs."""
        if not spans or not (self.own.stepwise or self.is_bare_whole):
            return self.holds if spans else []
        start, end, _ = self.own.version.steps()
        if not len(start):
            return within(joined(spans), self.holds)
        hit = touching(start, end, joined(spans))
        return within(joined_arrays(start[hit], end[hit]), self.holds)

    @property
    def is_bare_whole(self) -> bool:
        return bool(self.own.parts) and not self.own.has_values

    def reached_by(self, cause: Cause) -> list[Span]:
        """A rerun's differences are in the result's own intervals already."""
        return (
            within(cause.spans, self.holds)
            if cause.status == "rerun"
            else self.reached(cause.spans)
        )

    def own_causes(self) -> list[Cause]:
        return [cause for cause in self.causes if self.reached_by(cause)]

    def passed_on(self, marks: Marks) -> dict[str, list[Span]]:
        """The stale results that it rests on, with the intervals that they make stale."""
        found = {
            uid: self.reached(within(joined(spans), marks[uid]))
            for uid, spans in sorted(self.rests_on.items())
            if marks.get(uid)
        }
        return {uid: spans for uid, spans in found.items() if spans}

    def stale_spans(self, marks: Marks) -> list[Span]:
        direct = [self.reached_by(cause) for cause in self.causes]
        return joined(
            span for spans in (*direct, *self.passed_on(marks).values()) for span in spans
        )
