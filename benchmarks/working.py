"""What an analyst waits for: the demo, a year in pandas, and a year of daily jobs."""

import statistics
from collections.abc import Callable, Iterator
from functools import partial

import neo4j
import numpy as np

from benchmarks import inputs
from benchmarks.bench import Bench, Figure, timed

_PRICES = "Belgium day-ahead prices"
_TO_PANDAS = f"""
import statistics, sys, timeit
from kg import KnowledgeBase
kb = KnowledgeBase()
kb.load(sys.argv[1])
fetch = lambda: kb.values("{_PRICES}").to_pandas()
times = timeit.repeat(fetch, "gc.enable()", number=1, repeat=15)
print(statistics.median(times[5:]))
"""
_YEAR = f"""
import sys, time
from datetime import timedelta
from kg import KnowledgeBase
kb = KnowledgeBase()
kb.load(sys.argv[1])
first, began = kb.values("{_PRICES}")[0]["start"], time.perf_counter()
for day in range(365):
    window = {{"from_": first + timedelta(day), "to": first + timedelta(day + 1)}}
    if hasattr(kb, "job"):
        with kb.job("daily cost") as job:
            job.write("cost", 2 * job.read("{_PRICES}", **window), unit="EUR", stepwise=True)
    else:
        rows = kb.values("{_PRICES}", **window)
        values = [2 * row["value"] for row in rows]
        period = {{"start": window["from_"], "resolution": "PT15M", "values": values}}
        kb.add("Series", mRID=f"cost-{{day}}", Period=period, DerivedFrom=rows[0]["series"])
print(time.perf_counter() - began)
"""


def _compared(work: str, ours: float, theirs: float, baseline: str, target: float) -> Figure:
    times = [f"{t:.1f} s" if theirs > 3 else f"{t * 1000:.0f} ms" for t in (ours, theirs)]
    measured, result = f"kg {times[0]}; {baseline} {times[1]}", f"{ours / theirs:.2f}× the time"
    return Figure(work, measured, result, f"{target}×", ours <= target * theirs)


def _seconds_of(bench: Bench, code: str) -> list[float]:
    """What the code prints in both releases, given a year of daily prices."""
    folder = inputs.daily_prices(bench.folder / "days", 365)
    return list(map(float, bench.in_both_releases(partial(bench.python, code, folder))))


def demo(bench: Bench) -> Iterator[Figure]:
    seconds = (run.seconds for run in bench.in_both_releases(partial(bench.command, "demo")))
    yield _compared("`kg demo`, with no server running", *seconds, "format 1", 0.6)


def jobs(bench: Bench) -> Iterator[Figure]:
    seconds = _seconds_of(bench, _YEAR)
    yield _compared("365 daily jobs", *seconds, "format 1, by `values` and `add`,", 1)


def to_pandas(bench: Bench) -> Iterator[Figure]:
    seconds = _seconds_of(bench, _TO_PANDAS)
    yield _compared("`values(...).to_pandas()` of a year", *seconds, "format 1", 0.2)


def frame(bench: Bench) -> Iterator[Figure]:
    bench.empty()
    address = bench.kb.server.start()
    with neo4j.GraphDatabase.driver(
        address.bolt, auth=(address.username, address.password)
    ) as bolt:

        def bare() -> None:
            query = "MATCH (p:Period) RETURN p.start, p.positions, p.`price.amount.values`"
            lists = bolt.execute_query(query, database_="neo4j", routing_="r").records
            np.concatenate([np.array(each[1:]) for each in lists], axis=1)

        for versions, work in (
            (1, "`kb.frame` of a year of quarter-hours"),
            (10, "The same, ten versions a day"),
        ):
            for version in range(versions):
                bench.kb.load(
                    inputs.daily_prices(bench.folder / f"version-{version}", 365, version)
                )
            if len(bench.kb.frame(_PRICES)) != 365 * 96:
                raise RuntimeError("the frame does not have a year of quarter-hours")
            ours, theirs = _medians(lambda: bench.kb.frame(_PRICES), bare)
            yield _compared(work, ours, theirs, "fetching the bare lists", 2)


def _medians(*works: Callable[[], object]) -> Iterator[float]:
    rounds = [[timed(work) for work in works] for _ in range(60)]
    return map(statistics.median, zip(*rounds[30:], strict=True))
