"""Pointers from one document to another, driven by one table."""

import re
from collections.abc import Iterator
from enum import Flag, auto
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from kg import codes, model
from kg.errors import InputError
from kg.model.identity import make_uid
from kg.model.properties import MAX_INDEXED_LENGTH
from kg.model.schema import Class
from kg.readers.esmp.header import Header
from kg.readers.esmp.qualifiers import link_qualifiers
from kg.readers.esmp.tree import Facts, as_list
from kg.readers.records import Claim, Node, Properties, Records, present


class Among(Flag):
    """Where a pointer's target is looked for."""

    REPLY = auto()
    """In what the document's receiver sent to its sender."""
    OWN = auto()
    """In what its sender sent."""


class Rule(NamedTuple):
    role: str
    kind: str
    """Of the target: document, order, bid or series."""
    among: Among
    inside: str | None = None
    """The header's pointer to the document that holds the target."""


EITHER = Among.REPLY | Among.OWN

RULES = {
    "received_MarketDocument": Rule("received", "document", Among.REPLY),
    "Rejected_TimeSeries": Rule("Rejected", "series", Among.REPLY, "received_MarketDocument"),
    "order_MarketDocument": Rule("order", "order", Among.REPLY),
    "Linked_BidTimeSeries": Rule("Linked", "bid", Among.OWN),
    "confirmed_MarketDocument": Rule("confirmed", "document", Among.REPLY),
    "Confirmed_TimeSeries": Rule("Confirmed", "series", Among.REPLY, "confirmed_MarketDocument"),
    "Anomaly_MarketDocument": Rule("Anomaly", "document", Among.REPLY),
    "bid_Original_MarketDocument": Rule("bid_Original", "document", Among.REPLY),
    "bidDocument_MarketDocument": Rule("bidDocument", "document", Among.REPLY),
    "activation_Original_MarketDocument": Rule("activation_Original", "document", EITHER),
    "relatedReserveBid_MarketDocument": Rule("relatedReserveBid", "document", EITHER),
    "related_MarketDocument": Rule("related", "document", EITHER),
    "original_MarketDocument": Rule("original", "document", EITHER),
    "eICParent_MarketDocument": Rule("eICParent", "series", Among.OWN),
    "originalTransactionIDReference": Rule("originalTransactionIDReference", "series", Among.REPLY),
    "originalTransactionReference": Rule("originalTransactionReference", "series", Among.REPLY),
}
POINTER_ELEMENTS = ("Rejected_TimeSeries", "Linked_BidTimeSeries")
"""Named like series, but only pointers."""

_BY_LOWER_NAME = {name.lower(): rule for name, rule in RULES.items()}
_BID = re.compile(r"_MarketDocument\.(\w*TimeSeries|tendering_MarketParticipant)\.mRID$")
_SERIES_INSIDE = re.compile(r"\w*TimeSeries\.mRID")


def target_key(kind: str, sender: str | None, mrid: str | None) -> str | None:
    """What a pointer and its target have in common."""
    return make_uid("target", kind, sender, mrid) if mrid else None


def document_keys(header: Header) -> Properties:
    """What finds a document's other revisions, and what pointers find it by."""
    family = header.sender, header.receiver, header.type or header.element, header.mrid
    # A request and its response both name their order; the request is the target.
    order = None if header.is_response else header.facts.get("order_MarketDocument.mRID")
    keys = {
        "documentKey": make_uid("revisions", *family) if header.mrid else None,
        "referenceKey": target_key("document", header.sender, header.mrid),
        "orderKey": target_key("order", header.sender, order),
    }
    return present(keys)


def series_key(cls: Class, mrid: str | None, header: Header) -> str | None:
    return target_key("bid" if cls is model.BidTimeSeries else "series", header.sender, mrid)


def bids_named(facts: Facts) -> Facts:
    """The facts by which a series points at a bid, or at its bidder."""
    return {name: facts[name] for name in _of_bids(tuple(facts))}


@lru_cache(maxsize=1024)
def _of_bids(names: tuple[str, ...]) -> list[str]:
    return list(filter(_BID.search, names))


class Pointer(NamedTuple):
    rule: Rule
    target: str
    facts: Facts
    """What else it says, of itself or of the target's document."""
    document: str | None = None
    inferred_by: str | None = None
    numbered: bool = True
    """Whether its uid comes from its place among the pointers, and not from its target."""


def pointers_in(
    name: str, facts: Facts, elements: list[tuple[str, Facts]], header: Header
) -> Iterator[Pointer]:
    """The pointers of a document or of one of its items."""
    for element, stated in elements:
        for target in as_list(stated.get("mRID")):
            yield _inside(RULES[element], target, stated, header)
    own_id = facts.get("mRID")
    if isinstance(own_id, str):
        if name in RULES:  # an item that carries the id of what it answers
            yield _inside(
                RULES[name],
                own_id,
                present({"revisionNumber": facts.get("revisionNumber")}),
                header,
            )
        elif header.is_activation and name.endswith("Series"):
            among = Among.OWN if header.is_response else Among.REPLY
            yield Pointer(Rule("bid", "bid", among), own_id, {}, inferred_by="activation-names-bid")
    for prefix, rule in _pointing(tuple(facts)):
        if rule.kind != "order" or header.is_response:
            yield from _dotted_pointers(prefix, rule, facts)
    yield from _bid_pointers(name, facts, header)


