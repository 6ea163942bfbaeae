"""Small objects that qualify a series. Equal ones are shared."""

from kg.model.associations import From, To
from kg.model.base import KgNode
from kg.model.core import IdentifiedObject
from kg.model.properties import Code, Day, Instant, Integer, Key, Number, Text


class Auction(IdentifiedObject):
    """The auction that a series belongs to."""

    allocationMode = Text()
    cancelled = Text()
    category = Code("auctionCategory")
    paymentTerms = Text()
    rights = Text()
    type = Code("auction")

    TimeSeries = From("TimeSeries", "IN_AUCTION")


class AttributeInstanceComponent(KgNode):
    """A free attribute, such as an auction's sequence number."""

    attribute = Text()
    attributeValue = Text()
    position = Integer()

    MarketDocument = From("MarketDocument", "HAS_ATTRIBUTE")
    TimeSeries = From("TimeSeries", "HAS_ATTRIBUTE")


class ConstraintDuration(KgNode):
    """A limit on how long something lasts, such as a bid's resting time."""

    duration = Text()
    type = Text()

    TimeSeries = From("TimeSeries", "HAS_DURATION")


class DateAndOrTime(KgNode):
    """A date, a time of day, or both."""

    date = Day()
    time = Text()

    MarketDocument = From("MarketDocument", "HAS_DATE")
    TimeSeries = From("TimeSeries", "HAS_DATE")

    dateTime = Instant(extension=True)


class FlowDirection(KgNode):
    """Up or down."""

    direction = Code("direction")

    Point = From("Point", "HAS_DIRECTION")
    TimeSeries = From("TimeSeries", "HAS_DIRECTION")


class MarketObjectStatus(KgNode):
    """The status of a series or resource."""

    status = Code("status")

    RegisteredResource = From("RegisteredResource", "HAS_STATUS")
    TimeSeries = From("TimeSeries", "HAS_STATUS")


class Price(KgNode):
    """A price that stands by itself."""

    amount = Number()
    category = Code("priceCategory")
    direction = Code("priceDirection")

    Domain = To("Domain", "IN_DOMAIN")
    Point = From("Point", "HAS_PRICE", "0..1")
    TimeSeries = From("TimeSeries", "HAS_PRICE")


class Quantity(KgNode):
    """A quantity that stands by itself."""

    quality = Code("quality")
    quantity = Number()
    type = Text()

    Detail_Quantity = To("Quantity", "HAS_DETAIL")
    Domain = To("Domain", "IN_DOMAIN")
    Point = From("Point", "HAS_QUANTITY")
    TimeSeries = From("TimeSeries", "HAS_QUANTITY")


class Reason(KgNode):
    """Why something is so: a code, and perhaps a text."""

    code = Code("reason")
    text = Text()

    MarketDocument = From("MarketDocument", "HAS_REASON")
    Period = From("Period", "HAS_REASON")
    Point = From("Point", "HAS_REASON")
    RegisteredResource = From("RegisteredResource", "HAS_REASON")
    TimeSeries = From("TimeSeries", "HAS_REASON")


class Unit(KgNode):
    """A unit of measure or a currency."""

    name = Key()

    TimeSeries = From("TimeSeries", "HAS_UNIT")
