"""Writing files so that neither a crash nor a second process can leave half of one."""

import logging
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from kg.errors import DatabaseError

log = logging.getLogger("kg")


@contextmanager
def replacing(file: Path, *, durable: bool = True) -> Iterator[IO[bytes]]:
    """Write a file that only the user can read. It appears whole or not at all."""
    handle, partial = tempfile.mkstemp(dir=file.parent, prefix=".kg-", suffix=".part")
    try:
        with os.fdopen(handle, "wb") as stream:
            yield stream
            if durable:
                stream.flush()
                os.fsync(stream.fileno())
        Path(partial).replace(file)
    finally:
        Path(partial).unlink(missing_ok=True)


def write(file: Path, content: str | bytes) -> None:
    """Replace a small file, making its folder if need be."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with replacing(file) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)


def remove_folder(folder: Path) -> None:
    """Remove a folder if it is there."""
    with suppress(FileNotFoundError):
        shutil.rmtree(folder)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Have a private folder to oneself. The system frees the lock if its holder dies."""
    from filelock import FileLock, Timeout  # slow to import, and a running server needs no lock

    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    lock = FileLock(folder / "lock")
    try:
        lock.acquire(timeout=1)
    except Timeout:
        log.info("Waiting for another kg command that is working on %s", folder)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


@contextmanager
def explained(place: Path, advice: str) -> Iterator[None]:
    """Turn a full disk, a read-only folder and the like into one line of advice."""
    try:
        yield
    except OSError as error:
        raise DatabaseError(f"Cannot use {place}: {error.strerror or error}. {advice}") from error
