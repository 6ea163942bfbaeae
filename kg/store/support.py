"""The relationships from objects to the files that hold them.

Exactly one is IN_SET. Further ones are ALSO_IN_SET, or MENTIONED_IN if a document only names the
object. They carry the object's `line`, the `lines` of its values, and what the file says of it:
`stated` has statements, `since` the time of the first that declares the object, and `mentioned`
what a document says.
"""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from kg.model.identity import EDITS_PROPERTIES, EDITS_UID
from kg.model.schema import SUPPORT_TYPES
from kg.readers.records import Declaration, Edge, line_of
from kg.series import lines
from kg.store import graph
from kg.store.connection import Transaction
from kg.store.statements import encode
from kg.store.write import Write

TYPES = "|".join(SUPPORT_TYPES)
HOLDS = "(support.since IS NOT NULL OR support.stated IS NULL)"
"""Whether a file keeps the object in being, and does not just add to it."""

FIXED = f"""EXISTS {{ (s)-[home:IN_SET]->(file)
  WHERE home.since IS NULL AND file.uid <> '{EDITS_UID}' }}"""
"""Whether `s` is what a document, a table or a job stated, and so never changes."""

_FIRST_TO_MENTION = """
MATCH (n:KgNode {uid: row})
CALL (n) {
  MATCH (file:InstanceSet) USING INDEX file:InstanceSet(path) WHERE file.path >= $since
    AND (file)<-[:MENTIONED_IN]-(n)
  RETURN file ORDER BY file.path LIMIT 1
}
RETURN [row, file.path]"""


def ensure_default_set(tx: Transaction) -> None:
    tx.run(
        "MERGE (edits:KgNode {uid: $edits.uid}) ON CREATE SET edits:DataSet:InstanceSet, "
        "edits = $edits",
        edits=EDITS_PROPERTIES,
    )


def add_statements(
    tx: Transaction, source: str, at: datetime, declarations: Iterable[Declaration]
) -> None:
    """Record what a file, or the default set, states of objects that exist."""
    rows: dict[str, dict[str, Any]] = {}
    for declaration in declarations:
        row = rows.setdefault(declaration.uid, {"uid": declaration.uid, "stated": []})
        row["stated"].append(encode(at, declaration))
        row["declares"] = row.get("declares") or declaration.cls is not None
        row.setdefault("line", line_of(declaration.place))
        if declaration.lines:
            row["lines"] = lines.packed([declaration.lines])
    if rows and source == EDITS_UID:
        ensure_default_set(tx)
    tx.each(
        """
        MATCH (n:KgNode {uid: row.uid}), (source:KgNode {uid: $source})
        CALL (n, source) {
          WITH n, source WHERE NOT (n)-[:IN_SET|ALSO_IN_SET]->(source)
          CREATE (n)-[:ALSO_IN_SET]->(source)
        }
        WITH n, source, row
        MATCH (n)-[support:IN_SET|ALSO_IN_SET]->(source)
        SET support.stated = coalesce(support.stated, []) + row.stated,
            support.line = coalesce(support.line, row.line),
            support.lines = coalesce(row.lines, support.lines),
            support.since = coalesce(support.since, CASE WHEN row.declares THEN $at END)
        """,
        list(rows.values()),
        source=source,
        at=at,
    )


def choose_homes(tx: Write, uids: Iterable[str], since: str = "") -> None:
    """Give IN_SET to the first file to declare each object, else to the first by path.

    `since` says that no file before that path can be a new home. Then an object that thousands of
    files mention finds the first of them through the index of paths.
    """
    uids = list(uids)
    first = dict(
        tx.lists(_FIRST_TO_MENTION, _much_mentioned(tx, uids), since=since) if since else ()
    )
    wrong = tx.each(
        f"""
        MATCH (n:KgNode {{uid: row[0]}})
        CALL (n, row) {{
          CALL (n, row) {{
            MATCH (n)-[support:IN_SET|ALSO_IN_SET]->() RETURN support
            UNION ALL MATCH (file:InstanceSet {{path: row[1]}}) USING INDEX file:InstanceSet(path)
            UNWIND [(n)-[support:MENTIONED_IN]->(file) | support] AS support RETURN support
            UNION ALL WITH n, row WHERE row[1] IS NULL LIMIT 1
            MATCH (n)-[support:MENTIONED_IN]->() RETURN support
          }}
          WITH support, endNode(support) AS file RETURN support AS best
          ORDER BY NOT {HOLDS}, support.mentioned IS NOT NULL, support.since, file.path,
                   CASE WHEN file:Job THEN file.loadedAt END, file.uid
          LIMIT 1
        }}
        UNWIND CASE WHEN type(best) = 'IN_SET' THEN [] ELSE [best] END
               + [(n)-[other:IN_SET]->() WHERE other <> best | other] AS support
        RETURN row[0] AS start, endNode(support).uid AS end, elementId(support) AS id,
               properties(support) AS carried,
               CASE WHEN support = best THEN 'IN_SET'
                    WHEN support.mentioned IS NULL THEN 'ALSO_IN_SET'
                    ELSE 'MENTIONED_IN' END AS type
        """,
        ([uid, first.get(uid)] for uid in uids),
    )
    graph.delete_edges(tx, TYPES, ([row["start"], row["end"], row["id"]] for row in wrong))
    graph.create_edges_by_uid(
        tx, [Edge(row["start"], row["type"], row["end"], row["carried"]) for row in wrong]
    )


def _much_mentioned(tx: Transaction, uids: list[str]) -> Iterable[str]:
    query = "MATCH (n:KgNode {uid: row}) WHERE COUNT { (n)-[:MENTIONED_IN]->() } > 20 RETURN row"
    return list(tx.lists(query, uids))
