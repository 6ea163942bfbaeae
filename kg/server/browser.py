"""Neo4j Browser, unpacked beside kg's guide and style so that all have one origin."""

import logging
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from kg.errors import DatabaseError
from kg.server import files, jars

log = logging.getLogger("kg")


def mount(root: Path) -> Path:
    """Prepare the class-path folder that the server serves, with Browser in it if possible."""
    # Neo4j serves the first `browser` folder on its class path, but only if `web` exists.
    (root / "web").mkdir(exist_ok=True)
    (root / "ui" / "browser").mkdir(parents=True, exist_ok=True)
    if not _failure_note().exists():
        unpack(root)
    return root / "ui"


def unpack(root: Path) -> bool:
    """Fetch and unpack Browser unless that is done. False if its jar cannot be had."""
    done = root / "ui" / jars.BROWSER.sha256
    if done.exists():
        return True
    try:
        [jar] = jars.provide([jars.BROWSER], jars.cache(), "Neo4j Browser")
    except DatabaseError as error:
        log.warning("Going on without Neo4j Browser. %s", error)
        with suppress(OSError):
            _failure_note().touch()
        return False
    with zipfile.ZipFile(jar) as archive:
        pages = [name for name in archive.namelist() if name.startswith("browser/")]
        archive.extractall(root / "ui", pages)
    done.touch()
    with suppress(OSError):
        _failure_note().unlink()
    return True


def publish(root: Path, pages: Mapping[str, bytes]) -> None:
    """Serve files under /browser/kg/."""
    folder = root / "ui" / "browser" / "kg"
    for name, content in pages.items():
        if Path(name).name != name:
            raise ValueError(f"not a plain file name: {name!r}")
        # Windows cannot replace a file that the server has open, so leave it alone if possible.
        if not (folder / name).exists() or (folder / name).read_bytes() != content:
            files.write(folder / name, content)


def _failure_note() -> Path:
    """While this file exists, starting a server does not try for Browser again."""
    return jars.cache() / "no-browser"
