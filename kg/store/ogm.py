"""neomodel's saves and connects, as edits through the one writer."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

from neomodel import db
from neomodel.exceptions import DeflateError, UniqueProperty

from kg import model
from kg.errors import InputError
from kg.model import KgNode, writing
from kg.model.schema import SUPPORT_TYPES, Class, class_of, concluded_attributes
from kg.readers.declarations import Declarer, Slot
from kg.readers.records import Declaration, Properties, present
from kg.store import editing, master
from kg.store.connection import Database, quoted
from kg.store.objects import OBJECT, as_object
from kg.store.store import Store
from kg.store.subject import Subject, subject_for
from kg.store.write import Write

_open: list[Store] = []
"""neomodel has one connection for the whole process. It follows the last of these."""


class _Sessions:
    """kg's driver for neomodel. In every thread it uses kg's database and sees kg's writes."""

    def __init__(self, database: Database) -> None:
        self.session = database.plain_session
        self._driver = database.driver

    def __getattr__(self, name: str) -> Any:
        return getattr(self._driver, name)


def attach(store: Store) -> None:
    def users_transaction() -> Any:
        settings = [
            (s.database.settings.uri, s.database.settings.database) for s in (store, *_open[-1:])
        ]
        return db._active_transaction if _open and settings[0] == settings[-1] else None

    store.database.users_transaction = users_transaction
    _open.append(store)
    _connect()


def detach(store: Store) -> None:
    if store in _open:
        _open.remove(store)
        _connect()


def _connect() -> None:
    writing.writer = _Writer(_open[-1]) if _open else None
    db.driver = cast(Any, _Sessions(_open[-1].database)) if _open else None


class _Writer:
    def __init__(self, store: Store) -> None:
        self.store = store

    def save(self, nodes: Sequence[KgNode]) -> None:
        changed = {id(node): _changed(node) for node in nodes}

        def work(tx: Write) -> list[Any]:
            _save(tx, [(node, changed[id(node)]) for node in nodes])
            return _stored(tx, [node.uid for node in nodes])

        for node, stored in zip(nodes, self.store.write(work), strict=True):
            node._take(stored)
            # The time that a program gives a series holds for what it then connects to it.
            node._known_at = changed[id(node)].get("knownAt", node._known_at)

    def merge(
        self,
        cls: Class,
        rows: Sequence[Mapping[str, Any]],
        update: bool,
        options: Mapping[str, Any],
    ) -> list[Any]:
        keys = (options.get("merge_by") or {}).get("keys") or ["uid"]
        manager = options.get("relationship")

        def work(tx: Write) -> list[Any]:
            nodes = [cls(**row) for row in rows]
            for node in nodes:
                node.pre_save()
            merged: dict[tuple[Any, ...], KgNode] = {}
            uids = []
            for row, node, found in zip(rows, nodes, _matching(tx, cls, nodes, keys), strict=True):
                first = cls.inflate(found[0]) if found else node
                kept = merged.setdefault(tuple(repr(getattr(node, key)) for key in keys), first)
                for slot in row.keys() - {"uid"} if update else ():
                    setattr(kept, slot, getattr(node, slot))
                uids.append(kept.uid)
            _save(tx, [(node, _changed(node)) for node in merged.values()])
            for uid in uids if manager is not None else ():
                _relink(tx, manager, [], uid, options.get("rel_props") or {})
            return _stored(tx, uids)

        stored = self.store.write(work)
        return [each.element_id if options.get("lazy") else cls.inflate(each) for each in stored]

    def delete(self, node: KgNode) -> None:
        self.store.write(lambda tx: editing.remove(tx, node.uid))

    def relink(
        self, manager: Any, old: Sequence[KgNode], new: KgNode | None, properties: Mapping[str, Any]
    ) -> None:
        uids = [node.uid for node in old]
        self.store.write(lambda tx: _relink(tx, manager, uids, new and new.uid, properties))


def _changed(node: KgNode) -> Properties:
    """What saving a node states: all of a new one, else what has changed since it was read."""
    cls, now = type(node), node.__properties__
    before = node._as_read if node.was_saved else {}
    slots = {name for name in cls.attributes() if now.get(name) != before.get(name)}
    slots -= {*concluded_attributes(cls), "uid", "caption"}
    stated = cls.deflate(
        {name: now[name] for name in cls.attributes() if name in {*slots, "uid"}}, node
    )
    names = {cls.attributes()[name].get_db_property_name(name) for name in slots}
    changed = {key: value for key, value in stated.items() if key.partition(".")[0] in names}
    changed = changed if node.was_saved else present(changed)
    if isinstance(node, model.Period):
        changed |= _values(node, changed)
    return changed


