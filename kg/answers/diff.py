"""What differs between two documents, files, series or other objects."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from kg import model
from kg.answers import statements
from kg.answers.in_force import ALL_TIME, differences, in_force, known_at
from kg.answers.overview import stated_attributes
from kg.answers.values import own_curves, series_in
from kg.model.schema import class_of, slot_for
from kg.readers.records import Properties
from kg.series.curves import Block
from kg.store.connection import Row, Transaction
from kg.store.subject import Subject

COLUMNS = ("series", "slot", "start", "end", "old", "new", "difference")

_NOT_DESCRIPTIVE = [
    *("IN_SET", "ALSO_IN_SET", "MENTIONED_IN", "HAS_PERIOD", "IN_DOCUMENT", "ON_TIMELINE"),
    *("SUPERSEDES", "REFERS_TO", "AT_POINT", "HAS_POINT"),
]


@dataclass
class _Quantity:
    """The series of one side that state the same thing."""

    caption: str
    mrid: str | None
    facts: Properties
    blocks: list[Block] = field(default_factory=list)


def diff(tx: Transaction, old: Subject, new: Subject) -> list[Row]:
    """A row for each attribute, link or interval that differs, with the series that it is of."""
    rows = list(_attribute_rows(None, *(_own_facts(tx, side) for side in (old, new))))
    for before, after in _paired(_quantities(tx, old), _quantities(tx, new)):
        caption = " → ".join(dict.fromkeys(side.caption for side in (before, after) if side))
        if not (before and after):
            rows.append(
                _row(
                    caption,
                    "series",
                    before and (before.mrid or "present"),
                    after and (after.mrid or "present"),
                )
            )
        elif not old.is_a(model.TimeSeries):
            rows += _attribute_rows(caption, before.facts, after.facts)
        found = differences(before.blocks if before else [], after.blocks if after else [])
        rows += (
            _row(caption, d.field, was, now) | {"start": d.start, "end": d.end}
            for d in sorted(found)
            for was, now in zip_longest(d.old, d.new)
        )
    return rows


def _row(series: str | None, slot: str, old: Any, new: Any) -> Row:
    both_numbers = all(type(value) in (int, float) for value in (old, new))
    difference = round(new - old, 10) if both_numbers else None
    return dict(zip(COLUMNS, (series, slot, None, None, old, new, difference), strict=True))


def _attribute_rows(series: str | None, old: Properties, new: Properties) -> Iterator[Row]:
    for slot in sorted(old.keys() | new.keys()):
        if old.get(slot) != new.get(slot):
            yield _row(series, slot, old.get(slot), new.get(slot))


def _own_facts(tx: Transaction, subject: Subject) -> Properties:
    """Of a file that holds one document, the document's."""
    uid = subject.uid
    if subject.is_a(model.InstanceSet):
        query = (
            "MATCH (:KgNode {uid: row})<-[:IN_SET|ALSO_IN_SET]-(d:MarketDocument) "
            "RETURN d.uid AS uid"
        )
        documents = tx.each(query, subject.current)
        uid = documents[0]["uid"] if len(documents) == 1 else uid
    return _facts(tx, [uid]).get(uid, {})


def _facts(tx: Transaction, uids: Iterable[str]) -> dict[str, Properties]:
    """Objects' attributes, with their links as attributes too."""
    rows = tx.each(
        """
        MATCH (n:KgNode {uid: row})
        RETURN row, labels(n) AS labels, properties(n) AS properties,
               [(n)-[r]->(m) WHERE NOT type(r) IN $skipped AND r.inferredBy IS NULL
                | [type(r), r.role, labels(m), coalesce(m.caption, m.uid)]] AS links
        """,
        list(uids),
        skipped=_NOT_DESCRIPTIVE,
    )
    found = {}
    for row in rows:
        cls, linked = class_of(row["labels"]), defaultdict(list)
        for type, role, labels, caption in row["links"]:
            slot = slot_for(cls, type, True, class_of(labels)) or type
            linked[f"{slot} ({role})" if role else slot].append(caption)
        facts = stated_attributes(cls, row["properties"])
        facts.pop("knownAt", None)
        found[row["row"]] = facts | {
            slot: "; ".join(sorted(names)) for slot, names in linked.items()
        }
    return found


def _quantities(tx: Transaction, subject: Subject) -> dict[str, _Quantity]:
    if subject.is_a(model.Timeline):
        said = statements.on_timelines(tx, {subject.uid: ALL_TIME})[subject.uid]
        statements.fill(tx, said)
        held = [block for _, block in in_force(said, known_at(None)).held]
        return {subject.uid: _Quantity(subject.object["caption"], None, {}, held)}
    if not subject.is_a(model.InstanceSet, model.MarketDocument, model.MarketRun, model.TimeSeries):
        return {}
    series = series_in(tx, subject)
    uids = [row["uid"] for row in series]
    facts, curves = _facts(tx, uids), own_curves(tx, subject, series)
    quantities: dict[str, _Quantity] = {}
    for row in series:
        first = _Quantity(row["caption"], row["mRID"], facts[row["uid"]])
        quantity = quantities.setdefault(row["timeline"] or row["uid"], first)
        quantity.blocks += (block for curve in curves[row["uid"]] for block in curve.blocks())
    return quantities


def _paired(
    old: dict[str, _Quantity], new: dict[str, _Quantity]
) -> Iterator[tuple[_Quantity | None, _Quantity | None]]:
    """Pair by Timeline, then by mRID; a single one on each side pairs anyway."""
    if len(old) == len(new) == 1:
        yield from zip(old.values(), new.values(), strict=True)
        return
    spare: dict[str | None, list[_Quantity]] = defaultdict(list)
    for key, quantity in new.items():
        if key not in old:
            spare[quantity.mrid].append(quantity)
    for key, before in old.items():
        yield before, new.get(key) or (spare[before.mrid].pop(0) if spare[before.mrid] else None)
    yield from ((None, after) for group in spare.values() for after in group)
