"""Classes that CIM lacks."""

from kg.model.associations import From, To
from kg.model.base import KgNode
from kg.model.core import IdentifiedObject, InstanceSet
from kg.model.properties import Boolean, Code, Instant, Integer, Key, ListOf, Text


class Timeline(IdentifiedObject):
    """All series that state the same quantity, across days, downloads and revisions."""

    baseName = Key(internal=True)
    traits = Text(internal=True)
    subjectKey = Key(internal=True)

    TimeSeries = From("TimeSeries", "ON_TIMELINE", extension=True)
    SameAs = To("Timeline", "SAME_AS", extension=True)


class Job(InstanceSet):
    """One execution of a user's code, which holds the versions that it wrote.

    `codeFile` and `codeLine` are where the job was opened, and `commit` is that file's git commit.
    With `uncommitted`, the working tree differed from that commit.
    """

    Results = From("TimeSeries", "PRODUCED_BY", extension=True)

    startedAt = Instant(extension=True)
    knownAt = Instant(extension=True)
    asOf = Instant(extension=True)
    codeFile = Text(extension=True)
    codeLine = Integer(extension=True)
    commit = Text(extension=True)
    uncommitted = Boolean(extension=True)


class DocumentEntry(IdentifiedObject):
    """An entry of a document that is no series: a transaction, or a code in the EIC register."""

    element = Text(extension=True)
    referenceKey = Key(internal=True)

    MarketDocument = To("MarketDocument", "IN_DOCUMENT", extension=True)
    Series = To("Series", "HAS_SERIES", extension=True)
    Domain = To("Domain", "IN_DOMAIN", extension=True)
    MarketParticipant = To("MarketParticipant", "INVOLVES", extension=True)
    MarketEvaluationPoint = To("MarketEvaluationPoint", "MEASURED_AT", extension=True)
    Reason = To("Reason", "HAS_REASON", extension=True)
    RefersTo = To("IdentifiedObject", "REFERS_TO", extension=True)
    ReferredToBy = From("IdentifiedObject", "REFERS_TO", extension=True)


class Reference(KgNode):
    """A pointer from an object to `target`, kept whether or not the target is loaded.

    A document's pointer has a `role`, and becomes a REFERS_TO edge. A declared link has a `slot`,
    and gives way to the link itself. `document` is the mRID of the document that holds the target;
    `revisionNumber`, `createdDateTime` and `type` are what the pointer says of that document.
    """

    role = Text(extension=True)
    slot = Text(extension=True)
    target = Key(extension=True)
    document = Text(extension=True)
    revisionNumber = Text(extension=True)
    createdDateTime = Text(extension=True)
    type = Code("document", extension=True)
    status = Code("status", extension=True)
    reason = Text(extension=True)
    resolved = Boolean(extension=True)
    replyKey = Key(internal=True)
    ownKey = Key(internal=True)

    Referrer = From("KgNode", "HAS_REFERENCE", "1", extension=True)
    Reason = To("Reason", "HAS_REASON", extension=True)


class ExternalObject(IdentifiedObject):
    """An object from CIM RDF whose class is outside the model, such as an ACLineSegment."""

    cimClass = Key(extension=True)
    rdfTypes = ListOf(Text(), extension=True)


class ObjectProperties(IdentifiedObject):
    """The values of another object's slots before, or after, a change."""


class KgStore(KgNode):
    """The one node that records the database's format version. Writers lock it in turn."""

    formatVersion = Integer(extension=True)
    linkCount = Integer(internal=True)
    steps = ListOf(Text(), internal=True)
    cursor = Text(internal=True)
