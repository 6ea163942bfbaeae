"""What differs between two documents, files, series or other objects."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any, NamedTuple, TypedDict

from kg import model
from kg.answers import holdings
from kg.answers.overview import stated_attributes
from kg.model.internal import ObjectVersion
from kg.model.schema import class_of, slot_for
from kg.readers.records import Properties, present
from kg.series import versions
from kg.series.curves import TIMED, Form
from kg.series.differences import Differences, differences
from kg.series.spans import ALL_TIME, NOW, moment
from kg.series.times import parse_step
from kg.series.values import NO_VALUES, Kind, Values
from kg.store import stated
from kg.store.connection import Transaction
from kg.store.contents import INPUT_TYPES
from kg.store.subject import Subject


class DiffRow(TypedDict):
    series: str | None
    slot: str
    start: datetime | None
    end: datetime | None
    old: Any
    new: Any
    difference: float | None
    note: str | None
    """Says so if the two numbers are in different units or for different steps."""


COLUMNS = tuple(DiffRow.__annotations__)

_NOT_DESCRIPTIVE = [
    *("IN_SET", "ALSO_IN_SET", "MENTIONED_IN", "HAS_PERIOD", "IN_DOCUMENT", "ON_TIMELINE"),
    *("SUPERSEDES", "REFERS_TO", "AT_POINT", "HAS_POINT", "STALE_VIA", "PRODUCED_BY"),
]


class _Quantity(NamedTuple):
    """The series of one side that state the same thing."""

    caption: str
    mrid: str | None
    facts: Properties
    values: Values


def diff(tx: Transaction, old: Subject, new: Subject) -> list[DiffRow]:
    """A row for each attribute, link or interval that differs, with the series that it is of."""
    rows = list(_attribute_rows(None, *(_own_facts(tx, side) for side in (old, new))))
    for before, after in _paired(_quantities(tx, old), _quantities(tx, new)):
        caption = " → ".join(dict.fromkeys(side.caption for side in (before, after) if side))
        if not (before and after):
            ids = (side and (side.mrid or "present") for side in (before, after))
            rows.append(_row(caption, "series", *ids))
        elif not old.is_a(model.TimeSeries, ObjectVersion):
            rows += _attribute_rows(caption, before.facts, after.facts)
        curves = (side.values if side else NO_VALUES for side in (before, after))
        rows += _value_rows(caption, differences(*curves))
    return rows


def _value_rows(series: str, found: Differences) -> Iterator[DiffRow]:
    before, after = found.before, found.after
    for change, old, new in zip(found, found.old, found.new, strict=True):
        row = _row(series, change.kind.field, change.old, change.new)
        if change.start >= TIMED[0]:
            row["start"], row["end"] = moment(change.start), moment(change.end)
        if old >= 0 and new >= 0:
            row["note"] = _note(before.kinds[before.kind[old]], after.kinds[after.kind[new]])
        yield row


def _note(old: Kind, new: Kind) -> str | None:
    notes = []
    if old.unit and new.unit and old.unit != new.unit:
        notes.append(f"unit: {old.unit} → {new.unit}")
    was, now = old.resolution, new.resolution
    if was and now and was != now and parse_step(was).seconds != parse_step(now).seconds:
        notes.append(f"step: {was} → {now}")
    return "; ".join(notes) or None


def _row(series: str | None, slot: str, old: Any, new: Any) -> DiffRow:
    both_numbers = all(type(value) in (int, float) for value in (old, new))
    difference = round(new - old, 10) if both_numbers else None
    return DiffRow(
        series=series,
        slot=slot,
        start=None,
        end=None,
        old=old,
        new=new,
        difference=difference,
        note=None,
    )


def _attribute_rows(series: str | None, old: Properties, new: Properties) -> Iterator[DiffRow]:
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
        MATCH (asked:KgNode {uid: row})-[:VERSION_OF*0..1]->(n) WHERE NOT n:ObjectVersion
        RETURN row, CASE WHEN asked <> n THEN asked {.inputs, .stepwise, .curveType} END AS version,
               labels(n) AS labels, properties(n) AS properties,
               [(n)-[r]->(m) WHERE NOT type(r) IN $skipped AND r.inferredBy IS NULL
                  AND r.read IS NULL AND NOT m:KgInternal
                | [type(r), r.role, labels(m), coalesce(m.caption, m.uid)]] AS links
        """,
        list(uids),
        skipped=_NOT_DESCRIPTIVE,
    )
    found = {}
    for row in rows:
        cls, linked = class_of(row["labels"]), defaultdict(list)
        if version := row["version"]:
            row["links"] = _links_then(tx, row["links"], version.pop("inputs"))
            row["properties"] = present(row["properties"] | version)
        for type, role, labels, caption in row["links"]:
            slot = slot_for(cls, type, True, class_of(labels)) or type
            linked[f"{slot} ({role})" if role else slot].append(caption)
        facts = stated_attributes(cls, row["properties"])
        facts.pop("knownAt", None)
        facts["stepwise"] = facts.get("stepwise") or None  # a version keeps no False
        found[row["row"]] = facts | {
            slot: "; ".join(sorted(names)) for slot, names in linked.items()
        }
    return found


def _links_then(tx: Transaction, links: list[list[Any]], inputs: str) -> list[list[Any]]:
    """An object's links, with the inputs of one of its versions in place of those it has now."""
    query = """
        MATCH (m:KgNode {uid: row[2]})
        RETURN [row[0], row[1], labels(m), coalesce(m.caption, m.uid)]"""
    others = [link for link in links if link[0] not in INPUT_TYPES.split("|")]
    return [*others, *tx.lists(query, {tuple(each[:5]) for each in json.loads(inputs)})]


def _quantities(tx: Transaction, subject: Subject) -> dict[str, _Quantity]:
    if subject.is_a(model.Timeline):
        found = stated.on_timelines(tx, {subject.uid: [ALL_TIME]}, NOW)[subject.uid]
        held = stated.timeline_values(found, Form.BLOCKS, ALL_TIME, NOW)
        return {subject.uid: _Quantity(subject.object["caption"], None, {}, held)}
    if not subject.is_a(*holdings.HOLDERS):
        return {}
    if subject.is_a(model.MarketRun) and (results := holdings.after_run(tx, subject)):
        return {
            timeline: _Quantity(
                rivals[0].source.caption,
                None,
                {},
                versions.in_force(rivals, Form.BLOCKS, TIMED, NOW),
            )
            for timeline, rivals in results.items()
        }
    groups = defaultdict(list)
    for version in holdings.own_versions(tx, subject, ALL_TIME, NOW).versions:
        groups[version.timeline or version.source.series].append(version)
    facts = _facts(tx, (group[0].source.series for group in groups.values()))
    return {
        key: _Quantity(
            group[0].source.caption,
            group[0].mrid,
            facts[group[0].source.series],
            versions.stated(group, Form.BLOCKS),
        )
        for key, group in groups.items()
    }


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
