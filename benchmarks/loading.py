"""How fast files load, and in how much memory."""

import os
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from unittest import mock

import psutil

from benchmarks import inputs
from benchmarks.baselines import Graph
from benchmarks.bench import Bench, Figure, Load, timed
from kg.server import LocalServer

_DOCUMENTS = 10_000
_MEMORY = 500


def _cold_and_warm(bench: Bench, folder: Path, repeats: int) -> list[tuple[float, ...]]:
    """In both releases, the first load on a new server, and the best of the next ones."""

    def measure(home: Path, released: bool) -> tuple[float, float]:
        run = partial(bench.command, home=home, released=released)
        run("server", "start")
        cold, again = run("load", folder).seconds, []
        for _ in range(repeats):
            run("unload", "--all", "--yes")
            again.append(run("load", folder).seconds)
        return cold, min(again)

    return list(zip(*bench.in_both_releases(measure), strict=True))


def prices(bench: Bench) -> Iterator[Figure]:
    from entsoe.parsers import parse_prices

    folder = inputs.year_of_prices(bench.folder / "year")
    cold, warm = _cold_and_warm(bench, folder, 3)
    texts = [path.read_text() for path in folder.iterdir()]
    with warnings.catch_warnings(action="ignore"):
        theirs = timed(lambda: [parse_prices(text) for text in texts])
    for server, (ours, before), target in (
        ("that has just started", cold, 8),
        ("that is warm", warm, 16),
    ):
        work = f"350,400 prices, on a server {server}"
        measured = f"kg {ours:.1f} s; format 1 {before:.1f} s; entsoe-py {theirs:.1f} s"
        result = f"{theirs / ours:.1f}× as fast"
        yield Figure(work, measured, result, f"{target}×", theirs >= target * ours)


def small_documents(bench: Bench) -> Iterator[Figure]:
    folder = inputs.small_documents(bench.folder / "small", _DOCUMENTS)
    times = _cold_and_warm(bench, folder, 1)
    for server, (ours, before) in zip(("has just started", "is warm"), times, strict=True):
        work = f"10,000 small documents, on a server that {server}"
        measured = f"kg {ours:.1f} s; format 1 {before:.1f} s"
        yield Figure(work, measured, f"{ours / before:.2f}× the time", "1×", ours <= before)


def against_unwind(bench: Bench) -> Iterator[Figure]:
    ours = bench.median_load(inputs.small_documents(bench.folder / "small", _DOCUMENTS)).seconds
    whole = Graph(bench)
    by_hand = sorted(whole.unwind_seconds() for _ in range(3))[1]
    work = (
        f"10,000 small documents ({len(whole.nodes):,} nodes, {len(whole.edges):,} relationships)"
    )
    measured = f"kg {ours:.1f} s; UNWIND by hand {by_hand:.1f} s"
    yield Figure(work, measured, f"{ours / by_hand:.2f}× the time", "2×", ours <= 2 * by_hand)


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
    """The earlier release needs more than 512 MB for these, so it has its usual heap."""
    path = inputs.large_bids(bench.folder / "large.xml", 44)
    ours, _ = _on_a_small_heap(bench, path)
    with bench.other_home() as home:
        bench.command("server", "start", home=home, released=True)
        before = bench.command("load", path, home=home, released=True).seconds
    measured, ratio = f"kg {ours.seconds:.0f} s; format 1 {before:.0f} s", before / ours.seconds
    work = "A 44 MB document with 40,000 bids, on a heap of 512 MB"
    yield Figure(work, measured, f"{ratio:.1f}× as fast", "3×", ratio >= 3)
    (seconds, megabytes), server = _on_a_small_heap(bench, inputs.large_bids(path, 200))
    measured = f"{seconds:.0f} s; Neo4j with its page cache {server:.0f} MB"
    work = "The same, 200 MB with 183,000 bids"
    yield Figure(work, measured, f"kg {megabytes:.0f} MB", f"{_MEMORY} MB", megabytes < _MEMORY)


def _on_a_small_heap(bench: Bench, path: Path) -> tuple[Load, float]:
    """With the megabytes that the server's process has afterwards."""
    with bench.other_home() as home:
        with mock.patch.dict(os.environ, KG_HEAP="512m"):
            LocalServer(home).start()
        load = bench.command("load", path, home=home)
        return load, psutil.Process(LocalServer(home).status()["pid"]).memory_info().rss / 1e6


def whole_graph(bench: Bench) -> Iterator[Figure]:
    bench.load(inputs.year_of_prices(bench.folder / "year"))
    for command in (["export", bench.folder / "all.ttl"], ["validate"]):
        seconds, megabytes = bench.command(*command)
        work, result = f"`kg {command[0]}` of the 350,400 prices", f"{megabytes:.0f} MB"
        yield Figure(work, f"{seconds:.1f} s", result, f"{_MEMORY} MB", megabytes < _MEMORY)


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
