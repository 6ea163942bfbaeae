"""Edits of master data and of declared lineage. They are statements of the default set."""

from collections.abc import Mapping, Sequence
from datetime import tzinfo
from typing import Any
from uuid import uuid4

from kg import model
from kg.errors import InputError, NotFoundError
from kg.model.associations import Association
from kg.model.identity import EDITS_UID
from kg.model.internal import ObjectVersion
from kg.model.schema import slot_for
from kg.readers.declarations import Declarer, Slot, declarable_class, declarable_slot, slots_of
from kg.readers.records import Declaration, Link
from kg.series.times import iso
from kg.store import changes, graph, links, master, targets
from kg.store.connection import Row
from kg.store.declare import declare
from kg.store.objects import Object
from kg.store.replay import RESTATING
from kg.store.subject import Subject, not_found, subject_of
from kg.store.support import FIXED
from kg.store.targets import Wish
from kg.store.write import Write

# Documents state no such links, so one between their series is somebody's own.
_USERS_OWN = ["DERIVED_FROM", "RESULT_OF", "SUPERSEDES", "FOR_PRODUCT", "HAS_NAME", "SAME_AS"]


def add(tx: Write, class_: str, slots: Mapping[str, Any], zone: tzinfo | None) -> Object:
    cls, declarer = declarable_class(class_), Declarer(zone)
    stated = [
        slot for slot in slots_of(slots) if declarable_slot(cls, slot.name) != "mRID" or slot.value
    ]
    if not any(declarable_slot(cls, slot.name) == "mRID" for slot in stated):
        stated.append(Slot("mRID", str(uuid4())))
    uid = declarer.declare(cls, stated, None)
    _check_targets(tx, declarer.records.declarations)
    apply(tx, declarer.records.declarations)
    return subject_of(tx, uid).object


def _check_targets(tx: Write, declarations: Sequence[Declaration]) -> None:
    """Unlike a file, an edit cannot point at what is not there."""
    inline = {declaration.uid for declaration in declarations}
    wishes = [
        (d.uid, Wish(link, d.cls.associations()[link.slot], d.attributes.get("knownAt")))
        for d in declarations
        if d.cls
        for link in d.links
        if link.ref not in inline
    ]
    found = targets.targets(tx, [wish for _, wish in wishes])
    for (uid, (link, end, _)), objects in zip(wishes, found, strict=True):
        if not objects and (link.document or link.revision):
            raise NotFoundError(f"that document or revision has no series {link.ref!r}")
        if not objects:
            raise not_found(tx, link.ref, end.labels)
        if len(objects) > 1 and not _is_linked(tx, uid, link):
            raise links.ambiguous(link, objects, None)


def _is_linked(tx: Write, uid: str, link: Link) -> bool:
    query = "RETURN EXISTS { (:KgNode {uid: $uid})-[r]-() WHERE $id IN r.declaredAs }"
    return bool(tx.column(query, uid=uid, id=links.link_id(uid, link))[0])


def remove(tx: Write, ref: str) -> Object:
    subject = _not_a_version(subject_of(tx, ref))
    stored = master.read(tx, [subject.uid]).get(subject.uid)
    if not stored or not stored.is_declared or subject.is_a(model.InstanceSet):
        is_source = subject.is_a(model.InstanceSet)
        what = "it" if is_source else "the file or job that it is from, which `kg history` names"
        raise InputError(
            f"{subject.object['caption']} is not declared in an objects file or by `kg add`; "
            f"`kg unload` removes {what}"
        )
    apply(tx, [Declaration(subject.uid, None, removed=True)])
    return subject.object


def link(tx: Write, ref: str, slot: str, target: str, narrowing: Mapping[str, Any]) -> None:
    near, slot, far = _ends(tx, ref, slot, target)
    apply(tx, linking(tx, near, slot, far, narrowing))


