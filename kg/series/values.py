"""Numbers in time, as columns, each with where it came from."""

import base64
import json
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from kg.series.curves import Numbers
from kg.series.spans import NEVER, Integers, Span, flat, joined_arrays, paired, ranges, touching

_COLUMNS = ("start", "end", "value", "kind", "source", "line", "known", "position")
_MOST_BYTES = 2**31


class Kind(NamedTuple):
    field: str
    unit: str
    resolution: str | None = None
    zone: str | None = None
    """Whose calendar days and months step on."""


class Source(NamedTuple):
    """What stated a number."""

    series: str
    version: str | None
    """Of a declared series."""
    document: str | None
    file: str | None
    caption: str

    @property
    def uid(self) -> str:
        """Of the thing that never changes."""
        return self.version or self.series


@dataclass(frozen=True)
class Values:
    start: Integers
    end: Integers
    value: Numbers
    kind: Integers
    """An index into `kinds`."""
    source: Integers
    """An index into `sources`."""
    line: Integers
    """0 where it is not known."""
    known: Integers
    position: Integers
    """Of the point that it comes from."""
    kinds: Sequence[Kind]
    sources: Sequence[Source]

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, chosen: Any) -> "Values":
        """Those that a mask or an array of indexes picks."""
        return replace(self, **{name: getattr(self, name)[chosen] for name in _COLUMNS})

    def spans(self) -> list[Span]:
        return joined_arrays(self.start, self.end)

    def touching(self, spans: Sequence[Span]) -> "Values":
        return self[touching(self.start, self.end, spans)]

    def within(self, spans: Sequence[Span]) -> "Values":
        """Cut to the parts that lie in the spans, which are joined."""
        bounds = np.array(spans, dtype=np.int64).reshape(-1, 2)
        first = np.searchsorted(bounds[:, 1], self.start, "right")
        counts = np.maximum(np.searchsorted(bounds[:, 0], self.end) - first, 0)
        parts, span = self[np.repeat(np.arange(len(self)), counts)], bounds[ranges(first, counts)]
        start, end = np.maximum(parts.start, span[:, 0]), np.minimum(parts.end, span[:, 1])
        return replace(parts, start=start, end=end)

    def without(self, spans: Sequence[Span]) -> "Values":
        return self.within(paired([-NEVER, *flat(spans), NEVER])) if spans else self

    def of_kinds(self, wanted: Iterable[bool]) -> "Values":
        return self[np.array(list(wanted), dtype=bool)[self.kind]]

    def of_series(self, uid: str) -> "Values":
        return self[np.array([source.series == uid for source in self.sources], bool)[self.source]]

    def present_kinds(self) -> list[Kind]:
        return [self.kinds[index] for index in np.flatnonzero(np.bincount(self.kind)).tolist()]

    def present_sources(self) -> list[Source]:
        return [self.sources[index] for index in np.flatnonzero(np.bincount(self.source)).tolist()]

    def fields(self) -> Integers:
        """For each number, the rank of its field's name."""
        names = sorted({kind.field for kind in self.kinds})
        return np.array([names.index(kind.field) for kind in self.kinds], np.int64)[self.kind]

    def in_order(self) -> "Values":
        """By start, field and end. Equals keep their order."""
        if (self.start[1:] > self.start[:-1]).all():
            return self
        return self[np.lexsort((self.end, self.fields(), self.start))]

    def compacted(self) -> "Values":
        """One entry for each stretch in which a source keeps a number."""
        ordered = self[np.lexsort((self.start, self.kind, self.source))]
        goes_on = ordered.start[1:] == ordered.end[:-1]
        for column in (ordered.value, ordered.kind, ordered.source):
            goes_on &= column[1:] == column[:-1]
        first, last = (np.append(*pair)[: len(self)] for pair in ((1, ~goes_on), (~goes_on, 1)))
        return replace(ordered[first == 1], end=ordered.end[last == 1])

    def packed(self) -> str:
        """As compact text, for `unpacked`."""
        used, source = np.unique(self.source, return_inverse=True)
        head = json.dumps([self.kinds, [self.sources[index] for index in used]]).encode()
        columns = replace(self, source=source, value=self.value.view(np.int64))
        table = np.stack([getattr(columns, name) for name in _COLUMNS])
        steps = np.diff(table, prepend=0).astype("<i8")  # regular columns shrink to nothing
        return base64.b64encode(zlib.compress(head + b"\n" + steps.tobytes(), 1)).decode()


def unpacked(text: str) -> Values:
    """Raises ValueError."""
    try:
        data = zlib.decompressobj().decompress(base64.b64decode(text), _MOST_BYTES)
        head, _, body = data.partition(b"\n")
        kinds, sources = json.loads(head)
        start, end, value, *rest = np.frombuffer(body, "<i8").reshape(len(_COLUMNS), -1).cumsum(1)
        kind, source, line, known, position = rest
        return Values(
            *(start, end, value.view(np.float64), kind, source, line, known, position),
            [Kind(*each) for each in kinds],
            [Source(*each) for each in sources],
        )
    except (zlib.error, TypeError) as error:
        raise ValueError(str(error)) from None


def together(parts: Iterable[Values]) -> Values:
    parts = [part for part in parts if len(part)]
    if len(parts) < 2:
        return parts[0] if parts else NO_VALUES
    kinds: dict[Kind, int] = {}
    sources: dict[Source, int] = {}
    parts = [
        replace(
            part,
            kind=np.array([kinds.setdefault(k, len(kinds)) for k in part.kinds])[part.kind],
            source=np.array([sources.setdefault(s, len(sources)) for s in part.sources])[
                part.source
            ],
        )
        for part in parts
    ]
    columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _COLUMNS}
    return Values(**columns, kinds=list(kinds), sources=list(sources))


_NONE = np.zeros(0, dtype=np.int64)
NO_VALUES = Values(_NONE, _NONE, np.zeros(0), _NONE, _NONE, _NONE, _NONE, _NONE, (), ())
