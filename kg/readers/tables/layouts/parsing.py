"""A layout from its YAML, with every key checked."""

import re
from collections.abc import Callable
from datetime import date, tzinfo
from difflib import get_close_matches
from typing import Any, TypeVar

from kg.errors import InputError
from kg.model import vocabulary
from kg.readers.options import check_step
from kg.readers.tables.layouts.layout import Field, Key, Layout, Market, Tags, Time, Value
from kg.readers.tables.spelling import zone_in

T = TypeVar("T")

_KEYS = (
    "name about match table tags headings across partial fields where missing decimal "
    "time keys values ignore version published timeline market"
)
_TIME_KEYS = "start end interval day period subperiod first step then zone repeated dates"


class _Part:
    """One mapping of a layout. A bare text stands for its key `short`."""

    def __init__(self, stated: Any, path: str, line: int | None, keys: str, short: str = ""):
        self.path, self.line = path, getattr(stated, "line", line)
        if not isinstance(stated, dict) and stated is not None and not short:
            raise InputError(f"{path or 'a layout'} has to be a mapping of keys", line)
        self.stated = stated if isinstance(stated, dict) else {short: stated} if stated else {}
        for key in self.stated:
            if keys and key not in keys.split():
                close = get_close_matches(key, keys.split(), n=1)
                hint = f"did you mean {close[0]}?" if close else f"use {', '.join(keys.split())}"
                raise self.fault(key, f"a layout has no such key; {hint}")

    def line_of(self, key: str) -> int | None:
        return getattr(self.stated, "lines", {}).get(key, self.line)

    def fault(self, key: str, cause: object) -> InputError:
        return InputError(f"{self.path}.{key}: {cause}".lstrip("."), self.line_of(key))

    def part(self, key: str, keys: str = "", short: str = "") -> "_Part":
        path = f"{self.path}.{key}".lstrip(".")
        return _Part(self.stated.get(key), path, self.line_of(key), keys, short)

    def text(self, key: str, among: str = "") -> str | None:
        text = self.stated.get(key)
        if text is not None and not isinstance(text, str):
            raise self.fault(key, "this has to be one text; put it in quotes if it has { or [")
        if text and among and text not in among.split():
            raise self.fault(key, f"{text!r} is not one of {', '.join(among.split())}")
        return text or None

    def needed(self, key: str) -> str:
        if text := self.text(key):
            return text
        raise self.fault(key, "this key is missing")

    def texts(self, key: str) -> tuple[str, ...]:
        texts = _listed(self.stated.get(key))
        if not all(isinstance(text, str) for text in texts):
            raise self.fault(key, "this has to be a text, or a list of texts")
        return tuple(texts)

    def mapping(self, key: str) -> dict[str, str]:
        part = self.part(key)
        return {name: part.text(name) or "" for name in part.stated}

    def parsed(self, key: str, parse: Callable[[str], T], text: str) -> T:
        try:
            return parse(text)
        except ValueError as error:
            raise self.fault(key, error) from None

    def number(self, key: str, default: int) -> int:
        return int(self.text(key, " ".join(map(str, range(10)))) or default)

    def step(self, key: str, text: str) -> str:
        return self.parsed(key, check_step, text)

    def zone(self, key: str = "zone") -> tzinfo | None:
        text = self.text(key)
        if text and not zone_in(text):
            raise self.fault(key, f"{text!r} is not a time zone like Europe/Oslo, UTC or +10:00")
        return zone_in(text) if text else None

    def column(self, key: str) -> str | None:
        """The column in `key: {column: ...}`."""
        is_column = isinstance(self.stated.get(key), dict)
        return self.part(key, "column").needed("column") if is_column else None


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def layout_from(stated: Any) -> Layout:
    top = _Part(stated, "", 1, _KEYS)
    match, where = top.part("match", "file text columns"), top.part("where")
    version = top.part("version", "column order", short="column")
    published = top.part("published", "column zone", short="column")
    keys = [
        _Part(key, "keys", top.line_of("keys"), "column names", short="column")
        for key in _listed(top.stated.get("keys"))
    ]
    return Layout(
        stated=top.stated,
        name=top.needed("name"),
        time=_time(top.part("time", _TIME_KEYS, short="start")),
        values=_values(top),
        keys=[Key(key.needed("column"), key.mapping("names")) for key in keys],
        ignore=top.texts("ignore"),
        version=version.needed("column") if version.stated else None,
        order=version.texts("order"),
        published=published.texts("column"),
        published_zone=published.zone(),
        timeline=top.text("timeline"),
        market=_market(top.part("market", "name type zone period product run", short="name")),
        about=top.text("about") or "",
        match_file=match.text("file"),
        match_text=match.text("text"),
        match_columns=match.texts("columns"),
        table=top.text("table"),
        tags=_tags(top.part("tags", "header row name skip end")),
        headings=top.texts("headings"),
        across=top.text("across", "true false") == "true",
        partial=top.text("partial", "true false") == "true",
        fields={name: _field(top.part("fields"), name) for name in top.part("fields").stated},
        where={column: where.texts(column) or ("",) for column in where.stated},
        missing=top.texts("missing"),
        decimal=top.text("decimal", ". ,"),
    )