def linking(
    tx: Write, near: Subject, slot: str, far: Subject, narrowing: Mapping[str, Any]
) -> list[Declaration]:
    """The statements that make a link. `narrowing` has its `role`, `from` and `to`."""
    end = near.cls.associations()[slot]
    far_slot = slot_for(far.cls, end.type, not end.outgoing, near.cls)
    if near.uid == far.uid and end.type == "SAME_AS":
        raise InputError(f"{near.object['caption']} is the same as itself already")
    start, finish = (near, far) if end.outgoing else (far, near)
    holder = {"HAS_PERIOD": start, "HAS_POINT": start, "IN_DOCUMENT": finish}.get(end.type)
    if holder and not is_editable(tx, holder.uid):
        raise InputError(
            f"{holder.object['caption']} is as a file or job stated it, and cannot be added to"
        )
    declarations = []
    # A link that can only have one target takes the place of the old one.
    if end.single:
        others = [edge for edge in edges_of(tx, near, end) if edge["other"] != far.uid]
        declarations += undoing(tx, near, slot, others)
    if far_slot and (far_end := far.cls.associations()[far_slot]).single:
        others = [edge for edge in edges_of(tx, far, far_end) if edge["other"] != near.uid]
        declarations += undoing(tx, far, far_slot, others)
    # An input is stated by what reads it. Otherwise the end that is master data states the link,
    # so that it outlives a reload of the other's file.
    stored = master.read(tx, [near.uid, far.uid])
    is_master = {uid: bool(each.state.cls or each.by_hand) for uid, each in stored.items()}
    is_input = far_slot in (*RESTATING, "ResultOf") and is_master[far.uid]
    if far_slot and (
        is_input or (not is_master[near.uid] and not any(narrowing.get(k) for k in ("from", "to")))
    ):
        near, slot, far = far, far_slot, near
    end = near.cls.associations()[slot]
    stated = {key: value for key, value in narrowing.items() if value is not None}
    new = Declarer().link(end, Slot(slot, {"ref": _stable_ref(far), **stated}))
    if not any(_is_same(edge, new) for edge in edges_of(tx, near, end, far.uid)):
        declarations.append(Declaration(near.uid, None, links=[new]))
    return declarations


def _is_same(edge: Row, link: Link) -> bool:
    window = [time and iso(time) for time in (edge["from"], edge["to"])]
    is_stated = not edge["inferredBy"] and not edge["read"]
    return is_stated and [edge["role"], *window] == [link.role, link.since, link.until]


def unlink(tx: Write, ref: str, slot: str, target: str) -> None:
    near = _one(tx, ref)
    slot = declarable_slot(near.cls, slot)
    stated = master.read(tx, [near.uid])[near.uid].state.links
    if same_words := [link for link in stated if link.slot == slot and link.ref == target]:
        if not any(_is_linked(tx, near.uid, link) for link in same_words):  # it still waits
            apply(tx, [Declaration(near.uid, None, unlinks=same_words)])
            return
        ids = {links.link_id(near.uid, link) for link in same_words}
        edges = edges_of(tx, near, near.cls.associations()[slot])
        target = next(edge["other"] for edge in edges if ids.intersection(edge["ids"]))
    near, slot, far = _ends(tx, ref, slot, target)
    if not (declarations := unlinking(tx, near, slot, far)):
        caption = far.object["caption"]
        raise NotFoundError(f"{near.object['caption']} has no {slot} link to {caption}")
    apply(tx, declarations)


def unlinking(tx: Write, near: Subject, slot: str, far: Subject) -> list[Declaration]:
    end = near.cls.associations()[slot]
    edges = edges_of(tx, near, end, far.uid)
    if end.type == "SAME_AS" and not edges:
        return undoing(tx, far, slot, edges_of(tx, far, end, near.uid))
    return undoing(tx, near, slot, edges)


def _ends(tx: Write, ref: str, slot: str, target: str) -> tuple[Subject, str, Subject]:
    near = _one(tx, ref)
    slot = declarable_slot(near.cls, slot)
    if not (end := near.cls.associations().get(slot)):
        raise InputError(
            f"{slot} is an attribute; set it with `kg add {near.cls.__name__} mRID=... {slot}=...`"
        )
    return near, slot, _one(tx, target, end.labels)


def _one(tx: Write, ref: str, labels: Sequence[str] = ("KgNode",)) -> Subject:
    subject = _not_a_version(subject_of(tx, ref, labels))
    if subject.uid not in subject.uids:
        raise InputError(f"{ref!r} names several files or executions; give the uid of one")
    return subject


def _not_a_version(subject: Subject) -> Subject:
    if subject.is_a(ObjectVersion):
        name = subject.object["caption"]
        raise InputError(f"{subject.uid} is one version of {name}, and cannot be edited")
    return subject


def _stable_ref(subject: Subject) -> str:
    """Master data by its mRID, which reads well in history; anything else by its uid."""
    mrid = subject.object["mRID"]
    is_master = mrid and subject.cls.uid_for(mrid) == subject.uid
    return str(mrid) if is_master and not subject.is_a(model.Timeline) else subject.uid


