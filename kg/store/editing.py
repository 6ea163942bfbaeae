"""Edits of master data and of declared lineage. They are statements of the default set."""

import logging
from collections.abc import Mapping
from datetime import datetime, tzinfo
from typing import Any
from uuid import uuid4

from kg.errors import InputError, NotFoundError
from kg.model.associations import Association
from kg.model.identity import EDITS_UID
from kg.model.schema import slot_for
from kg.readers.declarations import Declarer, Slot, declarable_class, declarable_slot, slots_of
from kg.readers.records import Declaration, Link
from kg.store import format, links, lookup, master, support
from kg.store.connection import Row, Transaction
from kg.store.declare import declare, restate
from kg.store.statements import describe_change
from kg.store.subject import Subject, not_found, subject_of

log = logging.getLogger("kg")


def add(tx: Transaction, class_: str, slots: Mapping[str, Any], zone: tzinfo | None) -> Row:
    cls, declarer, now = declarable_class(class_), Declarer(zone), format.lock(tx)
    stated = [
        slot for slot in slots_of(slots) if declarable_slot(cls, slot.name) != "mRID" or slot.value
    ]
    if not any(declarable_slot(cls, slot.name) == "mRID" for slot in stated):
        stated.append(Slot("mRID", str(uuid4())))
    uid = declarer.declare(cls, stated, None)
    declarations = declarer.records.declarations
    inline = {declaration.uid for declaration in declarations}
    for declaration in declarations:  # unlike a file, an edit cannot point ahead
        assert declaration.cls
        for link in declaration.links:
            target = declaration.cls.associations()[link.slot].target
            if link.ref not in inline and not lookup.named(tx, link.ref, target):
                raise not_found(tx, link.ref, target)
    _apply(tx, now, declarations)
    return subject_of(tx, uid).object


def link(tx: Transaction, ref: str, slot: str, target: str, role: str | None) -> None:
    now = format.lock(tx)
    near, slot, end, far = _ends(tx, ref, slot, target)
    far_slot = slot_for(far.cls, end.type, not end.outgoing, near.cls)
    declarations = []
    # A link that can only have one target takes the place of the old one.
    if end.single:
        declarations += _undo(
            tx, near, slot, [e for e in _edges(tx, near, end) if e["other"] != far.uid]
        )
    if far_slot and (far_end := far.cls.associations()[far_slot]).single:
        declarations += _undo(
            tx, far, far_slot, [e for e in _edges(tx, far, far_end) if e["other"] != near.uid]
        )
    if not any(
        e["other"] == far.uid and e["role"] == role and not e["inferredBy"]
        for e in _edges(tx, near, end, far.uid)
    ):
        # Stated at the end that is master data, the link outlives a reload of the other's file.
        stored = master.read(tx, [near.uid, far.uid])
        if far_slot and not stored[near.uid].state.cls and not stored[near.uid].by_hand:
            near, slot, far = far, far_slot, near
        declarations.append(Declaration(near.uid, None, links=[Link(slot, _stable_ref(far), role)]))
    _apply(tx, now, declarations)


def unlink(tx: Transaction, ref: str, slot: str, target: str) -> None:
    now = format.lock(tx)
    near = subject_of(tx, ref)
    slot = declarable_slot(near.cls, slot)
    stated = master.read(tx, [near.uid])[near.uid].state.links
    same_words = [link for link in stated if link.slot == slot and link.ref == target]
    if same_words and not lookup.named(tx, target):  # a link that still waits for its target
        _apply(tx, now, [Declaration(near.uid, None, unlinks=same_words)])
        return
    near, slot, end, far = _ends(tx, ref, slot, target)
    if not (edges := _edges(tx, near, end, far.uid)):
        raise NotFoundError(
            f"{near.object['caption']} has no {slot} link to {far.object['caption']}"
        )
    _apply(tx, now, _undo(tx, near, slot, edges))


def _ends(
    tx: Transaction, ref: str, slot: str, target: str
) -> tuple[Subject, str, Association, Subject]:
    near = subject_of(tx, ref)
    slot = declarable_slot(near.cls, slot)
    if not (end := near.cls.associations().get(slot)):
        raise InputError(
            f"{slot} is an attribute; set it with `kg add {near.cls.__name__} mRID=... {slot}=...`"
        )
    return near, slot, end, subject_of(tx, target, end.target)


def _stable_ref(subject: Subject) -> str:
    """Master data by its mRID, which reads well in history; anything else by its uid."""
    mrid = subject.object["mRID"]
    return str(mrid) if mrid and subject.cls.uid_for(mrid) == subject.uid else subject.uid


def _edges(tx: Transaction, near: Subject, end: Association, other: str | None = None) -> list[Row]:
    """The edges of a slot. `fixed` marks those that a document states or a rule infers."""
    arrow = f"-[r:{end.type}]->" if end.outgoing else f"<-[r:{end.type}]-"
    return tx.run(
        f"""
        MATCH (n:KgNode {{uid: $uid}}){arrow}(m:{end.target.__name__})
        WHERE $other IS NULL OR m.uid = $other
        WITH r, m, startNode(r) AS start, coalesce(r.declaredAs, [$kept]) AS claims
        RETURN elementId(r) AS id, m.uid AS other, r.role AS role, r.inferredBy AS inferredBy,
          claims,
               r.inferredBy IS NOT NULL OR $kept IN claims AND NOT type(r) IN $neverInDocuments
               AND EXISTS {{ MATCH (start)-[:IN_DOCUMENT*0..1]->(d)
                 WHERE d.knownAt IS NOT NULL }} AS fixed
        """,
        uid=near.uid,
        other=other,
        kept=links.KEPT,
        neverInDocuments=["DERIVED_FROM", "RESULT_OF", "SUPERSEDES", "FOR_PRODUCT", "HAS_NAME"],
    )


def _undo(tx: Transaction, near: Subject, slot: str, edges: list[Row]) -> list[Declaration]:
    """The statements that take back every declaration behind these edges."""
    if edges and all(edge["fixed"] for edge in edges):
        raise InputError(f"that {slot} link comes from a document; to remove it, unload its file")
    edges = [edge for edge in edges if not edge["fixed"]]
    claims = {claim for edge in edges for claim in edge["claims"]}
    tx.each("MATCH ()-[r]->() WHERE elementId(r) = row DELETE r", [edge["id"] for edge in edges])
    declared = [
        Declaration(
            uid,
            None,
            unlinks=[each for each in stored.state.links if links.claim(uid, each) in claims],
        )
        for uid, stored in master.read(tx, links.declarers(claims)).items()
    ]
    direct = [Link(slot, e["other"], e["role"]) for e in edges if e["claims"] == [links.KEPT]]
    return declared + ([Declaration(near.uid, None, unlinks=direct)] if direct else [])


def _apply(tx: Transaction, now: datetime, declarations: list[Declaration]) -> None:
    if declarations:
        support.ensure_default_set(tx)
        _, changes = declare(tx, EDITS_UID, now, declarations)
        for change in changes:
            log.info("%s", describe_change(*change))


def record_direct_write(tx: Transaction, uid: str) -> None:
    """Keep what neomodel's `save()` wrote, and so what it replaced."""
    if captured := master.capture(tx, [uid], format.lock(tx)):
        restate(tx, captured)
