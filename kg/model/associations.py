"""Association ends: neomodel relationships that also know their CIM cardinality."""

from typing import Any

from neomodel import StructuredNode, StructuredRel
from neomodel.sync_.cardinality import One, OneOrMore, ZeroOrOne
from neomodel.sync_.relationship_manager import (
    RelationshipDefinition,
    RelationshipManager,
    ZeroOrMore,
)
from neomodel.util import RelationshipDirection

from kg.model.properties import Text


class Link(StructuredRel):
    """What every relationship can carry."""

    role = Text()
    inferredBy = Text()


class _ChecksFarEnd(RelationshipManager):
    """neomodel checks the far end's cardinality for exact classes only; this covers subclasses."""

    def check_cardinality(self, node: StructuredNode) -> None:
        super().check_cardinality(node)
        near: Association = getattr(self.source_class, self.name)
        for name, far in node.__all_relationships__:
            if isinstance(far, Association) and far.single and far.mirrors(near, self.source_class):
                ZeroOrOne.check_cardinality(getattr(node, name), self.source)


_MANAGERS = {
    cardinality: type(manager.__name__, (_ChecksFarEnd, manager), {})
    for cardinality, manager in {
        "0..*": ZeroOrMore,
        "0..1": ZeroOrOne,
        "1": One,
        "1..*": OneOrMore,
    }.items()
}


class Association(RelationshipDefinition):
    """One end of an association. `target` names a class of `kg.model`."""

    outgoing: bool

    def __init__(
        self, target: str, type: str, cardinality: str = "0..*", *, extension: bool = False
    ) -> None:
        directions = RelationshipDirection
        direction = directions.OUTGOING if self.outgoing else directions.INCOMING
        super().__init__(type, f"kg.model.{target}", direction, _MANAGERS[cardinality], Link)
        self.type = type
        self.cardinality = cardinality
        self.extension = extension

    @property
    def target(self) -> Any:
        """The class at the far end."""
        if "node_class" not in self.definition:
            self.lookup_node_class()
        return self.definition["node_class"]

    @property
    def single(self) -> bool:
        return self.cardinality.endswith("1")

    @property
    def mandatory(self) -> bool:
        return self.cardinality.startswith("1")

    def mirrors(self, other: "Association", owner: type) -> bool:
        """Whether this is the far end of `other`, which is a slot of `owner`."""
        same_edge = self.type == other.type and self.outgoing != other.outgoing
        return same_edge and issubclass(owner, self.target)


class To(Association):
    """The end at which the relationship starts."""

    outgoing = True


class From(Association):
    """The end at which the relationship arrives."""

    outgoing = False