def is_editable(tx: Write, uid: str) -> bool:
    """False for what a document, a table or a job stated, and for the parts of that."""
    query = """
        MATCH (n:KgNode {uid: $uid})
        RETURN NOT n:InstanceSet AND NOT n:KgStore AND NOT n:Reference AND NOT n:KgInternal
          AND (EXISTS { (n)-[s:IN_SET]->(file)
                        WHERE s.since IS NOT NULL OR s.mentioned IS NOT NULL OR file.uid = $edits }
               OR NOT (n)-[:IN_SET]->()
                 AND (n:IdentifiedObject OR n.caption = coalesce(n.name, n.mRID)))"""
    return any(tx.column(query, uid=uid, edits=EDITS_UID))


def edges_of(tx: Write, near: Subject, end: Association, other: str | None = None) -> list[Row]:
    """The edges of a slot. `fixed` marks those that a file or job states, or a rule infers."""
    return tx.run(
        f"""
        MATCH (n:KgNode {{uid: $uid}})
          {f"-[r:{end.type}]->" if end.outgoing else f"<-[r:{end.type}]-"}(m)
        WHERE ($other IS NULL OR m.uid = $other) AND any(label IN $labels WHERE label IN labels(m))
        WITH r, m, startNode(r) AS s, coalesce(r.declaredAs, [$kept]) AS ids
        RETURN elementId(r) AS edge, m.uid AS other, r.role AS role, r.from AS from, r.to AS to,
          r.inferredBy AS inferredBy, r.read AS read, ids,
          r.inferredBy IS NOT NULL OR r.read IS NOT NULL OR $kept IN ids AND NOT type(r) IN $own
            AND (s:TimeSeries OR s:MarketDocument OR s:DocumentEntry) AND {FIXED} AS fixed
        """,
        uid=near.uid,
        other=other,
        labels=end.labels,
        kept=links.KEPT,
        own=_USERS_OWN,
    )


def undoing(tx: Write, near: Subject, slot: str, edges: list[Row]) -> list[Declaration]:
    """The statements that take back every declaration behind these edges."""
    if edges and all(edge["fixed"] for edge in edges):
        if any(edge["read"] for edge in edges):
            raise InputError(
                f"that {slot} link records what was read; "
                "unlink what was named, or run the job again"
            )
        raise InputError(f"that {slot} link comes from a document; to remove it, unload its file")
    edges = [edge for edge in edges if not edge["fixed"]]
    ids = {id for edge in edges for id in edge["ids"]}
    tx.each(
        "MATCH ()-[r]->() WHERE elementId(r) = row[0] SET r.declaredAs = row[1]",
        ([edge["edge"], _adopted(near, slot, edge)] for edge in edges),
    )
    declared = [
        Declaration(
            uid, None, unlinks=[k for k in stored.state.links if links.link_id(uid, k) in ids]
        )
        for uid, stored in master.read(tx, links.declarers(ids)).items()
    ]
    direct = [Link(slot, e["other"], e["role"]) for e in edges if e["ids"] == [links.KEPT]]
    return declared + ([Declaration(near.uid, None, unlinks=direct)] if direct else [])


def _adopted(near: Subject, slot: str, edge: Row) -> list[str]:
    """Ids under which an edge goes with its statements, even if no statement made it."""
    declared = [id for id in edge["ids"] if id != links.KEPT]
    return declared or [links.link_id(near.uid, Link(slot, edge["other"], "direct"))]


def apply(tx: Write, declarations: Sequence[Declaration]) -> None:
    if declarations:
        new, replaced = declare(tx, EDITS_UID, tx.tick(), declarations)
        _check_names(tx, [each for each in declarations if each.uid in new])
        for what, change in replaced:
            if changes.is_worth_telling(change) and not change.statement.declaration.removed:
                tx.notice(changes.in_words(what, change))


def _check_names(tx: Write, new: Sequence[Declaration]) -> None:
    """A new series under a Timeline's name would look like a correction, and replace nothing."""
    series = (each for each in new if each.cls and issubclass(each.cls, model.TimeSeries))
    names = {model.Timeline.uid_for(m): m for each in series if (m := each.attributes.get("mRID"))}
    for uid in graph.find_ids(tx, names):
        raise InputError(
            f"{names[uid]!r} is a Timeline of tables or jobs; correct it with a table or a job, "
            "or choose another mRID"
        )
