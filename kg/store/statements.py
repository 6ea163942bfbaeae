"""What one file or edit said of one object, and how that is stored.

Each leaves a statement, as JSON, on the relationship from the object to its InstanceSet.
"""

import json
from datetime import date, datetime
from functools import lru_cache
from typing import Any, NamedTuple

from kg.model.identity import FORMAT_VERSION
from kg.model.schema import CLASSES, Class
from kg.readers.records import Declaration, Link, Properties

_PLAIN_PARTS = ("difference", "deleted", "expected", "emptied", "known", "withdraws", "removed")


class Statement(NamedTuple):
    at: datetime
    source: str
    """The uid of its InstanceSet."""
    declaration: Declaration
    format: int = FORMAT_VERSION
    path: str = ""
    """Of its file. Edits have none."""


def encode(at: datetime, declaration: Declaration, format: int = FORMAT_VERSION) -> str:
    stated = {
        "at": at,
        "class": declaration.cls and declaration.cls.__name__,
        "set": declaration.attributes,
        "link": [link.stated() for link in declaration.links],
        "unlink": [link.stated() for link in declaration.unlinks],
        "format": format > 1 and format,
        **{name: getattr(declaration, name) for name in _PLAIN_PARTS},
    }
    return _ENCODER.encode({key: value for key, value in stated.items() if value})


def decode(uid: str, source: str, text: str, path: str | None = None) -> Statement:
    return (_decode if len(text) > 2000 else _decode_short)(uid, source, text, path or "")


def _decode(uid: str, source: str, text: str, path: str) -> Statement:
    stated = json.loads(text, object_hook=_restore_time)
    declaration = Declaration(
        uid,
        CLASSES.get(stated.get("class")),
        stated.get("set", {}),
        [Link(*link) for link in stated.get("link", ())],
        [Link(*link) for link in stated.get("unlink", ())],
        **{name: stated[name] for name in _PLAIN_PARTS if name in stated},
    )
    return Statement(stated["at"], source, declaration, stated.get("format", 1), path)


_decode_short = lru_cache(maxsize=4096)(_decode)


def encode_mention(cls: Class, properties: Properties) -> str:
    said = {key: value for key, value in properties.items() if key != "caption"}
    return _ENCODER.encode({"class": cls.__name__, **said})


def storable(value: Any) -> bool:
    """Whether a statement can hold a value. Raw Cypher can write others, which kg leaves alone."""
    if isinstance(value, list):
        return all(map(storable, value))
    return isinstance(value, str | int | float | date) and value == value


def _tag_time(value: date) -> dict[str, str]:
    return {"$datetime" if isinstance(value, datetime) else "$date": value.isoformat()}


def _restore_time(value: dict[str, Any]) -> Any:
    if value.keys() == {"$datetime"}:
        return datetime.fromisoformat(value["$datetime"])
    return date.fromisoformat(value["$date"]) if value.keys() == {"$date"} else value


_ENCODER = json.JSONEncoder(
    default=_tag_time, ensure_ascii=False, separators=(",", ":"), sort_keys=True
)
