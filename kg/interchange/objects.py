"""The objects file, in YAML and JSON. Both are written piece by piece, so that they stream."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

from kg.interchange.entries import Entry, Outgoing
from kg.model.identity import FORMAT_VERSION
from kg.model.schema import slot_for
from kg.readers import portable
from kg.readers.records import Properties

_PLAIN = re.compile(r"[^\W\d_][\w./()-]*(?: [\w./()-]+)*|\d[0-9a-f]{15}")
_NOT_TEXT = re.compile(r"(?i)y|n|yes|no|on|off|true|false|null|\d+(e\d+)?|0b[01]+")
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")


class _Link(dict[str, Any]):
    """A link's slots, and its target in words."""

    caption = ""

    def short(self) -> Any:
        return self["ref"] if len(self) == 1 else dict(self)


def as_yaml(entries: Iterable[Entry]) -> Iterator[str]:
    yield f"kg: {{formatVersion: {FORMAT_VERSION}}}\n"
    for cls, group in groupby(entries, key=lambda entry: entry.node.cls):
        yield f"\n{cls.__name__}:\n"
        for entry in group:
            lines = (line for slot in _slots(entry).items() for line in _yaml_lines(*slot))
            yield "  - " + "\n    ".join(lines) + "\n"


def as_json(entries: Iterable[Entry]) -> Iterator[str]:
    yield f'{{\n  "kg": {{"formatVersion": {FORMAT_VERSION}}}'
    for cls, group in groupby(entries, key=lambda entry: entry.node.cls):
        yield f',\n  "{cls.__name__}": ['
        for index, entry in enumerate(group):
            lines = (f"      {_json(key)}: {_json(value)}" for key, value in _slots(entry).items())
            yield ("," if index else "") + "\n    {\n" + ",\n".join(lines) + "\n    }"
        yield "\n  ]"
    yield "\n}\n"


def _slots(entry: Entry) -> dict[str, Any]:
    cls = entry.node.cls
    known = {key for key in entry.properties if portable.attribute_of(cls, key)}
    slots = {"uid": entry.node.uid, **_with_extra(entry.properties, known)}
    for link in entry.links:
        slot = slot_for(cls, link.type, True, link.target.cls)
        slots.setdefault(slot or "links", []).append(_link(link, named=bool(slot)))
    return slots


def _link(link: Outgoing, named: bool) -> _Link:
    stated = _Link({} if named else {"type": link.type}, ref=link.target.uid)
    stated.update(_with_extra(link.properties, portable.LINK_ATTRIBUTES.keys()))
    stated.caption = link.target.caption
    return stated


def _with_extra(properties: Properties, known: Iterable[str]) -> dict[str, Any]:
    """What has no type in the model goes under `extra`, with its kind unless it is text."""
    known = set(known)
    extra = {
        key: value if (kind := portable.kind_of(value)) == "text" else {kind: value}
        for key, value in properties.items()
        if key not in known
    }
    slots = {key: value for key, value in properties.items() if key in known}
    return slots | ({"extra": extra} if extra else {})


def _json(value: Any) -> str:
    return json.dumps(_portable(value), ensure_ascii=False)


def _portable(value: Any) -> Any:
    """With text for the values that JSON lacks."""
    if isinstance(value, _Link):
        return _portable(value.short())
    if isinstance(value, Mapping):
        return {key: _portable(member) for key, member in value.items()}
    if isinstance(value, list):
        return [_portable(member) for member in value]
    if isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return portable.to_text(value)


def _yaml_lines(key: str, value: Any) -> Iterator[str]:
    if key == "extra":
        yield "extra:"
        yield from (f"  {_yaml_key(name, 2)}: {_yaml(member)}" for name, member in value.items())
    elif isinstance(value, list) and value and isinstance(value[0], _Link):
        yield f"{key}:"
        for link in value:
            caption = _UNPRINTABLE.sub(" ", link.caption)[:80].strip()
            yield f"  - {_yaml(link.short())}" + (f"  # {caption}" if caption else "")
    else:
        yield f"{_yaml(key)}: {_yaml(value)}"


def _yaml_key(key: str, indent: int) -> str:
    """YAML wants a key of more than 1,024 characters announced."""
    text = _yaml(key)
    return text if len(text) < 200 else f"? {text}\n{' ' * (4 + indent)}"


def _yaml(value: Any) -> str:
    """A value on one line. Text is quoted wherever any YAML reader might take it otherwise."""
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{_yaml(k)}: {_yaml(v)}' for k, v in value.items())}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_yaml, value))}]"
    if not isinstance(value, str):
        return portable.to_text(value)
    if _PLAIN.fullmatch(value) and not _NOT_TEXT.fullmatch(value):
        return value
    if '"' in value and not _UNPRINTABLE.search(value):
        return "'" + value.replace("'", "''") + "'"
    quoted = json.dumps(value, ensure_ascii=False)
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", quoted)
