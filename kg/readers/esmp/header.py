"""What a document says of all its series."""

from dataclasses import dataclass

from kg.readers.esmp.facts import normal_form
from kg.readers.esmp.qualifiers import areas_in
from kg.readers.esmp.tree import Facts

SENDER = "sender_MarketParticipant.mRID"
RECEIVER = "receiver_MarketParticipant.mRID"

_ACTIVATIONS = ("A39", "A40", "A41", "A96")
_OUTAGES = ("A53", "A54", "A76", "A77", "A78", "A79", "A80")
_PRICE_LISTS = ("D10", "D12", "D14")


@dataclass(frozen=True)
class Header:
    uid: str
    element: str
    mrid: str | None
    type: str | None
    process: str | None
    sender: str | None
    receiver: str | None
    areas: dict[str, str]
    facts: Facts

    @classmethod
    def of(cls, uid: str, element: str, facts: Facts, *, as_written: bool = False) -> "Header":
        """From a document's facts. Its areas are in their normal form, unless `as_written`."""
        return cls(
            uid=uid,
            element=element,
            mrid=facts.get("mRID"),
            type=facts.get("type"),
            process=facts.get("process.processType"),
            sender=facts.get(SENDER),
            receiver=facts.get(RECEIVER),
            areas=areas_in(facts if as_written else normal_form(facts.items())),
            facts=dict(facts),
        )

    @property
    def is_activation(self) -> bool:
        return self.element.startswith("Activation") or self.type in _ACTIVATIONS

    @property
    def is_outage(self) -> bool:
        return self.element.startswith("Unavailability") or self.type in _OUTAGES

    @property
    def is_response(self) -> bool:
        return self.type == "A41"

    @property
    def is_availability(self) -> bool:
        """A system operator's word on others' bids."""
        return self.element.startswith("BidAvailability") or self.type == "B45"

    @property
    def is_price_list(self) -> bool:
        return self.type in _PRICE_LISTS

    def is_bid(self, element: str) -> bool:
        """Whether this document's elements of that name are bids."""
        if element == "TimeSeries":
            return self.element.endswith("Bid_MarketDocument")
        return element.endswith(("Bid_TimeSeries", "BidTimeSeries"))
