"""The server's process: telling it from all others, launching it and ending it."""

import logging
import re
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import psutil

from kg.errors import DatabaseError
from kg.server import java

log = logging.getLogger("kg")

START_SECONDS = 600  # recovery after a crash replays the transaction log
STOP_SECONDS = 120


class PortTakenError(DatabaseError):
    """Another program took a port between kg's choosing it and Neo4j's opening it."""


def is_server(pid: int, root: Path) -> bool:
    """Whether a process is alive and is this folder's server. Its number alone proves nothing."""
    signature = java.signature(root)
    try:
        return psutil.Process(pid).cmdline()[-len(signature) :] == signature
    except (psutil.Error, ValueError, OverflowError):
        return False


def find(root: Path) -> int | None:
    """Look among all processes for this folder's server."""
    return next((pid for pid in psutil.pids() if is_server(pid, root)), None)


def launch(command: list[str], root: Path) -> int:
    """Run a server that outlives this process, and wait until it is ready."""
    output = root / "logs" / "console.log"
    output.parent.mkdir(exist_ok=True)
    debug_log = output.with_name("debug.log")
    with suppress(FileNotFoundError):
        debug_log.replace(output.with_name("debug.previous.log"))
    # Detached, so that neither Ctrl-C nor closing the terminal reaches it.
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    with output.open("wb") as stream:
        child = subprocess.Popen(
            command,
            cwd=root,
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=stream,
            start_new_session=True,
            creationflags=flags,
        )
    try:
        _await_start(child, output)
        _check_database(debug_log)
    except BaseException as error:
        child.kill()
        child.wait()
        if isinstance(error, KeyboardInterrupt):
            log.warning("Neo4j's start was interrupted. Nothing is lost; run the command again.")
        raise
    threading.Thread(target=child.wait, daemon=True).start()  # so that it leaves no zombie
    return child.pid


def _await_start(child: subprocess.Popen[bytes], output: Path) -> None:
    def said() -> str:
        return output.read_text(encoding="utf-8", errors="replace")

    def settled() -> bool:
        return child.poll() is not None or bool(re.search(r"INFO +Started\.$", said(), re.M))

    if not _wait(settled, START_SECONDS):
        raise DatabaseError(f"Neo4j did not start within {START_SECONDS} s. See {output}.")
    if child.returncode is None:
        return
    if re.search("already in use|BindException", said()):
        raise PortTakenError("Other programs kept taking the ports chosen for Neo4j. Try again.")
    cause = _cause(said()) or f"Java ended with code {child.returncode}"
    raise DatabaseError(f"Neo4j did not start: {cause}. Mend that and try again; see {output}.")


def _check_database(debug_log: Path) -> None:
    """Neo4j says `Started.` even if it could not open the database."""
    said = debug_log.read_text(encoding="utf-8", errors="replace")
    if "Failed to start DatabaseId" in said:
        raise DatabaseError(
            f"Neo4j cannot open its database: {_cause(said)}. "
            f"If it is damaged, `kg restore` a backup; see {debug_log}."
        )


def _cause(output: str) -> str:
    """The line of Java's output that best says why it ended."""
    root_cause, logged_error = r"^Caused by: (?:[\w.$]+: )?(.+)", r" ERROR +(.+)"
    from_java_itself = r"^(?!\d{4}-|\s|Picked up |Error: Could not create|Error: A fatal)(.+)"
    for pattern in (root_cause, logged_error, from_java_itself):
        if found := re.findall(pattern, output, re.M):
            return str(found[-1]).strip().rstrip(".")[:300]
    return ""


def end(pid: int, root: Path) -> None:
    """Ask the server to stop, and wait until it has let go of its files and ports."""
    with suppress(psutil.NoSuchProcess):
        server = psutil.Process(pid)  # from here on, psutil notices if the number is reused
        if not is_server(pid, root):
            return
        try:
            server.terminate()
        except psutil.AccessDenied as error:
            message = f"Neo4j (process {pid}) belongs to another user. Stop it as that user."
            raise DatabaseError(message) from error
        if not _wait(lambda: _gone(server), STOP_SECONDS):
            log.warning("Neo4j did not stop, so it was killed. It recovers at its next start.")
            server.kill()
            _wait(lambda: _gone(server), STOP_SECONDS)


def _gone(server: psutil.Process) -> bool:
    # Where nothing reaps orphans, as in many containers, a dead server stays a zombie.
    try:
        return not server.is_running() or (
            server.status() == psutil.STATUS_ZOMBIE and server.num_threads() <= 1
        )
    except psutil.NoSuchProcess:
        return True


def _wait(condition: Callable[[], bool], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True
