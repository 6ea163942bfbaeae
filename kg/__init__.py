"""A knowledge base for electricity-market data on Neo4j."""

from typing import TYPE_CHECKING, Any

from kg.errors import (
    AmbiguousError,
    DatabaseError,
    InputError,
    KgError,
    NotFoundError,
    UsageError,
)

if TYPE_CHECKING:
    from kg.knowledge_base import KnowledgeBase

__all__ = [
    "AmbiguousError",
    "DatabaseError",
    "InputError",
    "KgError",
    "KnowledgeBase",
    "NotFoundError",
    "UsageError",
]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `kg --help` does not pay for the driver.
    if name == "KnowledgeBase":
        from kg.knowledge_base import KnowledgeBase

        return KnowledgeBase
    raise AttributeError(f"module 'kg' has no attribute {name!r}")
