"""The root of every class: the one label, the uid, and properties that have no slot."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, ClassVar, Self
from uuid import uuid4

from neomodel import StructuredNode, db

from kg.model.associations import Association, From, To
from kg.model.identity import EDITS_PROPERTIES, canonical_id, make_uid
from kg.model.properties import Attribute, Compound, Key, Text, native

_JOIN_DEFAULT_SET = """
MERGE (edits:KgNode {uid: $edits.uid}) ON CREATE SET edits:DataSet:InstanceSet, edits = $edits
WITH edits
MATCH (node:KgNode) WHERE node.uid IN $uids AND NOT (node)-[:IN_SET]->() AND NOT node:InstanceSet
CREATE (node)-[:IN_SET]->(edits)
"""


class KgNode(StructuredNode):
    """Anything that kg made. kg leaves nodes without this label alone."""

    uid = Key(required=True, extension=True)
    mRID = Key(extension=True)
    caption = Text(internal=True)
    keywords = Text(internal=True)
    rdfId = Key(internal=True)
    inferredBy = Text(extension=True)

    InstanceSet = To("InstanceSet", "IN_SET", "0..1", extension=True)
    AlsoInSet = To("InstanceSet", "ALSO_IN_SET", extension=True)
    MentionedIn = To("InstanceSet", "MENTIONED_IN", extension=True)
    References = To("Reference", "HAS_REFERENCE", extension=True)
    RelatedTo = To("KgNode", "RELATED_TO", extension=True)
    RelatedFrom = From("KgNode", "RELATED_TO", extension=True)

    _record_change: ClassVar[Callable[[str], None] | None] = None
    """Set by an open knowledge base, which keeps the values that `save()` replaces."""

    def __init__(self, **slots: Any) -> None:
        if unknown := sorted(slots.keys() - self.attributes().keys()):
            raise TypeError(f"{type(self).__name__} has no attribute {', '.join(unknown)}")
        super().__init__(**slots)
        self._extra: dict[str, Any] = {}

    @property
    def extra(self) -> Mapping[str, Any]:
        """What a file stated beyond this class's slots, such as unknown elements."""
        return self._extra

    @classmethod
    @cache
    def attributes(cls) -> dict[str, Attribute[Any]]:
        """The class's attributes by slot name, inherited ones included."""
        return dict(cls.__all_properties__)

    @classmethod
    @cache
    def associations(cls) -> dict[str, Association]:
        """The class's association ends by slot name, inherited ones included."""
        return {
            name: end for name, end in cls.__all_relationships__ if isinstance(end, Association)
        }

    @classmethod
    @cache
    def _family(cls) -> str:
        labels = [label for label in cls.inherited_labels() if label != "KgNode"]
        return next((label for label in reversed(labels) if label != "IdentifiedObject"), "")

    @classmethod
    def uid_for(cls, mrid: str) -> str:
        """The uid of master data: one per mRID among a top-level class and its descendants."""
        return make_uid(cls._family(), canonical_id(mrid))

    @classmethod
    def deflate(cls, properties: Any, obj: Any = None, skip_empty: bool = False) -> dict[str, Any]:
        slots = _identified(cls, properties)
        stored: dict[str, Any] = super().deflate(slots, obj, skip_empty)
        for name, attribute in cls.attributes().items():
            if isinstance(attribute, Compound):
                parts = stored.pop(name, None) or {}
                wanted = parts if skip_empty else attribute.parts
                stored |= {f"{name}.{part}": parts.get(part) for part in wanted}
        if not slots.get("inferredBy"):
            stored["caption"] = slots.get("name") or slots.get("caption") or slots.get("mRID")
        return stored

    @classmethod
    def inflate(cls, graph_entity: Any) -> Self:
        node: Self = super().inflate(graph_entity)
        if isinstance(graph_entity, str | int):  # a lazy result holds only the element id
            return node
        attributes = cls.attributes()
        for key, value in graph_entity.items():
            slot, _, part = key.partition(".")
            if part and isinstance(attributes.get(slot), Compound):
                setattr(node, slot, (getattr(node, slot) or {}) | {part: value})
            elif key not in attributes:
                node._extra[key] = native(value)
        return node

    def pre_save(self) -> None:
        self._updating = self.was_saved
        identified = _identified(type(self), self.__properties__)
        self.uid, self.mRID = identified["uid"], identified["mRID"]
        self.post_save()

    def post_save(self) -> None:
        if self._updating and KgNode._record_change:
            KgNode._record_change(self.uid)

    # Every way in which neomodel creates nodes ends by putting them in the default set.

    @classmethod
    def bulk_save(cls, nodes: list[Any]) -> list[Any]:
        return cls._join_default_set(super().bulk_save(nodes))

    @classmethod
    def _bulk_create(cls, *props: Any, **options: Any) -> list[Any]:
        return cls._join_default_set(super()._bulk_create(*props, **options))

    @classmethod
    def _bulk_get_or_create(cls, *props: Any, **options: Any) -> list[Any]:
        return cls._join_default_set(super()._bulk_get_or_create(*props, **options))

    @classmethod
    def _bulk_create_or_update(cls, *props: Any, **options: Any) -> list[Any]:
        return cls._join_default_set(super()._bulk_create_or_update(*props, **options))

    @staticmethod
    def _join_default_set(nodes: list[Any]) -> list[Any]:
        uids = [node.uid for node in nodes if isinstance(node, KgNode)]
        db.cypher_query(_JOIN_DEFAULT_SET, {"edits": EDITS_PROPERTIES, "uids": uids})
        return nodes


def _identified(cls: type[KgNode], slots: Mapping[str, Any]) -> dict[str, Any]:
    """The slots with a uid, and with a UUID for a missing mRID."""
    if slots.get("uid"):
        return dict(slots)
    mrid = slots.get("mRID") or str(uuid4())
    return {**slots, "mRID": mrid, "uid": cls.uid_for(str(mrid))}
