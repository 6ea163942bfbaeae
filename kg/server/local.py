"""One knowledge base's own Neo4j."""

import json
import logging
import os
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import platformdirs
import psutil

from kg.errors import DatabaseError
from kg.server import backup, browser, config, files, jars, java, login, process
from kg.server.config import Ports

log = logging.getLogger("kg")


@dataclass(frozen=True)
class Address:
    """How to reach a running server."""

    bolt: str
    http: str
    username: str
    password: str = field(repr=False)


class LocalServer:
    """The Neo4j that keeps its data in `home`: by default KG_HOME, else the user's data folder."""

    def __init__(self, home: Path | None = None) -> None:
        default = os.environ.get("KG_HOME") or platformdirs.user_data_path("kg", appauthor=False)
        self.home = Path(home or default).expanduser().resolve()
        # A folder of its own, since `home` may hold the user's files too.
        self._root = self.home / "kg-server"
        self._data = self._root / "data"
        self._record = self._root / "server.json"

    @property
    def password_file(self) -> Path:
        """The file that holds the password. Only the user can read it."""
        return self._root / "password"

    def start(self) -> Address:
        """Start the server unless it is running, and say how to reach it."""
        with self._explained():
            if address := self._address():
                return address
            with files.locked(self._root):
                if address := self._address():  # another command won the race
                    return address
                address = self._launch()
        log.info(
            "Neo4j is running at %s. It stays running; `kg server stop` stops it.", address.bolt
        )
        return address

    def stop(self) -> bool:
        """Stop the server, and say whether it was running."""
        with self._explained():
            if not self._root.exists() and not process.find(self._root):
                return False
            with files.locked(self._root):
                return self._halt()

    def status(self) -> dict[str, Any]:
        """`running`, and the `pid` and the `bolt` and `http` URLs, which are None if it is not."""
        with self._explained():
            pid, ports = self._recorded()
        if pid is None:
            return {"running": False, "pid": None, "bolt": None, "http": None}
        return {"running": True, "pid": pid, "bolt": ports.bolt_url, "http": ports.http_url}

    def backup(self, file: Path) -> None:
        """Write the whole database to a file. A running server is stopped meanwhile."""
        with self._exclusive(), self._resuming():
            if not self._has_data():
                raise DatabaseError(f"There is no knowledge base in {self.home} to back up.")
            with files.explained(file, "Choose another file."), files.replacing(file) as stream:
                self._halt()
                backup.pack(self._data, stream)

    def restore(self, file: Path) -> None:
        """Replace the whole database with a backup, once all of that has proved intact."""
        unpacked = self._root / "unpacked"
        with self._exclusive(), self._resuming():
            files.remove_folder(unpacked)
            try:
                backup.unpack(file, unpacked)
                self._halt()
                backup.swap_in(unpacked, self._data)
            finally:
                files.remove_folder(unpacked)

    def migrating(self) -> AbstractContextManager[None]:
        """Keep other commands from backing up and migrating at the same time."""
        return files.locked(self._root / "migration")

    def install_browser(self, files: Mapping[str, bytes]) -> bool:
        """Serve files under /browser/kg/, at once. False if Neo4j Browser cannot be had."""
        with self._exclusive():
            browser.publish(self._root, files)
            return browser.unpack(self._root)

    def _explained(self) -> AbstractContextManager[None]:
        advice = "Make it a writable folder with free space, or set KG_HOME to another."
        return files.explained(self.home, advice)

    @contextmanager
    def _exclusive(self) -> Iterator[None]:
        """Keep other commands from starting or stopping the server."""
        with self._explained(), files.locked(self._root):
            yield

    @contextmanager
    def _resuming(self) -> Iterator[None]:
        """Start the server again if it was running and the block stopped it."""
        was_running = self._address() is not None
        backup.settle(self._data)
        try:
            yield
        finally:
            if was_running and not self._address():
                self._launch()

    def _recorded(self) -> tuple[int | None, Ports]:
        """The server's process if it is up and ready, and the ports that it last had."""
        try:
            record = json.loads(self._record.read_bytes())
            pid, ports = record["pid"], Ports(int(record["bolt"]), int(record["http"]))
            return (pid if pid and process.is_server(pid, self._root) else None), ports
        except (FileNotFoundError, ValueError, LookupError, TypeError):
            return None, Ports()

    def _note(self, pid: int | None, ports: Ports) -> None:
        files.write(self._record, json.dumps({"pid": pid, **asdict(ports)}))

    def _address(self) -> Address | None:
        pid, ports = self._recorded()
        password = login.read(self.password_file)
        if pid and password:
            return Address(ports.bolt_url, ports.http_url, login.USERNAME, password)
        return None

    def _has_data(self) -> bool:
        return (self._data / "databases").exists() and not (self._data / "unfinished").exists()

    def _halt(self) -> bool:
        pid, ports = self._recorded()
        if pid:
            with suppress(OSError):  # a full disk must not keep the server from stopping
                self._note(None, ports)  # first, so that nobody is sent to a dying server
        # A command that was killed while it started the server has left no record of it.
        pid = pid or process.find(self._root)
        if pid:
            process.end(pid, self._root)
        return pid is not None

    def _launch(self) -> Address:
        self._halt()
        server_jars = jars.provide(jars.SERVER, jars.cache(), f"Neo4j {jars.VERSION}")
        command = java.command(self._root, [browser.mount(self._root), *server_jars])
        log.info("Starting Neo4j in %s", self.home)
        try:
            ports = self._run(command, self._recorded()[1])
        except process.PortTakenError:
            ports = self._run(command, Ports(0, 0))
        password = login.read(self.password_file)
        return Address(ports.bolt_url, ports.http_url, login.USERNAME, password)

    def _run(self, command: list[str], wished: Ports) -> Ports:
        backup.settle(self._data)
        # Neo4j cannot open a store whose creation was cut short. Nobody has written to one.
        unfinished = self._data / "unfinished"
        if not self._has_data():
            files.write(unfinished, "")
            for part in ("databases", "transactions"):
                files.remove_folder(self._data / part)
        login.prepare(self.password_file, self._data)
        ports = config.free_ports(wished)
        config.write(self._root, ports, psutil.virtual_memory().total)
        pid = process.launch(command, self._root)
        unfinished.unlink(missing_ok=True)
        self._note(pid, ports)
        return ports
