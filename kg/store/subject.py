"""The one thing that a question is about."""

import os
from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

from kg import model
from kg.errors import NotFoundError
from kg.model.identity import make_uid
from kg.model.internal import ObjectVersion
from kg.model.schema import CLASSES, Class
from kg.store import lookup
from kg.store.connection import Transaction
from kg.store.objects import Object, describe


class Subject(NamedTuple):
    object: Object
    cls: Class
    uids: list[str]
    """The object's uid; for a path, that of every file ever loaded from there, oldest first."""
    current: list[str]
    """The same, with only the last version of each file."""

    @property
    def uid(self) -> str:
        return self.object["uid"]

    def is_a(self, *classes: Class) -> bool:
        return issubclass(self.cls, classes)


def subject_of(
    tx: Transaction,
    ref: str,
    labels: Sequence[str] = ("KgNode",),
    *,
    any_revision: bool = False,
    past: bool = False,
) -> Subject:
    """What a REF names. With `any_revision`, the revisions of one document count as one.

    With `past`, it may name an object that has been removed.
    """
    found = lookup.named(tx, ref, labels) or (lookup.removed(tx, ref) if past else [])
    if not found:
        raise not_found(tx, ref, labels)
    if len(found) > 1 and all(each["class"] == "Job" for each in found):
        return _executions(tx, ref, found)
    files = [each for each in found if each["class"] == "InstanceSet"]
    exported_jobs = [each for each in found if each["class"] == "Job" and each["name"] != ref]
    if files and len(files) + len(exported_jobs) == len(found):
        return _files(tx, ref, found)
    if len(found) > 1:  # a job is often named after what it writes
        found = [each for each in found if each["class"] != "Job"]
    if len(found) > 1 and not (any_revision and _versions_of_one(tx, found)):
        raise lookup.ambiguity(ref, found)
    return subject_for(found[0])


def subject_for(found: Object) -> Subject:
    cls = ObjectVersion if found["class"] == "ObjectVersion" else CLASSES.get(found["class"])
    return Subject(found, cls or model.ExternalObject, [found["uid"]], [found["uid"]])


def not_found(tx: Transaction, ref: str, labels: Sequence[str] = ("KgNode",)) -> NotFoundError:
    if "KgNode" not in labels and (others := lookup.named(tx, ref)):
        needed = " or ".join(labels)
        return NotFoundError(f"{ref!r} is of class {others[0]['class']}, but {needed} is needed")
    if lookup.removed(tx, ref):
        return NotFoundError(f"{ref!r} has been removed; `kg history` and --as-of still show it")
    if os.path.lexists(ref):
        return NotFoundError(f"{ref!r} is not loaded; `kg load` loads it")
    near = [f"  {each['uid']}  {describe(each)}" for each in lookup.near_matches(tx, ref)]
    hint = "; did you mean one of these?" if near else "; `kg find` searches by words"
    return NotFoundError("\n".join([f"nothing is called {ref!r}{hint}", *near]))


def _in_order(tx: Transaction, found: list[Object]) -> list[str]:
    return tx.column(
        "MATCH (file:KgNode) WHERE file.uid IN $uids RETURN file.uid ORDER BY file.loadedAt",
        uids=[each["uid"] for each in found],
    )


def _executions(tx: Transaction, name: str, found: list[Object]) -> Subject:
    """All executions of the jobs of one name."""
    uids = _in_order(tx, found)
    last = next(each for each in found if each["uid"] == uids[-1])
    return Subject(last | {"uid": make_uid("jobs", name)}, model.Job, uids, uids)


def _versions_of_one(tx: Transaction, found: list[Object]) -> bool:
    keys = tx.column(
        """
        MATCH (n:KgNode) WHERE n.uid IN $uids
        RETURN DISTINCT coalesce(n.documentKey, head([(n)-[:ON_TIMELINE]->(t) | t.uid]), n.uid)
        """,
        uids=[each["uid"] for each in found],
    )
    return len(keys) == 1


def _files(tx: Transaction, ref: str, found: list[Object]) -> Subject:
    """The files at a path: one, its versions, or all in a zip, a folder or an export."""
    by_uid = {each["uid"]: each for each in found}
    uids = _in_order(tx, found)
    latest = {by_uid[uid]["file"]: uid for uid in uids}
    if len(latest) == 1:
        return Subject(by_uid[uids[-1]], model.InstanceSet, uids, uids[-1:])
    if all(each["name"] == ref for each in found):  # files of one name in several folders
        raise lookup.ambiguity(ref, found)
    path, name = lookup.absolute(ref), PurePath(ref).name or ref
    whole = found[0] | {"uid": make_uid("files", path), "name": name, "caption": name, "file": path}
    return Subject(whole, model.InstanceSet, uids, list(latest.values()))
