"""The command line: thin commands over `kg.KnowledgeBase`, which they import only when run."""

import gc
from importlib import import_module

from kg.cli.app import app

# Importing a module registers its commands, and the help lists them in this order.
for _commands in ("files", "asking", "curves", "tracing", "editing", "serving"):
    import_module(f"kg.cli.{_commands}")

__all__ = ["app", "main"]

GC_THRESHOLDS = 200_000, 20, 20
"""A load makes millions of objects and next to no cycles."""


def main() -> None:
    gc.set_threshold(*GC_THRESHOLDS)
    app(prog_name="kg")
