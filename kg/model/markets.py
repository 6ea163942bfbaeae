"""Markets, what they trade, and their runs."""

from kg.model import vocabulary
from kg.model.associations import From, To
from kg.model.base import KgNode
from kg.model.core import IdentifiedObject
from kg.model.documents import Document
from kg.model.properties import Boolean, Enum, Instant, Key, Number, Text


class Market(IdentifiedObject):
    """A market such as day-ahead. `start` and `end` are planned; the actual times happened."""

    actualEnd = Instant()
    actualStart = Instant()
    dst = Boolean()
    end = Instant()
    localTimeZone = Text()
    start = Instant()
    status = Enum("", "OPEN CLOSED CLEARED BLOCKED")
    timeIntervalLength = Number()
    tradingDay = Instant()
    tradingPeriod = Enum("", "Day Hour Year Month Season")

    MarketFactors = To("MarketFactors", "HAS_FACTORS")
    MarketProducts = To("MarketProduct", "TRADES", "1..*")
    MarketRun = From("MarketRun", "RUN_OF")


class MarketProduct(IdentifiedObject):
    """What a market trades: energy, regulation or a reserve."""

    marketProductType = Enum("MarketProductType", vocabulary.MARKET_PRODUCT_TYPE)
    rampInterval = Number()

    BidError = To("BidError", "HAS_BID_ERROR")
    BidPriceCap = To("BidPriceCap", "HAS_PRICE_CAP")
    CommodityDefinition = To("CommodityDefinition", "HAS_COMMODITY")
    Market = From("Market", "TRADES", "0..1")
    MarketRegionResults = To("MarketRegionResults", "HAS_REGION_RESULTS", "0..1")
    ProductBids = To("ProductBid", "HAS_BID")
    ReserveReqs = To("ReserveReq", "HAS_REQUIREMENT")
    ResourceAwardInstruction = To("ResourceAwardInstruction", "HAS_AWARD")

    TimeSeries = From("TimeSeries", "FOR_PRODUCT", extension=True)


class PlannedMarket(KgNode):
    """One occasion of a market, such as a trading day. Its runs are reruns of each other."""

    marketEndTime = Instant()
    marketStartTime = Instant()
    marketType = Enum("MarketType", vocabulary.MARKET_TYPE)

    MarketRun = From("MarketRun", "PLANNED_AS")

    name = Key(extension=True)


class MarketRun(IdentifiedObject):
    """One execution of a planned market. The latest approved run is the official one."""

    executionType = Enum("ExecutionType", vocabulary.EXECUTION_TYPE)
    marketApprovalTime = Instant()
    marketApprovedStatus = Boolean()
    marketEndTime = Instant()
    marketStartTime = Instant()
    marketType = Enum("MarketType", vocabulary.MARKET_TYPE)
    reportedState = Text()
    runState = Text()

    Market = To("Market", "RUN_OF", "1")
    MarketActualEvent = To("MarketActualEvent", "TRIGGERED_BY", "1..*")
    PlannedMarket = To("PlannedMarket", "PLANNED_AS", "1")

    knownAt = Instant(extension=True)
    version = Text(extension=True)
    precedence = Number(internal=True)
    isOfficial = Boolean(concluded=True)
    Used = To("TimeSeries", "USED", extension=True)
    Results = From("TimeSeries", "RESULT_OF", extension=True)
    Supersedes = To("MarketRun", "SUPERSEDES", extension=True)
    SupersededBy = From("MarketRun", "SUPERSEDES", extension=True)


class MarketActualEvent(IdentifiedObject):
    """Something that happened in a market, such as gate closure, and may trigger a run."""

    eventComments = Text(mandatory=True)
    eventEndTime = Instant()
    eventStartTime = Instant()
    eventStatus = Enum("MarketEventStatusKind", vocabulary.MARKET_EVENT_STATUS_KIND, mandatory=True)
    eventType = Text(mandatory=True)

    MarketRun = From("MarketRun", "TRIGGERED_BY", "0..1")


class MarketFactors(Document):
    """Results or conditions of a market over an interval."""

    intervalEndTime = Instant()
    intervalStartTime = Instant()

    Market = From("Market", "HAS_FACTORS", "0..1")
