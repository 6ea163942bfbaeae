"""Which file is which: a new one, a new content of a known one, or one that has moved."""

import os
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from kg.model.identity import make_uid
from kg.readers.records import Place, Properties, Understood
from kg.series.spans import moment
from kg.store.connection import Row, Transaction, in_micros
from kg.store.declare import Changes
from kg.store.write import Write


@dataclass
class File:
    """A file on its way in."""

    properties: Properties
    """Of its InstanceSet."""
    uid: str
    at: datetime
    known: bool
    """The file was loaded before, so nothing is written."""
    moved: bool = False
    previous: str | None = None
    """The uid of what was loaded from its path before."""
    read_again: datetime | None = None
    """Set if it is the `previous` table with other options: from when that was known."""
    tables: list[Understood] = field(default_factory=list)
    new: Counter[str] = field(default_factory=Counter)
    """The documents, series and declared objects that it brought."""
    present: int = 0
    """Those that were there already."""
    warnings: list[tuple[Place, str]] = field(default_factory=list)
    dropped: tuple[str, bool] | None = None
    """What an earlier content stated and this one does not, and whether to warn of it."""
    declares: bool = False
    changes: Changes = field(default_factory=list)
    mentioned: set[tuple[str, str]] = field(default_factory=set)


def latest_contents(tx: Transaction, paths: Sequence[str]) -> dict[str, tuple[str, str]]:
    """The uid and SHA-256 of what was last loaded from each path."""
    rows = tx.lists(
        """
        MATCH (file:InstanceSet {path: row}) WHERE file.excerpt IS NULL
        WITH row, file ORDER BY file.loadedAt DESC
        WITH row, head(collect(file)) AS file RETURN [row, file.uid, file.sha256]
        """,
        paths,
    )
    return {path: (uid, digest) for path, uid, digest in rows}


def admit(tx: Write, described: Sequence[tuple[Properties, Collection[str]]]) -> list[File]:
    """Identify files, each with the objects that it declares. New content stands beside the old."""
    latest = latest_contents(tx, [properties["path"] for properties, _ in described])
    lookalikes = _lookalikes(tx, described)
    files = []
    for properties, _ in described:
        path, digest = properties["path"], properties["sha256"]
        others = lookalikes.get(path, [])
        origin = None if path in latest else _moved_from(properties, others)
        if origin and _move(tx, origin["path"], properties):
            latest |= latest_contents(tx, [path])
        previous, previous_digest = latest.get(path, (None, None))
        uid = make_uid("InstanceSet", path, digest, previous)
        while any(other["uid"] == uid and other["path"] != path for other in others):
            uid = make_uid(uid)  # the file that had it has moved away
        is_same = digest == previous_digest
        again = _read_otherwise(tx, previous, properties) if is_same else None
        known = is_same and not again
        files.append(File(properties, uid, tx.tick(), known, bool(origin), previous, again))
        latest[path] = (previous or uid) if known else uid, digest
    return files


def _read_otherwise(tx: Transaction, uid: str | None, properties: Properties) -> datetime | None:
    """If other options made something else of a loaded table, from when it was known."""
    if "reading" not in properties:
        return None
    rows = tx.column(
        f"""
        MATCH (file:KgNode {{uid: $uid}}) WHERE file.options <> $options
        FOREACH (_ IN CASE WHEN file.reading = $reading THEN [1] END | SET file.options = $options)
        WITH file WHERE file.reading <> $reading
        MATCH (file)<-[:IN_SET|ALSO_IN_SET]-(series:TimeSeries)
        RETURN min({in_micros("series.knownAt")})
        """,
        uid=uid,
        options=properties["options"],
        reading=properties["reading"],
    )
    return None if rows[0] is None else moment(rows[0])


def _lookalikes(
    tx: Transaction, described: Sequence[tuple[Properties, Collection[str]]]
) -> dict[str, list[Row]]:
    """By path, the files with the same content, or with the same name and an object in common."""
    rows = tx.each(
        """
        CALL (row) {
          MATCH (file:InstanceSet {sha256: row.sha256}) RETURN file
          UNION UNWIND row.declared AS uid MATCH (n:KgNode {uid: uid}) USING INDEX n:KgNode(uid)
          MATCH (n)-[:IN_SET|ALSO_IN_SET]->(file {name: row.name}) RETURN file
        }
        WITH row, file WHERE file.path <> row.path AND file.excerpt IS NULL
        WITH row, file ORDER BY file.loadedAt DESC
        RETURN row.path AS path, collect(file {.uid, .path, .archive, .name, .sha256, .loadedAt,
          isLatest: NOT EXISTS { MATCH (later:KgNode {name: file.name})
                                 WHERE later.loadedAt > file.loadedAt }}) AS files
        """,
        (
            {
                **{key: each[key] for key in ("path", "name", "sha256")},
                "declared": sorted(uids)[:100],
            }
            for each, uids in described
        ),
    )
    return {row["path"]: row["files"] for row in rows}


def _moved_from(properties: Properties, lookalikes: list[Row]) -> Row | None:
    """A file that is gone from its place, and either kept its name or was not written since."""
    written = datetime.now(UTC)
    with suppress(OSError):
        on_disk = Path(properties.get("archive") or properties["path"])
        written = datetime.fromtimestamp(on_disk.stat().st_mtime, UTC)
    for other in lookalikes:
        is_untouched = other["sha256"] == properties["sha256"] and written <= other["loadedAt"]
        keeps_name = other["name"] == properties["name"] and other["isLatest"]
        if (is_untouched or keeps_name) and not os.path.lexists(other["archive"] or other["path"]):
            return other
    return None


def _move(tx: Transaction, old: str, properties: Properties) -> bool:
    moved = tx.column(
        "MATCH (file:InstanceSet {path: $old}) SET file += $place RETURN file.uid",
        old=old,
        place={
            key: properties.get(key) for key in ("path", "name", "caption", "archive", "member")
        },
    )
    return bool(moved)


def set_excerpts_aside(tx: Transaction, files: Sequence[Properties]) -> list[str]:
    """An audit bundle brings only part of a file, and the file itself takes over.

    This frees the excerpts' uids, and returns what to unload once the files are in.
    """
    query = """
        MATCH (file:InstanceSet {path: row.path}) WHERE file.excerpt AND file.sha256 = row.sha256
        SET file.uid = 'excerpt-' + file.uid RETURN file.uid"""
    return list(tx.lists(query, files))
