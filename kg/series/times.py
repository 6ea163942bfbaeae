"""Instants, time zones and ISO 8601 durations."""

import calendar
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cache, cached_property, lru_cache
from itertools import chain
from zoneinfo import ZoneInfo, available_timezones

CET = ZoneInfo("Europe/Brussels")
BEGINNING = datetime.min.replace(tzinfo=UTC)
END = datetime.max.replace(tzinfo=UTC)

_USUAL_ZONES = ("Europe/Helsinki", "Europe/London", "Europe/Istanbul")
_DURATION = re.compile(
    r"P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)W)?(?:(\d+)D)?"
    r"(?:T(?:(\d+(?:[.,]\d+)?)H)?(?:(\d+(?:[.,]\d+)?)M)?(?:(\d+(?:[.,]\d+)?)S)?)?"
)
_DATE_ONLY = re.compile(r"\d{4}-\d\d-\d\d")


@lru_cache(maxsize=256)
def zone_named(name: str) -> tzinfo:
    """The IANA time zone of that name."""
    try:
        return UTC if name.upper() in ("UTC", "Z") else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f"{name!r} is not a time zone; use a name like Europe/Oslo") from None


def to_instant(value: str | date, zone: tzinfo | None = None) -> datetime:
    """An instant in UTC. A time with no offset needs `zone`; a bare date is its midnight."""
    if isinstance(value, str):
        value = _parse_iso(value.strip())
    if not isinstance(value, datetime):
        value, zone = datetime.combine(value, time()), zone or UTC
    if value.tzinfo is None:
        value = _localise(value, zone)
    try:
        return value.astimezone(UTC)
    except OverflowError:
        raise ValueError(f"{value.isoformat()} is out of range") from None


@lru_cache(maxsize=4096)
def _parse_iso(text: str) -> date:
    try:
        if _DATE_ONLY.fullmatch(text):
            return date.fromisoformat(text)
        if text[10:].startswith(("T24:00", " 24:00")):  # XML Schema's end of the day
            moment = datetime.fromisoformat(text.replace("24:00", "00:00", 1))
            if moment.time() == time():
                return moment + timedelta(days=1)
        return datetime.fromisoformat(text.upper())
    except (ValueError, OverflowError):
        raise ValueError(f"{text!r} is not a time like 2026-03-13T12:45Z") from None


def _localise(wall: datetime, zone: tzinfo | None) -> datetime:
    if zone is None:
        raise ValueError(f"{wall.isoformat()} has no time zone; add Z or an offset, or give --tz")
    first, second = wall.replace(tzinfo=zone, fold=0), wall.replace(tzinfo=zone, fold=1)
    if first.utcoffset() != second.utcoffset():
        raise ValueError(
            f"{wall.isoformat()} is skipped or repeated by a clock change in {zone}; add its offset"
        )
    return first


def iso(moment: datetime) -> str:
    """ISO 8601 in the moment's own offset, with Z for UTC."""
    return moment.isoformat().replace("+00:00", "Z")


@dataclass(frozen=True)
class Step:
    """A resolution: months and days step on a calendar, the rest on the clock."""

    months: int
    days: int
    clock: timedelta

    @cached_property
    def on_calendar(self) -> bool:
        return bool(self.months or self.days)

    @cached_property
    def seconds(self) -> float:
        """The step's usual length."""
        return (self.months * 30.44 + self.days) * 86400 + self.clock.total_seconds()

    def after(self, start: datetime, steps: int, zone: tzinfo) -> datetime:
        """The instant that lies `steps` whole steps after `start`."""
        if self.on_calendar:
            local = start.astimezone(zone)
            year, month = divmod(local.year * 12 + local.month - 1 + self.months * steps, 12)
            day = min(local.day, calendar.monthrange(year, month + 1)[1])
            local = local.replace(year=year, month=month + 1, day=day)
            start = (local + timedelta(days=self.days * steps)).astimezone(UTC)
        return start + self.clock * steps

    def reaches(self, start: datetime, end: datetime, zone: tzinfo) -> bool:
        """Whether some number of whole steps leads from `start` to `end`."""
        steps = round((end - start).total_seconds() / self.seconds)
        return steps > 0 and self.after(start, steps, zone) == end

    def calendar_zone(
        self, start: datetime, own: tzinfo | None, end: datetime | None = None
    ) -> tzinfo:
        """The zone on whose calendar a period steps, by preference its area's own.

        That is one where it starts at midnight and its steps reach its end. Failing that, one
        where they reach its end, as for a gas day; or else one where it starts at midnight.
        """
        if not self.on_calendar:
            return UTC
        near = [zone for zone in (own, CET) if zone]

        def at_midnight(zone: tzinfo) -> bool:
            return start.astimezone(zone).time() == time()

        def fits(zone: tzinfo) -> bool:
            return end is None or self.reaches(start, end, zone)

        def likely(zone: tzinfo) -> bool:
            return at_midnight(zone) and (not self.months or start.astimezone(zone).day == 1)

        choices = chain(
            filter(fits, filter(at_midnight, [*near, UTC])),
            filter(fits, filter(likely, map(ZoneInfo, _USUAL_ZONES))),
            filter(fits, filter(likely, _all_zones())) if self.months else (),
            filter(fits, [UTC, *near]),
            filter(fits, filter(likely, _all_zones())),
            filter(at_midnight, [*near, UTC]),
            filter(likely, map(ZoneInfo, _USUAL_ZONES)),
        )
        return next(choices, UTC)


def _all_zones() -> Iterator[tzinfo]:
    """Lazily, since few periods need them."""
    yield from _zones_of_the_world()


@cache
def _zones_of_the_world() -> list[tzinfo]:
    return [ZoneInfo(name) for name in sorted(available_timezones()) if "/" in name]


@lru_cache(maxsize=256)
def mended_duration(text: str) -> str:
    """A duration with its T put right, as some publishers write PT1D for a day."""
    text = re.sub(r"(?i)^PT(\d+[DWY])$", r"P\1", text)
    return re.sub(r"(?i)^P(\d+[HS])$", r"PT\1", text)


@lru_cache(maxsize=256)
def parse_step(text: str) -> Step:
    """Read an ISO 8601 duration such as PT15M or P1M."""
    match = _DURATION.fullmatch(text.strip().upper()) if len(text) < 60 else None
    if not match:
        raise ValueError(f"{text!r} is not an ISO 8601 duration like PT15M")
    years, months, weeks, days, hours, minutes, seconds = (
        float(part.replace(",", ".")) if part else 0.0 for part in match.groups()
    )
    try:
        clock = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    except OverflowError:
        raise ValueError(f"the duration {text!r} is out of range") from None
    step = Step(int(years * 12 + months), int(weeks * 7 + days), clock)
    if not step.seconds:
        raise ValueError(f"the resolution {text!r} has no length")
    return step


def duration_text(length: timedelta) -> str:
    """The ISO 8601 form of a length of time on the clock."""
    minutes, seconds = divmod(round(length.total_seconds()), 60)
    return f"PT{minutes * 60 + seconds}S" if seconds else f"PT{minutes}M"
