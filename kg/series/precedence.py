"""Which version holds for which interval, and from when. This is the one place that decides it."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from kg.series.spans import NEVER, Span, joined, within, without
from kg.series.versions import Fate, Hidden, Version


class _Bid(NamedTuple):
    """A version's, or a cancellation's, bid to be the last word on an interval."""

    order: tuple[float, int, float, str]
    """The greatest wins. Series of one document are equal, and so never hide each other."""
    span: Span
    since: int
    until: int
    """For how long it stands: a revision silences the one before."""
    version: Version | None


def is_cancellation(status: object) -> bool:
    """Whether a document's status is cancelled or withdrawn."""
    return status in ("A09", "A13")


def is_void(flag: object) -> bool:
    """Whether a series' `cancelledTS` says that it is cancelled."""
    return str(flag).lower() in ("a01", "true")


def fate_under(successors: Iterable[tuple[Fate, Sequence[Fate]]]) -> list[Fate]:
    """A document's fate, from each direct successor with the fate that this has in turn."""
    fate: list[Fate] = []
    in_rising_order = [step for own, later in sorted(successors) for step in (own, *later)]
    for step in in_rising_order:  # each takes over from all below it, once it is known
        fate = [*(earlier for earlier in fate if earlier.known < step.known), step]
    plain = [not step.cancelled and not step.voids for step in fate]
    return [step for n, step in enumerate(fate) if not (n and plain[n] and plain[n - 1])]


def hidden(versions: Sequence[Version], window: Span) -> dict[Version, list[Hidden]]:
    """Where and when the versions of one Timeline do not hold, within a window."""
    found: dict[Version, list[Hidden]] = {version: [] for version in versions}
    bids = [bid for version in versions for bid in _bids(version, window)]
    bounds = sorted({instant for bid in bids for instant in bid.span})
    cells: dict[int, list[_Bid]] = defaultdict(list)
    for bid in sorted(bids, key=attrgetter("order"), reverse=True):
        for cell in range(bisect_left(bounds, bid.span[0]), bisect_left(bounds, bid.span[1])):
            cells[cell].append(bid)
    for cell, rivals in cells.items():
        taken: list[Span] = []
        for _, group in groupby(rivals, attrgetter("order")):
            equals = list(group)
            for _, _, since, until, version in equals if taken else ():
                if version:
                    lost = within([(since, until)], taken)
                    found[version] += (
                        Hidden(bounds[cell], bounds[cell + 1], *each) for each in lost
                    )
            taken = joined([*taken, *((bid.since, bid.until) for bid in equals)])
    for version in versions:
        if (end := _silenced(version)) < NEVER:
            found[version] += (Hidden(*s, end, NEVER) for s in within([version.span], [window]))
    return {version: merged(parts) for version, parts in found.items()}


def updated(old: Iterable[Hidden], new: Iterable[Hidden], window: Span) -> list[Hidden]:
    """With `new` in place of what `old` has within a window."""
    outside = (Hidden(*span, *each[2:]) for each in old for span in without([each[:2]], [window]))
    return merged([*outside, *new])


def merged(parts: Iterable[Hidden]) -> list[Hidden]:
    """In the one form that does not depend on the order in which they were found."""
    by_time = defaultdict(list)
    for start, end, since, until in parts:
        by_time[since, until].append((start, end))
    return sorted(Hidden(*span, *time) for time, spans in by_time.items() for span in joined(spans))


def _silenced(version: Version) -> int:
    """From when a version says nothing, as it is cancelled or revised."""
    if version.cancelled:
        return version.known
    return max(version.fate[0].known, version.known) if version.fate else NEVER


def _bids(version: Version, window: Span) -> Iterator[_Bid]:
    name, fate = version.statement, version.fate
    ends = [*(step.known for step in fate), NEVER]

    def bid(order: tuple[int, float, str], span: Span, time: Span, own: bool) -> Iterator[_Bid]:
        since, until = max(time[0], version.known), time[1]
        for part in within([span], [window]) if since < until else ():
            yield _Bid((version.precedence, *order), part, since, until, version if own else None)

    if version.cancelled:
        order = version.known, version.rank, name
        yield from bid(order, version.span, (version.known, ends[0]), False)
    else:
        for start, end, known in _stretches(version, window):
            yield from bid((known, version.rank, name), (start, end), (known, ends[0]), True)
    for step, until in zip(fate, ends[1:], strict=True):
        if version.is_cancelled_by(step):
            order = step.known, step.rank, step.document
            yield from bid(order, version.span, (step.known, until), False)


def _stretches(version: Version, window: Span) -> Iterator[tuple[int, int, int]]:
    """What a version covers, with neighbouring steps that became known together as one."""
    start, end, known = version.steps(window)
    order = np.lexsort((start, known))
    start, end, known = start[order], end[order], known[order]
    goes_on = (known[1:] == known[:-1]) & (start[1:] <= end[:-1]) & (end[1:] >= end[:-1])
    first, last = (np.append(*pair)[: len(start)] == 1 for pair in ((1, ~goes_on), (~goes_on, 1)))
    return zip(start[first].tolist(), end[last].tolist(), known[first].tolist(), strict=True)
