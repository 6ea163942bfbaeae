"""Attribute types. Unlike neomodel's own, they refuse what they would have to guess at."""

import math
import numbers
import re
from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta, tzinfo
from decimal import Decimal
from typing import Any, ClassVar, TypeVar

from neomodel.exceptions import DeflateError
from neomodel.properties import Property

from kg import codes
from kg.series.times import duration_text, parse_step, to_instant, zone_named

T = TypeVar("T")

MAX_INDEXED_LENGTH = 2000
"""Neo4j's index keys stop at about 8 kB, and a character takes up to four bytes."""

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_FLAGS = dict.fromkeys(("true", "yes", "y", "t", "1", "on"), True) | dict.fromkeys(
    ("false", "no", "n", "f", "0", "off"), False
)


def native(value: Any) -> Any:
    """A value from the driver, with Python's own types for its times."""
    if isinstance(value, list):
        return value if value and isinstance(value[0], int | float) else list(map(native, value))
    if not hasattr(value, "to_native"):
        return value
    value = value.to_native()
    return value.astimezone(UTC) if isinstance(value, datetime) and value.tzinfo else value


def plain_time(time: date) -> date:
    """A pandas Timestamp as a datetime. Raises ValueError for NaT."""
    if time != time:
        raise ValueError("NaT is not a time")
    return time.to_pydatetime(warn=False) if hasattr(time, "to_pydatetime") else time


def parse_number(text: str) -> float:
    """A finite number written with a decimal point."""
    text = text.strip()
    if _NUMBER.fullmatch(text) and math.isfinite(number := float(text)):
        return number
    if _NUMBER.fullmatch(text) or text.lower().lstrip("+-.") in ("nan", "inf", "infinity"):
        raise ValueError(f"{text!r} is not a finite number: NaN and infinity cannot be stored")
    raise ValueError(f"{text!r} is not a number")


class Attribute(Property[T]):
    """An attribute of a class.

    `mandatory` is CIM's lower bound, which validation checks. `extension` marks what CIM lacks,
    and `internal` what only serves kg's own look-ups. The writer works out what is `concluded`
    from the rest of the graph, so nothing states it.
    """

    expects: ClassVar[str]
    accepts: ClassVar[tuple[type, ...]]

    def __init__(
        self,
        *,
        mandatory: bool = False,
        extension: bool = False,
        internal: bool = False,
        concluded: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self.mandatory = mandatory
        self.extension = extension or internal or concluded
        self.internal = internal or concluded
        self.concluded = concluded

    def check(self, value: Any) -> Any:
        """The value to store for a Python value. Raises ValueError."""
        posing = isinstance(value, bool) and bool not in self.accepts
        if posing or not isinstance(value, self.accepts):
            raise ValueError(f"{value!r} is not {self.expects}")
        return value

    def parse(self, text: str, zone: tzinfo | None = None) -> Any:
        """The value to store for text from a file. Raises ValueError."""
        return self.check(text)

    def inflate(self, value: Any, *context: Any, **options: Any) -> Any:
        # A node that raw Cypher got wrong still loads; validation reports it.
        return native(value)

    def deflate(self, value: Any, *context: Any, **options: Any) -> Any:
        try:
            return self.check(value)
        except ValueError as error:
            raise DeflateError(str(self.name), self.owner, str(error), None) from error


class Text(Attribute[str]):
    expects = "text"
    accepts = (str,)


class Key(Text):
    """Text that an index holds."""

    def check(self, value: Any) -> Any:
        if len(super().check(value)) > MAX_INDEXED_LENGTH:
            raise ValueError(f"the text is longer than the limit of {MAX_INDEXED_LENGTH:,}")
        return value


class Code(Text):
    """A code from one of the lists in `kg.codes`. Unknown codes are stored."""

    def __init__(self, code_list: str, **options: Any) -> None:
        super().__init__(**options)
        self.code_list = code_list

    def knows(self, code: str) -> bool:
        return codes.title(self.code_list, code) is not None


class Enum(Text):
    """A literal of an open enumeration: unknown literals are stored."""

    def __init__(self, enumeration: str, literals: str = "", **options: Any) -> None:
        super().__init__(**options)
        self.enumeration = enumeration
        self.literals = tuple(literals.split())

    def knows(self, literal: str) -> bool:
        return not self.literals or literal in self.literals


class Duration(Text):
    """An ISO 8601 duration, as text: Cypher's `duration()` reads it."""

    expects = "an ISO 8601 duration"

    def check(self, value: Any) -> Any:
        value = duration_text(value) if isinstance(value, timedelta) else value
        parse_step(super().check(value))
        return value.strip().upper()


class Zone(Text):
    expects = "a time zone like Europe/Oslo"

    def check(self, value: Any) -> Any:
        return str(zone_named(super().check(value)))


class Number(Attribute[float]):
    expects = "a number"
    accepts = (numbers.Real, Decimal)

    def check(self, value: Any) -> Any:
        return parse_number(str(super().check(value)))

    def parse(self, text: str, zone: tzinfo | None = None) -> Any:
        return parse_number(text)


class Integer(Attribute[int]):
    expects = "a whole number"
    accepts = (int,)

    def parse(self, text: str, zone: tzinfo | None = None) -> Any:
        if not re.fullmatch(r"[+-]?[0-9]{1,18}(\.0*)?", text.strip()):
            raise ValueError(f"{text!r} is not {self.expects}")
        return int(text.partition(".")[0])


class Boolean(Attribute[bool]):
    expects = "true or false"
    accepts = (bool,)

    def parse(self, text: str, zone: tzinfo | None = None) -> Any:
        return self.check(_FLAGS.get(text.strip().lower(), text))


class Instant(Attribute[datetime]):
    """A native Neo4j time in UTC."""

    expects = "a date and time with a time zone"
    accepts = (date,)

    def check(self, value: Any) -> Any:
        return to_instant(plain_time(super().check(value)))

    def parse(self, text: str, zone: tzinfo | None = None) -> Any:
        return to_instant(text, zone)


class Day(Attribute[date]):
    expects = "a date like 2026-03-14"
    accepts = (date,)

    def check(self, value: Any) -> Any:
        if isinstance(value, datetime):
            raise ValueError(f"{value.isoformat()} is not {self.expects}")
        return super().check(value)

    def parse(self, text: str, zone: tzinfo | None = None) -> Any:
        try:
            return date.fromisoformat(re.sub(r"([T ]00:00(:00)?)?Z?$", "", text.strip(), count=1))
        except ValueError:
            raise ValueError(f"{text!r} is not {self.expects}") from None


class ListOf(Attribute[list[Any]]):
    expects = "a list"
    accepts = (list, tuple)

    def __init__(self, item: Attribute[Any], **options: Any) -> None:
        super().__init__(**options)
        self.item = item

    def check(self, value: Any) -> Any:
        return [self.item.check(item) for item in super().check(value)]

    def parse(self, text: str, zone: tzinfo | None = None) -> Any:
        return [self.item.parse(part, zone) for part in text.split("|")]


class Compound(Attribute[dict[str, str]]):
    """A CIM compound: a dict in Python, and one `slot.part` property per part in the graph."""

    accepts = (Mapping,)
    expects = "a mapping of parts"

    def __init__(self, compound: str, parts: str, **options: Any) -> None:
        super().__init__(**options)
        self.compound = compound
        self.parts = tuple(parts.split())

    def check(self, value: Any) -> Any:
        if not isinstance(value, Mapping) or not set(value) <= set(self.parts):
            raise ValueError(f"{value!r} is not a mapping of: {', '.join(self.parts)}")
        return {part: Text().check(text) for part, text in value.items()}
