"""The points of a period, gathered into columns."""

import math
import re
import sys
from array import array
from collections.abc import Callable, Iterable
from functools import lru_cache
from hashlib import blake2b
from typing import TYPE_CHECKING, Any

from kg.errors import InputError
from kg.model.properties import Integer, parse_number

if TYPE_CHECKING:
    from kg.readers.esmp.tree import Element

_POSITION = Integer()
_COUNTING = [str(position) for position in range(1, 301)]
_DECIMALS = re.compile(r"[0-9.+\-eE \t\n]*")


@lru_cache(maxsize=1024)
def number_field(name: str) -> str | None:
    """The field of an element that holds a point's number; None for any other element."""
    if not name.lower().endswith(("quantity", "amount")):
        return None
    return "quantity" if name == "quantity.quantity" else name


def _numbers(code: str, convert: Callable[[str], Any], texts: list[str]) -> "array[Any]":
    numbers = array(code, map(convert, texts))
    # Python also reads 1_000, nan and other scripts' digits.
    if not _DECIMALS.fullmatch("".join(texts)) or not math.isfinite(sum(numbers)):
        raise ValueError
    return numbers


def _positions(texts: list[str]) -> "array[int]":
    if texts == _COUNTING[: len(texts)]:
        return array("q", range(1, len(texts) + 1))
    return _numbers("q", int, texts)


class Points:
    """Arrays take an eighth of the memory of lists, which matters for very long periods."""

    def __init__(self) -> None:
        self.positions = array("q")
        self.lines = array("q")
        """The line of each point's first number."""
        self.numbers: dict[str, tuple[array[int], array[float]]] = {}
        self.texts: dict[str, list[str]] = {}
        self.nodes: list[tuple[int, Element]] = []
        """Points that hold more than numbers and texts."""

    def add(self, leaves: list[tuple[str, str]], line: int, number_line: int) -> int:
        """Add one point, and return its position."""
        stated = [text for name, text in leaves if name == "position"]
        if len(stated) != 1:
            raise InputError(f"a Point needs one position, and this has {len(stated)}", line)
        try:
            position: int = _POSITION.parse(stated[0])
        except ValueError as error:
            raise InputError(f"position: {error}", line) from None
        for name, text in leaves:
            if field := number_field(name):
                try:
                    number = parse_number(text)
                except ValueError as error:
                    raise InputError(f"{name}: {error}", line) from None
                positions, values = self._column(field)
                positions.append(position)
                values.append(number)
            elif name != "position":
                self._add_text(name, text)
        self.positions.append(position)
        self.lines.append(number_line)
        return position

    def add_columns(self, columns: dict[str, list[str]], lines: Iterable[int]) -> bool:
        """Add many points at once. False if anything is unusual, and `add` has to look closer."""
        try:
            positions = _positions(columns.pop("position"))
            numbers = {
                field: _numbers("d", float, columns[name])
                for name in columns
                if (field := number_field(name))
            }
            texts = {n: list(map(str.strip, c)) for n, c in columns.items() if not number_field(n)}
        except (KeyError, OverflowError, TypeError, ValueError):
            return False
        if len(numbers) + len(texts) < len(columns) or not all(map(all, texts.values())):
            return False
        for field, values in numbers.items():
            self._column(field)[0].extend(positions)
            self._column(field)[1].extend(values)
        for name, column in texts.items():
            self._padded(name).extend(map(sys.intern, column))
        self.positions.extend(positions)
        self.lines.extend(lines)
        return True

    def _padded(self, name: str) -> list[str]:
        column = self.texts.setdefault(name, [])
        column += [""] * (len(self.positions) - len(column))
        return column

    def _column(self, field: str) -> "tuple[array[int], array[float]]":
        if field not in self.numbers:
            self.numbers[field] = array("q"), array("d")
        return self.numbers[field]

    def _add_text(self, name: str, text: str) -> None:
        column = self._padded(name)
        if len(column) > len(self.positions):  # the same element twice in one point
            column[-1] += f"|{text}"
        else:
            column.append(sys.intern(text))

    def text_columns(self) -> dict[str, list[str]]:
        """Each list as long as `positions`, with "" where a point says nothing."""
        return {name: self._padded(name) for name in self.texts}

    def fingerprint(self) -> str:
        digest = blake2b(self.positions, digest_size=16)
        for field, (positions, values) in sorted(self.numbers.items()):
            digest.update(f"\1{field}\2{len(values)}".encode())
            digest.update(positions)
            digest.update(values)
        digest.update(
            "\1".join("\2".join([n, *t]) for n, t in sorted(self.text_columns().items())).encode()
        )
        return digest.hexdigest()
