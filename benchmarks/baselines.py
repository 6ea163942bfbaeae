"""Another way to write the graph that kg has just loaded, with the same indexes in place."""

from collections import defaultdict
from typing import Any

import neo4j

from benchmarks.bench import Bench, timed

_BATCH = 10_000


class Graph:
    """A copy of the graph in memory: already parsed, merged and resolved."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.nodes = bench.kb.cypher(
            "MATCH (n:KgNode) WHERE NOT n:KgStore RETURN labels(n) AS labels, properties(n) AS p"
        )
        self.edges = bench.kb.cypher(
            "MATCH (a)-[r]->(b) RETURN a.uid AS a, type(r) AS type, b.uid AS b, properties(r) AS p"
        )

    def unwind_seconds(self) -> float:
        """Hand-written UNWIND: one statement for each class and each relationship type."""
        statements: dict[str, list[Any]] = defaultdict(list)
        for node in self.nodes:
            statements[f"CREATE (n:{':'.join(sorted(node['labels']))}) SET n = row"].append(
                node["p"]
            )
        for edge in self.edges:
            statement = f"""MATCH (a:KgNode {{uid: row[0]}}), (b:KgNode {{uid: row[1]}})
                            CREATE (a)-[r:{edge["type"]}]->(b) SET r = row[2]"""
            statements[statement].append([edge["a"], edge["b"], edge["p"]])
        address = self.bench.kb.server.start()

        def write() -> None:
            auth = address.username, address.password
            with neo4j.GraphDatabase.driver(address.bolt, auth=auth) as driver:
                for statement, rows in statements.items():
                    for first in range(0, len(rows), _BATCH):
                        batch = rows[first : first + _BATCH]
                        driver.execute_query(f"UNWIND $rows AS row {statement}", rows=batch)

        self.bench.empty()
        return timed(write)
