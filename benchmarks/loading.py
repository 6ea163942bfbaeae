"""How fast files load, and in how much memory."""

import os
import warnings
from collections.abc import Iterator
from pathlib import Path

from benchmarks import inputs
from benchmarks.baselines import Graph
from benchmarks.bench import Bench, Figure, timed

_DOCUMENTS = 10_000
_SAMPLE = 100
_MEMORY = 500


def prices(bench: Bench) -> Iterator[Figure]:
    from entsoe.parsers import parse_prices

    folder = inputs.year_of_prices(bench.folder / "year")
    ours = bench.median_load(folder).seconds
    texts = [path.read_text() for path in folder.iterdir()]
    with warnings.catch_warnings(action="ignore"):
        theirs = timed(lambda: [parse_prices(text) for text in texts])
    measured = f"kg {ours:.1f} s; entsoe-py, parsing only, {theirs:.1f} s"
    yield Figure(
        "350,400 prices", measured, f"{theirs / ours:.1f}× as fast", "10×", theirs >= 10 * ours
    )


def small_documents(bench: Bench) -> Iterator[Figure]:
    ours = bench.median_load(inputs.small_documents(bench.folder / "small", _DOCUMENTS)).seconds
    whole = Graph(bench)
    by_hand = sorted(whole.unwind_seconds() for _ in range(3))[1]
    bench.load(inputs.small_documents(bench.folder / "sample", _SAMPLE))
    sample = Graph(bench)
    sample.neomodel_seconds()  # so that its queries are planned, as kg's are
    objects, sampled = (len(graph.nodes) + len(graph.edges) for graph in (whole, sample))
    one_by_one = sample.neomodel_seconds() * objects / sampled
    work = (
        f"10,000 small documents ({len(whole.nodes):,} nodes, {len(whole.edges):,} relationships)"
    )
    measured = f"kg {ours:.1f} s; `save()` and `connect()` {one_by_one:.0f} s"
    yield Figure(
        work, measured, f"{one_by_one / ours:.0f}× as fast", "20×", one_by_one >= 20 * ours
    )
    measured = f"kg {ours:.1f} s; UNWIND by hand {by_hand:.1f} s"
    yield Figure("The same", measured, f"{ours / by_hand:.2f}× the time", "2×", ours <= 2 * by_hand)


def scaling(bench: Bench) -> Iterator[Figure]:
    makers = {
        "3,000 and 30,000 documents from one party": lambda folder, scale: inputs.small_documents(
            folder, 3000 * scale, parties=1
        ),
        "730 and 7,300 daily files on one Timeline": lambda folder, scale: inputs.daily_prices(
            folder, 730 * scale
        ),
    }
    for index, (work, make) in enumerate(makers.items()):
        small, large = (bench.load(make(bench.folder / f"scale-{index}-{n}", n)) for n in (1, 10))
        ratio, growth = large.seconds / small.seconds, large.megabytes / small.megabytes
        measured = f"{small.seconds:.1f} s and {large.seconds:.1f} s"
        yield Figure(work, measured, f"{ratio:.1f}× the time", "12×", ratio <= 12)
        measured = f"{small.megabytes:.0f} MB and {large.megabytes:.0f} MB"
        yield Figure(
            "The same", measured, f"{growth:.2f}× the memory", "no growth (1.25×)", growth <= 1.25
        )


def long_period(bench: Bench) -> Iterator[Figure]:
    path = inputs.large_prices(bench.folder / "large.xml", 200)
    yield _within_memory(bench, "A 200 MB document with one period", path)


def many_bids(bench: Bench) -> Iterator[Figure]:
    path = inputs.large_bids(bench.folder / "large.xml", 200)
    yield _within_memory(bench, "A 200 MB document with 183,000 bids", path)


def caiso(bench: Bench) -> Iterator[Figure]:
    if corpus := os.environ.get("KG_CORPUS"):
        path = Path(corpus, "caiso", "PRC_LMP_DAM_20200101_all_apnodes.zip")
        yield _within_memory(bench, "CAISO's zip of 162,848 prices", path)
    else:
        warnings.warn("CAISO's zip is left out, as KG_CORPUS is not set", stacklevel=1)


def _within_memory(bench: Bench, work: str, path: Path) -> Figure:
    seconds, megabytes = bench.load(path)
    return Figure(
        work, f"{seconds:.1f} s", f"{megabytes:.0f} MB", f"{_MEMORY} MB", megabytes < _MEMORY
    )
