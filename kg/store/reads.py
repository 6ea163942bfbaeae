"""What a result read. The record holds the numbers themselves, and is never resolved again."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from kg.model import internal
from kg.model.identity import make_uid
from kg.readers.records import Claim, Node, present
from kg.series import versions
from kg.series.curves import Form
from kg.series.spans import (
    ALL_TIME,
    ALWAYS,
    LENGTH_CLASSES,
    NEVER,
    Span,
    joined,
    length_class,
    within,
)
from kg.series.times import parse_step
from kg.series.values import NO_VALUES, Values, unpacked
from kg.series.versions import Version
from kg.store import stated
from kg.store.connection import Transaction
from kg.store.stated import Own


class Of(StrEnum):
    """What was read, which decides what reading again means."""

    TIMELINE = "timeline"
    SERIES = "series"
    """One series on a Timeline. Reading again gives what is in force there."""
    ENTRY = "entry"
    """A document's series with no Timeline or no values. Revisions have it under the same mRID."""
    DECLARED = "declared"
    PART = "part"
    """A declared part of a whole with no values, which stands for the part as it is now."""
    RUN = "run"


@dataclass(frozen=True)
class Read:
    of: Of
    type: str
    """Of the relationship."""
    input: str
    caption: str
    place: str
    """Where a change would show: the uid of a Timeline or an object, or a document's key."""
    window: Span = ALL_TIME
    since: int = ALWAYS
    """When the last of what it read became known. Before that, it cannot have been read."""
    as_of: int | None = None
    """For a backtest, the time as of which it is compared too."""
    asked: Span | None = None
    """The window that was named, where the series itself is shorter."""
    field: str | None = None
    resolution: str | None = None
    mrid: str | None = None
    role: str | None = None
    key: str = ""
    """Of the declared input that it belongs to."""
    inner: bool = False
    """It is of a part of the input, which is a document's whole with no values."""
    basis: Sequence[str] = ()
    """Of an input with no values: a digest of each thing that it was worked out from in turn."""
    suppliers: Sequence[str] = ()
    """The series, or the versions of declared ones, that it read."""
    values: Values = NO_VALUES

    def digests(self) -> list[str]:
        """What stays the same if the same numbers are read again, under whatever id."""
        if not len(self.values):
            return [make_uid(self.place, self.of is Of.ENTRY and self.mrid), *self.basis]
        own = self.values.in_order()
        return [make_uid(own.start.tobytes(), own.end.tobytes(), own.value.tobytes())]

    def node(self, holder: str, lookout: str | None = None) -> Node:
        record = {k: v for k, v in vars(self).items() if k not in ("values", "suppliers")}
        properties = {
            "caption": f"Read of {self.caption}",
            "record": json.dumps(record, sort_keys=True),
            "numbers": self.values.packed() if len(self.values) else None,
            "suppliers": list(self.suppliers),
            "lookout": lookout,
            "windowKey": self.window_key,
            "windowStart": self.window[0],
            "windowEnd": self.window[1],
        }
        uid = make_uid("read", holder, self.key, self.input)
        return Node(internal.Read, uid, present(properties), Claim.PART)

    @property
    def window_key(self) -> str:
        return f"{self.place}/{length_class(self.window)}"


READ = "[read.record, read.suppliers, CASE WHEN $numbers THEN read.numbers END]"
"""A Cypher expression over `read` that `from_row` reads."""


def from_row(record: str, suppliers: list[str], numbers: str | None) -> Read:
    """Raises ValueError or TypeError for one that is damaged."""
    read = Read(**json.loads(record), suppliers=suppliers)
    values = unpacked(numbers) if numbers else NO_VALUES
    return replace(read, of=Of(read.of), window=(read.window[0], read.window[1]), values=values)


def held_by(tx: Transaction, holders: Iterable[str], numbers: bool = True) -> dict[str, list[Read]]:
    """The reads of jobs' series, and of versions."""
    rows = tx.lists(
        f"""
        MATCH (holder:KgNode {{uid: row}})
        RETURN [row, COLLECT {{ MATCH (holder)-[:HAS_READ]->(read)
                                RETURN {READ} ORDER BY read.record }}]
        """,
        holders,
        numbers=numbers,
    )
    return {uid: [from_row(*read) for read in reads] for uid, reads in rows}


def of_results(
    tx: Transaction, owns: Mapping[str, Own], numbers: bool = True
) -> dict[str, list[Read]]:
    """Each result's own reads, and those of its version. `kg link` gives a fixed series one too."""
    version_of = {uid: own.version.source.version for uid, own in owns.items()}
    query = "MATCH (:KgNode {uid: row})-[:CURRENT_VERSION]->(v) RETURN [row, v.uid]"
    version_of.update(tx.lists(query, [uid for uid, own in owns.items() if own.fixed]))
    return with_versions(tx, version_of, numbers)


def with_versions(
    tx: Transaction, version_of: Mapping[str, str | None], numbers: bool = True
) -> dict[str, list[Read]]:
    """The same, where the version of each result is known."""
    holders = {uid: dict.fromkeys((uid, version or uid)) for uid, version in version_of.items()}
    held = held_by(tx, {holder for each in holders.values() for holder in each}, numbers)
    return {uid: [r for h in each for r in held.get(h, ())] for uid, each in holders.items()}


