"""How a layout names columns and files, and fills in texts. None of it is code."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from kg.readers.tables.sheet import letters

_GAP = re.compile(r"(\*|\{[^{}]*\})")
_FIELD = re.compile(r"\{([^{}]+)\}")
_LOOSE = r"[\s_-]*+"


def captured(pattern: str, text: str) -> dict[str, str] | None:
    """What `{name}` stands for where the text fits a pattern. `*` is anything, ` | ` is "or"."""
    for choice in pattern.split(" | "):
        expression, names = _compiled(choice)
        if match := expression.fullmatch(text):
            return {name: part.strip() for name, part in zip(names, match.groups(), strict=True)}
    return None


@lru_cache(maxsize=1024)
def _compiled(pattern: str) -> tuple[re.Pattern[str], list[str]]:
    first, *rest = _GAP.split(pattern)
    expression, gaps, literals = _literal(first), rest[::2], rest[1::2]
    for number, (gap, literal) in enumerate(zip(gaps, literals, strict=True), start=1):
        part = (".*?" if gap == "*" else "(.*?)") + _literal(literal)
        # A gap never gives back what it has passed, so no pattern can take long.
        expression += part if number == len(gaps) else f"(?>{part})"
    names = [gap[1:-1] for gap in gaps if gap != "*"]
    return re.compile(expression, re.IGNORECASE | re.DOTALL), names


def _literal(text: str) -> str:
    if text and not letters(text):
        return r"[\s_-]++"
    return _LOOSE.join(["", *map(re.escape, letters(text)), ""]) if text else ""


def is_optional(column: str) -> bool:
    return column.endswith("?")


def is_pattern(column: str) -> bool:
    return bool(_GAP.search(column))


def columns_like(column: str, headings: Sequence[str]) -> dict[int, dict[str, str]]:
    """The headings that a layout's column stands for, each with what it captures."""
    if column in headings:
        return {at: {} for at, heading in enumerate(headings) if heading == column}
    for choice in column.removesuffix("?").split(" | "):
        found = ((at, captured(choice, heading)) for at, heading in enumerate(headings) if heading)
        if fitting := {at: parts for at, parts in found if parts is not None}:
            return fitting
    return {}


def fields_in(template: str) -> list[str]:
    return _FIELD.findall(template)


def filled(template: str, text_of: Callable[[str], str]) -> str:
    """The template with a text for each `{name}`. Those texts are not looked into again."""
    return " ".join(_FIELD.sub(lambda match: text_of(match[1]), template).split())
