"""Numbers and times as people read them. JSON and CSV have the exact ones."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from kg.series.times import iso

Interval = tuple[datetime | None, datetime | None]

_DIGITS = 12


def number(value: float) -> str:
    """Without the noise of binary fractions: `19872.4` for 19872.399999999998."""
    if not math.isfinite(value):
        return str(value)
    digits = min(max(_DIGITS, len(f"{abs(value):.0f}") + 3), 17)
    return repr(float(f"{value:.{digits}g}") + 0.0).removesuffix(".0")


def count(number: int, noun: str) -> str:
    """Such as `1 file`, `1,200 files` or `2 series`."""
    return f"{number:,} {noun}" + ("" if number == 1 or noun.endswith("s") else "s")


def amount(value: float, unit: str | None) -> str:
    return f"{number(value)} {unit}" if unit else number(value)


def change(old: float | None, new: float | None, unit: str | None = None) -> str:
    """Such as `70 → 61 MWh (-9)`. Two numbers that differ never look the same."""
    if old is None or new is None:
        return " → ".join("no value" if each is None else amount(each, unit) for each in (old, new))
    if old == new:
        return f"{amount(new, unit)}, where it was {number(old)} in another unit or step"
    if number(old) == number(new):
        return f"{old!r} → {new!r} {unit or ''}".rstrip()
    difference = number(float(number(new)) - float(number(old)))
    if "e" not in number(old) + number(new):  # it has no more decimals than they have
        decimals = max(len(number(each).partition(".")[2]) for each in (old, new))
        difference = number(round(new - old, decimals))
    return f"{number(old)} → {amount(new, unit)} ({'+' * (new > old)}{difference})"


def moment(time: datetime | None) -> str:
    """Such as `2026-03-13 12:45Z`."""
    text = iso(time) if time else ""
    return re.sub(r"(?<=T\d\d:\d\d):00(?!\.)|\.\d+", "", text).replace("T", " ")


def end_after(start: datetime | None, end: datetime | None) -> str:
    """The end of an interval, without its date if that goes without saying."""
    is_short = start and end and end - start < timedelta(hours=23)
    return moment(end)[11:] if is_short else moment(end)


def interval(start: datetime | None, end: datetime | None) -> str:
    """Such as `2026-03-14 07:00Z to 08:00Z`."""
    if start and end:
        return f"{moment(start)} to {end_after(start, end)}"
    return f"from {moment(start)}" if start else f"until {moment(end)}" if end else "at any time"


def intervals(rows: Iterable[Mapping[str, Any]], most: int) -> list[str]:
    """At most so many lines for rows with `start` and `end`. Those that touch become one."""
    found = _joined([(row["start"], row["end"]) for row in rows])
    if len(found) <= most:
        return [interval(*each) for each in found]
    rest = found[most - 1 :]
    more = f"and {len(rest):,} more intervals" if most > 1 else f"{len(rest):,} intervals"
    shown = [interval(*each) for each in found[: most - 1]]
    return [*shown, f"{more} in {interval(rest[0][0], rest[-1][1])}"]


def _joined(spans: Sequence[Interval]) -> list[Interval]:
    def place(time: datetime | None, otherwise: float) -> float:
        return time.timestamp() if time else otherwise

    found: list[Interval] = []
    for start, end in sorted(spans, key=lambda span: place(span[0], -math.inf)):
        if found and place(start, -math.inf) <= place(found[-1][1], math.inf):
            found[-1] = found[-1][0], max(found[-1][1], end, key=lambda t: place(t, math.inf))
        else:
            found.append((start, end))
    return found
