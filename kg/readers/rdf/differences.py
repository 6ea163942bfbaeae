"""A DifferenceModel as changes: what it takes back, and what it puts forward."""

from dataclasses import replace

from kg.readers.rdf.dataset import Difference, Graph
from kg.readers.rdf.objects import Objects
from kg.readers.rdf.vocabulary import Literal
from kg.readers.records import Declaration

_IDENTITY = ("mRID", "rdfId", "cimClass", "rdfTypes")


def declare(objects: Objects, change: Difference, header: Declaration | None) -> list[Declaration]:
    objects.classify(change.reverse)
    forward, reverse = objects.declare(change.forward), objects.declare(change.reverse)
    for id, before in reverse.items():
        identity = {key: value for key, value in before.attributes.items() if key in _IDENTITY}
        old = {key: value for key, value in before.attributes.items() if key not in _IDENTITY}
        # Taking back an object's type takes back the object.
        deleted = id not in forward and bool(change.reverse[id].types)
        after = forward.get(id) or replace(before, attributes=identity, links=[])
        forward[id] = replace(
            after,
            attributes=dict.fromkeys(old) | after.attributes,
            unlinks=[link for link in before.links if link not in after.links],
            expected=old,
            deleted=deleted,
        )
    if change.preconditions and header:
        header.attributes["dm:preconditions"] = _in_words(change.preconditions)
        objects.records.warn(header.place, "its preconditions are kept, but not checked")
    return [replace(declaration, difference=True) for declaration in forward.values()]


def _in_words(graph: Graph) -> list[str]:
    typed = [f"{id} rdf:type {type}" for id, each in graph.items() for type in each.types]
    return typed + [
        f"{id} {predicate} {term.text if isinstance(term, Literal) else term.id}"
        for id, description in graph.items()
        for predicate, term, _ in description.values
    ]
