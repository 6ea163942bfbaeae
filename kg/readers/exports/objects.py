"""The entries of an objects file that carry a uid, because `kg export` wrote them."""

from collections.abc import Iterator
from datetime import tzinfo
from typing import Any

from kg.model.properties import Attribute, Compound, Text
from kg.model.schema import Class, slot_named
from kg.readers import portable
from kg.readers.exports.entries import Restored, blaming
from kg.readers.nested import Mapping
from kg.readers.records import Node, Properties, Records


def restore_entries(
    records: Records, entries: list[tuple[Class, Mapping]], zone: tzinfo | None
) -> None:
    restored = Restored(records)
    links = []
    for cls, entry in entries:
        what = f"{cls.__name__} {entry['uid']}"
        properties: Properties = {}
        slots = []
        for key, value in entry.items():
            with blaming(what, entry.line_of(key)):
                is_exact = key in ("extra", "links") or portable.attribute_of(cls, key)
                slot = key if is_exact else slot_named(cls, key)
                if slot == "links" or slot in cls.associations():
                    slots.append((slot, value, entry.line_of(key)))
                else:
                    _put(properties, _properties(cls, slot, value, zone))
        with blaming(what, entry.line):
            node = restored.add_node(cls, {"uid": "", **properties}, entry.line)
        links += [(node, *slot) for slot in slots]
    for node, slot, targets, line in links:
        for target in targets if isinstance(targets, list) else [targets] if targets else []:
            with blaming(f"{node.cls.__name__} {node.uid}", getattr(target, "line", line)):
                _link(restored, node, slot, target, zone)


def _put(properties: Properties, more: Iterator[tuple[str, Any]]) -> None:
    for key, value in more:
        if key in properties:
            raise ValueError(f"{key} is stated twice")
        properties[key] = value


def _properties(
    cls: Class, slot: str, value: Any, zone: tzinfo | None
) -> Iterator[tuple[str, Any]]:
    if value is None:
        return
    attribute = portable.attribute_of(cls, slot) or cls.attributes().get(slot)
    if attribute is None:
        yield from _extra(value)
    elif isinstance(attribute, Compound):
        yield from ((f"{slot}.{part}", text) for part, text in attribute.check(value).items())
    else:
        yield slot, _parsed(slot, attribute, value, zone)


def _parsed(key: str, attribute: Attribute[Any], value: Any, zone: tzinfo | None) -> Any:
    try:
        return portable.parse(attribute, value, zone)
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None


def _extra(stated: Any) -> Iterator[tuple[str, Any]]:
    """Text stands as it is; any other value under its kind, as in `{number: 1.5}`."""
    if not isinstance(stated, Mapping):
        raise ValueError("extra has to map names to values")
    for key, value in stated.items():
        kinds = list(value.items()) if isinstance(value, Mapping) else [("text", value)]
        try:
            if len(kinds) != 1 or kinds[0][0] not in portable.KINDS:
                raise ValueError(f"its kind has to be one of {', '.join(portable.KINDS)}")
            yield key, portable.from_text(*kinds[0])
        except ValueError as error:
            raise ValueError(f"{key}: {error}") from None


def _link(restored: Restored, node: Node, slot: str, target: Any, zone: tzinfo | None) -> None:
    stated = dict(target) if isinstance(target, Mapping) else {"ref": target}
    if not stated.get("ref") or (slot == "links" and "type" not in stated):
        raise ValueError(f"{slot}: each link needs a ref" + " and a type" * (slot == "links"))
    ref = _parsed(slot, Text(), stated.pop("ref"), zone)
    type = _parsed("type", Text(), stated.pop("type"), zone) if slot == "links" else None
    properties = dict(_extra(stated.pop("extra"))) if "extra" in stated else {}
    for key, value in stated.items():
        if key not in portable.LINK_ATTRIBUTES:
            raise ValueError(f"{slot}: a link has no {key!r}")
        properties[key] = _parsed(key, portable.LINK_ATTRIBUTES[key], value, zone)
    if type is None:
        restored.add_link(node, slot, ref, properties)
    else:
        restored.add_edge(node, type, ref, properties)
