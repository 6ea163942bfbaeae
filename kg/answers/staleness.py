"""Results that rest on something that no longer stands."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from datetime import datetime

from kg.answers import facts, standing
from kg.answers.standing import Fall
from kg.answers.walk import Walk
from kg.store.connection import Row, Transaction

CARRIERS = "DERIVED_FROM|RESULT_OF|USED|HAS_SERIES"
"""Staleness travels against these edges, but not against an inferred USED."""


def carries(edge: Row) -> bool:
    return edge["type"] in CARRIERS.split("|") and not (
        edge["type"] == "USED" and edge["inferredBy"]
    )


def stale(tx: Transaction, as_of: datetime | None) -> list[Row]:
    runs = tx.column(
        """
        MATCH (run:MarketRun:KgNode)
        WHERE (run)<-[:SUPERSEDES]-() OR (run)-[:PLANNED_AS]->()<-[:PLANNED_AS]-()
        RETURN run.uid
        """
    )
    inputs = tx.column(
        """
        MATCH (user:KgNode)-[r:DERIVED_FROM|USED|HAS_SERIES]->(series:KgNode)
        WHERE r.inferredBy IS NULL
          AND NOT (type(r) = 'HAS_SERIES' AND (user)-[:IN_DOCUMENT]->()<-[:IN_DOCUMENT]-(series))
        MATCH (series)-[:HAS_SERIES*0..]->(input) WITH DISTINCT input
        WHERE (input)-[:IN_DOCUMENT]->() RETURN input.uid
        """
    )
    fallen = standing.fallen_runs(tx, runs, as_of) | standing.fallen_series(tx, inputs, as_of)
    walk = Walk(tx, upstream=False, as_of=as_of, types=CARRIERS, stated_use_only=True)
    walk.run(walk.visible(fallen))
    chains = chains_to(
        tx, {uid: fall for uid, fall in fallen.items() if uid in walk.depths}, walk.edges
    )
    objects = facts.described(
        tx, {*walk.depths, *(uid for fall in fallen.values() for uid in fall.by)}
    )
    results = [
        objects[uid]
        | {
            "cause": cause(chain[-1], fallen[chain[-1]], objects),
            "chain": [objects[link] for link in chain],
        }
        for uid, chain in chains.items()
        if objects[uid]["family"] == "series"
    ]
    return sorted(
        results, key=lambda result: (len(result["chain"]), result["caption"], result["uid"])
    )


def chains_to(
    tx: Transaction, fallen: Mapping[str, Fall], edges: Iterable[Row]
) -> dict[str, list[str]]:
    """For each stale node, the shortest chain from it to something fallen."""
    users = defaultdict(list)
    for edge in filter(carries, edges):
        users[edge["to"]].append(edge["from"])
    towards: dict[str, str] = {}
    queue = deque((uid, uid) for uid in sorted(fallen))
    causes: dict[str, str] = {}
    while queue:
        uid, origin = queue.popleft()
        for user in sorted(users[uid]):
            if user not in causes and user != origin:
                towards[user], causes[user] = uid, origin
                queue.append((user, origin))
    # A replaced download is old news as a whole; it is no result of its own parts.
    own_parts = tx.each(
        """
        MATCH (:KgNode {uid: row[0]})-[:IN_DOCUMENT]->()<-[:IN_DOCUMENT]-(:KgNode {uid: row[1]})
        RETURN row[0] AS uid
        """,
        [list(pair) for pair in causes.items()],
    )
    chains = {}
    for uid in causes.keys() - {row["uid"] for row in own_parts}:
        chain = [uid, towards[uid]]
        while chain[-1] not in fallen:
            chain.append(towards[chain[-1]])
        chains[uid] = chain
    return chains


def cause(uid: str, fall: Fall, objects: Mapping[str, Row]) -> str:
    by = " and ".join(facts.mention(objects[each], objects[uid]) for each in fall.by[:3])
    return f"{facts.mention(objects[uid])} was {fall.status}" + (f" by {by}" if by else "")
