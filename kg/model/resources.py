"""Areas, resources and the points at which things are measured or priced."""

from kg.model import vocabulary
from kg.model.associations import From, To
from kg.model.core import IdentifiedObject
from kg.model.properties import Boolean, Code, Compound, Enum, Instant, Integer, Number, Text


class Domain(IdentifiedObject):
    """An area, such as a bidding zone or a control area."""

    MarketDocument = From("MarketDocument", "IN_DOMAIN")
    Price = From("Price", "IN_DOMAIN")
    Quantity = From("Quantity", "IN_DOMAIN")
    RegisteredResource = From("RegisteredResource", "IN_DOMAIN")
    TimeSeries = From("TimeSeries", "IN_DOMAIN")

    codingScheme = Text(extension=True)


class Pnode(IdentifiedObject):
    """A pricing node."""

    isPublic = Boolean()

    CommodityDefinition = From("CommodityDefinition", "PRICED_AT")
    RTO = To("RTO", "OPERATED_BY", "0..1")
    RegisteredResources = From("RegisteredResource", "LOCATED_AT")

    TimeSeries = From("TimeSeries", "AT_PNODE", extension=True)


class PSRType(IdentifiedObject):
    """A kind of power system resource."""

    PowerSystemResources = From("PowerSystemResource", "OF_PSR_TYPE")


class MktPSRType(PSRType):
    """A kind of resource as markets code it, such as B16 for solar."""

    psrType = Code("asset")

    TimeSeries = From("TimeSeries", "FOR_PSR_TYPE")


class PowerSystemResource(IdentifiedObject):
    """A piece of equipment, or a group of them."""

    ConfigurationEvent = From("ConfigurationEvent", "CHANGED_RESOURCE")
    PSRType = To("PSRType", "OF_PSR_TYPE", "0..1")


class RegisteredResource(PowerSystemResource):
    """A plant, load or line that is registered with a market."""

    ACAFlag = Enum("YesNo", vocabulary.YES_NO)
    ASSPOptimizationFlag = Enum("YesNo", vocabulary.YES_NO)
    commercialOpDate = Instant()
    contingencyAvailFlag = Enum("YesNo", vocabulary.YES_NO)
    dispatchable = Boolean()
    ECAFlag = Enum("YesNo", vocabulary.YES_NO)
    flexibleOfferFlag = Enum("YesNo", vocabulary.YES_NO)
    hourlyPredispatch = Enum("YesNo", vocabulary.YES_NO)
    isAggregatedRes = Enum("YesNo", vocabulary.YES_NO)
    lastModified = Instant()
    LMPMFlag = Enum("YesNo", vocabulary.YES_NO)
    marketParticipationFlag = Enum("YesNo", vocabulary.YES_NO)
    maxBaseSelfSchedQty = Number()
    maxOnTime = Number()
    minDispatchTime = Number()
    minOffTime = Number()
    minOnTime = Number()
    mustOfferFlag = Enum("YesNo", vocabulary.YES_NO)
    nonMarket = Enum("YesNo", vocabulary.YES_NO)
    pointOfDeliveryFlag = Enum("YesNo", vocabulary.YES_NO)
    priceSetFlagDA = Enum("YesNo", vocabulary.YES_NO)
    priceSetFlagRT = Enum("YesNo", vocabulary.YES_NO)
    registrationStatus = Enum("ResourceRegistrationStatus", vocabulary.RESOURCE_REGISTRATION_STATUS)
    resourceAdequacyFlag = Enum("YesNo", vocabulary.YES_NO)
    SMPMFlag = Enum("YesNo", vocabulary.YES_NO)

    Domain = To("Domain", "IN_DOMAIN")
    MarketObjectStatus = To("MarketObjectStatus", "HAS_STATUS")
    MarketParticipant = To("MarketParticipant", "REGISTERED_BY", "0..1")
    Pnode = To("Pnode", "LOCATED_AT", "0..1")
    Reason = To("Reason", "HAS_REASON")
    ResourceAwardInstruction = From("ResourceAwardInstruction", "AWARDED_TO")
    TimeSeries = From("TimeSeries", "FOR_RESOURCE")

    codingScheme = Text(extension=True)


class UsagePoint(IdentifiedObject):
    """A point at which energy is delivered or taken."""

    amiBillingReady = Enum("AmiBillingReadyKind", vocabulary.AMI_BILLING_READY_KIND)
    checkBilling = Boolean()
    connectionCategory = Text()
    connectionState = Enum("UsagePointConnectedKind", vocabulary.USAGE_POINT_CONNECTED_KIND)
    disconnectionMethod = Text()
    estimatedLoad = Number()
    grounded = Boolean()
    isSdp = Boolean()
    isVirtual = Boolean()
    minimalUsageExpected = Boolean()
    nominalServiceVoltage = Number()
    outageRegion = Text()
    phaseCode = Enum("PhaseCode", vocabulary.PHASE_CODE)
    phaseCount = Integer()
    physicalConnectionCapacity = Compound("DecimalQuantity", vocabulary.DECIMAL_QUANTITY)
    ratedCurrent = Number()
    ratedPower = Number()
    readCycle = Text()
    readRoute = Text()
    serviceDeliveryRemark = Text()
    servicePriority = Text()

    ConfigurationEvents = From("ConfigurationEvent", "CHANGED_USAGE_POINT")
    EnvironmentalMonitoringStation = To("EnvironmentalMonitoringStation", "MONITORED_BY", "0..1")


class MarketEvaluationPoint(UsagePoint):
    """A metering point that the market settles on."""

    TimeSeries = From("TimeSeries", "MEASURED_AT")

    codingScheme = Text(extension=True)


class EnvironmentalMonitoringStation(IdentifiedObject):
    """A weather station."""

    dstObserved = Boolean()
    isNetworked = Boolean()
    timeZoneOffset = Number()

    TimeSeries = From("TimeSeries", "OBSERVED_AT")
    UsagePoint = From("UsagePoint", "MONITORED_BY")
