"""Commands that answer with rows."""

import json
import sys
from typing import Annotated, Any

import typer

from kg.cli import terminal
from kg.cli.app import AsOf, Format, FormatOption, Ref, Words, command, named, open_base

Parameters = Annotated[
    list[str] | None, typer.Option("--param", "-p", metavar="K=V", help="A parameter.")
]


@command("kg find Belgian day-ahead prices")
def find(
    text: Words = None,
    class_: Annotated[
        str | None,
        typer.Option("--class", "-c", metavar="CLASS", help="Only this class and those below it."),
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SLOT=VALUE",
            help="Only objects with this value in a slot (an attribute or a link).",
        ),
    ] = None,
    limit: Annotated[int, typer.Option(min=0, help="At most this many; 0 is no limit.")] = 50,
    format: FormatOption = Format.table,
) -> None:
    """Search for objects by words, class and slot values."""
    from kg.cli import output, views

    terminal.hold_notices()
    conditions = named(where, "SLOT=VALUE")
    with open_base() as base:
        rows = base.find(" ".join(text or ()) or None, class_=class_, where=conditions, limit=limit)
    output.emit(rows, format, views.found, "Nothing found.")


@command("kg show da-0314-run2")
def show(ref: Ref, format: FormatOption = Format.table) -> None:
    """Show one object, with its links."""
    from kg.cli import output, views

    with open_base() as base:
        shown = base.show(ref)
    if format is Format.json:
        output.print_json(shown)
    elif format is Format.csv:
        rows = [{"slot": slot, "value": value} for slot, value in shown["attributes"].items()]
        output.print_csv(
            rows
            + [{"slot": k["slot"], "value": k["caption"], "uid": k["uid"]} for k in shown["links"]]
        )
    else:
        views.print_object(shown)


@command("kg stats")
def stats(format: FormatOption = Format.table) -> None:
    """Count the objects by class, and the relationships by type."""
    from kg.cli import output

    with open_base() as base:
        counts = base.stats()
    if format is Format.json:
        output.print_json(counts)
        return
    kinds = {"classes": "class", "relationships": "relationship"}
    rows = [
        {"kind": kind, "name": name, "count": count}
        for key, kind in kinds.items()
        for name, count in counts[key].items()
    ]
    output.emit(rows, format, empty="The knowledge base is empty; try `kg demo`.")


@command("kg history METER-0314")
def history(ref: Ref, format: FormatOption = Format.table) -> None:
    """List the versions of a Timeline, document or other object."""
    from kg.cli import output, views

    with open_base() as base:
        rows = base.history(ref)
    output.emit(rows, format, views.history_entry)


@command("kg diff meter-readings-1.xml meter-readings-2.xml")
def diff(old: Ref, new: Ref, format: FormatOption = Format.table) -> None:
    """Show which attributes and intervals differ, and by how much."""
    from kg.cli import output, views

    with open_base() as base:
        rows = base.diff(old, new)
    if rows and format is Format.table:
        views.print_diff(rows)
    else:
        output.emit(rows, format, empty="No differences.")


@command("kg stale --check")
def stale(
    check: Annotated[
        bool, typer.Option("--check", help="Exit with 1 if anything is stale.")
    ] = False,
    all: Annotated[
        bool, typer.Option("--all", help="Show each result, where a long list is summed up.")
    ] = False,
    as_of: AsOf = None,
    format: FormatOption = Format.table,
) -> None:
    """List results whose inputs have changed, in an order to work them out again."""
    from kg.cli import output
    from kg.cli.stale import print_stale

    with open_base() as base:
        rows = base.stale(as_of=as_of)
    if rows and format is Format.table:
        print_stale(rows, each=all)
    else:
        output.emit(rows, format, empty="Nothing is stale.")
    if check and rows:
        raise typer.Exit(1)


@command("kg validate --format csv")
def validate(format: FormatOption = Format.table) -> None:
    """Check the whole graph against the model. Exits with 1 on errors."""
    from kg.cli import output, views

    with open_base() as base:
        findings = base.validate()
    if format is Format.table:
        views.print_findings(findings)
    else:
        output.emit(findings, format)
    if any(finding["severity"] == "error" for finding in findings):
        raise typer.Exit(1)


def _query_names(incomplete: str) -> list[str]:
    from kg.answers.prepared import all_prepared

    return [name for name in all_prepared() if name.startswith(incomplete)]


@command("kg query who-plays --param role=A46")
def query(
    name: Annotated[
        str | None,
        typer.Argument(help="Leave it out to list the queries.", autocompletion=_query_names),
    ] = None,
    param: Parameters = None,
    show: Annotated[
        bool, typer.Option("--show", help="Print it, ready to paste into Browser.")
    ] = False,
    format: FormatOption = Format.table,
) -> None:
    """Run a prepared query, or list them. A REF can stand for a uid."""
    from kg.answers import prepared
    from kg.cli import output

    given = named(param, "K=V")
    if name is None:
        output.emit(
            prepared.listing(), format, lambda row: {**row, "parameters": list(row["parameters"])}
        )
    elif show and not given:
        terminal.say(prepared.prepared(name).for_browser({}))
    else:
        with open_base() as base:
            if show:
                terminal.say(base.query_text(name, given))
            else:
                output.emit(base.query(name, given), format, empty="Nothing found.")


@command("kg cypher 'MATCH (m:Market {status: $s}) RETURN m.name' --param s=CLEARED")
def cypher(
    text: Annotated[str, typer.Argument(help="The query, or - to read it from standard input.")],
    param: Parameters = None,
    write: Annotated[
        bool, typer.Option("--write", help="Allow the query to change the graph.")
    ] = False,
    format: FormatOption = Format.table,
) -> None:
    """Run Cypher, read-only unless --write.

    A parameter is JSON if it reads as JSON, and text otherwise.
    """
    from kg.cli import output

    given = {name: _json_or_text(value) for name, value in named(param, "K=V").items()}
    with open_base() as base:
        output.emit(
            base.cypher(sys.stdin.read() if text == "-" else text, given, write=write), format
        )


def _json_or_text(text: str) -> Any:
    try:
        return json.loads(
            text, parse_int=lambda digits: int(digits) if len(digits) < 19 else digits
        )
    except ValueError:
        return text
