"""Parsing XML safely: nothing is fetched, and only entities defined in the file expand."""

import re
from collections.abc import Iterator
from typing import Any

from lxml import etree

from kg.errors import InputError
from kg.readers.text import Input

XmlElement = Any
"""An lxml element."""

# `collect_ids=False` must stay out: with it, libxml2 loads an external DTD after all.
_SAFE: dict[str, Any] = {
    "encoding": "utf-8",
    "resolve_entities": "internal",
    "no_network": True,
    "load_dtd": False,
    "remove_comments": True,
    "remove_pis": True,
}
_BEFORE_ROOT = re.compile(
    r"(?:\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\])?\s*>)*+", re.I | re.S
)
_TAG = re.compile(r"<(?:[\w.-]+:)?([\w.-]+)[\s/>]")
_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*\?>")


def root_name(file: Input) -> str | None:
    """The local name of the root element, if the text starts like XML."""
    prolog = _BEFORE_ROOT.match(file.head)
    tag = _TAG.match(file.head, prolog.end() if prolog else 0)
    return tag[1] if tag else None


def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


def growing_tree(file: Input) -> Iterator[tuple[XmlElement, bool]]:
    """The root, again after each piece of the file, and whether the tree is complete.

    Every child but the last is complete at any time, so the caller can read and remove those.
    """
    parser = etree.XMLPullParser(events=("start",), tag=f"{{*}}{root_name(file) or '*'}", **_SAFE)
    root = None
    try:
        for index, text in enumerate(file.chunks()):
            if root is not None:
                yield root, False
            # The text is decoded already, and people leave blank lines above the declaration.
            parser.feed((text if index else _DECLARATION.sub(r"\1", text)).encode())
            for _, element in parser.read_events():
                root = _checked(element) if root is None else root
        yield parser.close(), True
    except etree.XMLSyntaxError as error:
        cause = re.sub(r",? line \d+, column \d+.*| ?,? (use|see) (XML_|xml).*", "", error.msg)
        raise InputError(f"not well-formed XML: {cause.strip()}", error.lineno) from None
    except UnicodeEncodeError:
        raise InputError("the text holds a broken character") from None


def _checked(root: XmlElement) -> XmlElement:
    """With an external DTD, the parser would drop the entities that it does not know."""
    if root.getroottree().docinfo.system_url:
        raise InputError("it names an external DTD, and kg reads no entity from outside a file", 1)
    return root


def whole_tree(file: Input) -> XmlElement:
    return [root for root, _ in growing_tree(file)][-1]
