"""The normal form of a series' facts, which is the same from a file and from the graph.

The graph keeps a qualifier as a link with a role. That loses how the element was spelled, the
order of repeated ones, and how a number was written, so no conclusion may depend on those.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from kg import codes, model
from kg.model.identity import canonical_id
from kg.model.properties import Attribute, Text
from kg.model.schema import Class
from kg.readers.esmp.qualifiers import qualifier_of
from kg.readers.esmp.tree import Facts, as_list

# Ids, versions, statuses, reasons, curve types, times and pointers: a correction may change any.
_MAY_CHANGE = re.compile(
    r"""(auction\.)?mRID | curveType | cancelledTS | description
      | (.*[._])?(version|revisionNumber|codingScheme) | .*status(\..*)? | (.*[._])?reason\b.*
      | .*DateAndOrTime\b.* | .*timeInterval\b.* | .*Date(Time)?
      | originalTransaction.* | \w*_MarketDocument\..*""",
    re.IGNORECASE | re.VERBOSE,
)
_PLAIN_UNITS = ("currency", "measure", "measurement")
_CONVERTED = re.compile(r"\.(#text|\$)$|(?<![^.])@")


class _Spelling(NamedTuple):
    name: str
    qualifier: Class | None
    typed: Attribute[Any] | None
    """What parses the text, if the graph does not keep it as text."""


def as_in_xml(facts: Facts) -> Facts:
    """Without the marks, such as `#text` and `@`, of tools that turn XML into JSON."""
    names = _names_in_xml(tuple(facts))
    return facts if names is None else {new: facts[old] for old, new in names}


@lru_cache(maxsize=1024)
def _names_in_xml(names: tuple[str, ...]) -> list[tuple[str, str]] | None:
    if not any(map(_CONVERTED.search, names)):
        return None
    content = (name for name in names if not re.search(r"@(xmlns|xsi:)", name))
    return [(name, _CONVERTED.sub("", name)) for name in content]


def prefix_of(cls: Class, role: str | None) -> str:
    """The usual spelling of a qualifier, such as `in_Domain`."""
    role = role and _lower_first(role)
    if cls is model.Unit and role and role not in _PLAIN_UNITS:
        role += "_Measure"
    return f"{role}_{cls.__name__}" if role else _lower_first(cls.__name__)


def text_of(value: object) -> Any:
    """A stored value as the text, or the texts, of a fact."""
    if isinstance(value, date):
        return value.isoformat()
    return value if isinstance(value, str | list) else str(value).removesuffix(".0")


def normal_form(facts: Iterable[tuple[str, Any]]) -> Facts:
    normal: Facts = {}
    for stated, fact in facts:
        if isinstance(fact, str):
            name, text = _normal_fact(stated, fact)
            if name not in normal:
                if text:
                    normal[name] = text
                continue
        name, qualifier, _ = _spelling(stated)
        texts = as_list(normal.get(name)) + [_normal_fact(stated, t)[1] for t in as_list(fact)]
        if qualifier or name in normal:
            texts = sorted(set(texts) - {""})
        if any(texts):
            normal[name] = texts if len(texts) > 1 else texts[0]
    return normal


@lru_cache(maxsize=4096)
def _normal_fact(stated: str, text: str) -> tuple[str, str]:
    """A name and its text, which is empty if it says nothing."""
    name, qualifier, typed = _spelling(stated)
    if name.endswith("codingScheme") or (qualifier is model.Domain and text == codes.NO_AREA):
        return name, ""
    if typed:
        with suppress(ValueError):
            return name, text_of(typed.parse(text))
    return name, canonical_id(text) if qualifier else text


@lru_cache(maxsize=4096)
def _spelling(stated: str) -> _Spelling:
    prefix, _, slot = stated.partition(".")
    qualifier, role = qualifier_of(prefix) if slot else (None, None)
    if qualifier:
        name, attribute = f"{prefix_of(qualifier, role)}.{slot}", qualifier.attributes().get(slot)
    else:
        name, attribute = _lower_first(stated), model.BidTimeSeries.attributes().get(stated)
    return _Spelling(name, qualifier, None if isinstance(attribute, Text) else attribute)


def _lower_first(name: str) -> str:
    return name[:1].lower() + name[1:]


def identifying(
    element: str, facts: Facts, texts: Iterable[Mapping[str, list[str]]], outer: Facts
) -> Facts:
    """The facts that tell a series' quantity, with those of the series around it.

    `texts` has what the points of each of its periods state besides numbers.
    """
    found = outer | {key: facts[name] for name, key in _identifying(tuple(facts))}
    for key, fact in found.items():
        if key.endswith("Unit.name") and isinstance(fact, str):
            found[key] = fact.upper()  # the code MWH is also written MWh
    if "mRID" in facts and not element.endswith(("Series", "ActivityRecord")):
        found[f"{element}.mRID"] = facts["mRID"]  # the id of a thing, such as a tariff
    for columns in texts:
        for name, column in columns.items():
            if name.lower().endswith("price.category"):
                found[name] = sorted({*as_list(found.get(name)), *column} - {""})
    return found


@lru_cache(maxsize=1024)
def _identifying(names: tuple[str, ...]) -> list[tuple[str, str]]:
    return [
        (name, _lower_first(name.replace("Measurement_Unit", "Measure_Unit")))
        for name in names
        if not _MAY_CHANGE.fullmatch(name) and not _is_label(name, names)
    ]


def labels_of(facts: Facts) -> Facts:
    """The names of the resources that a series is about."""
    return {name: facts[name] for name in _labels(tuple(facts))}


@lru_cache(maxsize=1024)
def _labels(names: tuple[str, ...]) -> list[str]:
    return [name for name in names if name.endswith(".name") and _is_label(name, names)]


def _is_label(name: str, names: tuple[str, ...]) -> bool:
    """Whether a fact only gives a name to something that an id tells apart."""
    owner, _, last = name.rpartition(".")
    if last not in ("name", "description") or owner.endswith("Unit"):
        return False
    return not owner or f"{owner}.mRID" in names or f"{owner.partition('.')[0]}.mRID" in names
