"""JSON and YAML as mappings that know their lines, with every scalar left as text."""

import json
import re
from collections.abc import Iterator
from typing import Any

import yaml

from kg.errors import InputError
from kg.readers import limits

_JSON_MARK = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?|[{}\[\]\n]')
_YAML_NULLS = ("", "~", "null", "Null", "NULL")
_TOO_DEEP = f"it is nested deeper than the limit of {limits.NESTING} levels"


class Mapping(dict[str, Any]):
    """A mapping, with the line on which it starts and, from YAML, the line of each key."""

    def __init__(self, line: int) -> None:
        super().__init__()
        self.line = line
        self.lines: dict[str, int] = {}

    def line_of(self, key: str) -> int:
        return self.lines.get(key, self.line)

    def put(self, key: str, value: Any, line: int) -> None:
        if key in self:
            raise InputError(f"the key {key!r} stands twice in one mapping; merge the two", line)
        self[key] = value


class Items(list[Any]):
    """A list from YAML, with the line of each member."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[int] = []


def parse_json(text: str) -> Any:
    lines = _lines_in_closing_order(text)

    def mapping(pairs: list[tuple[str, Any]]) -> Mapping:
        result = Mapping(next(lines))
        for key, value in pairs:
            result.put(key, value, result.line)
        return result

    try:
        value = json.loads(
            text, object_pairs_hook=mapping, parse_float=str, parse_int=str, parse_constant=str
        )
        if re.search(r"\\u[dD][89a-fA-F]", text):
            json.dumps(value, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg.removesuffix(' at')}", error.lineno) from None
    except UnicodeEncodeError:
        raise InputError("an escape such as \\ud800 is only half a character") from None
    return value


def _lines_in_closing_order(text: str) -> Iterator[int]:
    """The first line of each JSON object, in the order in which a parser finishes them."""
    line, opened, closed = 1, [], []
    for match in _JSON_MARK.finditer(text):
        mark = text[match.start()]
        if mark == "\n":
            line += 1
        elif mark in "{[":
            opened.append(line)
            if len(opened) > limits.NESTING:
                raise InputError(_TOO_DEEP, line)
        elif mark in "}]" and opened:
            first_line = opened.pop()
            if mark == "}":
                closed.append(first_line)
    return iter(closed)


def parse_yaml(text: str) -> list[Any]:
    """The documents of a YAML stream. Tags are ignored, so nothing is ever constructed."""
    try:
        events = yaml.parse(text, Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader))
        composer = _Composer(events)
        starts = (event for event in events if isinstance(event, yaml.DocumentStartEvent))
        return [composer.value(next(events), 0) for _ in starts]
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise InputError(f"not valid YAML: {error.problem}", line) from None
    except yaml.reader.ReaderError as error:
        line = text.encode()[: error.position].count(b"\n") + 1
        raise InputError(f"not valid YAML: {error.reason}", line) from None


class _Composer:
    def __init__(self, events: Iterator[Any]) -> None:
        self.events = events
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.count = 0
        self.repeated = 0

    def value(self, event: Any, depth: int) -> Any:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            return self._alias(str(event.anchor), line)
        if depth > limits.NESTING:
            raise InputError(_TOO_DEEP, line)
        before = self.count
        self.count += 1
        result: Any
        if isinstance(event, yaml.ScalarEvent):
            result = None if event.implicit[0] and event.value in _YAML_NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            result = Items()
            for item in self._members():
                result.lines.append(item.start_mark.line + 1)
                result.append(self.value(item, depth + 1))
        else:
            result = self._mapping(line, depth)
        if event.anchor:
            self.anchors[event.anchor] = result, self.count - before
        return result

    def _members(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def _mapping(self, line: int, depth: int) -> Mapping:
        result, merged = Mapping(line), []
        for event in self._members():
            key, line = self.value(event, depth + 1), event.start_mark.line + 1
            value = self.value(next(self.events), depth + 1)
            if not isinstance(key, str):
                raise InputError("a key has to be a name", line)
            if key == "<<" and not event.style:
                merged += value if isinstance(value, list) else [value]
            else:
                result.put(key, value, line)
                result.lines[key] = line
        for defaults in merged:
            if not isinstance(defaults, dict):
                raise InputError("<< has to name a mapping", result.line)
            result.update({key: value for key, value in defaults.items() if key not in result})
        return result

    def _alias(self, anchor: str, line: int) -> Any:
        if anchor not in self.anchors:
            raise InputError(f"the alias *{anchor} has no finished anchor before it", line)
        value, size = self.anchors[anchor]
        self.count += size
        self.repeated += size
        if self.repeated > limits.YAML_ALIAS_NODES:
            cause = f"aliases repeat more than the limit of {limits.YAML_ALIAS_NODES:,} values"
            raise InputError(cause, line)
        return value
