"""The command line: thin commands over `kg.KnowledgeBase`, which they import only when run."""

import gc
import sys
from importlib import import_module

from kg.cli.app import app

for _commands in ("files", "asking", "tracing", "editing", "serving"):  # in the order of the help
    import_module(f"kg.cli.{_commands}")

__all__ = ["app", "main"]


def main() -> None:
    # The driver imports these if it can, which takes longer than most commands do.
    for unused in ("numpy", "pandas", "pyarrow"):
        sys.modules.setdefault(unused, None)  # type: ignore[arg-type]
    # A load makes millions of objects and next to no cycles.
    gc.set_threshold(200_000, 20, 20)
    app(prog_name="kg")
