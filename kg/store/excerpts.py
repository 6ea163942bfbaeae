"""An audit bundle brings only part of each file. The file itself, once loaded, takes over."""

from collections.abc import Sequence

from kg.readers.records import Properties
from kg.store.connection import Transaction


def set_aside(tx: Transaction, files: Sequence[Properties]) -> list[str]:
    """Free the uids of these files' excerpts. Returns what to unload once the files are in."""
    rows = tx.each(
        """
        MATCH (file:InstanceSet {path: row.path}) WHERE file.excerpt AND file.sha256 = row.sha256
        SET file.uid = 'excerpt-' + file.uid RETURN file.uid AS uid
        """,
        files,
    )
    return [row["uid"] for row in rows]
