"""Documents, and records of what happened to them."""

from kg.model import vocabulary
from kg.model.associations import From, To
from kg.model.core import IdentifiedObject
from kg.model.properties import Code, Compound, Instant, Key, Number, Text


class Document(IdentifiedObject):
    """Information with an author, a revision and a status."""

    authorName = Text()
    comment = Text()
    createdDateTime = Instant()
    docStatus = Code("status")
    electronicAddress = Compound("ElectronicAddress", vocabulary.ELECTRONIC_ADDRESS)
    lastModifiedDateTime = Instant()
    revisionNumber = Text()
    status = Code("status")
    subject = Text()
    title = Text()
    type = Text()

    ActivityRecord = To("ActivityRecord", "HAS_ACTIVITY")
    ConfigurationEvents = From("ConfigurationEvent", "CHANGED_DOCUMENT")


class MarketDocument(Document):
    """A message between market participants, or a downloaded report."""

    type = Code("document")

    AttributeInstanceComponent = To("AttributeInstanceComponent", "HAS_ATTRIBUTE")
    DateAndOrTime = To("DateAndOrTime", "HAS_DATE")
    Domain = To("Domain", "IN_DOMAIN")
    MarketDocument = To("MarketDocument", "HAS_DOCUMENT")
    MarketParticipant = To("MarketParticipant", "INVOLVES")
    Period = To("Period", "HAS_PERIOD")
    Reason = To("Reason", "HAS_REASON")
    SelfMarketDocument = From("MarketDocument", "HAS_DOCUMENT")
    TimeSeries = From("TimeSeries", "IN_DOCUMENT")

    element = Text(extension=True)
    processType = Code("process", extension=True)
    start = Instant(extension=True)
    end = Instant(extension=True)
    knownAt = Instant(extension=True)
    revisionRank = Number(internal=True)
    revisionFate = Text(concluded=True)
    documentKey = Key(internal=True)
    referenceKey = Key(internal=True)
    orderKey = Key(internal=True)
    Sender = To("MarketParticipant", "SENT_BY", extension=True)
    Receiver = To("MarketParticipant", "SENT_TO", extension=True)
    Supersedes = To("MarketDocument", "SUPERSEDES", extension=True)
    SupersededBy = From("MarketDocument", "SUPERSEDES", extension=True)
    RefersTo = To("IdentifiedObject", "REFERS_TO", extension=True)
    ReferredToBy = From("IdentifiedObject", "REFERS_TO", extension=True)
    Entries = From("DocumentEntry", "IN_DOCUMENT", extension=True)


class ActivityRecord(IdentifiedObject):
    """Something that happened to an object."""

    createdDateTime = Instant()
    reason = Text()
    severity = Text()
    status = Text()
    type = Text()

    Document = From("Document", "HAS_ACTIVITY", "0..1")


class ConfigurationEvent(ActivityRecord):
    """A change to how an object is set up."""

    effectiveDateTime = Instant()
    modifiedBy = Text()
    remark = Text()

    ChangedDocument = To("Document", "CHANGED_DOCUMENT", "0..1")
    ChangedOrganisationRole = To("OrganisationRole", "CHANGED_ROLE", "0..1")
    ChangedUsagePoint = To("UsagePoint", "CHANGED_USAGE_POINT", "0..1")
    PowerSystemResource = To("PowerSystemResource", "CHANGED_RESOURCE", "0..1")
