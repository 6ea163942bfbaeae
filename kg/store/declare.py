"""Recording declarations, from files, edits and neomodel alike."""

import logging
from collections.abc import Iterable, Sequence
from datetime import datetime

from kg.model import TimeSeries
from kg.readers.records import Claim, Declaration, Node
from kg.store import follow_up, graph, identify, links, master, periods, support
from kg.store.replay import Change
from kg.store.write import TICK, Write

Changes = list[tuple[str, Change]]
"""Each with its object in words."""


def declare(
    tx: Write, source: str, at: datetime, declarations: Sequence[Declaration]
) -> tuple[set[str], Changes]:
    """Apply what one InstanceSet states. Returns the new objects, and what was replaced."""
    declarations = identify.identified(tx, declarations)
    classes = {d.uid: d.cls for d in declarations if d.cls}
    uids = {declaration.uid for declaration in declarations}
    known = master.read(tx, uids)
    follow_up.capture(tx, known, at - TICK)
    new = uids - known.keys()
    graph.create_nodes(tx, (Node(classes[uid], uid, {}, Claim.OWNED) for uid in sorted(new)))
    support.add_statements(tx, source, at, declarations)
    objects = master.update(tx, uids, at)
    strict = {links.link_id(d.uid, link): d.place for d in declarations for link in d.links}
    edges = links.update(tx, objects, strict, follow_up.restated(objects, at))
    if displaced := periods.displaced(tx, source, at, objects):
        support.add_statements(tx, source, at, displaced)
        more = master.update(tx, {declaration.uid for declaration in displaced})
        edges |= links.update(tx, more)
        objects |= more
    follow_up.after_statements(tx, objects, edges, source, at)
    _warn_of_namesakes(tx, (uid for uid in new if issubclass(classes[uid], TimeSeries)))
    return new, [
        (
            f"{(stored.state.cls or stored.cls).__name__} "
            f"{stored.state.attributes.get('mRID', uid)}",
            change,
        )
        for uid, stored in objects.items()
        for change in stored.state.changes
        if change.old and change.statement[:2] == (at, source)
    ]


def _warn_of_namesakes(tx: Write, new: Iterable[str]) -> None:
    """A link prefers a declared series, so an empty one would hide the numbers that are meant."""
    query = """
        MATCH (s:KgNode {uid: row}) WHERE NOT (s)-[:HAS_PERIOD|HAS_SERIES]->()
          AND (EXISTS { MATCH (t:KgNode {name: s.mRID}) USING INDEX t:KgNode(name)
                        WHERE t:Timeline }
            OR EXISTS { MATCH (t:KgNode {mRID: s.mRID}) USING INDEX t:KgNode(mRID)
                        WHERE (t)-[:IN_DOCUMENT]->() AND (t)-[:HAS_PERIOD]->() })
        RETURN s.mRID"""
    for mrid in sorted(tx.lists(query, new))[:3]:
        cause = f"the new series {mrid!r} has no values, and hides loaded values of that name"
        tx.notice(f"{cause} from links; give it another mRID", logging.WARNING)
