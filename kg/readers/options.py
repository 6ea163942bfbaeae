"""What the user can say to settle what a file leaves open."""

import codecs
from dataclasses import dataclass
from datetime import tzinfo

from kg.errors import InputError, UsageError
from kg.series.times import parse_step


class Unclear(InputError):
    """A file that an option or a layout would settle. In a folder it is skipped, not refused."""


@dataclass(frozen=True)
class Options:
    zone: tzinfo | None = None
    """For times that state no offset."""
    encoding: str | None = None
    """For text that is not UTF-8 and does not say what it is."""
    date_order: str | None = None
    """`dmy` or `mdy`, for dates such as 03/04/2026."""
    decimal: str | None = None
    """`.` or `,`, for numbers such as 1,234."""
    name: str | None = None
    """For the Timelines of a table, in place of the file's name."""
    unit: str | None = None
    """For a table's values that state none."""
    time_is: str | None = None
    """`start` or `end`, for a column of times whose heading does not say."""
    step: str | None = None
    """How long a table's values last, where it states no ends."""
    layout: str | None = None
    """The layout by which to read tables. Readers get its text."""
    kept_layouts: tuple[str, ...] = ()
    """The texts of the knowledge base's own layouts, newest first."""

    def __post_init__(self) -> None:
        if self.date_order not in (None, "dmy", "mdy"):
            raise UsageError("--date-order is dmy or mdy")
        if self.decimal not in (None, ".", ","):
            raise UsageError("--decimal is . or ,")
        if self.encoding and not is_encoding(self.encoding):
            raise UsageError(f"{self.encoding!r} is not an encoding; try cp1252 or latin-1")
        if self.time_is not in (None, "start", "end"):
            raise UsageError("--time-is is start or end")
        if self.name is not None and not self.name.strip():
            raise UsageError("--name is empty")
        if self.step is not None:
            try:
                check_step(self.step)
            except ValueError as error:
                raise UsageError(f"--step: {error}") from None


def check_step(text: str) -> str:
    """A duration that a table's values can last. Raises ValueError."""
    step = parse_step(text)
    if step.seconds > 10 * 366 * 86400 or sum(map(bool, (step.months, step.days, step.clock))) > 1:
        raise ValueError(f"{text!r} is not a step like PT15M, P1D or P1M, of up to ten years")
    return text


def is_encoding(name: str) -> bool:
    try:
        "".encode(name)
        return codecs.lookup(name).name not in ("idna", "punycode", "undefined")
    except (LookupError, ValueError):
        return False
