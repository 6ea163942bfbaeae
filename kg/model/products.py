"""What hangs on a product: bids, caps, requirements and awards."""

from kg.model import vocabulary
from kg.model.associations import From, To
from kg.model.base import KgNode
from kg.model.core import IdentifiedObject
from kg.model.properties import Boolean, Enum, Instant, Integer, Number, Text


class ProductBid(IdentifiedObject):
    """The part of a bid that concerns one product."""

    MarketProduct = From("MarketProduct", "HAS_BID", "1")


class BidError(IdentifiedObject):
    """A fault found in a bid."""

    componentType = Text()
    endTime = Instant()
    errMessage = Text()
    errPriority = Integer()
    logTimeStamp = Instant()
    msgLevel = Integer()
    ruleID = Integer()
    startTime = Instant()

    MarketProduct = From("MarketProduct", "HAS_BID_ERROR", "0..1")


class BidPriceCap(KgNode):
    """The highest and lowest prices that may be bid for a product."""

    bidCeiling = Number()
    bidCeilingAS = Number()
    bidFloor = Number()
    bidFloorAS = Number()
    defaultPrice = Number()
    marketType = Enum("MarketType", vocabulary.MARKET_TYPE)

    MarketProduct = From("MarketProduct", "HAS_PRICE_CAP", "0..1")


class CommodityDefinition(IdentifiedObject):
    """A product at a place, with its unit and currency."""

    commodityCurrency = Enum("Currency")
    commodityUnit = Enum("UnitSymbol")
    commodityUnitMultiplier = Enum("UnitMultiplier", vocabulary.UNIT_MULTIPLIER)

    MarketProduct = From("MarketProduct", "HAS_COMMODITY", "1")
    Pnode = To("Pnode", "PRICED_AT", "1")
    RTO = To("RTO", "DEFINED_BY", "1")


class ResourceGroupReq(IdentifiedObject):
    """A requirement on a group of resources."""

    RTOs = To("RTO", "REQUIRED_BY")


class ReserveReq(ResourceGroupReq):
    """How much of a reserve or regulation product is needed."""

    MarketProduct = From("MarketProduct", "HAS_REQUIREMENT", "1")


class MarketRegionResults(KgNode):
    """What a product cleared at in one region."""

    clearedMW = Number()
    clearedPrice = Number()
    dispatchCtMW = Number()
    dispatchHydroMW = Number()
    dispatchRate = Number()
    dispatchSteamMW = Number()
    imbalanceEnergyBias = Number()
    limitFlag = Enum("ResourceLimitIndicator", vocabulary.RESOURCE_LIMIT_INDICATOR)
    lumpyIndicator = Enum("YesNo", vocabulary.YES_NO)
    maxSufficiencyIndex = Number()
    minSufficiencyIndex = Number()
    reqMaxMW = Number()
    reqMinMW = Number()
    selfScheduleMW = Number()

    MarketProduct = From("MarketProduct", "HAS_REGION_RESULTS", "0..1")


class ResourceAwardInstruction(KgNode):
    """What a resource was awarded for a product."""

    awardMW = Number()
    clearedMW = Number()
    clearedPrice = Number()
    congestLMP = Number()
    costLMP = Number()
    dispatcherAddedMW = Number()
    economicMax = Number()
    economicMin = Number()
    effRegulationDownLimit = Number()
    effRegulationUpLimit = Number()
    lmp = Number()
    lossLMP = Number()
    manuallyBlocked = Enum("YesNo", vocabulary.YES_NO)
    marginalResourceIndicator = Enum("YesNo", vocabulary.YES_NO)
    mustRunInd = Boolean()
    noLoadCost = Number()
    optimalBidCost = Number()
    optimalBidPay = Number()
    optimalMargin = Number()
    overrideTimeStamp = Instant()
    overrideValue = Number()
    selfSchedMW = Number()
    startUpCost = Number()
    status = Text()
    totalRevenue = Number()
    updateTimeStamp = Instant()
    updateType = Enum("MQSCHGType", vocabulary.MQSCHG_TYPE)
    updateUser = Text()

    MarketProduct = From("MarketProduct", "HAS_AWARD", "1")
    RegisteredResource = To("RegisteredResource", "AWARDED_TO", "0..1")
