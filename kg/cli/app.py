"""What all commands share: the app, common options, and how faults reach the user."""

import logging
import os
import sys
from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from importlib import import_module
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from kg.cli import terminal
from kg.errors import KgError, UsageError

if TYPE_CHECKING:
    from kg.knowledge_base import KnowledgeBase

Function = TypeVar("Function", bound=Callable[..., None])

app = typer.Typer(
    help="A knowledge base for electricity-market data: where a number came from, what a change "
    "affects, and what was known when.",
    epilog="Example: kg demo",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


REF_HELP = "A name, a loaded file, an mRID (the data's own id) or a uid (kg's id)."
Ref = Annotated[str, typer.Argument(metavar="REF", help=REF_HELP)]
Words = Annotated[list[str] | None, typer.Argument(help="Words in names, ids and codes.")]
FormatOption = Annotated[Format, typer.Option("--format", "-f", help="How to print the result.")]
AsOf = Annotated[
    str | None, typer.Option(metavar="TIME", help="Answer with what was known at this time.")
]
From = Annotated[
    str | None, typer.Option("--from", metavar="TIME", help="Only intervals that end after this.")
]
To = Annotated[
    str | None, typer.Option(metavar="TIME", help="Only intervals that start before this.")
]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")]
Zone = Annotated[
    str | None, typer.Option("--tz", metavar="ZONE", help="The zone of times that state none.")
]


def command(
    example: str, name: str | None = None, group: typer.Typer = app, *, driver: bool = True
) -> Callable[[Function], Function]:
    """Register a command, with an example for its help, and turn its faults into one line.

    One that needs no `driver` does not wait for its import.
    """

    def register(function: Function) -> Function:
        @wraps(function)
        def guarded(*args: Any, **kwargs: Any) -> None:
            terminal.show_notices()
            try:
                try:
                    if driver:
                        _import_driver()
                    function(*args, **kwargs)
                finally:
                    _finish()
            except KgError as error:
                _fail(str(error), error.exit_code)
            except KeyboardInterrupt:
                _fail(
                    "interrupted; nothing is half written, so run the command again to finish", 130
                )
            except BrokenPipeError:  # the reader has all that it wants, as after `| head`
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                raise typer.Exit(141) from None
            except OSError as error:
                _fail(
                    f"{error.filename or 'output'}: {error.strerror}; "
                    "check the path and its free space",
                    1,
                )
            except UnicodeEncodeError:
                _fail("an argument is not valid text; check the terminal's encoding", 2)

        group.command(name, epilog=f"\b\nExample:\n  {example}")(guarded)
        return function

    return register


def _finish() -> None:
    try:
        sys.stdout.flush()
    finally:
        terminal.release_notices()


def _fail(message: str, code: int) -> None:
    logging.getLogger("kg").error("%s", message)
    raise typer.Exit(code)


def _import_driver() -> None:
    """The driver and neomodel import pandas if they can, which takes longer than most commands."""
    unused = [name for name in ("pandas", "pyarrow") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(unused))  # type: ignore[arg-type]
    try:
        import_module("neomodel")
    finally:
        for name in unused:
            del sys.modules[name]


def open_base() -> "KnowledgeBase":
    from kg.knowledge_base import KnowledgeBase
    from kg.store import progress

    progress.bar = terminal.progress_bar
    return KnowledgeBase()


def pairs(texts: list[str] | None, what: str) -> list[tuple[str, str]]:
    """Arguments of the form NAME=VALUE."""
    split = [text.partition("=") for text in texts or ()]
    for name, separator, value in split:
        if not name or not separator:
            raise UsageError(f"{name + separator + value!r} is not of the form {what}")
    return [(name, value) for name, _, value in split]


def named(texts: list[str] | None, what: str) -> dict[str, str]:
    found = pairs(texts, what)
    if len(dict(found)) < len(found):
        raise UsageError(f"a name stands twice among the {what} arguments")
    return dict(found)


def confirm(question: str, yes: bool) -> None:
    if not yes and not typer.confirm(question, err=True):
        raise typer.Exit(1)
