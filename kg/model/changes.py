"""Change sets: what a later file or edit changed, with the values before and after."""

from kg.model.associations import From, To
from kg.model.base import KgNode
from kg.model.core import DataSet
from kg.model.properties import Instant, Text


class ChangeSet(DataSet):
    """The changes that one file or edit made."""

    ChangeSetMember = From("ChangeSetMember", "IN_CHANGE_SET")

    source = Text(extension=True)  # the uid of the InstanceSet that made the changes


class ChangeSetMember(KgNode):
    """One change to one object."""

    Changeset = To("ChangeSet", "IN_CHANGE_SET", "0..1")
    PropertiesObject = To("IdentifiedObject", "HAS_PROPERTIES", "0..1")
    TargetObject = To("IdentifiedObject", "TARGETS", "1")

    at = Instant(extension=True)


class ObjectModification(ChangeSetMember):
    """A change to an object; its properties object holds the new values."""

    ObjectReverseModification = To("ObjectReverseModification", "REVERSED_BY", "0..1")


class ObjectReverseModification(ChangeSetMember):
    """The way back; its properties object holds the old values."""

    ObjectModification = From("ObjectModification", "REVERSED_BY", "0..1")


class ObjectDeletion(ChangeSetMember):
    """The removal of an object by a difference model."""
