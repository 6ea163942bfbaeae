"""A Period's Points as its lists of values."""

from collections import defaultdict
from contextlib import suppress
from datetime import tzinfo

from kg import model
from kg.readers import graph, portable
from kg.readers.exports.entries import blaming
from kg.readers.positions import check_period
from kg.readers.records import Declaration, Records

_FIELDS = ("quantity", "secondaryQuantity")
_PLAIN = {"mRID", "position", *_FIELDS}


def fill(records: Records, declared: dict[str, Declaration], zone: tzinfo | None) -> set[str]:
    """Returns the ids of the points that hold nothing else, and so need no node."""
    plain: set[str] = set()
    pointed_at: set[str] = set()
    curve_types: dict[str, str] = {}
    for declaration in declared.values():
        if declaration.cls is not model.Period:
            pointed_at.update(link.ref for link in declaration.links)
        if curve_type := declaration.attributes.get("curveType"):
            curve_types |= {link.ref: curve_type for link in declaration.links}
    for id, members in _points(declared).items():
        period = declared[id]
        members.sort(key=lambda member: declared[member].attributes["position"])
        points = [declared[member].attributes for member in members]
        columns = {
            field: graph.Column([p["position"] for p in having], [p[field] for p in having])
            for field in _FIELDS
            if (having := [point for point in points if field in point])
        }
        stated = period.attributes
        start, end, resolution = (stated.get(key) for key in ("start", "end", "resolution"))
        positions = [point["position"] for point in points]
        with blaming(id, period.place if isinstance(period.place, int) else None):
            stated |= graph.period_properties(start, end, resolution, positions, columns, zone)
            portable.check_node(model.Period, stated)
        with suppress(ValueError, OverflowError):  # its end may be the last day there is
            places = [declared[member].place for member in members]
            check_period(records, stated, period.place, places, curve_types.get(id))
        plain |= {m for m in members if m not in pointed_at and _is_plain(declared[m])}
        period.links = [link for link in period.links if link.ref not in plain]
    return plain


def _points(declared: dict[str, Declaration]) -> dict[str, list[str]]:
    """The points of each period, whichever end states the link."""
    pairs = {
        (id, link.ref) if link.slot == "Point" else (link.ref, id): None
        for id, declaration in declared.items()
        for link in declaration.links
        if link.slot in ("Point", "Period") and link.ref in declared
    }
    points = defaultdict(list)
    for period, point in pairs:
        classes = declared[period].cls, declared[point].cls
        if classes == (model.Period, model.Point) and "position" in declared[point].attributes:
            points[period].append(point)
    return points


def _is_plain(point: Declaration) -> bool:
    return point.attributes.keys() <= _PLAIN and all(link.slot == "Period" for link in point.links)
