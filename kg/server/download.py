"""Fetching jars, several at a time. Only a jar with the right checksum is kept."""

import hashlib
import logging
import re
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import requests
from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TimeRemainingColumn

from kg.errors import DatabaseError
from kg.server.files import replacing
from kg.server.jars import Jar
from kg.server.maven import Sources

log = logging.getLogger("kg")

WORKERS = 8
ATTEMPTS = 3
TIMEOUT = (10, 30)  # seconds to connect, and between two packets
ADVICE = (
    "Try again, name a mirror in ~/.m2/settings.xml, or set KG_JARS to a folder that has the jars."
)


class _BadJarError(Exception):
    """What arrived is not the jar that was asked for."""


def fetch(jars: Sequence[Jar], folder: Path, sources: Sources, title: str) -> None:
    """Put jars in a folder, with a progress bar on standard error if that is a terminal."""
    if not jars:
        return
    total = sum(jar.size for jar in jars)
    log.info("Fetching %s (%.1f MB) into %s", title, total / 1e6, folder)
    console = Console(stderr=True)
    columns = title, BarColumn(), DownloadColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    with bar, requests.Session() as session, ThreadPoolExecutor(WORKERS) as pool:
        session.auth = sources.login
        fetcher = _Fetcher(folder, sources, session, bar, total)
        try:
            for done in as_completed([pool.submit(fetcher.get, jar) for jar in jars]):
                done.result()
        finally:
            fetcher.cancelled.set()
            pool.shutdown(cancel_futures=True)


class _Fetcher:
    """What the threads of one fetch share."""

    def __init__(
        self, folder: Path, sources: Sources, session: requests.Session, bar: Progress, total: int
    ) -> None:
        self.folder, self.sources, self.session, self.bar = folder, sources, session, bar
        self.task = bar.add_task("", total=total)
        self.cancelled = threading.Event()

    def get(self, jar: Jar) -> None:
        content = self._copy(jar) or self._download(jar)
        # Not synced, as every start verifies the jars anyway.
        with replacing(self.folder / jar.name, durable=False) as stream:
            stream.write(content)
        self.bar.advance(self.task, jar.size)

    def _copy(self, jar: Jar) -> bytes | None:
        for folder in self.sources.folders:
            for file in (folder / jar.name, folder / jar.path):
                if jar.matches(file):
                    return file.read_bytes()
        return None

    def _download(self, jar: Jar) -> bytes:
        if not self.sources.url:
            folders = " or ".join(map(str, self.sources.folders))
            raise DatabaseError(
                f"{jar.name} is missing or corrupt in {folders}. "
                "Copy it there from the cache folder of a machine where kg has run."
            )
        for attempt in range(ATTEMPTS):
            try:
                return _verified(jar, b"".join(self._receive(jar)))
            except (requests.RequestException, _BadJarError) as error:
                cause = _cause(error)
                if isinstance(error, requests.Timeout) or self.cancelled.wait(0.1 * attempt):
                    break
        repository = re.sub(r"//[^/]*@", "//", self.sources.url)  # without a password
        raise DatabaseError(f"Cannot fetch {jar.name} from {repository}: {cause}. {ADVICE}")

    def _receive(self, jar: Jar) -> Iterator[bytes]:
        url, received = f"{self.sources.url}/{jar.path}", 0
        with self.session.get(url, stream=True, timeout=TIMEOUT) as response:
            if not response.ok:
                raise _BadJarError(f"the answer was HTTP {response.status_code}")
            for chunk in response.iter_content(1 << 16):
                yield chunk
                received += len(chunk)
                if received > jar.size or self.cancelled.is_set():
                    return


def _verified(jar: Jar, content: bytes) -> bytes:
    if hashlib.sha256(content).hexdigest() != jar.sha256:
        raise _BadJarError("the download is corrupt (its SHA-256 is wrong)")
    return content


def _cause(error: Exception) -> str:
    match error:
        case _BadJarError():
            return str(error)
        case requests.exceptions.ChunkedEncodingError():
            return "the download was cut off"
        case requests.exceptions.SSLError():
            return "its certificate is not trusted (REQUESTS_CA_BUNDLE can name your authority)"
        case requests.ConnectionError() | requests.Timeout():
            return "it does not answer"
        case _:
            return f"the request failed ({type(error).__name__})"
