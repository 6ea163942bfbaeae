"""A series' points as Periods."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import groupby

from kg.readers import graph
from kg.readers.oasis import words
from kg.readers.oasis.report import PACIFIC, Point, Topic
from kg.readers.records import Properties
from kg.series.times import BEGINNING, duration_text

_Value = tuple[datetime, str, float, int]
_Lines = list[int]


def periods_of(topic: Topic, points: list[Point]) -> list[tuple[Properties, _Lines]]:
    """One Period for each length of interval, with its lines. The points are in order."""
    grids: dict[tuple[timedelta, timedelta], list[_Value]] = defaultdict(list)
    for point in _numbered(points) if topic.quantity.is_bid else points:
        length = point.end - point.start
        grid = length, (point.start - BEGINNING) % length
        grids[grid].append((point.start, point.field, point.numbers[0], point.line))
    return [_period(topic, length, values) for (length, _), values in grids.items()]


def _numbered(points: list[Point]) -> Iterator[Point]:
    """Give each number of an interval a field of its own, so that none hides another."""
    for (start, end, kind), group in groupby(points, lambda p: (*p[:2], p.field.split()[0])):
        for count, point in enumerate(group, start=1):
            if axes := point.field.split()[1:]:
                fields = [f"{kind}{count:02}.{axis}" for axis in axes]
            else:
                fields = [f"{kind}{count}" if count > 1 else kind]
            for field, number in zip(fields, point.numbers, strict=True):
                yield Point(start, end, field, (number,), point.line)


def _period(topic: Topic, length: timedelta, values: list[_Value]) -> tuple[Properties, _Lines]:
    start, end = values[0][0], values[-1][0] + length
    fields: dict[str, tuple[list[int], list[float]]] = defaultdict(lambda: ([], []))
    lines = {}
    for moment, field, number, line in values:
        position = (moment - start) // length + 1
        lines[position] = line
        fields[field][0].append(position)
        fields[field][1].append(number)
    columns = {name: graph.Column(*fields[name], _unit(topic, name)) for name in sorted(fields)}
    resolution = duration_text(length)
    period = graph.period_properties(start, end, resolution, list(lines), columns, PACIFIC)
    return period, list(lines.values())


def _unit(topic: Topic, field: str) -> str:
    if not topic.quantity.is_bid:
        return topic.unit
    if field.endswith(".price"):
        return "US$/MWh" if words.product_of(topic.quantity) == "EN" else "US$/MW"
    return "MW" if field.endswith(".quantity") or field.startswith("selfSchedule") else ""
