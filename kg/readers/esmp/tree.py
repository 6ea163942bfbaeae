"""One tree of elements for XML and JSON, whatever their prefixes, spacing and wrappers."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from hashlib import blake2b
from itertools import chain, dropwhile, islice
from operator import attrgetter, is_not
from typing import Any

from lxml import etree

from kg.errors import InputError
from kg.readers import limits, xml
from kg.readers.esmp.points import Points, number_field
from kg.readers.nested import Mapping
from kg.readers.text import Input

Facts = dict[str, Any]
"""Text, or a list of texts, by dotted element name."""

_local_name = lru_cache(maxsize=4096)(xml.local_name)
_by_name, _text, _line = map(attrgetter, ("name", "text", "sourceline"))
_HAS_DETAIL = etree.XPath("boolean(*/*/* | */@* | */*/@*)")
_FEW = 8


class Element:
    """An element. XML attributes are children, and a child `value` is the element's text."""

    __slots__ = ("children", "line", "name", "namespace", "points", "text")

    def __init__(self, name: str, line: int, text: str = "") -> None:
        self.name = name
        self.line = line
        self.text = text
        self.children: list[Element] = []
        self.points: Points | None = None
        self.namespace: str | None = None

    def add(self, child: "Element") -> None:
        if child.name == "Point" and self.name != "PointList":
            self._add_point(child)
        elif not child.children and not child.points:
            if child.name == "value" and not self.text:
                self.text = child.text
            elif child.text:
                self.children.append(child)
        elif child.name.endswith("List") and all(
            item.children or item.points for item in child.children
        ):
            for item in child.children:
                self.add(item)
        else:
            self.children.append(child)

    def _add_point(self, point: "Element") -> None:
        leaves, rest = [], []
        for child in point.children:
            if child.name.endswith("Price") and not child.text:
                leaves += _price_leaves(child)
            elif child.children and child.text:
                leaves += facts_of([child]).items()
            elif child.text:
                leaves.append((child.name, child.text))
            else:
                rest.append(child)
        self.points = self.points or Points()
        numbers = (child.line for child in point.children if number_field(child.name))
        position = self.points.add(leaves, point.line, next(numbers, point.line))
        if rest:
            point.children = rest
            self.points.nodes.append((position, point))

    def fingerprint(self) -> bytes:
        """A digest of the content, in which the order of unlike elements does not count."""
        return blake2b(self._canonical().encode(), digest_size=16).digest()

    def _canonical(self) -> str:
        inner = ""
        if self.children:
            inner = "".join([each._canonical() for each in sorted(self.children, key=_by_name)])
        if self.points:
            inner += self.points.fingerprint()
            inner += "".join(f"{at}{point._canonical()}" for at, point in self.points.nodes)
        return f"\1{self.name}\2{self.text}{inner}\3"


def _price_leaves(price: Element) -> list[tuple[str, str]]:
    """A point can hold several prices that only their direction tells apart."""
    facts = facts_of(price.children)
    direction = f".{facts.pop('direction')}" if "direction" in facts else ""
    return [(f"{price.name}{direction}.{name}", str(text)) for name, text in facts.items()]


def facts_of(elements: Sequence[Element]) -> Facts:
    """Flatten elements. Repeated ones give lists that keep in step, or else numbered names."""
    facts: Facts = {}
    return facts if _flatten(elements, "", facts) else _with_repeats(elements)


def _flatten(elements: Sequence[Element], prefix: str, facts: Facts) -> bool:
    """The quick way, which gives up as soon as a name stands twice."""
    if len(elements) > 1 and len(set(map(_by_name, elements))) < len(elements):
        return False
    for element in elements:
        name = prefix + element.name
        if element.text:
            if name in facts:
                return False
            facts[name] = element.text
        if element.children and not _flatten(element.children, f"{name}.", facts):
            return False
    return True


def _with_repeats(elements: Sequence[Element]) -> Facts:
    groups: dict[str, list[Facts]] = {}
    for element in elements:
        own: Facts = {"": element.text} if element.text else {}
        if element.children:
            own |= {f".{name}": text for name, text in facts_of(element.children).items()}
        groups.setdefault(element.name, []).append(own)
    facts: Facts = {}
    for name, group in groups.items():
        if len(group) == 1:
            flat = {name + key: text for key, text in group[0].items()}
        elif any(isinstance(text, list) for own in group for text in own.values()):
            numbered = enumerate(group, start=1)
            flat = {f"{name}[{n}]{key}": text for n, own in numbered for key, text in own.items()}
        else:
            keys = dict.fromkeys(chain.from_iterable(group))
            flat = {name + key: [own.get(key, "") for own in group] for key in keys}
        for key, text in flat.items():
            # `a.b` and `a/b` are two spellings of one name.
            facts[key] = text if key not in facts else as_list(facts[key]) + as_list(text)
    return facts


