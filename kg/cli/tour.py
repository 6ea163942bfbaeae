"""What `kg demo` shows."""

from textwrap import fill

import typer

from kg.cli import terminal, views
from kg.cli.tree import print_tree
from kg.knowledge_base import KnowledgeBase

_DAY_BEFORE = "2026-03-16T09:00Z"
_NEXT = (
    ("kg find Fjordland", "search by ordinary words"),
    ("kg history METER-0314", "a document's revisions"),
    ("kg query bid-life -p bid=BID-1", "submitted, acknowledged, activated"),
    ("kg browse settlement-0314", "the same lineage in Neo4j Browser"),
    ("kg load YOUR_FOLDER", "your own documents"),
)


def tour(base: KnowledgeBase) -> None:
    _paragraph(
        "This story is invented: its companies, markets and numbers are not real. A hydro "
        "producer sells day-ahead energy and reserves, and settles 14 March 2026."
    )
    report = base.demo()
    views.print_report(report)
    if report["refused"]:
        raise typer.Exit(1)
    _heading("Where does the settlement come from?", "lineage settlement-0314")
    print_tree(base.lineage("settlement-0314"))
    _heading("The day-ahead market was rerun. What rested on the first run?", "impact da-0314-run1")
    print_tree(base.impact("da-0314-run1"))
    _heading("A meter reading was corrected on 17 March. What is stale now?", "stale")
    views.print_stale(base.stale())
    _heading("And the day before?", f"stale --as-of {_DAY_BEFORE}")
    views.print_stale(base.stale(as_of=_DAY_BEFORE))
    typer.secho("\nTry next", bold=True)
    width = max(len(command) for command, _ in _NEXT)
    for command, purpose in _NEXT:
        print(f"  {command:<{width}}  # {purpose}")


def _paragraph(text: str) -> None:
    print(fill(text, min(terminal.width() or 80, 100)))


def _heading(question: str, command: str) -> None:
    typer.secho(f"\n{question}", bold=True)
    typer.secho(f"$ kg {command}", dim=True)