def _time(part: _Part) -> Time:
    step_column, zone_column, mark = map(part.column, ("step", "zone", "repeated"))
    time = Time(
        start=part.texts("start"),
        end=part.texts("end"),
        interval=part.texts("interval"),
        day=part.texts("day"),
        period=part.text("period"),
        subperiod=part.text("subperiod"),
        first=int(part.text("first", "0 1") or 1),
        steps=() if step_column else tuple(part.step("step", s) for s in part.texts("step")),
        then={
            part.parsed("then", date.fromisoformat, day): part.step("then", step)
            for day, step in part.mapping("then").items()
        },
        step_column=step_column,
        zone=None if zone_column else part.zone(),
        zone_column=zone_column,
        repeated=None if mark else part.text("repeated", "first second"),
        repeated_column=mark,
        dates=part.text("dates", "dmy mdy"),
    )
    forms = sum(map(bool, (time.start or time.end, time.interval, time.day)))
    if forms != 1 or bool(time.day) != bool(time.period) or (time.subperiod and not time.period):
        cause = "time: give start, end or both; or interval; or day and period"
        raise InputError(cause, part.line)
    if time.period and time.period.endswith("?"):
        raise part.fault("period", "this column cannot be optional")
    if time.then and len(time.steps) != 1:
        raise part.fault("then", "this needs the one step that held before")
    if max(map(len, (time.start, time.end, time.interval, time.day))) > 5:
        raise InputError("time: the most parts are year, month, day, hour and minute", part.line)
    return time


def _values(top: _Part) -> list[Value]:
    if isinstance(top.stated.get("values"), dict):
        listed = top.part("values")
        values = []
        for column in listed.stated:
            part = listed.part(column, "unit name product platform", short="unit")
            unit, name, product = map(part.text, ("unit", "name", "product"))
            values.append(Value(column, unit, name, product, part.mapping("platform")))
    else:
        values = [Value(column, None, None, None, {}) for column in top.texts("values")]
    if not values:
        raise top.fault("values", "name at least one column of numbers, as in {price: EUR/MWh}")
    return values


def _market(part: _Part) -> Market | None:
    if not part.stated:
        return None
    return Market(
        name=part.needed("name"),
        type=part.text("type", vocabulary.MARKET_TYPE),
        zone=part.zone(),
        period=part.step("period", part.text("period") or "P1D"),
        product=part.text("product") or "energy",
        run=part.text("run") or "",
    )


def _tags(part: _Part) -> Tags | None:
    if not part.stated:
        return None
    name = part.number("name", 0)
    skip = part.number("skip", name + 1)
    return Tags(part.needed("header"), part.needed("row"), name, skip, part.text("end"))


def _field(fields: _Part, name: str) -> Field:
    part = fields.part(name, "file cell pattern default", short="default")
    cell = None
    if text := part.text("cell"):
        if not (match := re.fullmatch(r"([A-Z])([0-9]{1,3})", text.upper())):
            raise part.fault("cell", f"{text!r} is not a cell like B2")
        cell = int(match[2]), ord(match[1]) - ord("A")
    pattern = part.text("file") or part.text("pattern") or "{}"
    if pattern.split(" | ")[0].count("{}") != 1:
        raise fields.fault(name, "the pattern needs one {} for the text to take")
    return Field(cell, "file" in part.stated, pattern, part.text("default"))
