"""What the user can say to settle what a file leaves open."""

import codecs
from dataclasses import dataclass
from datetime import tzinfo

from kg.errors import UsageError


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

    def __post_init__(self) -> None:
        if self.date_order not in (None, "dmy", "mdy"):
            raise UsageError("--date-order is dmy or mdy")
        if self.decimal not in (None, ".", ","):
            raise UsageError("--decimal is . or ,")
        if self.encoding and not is_encoding(self.encoding):
            raise UsageError(f"{self.encoding!r} is not an encoding; try cp1252 or latin-1")


def is_encoding(name: str) -> bool:
    try:
        "".encode(name)
        return codecs.lookup(name).name not in ("idna", "punycode", "undefined")
    except (LookupError, ValueError):
        return False
