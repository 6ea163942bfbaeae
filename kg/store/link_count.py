"""The number of lineage relationships that kg has made. If there are others, it catches up.

Neo4j keeps counts by type, so comparing costs nothing. A write only ever adds its own change, so
that it cannot hide what someone else did meanwhile.
"""

from typing import NamedTuple

from kg.store.connection import Transaction
from kg.store.write import Write

_TYPES = (
    "DERIVED_FROM|USED|HAS_SERIES|RESULT_OF|HAS_PERIOD"
    "|ON_TIMELINE|IN_DOCUMENT|SUPERSEDES|PLANNED_AS|SAME_AS"
)
COUNTS = f"""
CALL () {{ MATCH (:KgNode)-[r:{_TYPES}]->() RETURN count(r) AS lineage }}
CALL () {{ MATCH (:KgNode)-[r]->() RETURN count(r) AS all }}"""
"""Cypher that gives the fields of `Counts`."""


class Counts(NamedTuple):
    lineage: int
    all: int


def counts(tx: Transaction) -> Counts:
    return Counts(**tx.run(f"{COUNTS} RETURN lineage, all")[0])


def change(tx: Write, before: Counts) -> int | None:
    """By how many a write has changed the number. None if someone else was changing it too."""
    made, cut = tx.links_made_and_cut()
    if not cut and made == tx.created.total():  # to count, Neo4j would go through every change
        return sum(tx.created[type] for type in _TYPES.split("|"))
    after = counts(tx)
    return after.lineage - before.lineage if after.all - before.all == made - cut else None
