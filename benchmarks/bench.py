"""The server, the clock and the memory gauge that all benchmarks use."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, Self

from benchmarks import inputs
from kg import KnowledgeBase

# The high-water mark starts afresh at exec, which ru_maxrss does not.
_KG = """
import atexit, re, sys
from kg.cli import main
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]))
main()
"""


class Figure(NamedTuple):
    work: str
    measured: str
    result: str
    target: str
    met: bool


class Load(NamedTuple):
    seconds: float
    megabytes: float


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


class Bench:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.home = folder / "home"
        self._warm = False

    def __enter__(self) -> Self:
        self.kb = KnowledgeBase(home=self.home)
        return self

    def __exit__(self, *error: object) -> None:
        self.kb.close()
        self.kb.server.stop()

    def empty(self) -> None:
        """An empty database on a server that has compiled its queries and its hot code."""
        if not self._warm:
            self._warm = True
            self.kb.load(inputs.small_documents(self.folder / "warm", 4000))
            self.kb.load(inputs.year_of_prices(self.folder / "warm-prices"))
        self.kb.unload(all=True)

    def load(self, path: Path) -> Load:
        """The whole `kg load` process, into an empty database."""
        self.empty()
        environment = {name: value for name, value in os.environ.items() if "NEO4J" not in name}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed kg has its bytecode
        command = [sys.executable, "-c", _KG, "load", str(path)]
        start = time.perf_counter()
        done = subprocess.run(
            command, env=environment | {"KG_HOME": str(self.home)}, capture_output=True, text=True
        )
        seconds = time.perf_counter() - start
        if done.returncode:
            raise RuntimeError(done.stderr)
        return Load(seconds, int(done.stdout.split()[-1]) * 1024 / 1e6)

    def median_load(self, path: Path) -> Load:
        return sorted(self.load(path) for _ in range(3))[1]
