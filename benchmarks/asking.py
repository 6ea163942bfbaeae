"""How fast questions are answered."""

import random
import statistics
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from benchmarks.bench import Bench, Figure, timed

_FAMILY = 100
_QUESTIONS = 300

# Families of 100 series in layers. Each rests on two of the layer below, and all of a family
# lie between its first series and its last. All share one set and one unit, as dense nodes do.
_SHARED = "CREATE (:KgNode:DataSet:InstanceSet {uid: 'set'}), (:KgNode:Unit {uid: 'unit'})"
_FAMILIES = """
MATCH (set:KgNode {uid: 'set'}), (unit:KgNode {uid: 'unit'})
UNWIND range($first, $last - 1) AS family
CALL (set, unit, family) {
  UNWIND range(0, 99) AS i
  CREATE (unit)<-[:HAS_UNIT]-(s:KgNode:IdentifiedObject:TimeSeries:Series
         {uid: 'u' + family + '-' + i, mRID: 's' + family + '-' + i})-[:IN_SET]->(set)
  WITH collect(s) AS series
  UNWIND range(1, 98) AS i
  UNWIND CASE WHEN i <= 14 THEN [[i, 0]] ELSE [[i, i - 14], [i, i - 13]] END
         + CASE WHEN i > 84 THEN [[99, i]] ELSE [] END AS pair
  WITH series[pair[0]] AS a, series[pair[1]] AS b
  CREATE (a)-[:DERIVED_FROM]->(b)
} IN TRANSACTIONS OF 200 ROWS
"""

_BARE_TYPER = """
import typer
app = typer.Typer()
app.command("one")(lambda name: None)
app.command("two")(lambda name: None)
app()
"""


def lineage(bench: Bench) -> Iterator[Figure]:
    bench.empty()
    bench.kb.cypher(_SHARED, write=True)
    slowest: dict[str, list[float]] = {"lineage": [], "impact": []}
    first = 0
    for families in (10_000 // _FAMILY, 1_000_000 // _FAMILY):
        bench.kb.cypher(_FAMILIES, {"first": first, "last": families}, write=True)
        first = families
        for question, member in (("lineage", 99), ("impact", 0)):
            slowest[question].append(_p95(bench, question, member, families))
    for question, (small, large) in slowest.items():
        work = f"{question.title()} of 100 nodes, among 10,000 and 1,000,000 series"
        measured = f"p95 {small * 1000:.0f} ms and {large * 1000:.0f} ms"
        yield Figure(work, measured, f"{large / small:.2f}× the time", "2×", large <= 2 * small)


def _p95(bench: Bench, question: str, member: int, families: int) -> float:
    ask, rng = getattr(bench.kb, question), random.Random(0)
    refs = [f"s{rng.randrange(families)}-{member}" for _ in range(2 * _QUESTIONS)]
    for ref in refs[:_QUESTIONS]:  # warms the server, and checks the size of the answer
        if len(ask(ref)["nodes"]) != _FAMILY:
            raise RuntimeError(f"the {question} of {ref} does not have {_FAMILY} nodes")
    return statistics.quantiles([timed(partial(ask, ref)) for ref in refs[_QUESTIONS:]], n=20)[-1]


def help_text(bench: Bench) -> Iterator[Figure]:
    def seconds(*arguments: str) -> float:
        command = [sys.executable, *arguments, "--help"]
        return timed(partial(subprocess.run, command, check=True, capture_output=True))

    runs = [(seconds("-m", "kg"), seconds("-c", _BARE_TYPER)) for _ in range(15)]
    ours, bare = map(statistics.median, zip(*runs, strict=True))
    measured = f"kg {ours * 1000:.0f} ms; bare Typer {bare * 1000:.0f} ms"
    yield Figure("`kg --help`", measured, f"{ours / bare:.2f}× the time", "2×", ours <= 2 * bare)
