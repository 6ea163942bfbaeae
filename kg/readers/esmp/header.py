"""What a document says of all its series."""

from dataclasses import dataclass

from kg.readers.esmp.tree import Facts

_ACTIVATIONS = ("A39", "A40", "A41", "A96")
_OUTAGES = ("A53", "A54", "A76", "A77", "A78", "A79", "A80")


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

    @property
    def is_activation(self) -> bool:
        return self.element.startswith("Activation") or self.type in _ACTIVATIONS

    @property
    def is_outage(self) -> bool:
        return self.element.startswith("Unavailability") or self.type in _OUTAGES

    @property
    def is_response(self) -> bool:
        return self.type == "A41"

    def is_bid(self, element: str) -> bool:
        """Whether this document's elements of that name are bids."""
        if element == "TimeSeries":
            return self.element.endswith("Bid_MarketDocument")
        return element.endswith(("Bid_TimeSeries", "BidTimeSeries"))
