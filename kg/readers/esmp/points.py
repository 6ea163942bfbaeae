"""The points of a period, gathered into columns."""

import re
import sys
from array import array
from functools import lru_cache
from hashlib import blake2b
from typing import TYPE_CHECKING

from kg.errors import InputError
from kg.model.properties import parse_number

if TYPE_CHECKING:
    from kg.readers.esmp.tree import Element


@lru_cache(maxsize=1024)
def number_field(name: str) -> str | None:
    """The field of an element that holds a point's number; None for any other element."""
    if not name.lower().endswith(("quantity", "amount")):
        return None
    return "quantity" if name == "quantity.quantity" else name


class Points:
    """Arrays take an eighth of the memory of lists, which matters for very long periods."""

    def __init__(self) -> None:
        self.positions = array("q")
        self.lines = array("q")
        self.numbers: dict[str, tuple[array[int], array[float]]] = {}
        self.texts: dict[str, list[str]] = {}
        self.nodes: list[tuple[int, Element]] = []
        """Points that hold more than numbers and texts."""

    def add(self, leaves: list[tuple[str, str]], line: int) -> int:
        """Add one point, and return its position."""
        stated = [text for name, text in leaves if name == "position"]
        if len(stated) != 1:
            raise InputError(f"a Point needs one position, and this has {len(stated)}", line)
        if not re.fullmatch(r"[+-]?[0-9]{1,12}", stated[0]):
            raise InputError(f"position: {stated[0]!r} is not a whole number", line)
        position = int(stated[0])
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
        self.lines.append(line)
        return position

    def _column(self, field: str) -> "tuple[array[int], array[float]]":
        if field not in self.numbers:
            self.numbers[field] = array("q"), array("d")
        return self.numbers[field]

    def _add_text(self, name: str, text: str) -> None:
        column = self.texts.setdefault(name, [])
        if len(column) > len(self.positions):  # the same element twice in one point
            column[-1] += f"|{text}"
        else:
            column += [""] * (len(self.positions) - len(column))
            column.append(sys.intern(text))

    def text_columns(self) -> dict[str, list[str]]:
        """Each list as long as `positions`, with "" where a point says nothing."""
        count = len(self.positions)
        return {name: texts + [""] * (count - len(texts)) for name, texts in self.texts.items()}

    def fingerprint(self) -> str:
        digest = blake2b(self.positions, digest_size=16)
        for field, (positions, values) in sorted(self.numbers.items()):
            digest.update(f"\1{field}\2{len(values)}".encode())
            digest.update(positions)
            digest.update(values)
        digest.update("\1".join("\2".join([n, *t]) for n, t in sorted(self.texts.items())).encode())
        return digest.hexdigest()
