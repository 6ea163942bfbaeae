"""Commands about values over time."""

import logging
from typing import Annotated, Any

import typer

from kg.cli import terminal
from kg.cli.app import REF_HELP, AsOf, Format, FormatOption, From, To, Words, command, open_base
from kg.errors import TooManyStepsError, UsageError


@command("kg timelines Belgium")
def timelines(
    text: Words = None,
    limit: Annotated[
        int | None, typer.Option(min=0, help="At most this many; 0 is no limit. A table shows 50.")
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """List what is held, with units, periods, gaps and versions.

    A Timeline is one quantity over time, such as a zone's prices, from all files and jobs.
    """
    from kg.cli import output, views

    terminal.hold_notices()
    limit = (50 if format is Format.table else 0) if limit is None else limit
    with open_base() as base:
        rows = base.timelines(" ".join(text or ()) or None, limit=limit)
    output.emit(rows, format, views.timeline, f"No Timelines{' have those words' * bool(text)}.")


@command('kg values "Belgium day-ahead prices" --from 2025-10-26 --tz Europe/Brussels')
def values(
    refs: Annotated[list[str], typer.Argument(metavar="REF...", help=REF_HELP)],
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
    from kg.cli import output
    from kg.cli import values as shown
    from kg.series.times import zone_named

    if plot and format is not Format.table:
        raise UsageError("--plot draws in the terminal, so it takes no --format")
    if plot and wide:
        raise UsageError("--plot and --wide do not go together; --plot alone draws several REFs")
    window: dict[str, Any] = {"from_": from_, "to": to, "as_of": as_of, "tz": tz}
    shape: dict[str, Any] = {"stated": stated, "versions": versions, "lead": lead, "wide": wide}
    first, *more = refs
    with open_base() as base:
        try:
            rows = base.values(first, *more, compact=compact, **shape, **window)
        except TooManyStepsError:
            if format is not Format.table or lead:
                raise
            logging.getLogger("kg").info(
                "There are too many steps, so each row is a change of value."
            )
            rows = base.values(first, *more, compact=True, **shape, **window)
        marks_earlier = plot and not versions and not lead
        replaced = base.values(first, *more, replaced=True, **window) if marks_earlier else []
    if plot and (rows or replaced):
        shown.print_plot(rows, replaced, versions, zone_named(tz or "UTC"))
    elif not rows or format is not Format.table:
        why = f" None was known {lead} before its interval; --versions says when." if lead else ""
        output.emit(rows, format, empty=f"No values.{why}")
    elif wide:
        shown.print_wide(rows)
    else:
        shown.print_values(rows, known=versions or bool(lead))
