"""The root of every class: the one label, the uid, and properties that have no slot."""

from collections.abc import Mapping
from copy import deepcopy
from functools import cache
from typing import Any, Self
from uuid import uuid4

from neomodel import StructuredNode

from kg.model import writing
from kg.model.associations import Association, From, To
from kg.model.identity import canonical_id, make_uid
from kg.model.properties import Attribute, Compound, Integer, Key, ListOf, Text, native

MARKS = ("Stale", "Replaced", "Cancelled")
"""The labels by which the writer marks what it has concluded."""


class KgNode(StructuredNode):
    """Anything that kg made. kg leaves nodes without this label alone."""

    __optional_labels__ = list(MARKS)  # noqa: RUF012 - as neomodel wants it

    uid = Key(required=True, extension=True)
    mRID = Key(extension=True)
    caption = Text(internal=True)
    keywords = Text(internal=True)
    rdfId = Key(internal=True)
    formerUids = ListOf(Text(), internal=True)  # of the inferred nodes whose place it has taken
    inferredBy = Text(extension=True)
    staleSpans = ListOf(Integer(), concluded=True)
    staleCauses = ListOf(Text(), concluded=True)
    staleReasons = ListOf(Text(), concluded=True)

    InstanceSet = To("InstanceSet", "IN_SET", "0..1", extension=True)
    AlsoInSet = To("InstanceSet", "ALSO_IN_SET", extension=True)
    MentionedIn = To("InstanceSet", "MENTIONED_IN", extension=True)
    References = To("Reference", "HAS_REFERENCE", extension=True)
    RelatedTo = To("KgNode", "RELATED_TO", extension=True)
    RelatedFrom = From("KgNode", "RELATED_TO", extension=True)

    def __init__(self, **slots: Any) -> None:
        if unknown := sorted(slots.keys() - self.attributes().keys()):
            raise TypeError(f"{type(self).__name__} has no attribute {', '.join(unknown)}")
        super().__init__(**slots)
        self._extra: dict[str, Any] = {}
        self._as_read: dict[str, Any] = {}
        self._known_at: Any = None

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
    def _top_class(cls) -> str:
        labels = [label for label in cls.inherited_labels() if label != "KgNode"]
        return next((label for label in reversed(labels) if label != "IdentifiedObject"), "")

    @classmethod
    def uid_for(cls, mrid: str) -> str:
        """The uid of master data: one per mRID among a top-level class and its descendants."""
        return make_uid(cls._top_class(), canonical_id(mrid))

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
        node._note_as_read()
        return node

    def refresh(self) -> None:
        self._pre_action_check("refresh")
        found, _ = self.cypher("MATCH (n) WHERE elementId(n) = $self RETURN n")
        if not found or self.__label__ not in found[0][0].labels:
            raise self.DoesNotExist("Can't refresh non existent node")
        self._take(found[0][0])

    def _take(self, graph_entity: Any) -> None:
        """Become the node as it is stored."""
        stored = self.inflate(graph_entity)
        for name, value in stored.__properties__.items():
            setattr(self, name, value)
        self.element_id_property = stored.element_id
        self._extra = stored._extra
        self._note_as_read()

    def _note_as_read(self) -> None:
        """`save()` states only what has changed since, so it undoes nobody else's edit."""
        self._as_read = deepcopy({name: getattr(self, name) for name in self.attributes()})

    def pre_save(self) -> None:
        identified = _identified(type(self), self.__properties__)
        self.uid, self.mRID = identified["uid"], identified["mRID"]

    # Every way in which neomodel writes nodes goes through kg's writer.

    def save(self) -> Self:
        if not writing.writer:
            super().save()
            return self
        self.bulk_save([self])
        return self

    @classmethod
    def bulk_save(cls, nodes: list[Any]) -> list[Any]:
        if not writing.writer:
            return super().bulk_save(nodes)
        nodes = list(nodes)
        for node in nodes:
            if getattr(node, "deleted", False):
                raise ValueError(f"{cls.__name__}.save() attempted on deleted node")
            node.pre_save()
        new = [not node.was_saved for node in nodes]
        writing.writer.save(nodes)
        for node, is_new in zip(nodes, new, strict=True):
            for hook in ("post_create", "post_save") if is_new else ("post_save",):
                node._run_hook(hook)
        return nodes

    def delete(self) -> bool:
        if not writing.writer:
            return bool(super().delete())
        self._pre_action_check("delete")
        self._run_hook("pre_delete")
        writing.writer.delete(self)
        del self.element_id_property
        self.deleted = True
        self._run_hook("post_delete")
        return True

    def _run_hook(self, name: str) -> None:
        getattr(self, name, lambda: None)()

    @classmethod
    def _bulk_create(cls, *props: Any, **options: Any) -> list[Any]:
        if not writing.writer:
            return super()._bulk_create(*props, **options)
        return cls.bulk_save([cls(**slots) for slots in props])

    @classmethod
    def _bulk_get_or_create(cls, *props: Any, **options: Any) -> list[Any]:
        if not writing.writer:
            return super()._bulk_get_or_create(*props, **options)
        return writing.writer.merge(cls, props, False, options)

    @classmethod
    def _bulk_create_or_update(cls, *props: Any, **options: Any) -> list[Any]:
        if not writing.writer:
            return super()._bulk_create_or_update(*props, **options)
        return writing.writer.merge(cls, props, True, options)


def _identified(cls: type[KgNode], slots: Mapping[str, Any]) -> dict[str, Any]:
    """The slots with a uid, and with a UUID for a missing mRID."""
    if slots.get("uid"):
        return dict(slots)
    mrid = slots.get("mRID") or str(uuid4())
    return {**slots, "mRID": mrid, "uid": cls.uid_for(str(mrid))}
