"""Reading loaded documents back, in parts that any heap can hold."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from kg.model.schema import class_of
from kg.readers.records import Claim, Edge, Node
from kg.readers.stored import Part, Parts
from kg.store.connection import Transaction

PART = 2000
"""How many outermost series are read at once."""

_OUTLINES = """
MATCH (d:KgNode {uid: row})
RETURN [row, d.element, COLLECT { MATCH (d)-[:IN_SET|ALSO_IN_SET]->(file) RETURN file.uid },
  COLLECT { MATCH (d)<-[link:IN_DOCUMENT]-(s) WHERE link.declaredAs IS NULL
              AND NOT EXISTS { (s)<-[part:HAS_SERIES]-(whole) WHERE part.declaredAs IS NULL
                               AND part.read IS NULL AND (whole)-[:IN_DOCUMENT]->(d) }
            RETURN s.uid }]
"""
# What a user declared is left out, unless the document says the same.
_LINKS = """
MATCH (n:KgNode {uid: row})
CALL (n) {
  MATCH (n)-[r]->() WHERE type(r) IN $types RETURN r
  UNION MATCH (n)<-[r:USED]-() WHERE r.inferredBy IS NOT NULL RETURN r
}
WITH r WHERE r.read IS NULL AND (r.declaredAs IS NULL OR 'kept' IN r.declaredAs)
  AND (type(r) <> 'HAS_REFERENCE' OR endNode(r).slot IS NULL)
RETURN [startNode(r).uid, type(r), endNode(r).uid, r.role, r.inferredBy]
"""
_TYPES = [
    *("HAS_PERIOD", "HAS_SERIES", "HAS_REFERENCE", "SENT_BY", "SENT_TO", "AT_PNODE"),
    *("IN_DOMAIN", "INVOLVES", "FOR_RESOURCE", "MEASURED_AT", "HAS_ATTRIBUTE", "IN_AUCTION"),
    *("HAS_DURATION", "HAS_DATE", "HAS_DIRECTION", "HAS_STATUS", "FOR_PSR_TYPE", "HAS_PRICE"),
    *("HAS_QUANTITY", "HAS_REASON", "HAS_UNIT", "ON_TIMELINE", "FOR_PRODUCT", "RESULT_OF"),
]


class Outline(NamedTuple):
    uid: str
    element: str | None
    files: list[str]
    outermost: list[str]
    """The series and entries that are inside no other."""


def outlines(tx: Transaction, uids: Sequence[str]) -> list[Outline]:
    """Of some documents, and of all that share a file with them."""
    found: dict[str, Outline] = {}
    missing, seen = set(uids), set[str]()
    while missing:
        new = [Outline(*row) for row in tx.lists(_OUTLINES, missing)]
        found |= {each.uid: each for each in new}
        files = {file for each in new for file in each.files} - seen
        seen |= files
        held = """
            MATCH (:KgNode {uid: row})<-[held:IN_SET|ALSO_IN_SET]-(d)
            WHERE d:MarketDocument AND held.stated IS NULL RETURN d.uid"""
        missing = set(tx.lists(held, files)) - found.keys()
    return list(found.values())


def groups(tx: Transaction, documents: Sequence[Outline]) -> Iterator[list[tuple[Outline, Parts]]]:
    """Small documents, many at a time; and each large one alone, to be read part by part."""
    small: list[Outline] = []
    for document in documents:
        if len(document.outermost) > PART:
            yield [(document, partial(_in_parts, tx, document))]
            continue
        small.append(document)
        if sum(len(each.outermost) for each in small) > PART:
            yield _together(tx, small)
            small = []
    if small:
        yield _together(tx, small)


def _in_parts(tx: Transaction, document: Outline) -> Iterator[Part]:
    for start in range(0, len(document.outermost), PART):
        yield from _read(
            tx, [document._replace(outermost=document.outermost[start : start + PART])]
        )


def _together(tx: Transaction, documents: list[Outline]) -> list[tuple[Outline, Parts]]:
    parts = zip(documents, _read(tx, documents), strict=True)
    return [(document, [part].copy) for document, part in parts]


def _read(tx: Transaction, documents: list[Outline]) -> list[Part]:
    home = {uid: each.uid for each in documents for uid in (each.uid, *each.outermost)}
    edges: dict[str, list[Edge]] = {each.uid: [] for each in documents}
    uids, level = set(home), list(home)
    while level:
        links, level = list(tx.lists(_LINKS, level, types=_TYPES)), []
        for start, type, end, role, rule in links:
            document = home[end if type == "USED" else start]
            edges[document].append(Edge(start, type, end, {"role": role, "inferredBy": rule}))
            uids |= {start, end}
            if type == "HAS_SERIES" and end not in home:
                home[end] = document
                level.append(end)
    nodes = read_nodes(tx, uids)
    return [Part(each.uid, each.outermost, nodes, edges[each.uid]) for each in documents]


def read_nodes(tx: Transaction, uids: set[str]) -> dict[str, Node]:
    rows = tx.each(
        """
        MATCH (n:KgNode {uid: row})
        RETURN row, labels(n) AS labels, properties(n) AS own,
               head([(n)-[place:IN_SET]->() | place.line]) AS line
        """,
        uids,
    )
    return {
        row["own"].pop("uid"): Node(
            class_of(row["labels"]), row["row"], row["own"], Claim.OWNED, row["line"]
        )
        for row in rows
    }
