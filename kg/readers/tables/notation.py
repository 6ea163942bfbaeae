"""Numbers, dates and truth values as spreadsheets and people write them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, date
from functools import cached_property, lru_cache
from typing import Generic, TypeVar

from kg.model.properties import Boolean, parse_number
from kg.readers.options import Options
from kg.readers.tables.sheet import Row, Typed
from kg.series.times import to_instant

T = TypeVar("T")

Samples = Callable[[], Iterable[tuple[str, str]]]
"""All of a table's cells of one kind, each after the name of its column."""

_PLAIN = re.compile(r"-?[0-9]+(\.([0-9]{1,2}|[0-9]{4,}))?")
_NUMBERS = {
    mark: re.compile(
        rf"([+-]?)([0-9]*|[1-9][0-9]{{0,2}}(?:[{group} '’][0-9]{{3}})+)"
        rf"(?:[{mark}]([0-9]*))?([eE][+-]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}
_MONTHS = "january february march april may june july august september october november december"
_MOMENT = re.compile(
    r"""(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\ )?
    (?P<day>\w+?(?:[-/.,\ ]+\w+?){2}|[0-9]{8})\.?
    (?:(?:t|,?\ (?:at\ )?)(?P<hour>[0-9]{1,2})(?P<rest>(?::[0-9]{2}){1,2}(?:[.,][0-9]+)?|\.[0-9]{2})
      \ ?(?P<half>[ap]\.?m\.?)?\ ?(?P<utc>z|utc|gmt)?\ ?(?P<offset>[+-][0-9]{2}(?::?[0-9]{2})?)?)?
    """,
    re.VERBOSE,
)
_TOTAL = re.compile(r"(?i)((grand |sub)?totals?|sum(me)?|gesamt):?")
# Excel writes truth values in its user's language.
_TRUE = "wahr vrai waar sann sand sant tosi vero verdadero verdadeiro prawda ja oui si sí x ✓ ✔ 1.0"
_FALSE = "falsch faux onwaar usann falsk falskt epätosi falso fałsz nein nee nei nej non ✗ 0.0"


class Notation:
    """Reads one table's cells. Its methods raise ValueError."""

    def __init__(
        self, options: Options, numbers: Samples, dates: Samples, *, point_is_usual: bool
    ) -> None:
        self._marks = _Convention(number_readings, numbers, options.decimal)
        self._orders = _Convention(date_readings, dates, options.date_order)
        self._point_is_usual = point_is_usual

    def number(self, column: str, text: str) -> float:
        if isinstance(text, Typed) or _PLAIN.fullmatch(text):
            return parse_number(text)
        readings = number_readings(text)
        if not readings:
            return parse_number(text)  # which says what is wrong
        usual = "." if self._point_is_usual and "," not in text else None
        number = self._marks.choose(column, readings, usual)
        if number is None:
            raise ValueError(
                f"{text!r} may be {readings['.']:g} or {readings[',']:g}; "
                "name the decimal mark with --decimal . or --decimal ,"
            )
        return number

    def moment(self, column: str, text: str) -> str:
        """A date, with any time and offset that it has, in ISO 8601."""
        readings = date_readings(text)
        if not readings:
            if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text):
                raise ValueError(f"{text} is a number; format the cell as a date")
            raise ValueError(f"{text!r} is not a date or time like 2026-03-13T12:45Z")
        moment = self._orders.choose(column, readings)
        if moment is None:
            raise ValueError(
                f"{text!r} may be {readings['dmy'][:10]} or {readings['mdy'][:10]}; "
                "give --date-order dmy or --date-order mdy"
            )
        return moment


class _Convention(Generic[T]):
    """Picks one of a cell's two readings: as its column, the user or its table does."""

    def __init__(
        self, readings: Callable[[str], dict[str, T]], samples: Samples, given: str | None
    ) -> None:
        self.readings, self.samples, self.given = readings, samples, given

    def choose(self, column: str, readings: dict[str, T], usual: str | None = None) -> T | None:
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        own = self._evidence.get(column, set())
        if len(own) != 1 and self.given:
            return readings[self.given]
        ways = own or set().union(*self._evidence.values()) or ({usual} if usual else set())
        return readings[next(iter(ways))] if len(ways) == 1 else None

    @cached_property
    def _evidence(self) -> dict[str, set[str]]:
        """By column, the conventions of the cells that can be read in one way only."""
        evidence: dict[str, set[str]] = defaultdict(set)
        for column, text in self.samples():
            if not isinstance(text, Typed) and len(readings := self.readings(text)) == 1:
                evidence[column].update(readings)
        return evidence


@lru_cache(maxsize=4096)
def number_readings(text: str) -> dict[str, float]:
    """What the text means with each decimal mark that fits it."""
    text = re.sub(r"\s", " ", text).replace("−", "-").replace("–", "-").removeprefix("'")
    if accounted := re.fullmatch(r"\((.+)\)|(.+)-", text):
        text = f"-{accounted[1] or accounted[2]}"
    readings = {}
    for mark, pattern in _NUMBERS.items():
        if (match := pattern.fullmatch(text)) and (match[2] or match[3]):
            sign, whole, fraction, exponent = match.groups("")
            if whole.isdigit() or not (whole and exponent):
                digits = re.sub(r"\D", "", whole)
                with suppress(ValueError):
                    readings[mark] = parse_number(f"{sign}{digits}.{fraction}{exponent}")
    return readings


@lru_cache(maxsize=4096)
def date_readings(text: str) -> dict[str, str]:
    """What the text means, in ISO 8601, with the day first and with the month first."""
    match = len(text) < 80 and _MOMENT.fullmatch(" ".join(text.lower().split()))
    if not match:
        return {}
    readings = {}
    for order in ("dmy", "mdy"):
        with suppress(ValueError, OverflowError):
            moment = _day(match["day"], order).isoformat() + _clock(match)
            to_instant(moment, UTC)  # the time has to exist, too
            readings[order] = moment
    return readings


def _day(text: str, order: str) -> date:
    if text.isdigit():
        return date.fromisoformat(text)
    first, second, year = re.split(r"[-/., ]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    if len(first) == 4 and first.isdigit():
        return date(int(first), _month(second), int(year))
    named = not (first.isdigit() and second.isdigit())
    if len(year) == 2 and (named or "-" not in text):  # 26-03-14 may have its year first
        year = ("20" if year < "69" else "19") + year
    if len(year) != 4:
        raise ValueError(text)
    month_first = second.isdigit() if named else order == "mdy"
    month, day = (first, second) if month_first else (second, first)
    return date(int(year), _month(month), int(day))


def _month(text: str) -> int:
    names = enumerate(_MONTHS.split(), start=1)
    return next((n for n, name in names if len(text) > 2 and name.startswith(text)), 0) or int(text)


def _clock(match: re.Match[str]) -> str:
    if not match["hour"]:
        return ""
    hour = int(match["hour"])
    if match["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(match[0])
        hour = hour % 12 + (12 if match["half"].startswith("p") else 0)
    rest = re.sub(r"(:..:..)[.,]0+$", r"\1", match["rest"])[1:]
    return f"T{hour:02}:{rest}{match['offset'] or ('Z' if match['utc'] else '')}"


def is_total(row: Row) -> bool:
    """Whether a row is a label such as Total, and then nothing but numbers."""
    label, *rest = filter(None, row.cells)
    return bool(_TOTAL.fullmatch(label) and rest and all(map(number_readings, rest)))


def truth(text: str) -> bool:
    if text.lower() in (*_TRUE.split(), *_FALSE.split()):
        return text.lower() in _TRUE.split()
    return bool(Boolean().parse(text))
