"""The pieces of graph that every reader of documents and reports builds alike."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, tzinfo
from functools import lru_cache
from typing import NamedTuple

from kg import codes, model
from kg.model.identity import make_uid
from kg.model.properties import MAX_INDEXED_LENGTH
from kg.model.schema import Class, cached
from kg.readers.records import Claim, Node, Properties, Records, present
from kg.series.curves import Curve, Numbers
from kg.series.spans import Integers, length_class, micros
from kg.series.times import parse_step

Stretch = tuple[datetime, datetime]


class Column(NamedTuple):
    """The numbers of one field of a period."""

    positions: Sequence[int] | Integers
    values: Sequence[float] | Numbers
    unit: str = ""


def master(cls: Class, mrid: str, name: str | None = None, **properties: str | None) -> Node:
    """A party, area or resource that a document names."""
    if issubclass(cls, model.Domain) and (area := codes.area(mrid)):
        name, properties["keywords"] = area.name, area.words
    elif issubclass(cls, model.Organisation):
        name = codes.party_name(mrid) or name
    stated = present({"mRID": mrid, "name": name, **properties})
    return Node(cls, cls.uid_for(mrid), stated, Claim.MASTER)


def add_role(records: Records, party: Node, code: str) -> None:
    """One MarketRole per party and role code."""
    role = _role(party.uid, party.properties["mRID"], code)
    if records.add(role):
        records.link(party.uid, "PLAYS", role.uid)


@lru_cache(maxsize=1024)
def _role(party: str, mrid: str, code: str) -> Node:
    caption = f"{codes.party_name(mrid) or mrid} as {codes.explained('role', code)}"
    properties = {"type": code, "caption": caption, "keywords": caption}
    return Node(model.MarketRole, make_uid("MarketRole", party, code), properties, Claim.SHARED)


def small(cls: Class, caption: str, **properties: object) -> Node:
    """A small object, such as a unit or a reason, that is shared with all that equal it."""
    stated = present(properties)
    uid = make_uid(cls.__name__, *(f"{key}={value}" for key, value in sorted(stated.items())))
    claim = Claim.SHARED if issubclass(cls, model.IdentifiedObject) else Claim.PART
    return Node(cls, uid, stated | {"caption": caption}, claim)


def inferred(cls: Class, key: Iterable[object], rule: str, name: str, **more: object) -> Node:
    """A node that a rule concludes. Its properties have to follow from its key."""
    name = name[:MAX_INDEXED_LENGTH]
    properties = present({"name": name, "caption": name, "inferredBy": rule, **more})
    return Node(cls, make_uid("inferred", cls.__name__, *key), properties, Claim.SHARED)


_shared = cached(inferred)
"""For a node that many series lead to."""


def named_timeline(name: str) -> Node:
    """A Timeline that a user names, for a job or a plain table."""
    properties = {"mRID": name, "name": name, "caption": name}
    return Node(model.Timeline, model.Timeline.uid_for(name), properties, Claim.SHARED)


def period_properties(
    start: datetime | None,
    end: datetime | None,
    resolution: str | None,
    positions: Sequence[int] | Integers,
    columns: Mapping[str, Column],
    zone: tzinfo | None,
) -> Properties:
    """A Period as it is stored. `zone` is that of its area."""
    period = present({"start": start, "end": end, "resolution": resolution})
    if start and resolution:
        period["timeZone"] = str(parse_step(resolution).calendar_zone(start, zone))
        period["caption"] = f"{resolution} from {start:%Y-%m-%d %H:%M}Z"
    else:
        period["caption"] = "Period with no time"
    period["positions"] = positions
    period["fields"] = list(columns)
    period["units"] = [column.unit for column in columns.values()]
    for field, column in columns.items():
        period[f"{field}.positions"] = column.positions
        period[f"{field}.values"] = column.values
    return period


def add_period(
    records: Records,
    series: str,
    place: object,
    period: Properties,
    role: str | None = None,
    lines: Sequence[int] | Integers | None = None,
) -> str:
    """`lines` has the line of each of the period's `positions`."""
    uid = make_uid(series, "Period", place)
    if lines is not None and len(lines):
        records.lines.setdefault(series, {})[uid] = lines
    records.add(Node(model.Period, uid, period, Claim.PART))
    records.link(series, "HAS_PERIOD", uid, role=role)
    records.points += len(period["positions"]) * max(len(period["fields"]), 1)
    return uid


def extents(periods: Iterable[Properties]) -> list[Stretch]:
    return [curve.extent() for curve in map(Curve, periods) if curve.timed]


def place_in_time(series: Properties, spans: Sequence[Stretch]) -> None:
    if spans:
        series["start"] = min(start for start, _ in spans)
        series["end"] = max(end for _, end in spans)


def put_on_timeline(records: Records, uid: str, series: Properties, timeline: Node) -> None:
    """Point a series at its Timeline, and index it there by start and length."""
    records.add(timeline)
    records.link(uid, "ON_TIMELINE", timeline.uid, inferredBy=timeline.properties.get("inferredBy"))
    if "start" in series:
        length = length_class((micros(series["start"]), micros(series["end"])))
        series["timelineKey"] = f"{timeline.uid}/{length}"


class Market(NamedTuple):
    """An inferred market, and the rule that found it."""

    node: Node
    rule: str

    def add_product(self, records: Records, series: str, code: str | None, words: str) -> None:
        name = f"{self.node.properties['name']}: {words}"
        key = (self.node.uid, code, words)
        product = _shared(model.MarketProduct, key, self.rule, name, marketProductType=code)
        records.add(self.node)
        if records.add(product):
            records.link(self.node.uid, "TRADES", product.uid, inferredBy=self.rule)
        records.link(series, "FOR_PRODUCT", product.uid, inferredBy=self.rule)

    def add_run(
        self,
        records: Records,
        series: str,
        *,
        used: bool,
        span: Stretch,
        label: str,
        version: tuple[str, float] | None = None,
        **slots: object,
    ) -> None:
        """Tie a series to a run of the planned market that `label` names.

        It has one run, or one for each `version`, which is a text and its rank.
        """
        name = f"{self.node.properties['name']}, {label}"
        key = (self.node.uid, label)
        slots |= {"marketStartTime": span[0], "marketEndTime": span[1]}
        run = _shared(model.MarketRun, key, self.rule, f"{name} run", **slots)
        if version:
            own = slots | {"version": version[0], "precedence": float(version[1])}
            title = f"{name} run, version {version[0]}"
            run = inferred(model.MarketRun, (*key, *version), self.rule, title, **own)
        if records.add(run):
            slots.pop("executionType", None)
            planned = inferred(model.PlannedMarket, key, self.rule, name, **slots)
            records.add(planned)
            records.add(self.node)
            records.link(run.uid, "PLANNED_AS", planned.uid, inferredBy=self.rule)
            records.link(run.uid, "RUN_OF", self.node.uid, inferredBy=self.rule)
        if used:
            records.link(run.uid, "USED", series, inferredBy=self.rule)
        else:
            records.link(series, "RESULT_OF", run.uid, inferredBy=self.rule)
