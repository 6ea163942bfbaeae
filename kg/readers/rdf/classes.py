"""Which class of the model a description is of."""

from collections.abc import Iterable

from kg import model
from kg.errors import InputError
from kg.model.schema import Class
from kg.readers.declarations import declarable_class
from kg.readers.rdf import vocabulary
from kg.readers.rdf.dataset import Description

# Most of their descendants are grid equipment, which is outside the model.
_TOO_WIDE = (model.IdentifiedObject, model.PowerSystemResource)


def stated_class(description: Description) -> Class | None:
    """The most specific of its types that the model has. One of kg's own settles it."""
    known = [cls for type in description.types if (cls := vocabulary.CLASS_BY_TYPE.get(type))]
    if model.ExternalObject in known:
        return model.ExternalObject
    return _narrowest(known, description)


def declared_class(description: Description) -> Class | None:
    """None if neither its types nor its slots tell what it is."""
    if not description.types:
        return _narrowest(_slot_owners(description), description)
    cls = stated_class(description)
    if cls and not vocabulary.type_of(cls).startswith("cim:"):
        return declarable_class(cls.__name__, description.line)
    is_plain = cls and cls not in (model.InstanceSet, model.IdentifiedObject)
    return cls if is_plain else model.ExternalObject


def _slot_owners(description: Description) -> Iterable[Class]:
    for predicate in {value.predicate for value in description.values}:
        owner, _, slot = predicate.rpartition(".")
        cls = vocabulary.CLASS_BY_TYPE.get(owner)
        if cls and cls not in _TOO_WIDE and vocabulary.key_of(cls, predicate) == slot:
            yield cls


def _narrowest(classes: Iterable[Class], description: Description) -> Class | None:
    ordered = sorted(set(classes), key=lambda cls: (-len(cls.__mro__), cls.__name__))
    for other in ordered[1:]:
        if other is not model.IdentifiedObject and not issubclass(ordered[0], other):
            both = f"{ordered[0].__name__} and {other.__name__}"
            raise InputError(f"{description.id} cannot be both {both}", description.line)
    return ordered[0] if ordered else None
