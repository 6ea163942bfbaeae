"""The parts of a time in a table of values: its day, its clock, its zone, and its period."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple

from kg.readers.tables.notation import date_readings, number_readings
from kg.series.times import zone_named

# These serve both Python and Arrow, so they keep to the syntax that the two share.
_CLOCK = r"\d\d?[AB]?:\d\d.*|\d\d?\.\d\d(?:\.\d\d)?(?:[ Z+].*)?|\d\d? ?[AaPp][Mm].*"
_DAY_AND_CLOCK = rf"^(?P<first>.*?)(?:(?:^|[Tt_]|,? +(?:- |at )?)(?P<second>{_CLOCK}))?$"
_PACKED = r"^(?P<first>(?:19|20)\d{6})[T_ ]?(?P<second>(?:\d\d){1,3}(?:Z|[+-][\d:]+)?)$"
_BARE_HOUR = r"^(?P<first>\d{1,4}[-/.]\d\d?[-/.]\d{2,4})[T ](?P<second>\d\d?[*X]?)$"
INTERVALS = (
    r"^(?P<first>.*\d.*?)(?: +(?:-|to|bis|/) +| *[–—] *)(?P<second>\d.*)$",
    r"^(?P<first>\d{4}-\d\d-\d\d[^/]*)/(?P<second>\d{4}-.*)$",
    r"^(?P<first>(?:.* )?\d\d?:\d\d|\d\d?)-(?P<second>\d\d?(?::\d\d)?)$",
)
EPOCH = re.compile(r"[1-9]\d{8}(\.\d+)?|[1-3]\d{9}(\d{3}){0,3}(\.\d+)?")
SERIAL = re.compile(r"[34]\d{4}([.,]\d+)?")
_NO_VALUE = r"- -- --- – — n/a n/e na n.a. nan null none #n/a <na> nat \n".split()  # noqa: SIM905

_HOURS = {"UTC": 0, "GMT": 0, "BST": 1, "WEST": 1, "CEST": 2, "MESZ": 2, "EEST": 3, "JST": 9}
_HOURS |= {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_HOURS |= {"AWST": 8, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13}
# Publishers write CET all year, and mean summer time too.
_ZONES = {"CET": "Europe/Brussels", "MEZ": "Europe/Berlin", "EET": "Europe/Athens"}
_ZONES |= {"WET": "Europe/Lisbon", "EPT": "America/New_York", "CPT": "America/Chicago"}
_ZONES |= {"MPT": "America/Denver", "PPT": "America/Los_Angeles"}
_ZONES |= {f"{name}/{name[:2]}ST": _ZONES[name] for name in ("CET", "EET", "WET")}
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?")
_OFFSET = re.compile(r"(?i)(?:utc|gmt)? ?([+-])(\d\d?)(?::?(\d\d))?")
_MARKED = re.compile(r"(.*?\d(?: ?[APap]\.?[Mm]\.?)?) ?[(\[]?([A-Z]{3,4}|\w+/[\w/+-]+)[)\]]?")
_WITH_UNIT = re.compile(
    r"([-(]?)([€£$])?\s?([-\d.,\s']*\d\)?)\s?((?:[€£$%]|EUR|USD|GBP|[mkMG]Wh?)(?:/[kM]Wh)?)?"
)
_PERIOD = re.compile(
    r"(?i)(?:h|he|hb|hr|hour|hour[ _]ending|hora|p|sp|period|q)?[ _]?(\d{1,3})(?:\.0)?"
    r"(?:q([1-4])|([abx*]))?"
)


class Clock(NamedTuple):
    """A time of day, from 00:00 to 24:00."""

    time: timedelta
    zone: tzinfo | None = None
    second_pass: bool | None = None
    """What it says of an hour that a clock change repeats, as 2A:00 and 2B:00 do."""


def is_empty(text: str) -> bool:
    """Whether a cell says that there is no value."""
    return not text or text.lower() in _NO_VALUE


def day_and_clock(text: str) -> str:
    """The pattern that cuts times like this one into their day and their clock."""
    return next((form for form in (_PACKED, _BARE_HOUR) if re.match(form, text)), _DAY_AND_CLOCK)


def without_unit(text: str) -> tuple[str, str]:
    """The number and the unit in a cell such as `€ 41.20` or `12 kWh`."""
    match = _WITH_UNIT.fullmatch(text)
    return (match[1] + match[3], match[2] or match[4] or "") if match else (text, "")


def zone_in(text: str) -> tzinfo | None:
    """The zone of a name, an abbreviation or an offset."""
    if (offset := _OFFSET.fullmatch(text)) and int(offset[2]) < 15:
        length = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(length if offset[1] == "+" else -length)
    if text.upper() in _HOURS:
        return timezone(timedelta(hours=_HOURS[text.upper()]))
    try:
        return zone_named(_ZONES.get(text.upper(), text))
    except ValueError:
        return None


def zone_text(zone: tzinfo) -> str:
    return "UTC" if zone == UTC else str(zone)


@lru_cache(maxsize=4096)
def clock_in(text: str) -> Clock | None:
    zone = second_pass = None
    if (marked := _MARKED.fullmatch(text)) and (zone := zone_in(marked[2])):
        text = marked[1]
    if passes := re.fullmatch(r"(\d\d?)([AB])(:.*)|(\d\d?:\d\d) ?([AB])", text):
        second_pass = "B" in text
        text = passes[4] or passes[1] + passes[3]
    if text.endswith(("*", "X")):
        text, second_pass = text[:-1], True
    if packed := re.fullmatch(r"(\d?\d)(\d\d)?(\d\d)?(Z|[+-][\d:]+| ?[AaPp][Mm].*)?", text):
        text = f"{packed[1]}:{packed[2] or '00'}:{packed[3] or '00'}{packed[4] or ''}"
    text = re.sub(r"^(\d\d?)\.(\d\d)\.(\d\d)", r"\1:\2:\3", text)
    late = bool(re.match(r"24[:.]00(?![:.0]*[1-9])", text))
    readings = date_readings(f"2000-01-01 {'00' + text[2:] if late else text}")
    if not text or not readings:
        return None
    moment = datetime.fromisoformat(readings["dmy"])
    time = moment - moment.replace(hour=0, minute=0, second=0, microsecond=0)
    return Clock(time + timedelta(days=late), moment.tzinfo or zone, second_pass)


def day_readings(text: str) -> dict[str, str]:
    """As `date_readings`, and a month such as 2026-03 is its first day."""
    return date_readings(f"{text}-01" if re.fullmatch(r"(19|20)\d\d-\d\d", text) else text)


def period_in(text: str) -> tuple[int, bool] | None:
    """The number in `3`, `HE 03` or `H1Q3`, and whether it is marked as a repeat, as `02X` is."""
    match = _PERIOD.fullmatch(text)
    if not match:
        return None
    number = (int(match[1]) - 1) * 4 + int(match[2]) if match[2] else int(match[1])
    return number, (match[3] or "a").lower() != "a"


@lru_cache(maxsize=4096)
def kind_of(text: str) -> str:
    """What a cell looks like: empty, interval, time, day, clock, hours, number or text."""
    if is_empty(text):
        return "empty"
    if _ISO.fullmatch(text):
        return "time"
    if len(text) > 120 or not re.search(r"\d", text):
        return "text"
    if re.fullmatch(r"-?\d+(\.\d+)?", text) and not re.fullmatch(r"(19|20)\d{6,12}", text):
        return "number"
    for pattern in INTERVALS[:2]:
        if (halves := re.match(pattern, text)) and (kind := _interval_kind(*halves.groups())):
            return kind
    parts = re.match(day_and_clock(text), text)
    day, clock = parts.groups("") if parts else (text, "")
    if day and day_readings(day) and (not clock or clock_in(clock)):
        return "time" if clock else "day"
    if not day and clock_in(clock) and not number_readings(text):
        return "clock"
    if (halves := re.match(INTERVALS[2], text)) and (kind := _interval_kind(*halves.groups())):
        return kind
    return "number" if number_readings(without_unit(text)[0]) else "text"


def _interval_kind(first: str, second: str) -> str | None:
    """`hours` is an interval with no day, such as 00:00 - 01:00."""
    if kind_of(first) in ("time", "day") and kind_of(second) in ("time", "day", "clock"):
        return "interval"
    return "hours" if clock_in(first) and clock_in(second) else None


def is_dated(text: str) -> bool:
    return kind_of(text) in ("interval", "time", "day")


def names_a_time(heading: str) -> bool:
    """Whether a heading is itself a time or a period, as in a table with hours for columns."""
    return bool(period_in(heading)) or kind_of(heading) not in ("empty", "number", "text")
