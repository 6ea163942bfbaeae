"""Finding the object that RDF means when it gives only an id, whichever file comes first."""

from collections.abc import Sequence
from dataclasses import replace

from kg import model
from kg.model.identity import canonical_id
from kg.model.schema import TOP_CLASSES
from kg.readers.records import Declaration
from kg.store import changes, graph
from kg.store.connection import Transaction
from kg.store.statements import decode, encode


def identified(tx: Transaction, declarations: Sequence[Declaration]) -> list[Declaration]:
    """The declarations, each with the uid of the object that it is about."""
    declarations = _by_rdf_id(tx, declarations)
    _adopt_forerunners(tx, declarations)
    unknown = [d for d in declarations if d.cls is None and "mRID" in d.attributes]
    guesses = {d.uid: [cls.uid_for(d.attributes["mRID"]) for cls in TOP_CLASSES] for d in unknown}
    known = {d.uid for d in declarations if d.cls}
    known.update(graph.find_ids(tx, {uid for uids in guesses.values() for uid in uids}))

    def placed(declaration: Declaration) -> Declaration:
        if declaration.cls or "mRID" not in declaration.attributes:
            return declaration
        found = [uid for uid in guesses[declaration.uid] if uid in known]
        external = model.ExternalObject.uid_for(declaration.attributes["mRID"])
        if len(found) == 1 and found != [external]:
            return replace(declaration, uid=found[0])
        return replace(declaration, uid=external, cls=model.ExternalObject)

    return [placed(declaration) for declaration in declarations]


def _id(declaration: Declaration) -> str:
    stated = declaration.attributes
    return canonical_id(stated.get("rdfId") or stated.get("mRID") or "")


def _by_rdf_id(tx: Transaction, declarations: Sequence[Declaration]) -> list[Declaration]:
    """An object whose mRID differs from its rdf:ID is still known by that ID to other files."""
    rows = tx.each(
        "MATCH (n:KgNode {rdfId: row}) RETURN row, n.uid AS uid, n.mRID AS mRID",
        list({_id(d) for d in declarations if "rdfId" not in d.attributes}),
    )
    owners = {row["row"]: row for row in rows if isinstance(row["mRID"], str)}

    def renamed(d: Declaration) -> Declaration:
        owner = None if "rdfId" in d.attributes else owners.get(_id(d))
        if not owner or (d.cls and d.cls.uid_for(owner["mRID"]) != owner["uid"]):
            return d
        stated = {key: value for key, value in d.attributes.items() if key != "mRID"}
        return replace(d, uid=owner["uid"], attributes=stated)

    return [renamed(declaration) for declaration in declarations]


def _adopt_forerunners(tx: Transaction, declarations: Sequence[Declaration]) -> None:
    """An object that was described before its class or mRID was known gets its real uid."""
    heirs = {
        forerunner: d.uid
        for d in declarations
        if d.cls and d.cls is not model.ExternalObject and _id(d)
        for forerunner in (model.ExternalObject.uid_for(_id(d)), d.cls.uid_for(_id(d)))
        if forerunner != d.uid
    }
    rows = tx.each(
        """
        MATCH (n:KgNode {uid: row[0]}) USING INDEX n:KgNode(uid)
        OPTIONAL MATCH (heir:KgNode {uid: row[1]}) USING INDEX heir:KgNode(uid)
        WITH n, row, heir WHERE n.cimClass IS NULL AND n.rdfId IS NULL AND heir IS NULL
          AND all(format IN [(n)-[:IN_SET|ALSO_IN_SET|MENTIONED_IN]->(file) | file.format]
                  WHERE format STARTS WITH 'rdf')
        RETURN row[0] AS old, row[1] AS new,
               [(n)-[s:IN_SET|ALSO_IN_SET]->() WHERE s.stated IS NOT NULL
                | [elementId(s), s.stated]] AS statements
        """,
        [list(pair) for pair in heirs.items()],
    )
    rows = list({row["new"]: row for row in rows}.values())
    graph.delete_nodes(tx, changes.members(tx, (row["old"] for row in rows)))
    tx.each(
        "MATCH ()-[s]->() WHERE elementId(s) = row[0] SET s.stated = row[1]",
        [[id, list(map(_unclassed, texts))] for row in rows for id, texts in row["statements"]],
    )
    # Its own links are claimed under its uid, so they are withdrawn and made again.
    tx.each(
        """
        MATCH (n:KgNode {uid: row.old}) SET n.uid = row.new
        WITH n, row MATCH (n)-[r]-() WHERE r.declaredAs IS NOT NULL
        WITH DISTINCT r, [c IN r.declaredAs WHERE NOT c STARTS WITH row.old] AS claims
        SET r.declaredAs = claims
        WITH r, claims WHERE claims = [] DELETE r
        """,
        rows,
    )


def _unclassed(text: str) -> str:
    at, _, declaration, format, _ = decode("", "", text)
    is_stand_in = declaration.cls is model.ExternalObject
    return encode(at, replace(declaration, cls=None), format) if is_stand_in else text
