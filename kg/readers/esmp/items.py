"""Finding the series in a tree of elements, with their periods and their pointers."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from kg.errors import InputError
from kg.model.properties import Attribute, Duration, Instant
from kg.readers.esmp.facts import as_in_xml
from kg.readers.esmp.points import Points
from kg.readers.esmp.references import POINTER_ELEMENTS
from kg.readers.esmp.tree import Element, Facts, facts_of
from kg.readers.records import Place
from kg.series.times import mended_duration

Warnings = list[tuple[Place, str]]

_INSTANT = Instant()
_DURATION = Duration()


@dataclass
class Item:
    """A series, an entry such as a transaction, or a point that holds series."""

    name: str
    place: str
    """Where it stands in its document, such as `/TimeSeries[2]/Period[1]`."""
    line: int
    facts: Facts = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    periods: list["Period"] = field(default_factory=list)
    nested: list["Item"] = field(default_factory=list)
    pointers: list[tuple[str, Facts]] = field(default_factory=list)
    as_written: Facts = field(default_factory=dict)
    """The facts with the marks of a conversion to JSON; mostly the very same."""

    @property
    def is_entry(self) -> bool:
        return _is_entry(self.name) and not self.periods

    @property
    def qualifier(self) -> str | None:
        """The `Monitored` of `Monitored_Series`."""
        return self.name.rpartition("_")[0] or None

    def text(self, name: str) -> str | None:
        """A fact that may stand only once."""
        fact = self.facts.get(name)
        if isinstance(fact, list):
            raise InputError(
                f"{name} stands {len(fact)} times, and may stand once", self.line_of(name)
            )
        return fact

    def line_of(self, name: str) -> int:
        return self.lines.get(name) or self.lines.get(name.rpartition(".")[0]) or self.line

    def take(self, name: str, attribute: Attribute[Any], warnings: Warnings) -> Any:
        """Remove a fact and return it as the attribute's type. A template's blank stays text."""
        text = self.text(name)
        if text is None:
            return None
        del self.facts[name]
        try:
            return attribute.parse(text)
        except ValueError as error:
            if not text.startswith(("{{", "${")):
                cause = str(error).removesuffix(", or give --tz")
                raise InputError(f"{name}: {cause}", self.line_of(name)) from None
        warnings.append((self.line_of(name), f"{name} is an unfilled template: {text}"))
        self.facts[f"stated.{name}"] = text
        return None

    def texts(self) -> list[dict[str, list[str]]]:
        """What the points of each period state besides numbers."""
        return [period.points.texts for period in self.periods]

    def parts(self) -> Iterator["Item"]:
        """The series directly inside this one, those below its points too."""
        yield from self.nested
        for period in self.periods:
            for _, point in period.point_items:
                yield from point.nested


@dataclass
class Period:
    item: Item
    start: datetime | None
    end: datetime | None
    resolution: str | None
    points: Points
    point_items: list[tuple[int, Item]]


def is_item(element: Element) -> bool:
    """Whether an element is, or holds, a series, an entry or a period."""
    if element.points:
        return True
    if not element.children or element.text:
        return False
    named = element.name.endswith("Series") or _is_entry(element.name) or _is_period(element)
    return (named and element.name not in POINTER_ELEMENTS) or any(map(is_item, element.children))


def _is_entry(name: str) -> bool:
    return name.endswith("ActivityRecord") or name in (
        "EICCode_MarketDocument",
        "Anomaly_MarketDocument",
    )


def _is_period(element: Element) -> bool:
    if not element.name.endswith("Period"):
        return False
    return bool(element.points) or any(child.name == "resolution" for child in element.children)


def read_item(element: Element, place: str, warnings: Warnings) -> Item:
    item = Item(element.name, place, element.line)
    plain = []
    seen: dict[str, int] = {}
    for child in element.children:
        if is_item(child):
            seen[child.name] = seen.get(child.name, 0) + 1
            inner = f"{place}/{child.name}[{seen[child.name]}]"
            if _is_period(child):
                item.periods.append(_read_period(child, inner, warnings))
            else:
                item.nested.append(read_item(child, inner, warnings))
        elif child.name in POINTER_ELEMENTS:
            item.pointers.append((child.name, as_in_xml(facts_of(child.children))))
        else:
            plain.append(child)
            item.lines.setdefault(child.name, child.line)
    item.as_written = facts_of(plain)
    item.facts = as_in_xml(item.as_written)
    if any(point.periods for period in item.periods for _, point in period.point_items):
        raise InputError("a Point holds a period with no series around it", item.line)
    if element.points:  # points with no period around them
        loose = Element("Period", element.line)
        loose.points = element.points
        loose.children = [c for c in plain if c.name.startswith(("timeInterval", "resolution"))]
        item.periods.append(_read_period(loose, f"{place}/Points", warnings))
    return item


def _read_period(element: Element, place: str, warnings: Warnings) -> Period:
    points, element.points = element.points or Points(), None
    item = read_item(element, place, warnings)
    if item.nested or item.periods:
        raise InputError(f"{element.name} holds series or periods outside its points", item.line)
    point_items = [
        (position, read_item(point, f"{place}/Point[{index}]", warnings))
        for index, (position, point) in enumerate(points.nodes, start=1)
    ]
    points.nodes = []
    start = item.take("timeInterval.start", _INSTANT, warnings)
    end = item.take("timeInterval.end", _INSTANT, warnings)
    if isinstance(stated := item.facts.get("resolution"), str):
        item.facts["resolution"] = mended_duration(stated)
    resolution = item.take("resolution", _DURATION, warnings)
    return Period(item, start, end, resolution, points, point_items)