def of_timeline(
    type: str, uid: str, caption: str, found: Sequence[Version], window: Span, as_of: int
) -> Read:
    """`found` is what `stated.on_timelines` gave."""
    values = stated.timeline_values(found, Form.BLOCKS, window, as_of).within([window])
    near = [version for version in found if within([version.span], [window])]
    times = [int(values.known.max(initial=ALWAYS)), *(version.known for version in near)]
    times += (t for v in near for h in v.hidden if within([h[:2]], [window]) for t in h[2:])
    since = max(time for time in times if time <= as_of)
    return with_values(Read(Of.TIMELINE, type, uid, caption, uid, window, since), values)


def of_series(type: str, members: Sequence[Own], own: Own, window: Span) -> Iterator[Read]:
    """`members` is what `stated.with_parts` gave for it."""
    version = own.version
    uid, caption = version.source.series, version.source.caption
    if own.is_run:
        suppliers = [version.source.uid]
        yield Read(Of.RUN, type, uid, caption, uid, since=version.known, suppliers=suppliers)
    elif not own.fixed:
        values = versions.stated((each.version for each in members), Form.BLOCKS, window)
        since = max((each.version.known for each in members), default=ALWAYS)
        suppliers = [each.version.source.uid for each in members]
        read = Read(Of.DECLARED, type, uid, caption, uid, window, since, suppliers=suppliers)
        yield replace(read, values=values.within([window]))
    else:
        yield _of_fixed(type, own, window)
        parts = (each for each in members[1:] if each.has_values and each.fixed)
        yield from (replace(_of_fixed(type, each, window), inner=True) for each in parts)


def _of_fixed(type: str, own: Own, window: Span) -> Read:
    version = own.version
    uid, caption = version.source.series, version.source.caption
    values = versions.stated([version], Form.BLOCKS, window).within([window])
    if version.timeline and own.has_values and version.span != ALL_TIME:
        (span,) = within([version.span], [window]) or [window]
        read = Read(Of.SERIES, type, uid, caption, version.timeline, span, version.known)
        read, values = replace(read, asked=window), values.within([span])
    else:
        place = own.document_key or uid
        read = Read(Of.ENTRY, type, uid, caption, place, window, version.known)
    return replace(read, values=values, suppliers=[uid], mrid=version.mrid)


def of_kind(values: Values, field: str | None, resolution: str | None) -> Values:
    if field is None and resolution is None:
        return values
    step = resolution and parse_step(resolution)
    return values.of_kinds(
        field in (None, kind.field)
        and (not step or step == (kind.resolution and parse_step(kind.resolution)))
        for kind in values.kinds
    )


def with_values(read: Read, values: Values) -> Read:
    return replace(read, values=values, suppliers=sorted(s.uid for s in values.present_sources()))


def basis_of(tx: Transaction, versions: Iterable[str]) -> dict[str, list[str]]:
    """What each of these versions was worked out from."""
    return {
        uid: sorted({digest for read in reads for digest in read.digests()})
        for uid, reads in held_by(tx, versions).items()
    }


def goes_by_basis(read: Read) -> bool:
    """With no numbers to compare, kg compares what the input was itself worked out from."""
    return read.of is Of.RUN or (read.of is Of.DECLARED and not len(read.values))


def with_basis(read: Read, bases: Mapping[str, Sequence[str]]) -> Read:
    basis = {digest for uid in read.suppliers for digest in bases.get(uid, ())}
    return replace(read, basis=sorted(basis)) if goes_by_basis(read) else read


def disturbed(tx: Transaction, windows: Mapping[str, Sequence[Span]]) -> list[tuple[str, Any, Any]]:
    """The holders of reads in these windows, each with the result that it is now, and suppliers."""
    rows = tx.lists(
        """
        WITH row WHERE EXISTS {
          MATCH (any:Read) USING INDEX any:Read(windowKey, windowStart)
          WHERE any.windowKey STARTS WITH row[0] + '/' AND any.windowStart IS NOT NULL }
        UNWIND row[1] AS window UNWIND range(0, size($lengths) - 1) AS class
        WITH row[0] + '/' + class AS key, window[0] - $lengths[class] AS earliest, window
        MATCH (read:Read) USING INDEX read:Read(windowKey, windowStart)
        WHERE read.windowKey = key AND earliest <= read.windowStart < window[1]
          AND read.windowEnd > window[0]
        WITH DISTINCT read MATCH (read)<-[:HAS_READ]-(holder)
        RETURN [holder.uid, CASE WHEN holder:ObjectVersion
          THEN head([(holder)<-[:CURRENT_VERSION]-(object) | object.uid]) ELSE holder.uid END,
          read.suppliers]
        """,
        ([place, joined(spans)] for place, spans in windows.items()),
        lengths=[*LENGTH_CLASSES, NEVER - ALWAYS],
    )
    return list(rows)
