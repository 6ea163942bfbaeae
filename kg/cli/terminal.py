"""Writing to the terminal. Users' text is never read as markup or as an escape sequence."""

import io
import logging
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import typer

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def printable(text: str, *, lines: bool = False) -> str:
    """Text with its control characters spelled out; line breaks too, unless `lines`."""
    text = _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)
    return text if lines else text.replace("\n", "\\n").replace("\t", " ")


def width() -> int | None:
    """The width to fit output to. None for a pipe, where lines should stay whole."""
    if os.environ.get("COLUMNS", "").isdigit():
        return int(os.environ["COLUMNS"]) or None
    return os.get_terminal_size().columns or None if sys.stdout.isatty() else None


def room() -> int:
    """The width at which to break lines, which a pipe never reaches."""
    return width() or sys.maxsize


def say(text: str) -> None:
    print(printable(text, lines=True))


def from_here(text: str) -> str:
    """Paths read best from where the user stands."""
    with suppress(OSError):
        if (folder := Path.cwd()) != folder.parent:
            return re.sub(rf"(^|\s){re.escape(f'{folder}{os.sep}')}", r"\1", text)
    return text


class _Notices(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.held_from: int | None = None
        self.held: list[logging.LogRecord] = []

    def emit(self, record: logging.LogRecord) -> None:
        if self.held_from is not None and record.levelno >= self.held_from:
            self.held.append(record)
        else:
            self.write(record)

    def write(self, record: logging.LogRecord) -> None:
        message = from_here(record.getMessage())
        label, colour = {
            logging.ERROR: ("error: ", "red"),
            logging.WARNING: ("warning: ", "yellow"),
        }.get(record.levelno, ("", None))
        typer.echo(
            typer.style(label, fg=colour, bold=True) * bool(label) + printable(message, lines=True),
            file=sys.stderr,
        )


_notices = _Notices()


def hold_notices(level: int = logging.INFO) -> None:
    """Keep notices of this level and above for the command's end, where they are not missed."""
    _notices.held_from = level


def release_notices() -> None:
    _notices.held_from = None
    while _notices.held:
        _notices.write(_notices.held.pop(0))


@cache
def show_notices() -> None:
    """Send kg's log to standard error, and the driver's nowhere."""
    log = logging.getLogger("kg")
    log.addHandler(_notices)
    log.setLevel(logging.INFO)
    logging.getLogger("neo4j").addHandler(logging.NullHandler())
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe gets UTF-8, whatever the code page
            stream.reconfigure(
                encoding=None if stream.isatty() else "utf-8", errors="backslashreplace"
            )


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Draws on standard error, if that is a terminal, once the work has taken half a second."""
    began = time.monotonic()
    bars: list[tuple[Any, Any]] = []

    def report(share: float) -> None:
        if not bars and sys.stderr.isatty() and time.monotonic() > began + 0.5:
            from rich import progress
            from rich.console import Console

            columns = progress.BarColumn(), progress.TaskProgressColumn()
            bar = progress.Progress(title, *columns, console=Console(stderr=True), transient=True)
            bars.append((stack.enter_context(bar), bar.add_task("", total=1)))
        for bar, task in bars:
            bar.update(task, completed=share)

    with ExitStack() as stack:
        yield report


@contextmanager
def files_bar() -> Iterator[Callable[[float, int], None] | None]:
    """Counts the files of a load. None off a terminal, which spares the load counting them."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = ("Loading", BarColumn(), MofNCompleteColumn(), "files", TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
