"""The model in RDF: which types, predicates and literals stand for its classes and slots."""

import json
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from kg import model
from kg.model import extensions, internal
from kg.model.schema import STORED_CLASSES, Class, cached, slot_for
from kg.readers import portable
from kg.readers.rdf import names


class Literal(NamedTuple):
    text: str
    datatype: str | None = None
    language: str | None = None


PROV_SLOTS = {
    "DERIVED_FROM": "prov:wasDerivedFrom",
    "RESULT_OF": "prov:wasGeneratedBy",
    "PRODUCED_BY": "prov:wasGeneratedBy",
    "USED": "prov:used",
    "SENT_BY": "prov:wasAttributedTo",
    "REFERS_TO": "prov:wasInfluencedBy",
    "SUPERSEDES": "prov:wasRevisionOf",
}
PROV_TYPES = {
    model.TimeSeries: "prov:Entity",
    model.Document: "prov:Entity",
    model.MarketRun: "prov:Activity",
    model.Job: "prov:Activity",
    model.Organisation: "prov:Agent",
}
INTERVAL = "timeInterval"
"""The compound in which CIM holds a Period's `start` and `end`."""

_DATATYPES = {
    "boolean": "xsd:boolean",
    "integer": "xsd:integer",
    "number": "xsd:double",
    "time": "xsd:dateTime",
    "date": "xsd:date",
}
_KINDS = (
    {datatype: kind for kind, datatype in _DATATYPES.items()}
    | dict.fromkeys(("xsd:float", "xsd:decimal"), "number")
    | dict.fromkeys(("xsd:int", "xsd:long", "xsd:short"), "integer")
)
_LISTS = {f"kg:{kind}List": kind for kind in portable.KINDS}
_ESCAPED = "kg:escapedText"
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_CIM_SLOT = re.compile(r"[A-Z]\w*\.\w+", re.ASCII)


def type_of(cls: Class) -> str:
    is_ours = cls.__module__ in (extensions.__name__, internal.__name__) or cls is model.KgNode
    return f"{'kg' if is_ours else 'cim'}:{cls.__name__}"


CLASS_BY_TYPE = {type_of(cls): cls for cls in STORED_CLASSES.values()}


@cached
def predicate_of(cls: Class, slot: str) -> str:
    """`cim:Market.status`, named for the class that declares it; `kg:slot` for an extension."""
    ends: dict[str, Any] = {**cls.attributes(), **cls.associations()}
    if ends[slot].extension:
        return f"kg:{slot}"
    owners = [base for base in cls.__mro__ if not getattr(vars(base).get(slot), "extension", True)]
    return f"cim:{owners[-1].__name__}.{slot}"


@cached
def key_of(cls: Class, predicate: str) -> str:
    """The model's slot that a predicate names, or else the name under which it is kept."""
    prefix, _, local = predicate.partition(":")
    if prefix in ("kg", "extra"):
        return names.unescape(local)
    if prefix != "cim":
        return predicate
    owner, _, slot = local.rpartition(".")
    slots = cls.attributes().keys() | cls.associations().keys()
    if cls is model.Period:
        slots.add(INTERVAL)
    if slot in slots and owner in ("", "IdentifiedObject", *cls.inherited_labels()):
        return slot
    return local if _CIM_SLOT.fullmatch(local) else predicate


@cached
def foreign_predicate(cls: Class, key: str) -> str | None:
    """The predicate from which a property or role outside the model was read, if any."""
    predicate = f"cim:{key}" if _CIM_SLOT.fullmatch(key) else key
    fits = names.is_foreign_name(predicate) and key_of(cls, predicate) == key
    return predicate if fits else None


@cached
def link_predicates(cls: Class, type: str, role: str | None, target: Class) -> tuple[str, ...]:
    """How a relationship is stated: by its slot, and perhaps in PROV. Empty if it has no slot."""
    if type == "RELATED_TO" and role and (foreign := foreign_predicate(cls, role)):
        return (foreign,)
    slot = slot_for(cls, type, True, target)
    if slot is None:
        return ()
    return predicate_of(cls, slot), *([PROV_SLOTS[type]] if type in PROV_SLOTS else [])


@cached
def link_slot(cls: Class, key: str) -> str | None:
    """The association that a slot's name, or a PROV predicate, stands for."""
    for slot, end in cls.associations().items():
        if key == slot or (end.outgoing and slot != "Job" and key == PROV_SLOTS.get(end.type)):
            return slot
    return None


def waiting_predicate(cls: Class, reference: Mapping[str, Any]) -> str | None:
    """How a declared link that has no target yet is stated, given its Reference."""
    slot, role = reference.get("slot"), reference.get("role")
    if slot not in cls.associations() or not isinstance(reference.get("target"), str):
        return None
    foreign = foreign_predicate(cls, str(role)) if role and slot == "RelatedTo" else None
    return foreign or predicate_of(cls, slot)


def to_literal(value: Any) -> Literal:
    """A list is one literal in JSON: RDF's own lists take two statements a number."""
    kind = portable.kind_of(value) or "text"
    if isinstance(value, list):
        members = map(_json_text if kind in ("text", "time", "date") else _json_number, value)
        return Literal(f"[{','.join(members)}]", f"kg:{kind}List")
    if isinstance(value, str) and _NOT_IN_XML.search(value):
        return Literal(_json_text(value), _ESCAPED)
    return Literal(portable.to_text(value), _DATATYPES.get(kind))


def _json_text(value: Any) -> str:
    text = portable.to_text(value)
    return json.dumps(text, ensure_ascii=bool(_NOT_IN_XML.search(text)))


def _json_number(value: Any) -> str:
    return portable.to_text(value).replace("INF", "Infinity")


def text_of(literal: Literal) -> Any:
    """A literal's text, or its list of texts. Raises ValueError."""
    if literal.datatype != _ESCAPED and literal.datatype not in _LISTS:
        return literal.text
    try:
        text = json.loads(literal.text, parse_float=str, parse_int=str, parse_constant=str)
        json.dumps(text, ensure_ascii=False).encode()
    except (ValueError, RecursionError):
        raise ValueError(f"{literal.text[:60]!r} is not a valid {literal.datatype}") from None
    return text


def value_of(literal: Literal) -> Any:
    """A literal's value, by its own datatype. Raises ValueError."""
    kind = _KINDS.get(literal.datatype or "") or _LISTS.get(literal.datatype or "", "text")
    return portable.from_text(kind, text_of(literal))
