"""Taking files out, with all that only they supported."""

from collections.abc import Sequence

from kg.store import declare, format, graph, links, master, succession, support
from kg.store.connection import Database, Transaction


def unload(tx: Transaction, files: Sequence[str]) -> int:
    """Remove InstanceSets by uid. Returns the number of nodes removed."""
    now = format.lock(tx)
    held = tx.each(
        """
        MATCH (:KgNode {uid: row})<-[support:IN_SET|ALSO_IN_SET|MENTIONED_IN]-(n:KgNode)
        RETURN n.uid AS uid, max(support.stated IS NOT NULL) AS stated,
               collect(DISTINCT support.mentioned) AS mentioned
        """,
        files,
    )
    uids = {row["uid"] for row in held}
    described = {row["uid"] for row in held if row["stated"] or any(row["mentioned"])}
    master.capture(tx, described, now)
    tx.each("MATCH (file:KgNode {uid: row}) DETACH DELETE file", files)
    doomed = tx.each(
        f"""
        MATCH (n:KgNode {{uid: row}})
        WHERE NOT EXISTS {{ (n)-[support:IN_SET|ALSO_IN_SET|MENTIONED_IN]->()
          WHERE {support.HOLDS} }}
        RETURN row AS uid, n.documentKey AS documentKey, n.referenceKey AS referenceKey,
               n.orderKey AS orderKey, [(n)-[:PLANNED_AS]-(other) | other.uid] AS reruns,
               [(n)-[r]-() WHERE r.declaredAs IS NOT NULL | r.declaredAs] AS claims
        """,
        list(uids),
    )
    gone = {row["uid"] for row in doomed}
    removed = graph.delete_nodes(tx, [*gone, *master.change_members(tx, gone)])
    homeless = tx.each(
        "MATCH (n:KgNode {uid: row}) WHERE NOT (n)-[:IN_SET]->() RETURN row", list(uids - gone)
    )
    support.elect(tx, {row["row"] for row in homeless})
    declare.restate(tx, described - gone)
    bereft = links.declarers(
        claim for row in doomed for claims in row["claims"] for claim in claims
    )
    links.settle(tx, master.read(tx, bereft - gone - described), {})
    declare.relink_documents(tx, (), doomed)
    succession.link_reruns(tx, {uid for row in doomed for uid in row["reruns"]})
    return removed + len(files)


def unload_all(database: Database) -> int:
    """Remove every node that kg made, in steps that any heap can hold."""

    def step(tx: Transaction) -> int:
        format.lock(tx)
        # Files go first, so that what an interruption leaves does not pass for loaded.
        (count,) = tx.column(
            """
            CALL () { MATCH (n:KgNode:InstanceSet) RETURN n
                      UNION ALL MATCH (n:KgNode) WHERE NOT n:KgStore AND NOT n:InstanceSet
                        RETURN n }
            WITH n LIMIT 200000 WITH collect(n) AS nodes
            FOREACH (n IN nodes | DETACH DELETE n) RETURN size(nodes)
            """
        )
        return int(count)

    return sum(iter(lambda: database.write(step), 0))
