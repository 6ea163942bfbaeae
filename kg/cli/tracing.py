"""The lineage and impact commands."""

import logging
from collections.abc import Mapping
from enum import StrEnum
from typing import Annotated, Any

import typer

from kg.cli import terminal
from kg.cli.app import AsOf, From, Ref, To, Zone, command, open_base


class TraceFormat(StrEnum):
    tree = "tree"
    table = "table"
    json = "json"
    csv = "csv"
    mermaid = "mermaid"
    dot = "dot"
    html = "html"


_COLUMNS = ("depth", "uid", "class", "mRID", "name", "caption", "file", "line", "status", "cause")
_NUMBER_COLUMNS = ("start", "end", "field", "value", "unit", "cell", "corrected", "now")

Depth = Annotated[int | None, typer.Option(min=0, help="At most this many steps.")]
Limit = Annotated[int, typer.Option(min=0, help="At most this many nodes; 0 is no limit.")]
TraceFormatOption = Annotated[
    TraceFormat, typer.Option("--format", "-f", help="How to print the result.")
]


@command("kg lineage settlement-0314 --format html > audit.html")
def lineage(
    ref: Ref,
    depth: Depth = None,
    limit: Limit = 1000,
    as_of: AsOf = None,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="Only what the number at this time rests on.")
    ] = None,
    tz: Zone = None,
    format: TraceFormatOption = TraceFormat.tree,
) -> None:
    """Show where something came from, down to file and line."""
    terminal.hold_notices(logging.WARNING)
    with open_base() as base:
        _print(base.lineage(ref, depth=depth, limit=limit, as_of=as_of, at=at, tz=tz), format)


@command("kg impact da-0314-run1 --depth 2")
def impact(
    ref: Ref,
    depth: Depth = None,
    limit: Limit = 1000,
    as_of: AsOf = None,
    from_: From = None,
    to: To = None,
    tz: Zone = None,
    format: TraceFormatOption = TraceFormat.tree,
) -> None:
    """Show everything that rests on something, or on a window of its values."""
    terminal.hold_notices(logging.WARNING)
    with open_base() as base:
        window = {"from_": from_, "to": to, "tz": tz}
        _print(base.impact(ref, depth=depth, limit=limit, as_of=as_of, **window), format)


def _csv_rows(node: Mapping[str, Any], with_numbers: bool) -> list[dict[str, Any]]:
    """A row for a node, or one for each of its numbers, with that number's own file and line."""
    row = {column: node[column] for column in _COLUMNS}
    if not with_numbers:
        return [row]
    row |= dict.fromkeys(_NUMBER_COLUMNS)
    return [row | number for number in node.get("values") or [{}]]


def _print(trace: Mapping[str, Any], format: TraceFormat) -> None:
    from kg import pictures
    from kg.cli import output, tables, tree, views

    if format is TraceFormat.tree:
        tree.print_tree(trace)
    elif format is TraceFormat.json:
        output.print_json(trace)
    elif format is TraceFormat.csv:
        output.print_csv([row for node in trace["nodes"] for row in _csv_rows(node, "at" in trace)])
    elif format is TraceFormat.table and "at" in trace:
        tables.print_table(
            [views.number(n, each) for n in trace["nodes"] for each in n.get("values", ())]
        )
    elif format is TraceFormat.table:
        tables.print_table(
            [{"depth": n["depth"], **views.found(n), "status": n["status"]} for n in trace["nodes"]]
        )
    else:
        print(getattr(pictures, format.value)(trace), end="")
    if trace["truncated"]:
        message = "the answer is cut short at %d nodes; raise --depth or --limit (0 is no limit)"
        logging.getLogger("kg").warning(message, len(trace["nodes"]))
