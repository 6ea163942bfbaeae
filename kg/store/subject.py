"""The one thing that a question is about."""

import os
from pathlib import PurePath
from typing import NamedTuple

from kg import model
from kg.answers.search import near_matches
from kg.errors import NotFoundError
from kg.model.identity import make_uid
from kg.model.schema import CLASSES, Class
from kg.store import lookup
from kg.store.connection import Row, Transaction
from kg.store.objects import describe


class Subject(NamedTuple):
    object: Row
    cls: Class
    uids: list[str]
    """The object's uid; for a path, that of every file ever loaded from there, oldest first."""
    current: list[str]
    """The same, with only the last version of each file."""

    @property
    def uid(self) -> str:
        return str(self.object["uid"])

    def is_a(self, *classes: Class) -> bool:
        return issubclass(self.cls, classes)


def subject_of(
    tx: Transaction, ref: str, cls: Class = model.KgNode, *, any_revision: bool = False
) -> Subject:
    """What a REF names. With `any_revision`, the revisions of one document count as one."""
    found = lookup.named(tx, ref, cls)
    if not found:
        raise not_found(tx, ref, cls)
    if all(each["class"] == "InstanceSet" for each in found):
        return _files(tx, ref, found)
    if len(found) > 1 and not (any_revision and _versions_of_one(tx, found)):
        raise lookup.ambiguity(ref, found)
    uids = [found[0]["uid"]]
    return Subject(found[0], CLASSES.get(found[0]["class"], model.ExternalObject), uids, uids)


def not_found(tx: Transaction, ref: str, cls: Class = model.KgNode) -> NotFoundError:
    if cls is not model.KgNode and (others := lookup.named(tx, ref)):
        return NotFoundError(
            f"{ref!r} is of class {others[0]['class']}, but {cls.__name__} is needed"
        )
    if os.path.lexists(ref):
        return NotFoundError(f"{ref!r} is not loaded; `kg load` loads it")
    near = [f"  {each['uid']}  {describe(each)}" for each in near_matches(tx, ref)]
    hint = "; did you mean one of these?" if near else "; `kg find` searches by words"
    return NotFoundError("\n".join([f"nothing is called {ref!r}{hint}", *near]))


def _versions_of_one(tx: Transaction, found: list[Row]) -> bool:
    keys = tx.column(
        """
        MATCH (n:KgNode) WHERE n.uid IN $uids
        RETURN DISTINCT coalesce(n.documentKey, head([(n)-[:ON_TIMELINE]->(t) | t.uid]), n.uid)
        """,
        uids=[each["uid"] for each in found],
    )
    return len(keys) == 1


def _files(tx: Transaction, ref: str, found: list[Row]) -> Subject:
    """The files at a path: one, its versions, or all in a zip, a folder or an export."""
    by_uid = {each["uid"]: each for each in found}
    uids = tx.column(
        "MATCH (file:KgNode) WHERE file.uid IN $uids RETURN file.uid ORDER BY file.loadedAt",
        uids=list(by_uid),
    )
    latest = {by_uid[uid]["file"]: uid for uid in uids}
    if len(latest) == 1:
        return Subject(by_uid[uids[-1]], model.InstanceSet, uids, uids[-1:])
    if all(each["name"] == ref for each in found):  # files of one name in several folders
        raise lookup.ambiguity(ref, found)
    path, name = lookup.absolute(ref), PurePath(ref).name or ref
    whole = found[0] | {"uid": make_uid("files", path), "name": name, "caption": name, "file": path}
    return Subject(whole, model.InstanceSet, uids, list(latest.values()))
