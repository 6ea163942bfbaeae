"""ENTSO-E's documents from before IEC 62325 (ESS, ECAN, ERRP), under their successors' names."""

import re
from collections.abc import Iterator

from kg import codes
from kg.readers.esmp.tree import Element

_OF_SCHEMA = ("DtdVersion", "DtdRelease", "DtdBDEWNachrichtenVersion")
_NUMBERS = {"Qty": "Quantity.quantity", "Price": "Price.amount", "Amount": "Price.amount"}
_NUMBER = re.compile(f"(.+?)({'|'.join(_NUMBERS)})")


def translated(root: Element, children: Iterator[Element]) -> tuple[Element, Iterator[Element]]:
    document = Element(codes.legacy_names()["documents"][root.name], root.line)
    document.namespace = root.namespace
    content = (_element(child, root.name) for child in children if child.name not in _OF_SCHEMA)
    return document, (child for child in content if child.text or child.children or child.points)


def _element(old: Element, parent: str) -> Element:
    new = Element(_name(old.name, parent), old.line, old.text)
    new.points = old.points
    for child in old.children:
        if child.name == "v":
            new.text = child.text
        else:
            new.add(_element(child, old.name))
    start, slash, end = new.text.partition("/")
    if slash and new.name.lower().endswith("timeinterval"):
        new.text = ""
        new.add(Element("start", old.line, start.strip()))
        new.add(Element("end", old.line, end.strip()))
    return new


def _name(old: str, parent: str) -> str:
    """An element that the table lacks keeps its name, unless it is one of a point's numbers."""
    names = codes.legacy_names()["elements"]
    if new := names.get(f"{parent}/{old}") or names.get(old):
        return new
    if names.get(parent) == "Point" and (number := _NUMBER.fullmatch(old)):
        return f"{old[0].lower()}{number[1][1:]}_{_NUMBERS[number[2]]}"
    return old
