"""Commands for the local server and Neo4j Browser."""

import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from kg.cli import terminal
from kg.cli.app import Format, FormatOption, Yes, app, command, confirm, open_base
from kg.errors import UsageError

if TYPE_CHECKING:
    from kg.server import LocalServer

server = typer.Typer(
    help="Start, stop or ask after the local Neo4j. Any command that needs it starts it.",
    epilog="Example: kg server status",
    no_args_is_help=True,
    rich_markup_mode=None,
)
app.add_typer(server, name="server")


def _local() -> "LocalServer":
    from kg.server import LocalServer

    if os.environ.get("NEO4J_URI"):
        logging.getLogger("kg").warning(
            "NEO4J_URI is set, so other commands do not use this server"
        )
    return LocalServer()


def _local_data() -> "LocalServer":
    if os.environ.get("NEO4J_URI"):
        raise UsageError(
            "this is for the local server; with NEO4J_URI, "
            "use `kg export` or the server's own backups"
        )
    return _local()


@command("kg server start", group=server)
def start() -> None:
    """Start the local server, fetching it first if need be."""
    from kg.browser import install

    local = _local()
    address = local.start()
    install(local)
    print(f"Running at {address.bolt} and {address.http}.")


@command("kg server stop", group=server, driver=False)
def stop() -> None:
    """Stop the local server. The data stays."""
    print("Stopped." if _local().stop() else "It was not running.")


@command("kg server status --format json", group=server, driver=False)
def status(format: FormatOption = Format.table) -> None:
    """Say whether the local server runs, and where."""
    from kg.cli import output, tables

    local = _local()
    state = local.status()
    if format is Format.json:
        output.print_json(state)
    elif format is Format.csv:
        output.print_csv([state])
    else:
        print("Running." if state["running"] else "Not running.")
        facts = {**state, "running": None, "folder": local.home}
        tables.print_pairs(
            [(name, str(value)) for name, value in facts.items() if value], indent="  "
        )


@command("kg browse settlement-0314")
def browse(
    ref: Annotated[
        str | None, typer.Argument(metavar="[REF]", help="Have this object's lineage query ready.")
    ] = None,
    open: Annotated[
        bool, typer.Option("--open/--no-open", help="With --no-open, only print the address.")
    ] = True,
) -> None:
    """Open Neo4j Browser, with a guide to this graph."""
    with open_base() as base:
        page = base.browse(ref, open=open)
    terminal.say(page["url"])


@command("kg backup monday.kgbackup")
def backup(
    file: Annotated[Path, typer.Argument(readable=False, help="The file to write.")],
) -> None:
    """Write the local database to a file. The server pauses meanwhile."""
    _local_data().backup(file)
    terminal.say(f"Wrote {file}.")


@command("kg restore monday.kgbackup")
def restore(
    file: Annotated[Path, typer.Argument(readable=False, help="A file from `kg backup`.")],
    yes: Yes = False,
) -> None:
    """Replace the local database with a backup."""
    local = _local_data()
    confirm(f"Replace all data in {local.home} with {file}?", yes)
    local.restore(file)
    terminal.say(f"Restored {file}.")