def _bid_pointers(name: str, facts: Facts, header: Header) -> Iterator[Pointer]:
    """Pointers at a bid that do not go by way of its document."""
    if header.is_availability and header.is_bid(name):
        rule, inferred_by = Rule("unavailable", "bid", Among.REPLY), "availability-names-bid"
        for target in as_list(facts.get("mRID")):
            yield Pointer(rule, target, {}, inferred_by=inferred_by, numbered=False)
    for key, targets in bids_named(facts).items():
        prefix, _, inside = key.partition(".")
        stated = _BY_LOWER_NAME.get(prefix.lower())
        has_document = facts.get(f"{prefix}.mRID", "") not in ("", *codes.NO_ID)
        if stated and _SERIES_INSIDE.fullmatch(inside) and not has_document:
            for target in as_list(targets):
                yield Pointer(stated._replace(kind="bid"), target, {}, numbered=False)


@lru_cache(maxsize=1024)
def _pointing(names: tuple[str, ...]) -> list[tuple[str, Rule]]:
    """The prefixes among the names of some facts that are pointers, each with its rule."""
    found = []
    for prefix, _, attribute in (name.partition(".") for name in names):
        lower = prefix.lower()
        rule = _BY_LOWER_NAME.get(lower) or _BY_LOWER_NAME.get(lower.partition("_")[0])
        if rule and attribute == "mRID":
            found.append((prefix, rule))
    return found


def _dotted_pointers(prefix: str, rule: Rule, facts: Facts) -> Iterator[Pointer]:
    group = _below(prefix, facts)
    for index, target in enumerate(as_list(group["mRID"])):
        stated = {key: "".join(as_list(fact)[index : index + 1]) for key, fact in group.items()}
        if rule.kind == "order":  # the order's revision is not the request's
            stated = {}
        yield Pointer(rule, target, stated)
        for key, series in stated.items():
            if _SERIES_INSIDE.fullmatch(key):
                yield Pointer(rule, series, stated, document=target)


def _inside(rule: Rule, target: str, stated: Facts, header: Header) -> Pointer:
    document = _below(rule.inside, header.facts) if rule.inside else {}
    if not isinstance(document.get("mRID"), str) or document["mRID"] in codes.NO_ID:
        return Pointer(rule, target, stated)
    return Pointer(rule, target, document | stated, document=document["mRID"])


def _below(prefix: str, facts: Facts) -> Facts:
    return {
        key[len(prefix) + 1 :]: fact for key, fact in facts.items() if key.startswith(f"{prefix}.")
    }


def add_references(
    records: Records, referrer: str, pointers: Iterator[Pointer], header: Header, line: int
) -> None:
    for index, pointer in enumerate(pointer for pointer in pointers if pointer.target):
        if pointer.target in codes.NO_ID or pointer.document in codes.NO_ID:
            continue
        rule = pointer.rule
        place = [index] if pointer.numbered else [rule.role, pointer.target]
        uid = make_uid(referrer, "Reference", *place)
        if len(pointer.target) > MAX_INDEXED_LENGTH:
            raise InputError(f"an mRID is longer than the limit of {MAX_INDEXED_LENGTH:,}", line)
        kind = "document" if pointer.document else rule.kind
        wanted = pointer.document or pointer.target
        stated = link_qualifiers(records, model.Reference, uid, pointer.facts)
        properties = {f"stated.{key}": fact for key, fact in stated.items() if key != "mRID"} | {
            "role": rule.role,
            "target": pointer.target,
            "caption": f"{rule.role} {pointer.target}",
            "document": pointer.document,
            "reason": _reason(pointer.facts),
            "resolved": False,
            "inferredBy": pointer.inferred_by,
            "replyKey": target_key(kind, header.receiver, wanted)
            if Among.REPLY in rule.among
            else None,
            "ownKey": target_key(kind, header.sender, wanted) if Among.OWN in rule.among else None,
        }
        for slot in ("revisionNumber", "createdDateTime", "type", "status"):
            if isinstance(stated.get(slot), str):
                properties[slot] = properties.pop(f"stated.{slot}") or None
        records.add(Node(model.Reference, uid, present(properties), Claim.PART))
        records.link(referrer, "HAS_REFERENCE", uid)


def reasons_in(facts: Facts) -> list[str]:
    """Each Reason among the facts, in words."""
    stated = zip_longest(
        as_list(facts.get("Reason.code")), as_list(facts.get("Reason.text")), fillvalue=""
    )
    return [f"{code} {text}" if text else codes.explained("reason", code) for code, text in stated]


def _reason(facts: Facts) -> str | None:
    return "; ".join(reasons_in(facts)) or None
