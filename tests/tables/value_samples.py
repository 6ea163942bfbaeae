"""Reading tables of values without a database."""

from datetime import UTC, datetime
from typing import NamedTuple

from tables.table_samples import opened

from kg import model
from kg.readers import format_of
from kg.series.times import iso, parse_step, zone_named


class Stated(NamedTuple):
    timeline: str
    start: str
    end: str
    value: float | None
    unit: str
    line: int
    version: str | None
    known: str | None


class Read:
    """All that the reader made of a file."""

    def __init__(self, name, content, /, tz=None, known_step=None, **options):
        file = opened(name, content, zone=tz and zone_named(tz), **options)
        file.step_of = lambda timeline, instant: known_step
        self.parts = list(format_of(file).read(file))
        self.nodes = {uid: node for part in self.parts for uid, node in part.nodes.items()}
        self.edges = [edge for part in self.parts for edge in part.edges]
        self.warnings = [warning for part in self.parts for warning in part.warnings]
        self.understood = self.parts[-1].understood
        self.stated = sorted(self._stated(), key=lambda one: (*one[:3], one.line))

    def names(self, cls):
        return sorted(node.properties["name"] for node in self.nodes.values() if node.cls is cls)

    @property
    def timelines(self):
        return self.names(model.Timeline)

    @property
    def rows(self):
        """The start, the end and the value of each interval."""
        return [one[1:4] for one in self.stated]

    @property
    def values(self):
        return [one.value for one in self.stated]

    def _stated(self):
        timelines = {edge.start: edge.end for edge in self.edges if edge.type == "ON_TIMELINE"}
        for part in self.parts:
            for uid, periods in part.lines.items():
                series, name = self.nodes[uid].properties, self.nodes[timelines[uid]].properties
                for period, lines in periods.items():
                    yield from _points(name["name"], series, self.nodes[period].properties, lines)


def _points(timeline, series, period, lines):
    (field,), (unit,) = period["fields"], period["units"]
    values = dict(zip(period[f"{field}.positions"], period[f"{field}.values"], strict=True))
    assert set(period["positions"]) - set(values) == set(period.get("blanks", ()))
    step, zone = parse_step(period["resolution"]), zone_named(period["timeZone"])
    for at, (position, line) in enumerate(zip(period["positions"], lines, strict=True)):
        start, end = (iso(step.after(period["start"], int(position) + n, zone)) for n in (-1, 0))
        known = series.get("knownAt")
        if "knownTimes" in period:
            known = datetime.fromtimestamp(period["knownTimes"][at] / 1e6, UTC)
        value = float(values[position]) if position in values else None
        version = series.get("version")
        yield Stated(timeline, start, end, value, unit, int(line), version, known and iso(known))
