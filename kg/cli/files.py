"""Commands that bring files in and take data out."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from kg.cli import terminal
from kg.cli.app import Format, FormatOption, Yes, Zone, command, confirm, open_base

Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Of text that is not UTF-8 and does not say what it is."),
]
DateOrder = Annotated[
    str | None, typer.Option(metavar="dmy|mdy", help="How to read dates such as 03/04/2026.")
]
Decimal = Annotated[
    str | None, typer.Option(metavar=".|,", help="The decimal mark, for numbers such as 1,234.")
]
Name = Annotated[
    str | None, typer.Option(help="For a table's Timelines, in place of the file's name.")
]
Unit = Annotated[str | None, typer.Option(help="Of a table's values that state none.")]
TimeIs = Annotated[
    str | None,
    typer.Option(
        metavar="start|end", help="What a table's times are, if its heading does not say."
    ),
]
Step = Annotated[
    str | None, typer.Option(metavar="DURATION", help="How long a table's values last, as PT15M.")
]


@command("kg demo")
def demo(
    copy: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Only write its files and its script to a new folder."),
    ] = None,
) -> None:
    """Run a pipeline on invented files, and show what kg can tell about it."""
    if copy:
        from kg import story

        story.copy(copy)
        terminal.say(f"Wrote inputs/, revenue.py and meter-readings-2.xml to {copy}.")
        return
    with open_base() as base:
        from kg.cli.tour import tour

        tour(base)


@command("kg load downloads/ bids.zip parties.xlsx")
def load(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="PATH...", help="Files, folders and zips.", readable=False),
    ],
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would happen, and write nothing.")
    ] = False,
    tz: Zone = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    known_at: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="When values became known, where a file does not say."),
    ] = None,
    prune: Annotated[
        bool, typer.Option("--prune", help="Withdraw what a changed file no longer states.")
    ] = False,
    name: Name = None,
    unit: Unit = None,
    time_is: TimeIs = None,
    step: Step = None,
    layout: Annotated[
        str | None, typer.Option(metavar="NAME_OR_FILE", help="The layout to read tables by.")
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """Load documents, reports, tables, layouts, objects files and CIM RDF.

    Formats are told apart by content. A file loads whole or not at all, and a bad one does not
    stop the others.
    """
    terminal.hold_notices(logging.ERROR)
    with open_base() as base, terminal.files_bar() as progress:
        report = base.load(
            *paths,
            dry_run=dry_run,
            tz=tz,
            encoding=encoding,
            date_order=date_order,
            decimal=decimal,
            progress=progress,
            known_at=known_at,
            prune=prune,
            name=name,
            unit=unit,
            time_is=time_is,
            step=step,
            layout=layout,
        )
    from kg.cli import output, views

    if format is Format.json:
        output.print_json(report)
    elif format is Format.csv:
        output.print_csv(
            [{**report, "refused": len(report["refused"]), "tables": len(report["tables"])}]
        )
    else:
        views.print_report(report, dry_run)
    if report["refused"] or (report["skipped"] and not report["new"] + report["present"]):
        raise typer.Exit(1)


@command("kg layout prices.csv > example.yaml")
def layout(
    file: Annotated[
        str | None,
        typer.Argument(help="A table, or a layout's name. Leave it out to list the layouts."),
    ] = None,
    tz: Zone = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    name: Name = None,
    unit: Unit = None,
    time_is: TimeIs = None,
    step: Step = None,
    format: FormatOption = Format.table,
) -> None:
    """Print the layout that a table would be read by, ready to edit."""
    from kg.cli import output

    with open_base() as base:
        if file is None:
            output.emit(base.layout(), format)
            return
        text = base.layout(
            file,
            tz=tz,
            encoding=encoding,
            date_order=date_order,
            decimal=decimal,
            name=name,
            unit=unit,
            time_is=time_is,
            step=step,
        )
    terminal.say(text.rstrip())


@command("kg unload downloads/prices.xml")
def unload(
    refs: Annotated[
        list[str] | None,
        typer.Argument(metavar="REF...", help="Loaded files, zips, folders or jobs."),
    ] = None,
    all: Annotated[
        bool, typer.Option("--all", help="Remove everything that kg made, edits too.")
    ] = False,
    yes: Yes = False,
) -> None:
    """Remove files or jobs, and all that only they supported."""
    from kg.answers.wording import count

    if all and not refs:
        confirm("Remove everything from this knowledge base?", yes)
    with open_base() as base:
        removed = base.unload(*refs or (), all=all)
    named = [count(removed["jobs"], "job")] if "jobs" in removed else []
    named += [count(removed["files"], "file")] if removed["files"] or not named else []
    print(f"Removed {', '.join(named)} and {count(removed['nodes'], 'node')}.")


@command("kg export audit.ttl --lineage settlement-0314")
def export(
    file: Annotated[
        Path,
        typer.Argument(help="Ends in .rdf, .xml, .ttl, .jsonld, .yaml or .json.", readable=False),
    ],
    lineage: Annotated[
        str | None, typer.Option(metavar="REF", help="Only this object and all that it rests on.")
    ] = None,
) -> None:
    """Write the graph as CIM RDF or as an objects file."""
    from kg.answers.wording import count

    with open_base() as base:
        written = base.export(file, lineage=lineage)
    terminal.say(
        f"Wrote {count(written['objects'], 'object')} and "
        f"{count(written['links'], 'link')} to {file}."
    )
