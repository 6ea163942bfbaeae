"""The delivery periods of a market: its days, or its weeks, months or years."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache

from kg import codes
from kg.readers.graph import Stretch
from kg.series.times import CET

MONTHLY = "A03"

_MONTHS_PER_CONTRACT = {MONTHLY: 1, "A08": 3, "A09": 6, "A04": 12}
_WEEKLY = "A02"
_OUTSIDE_COUPLING = (
    *("Europe/Kiev", "Europe/Chisinau", "Europe/Istanbul", "Asia/Tbilisi"),
    *("Europe/Minsk", "Europe/Moscow", "Europe/Kaliningrad"),
)


def market_zone(eics: Iterable[str]) -> str:
    """The coupled markets trade the CET day, in Finland and Portugal too; others their own."""
    zones = {area.zone if (area := codes.area(eic)) else None for eic in eics}
    return next((zone for zone in _OUTSIDE_COUPLING if zones == {zone}), str(CET))


@lru_cache(maxsize=256)
def deliveries(span: Stretch, contract: str | None, zone: tzinfo) -> list[tuple[str, Stretch]]:
    """The label and the span of each delivery period that a span touches."""

    def midnight(day: date) -> datetime:
        return datetime.combine(day, time(), zone).astimezone(UTC)

    day = span[0].astimezone(zone).date()
    months = _MONTHS_PER_CONTRACT.get(contract or "")
    if months:
        day = date(day.year, (day.month - 1) // months * months + 1, 1)
    elif contract == _WEEKLY:
        day -= timedelta(days=day.weekday())
    found, start = [], midnight(day)
    while start < span[1]:
        if months:
            years, month = divmod(day.month - 1 + months, 12)
            following = date(day.year + years, month + 1, 1)
            label = {1: f"{day:%Y-%m}", 12: f"{day:%Y}"}.get(months, f"from {day:%Y-%m}")
        elif contract == _WEEKLY:
            following, label = day + timedelta(days=7), f"{day:%G-W%V}"
        else:
            following, label = day + timedelta(days=1), day.isoformat()
        end = midnight(following)
        found.append((label, (start, end)))
        day, start = following, end
    return found
