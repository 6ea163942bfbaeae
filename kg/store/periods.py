"""New values of a series take the place of its old ones, from whichever end a Period is linked."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from kg import model
from kg.readers.records import Declaration, Link
from kg.store import graph, links, master
from kg.store.connection import Row, Transaction
from kg.store.master import Stored


def displaced(
    tx: Transaction, source: str, at: datetime, objects: Mapping[str, Stored]
) -> list[Declaration]:
    """The statements that unlink the Periods which those just declared replace."""
    lists: set[str] = set()
    naming: set[str] = set()
    refs: set[Link] = set()
    for uid, stored in objects.items():
        for change in (each for each in stored.state.changes if each.statement.at == at):
            stated, is_news = change.statement.declaration, change.versioned and not change.behind
            slots = {*stated.emptied, *(link.slot for link in stated.links)}
            if stated.cls is model.Period and "TimeSeries" in slots:
                refs.update(link for link in stated.links if link.slot == "TimeSeries")
                naming |= {uid} if is_news else set()
            elif stated.cls and is_news and "Period" in slots:
                lists.add(uid)
    found = []
    earlier = tx.lists(
        """
        MATCH (file:KgNode {uid: row})
        MATCH (:InstanceSet {path: file.path})<-[:IN_SET|ALSO_IN_SET]-(p:Period)
        RETURN DISTINCT p.uid
        """,
        [source] if refs else [],
    )
    for uid, stored in master.read(tx, set(earlier) - objects.keys()).items():
        if stated_links := refs & {k for s in stored.statements for k in s.declaration.links}:
            found.append(Declaration(uid, None, unlinks=sorted(stated_links, key=repr)))
    ids = {id for id in _overridden(tx, lists, naming, objects) if id != links.KEPT}
    done = {declaration.uid for declaration in found}
    for uid, stored in master.read(tx, links.declarers(ids) - done).items():
        own = [link for link in stored.state.links if links.link_id(uid, link) in ids]
        found.append(Declaration(uid, None, unlinks=own))
    return found


def _overridden(
    tx: Transaction, lists: set[str], naming: set[str], declared: Mapping[str, Stored]
) -> Iterator[str]:
    """The links of Periods that give way to a series' own list, or to one that overlaps them."""
    rows = tx.each(
        """
        MATCH (:KgNode {uid: row})<-[:HAS_PERIOD*0..1]-(s:TimeSeries) WITH DISTINCT s
        RETURN s.uid AS uid, [(s)-[r:HAS_PERIOD]->(p)
          | p {.uid, .start, .end, .fields, ids: r.declaredAs, edge: elementId(r)}] AS periods
        """,
        lists | naming,
    )
    undeclared = []
    for row in rows:
        new = [period for period in row["periods"] if period["uid"] in naming]
        for period in (each for each in row["periods"] if each["uid"] not in declared):
            ids = period["ids"] or []
            if row["uid"] in lists and not any(id.startswith(row["uid"]) for id in ids):
                yield from ids
                undeclared += [] if ids else [[row["uid"], period["uid"], period["edge"]]]
            elif any(_clash(period, other) for other in new):
                yield from ids
    graph.delete_edges(tx, "HAS_PERIOD", undeclared)


def _clash(one: Row, other: Row) -> bool:
    if not all(each[key] for each in (one, other) for key in ("start", "end", "fields")):
        return False
    overlaps = one["start"] < other["end"] and other["start"] < one["end"]
    return bool(overlaps and set(one["fields"]) & set(other["fields"]))
