"""Organisations, the roles that they have, and the participants that play them."""

from kg.model import vocabulary
from kg.model.associations import From, To
from kg.model.core import IdentifiedObject
from kg.model.properties import Compound, Enum, Instant, Text


class Organisation(IdentifiedObject):
    """A company or other body."""

    electronicAddress = Compound("ElectronicAddress", vocabulary.ELECTRONIC_ADDRESS)
    phone1 = Compound("TelephoneNumber", vocabulary.TELEPHONE_NUMBER)
    phone2 = Compound("TelephoneNumber", vocabulary.TELEPHONE_NUMBER)
    postalAddress = Compound("StreetAddress", vocabulary.STREET_ADDRESS)
    streetAddress = Compound("StreetAddress", vocabulary.STREET_ADDRESS)

    Roles = To("OrganisationRole", "HAS_ROLE")


class OrganisationRole(IdentifiedObject):
    """A way in which an organisation takes part in something."""

    ConfigurationEvents = From("ConfigurationEvent", "CHANGED_ROLE")
    Organisation = From("Organisation", "HAS_ROLE", "0..1")


class MarketRole(OrganisationRole):
    """How a party behaves in the market. `type` is free text, often a code such as A46."""

    type = Text()

    MarketParticipant = From("MarketParticipant", "PLAYS")


class MarketParticipant(Organisation):
    """An organisation that acts in the market, in any number of roles."""

    MarketDocument = From("MarketDocument", "INVOLVES")
    MarketRole = To("MarketRole", "PLAYS")
    RegisteredResource = From("RegisteredResource", "REGISTERED_BY")
    SchedulingCoordinator = From("SchedulingCoordinator", "SCHEDULES_FOR")
    TimeSeries = From("TimeSeries", "INVOLVES")

    codingScheme = Text(extension=True)
    Sent = From("MarketDocument", "SENT_BY", extension=True)
    Received = From("MarketDocument", "SENT_TO", extension=True)


class RTO(MarketParticipant):
    """A regional transmission operator, such as CAISO."""

    CommodityDefinition = From("CommodityDefinition", "DEFINED_BY")
    Pnodes = From("Pnode", "OPERATED_BY")
    ResourceGroupReqs = From("ResourceGroupReq", "REQUIRED_BY")


class SchedulingCoordinator(MarketParticipant):
    """A participant that bids and schedules for resources."""

    creditFlag = Enum("YesNo", vocabulary.YES_NO)
    creditStartEffectiveDate = Instant()
    lastModified = Instant()
    qualificationStatus = Text()
    scid = Text()

    MarketParticipant = To("MarketParticipant", "SCHEDULES_FOR", "0..1")
