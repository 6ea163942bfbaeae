"""Recording declarations, from files and edits alike, and following up on what changed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from kg import model
from kg.readers.records import Claim, Declaration, Link, Node, Place, Properties
from kg.store import graph, identify, links, master, references, succession, support
from kg.store.connection import Transaction
from kg.store.statements import Change

TICK = timedelta(microseconds=1)


def declare(
    tx: Transaction, source: str, at: datetime, declarations: Sequence[Declaration]
) -> tuple[set[str], list[tuple[str, Change]]]:
    """Apply what one InstanceSet states. Returns the new objects, and the changes by object."""
    declarations = identify.identified(tx, declarations)
    classes = {d.uid: d.cls for d in declarations if d.cls}
    uids = {declaration.uid for declaration in declarations}
    known = graph.find_ids(tx, uids)
    master.capture(tx, known, at - TICK)
    declarations = _replacing_own_links(tx, source, declarations, known)
    new = uids - known.keys()
    graph.create_nodes(tx, (Node(classes[uid], uid, {}, Claim.OWNED) for uid in sorted(new)))
    support.add_statements(tx, source, at, declarations)
    strict = {links.claim(d.uid, link): d.place for d in declarations for link in d.links}
    objects = restate(tx, uids, strict)
    return new, [
        (f"{stored.cls.__name__} {stored.state.attributes.get('mRID', uid)}", change)
        for uid, stored in objects.items()
        for change in stored.state.changes
        if change.old and change.statement[:2] == (at, source)
    ]


def _replacing_own_links(
    tx: Transaction, source: str, declarations: Sequence[Declaration], known: Iterable[str]
) -> list[Declaration]:
    """A new version of a file, or a new `add`, replaces its own earlier links in a slot."""
    versions = tx.column(
        """
        MATCH (file:KgNode {uid: $source})
        OPTIONAL MATCH (version:InstanceSet {path: file.path})
        RETURN coalesce(version.uid, file.uid)
        """,
        source=source,
    )
    stated: dict[str, set[Link]] = defaultdict(set)
    for declaration in declarations:
        if declaration.cls and not declaration.difference:
            stated[declaration.uid].update(declaration.links)
    dropped = {}
    for uid, stored in master.read(tx, (uid for uid in known if stated[uid])).items():
        earlier = (change.statement for change in stored.state.changes)
        others = {link for s in earlier if s.source not in versions for link in s.declaration.links}
        slots, kept = {link.slot for link in stated[uid]}, stated[uid] | others
        dropped[uid] = [k for k in stored.state.links if k.slot in slots and k not in kept]
    return [replace(d, unlinks=d.unlinks + dropped.pop(d.uid, [])) for d in declarations]


def restate(
    tx: Transaction, uids: Iterable[str], strict: Mapping[str, Place] | None = None
) -> dict[str, master.Stored]:
    """Bring objects, their links and what waits for them in line with their statements."""
    objects = master.settle(tx, uids)
    touched = links.settle(tx, objects, strict or {})
    arrivals = ({"uid": uid, **stored.state.attributes} for uid, stored in objects.items())
    welcome(tx, arrivals, touched | objects.keys())
    return objects


def connect(tx: Transaction, new: Sequence[Node]) -> None:
    """Tie new nodes to the revisions, pointers and waiting links that concern them."""
    pointers = (
        node.uid for node in new if node.cls is model.Reference and "slot" not in node.properties
    )
    relink_documents(tx, pointers, [node.properties for node in new])
    welcome(tx, ({"uid": node.uid, **node.properties} for node in new))


def relink_documents(
    tx: Transaction, pointers: Iterable[str], changed: Sequence[Properties]
) -> None:
    """Follow up on documents and series that came or went."""

    def keys(*names: str) -> set[str]:
        return {key for properties in changed for name in names if (key := properties.get(name))}

    succession.link_revisions(tx, keys("documentKey"))
    references.resolve(tx, pointers, keys("referenceKey", "orderKey"))


def welcome(
    tx: Transaction, arrivals: Iterable[Mapping[str, object]], touched: Iterable[str] = ()
) -> None:
    """Complete the links that were waiting for new objects."""
    waiting = links.waiting_for(tx, arrivals)
    linked = links.settle(tx, master.read(tx, waiting), {}) if waiting else set()
    succession.link_reruns(tx, {*touched, *linked})
