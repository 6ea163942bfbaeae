"""A breadth-first walk that visits each node once, so that its cost follows its answer."""

from collections.abc import Generator, Iterable
from contextlib import closing
from datetime import datetime

from kg.answers.statements import KNOWN_AT
from kg.store.connection import Row, Transaction

LINEAGE_TYPES = (
    "DERIVED_FROM|RESULT_OF|USED|HAS_SERIES|REFERS_TO|IN_DOCUMENT|SENT_BY|RUN_OF|FOR_PRODUCT"
)

_STEP = (
    "RETURN m.uid AS near, n.uid AS far, type(r) AS type, r.role AS role, "
    "r.inferredBy AS inferredBy"
)
_STATED_BY_THEN = f"EXISTS {{ (s)-[:IN_DOCUMENT]->(d) WHERE {KNOWN_AT.format('d')} <= $asOf }}"
# An inferred node was known once a series that it was inferred from was.
_KNOWN_BY_THEN = f"""CASE
  WHEN n:MarketDocument THEN {KNOWN_AT.format("n")} <= $asOf
  WHEN (n)-[:IN_DOCUMENT]->() THEN EXISTS {{ WITH n AS s MATCH (s) WHERE {_STATED_BY_THEN} }}
  WHEN n.inferredBy IS NOT NULL AND (n:MarketRun OR n:MarketProduct)
    THEN EXISTS {{ (n)-[:RESULT_OF|USED|FOR_PRODUCT]-(s) WHERE {_STATED_BY_THEN} }}
  WHEN n:MarketRun THEN coalesce(n.marketApprovalTime <= $asOf, true)
  ELSE true END"""


class Walk:
    def __init__(
        self,
        tx: Transaction,
        *,
        upstream: bool,
        as_of: datetime | None = None,
        types: str = LINEAGE_TYPES,
        stated_use_only: bool = False,
    ) -> None:
        self.tx, self.upstream, self.as_of = tx, upstream, as_of
        self.pattern = (
            f"(m)-[r:{types}]->(n:KgNode)" if upstream else f"(m)<-[r:{types}]-(n:KgNode)"
        )
        self.conditions = [_KNOWN_BY_THEN if as_of else "true"]
        if stated_use_only:
            self.conditions.append("(type(r) <> 'USED' OR r.inferredBy IS NULL)")
        self.depths: dict[str, int] = {}
        self.edges: list[Row] = []
        """Each points from what depends to what it depends on."""
        self.truncated = False

    def visible(self, uids: Iterable[str]) -> list[str]:
        """Those that were known at the walk's time."""
        if not self.as_of:
            return list(uids)
        query = f"MATCH (n:KgNode {{uid: row}}) WHERE {_KNOWN_BY_THEN} RETURN row"
        return [row["row"] for row in self.tx.each(query, list(uids), asOf=self.as_of)]

    def run(
        self,
        roots: list[str],
        *,
        depth: int | None = None,
        limit: int | None = None,
        start: tuple[str, list[str]] | None = None,
    ) -> None:
        """Walk from the roots. `start` is a further pattern from uids, for the first step only."""
        self.depths = dict.fromkeys(roots, 0)
        frontier, level = roots, 0
        while frontier and not self.truncated:
            level += 1
            room = depth is None or level <= depth
            steps = [(self.pattern, frontier), *([start] if start and level == 1 else [])]
            reached = []
            for pattern, uids in steps:
                with closing(self._steps(pattern, uids)) as found:
                    for step in (step for step in found if step["far"]):
                        if step["far"] not in self.depths:
                            if not room or (limit and len(self.depths) >= limit):
                                self.truncated = True
                                break
                            self.depths[step["far"]] = level
                            reached.append(step["far"])
                        self._add_edge(step, roots[0])
            frontier = sorted(reached)

    def _steps(self, pattern: str, uids: list[str]) -> Generator[Row, None, None]:
        query = f"""
            UNWIND $uids AS uid MATCH (m:KgNode {{uid: uid}}) USING INDEX m:KgNode(uid)
            MATCH {pattern} WITH m, r, n WHERE {" AND ".join(self.conditions)} {_STEP}"""
        return self.tx.stream(query, uids=uids, asOf=self.as_of)

    def _add_edge(self, step: Row, root: str) -> None:
        near, far = step.pop("near"), step.pop("far")
        near = near if near in self.depths else root  # a member stands for its zip
        start, end = (near, far) if self.upstream else (far, near)
        self.edges.append({"from": start, "to": end, **step})
