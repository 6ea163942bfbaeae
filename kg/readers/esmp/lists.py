"""Series of one document that overlap and say the same of themselves are entries in a list."""

from collections.abc import Iterable
from datetime import datetime

from kg.readers.esmp.header import Header
from kg.readers.esmp.references import bids_named
from kg.readers.esmp.timelines import digest_of, keyed_by_id
from kg.readers.esmp.tree import Facts
from kg.series.times import parse_step

Times = tuple[datetime | None, datetime | None, str | None]
"""The start, end and resolution of a period."""


class Overlaps:
    """Collects when each series applies, under both kinds of key: the header picks one later."""

    def __init__(self) -> None:
        self.spans: list[tuple[str, str | None, str, float, datetime, datetime, str]] = []

    def note(
        self, place: str, element: str, facts: Facts, identifying: Facts, periods: Iterable[Times]
    ) -> None:
        said = identifying | bids_named(facts)
        key = digest_of(said) if said else ""
        for start, end, resolution in periods:
            if start and end and resolution:
                step = parse_step(resolution).seconds
                self.spans.append((element, facts.get("mRID"), key, step, start, end, place))

    def listed(self, header: Header) -> set[str]:
        """The places of series that overlap another with the same key and resolution."""
        spans = (
            (f"{mrid if keyed_by_id(element, mrid, header) else key} {step}", start, end, place)
            for element, mrid, key, step, start, end, place in self.spans
        )
        listed = set()
        last_key, latest_end, latest_place = None, None, ""
        for key, start, end, place in sorted(spans):
            if key == last_key and latest_end and start < latest_end:
                if place != latest_place:
                    listed |= {place, latest_place}
                if end <= latest_end:
                    continue
            last_key, latest_end, latest_place = key, end, place
        return listed
