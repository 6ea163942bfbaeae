"""The short form of a node that every answer uses."""

from pathlib import PurePath
from typing import Any

from kg.model.schema import class_of
from kg.store.connection import Row

OBJECT = """[labels(n), n.uid, n.mRID, n.name, n.caption, n.cimClass, n.inferredBy,
             coalesce(n.path, head([(n)-[:IN_SET]->(f) | f.path])),
             head([(n)-[s:IN_SET]->() | s.line])]"""
"""A Cypher expression over `n` that `as_object` reads."""

OBJECT_KEYS = ("uid", "class", "mRID", "name", "caption", "file", "line", "inferredBy")


def as_object(values: list[Any]) -> Row:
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


def short_place(found: Row) -> str:
    """`name:line` of an object's file, without its folders."""
    if not found.get("file"):
        return ""
    archive, separator, member = found["file"].partition("!")
    name = PurePath(archive).name + separator + member
    return f"{name}:{found['line']}" if found.get("line") else name


def describe(found: Row) -> str:
    place = short_place(found)
    return f"{found['class']}  {found['caption']}" + (f"  ({place})" if place else "")
