"""What a REF names: a uid, an mRID, a loaded path, a name, or the start of a uid."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from kg.errors import AmbiguousError
from kg.model import ExternalObject, KgNode
from kg.model.identity import canonical_id
from kg.model.schema import Class
from kg.store.connection import Row, Transaction
from kg.store.objects import OBJECT, as_object, describe

_MOST_CANDIDATES = 1000
_SHOWN_CANDIDATES = 12

# In order of precedence. Each finds `n` from `row.ref` by an index.
_BY_UID = "MATCH (n:KgNode {uid: row.ref})"
_BY_MRID = """
    CALL (row) {
      MATCH (n:KgNode) WHERE n.mRID IN row.spellings RETURN n
      UNION MATCH (n:KgNode) WHERE n.rdfId IN row.spellings RETURN n
      UNION MATCH (n:KgNode {uid: row.master}) RETURN n
    }"""
_BY_PATH = """
    CALL (row) {
      MATCH (n:InstanceSet) WHERE n.path IN row.paths RETURN n
      UNION MATCH (n:InstanceSet) WHERE n.archive IN row.paths RETURN n
      UNION MATCH (n:InstanceSet) WHERE n.restoredFrom IN row.paths RETURN n
      UNION UNWIND row.paths AS path MATCH (n:InstanceSet) WHERE n.path STARTS WITH path + '!'
        RETURN n
    }"""
_BY_NAME = """
    CALL (row) {
      MATCH (n:KgNode {name: row.ref}) WHERE NOT (n)<-[:HAS_NAME]-() RETURN n
      UNION MATCH (n:KgNode {aliasName: row.ref}) RETURN n
      UNION MATCH (:KgNode {name: row.ref})<-[:HAS_NAME]-(n:KgNode) RETURN n
    }"""
_BY_FOLDER = "MATCH (n:InstanceSet) WHERE n.path STARTS WITH row.folder"
_BY_PREFIX = "MATCH (n:KgNode) WHERE n.uid STARTS WITH row.prefix"


def candidates(
    tx: Transaction, wanted: Sequence[tuple[str, Class]], *, files: bool = False
) -> list[list[Row]]:
    """For each REF, the objects of its class that it names. `files` lets a REF be a path."""
    found: list[list[Row]] = [[] for _ in wanted]
    open_rows = [_row(index, ref, cls, files) for index, (ref, cls) in enumerate(wanted)]
    ways = (_BY_UID, _BY_MRID, _BY_PATH, _BY_NAME, _BY_PREFIX, _BY_FOLDER)
    for way in ways:
        of_files = way in (_BY_PATH, _BY_FOLDER)
        if of_files and not files:
            continue
        query = f"""
            CALL (row) {{
              {way}
              WITH n, row WHERE row.label IN labels(n)
                AND none(label IN labels(n) WHERE label IN ['ObjectProperties', 'KgStore'])
              RETURN n {"" if of_files else f"LIMIT {_MOST_CANDIDATES}"}
            }}
            RETURN row.index AS index, {OBJECT} AS object"""
        for row in tx.each(query, open_rows):
            found[row["index"]].append(as_object(row["object"]))
        open_rows = [row for row in open_rows if not found[row["index"]]]
    return [
        sorted(objects, key=lambda o: (o["file"] or "", o["line"] or 0, o["uid"]))
        for objects in found
    ]


def _row(index: int, ref: str, cls: Class, files: bool) -> Row:
    canonical = canonical_id(ref)
    is_uuid = canonical != ref or canonical_id(f"_{ref}") == ref
    row = {
        "index": index,
        "ref": ref,
        "label": cls.__name__,
        "master": cls.uid_for(ref),
        "spellings": list({ref, canonical, canonical.upper()}) if is_uuid else [ref],
        "prefix": ref if re.fullmatch("[0-9a-f]{6,}", ref) else None,
    }
    if files and ref:
        path = absolute(ref)
        row |= {"paths": list({ref, path}), "folder": path.rstrip(os.sep) + os.sep}
    return row


def absolute(ref: str) -> str:
    try:
        return str(Path(ref).expanduser().resolve())
    except (OSError, RuntimeError, ValueError):
        return ref


def link_target(ref: str, cls: Class, found: list[Row]) -> list[Row]:
    """Among the candidates for a link, master data with that mRID beats series in documents."""
    masters = cls.uid_for(ref), ExternalObject.uid_for(ref)
    return [o for o in found if o["uid"] in masters] or found


def ambiguity(ref: str, found: list[Row]) -> AmbiguousError:
    lines = [f"  {o['uid']}  {describe(o)}" for o in found[:_SHOWN_CANDIDATES]]
    if len(found) > _SHOWN_CANDIDATES:
        lines.append("  and more")
    return AmbiguousError(
        "\n".join([f"{ref!r} names several objects; give the uid of one:", *lines])
    )


def named(tx: Transaction, ref: str, cls: Class = KgNode) -> list[Row]:
    """All that one REF names."""
    return candidates(tx, [(ref, cls)], files=True)[0]
