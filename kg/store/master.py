"""Keeping master data equal to what its statements add up to."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from kg import model
from kg.model.identity import EDITS_UID, canonical_id
from kg.model.internal import Removed
from kg.model.schema import Class, class_of, concluded_attributes
from kg.readers.records import Declaration, Properties
from kg.store import changes, support, timeline_names
from kg.store.connection import Transaction
from kg.store.replay import State, replay
from kg.store.statements import Statement, decode, storable
from kg.store.write import Write


class Stored(NamedTuple):
    """An object as it is in the graph, and as its statements have it."""

    cls: Class
    properties: Properties
    """Without what the writer has concluded."""
    statements: list[Statement]
    state: State
    by_hand: bool
    """Something other than kg's writer made it, and no statement declares it yet."""

    @property
    def is_declared(self) -> bool:
        return self.by_hand or any(each.declaration.cls for each in self.statements)

    def unrecorded(self, uid: str) -> Declaration | None:
        """What was written past kg's writer, and no statement accounts for."""
        if self.cls is Removed or (not self.by_hand and self.state.cls is None):
            return None
        actual, expected = (
            {key: value for key, value in each.items() if key not in ("uid", "caption")}
            for each in (self.properties, self.state.attributes)
        )
        actual = {key: value for key, value in actual.items() if storable(value)}
        if self.by_hand:
            return Declaration(uid, self.cls, actual)
        keys = actual.keys() | expected.keys()
        changed = {key: actual.get(key) for key in keys if actual.get(key) != expected.get(key)}
        return Declaration(uid, None, changed) if changed else None


def read(tx: Transaction, uids: Iterable[str]) -> dict[str, Stored]:
    rows = tx.each(
        """
        MATCH (n:KgNode {uid: row})
        RETURN row AS uid, labels(n) AS labels, properties(n) AS properties,
               COLLECT { MATCH (n)-[s:IN_SET|ALSO_IN_SET]->(file) WHERE s.stated IS NOT NULL
                         RETURN [file.uid, file.path, s.stated] } AS stated,
               COLLECT { MATCH (n)-[s:IN_SET|MENTIONED_IN]->() WHERE s.mentioned <> ''
                         RETURN DISTINCT s.mentioned } AS mentioned,
               NOT (n)-[:IN_SET|ALSO_IN_SET|MENTIONED_IN]->() AND NOT n:InstanceSet
                 AND (n:IdentifiedObject
                      OR n.mRID IS NOT NULL AND n.caption = coalesce(n.name, n.mRID))
               OR NOT n:Timeline
                 AND EXISTS { (n)-[s:IN_SET]->({uid: $edits}) WHERE s.since IS NULL } AS byHand
        """,
        uids,
        edits=EDITS_UID,
    )
    stored = {}
    for row in rows:
        uid, cls = row["uid"], class_of(row["labels"])
        said = [
            decode(uid, file, text, path) for file, path, texts in row["stated"] for text in texts
        ]
        properties = timeline_names.as_stated(row["properties"])
        own = {k: v for k, v in properties.items() if k not in concluded_attributes(cls)}
        stored[uid] = Stored(cls, own, said, replay(row["mentioned"], said), bool(row["byHand"]))
    return stored


def capture(tx: Transaction, objects: dict[str, Stored], at: datetime) -> list[str]:
    """Turn direct writes into statements of the default set. Returns the objects that had any."""
    found = [direct for uid, stored in objects.items() if (direct := stored.unrecorded(uid))]
    support.add_statements(tx, EDITS_UID, at, found)
    return [declaration.uid for declaration in found]


def update(tx: Write, uids: Iterable[str], at: datetime | None = None) -> dict[str, Stored]:
    """Give objects the class, attributes and change sets that follow from their statements.

    `at` is the time of statements that were just added, if nothing else has happened to them.
    """
    objects = read(tx, uids)
    updates: dict[tuple[Class, Class], list[Properties]] = defaultdict(list)
    for uid, (cls, properties, _, state, _) in objects.items():
        if state.cls:
            wanted_class, wanted = _as_stored(state.cls, state)
            cleared = {key: None for key, value in properties.items() if storable(value)}
            if wanted | {"uid": uid} != properties or cls is not wanted_class:
                if model.Timeline in (cls, wanted_class):
                    tx.timeline_names.update(
                        filter(None, (properties.get("name"), wanted.get("name")))
                    )
                    cleared["baseName"] = None
                updates[cls, wanted_class].append(cleared | wanted | {"uid": uid})
            objects[uid] = objects[uid]._replace(cls=wanted_class)
    for (old, new), rows in updates.items():
        lost = set(old.inherited_labels()) - set(new.inherited_labels())
        labels = "" if old is new else f", n:{':'.join(new.inherited_labels())}"
        removals = "".join(f" REMOVE n:{label}" for label in sorted(lost))
        tx.each(f"MATCH (n:KgNode {{uid: row.uid}}) SET n += row{labels}{removals}", rows)
    changes.write(tx, {uid: stored.state for uid, stored in objects.items()}, at)
    support.choose_homes(tx, objects)
    return objects


def _as_stored(cls: Class, state: State) -> tuple[Class, Properties]:
    shown = with_caption(cls, state.attributes)
    if not state.removed:
        return cls, shown
    former = {"formerId": shown.get("mRID"), "cimClass": shown.get("cimClass", cls.__name__)}
    return Removed, former | {"caption": shown["caption"]}


def with_caption(cls: Class, properties: Properties) -> Properties:
    mrid = str(properties.get("mRID", ""))
    is_uuid = len(mrid) == 36 and canonical_id(f"_{mrid}") == mrid.lower()
    if is_uuid:  # it tells a reader nothing
        mrid = f"{properties.get('cimClass', cls.__name__)} {mrid[:8]}"
    caption = properties.get("name") or properties.get("caption") or mrid or cls.__name__
    return properties | {"caption": str(caption)}
