"""What `kg demo` shows. Each of its commands gives the same answer afterwards."""

from textwrap import dedent, fill

import typer

from kg import story
from kg.cli import terminal, views
from kg.cli.stale import print_stale
from kg.cli.tree import print_tree
from kg.cli.values import print_values
from kg.knowledge_base import KnowledgeBase

_HOUR, _NEXT_HOUR = "2026-03-14T07:00Z", "2026-03-14T08:00Z"
_BEFORE_RERUN = "2026-03-17T11:00Z"
_NEXT = (
    ("kg timelines", "what is held"),
    (f"kg values {story.RESULT} --plot", "the curve and its corrections"),
    ("kg lineage settlement-0314", "documents, senders and market runs"),
    ("kg impact da-0314-run1", "what rested on the first auction"),
    ("kg browse settlement-0314", "a lineage in Neo4j Browser"),
    ("kg demo --copy tour", "the files and the script, to try"),
    ("kg load YOUR_FOLDER", "your own documents"),
)


def tour(base: KnowledgeBase) -> None:
    _paragraph(
        "This story is invented: its companies, markets and numbers are not real. A hydro "
        "producer sells day-ahead energy and reserves, and settles 14 March 2026."
    )
    report = story.play(base)
    views.print_report(report)
    if report["refused"]:
        raise typer.Exit(1)
    typer.secho("\nOn 15 March, a pandas script works out each hour's revenue.", bold=True)
    script = story.SCRIPT.read_text(encoding="utf-8")
    print(dedent(script[script.index("    with kb.job") : script.index("    return")]), end="")
    _heading(
        "On 17 March, two meter readings are corrected. What is stale?",
        f"stale --as-of {_BEFORE_RERUN}",
    )
    print_stale(base.stale(as_of=_BEFORE_RERUN))
    _heading(
        "Where did the revenue of one of those hours come from?",
        f"lineage {story.RESULT} --at {_HOUR} --as-of {_BEFORE_RERUN}",
    )
    print_tree(base.lineage(story.RESULT, at=_HOUR, as_of=_BEFORE_RERUN))
    _heading(
        "The script runs again. The number changes, and the old one can still be read.",
        f"values {story.RESULT} --versions \\\n    --from {_HOUR} --to {_NEXT_HOUR}",
    )
    print_values(base.values(story.RESULT, from_=_HOUR, to=_NEXT_HOUR, versions=True), known=True)
    typer.secho("\nTry next", bold=True)
    width = max(len(command) for command, _ in _NEXT)
    for command, purpose in _NEXT:
        print(f"  {command:<{width}}  # {purpose}")


def _paragraph(text: str) -> None:
    print(fill(text, min(terminal.width() or 80, 100)))


def _heading(question: str, command: str) -> None:
    typer.secho(f"\n{question}", bold=True)
    typer.secho(f"$ kg {command}", dim=True)
