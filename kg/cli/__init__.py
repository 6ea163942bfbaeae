"""The command line: thin commands over `kg.KnowledgeBase`, which they import only when run."""

from importlib import import_module

from kg.cli.app import app

for _commands in ("files", "asking", "tracing", "editing", "serving"):  # in the order of the help
    import_module(f"kg.cli.{_commands}")

__all__ = ["app", "main"]


def main() -> None:
    app(prog_name="kg")
