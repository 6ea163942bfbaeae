"""Identity, names and the sets that objects come from."""

from kg.model.associations import From, To
from kg.model.base import KgNode
from kg.model.properties import Boolean, Instant, Integer, Key, Number, Text


class IdentifiedObject(KgNode):
    """Anything with an identifier and a name."""

    aliasName = Key()
    description = Text()
    mRID = Key()
    name = Key()

    DiagramObjects = To("DiagramObject", "DRAWN_AS")
    InstanceSet = To("InstanceSet", "IN_SET", "1")
    Names = To("Name", "HAS_NAME")
    PropertiesCIMDataObject = From("ChangeSetMember", "HAS_PROPERTIES", "0..1")
    TargetingCIMDataObject = From("ChangeSetMember", "TARGETS")


class Name(KgNode):
    """One more name for an object, such as its code in another system."""

    name = Key()

    IdentifiedObject = From("IdentifiedObject", "HAS_NAME", "1")
    NameType = To("NameType", "OF_NAME_TYPE", "1")


class NameType(KgNode):
    """A kind of name, such as an EIC code or a ledger number."""

    description = Text()
    name = Key()

    Names = From("Name", "OF_NAME_TYPE")


class DataSet(KgNode):
    """A collection of objects or of changes."""

    description = Text()
    mRID = Key()
    name = Key()


class InstanceSet(DataSet):
    """A loaded file or zip member, or the default set that holds edits."""

    InstanceSetMember = From("IdentifiedObject", "IN_SET")

    path = Key(extension=True)
    sha256 = Text(extension=True)
    size = Integer(extension=True)
    format = Text(extension=True)
    namespace = Text(extension=True)
    loadedAt = Instant(extension=True)
    archive = Key(extension=True)
    member = Text(extension=True)
    excerpt = Boolean(extension=True)  # an audit bundle brought only part of the file
    unfinished = Boolean(internal=True)  # a large file, some of whose parts are still to come
    restoredFrom = Key(internal=True)
    layout = Text(extension=True)  # the text of a file that is a layout
    options = Text(internal=True)  # those that a table was read with
    reading = Text(internal=True)  # a digest of what they made of it


class DiagramObject(IdentifiedObject):
    """Where an object is drawn in a diagram."""

    drawingOrder = Integer()
    isPolygon = Boolean()
    offsetX = Number()
    offsetY = Number()
    rotation = Number()

    IdentifiedObject = From("IdentifiedObject", "DRAWN_AS", "0..1")
