"""Commands about values over time."""

import logging
import sys
from typing import Annotated, Any

import typer

from kg.cli import terminal
from kg.cli.app import AsOf, Format, FormatOption, From, To, command, open_base
from kg.errors import TooManyStepsError, UsageError


@command("kg timelines Belgium")
def timelines(
    text: Annotated[list[str] | None, typer.Argument(help="Words in names, ids and codes.")] = None,
    limit: Annotated[
        int | None, typer.Option(min=0, help="At most this many; 0 is no limit. A table shows 50.")
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """List what is held, with units, periods, gaps and versions."""
    from kg.cli import output

    limit = (50 if format is Format.table else 0) if limit is None else limit
    with open_base() as base:
        rows = base.timelines(" ".join(text or ()) or None, limit=limit)
    output.emit(rows, format, empty="No Timelines.")


@command('kg values "Belgium day-ahead prices" --from 2025-10-26 --tz Europe/Brussels')
def values(
    refs: Annotated[
        list[str], typer.Argument(metavar="REF...", help="A uid, an mRID, a loaded file or a name.")
    ],
    from_: From = None,
    to: To = None,
    as_of: AsOf = None,
    tz: Annotated[
        str | None,
        typer.Option(
            metavar="ZONE", help="The zone to show times in, and of times that state none."
        ),
    ] = None,
    stated: Annotated[
        bool, typer.Option("--stated", help="Points as written, unexpanded.")
    ] = False,
    compact: Annotated[
        bool, typer.Option("--compact", help="One row for each change of value.")
    ] = False,
    versions: Annotated[
        bool, typer.Option("--versions", help="Every version of each interval, oldest first.")
    ] = False,
    lead: Annotated[
        str | None,
        typer.Option(
            metavar="DURATION", help="The latest value known this long before, as in PT12H."
        ),
    ] = None,
    wide: Annotated[bool, typer.Option("--wide", help="A column for each REF.")] = False,
    plot: Annotated[
        bool, typer.Option("--plot", help="Draw the curve, with its corrections.")
    ] = False,
    format: FormatOption = Format.table,
) -> None:
    """List values over time.

    Of a Timeline, those in force. Of a series, a run, a document or a file, its own.
    """
    if plot and format is not Format.table:
        raise UsageError("--plot draws in the terminal, so it takes no --format")
    window: dict[str, Any] = {"from_": from_, "to": to, "as_of": as_of, "tz": tz}
    shape: dict[str, Any] = {"stated": stated, "versions": versions, "lead": lead, "wide": wide}
    first, *more = refs
    with open_base() as base:
        from kg.cli import output, views

        try:
            rows = base.values(first, *more, compact=compact, **shape, **window)
        except TooManyStepsError:
            if format is not Format.table or lead:
                raise
            logging.getLogger("kg").info(
                "There are too many steps, so each row is a change of value."
            )
            rows = base.values(first, *more, compact=True, **shape, **window)
        replaced = base.values(first, *more, replaced=True, **window) if plot else []
    if plot and (rows or replaced):
        from kg import pictures
        from kg.series.times import zone_named

        timed = [row for row in rows if row["start"]]
        size, zone = terminal.width() or 80, zone_named(tz or "UTC")
        colour = sys.stdout.isatty()
        print(
            pictures.plot(timed, replaced, title=rows.title, width=size, zone=zone, colour=colour),
            end="",
        )
    elif rows and format is Format.table and not wide:
        views.print_values(rows, rows.captions)
    else:
        output.emit(rows, format, empty="No values.")