def as_list(fact: str | list[str] | None) -> list[str]:
    return [] if fact is None else [fact] if isinstance(fact, str) else fact


def from_json(name: str, value: Any, line: int, prefixed: bool = False) -> Element:
    """`prefixed` says that names have kept their XML prefixes, as in `cim:mRID`."""
    if prefixed and not name.startswith("@"):
        name = name.rpartition(":")[2]
    if not isinstance(value, Mapping | list):
        text = "" if value is None else str(value).lower() if isinstance(value, bool) else value
        return Element(name, line, text.strip())
    element = Element(name, getattr(value, "line", line))
    members = value.items() if isinstance(value, Mapping) else [("item", value)]
    for key, member in members:
        for item in member if isinstance(member, list) else [member]:
            element.add(from_json(key, item, element.line, prefixed))
    return element


def from_xml(file: Input) -> tuple[Element, Iterator[Element]]:
    """The root, and its children as the parser finishes them."""
    pieces = xml.growing_tree(file)
    first = next(pieces)
    root = _Unfinished(first[0], 0)
    root.element.namespace = first[0].tag[1:].rpartition("}")[0] or None

    def children() -> Iterator[Element]:
        for _, complete in chain([first], pieces):
            root.drain(complete)
            finished, root.element.children = root.element.children, []
            yield from finished

    return root.element, children()


class _Unfinished:
    """An element that the parser is still adding to. Its finished children are moved out."""

    def __init__(self, node: xml.XmlElement, depth: int) -> None:
        self.node = node
        self.depth = depth
        self.element = _opened(node, depth)
        self.last: _Unfinished | None = None

    def drain(self, complete: bool) -> None:
        count = len(self.node)
        finished = count if complete else max(count - 1, 0)
        first = 0
        if self.last and finished:
            self.last.drain(complete=True)
            self.element.add(self.last.element)
            self.last, first = None, 1
        _add_children(self.element, self.node[first:finished], self.depth)
        del self.node[:finished]
        if complete:
            self.element.text = (self.node.text or "").strip() or self.element.text
        elif count:
            self.last = self.last or _Unfinished(self.node[0], self.depth + 1)
            self.last.drain(complete=False)


def _opened(node: xml.XmlElement, depth: int) -> Element:
    if depth > limits.NESTING:
        cause = f"elements are nested deeper than the limit of {limits.NESTING} levels"
        raise InputError(cause, node.sourceline)
    element = Element(_local_name(node.tag), node.sourceline)
    for name, text in node.items():
        if "XMLSchema-instance" not in name:
            element.add(Element(_local_name(name), element.line, text.strip()))
    return element


def _add_children(parent: Element, nodes: list[xml.XmlElement], depth: int) -> None:
    if len(nodes) > _FEW and parent.name.endswith("Period"):
        first = next(
            i
            for i, node in enumerate(nodes)
            if str(node.tag).endswith("Point") or node is nodes[-1]
        )
        if _add_like_points(parent, nodes[first:]):
            nodes = nodes[:first]
    for node in nodes:
        tag, text = node.tag, (node.text or "").strip()
        if not isinstance(tag, str):
            raise InputError(f"the entity {text} is not defined in the file", parent.line)
        if text and not (len(node) or node.keys() or depth >= limits.NESTING):  # as most are
            element = Element(_local_name(tag), node.sourceline, text)
        else:
            element = _opened(node, depth + 1)
            element.text = text or element.text
            _add_children(element, node[:], depth + 1)
        parent.add(element)


def _add_like_points(period: Element, points: list[xml.XmlElement]) -> bool:
    """Take points column by column, ten times as fast, if all have the same plain children."""
    parent, width = points[0].getparent(), len(points[0])
    if _common_name(parent, points) != "Point" or len(set(map(len, points))) > 1:
        return False
    leaves = list(chain.from_iterable(points))
    by_name = [leaves[index::width] for index in range(width)]
    columns = {_common_name(parent, column) or "": list(map(_text, column)) for column in by_name}
    if "" in columns or len(columns) < width or _HAS_DETAIL(parent):
        return False
    gathered = period.points or Points()
    numbers = (nodes for name, nodes in zip(columns, by_name, strict=True) if number_field(name))
    if taken := gathered.add_columns(columns, map(_line, next(numbers, points))):
        period.points = gathered
    return taken


def _common_name(ancestor: xml.XmlElement, nodes: list[xml.XmlElement]) -> str | None:
    """The name that nodes share. lxml compares tags far faster than it hands them out."""
    tag = nodes[0].tag
    alike = list(islice(dropwhile(partial(is_not, nodes[0]), ancestor.iter(tag)), len(nodes)))
    return _local_name(tag) if isinstance(tag, str) and alike == nodes else None
