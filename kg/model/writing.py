"""How the classes reach kg's one writer, which an open knowledge base puts here."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol


class Writer(Protocol):
    """Nodes are `KgNode`s, and a manager is one association end of a node."""

    def save(self, nodes: Sequence[Any]) -> None: ...

    def merge(
        self, cls: Any, rows: Sequence[Mapping[str, Any]], update: bool, options: Mapping[str, Any]
    ) -> list[Any]: ...

    def delete(self, node: Any) -> None: ...

    def relink(
        self, manager: Any, old: Sequence[Any], new: Any, properties: Mapping[str, Any]
    ) -> None: ...


writer: Writer | None = None
"""With none, the classes write as plain neomodel does, and kg takes that in at its next write."""
