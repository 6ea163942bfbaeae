"""Make any text safe to show, and fit it into a box."""

import re
import unicodedata
from collections.abc import Callable

# Controls, marks that reorder the text around them, and what no encoding can carry.
_UNSHOWABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_BREAKS = re.compile(r"[\t\n\r\u2028\u2029]+")
_PIECES = re.compile(r"[^ /]*/|[^ /]+| ")


def visible(text: object) -> str:
    """The text on one line, with control characters spelled out, as in `\\x1b`."""
    return _UNSHOWABLE.sub(lambda match: ascii(match[0])[1:-1], _BREAKS.sub(" ", str(text)))


def ems(text: str) -> float:
    """A generous guess at the width of text in a sans-serif font, in font sizes."""
    return sum(map(_em, text))


def _em(character: str) -> float:
    if character in " .,:;'|!/()-fijlrtI":
        return 0.35
    if character in "mwMW@%…—" or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.75 if character.isupper() else 0.59


def wrap(text: str, room: float, measure: Callable[[str], float] = ems) -> list[str]:
    """Lines no wider than `room`, broken at spaces and slashes where there are any."""
    lines = [""]
    for piece in _PIECES.findall(visible(text)):
        for part in [piece] if measure(piece) <= room else piece:
            if lines[-1] and measure(lines[-1] + part) > room:
                lines.append("")
            lines[-1] = (lines[-1] + part).lstrip(" ")
    return [line.rstrip(" ") for line in lines if line] or [""]


def abridge(text: str, room: float, most: int) -> list[str]:
    """Wrap into `most` lines. The middle goes first: similar names differ at their ends."""
    lines = wrap(text, room)
    if len(lines) <= most:
        return lines
    tail = visible(text)[-int(room * 3) :]
    while ems("…" + tail) > room:
        tail = tail[1:]
    return [*lines[: most - 1], "…" + tail]
