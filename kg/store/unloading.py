"""Unloading what REFs name, in as many transactions as it takes."""

from collections.abc import Sequence

from kg import model
from kg.store import unload
from kg.store.store import Store
from kg.store.subject import subject_of
from kg.store.write import Write


def unload_named(store: Store, refs: Sequence[str]) -> dict[str, int]:
    def work(tx: Write) -> tuple[int, int, int | None]:
        subjects = [subject_of(tx, ref, ["InstanceSet"]) for ref in refs]
        files = sorted({uid for subject in subjects for uid in subject.uids})
        jobs = {uid for subject in subjects if subject.is_a(model.Job) for uid in subject.uids}
        return len(files) - len(jobs), len(jobs), unload.unload_or_mark(tx, files)

    files, jobs, nodes = store.write(work)
    if nodes is None:
        store.removed = 0
        store.read(lambda tx: None)
    return _removed(files, jobs, store.removed if nodes is None else nodes)


def unload_all(store: Store) -> dict[str, int]:
    query = """
        MATCH (file:InstanceSet) WHERE file:KgNode
        RETURN [count(file), count(CASE WHEN file:Job THEN file END)]"""
    ((both, jobs),) = store.database.read(lambda tx: tx.column(query))
    return _removed(both - jobs, jobs, store.empty())


def _removed(files: int, jobs: int, nodes: int) -> dict[str, int]:
    return {"files": files, "nodes": nodes} | ({"jobs": jobs} if jobs else {})
