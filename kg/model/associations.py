"""Association ends: neomodel relationships that also know their CIM cardinality."""

from typing import Any

from neomodel import StructuredNode, StructuredRel, db
from neomodel.exceptions import NotConnected
from neomodel.sync_.cardinality import One, OneOrMore, ZeroOrOne
from neomodel.sync_.relationship_manager import (
    RelationshipDefinition,
    RelationshipManager,
    ZeroOrMore,
)
from neomodel.util import RelationshipDirection

from kg.model import writing
from kg.model.properties import Instant, Text

WINDOWED = ("DERIVED_FROM", "USED")
"""The relationships that may lead to a Timeline, and may read just a window of their input."""


class Link(StructuredRel):
    """What every relationship can carry. `from_` and `to` narrow an input to a window."""

    role = Text()
    inferredBy = Text()
    from_ = Instant(db_property="from")
    to = Instant()

    def stated(self) -> dict[str, Any]:
        return {"role": self.role, "from": self.from_, "to": self.to}

    def save(self) -> "Link":
        if not writing.writer:
            super().save()
            return self
        start, end = self.start_node(), self.end_node()
        (row,), _ = db.cypher_query(
            "MATCH ()-[r]->() WHERE elementId(r) = $id RETURN type(r)", {"id": self.element_id}
        )
        slot = next(
            name
            for name, each in start.associations().items()
            if each.outgoing and each.type == row[0] and each.accepts(type(end))
        )
        writing.writer.relink(getattr(start, slot), [end], end, self.stated())
        self.element_id_property = getattr(start, slot).relationship(end).element_id
        return self


class _Manager(RelationshipManager):
    """Connects through kg's writer, and checks the far end's cardinality for subclasses too."""

    def _check_node(self, obj: Any) -> None:
        if not getattr(self.source_class, self.name).accepts(type(obj)):
            super()._check_node(obj)
        obj._pre_action_check(self.name)

    def check_far_end(self, node: StructuredNode) -> None:
        near: Association = getattr(self.source_class, self.name)
        for name, far in node.__all_relationships__:
            if isinstance(far, Association) and far.single and far.mirrors(near, self.source_class):
                ZeroOrOne.check_cardinality(getattr(node, name), self.source)

    def connect(self, node: Any, properties: dict[str, Any] | None = None) -> Any:
        self.source._pre_action_check(f"{self.name}.connect")
        self._check_node(node)
        self.check_far_end(node)
        if not writing.writer:
            return super().connect(node, properties)
        self.check_cardinality(node)
        writing.writer.relink(self, [], node, properties or {})
        return self.relationship(node)

    def disconnect(self, node: Any) -> None:
        if not writing.writer:
            super().disconnect(node)
        else:
            writing.writer.relink(self, [node], None, {})

    def disconnect_all(self) -> None:
        if not writing.writer:
            super().disconnect_all()
        else:
            writing.writer.relink(self, RelationshipManager.all(self), None, {})

    def replace(self, node: Any, properties: dict[str, Any] | None = None) -> None:
        if not writing.writer or getattr(self.source_class, self.name).mandatory:
            super().replace(node, properties)
        else:
            self._check_node(node)
            writing.writer.relink(self, RelationshipManager.all(self), node, properties or {})

    def reconnect(self, old_node: Any, new_node: Any) -> None:
        if not writing.writer:
            super().reconnect(old_node, new_node)
        elif old_node != new_node:
            self._check_node(new_node)
            if not (old := self.relationship(old_node)):
                raise NotConnected("reconnect", self.source, old_node)
            writing.writer.relink(self, [old_node], new_node, old.stated())


_MANAGERS = {
    cardinality: type(manager.__name__, (manager, _Manager), {})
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

    @property
    def windowed(self) -> bool:
        return self.outgoing and self.type in WINDOWED

    @property
    def labels(self) -> list[str]:
        """Of the classes that the far end can have."""
        return [self.target.__name__, *(["Timeline"] if self.windowed else [])]

    def accepts(self, cls: Any) -> bool:
        return issubclass(cls, StructuredNode) and bool({*self.labels} & {*cls.inherited_labels()})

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
