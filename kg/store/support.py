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
from kg.readers.records import Declaration, line_of
from kg.series import lines
from kg.store.connection import Transaction
from kg.store.statements import encode

HOLDS = "(support.since IS NOT NULL OR support.stated IS NULL)"
"""Whether a file keeps the object in being, and does not just add to it."""

FIXED = f"""EXISTS {{ (s)-[home:IN_SET]->(file)
  WHERE home.since IS NULL AND file.uid <> '{EDITS_UID}' }}"""
"""Whether `s` is what a document, a table or a job stated, and so never changes."""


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


def choose_homes(tx: Transaction, uids: Iterable[str]) -> None:
    """Give IN_SET to the first file to declare each object, else to the first by path."""
    wrong = tx.each(
        f"""
        MATCH (n:KgNode {{uid: row}})
        CALL (n) {{
          MATCH (n)-[support:IN_SET|ALSO_IN_SET|MENTIONED_IN]->(file)
          RETURN support AS best
          ORDER BY NOT {HOLDS}, support.mentioned IS NOT NULL, support.since, file.path,
                   CASE WHEN file:Job THEN file.loadedAt END, file.uid
          LIMIT 1
        }}
        UNWIND CASE WHEN type(best) = 'IN_SET' THEN [] ELSE [best] END
               + [(n)-[other:IN_SET]->() WHERE other <> best | other] AS support
        RETURN row AS uid, elementId(support) AS id,
               CASE WHEN support = best THEN 'IN_SET'
                    WHEN support.mentioned IS NULL THEN 'ALSO_IN_SET'
                    ELSE 'MENTIONED_IN' END AS type
        """,
        list(uids),
    )
    for type in SUPPORT_TYPES:
        tx.each(
            f"""
            MATCH (n:KgNode {{uid: row.uid}})-[old:IN_SET|ALSO_IN_SET|MENTIONED_IN]->(file)
            USING INDEX n:KgNode(uid) WHERE elementId(old) = row.id
            CREATE (n)-[new:{type}]->(file) SET new = properties(old)
            DELETE old
            """,
            [row for row in wrong if row["type"] == type],
        )