def _values(period: model.Period, changed: Properties) -> Properties:
    numbers = None if period.values is None else list(period.values)
    is_same = (numbers, period.unit, period.field) == period._values_as_read
    if numbers is None or (is_same and not changed.keys() & {"start", "resolution", "timeZone"}):
        return {}
    given = ("values", "unit", "field", "start", "resolution", "timeZone")
    slots = {name: Slot(name, v) for name in given if (v := getattr(period, name)) is not None}
    try:
        slots |= Declarer().from_index(slots)
        known = {
            name: period.attributes()[name].check(slots[name].value)
            for name in given[3:]
            if name in slots
        }
        return Declarer().period(known | present({"end": changed.get("end")}), slots, None)
    except InputError as error:
        raise DeflateError("values", type(period), error.cause, None) from error


def _save(tx: Write, saves: Sequence[tuple[KgNode, Properties]]) -> None:
    stored = master.read(tx, (node.uid for node, _ in saves))
    declarations, seen = [], set()
    for node, changed in saves:
        known, cls = stored.get(node.uid), class_of(node.inherited_labels())
        exists = known is not None and not known.state.removed
        if not node.was_saved and (exists or node.uid in seen):
            raise UniqueProperty(f"{cls.__name__} {node.mRID} exists already")
        if node.was_saved and not exists:
            raise node.DoesNotExist(f"{cls.__name__} {node.mRID} has been removed or unloaded")
        seen.add(node.uid)
        if not changed:
            continue
        if known and exists and not editing.is_editable(tx, node.uid):
            cause = "is as a file or job stated it, and cannot be edited; load a correction"
            raise InputError(f"{cls.__name__} {node.caption or node.uid} {cause}")
        if known and exists and "mRID" in changed:
            raise InputError(f"the mRID of {cls.__name__} {node.caption} cannot change")
        if known and exists and not known.state.cls:  # what kg inferred becomes the user's own
            changed = {k: v for k, v in known.properties.items() if k != "uid"} | changed
        declarations.append(Declaration(node.uid, cls, present({"mRID": node.mRID}) | changed))
    editing.apply(tx, declarations)
    for node, _ in saves:  # of a user's own subclass
        for label in set(node.inherited_labels()) - {
            *class_of(node.inherited_labels()).inherited_labels()
        }:
            tx.run(f"MATCH (n:KgNode {{uid: $uid}}) SET n:{quoted(label)}", uid=node.uid)


def _matching(
    tx: Write, cls: Class, nodes: Sequence[KgNode], keys: Sequence[str]
) -> list[list[Any]]:
    if unknown := set(keys) - cls.attributes().keys():
        raise ValueError(f"Invalid merge_by key {min(unknown)!r}: not a property of {cls.__name__}")
    wanted = ", ".join(f"{quoted(key)}: row[{index}]" for index, key in enumerate(keys))
    query = f"""RETURN COLLECT {{
        MATCH (n:KgNode:{quoted(cls.__label__)} {{{wanted}}}) RETURN n LIMIT 1 }}"""
    rows = ([cls.attributes()[key].deflate(getattr(node, key)) for key in keys] for node in nodes)
    return list(tx.lists(query, rows))


def _stored(tx: Write, uids: Sequence[str]) -> list[Any]:
    """As the driver gives them, which is what neomodel inflates."""
    return list(tx.lists("MATCH (n:KgNode {uid: row}) RETURN n", uids))


def _relink(
    tx: Write, manager: Any, old: Sequence[str], new: str | None, properties: Mapping[str, Any]
) -> None:
    source, slot = manager.source, manager.name
    if source.associations()[slot].type in (*SUPPORT_TYPES, "PRODUCED_BY", "HAS_REFERENCE"):
        raise InputError(f"{slot} cannot be stated; kg sets it itself")
    if unknown := properties.keys() - {"role", "inferredBy", "from", "from_", "to"}:
        raise TypeError(f"a link has no property {min(unknown)!r}")
    near, *others = (_subject(tx, uid) for uid in (source.uid, *old, *filter(None, [new])))
    declarations = [d for far in others[: len(old)] for d in editing.unlinking(tx, near, slot, far)]
    if new:
        if new in old or source.associations()[slot].single:
            editing.apply(tx, declarations)
            declarations = []
        stated = {
            key.rstrip("_"): value for key, value in properties.items() if key != "inferredBy"
        }
        declarations += editing.linking(tx, near, slot, others[-1], stated)
    for declaration in declarations:
        declaration.known = source._known_at if declaration.uid == source.uid else None
    editing.apply(tx, declarations)


def _subject(tx: Write, uid: str) -> Subject:
    found = tx.column(
        f"MATCH (n:KgNode {{uid: $uid}}) WHERE NOT n:Removed RETURN {OBJECT}", uid=uid
    )
    if not found:
        raise InputError(f"the object {uid} has been removed or unloaded")
    return subject_for(as_object(found[0]))
