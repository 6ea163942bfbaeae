"""How fast tables of values load, and in how much memory."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas

from benchmarks.bench import Bench, Figure, timed
from kg.readers import format_of
from kg.readers.source import Source
from kg.readers.text import Input

_MEMORY = 500
_METERS = 100


def _table(path: Path, count: int, meters: int) -> Path:
    """Invented readings: of one meter, or of several with a row for each."""
    steps = np.datetime64("1990-01-01T00:00") + np.arange(count // meters) * np.timedelta64(5, "m")
    frame = pandas.DataFrame({"timestamp": np.datetime_as_string(steps, "s", "UTC").repeat(meters)})
    if meters > 1:
        frame["meter"] = np.tile([f"meter-{number}" for number in range(meters)], len(steps))
    frame["kWh"] = np.random.default_rng(1).normal(50, 20, count).round(2)
    frame.to_csv(path, index=False)
    return path


def _read(path: Path) -> None:
    file = Input(Source(str(path), path.stat().st_size, partial(path.open, "rb")))
    format = format_of(file)
    assert format
    for _ in format.read(file):
        pass


def million_values(bench: Bench) -> Iterator[Figure]:
    """`kb.load` beside `read_csv`, both in a process that has imported what it needs."""
    for meters, shape in ((1, "one meter"), (_METERS, f"{_METERS} meters")):
        path = _table(bench.folder / "million.csv", 1_000_000, meters)
        theirs, reading, whole = [], [], []
        for _ in range(5):
            bench.empty()
            theirs.append(timed(partial(pandas.read_csv, path, parse_dates=["timestamp"])))
            reading.append(timed(partial(_read, path)))
            whole.append(timed(partial(bench.kb.load, path)))
        ratio = median(whole) / median(theirs)
        measured = (
            f"kg {median(whole):.2f} s, of which reading {median(reading):.2f} s; "
            f"`pandas.read_csv` {median(theirs):.2f} s"
        )
        work = f"A table of 1 million values, of {shape}"
        yield Figure(work, measured, f"{ratio:.1f}× the time", "5×", ratio <= 5)


def five_million_values(bench: Bench) -> Iterator[Figure]:
    seconds, megabytes = bench.load(_table(bench.folder / "large.csv", 5_000_000, _METERS))
    result, target = f"{megabytes:.0f} MB", f"{_MEMORY} MB"
    yield Figure(
        "A table of 5 million rows", f"{seconds:.1f} s", result, target, megabytes < _MEMORY
    )
