"""A breadth-first walk that visits each node once, so that its cost follows its answer."""

from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from typing import NamedTuple

from kg.series.spans import NOW
from kg.store.connection import FOR_EACH, Transaction, in_micros
from kg.store.reruns import RUN_KNOWN

LINEAGE_TYPES = (
    "DERIVED_FROM|RESULT_OF|USED|HAS_SERIES|READ|PRODUCED_BY"
    "|REFERS_TO|IN_DOCUMENT|SENT_BY|RUN_OF|FOR_PRODUCT"
)
UPSTREAM = f"(m)-[r:{LINEAGE_TYPES}]->(n:KgNode)"
DOWNSTREAM = f"(m)<-[r:{LINEAGE_TYPES}]-(n:KgNode)"
# A whole with no values stands for its parts as they are at the time.
_WHOLES_THEN = """(m:ObjectVersion)-[:VERSION_OF]->()<-[r:HAS_SERIES|READ]-(n:KgNode)
    WHERE m.knownFrom <= $asOf < m.knownUntil AND coalesce(r.type, type(r)) = 'HAS_SERIES'
      AND NOT (n)-[:HAS_PERIOD|HAS_VALUES]->()"""

_SERIES_KNOWN = in_micros(
    "coalesce(head([(s)-[:IN_DOCUMENT]->(d) | coalesce(d.knownAt, d.createdDateTime)]), s.knownAt)"
)
_KNOWN_BY_THEN = f"""CASE
  WHEN n:ObjectVersion THEN n.knownFrom <= $asOf
  WHEN n:MarketDocument OR n:Job
    THEN coalesce({in_micros("coalesce(n.knownAt, n.createdDateTime)")} <= $asOf, true)
  WHEN n:MarketRun
    THEN EXISTS {{ WITH n AS run WHERE coalesce({RUN_KNOWN} <= $asOf, true) RETURN run }}
  WHEN n:MarketProduct AND n.inferredBy IS NOT NULL
    THEN EXISTS {{ (n)<-[:FOR_PRODUCT]-(s) WHERE {_SERIES_KNOWN} <= $asOf }}
  ELSE EXISTS {{ WITH n AS s WHERE coalesce({_SERIES_KNOWN} <= $asOf, true) RETURN s }} END"""
# A declared object stands for its current version. If that was not known yet, an earlier one does.
_AS_IT_WAS = """
WITH *, coalesce(head([(n)-[:CURRENT_VERSION]->(v) | v]), n) AS own
WITH m, r, CASE WHEN coalesce(own.knownFrom <= $asOf, true) THEN n WHEN $upstream THEN head(
  [(own)-[:VERSION_OF]->()<-[:VERSION_OF]-(v)
   WHERE v.knownFrom <= $asOf < v.knownUntil | v]) END AS n
WHERE n IS NOT NULL"""
# An earlier version matters downstream only while something still rests on it.
_STILL_MATTERS = """(NOT n:ObjectVersion OR n.knownFrom <= $asOf < n.knownUntil OR EXISTS {
  (n)<-[:READ*]-(reader)
  WHERE NOT reader:ObjectVersion OR reader.knownFrom <= $asOf < reader.knownUntil })"""


class Step(NamedTuple):
    near: str
    far: str
    type: str
    role: str | None
    inferred_by: str | None


Start = tuple[str, list[str]]
"""A pattern, and the uids to follow it from."""


class Walk:
    def __init__(self, tx: Transaction, upstream: bool, as_of: int) -> None:
        self.tx, self.upstream, self.as_of = tx, upstream, as_of
        self.condition = "true"
        """What else has to hold of a step, in Cypher."""
        self.depths: dict[str, int] = {}
        self.steps: list[Step] = []
        self.truncated = False

    def as_it_was(self, uid: str) -> str | None:
        """The node that stands for an object at the walk's time. None if it was not known yet."""
        query = f"""
            MATCH (asked:KgNode {{uid: $uid}})
            WITH null AS m, null AS r,
              coalesce(head([(asked)<-[:CURRENT_VERSION]-(object) | object]), asked) AS n
            {_AS_IT_WAS} AND {_KNOWN_BY_THEN} AND NOT n:Removed AND n.withdrawn IS NULL
            RETURN n.uid"""
        return next(iter(self.tx.column(query, uid=uid, asOf=self.as_of, upstream=True)), None)

    def run(
        self,
        root: str,
        starts: list[Start],
        depth: int | None = None,
        limit: int | None = None,
        allows: Callable[[Step], bool] = lambda step: True,
    ) -> None:
        """`starts` are for the first step only, and count as steps from the root."""
        self.depths, self.steps, self.truncated = {root: 0}, [], False
        frontier, level = [root], 0
        while frontier and not self.truncated:
            level += 1
            room = depth is None or level <= depth
            reached = []
            with closing(self.onwards(frontier, starts if level == 1 else [])) as found:
                for step in filter(allows, found):
                    if step.far not in self.depths:
                        if not room or (limit and len(self.depths) >= limit):
                            self.truncated = True
                            break
                        self.depths[step.far] = level
                        reached.append(step.far)
                    self.steps.append(
                        step if step.near in self.depths else step._replace(near=root)
                    )
            frontier = sorted(reached)

    def onwards(self, uids: list[str], starts: Iterable[Start] = ()) -> Generator[Step, None, None]:
        patterns = [(UPSTREAM if self.upstream else DOWNSTREAM, uids), *starts]
        if self.as_of != NOW and not self.upstream:
            patterns.append((_WHOLES_THEN, uids))
        for pattern, own in patterns:
            as_it_was = "" if self.as_of == NOW else f"{_AS_IT_WAS} AND {_KNOWN_BY_THEN}"
            query = f"""
                {FOR_EACH} MATCH (m:KgNode {{uid: row}}) USING INDEX m:KgNode(uid)
                MATCH {pattern} WITH m, r, n WHERE r.indirect IS NULL AND {self.condition}
                  AND {"true" if self.upstream else _STILL_MATTERS} {as_it_was}
                RETURN [m.uid, n.uid, coalesce(r.type, type(r)), r.role, r.inferredBy] AS step"""
            batch = {"rows": own}
            rows = self.tx.stream(query, batch=batch, asOf=self.as_of, upstream=self.upstream)
            with closing(rows):
                yield from (Step(*row["step"]) for row in rows if row["step"][1])
