"""Keeping the SUPERSEDES edges that a rule infers."""

from collections.abc import Mapping

from kg.readers.records import Edge
from kg.store import graph
from kg.store.write import Write


def relink(tx: Write, successors: Mapping[str, str | None], rule: str) -> None:
    """Give each node the one successor that the rule finds for it, or none."""
    missing = tx.lists(
        """
        MATCH (old:KgNode {uid: row[0]})
        CALL (old, row) {
          MATCH (other)-[wrong:SUPERSEDES {inferredBy: $rule}]->(old)
          WHERE row[1] IS NULL OR other.uid <> row[1] DELETE wrong
        }
        WITH old, row WHERE row[1] IS NOT NULL AND NOT (old)<-[:SUPERSEDES]-({uid: row[1]})
        RETURN row
        """,
        successors.items(),
        rule=rule,
    )
    edges = [Edge(new, "SUPERSEDES", old, {"inferredBy": rule}) for old, new in missing]
    graph.create_edges_by_uid(tx, edges)
