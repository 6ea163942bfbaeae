"""The few facts by which a reader knows an object, in words."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from kg import codes, model
from kg.model.properties import Code
from kg.model.schema import CLASSES, Class, family_of
from kg.series.times import iso
from kg.store.connection import Row, Transaction
from kg.store.objects import OBJECT, as_object, short_place

_DETAILS = {
    "type": "type",
    "revisionNumber": "revision",
    "createdDateTime": "created",
    "docStatus": "status",
    "businessType": "business type",
    "marketProductType": "product",
    "executionType": "execution",
    "marketApprovalTime": "approved",
    "start": "from",
    "end": "to",
}


def in_words(cls: Class, slot: str, value: Any) -> str:
    """A value as text, a code with its meaning."""
    if isinstance(value, datetime):
        return iso(value)
    if isinstance(value, list):
        return ", ".join(in_words(cls, slot, item) for item in value)
    if not isinstance(value, str):
        return str(value).lower() if isinstance(value, bool) else str(value)
    attribute = cls.attributes().get(slot)
    if isinstance(attribute, Code):
        return codes.explained(attribute.code_list, value)
    if cls is model.MarketRole and slot == "type":
        return codes.explained("role", value)
    return codes.explained(codes.list_for(slot.removesuffix(".texts")), value)


def described(tx: Transaction, uids: Iterable[str]) -> dict[str, Row]:
    """Objects with their `family`, `details` and `unresolved` references."""
    rows = tx.each(
        f"""
        MATCH (n:KgNode {{uid: row}})
        RETURN {OBJECT} AS object, [slot IN $slots | n[slot]] AS details,
          n.marketApprovedStatus AS approved,
               [(n)-[:HAS_REFERENCE]->(r {{resolved: false}}) | r.caption] AS unresolved
        """,
        list(uids),
        slots=list(_DETAILS),
    )
    objects = {}
    for row in rows:
        found = as_object(row["object"])
        cls = CLASSES.get(found["class"], model.ExternalObject)
        stated = zip(_DETAILS.items(), row["details"], strict=True)
        details = {
            label: in_words(cls, slot, value)
            for (slot, label), value in stated
            if value is not None
        }
        if row["approved"] is False:
            details["approved"] = "no"
        more = {
            "family": family_of(cls),
            "details": details,
            "unresolved": sorted(row["unresolved"]),
        }
        objects[found["uid"]] = found | more
    return objects


def mention(found: Row, beside: Row | None = None) -> str:
    """An object within a sentence. `beside` is one just named, whose name need not be repeated."""
    caption, revision = str(found["caption"]), found["details"].get("revision")
    if found["inferredBy"] or not found["file"]:
        return caption
    if found["name"] and found["mRID"]:
        return f"{caption} ({found['mRID']})"
    if beside and beside["caption"] == caption:
        return f"{f'revision {revision}' if revision else 'the one'} in {short_place(found)}"
    return f"{caption} ({f'revision {revision}, ' if revision else ''}{short_place(found)})"
