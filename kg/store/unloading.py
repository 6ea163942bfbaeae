"""Unloading what REFs name, in as many transactions as it takes."""

from collections.abc import Sequence

from kg.store import unload
from kg.store.store import Store
from kg.store.subject import subject_of
from kg.store.write import Write


def unload_named(store: Store, refs: Sequence[str]) -> dict[str, int]:
    def work(tx: Write) -> tuple[int, int | None]:
        files = sorted({uid for ref in refs for uid in subject_of(tx, ref, ["InstanceSet"]).uids})
        return len(files), unload.unload_or_mark(tx, files)

    files, nodes = store.write(work)
    if nodes is None:
        store.removed = 0
        store.read(lambda tx: None)
    return {"files": files, "nodes": store.removed if nodes is None else nodes}


def unload_all(store: Store) -> dict[str, int]:
    query = "MATCH (file:InstanceSet) WHERE file:KgNode RETURN count(file)"
    (files,) = store.database.read(lambda tx: tx.column(query))
    return {"files": files, "nodes": store.empty()}
