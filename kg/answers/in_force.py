"""Which statement holds for which interval. Pure logic: `statements` fetches its input."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby, pairwise
from typing import NamedTuple

from kg.series.curves import Block
from kg.series.times import BEGINNING, END

Span = tuple[datetime, datetime]


class Version(NamedTuple):
    """A document, as one series sees it. Later ones sort last."""

    at: datetime
    rank: float
    uid: str
    cancels: bool
    """The document is cancelled or withdrawn, or it voids this series."""


@dataclass(eq=False)
class Statement:
    """What one series of one document says."""

    series: str
    file: str | None
    span: Span
    version: Version
    revisions: list[Version]
    """The documents that supersede its own, directly or not."""
    blocks: list[Block] = field(default_factory=list)

    def replacement(self, known: "Known") -> Version | None:
        later = (version for version in self.revisions if known(version))
        return max(later, key=lambda version: (version.rank, version), default=None)


Known = Callable[[Version], bool]
"""Whether a document counts for a question."""


def known_at(moment: datetime | None) -> Known:
    return lambda version: version.at <= (moment or END)


class Outcome(NamedTuple):
    held: list[tuple[Statement, Block]]
    """The values in force."""
    conflicts: list[tuple[Statement, Statement]]
    """Statements of one instant that disagree: the chosen one, and the other."""
    cancelled: list[tuple[Version, Span]]
    """Where a cancellation is the last word."""


def in_force(statements: Iterable[Statement], known: Known) -> Outcome:
    """Go from the latest document to the earliest; each fills only what is still open."""
    voices = [
        (replacement or statement.version, statement)
        for statement in statements
        if known(statement.version)
        and (not (replacement := statement.replacement(known)) or replacement.cancels)
    ]
    voices.sort(key=lambda voice: (voice[0][:3], voice[1].series), reverse=True)
    outcome, taken = Outcome([], [], []), _Spans()
    for _, of_instant in groupby(voices, key=lambda voice: voice[0].at):
        tied: list[tuple[Version, Statement]] = []
        for _, group in groupby(of_instant, key=lambda voice: voice[0].uid):
            of_document = list(group)
            spans: list[Span] = []  # series of one document never hide each other
            for version, statement in of_document:
                if version.cancels:
                    outcome.cancelled.extend((version, gap) for gap in taken.gaps(*statement.span))
                    spans.append(statement.span)
                else:
                    outcome.held.extend((statement, block) for block in taken.open_parts(statement))
                    spans += ((block.start, block.end) for block in statement.blocks)
                    outcome.conflicts.extend(_conflicts(tied, statement))
            taken.add(spans)
            tied += of_document
    return outcome


def _conflicts(
    tied: list[tuple[Version, Statement]], other: Statement
) -> Iterator[tuple[Statement, Statement]]:
    for version, chosen in tied:
        overlap = chosen.span[0] < other.span[1] and other.span[0] < chosen.span[1]
        if overlap and (
            version.cancels
            or any(d.old and d.new for d in differences(other.blocks, chosen.blocks))
        ):
            yield chosen, other


class _Spans:
    """A set of instants, as sorted intervals that do not touch."""

    def __init__(self) -> None:
        self.starts: list[datetime] = []
        self.ends: list[datetime] = []

    def add(self, spans: Iterable[Span]) -> None:
        for start, end in _joined(spans):
            first, last = bisect_left(self.ends, start), bisect_right(self.starts, end)
            self.starts[first:last] = [min([start, *self.starts[first:last]])]
            self.ends[first:last] = [max([end, *self.ends[first:last]])]

    def gaps(self, start: datetime, end: datetime) -> Iterator[Span]:
        for index in range(bisect_right(self.ends, start), bisect_left(self.starts, end)):
            if start < self.starts[index]:
                yield start, self.starts[index]
            start = self.ends[index]
        if start < end:
            yield start, end

    def open_parts(self, statement: Statement) -> Iterable[Block]:
        if list(self.gaps(*statement.span)) == [statement.span]:
            return statement.blocks
        return (
            block._replace(start=start, end=end)
            for block in statement.blocks
            for start, end in self.gaps(block.start, block.end)
        )


def _joined(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined


class Difference(NamedTuple):
    start: datetime
    end: datetime
    field: str
    old: Collection[float]
    """The values that only the old side has here: none or one, unless resolutions overlap."""
    new: Collection[float]


def differences(old: Iterable[Block], new: Iterable[Block]) -> Iterator[Difference]:
    """Where two curves differ as functions of time, whatever their resolutions."""
    events: dict[str, dict[datetime, list[tuple[int, float, int]]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for side, blocks in enumerate((old, new)):
        for block in blocks:
            events[block.field][block.start].append((side, block.value, 1))
            events[block.field][block.end].append((side, block.value, -1))
    for name, moments in sorted(events.items()):
        active: tuple[Counter[float], Counter[float]] = Counter(), Counter()
        for start, end in pairwise(sorted(moments)):
            for side, value, step in moments[start]:
                active[side][value] += step
                if not active[side][value]:
                    del active[side][value]
            before, after = active[0].keys(), active[1].keys()
            if before != after:
                yield Difference(start, end, name, sorted(before - after), sorted(after - before))


ALL_TIME: Span = BEGINNING, END
