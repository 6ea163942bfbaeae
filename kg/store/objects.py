"""The short form of a node that every answer uses."""

from pathlib import PurePath
from typing import Any, TypedDict

from kg.model.schema import class_of

OBJECT = """[labels(n), n.uid, coalesce(n.mRID, n.formerId), n.name, n.caption, n.cimClass,
             n.inferredBy, coalesce(n.path, n.codeFile, head([(n)-[:IN_SET]->(f) | f.path])),
             coalesce(n.codeLine, head([(n)-[s:IN_SET]->() | s.line]))]"""
"""A Cypher expression over `n` that `as_object` reads."""

Object = TypedDict(
    "Object",
    {
        "uid": str,
        "class": str,
        "mRID": str | None,
        "name": str | None,
        "caption": str,
        "file": str | None,
        "line": int | None,
        "inferredBy": str | None,
    },
)
OBJECT_KEYS = tuple(Object.__annotations__)


def as_object(values: list[Any]) -> Object:
    labels, uid, mrid, name, caption, cim_class, inferred_by, file, line = values
    cls = cim_class or class_of(labels).__name__
    return {
        "uid": uid,
        "class": cls,
        "mRID": mrid,
        "name": name,
        "caption": str(name or caption or mrid or cls),
        "file": file,
        "line": line,
        "inferredBy": inferred_by,
    }


def short_place(file: str | None, line: int | str | None = None) -> str:
    """`name:line` of a file, without its folders."""
    archive, separator, member = (file or "").partition("!")
    name = PurePath(archive).name + separator + member
    return f"{name}:{line}" if name and line else name


def describe(found: Object) -> str:
    place = short_place(found["file"], found["line"])
    return f"{found['class']}  {found['caption']}" + (f"  ({place})" if place else "")
