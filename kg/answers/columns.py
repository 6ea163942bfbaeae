"""Values as columns side by side: for pandas, and for a wide table."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import tzinfo
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from kg.answers import values
from kg.errors import UsageError
from kg.series import frames
from kg.series.curves import TIMED
from kg.series.spans import NOW, Span
from kg.series.values import Values
from kg.store.connection import Transaction
from kg.store.subject import subject_of

if TYPE_CHECKING:
    import pandas

MOST_STEPS = 50_000_000
"""Arrays take far less room than rows."""


class Column(NamedTuple):
    name: str
    unit: str | None
    values: Values


def columns(tx: Transaction, refs: Sequence[str], question: values.Question) -> list[Column]:
    found: list[Column] = []
    for ref in refs:
        subject = subject_of(tx, ref, past=question.as_of != NOW)
        name = ref if ref == subject.object["mRID"] else subject.object["caption"]
        found += _by_field(name, values.values(tx, subject, question))
    return _named_apart(found)


def _by_field(name: str, found: Values) -> Iterator[Column]:
    """One for each field. Numbers that overlap are set apart by unit, step or series."""
    found = found if not len(found) or found.start.min() >= TIMED[0] else found.touching([TIMED])
    fields = sorted({kind.field for kind in found.present_kinds()})
    if not fields:
        yield Column(name, None, found)
    for field in fields:
        own = found.of_kinds(kind.field == field for kind in found.kinds) if fields[1:] else found
        yield from _apart(f"{name}: {field}" if fields[1:] else name, own, ["unit", "resolution"])


def _apart(name: str, found: Values, ways: list[str]) -> Iterator[Column]:
    units = {kind.unit for kind in found.present_kinds()} - {""}
    if len(units) < 2 and not overlaps(found):
        yield Column(name, min(units, default=None), found)
    elif ways:
        labels = sorted({getattr(kind, ways[0]) or "" for kind in found.present_kinds()})
        for label in labels:
            own = found.of_kinds((getattr(kind, ways[0]) or "") == label for kind in found.kinds)
            yield from _apart(f"{name} ({label})" if labels[1:] else name, own, ways[1:])
    elif len(sources := found.present_sources()) > 1:
        for source in sources:
            yield from _apart(
                f"{name} ({source.caption})", found[found.source == found.sources.index(source)], []
            )
    else:
        raise UsageError(f"{name} has several numbers for one step, so it cannot be one column")


def overlaps(found: Values) -> bool:
    ordered = found.in_order()
    return bool((ordered.start[1:] < ordered.end[:-1]).any())


def _named_apart(columns: Sequence[Column]) -> list[Column]:
    seen = Counter(start=1, end=1)
    found = []
    for column in columns:
        seen[column.name] += 1
        number = seen[column.name]
        found.append(column._replace(name=f"{column.name} ({number})") if number > 1 else column)
    return found


def frame(columns: Sequence[Column], window: Span, zone: tzinfo | None) -> "pandas.DataFrame":
    import pandas

    try:
        made = {column.name: frames.as_series(column.values, window, zone) for column in columns}
    except ValueError as error:
        raise UsageError(str(error)) from None
    result = pandas.DataFrame(made)
    result.attrs["units"] = {column.name: column.unit for column in columns}
    return result


def wide(columns: Sequence[Column], zone: tzinfo | None) -> list[dict[str, Any]]:
    """A row for each interval that any column has."""
    intervals = np.concatenate([np.stack([c.values.start, c.values.end], axis=1) for c in columns])
    distinct, row_of = np.unique(intervals, axis=0, return_inverse=True)
    table = np.full((len(distinct), len(columns)), None)
    which = np.repeat(np.arange(len(columns)), [len(column.values) for column in columns])
    table[row_of.ravel(), which] = np.concatenate([column.values.value for column in columns])
    names = ["start", "end", *(column.name for column in columns)]
    times = values.times(distinct.ravel(), zone).reshape(-1, 2)
    return [dict(zip(names, row, strict=True)) for row in np.hstack([times, table]).tolist()]
