"""The jars that make up Neo4j and its Browser, and the cache that holds them."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from kg.server.files import explained, locked


@dataclass(frozen=True)
class Jar:
    """One line of jars.txt."""

    coordinates: str
    sha256: str
    size: int

    @property
    def name(self) -> str:
        return "-".join(self.coordinates.split(":")[1:]) + ".jar"

    @property
    def path(self) -> str:
        """Its place in a Maven repository."""
        group, artifact, version, *_ = self.coordinates.split(":")
        return "/".join([*group.split("."), artifact, version, self.name])

    def matches(self, file: Path) -> bool:
        """Whether a file is this jar, byte for byte."""
        try:
            with file.open("rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest() == self.sha256
        except OSError:
            return False


def _listed() -> list[Jar]:
    lines = Path(__file__).with_name("jars.txt").read_text(encoding="ascii").splitlines()
    rows = (line.split() for line in lines if not line.startswith("#"))
    return [Jar(coordinates, sha256, int(size)) for coordinates, sha256, size in rows]


_JARS = _listed()
BROWSER = next(jar for jar in _JARS if ":neo4j-browser:" in jar.coordinates)
SERVER = [jar for jar in _JARS if jar != BROWSER]
VERSION = next(jar for jar in SERVER if ":neo4j:" in jar.coordinates).coordinates.split(":")[2]


def cache() -> Path:
    """The folder of jars that all of a user's knowledge bases share."""
    return platformdirs.user_cache_path("kg", appauthor=False) / f"neo4j-{VERSION}"


def provide(jars: Sequence[Jar], folder: Path, title: str) -> list[Path]:
    """Verify the jars in a folder, fetch those that are missing or corrupt, and list them."""

    def missing() -> list[Jar]:
        return [jar for jar in jars if not jar.matches(folder / jar.name)]

    if missing():
        from kg.server import download, maven  # slow to import, and needed once

        with explained(folder, "Make it writable, with 200 MB free."), locked(folder):
            # Asked again, as whoever held the lock may have fetched them.
            download.fetch(missing(), folder, maven.sources(), title)
    return [folder / jar.name for jar in jars]
