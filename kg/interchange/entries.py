"""Streaming nodes with their outgoing relationships, class by class and in order of uid."""

import logging
from collections.abc import Iterator
from typing import Any, NamedTuple

from kg import model
from kg.interchange.bundle import Bundle
from kg.model.base import MARKS
from kg.model.identity import canonical_id
from kg.model.internal import KgInternal
from kg.model.schema import CORE_CLASSES, Class, class_of, concluded_attributes
from kg.readers import portable
from kg.readers.rdf import names
from kg.readers.records import Properties
from kg.store import progress
from kg.store.connection import Row, Transaction

log = logging.getLogger("kg")

_SHOWN_FAULTS = 5
_NODES_PER_QUERY = 500
# The far ends are filtered afterwards. With old statistics, Neo4j would scan for them at each node.
_NODE = """
UNWIND $uids AS uid MATCH (n:KgNode {uid: uid}) USING INDEX SEEK n:KgNode(uid)
WITH n, [(n)-[r]->(m) | [type(r), properties(r), labels(m), m.uid, m.mRID, m.caption,
                         CASE WHEN m:Reference THEN m {.slot, .role, .target} END]] AS links
RETURN labels(n) AS labels, properties(n) AS properties, [link IN links
  WHERE 'KgNode' IN link[2] AND NOT 'KgStore' IN link[2] AND link[3] IS NOT NULL] AS links
"""
_SHARED_UUIDS = """
MATCH (n:KgNode) WHERE n.mRID =~ '_?[0-9a-fA-F-]{36}'
WITH toLower(right(n.mRID, 36)) AS id, count(*) AS count WHERE count > 1 RETURN id
"""


class Target(NamedTuple):
    cls: Class
    uid: str
    uuid: str | None
    """The mRID of master data, if it is a UUID that nothing else has."""
    caption: str


class Outgoing(NamedTuple):
    type: str
    target: Target
    properties: Properties
    waiting: Row | None
    """If the target stands in for a link that waits: its `slot`, `role` and `target`."""


class Entry(NamedTuple):
    node: Target
    properties: Properties
    """In the order in which they read best."""
    links: list[Outgoing]


def entries(tx: Transaction, bundle: Bundle | None) -> Iterator[Entry]:
    reader = _Reader(set(tx.column(_SHARED_UUIDS)), bundle)
    uids = _in_order(tx, bundle)
    with progress.bar("Exporting") as report:
        for done in range(0, len(uids), _NODES_PER_QUERY):
            report(done / len(uids))
            yield from map(
                reader.entry, tx.stream(_NODE, uids=uids[done : done + _NODES_PER_QUERY])
            )
    for fault in reader.faults[:_SHOWN_FAULTS]:
        log.warning("%s", fault)
    if more := len(reader.faults[_SHOWN_FAULTS:]):
        log.warning("and %d more warnings", more)


def _rank(cls: Class) -> tuple[bool, bool, str]:
    """The core classes first, and kg's bookkeeping last."""
    is_bookkeeping = issubclass(
        cls, model.DataSet | model.ChangeSetMember | model.Reference | KgInternal
    )
    return cls.__name__ not in CORE_CLASSES, is_bookkeeping, cls.__name__


def _in_order(tx: Transaction, bundle: Bundle | None) -> list[str]:
    """Only the uids are held in memory."""
    match = "UNWIND $uids AS uid MATCH (n:KgNode {uid: uid})" if bundle else "MATCH (n:KgNode)"
    by_class: dict[Class, list[str]] = {}
    for row in tx.stream(
        f"{match} WHERE NOT n:KgStore AND n.uid IS :: STRING NOT NULL "
        "RETURN labels(n) AS labels, n.uid AS uid",
        uids=sorted(bundle.uids) if bundle else [],
    ):
        by_class.setdefault(class_of(row["labels"]), []).append(row["uid"])
    return [uid for cls in sorted(by_class, key=_rank) for uid in sorted(by_class[cls])]


class _Reader:
    def __init__(self, shared_uuids: set[str], bundle: Bundle | None) -> None:
        self.shared_uuids, self.bundle = shared_uuids, bundle
        self.faults: list[str] = []

    def entry(self, row: Row) -> Entry:
        stored = row["properties"]
        uid = stored.pop("uid")
        node = self._target(row["labels"], uid, stored.get("mRID"), stored.get("caption"))
        for concluded in concluded_attributes(node.cls):
            stored.pop(concluded, None)
        if issubclass(node.cls, model.InstanceSet):
            stored.pop("restoredFrom", None)
            if self.bundle and uid in self.bundle.excerpts:
                stored["excerpt"] = True
        properties = self._portable(node, stored)
        try:
            portable.check_node(node.cls, properties)
        except ValueError as error:
            self._fault(node, f"{error}; mend that, or the export may not load")
        if lost := set(row["labels"]) - {*node.cls.inherited_labels(), *MARKS}:
            self._fault(node, f"the label {min(lost)} is not of its class, and was left out")
        links = [
            Outgoing(type, self._target(*target), self._portable(node, carried), waiting)
            for type, carried, *target, waiting in row["links"]
            if not self.bundle or target[1] in self.bundle.uids
        ]
        links.sort(key=lambda link: (link.type, link.target.uid, repr(link.properties)))
        return Entry(node, properties, links)

    def _target(self, labels: list[str], uid: str, mrid: Any, caption: Any) -> Target:
        cls, uuid = class_of(labels), None
        if isinstance(mrid, str) and names.is_uuid(mrid) and cls.uid_for(mrid) == uid:
            uuid = canonical_id(mrid)
        return Target(cls, uid, None if uuid in self.shared_uuids else uuid, str(caption or ""))

    def _portable(self, node: Target, stored: Properties) -> Properties:
        properties = {}
        for key in sorted(stored, key=lambda key: (key != "mRID", key != "name", key)):
            value = properties[key] = stored[key]
            if portable.kind_of(value) is None:
                self._fault(node, f"{key} is of a type that kg lacks, and was written as text")
                properties[key] = list(map(str, value)) if isinstance(value, list) else str(value)
        return properties

    def _fault(self, node: Target, message: str) -> None:
        self.faults.append(f"{node.cls.__name__} {node.uid}: {message}")
