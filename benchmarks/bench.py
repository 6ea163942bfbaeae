"""The server, the clock and the memory gauge that all benchmarks use."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Self, TypeVar

from benchmarks import inputs
from kg import KnowledgeBase
from kg.server import LocalServer

T = TypeVar("T")

# The high-water mark starts afresh at exec, which ru_maxrss does not.
_KG = """
import atexit, re, sys
from kg.cli import main
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]))
main()
"""


_RELEASE = "b233fe8"
"""The commit that released format 1, which some figures are compared with."""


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

    @cached_property
    def released(self) -> Path:
        """A folder with the source of the earlier release."""
        archive = ["git", "-C", str(Path(__file__).parents[1]), "archive", _RELEASE, "kg", "cypher"]
        with tarfile.open(fileobj=io.BytesIO(subprocess.check_output(archive))) as source:
            source.extractall(self.folder / "released", filter="data")
        subprocess.run([sys.executable, "-m", "compileall", "-q", self.folder / "released"])
        return self.folder / "released"

    def python(self, code: str, *arguments: object, home: Path, released: bool = False) -> str:
        """Run code in a process of its own, and return the last word that it prints."""
        environment = {name: value for name, value in os.environ.items() if "NEO4J" not in name}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed kg has its bytecode
        done = subprocess.run(
            [sys.executable, "-c", code, *map(str, arguments)],
            cwd=self.released if released else None,
            env=environment | {"KG_HOME": str(home)},
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise RuntimeError(done.stderr)
        return done.stdout.split()[-1]

    def command(self, *arguments: object, home: Path | None = None, released: bool = False) -> Load:
        """The time and the peak memory of a whole kg process."""
        start = time.perf_counter()
        kilobytes = self.python(_KG, *arguments, home=home or self.home, released=released)
        return Load(time.perf_counter() - start, int(kilobytes) * 1024 / 1e6)

    @contextmanager
    def other_home(self) -> Iterator[Path]:
        """The folder of another knowledge base, whose server is stopped afterwards."""
        home = Path(tempfile.mkdtemp(dir=self.folder))
        try:
            yield home
        finally:
            LocalServer(home).stop()

    def in_both_releases(self, measure: Callable[..., T]) -> list[T]:
        """Measure this release and then the earlier one, each with a `home` that has no server."""
        results = []
        for released in (False, True):
            with self.other_home() as home:
                results.append(measure(home=home, released=released))
        return results

    def load(self, path: Path) -> Load:
        """The whole `kg load` process, into an empty database."""
        self.empty()
        return self.command("load", path)

    def median_load(self, path: Path) -> Load:
        return sorted(self.load(path) for _ in range(3))[1]
