"""Look-ups over the model's classes."""

import re
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from functools import lru_cache
from typing import Any, TypeVar, cast

from kg import model
from kg.model import KgNode, internal
from kg.model.associations import Association
from kg.model.properties import Attribute, Compound, Text

Class = type[KgNode]
_Function = TypeVar("_Function", bound=Callable[..., Any])

CLASSES: dict[str, Class] = {name: getattr(model, name) for name in model.__all__}
STORED_CLASSES: dict[str, Class] = CLASSES | {
    cls.__name__: cls for cls in (internal.KgInternal, *internal.KgInternal.__subclasses__())
}
"""With those of kg's own records."""
TOP_CLASSES = [cls for cls in CLASSES.values() if cls.__base__ in (model.IdentifiedObject, KgNode)]
"""Within each of these and the classes below it, an mRID names one object."""
CORE_CLASSES = ("Market", "MarketRun", "MarketProduct", "MarketRole", "Series")
SUPPORT_TYPES = ("IN_SET", "ALSO_IN_SET", "MENTIONED_IN")
"""The relationships from an object to the files that state or mention it."""

_FAMILIES = {
    "series": ("TimeSeries", "Timeline"),
    "document": ("Document", "DocumentEntry"),
    "party": ("Organisation", "OrganisationRole"),
    "market": ("Market", "MarketProduct"),
    "run": ("MarketRun", "PlannedMarket", "MarketActualEvent", "Job"),
    "file": ("InstanceSet",),
}


def cached(function: _Function) -> _Function:
    """`lru_cache` for functions of classes, which mypy takes to be unhashable."""
    return cast(_Function, lru_cache(maxsize=4096)(function))


def class_of(labels: Iterable[str]) -> Class:
    """The most specific class among a node's labels."""
    return _class_of(tuple(labels))


@cached
def _class_of(labels: tuple[str, ...]) -> Class:
    known = [STORED_CLASSES[label] for label in sorted(labels) if label in STORED_CLASSES]
    return max(known, key=lambda cls: len(cls.__mro__), default=KgNode)


@cached
def labels_of(cls: Class) -> str:
    """A class's labels as Cypher writes them, such as `:Series:TimeSeries:...`."""
    return "".join(f":{label}" for label in cls.inherited_labels())


def family_of(cls: Class) -> str:
    """The group of classes that share a colour in pictures."""
    labels = set(cls.inherited_labels())
    return next((name for name, roots in _FAMILIES.items() if labels & set(roots)), "other")


def class_named(name: str) -> Class:
    """The class of that name, in any case and spacing. Raises ValueError with a suggestion."""
    return CLASSES[_spelled(name, tuple(CLASSES), "there is no class")]


def slot_named(cls: Class, name: str) -> str:
    """A class's slot, in any case and spacing. Raises ValueError with a suggestion."""
    slots = (*stored_attributes(cls), *cls.attributes(), *cls.associations())
    return _spelled(name, slots, f"{cls.__name__} has no slot")


@cached
def stored_attributes(cls: Class) -> dict[str, Attribute[Any]]:
    """A class's attributes by property name: a compound counts as its `slot.part` properties."""
    stored: dict[str, Attribute[Any]] = {}
    for name, attribute in cls.attributes().items():
        if isinstance(attribute, Compound):
            stored |= {f"{name}.{part}": Text() for part in attribute.parts}
        else:
            stored[name] = attribute
    return stored


@cached
def concluded_attributes(cls: Class) -> frozenset[str]:
    own = class_of(cls.inherited_labels()).attributes()
    return frozenset(name for name, attribute in own.items() if attribute.concluded)


@cached
def slot_for(cls: Class, type: str, outgoing: bool, other: Class) -> str | None:
    """The slot through which `cls` sees a relationship to or from `other`."""
    ends: dict[str, Association] = cls.associations()
    for name, end in ends.items():
        if end.type == type and end.outgoing == outgoing and end.accepts(other):
            return name
    return None


def _spelled(name: str, choices: tuple[str, ...], complaint: str) -> str:
    if name in choices:
        return name
    by_letters = {_letters(choice): choice for choice in choices}
    if _letters(name) in by_letters:
        return by_letters[_letters(name)]
    close = [by_letters[match] for match in get_close_matches(_letters(name), by_letters, n=2)]
    hint = f"; did you mean {' or '.join(close)}?" if close else ""
    raise ValueError(f"{complaint} {name!r}{hint}")


def _letters(name: str) -> str:
    return re.sub(r"[\s_\-\u200b\ufeff]", "", name).lower()
