"""Time series and their values."""

from typing import Any

from kg.model.associations import From, To
from kg.model.base import KgNode
from kg.model.core import IdentifiedObject
from kg.model.properties import (
    Boolean,
    Code,
    Day,
    Duration,
    Instant,
    Integer,
    Key,
    ListOf,
    Number,
    Text,
    Zone,
)


class TimeSeries(IdentifiedObject):
    """Values over time, with what they are values of."""

    businessType = Code("business")
    cancelledTS = Text()
    curveType = Code("curve")
    objectAggregation = Code("aggregation")
    product = Code("energyProduct")
    version = Text()

    AttributeInstanceComponent = To("AttributeInstanceComponent", "HAS_ATTRIBUTE")
    Auction = To("Auction", "IN_AUCTION")
    ConstraintDuration = To("ConstraintDuration", "HAS_DURATION")
    DateAndOrTime = To("DateAndOrTime", "HAS_DATE")
    Domain = To("Domain", "IN_DOMAIN")
    EnvironmentalMonitoringStation = To("EnvironmentalMonitoringStation", "OBSERVED_AT")
    FlowDirection = To("FlowDirection", "HAS_DIRECTION")
    MarketDocument = To("MarketDocument", "IN_DOCUMENT")
    MarketEvaluationPoint = To("MarketEvaluationPoint", "MEASURED_AT")
    MarketObjectStatus = To("MarketObjectStatus", "HAS_STATUS")
    MarketParticipant = To("MarketParticipant", "INVOLVES")
    MktPSRType = To("MktPSRType", "FOR_PSR_TYPE")
    Period = To("Period", "HAS_PERIOD")
    Point = To("Point", "AT_POINT")
    Price = To("Price", "HAS_PRICE")
    Quantity = To("Quantity", "HAS_QUANTITY")
    Reason = To("Reason", "HAS_REASON")
    RegisteredResource = To("RegisteredResource", "FOR_RESOURCE")
    Unit = To("Unit", "HAS_UNIT")

    element = Text(extension=True)
    start = Instant(extension=True)
    end = Instant(extension=True)
    knownAt = Instant(extension=True)
    stepwise = Boolean(extension=True)
    hiddenSpans = ListOf(Integer(), concluded=True)
    precedence = Number(internal=True)
    sheet = Text(internal=True)
    column = Text(internal=True)
    heading = Text(internal=True)
    timelineKey = Key(internal=True)
    formerTimeline = Key(internal=True)
    formerName = Key(internal=True)
    reportKey = Text(internal=True)
    referenceKey = Key(internal=True)
    DerivedFrom = To("TimeSeries", "DERIVED_FROM", extension=True)
    Derivatives = From("TimeSeries", "DERIVED_FROM", extension=True)
    ResultOf = To("MarketRun", "RESULT_OF", extension=True)
    UsedBy = From("MarketRun", "USED", extension=True)
    MarketProduct = To("MarketProduct", "FOR_PRODUCT", extension=True)
    RefersTo = To("IdentifiedObject", "REFERS_TO", extension=True)
    ReferredToBy = From("IdentifiedObject", "REFERS_TO", extension=True)
    Timeline = To("Timeline", "ON_TIMELINE", "0..1", extension=True)
    Job = To("Job", "PRODUCED_BY", "0..1", extension=True)
    Pnode = To("Pnode", "AT_PNODE", extension=True)


class Series(TimeSeries):
    """A time series that can hold others: `Series` leads to its parts, `SelfSeries` to wholes."""

    lastUpdateDate = Day()
    methodType = Text()
    registrationDate = Day()

    SelfSeries = From("Series", "HAS_SERIES")
    Series = To("Series", "HAS_SERIES")


class BidTimeSeries(TimeSeries):
    """A bid."""

    blockBid = Code("indicator")
    direction = Text()
    divisible = Code("indicator")
    exclusiveBidsIdentification = Text()
    linkedBidsIdentification = Text()
    minimumActivationQuantity = Number()
    priority = Integer()
    status = Code("status")
    stepIncrementQuantity = Number()

    multipartBidIdentification = Text(extension=True)
    inclusiveBidsIdentification = Text(extension=True)


class Period(KgNode):
    """A stretch of points at one resolution, from `start` to `end` (CIM's `timeInterval`).

    `positions` lists every point. For each name in `fields`, the properties `<field>.positions`
    and `<field>.values` hold its numbers, in the matching one of `units`. Anything else that
    points state, such as a quality, is in `<name>.texts`, in step with `positions`. Days and
    months step on the calendar of `timeZone`. `blanks` lists the positions that say "no value",
    and so withdraw earlier ones. With `daily`, the points are a profile for every local day.
    With `negated`, its quantities count with the opposite sign.
    """

    resolution = Duration()

    MarketDocument = From("MarketDocument", "HAS_PERIOD")
    Point = To("Point", "HAS_POINT")
    Reason = To("Reason", "HAS_REASON")
    TimeSeries = From("TimeSeries", "HAS_PERIOD")

    start = Instant(extension=True)
    end = Instant(extension=True)
    timeZone = Zone(extension=True)
    positions = ListOf(Integer(), extension=True)
    fields = ListOf(Text(), extension=True)
    units = ListOf(Text(), extension=True)
    blanks = ListOf(Integer(), extension=True)
    daily = Boolean(extension=True)
    negated = Boolean(extension=True)
    knownTimes = ListOf(Integer(), internal=True)

    def __init__(
        self, *, values: Any = None, unit: str | None = None, field: str | None = None, **slots: Any
    ) -> None:
        """`values`, `unit` and `field` are as in an objects file, and are attributes too."""
        super().__init__(**slots)
        self.values, self.unit, self.field = values, unit, field
        self._values_as_read: tuple[Any, ...] = None, None, None

    def _note_as_read(self) -> None:
        super()._note_as_read()
        fields, steps = self.fields or (), self.positions or ()
        if len(fields) == 1 and steps == list(range(1, len(steps) + 1)):
            self.field, self.unit = fields[0], "".join(self.units or ()) or None
            columns = (self.extra.get(f"{self.field}.{key}", ()) for key in ("positions", "values"))
            numbers = dict(zip(*columns, strict=False))
            self.values = [numbers.get(position) for position in steps]
        self._values_as_read = self.values and list(self.values), self.unit, self.field


class Point(KgNode):
    """A point that holds more than values, such as nested series. Its numbers are in its period."""

    position = Integer()
    quality = Code("quality")
    quantity = Number()
    secondaryQuantity = Number()

    FlowDirection = To("FlowDirection", "HAS_DIRECTION")
    Period = From("Period", "HAS_POINT", "1")
    Price = To("Price", "HAS_PRICE")
    Quantity = To("Quantity", "HAS_QUANTITY")
    Reason = To("Reason", "HAS_REASON")
    TimeSeries = From("TimeSeries", "AT_POINT")
