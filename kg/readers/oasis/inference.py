"""What kg concludes about a report's series: their Timelines, markets and runs.

Files and stored reports both pass through here, so a better rule needs no reload.
"""

from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, lru_cache

from kg import model
from kg.codes.identity import OASIS, matched, rules_for
from kg.model.identity import make_uid
from kg.readers import graph, naming
from kg.readers.oasis import words
from kg.readers.oasis.report import PACIFIC, Quantity
from kg.readers.records import Node, Properties, Records
from kg.readers.tables.notation import date_readings
from kg.series.times import to_instant

MARKET_RULE = "caiso-market"
TIMELINE_RULE = "caiso-same-quantity"

OUTDATED = -1.0
"""The precedence of a series whose every row the same report has in a later update."""

_MARKET_COLUMN, _UPDATE_COLUMN = "MARKETTYPE", "UPDDATE"


def infer(
    records: Records, uid: str, series: Properties, stated: Quantity, day: date, length: timedelta
) -> Node:
    """Put a series in its market, and on the Timeline that it returns.

    `length` is that of its shortest interval.
    """
    quantity = identity_of(stated, length)
    timeline = timeline_of(quantity)
    series["caption"] = series["keywords"] = f"{timeline.properties['name']}, {day}"
    series["reportKey"] = "|".join(stated[:3])
    graph.put_on_timeline(records, uid, series, timeline)
    _link_market(records, uid, quantity, day)
    return timeline


@lru_cache(maxsize=1024)
def identity_of(stated: Quantity, length: timedelta) -> Quantity:
    """Without the columns that tell no quantities apart, and with the market that one names."""
    if not stated.qualifiers:
        return stated
    columns = dict(stated.qualifiers)
    for name in _audit_columns(stated):
        del columns[name]
    if _MARKET_COLUMN in columns:
        run = words.run_of(columns[_MARKET_COLUMN].upper(), stated.execution, length)
        if stated.market in ("", run[0]):
            stated = stated._replace(market=run[0], execution=run[1])
            del columns[_MARKET_COLUMN]
    return stated._replace(qualifiers=tuple(columns.items()))


def _audit_columns(stated: Quantity) -> set[str]:
    """The qualifiers that tell no quantities apart."""
    columns = tuple(name for name, _ in stated.qualifiers)
    return {name for rule in rules_for(OASIS) for name in matched(rule, columns)}


def timeline_of(quantity: Quantity) -> Node:
    key = ("CAISO", *quantity._replace(coordinator=""))  # a resource may change hands
    traits = {"item": quantity.item, "node": quantity.node, "region": quantity.region}
    run = {"market": quantity.market, "execution": quantity.execution}
    variant = dict(quantity.qualifiers).get("REPORT")
    return graph.inferred(
        model.Timeline,
        key,
        TIMELINE_RULE,
        words.name_of(quantity),
        keywords=words.keywords_of(quantity),
        traits=naming.traits(traits | run | dict(quantity.qualifiers)),
        subjectKey=make_uid("CAISO", *quantity[:6], variant),
    )


class Updates:
    """The series of one report that only their audit columns keep apart."""

    def __init__(self) -> None:
        self._rows: dict[tuple[Quantity, graph.Stretch], list[tuple[str, int, str]]]
        self._rows = defaultdict(list)

    def note(self, uid: str, stated: Quantity, line: int, spans: Iterable[graph.Stretch]) -> None:
        """`spans` are the intervals of the series' rows."""
        if not stated.is_bid and _audit_columns(stated):
            updated = dict(stated.qualifiers).get(_UPDATE_COLUMN, "")
            for start, end in set(spans):
                quantity = identity_of(stated, end - start)
                self._rows[quantity, (start, end)].append((updated, line, uid))

    def rivals(self) -> dict[str, datetime]:
        """The series that may have an interval in a later update too, each with its start."""
        found: dict[str, datetime] = {}
        for (_, (start, _)), rows in self._rows.items():
            latest = _latest(rows)
            found |= {uid: start for _, _, uid in rows if latest != {uid}}
        return found

    def outdated(self) -> set[str]:
        """Those of them that have no other interval."""
        return self.rivals().keys() - {uid for rows in self._rows.values() for uid in _latest(rows)}


def _latest(rows: list[tuple[str, int, str]]) -> set[str]:
    """The series with the last update. They are two if that turns on the order of day and month."""
    if len(rows) == 1:
        return {rows[0][2]}
    readings = [(date_readings(updated), line, uid) for updated, line, uid in rows]
    found = {
        max((to_instant(each[order], UTC), line, uid) for each, line, uid in readings)[2]
        for order in ("dmy", "mdy")
        if all(order in each for each, _, _ in readings)
    }
    return found or {max(rows)[2]}


def _link_market(records: Records, uid: str, quantity: Quantity, day: date) -> None:
    if quantity.market not in words.MARKETS or "FCST" in quantity.item.split("_"):
        return  # measurements and forecasts are no market's results
    market = _market(quantity.market)
    if product := words.product_of(quantity):
        market.add_product(records, uid, product, words.PRODUCTS.get(product, product))
    serves_all = quantity.is_bid and (quantity.market, quantity.execution) == ("RTM", "")
    for execution in words.REAL_TIME if serves_all else [quantity.execution]:
        market.add_run(
            records,
            uid,
            used=quantity.is_bid,
            span=(_midnight(day), _midnight(day + timedelta(days=1))),
            label=f"{day}" if execution in ("", "DA") else f"{day}, {execution}",
            marketType=quantity.market,
            executionType=execution or None,
        )


@cache
def _market(kind: str) -> graph.Market:
    name = f"CAISO {words.MARKETS[kind]} market"
    slots = {"keywords": f"California {kind}", "localTimeZone": str(PACIFIC)}
    node = graph.inferred(model.Market, ("CAISO", kind), MARKET_RULE, name, **slots)
    return graph.Market(node, MARKET_RULE)


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), PACIFIC).astimezone(UTC)
