"""Which server to use, and plain words for what can go wrong with it."""

import os
import re
from dataclasses import dataclass, field
from typing import Any

from neo4j import exceptions as faults

from kg.errors import DatabaseError, KgError

Version = tuple[int, int]
OLDEST_NEO4J: Version = 5, 23


@dataclass(frozen=True)
class Settings:
    uri: str
    username: str = "neo4j"
    password: str | None = field(default=None, repr=False)
    database: str | None = None
    local: bool = False
    """Whether it is the server that kg runs itself."""

    @classmethod
    def from_environment(cls, **given: str | None) -> "Settings | None":
        """The server that arguments or NEO4J_* variables name, if any."""
        names = ("uri", "username", "password", "database")
        values = {
            name: given.get(name) or os.environ.get(f"NEO4J_{name.upper()}") for name in names
        }
        stated: dict[str, Any] = {name: value for name, value in values.items() if value}
        return cls(**stated) if "uri" in stated else None


def checked_version(agent: str, uri: str) -> Version:
    """`agent` is what a server calls itself, such as `Neo4j/5.26.30`."""
    found = re.search(r"(\d+)\.(\d+)", agent)
    version = (int(found[1]), int(found[2])) if found else OLDEST_NEO4J
    if found and version < OLDEST_NEO4J:
        raise DatabaseError(
            f"the server at {uri} is Neo4j {found[0]}, and kg needs "
            f"{OLDEST_NEO4J[0]}.{OLDEST_NEO4J[1]} or later; upgrade it"
        )
    return version


def explained(error: Exception, settings: Settings) -> KgError:
    uri, code = settings.uri, getattr(error, "code", None) or ""
    message = getattr(error, "message", None) or str(error)
    if isinstance(error, faults.AuthError) or "AuthenticationRateLimit" in code:
        return DatabaseError(
            f"{uri} refused the login of {settings.username!r}; "
            "check NEO4J_USERNAME and NEO4J_PASSWORD"
        )
    if "DatabaseNotFound" in code:
        return DatabaseError(f"{uri} has no database {settings.database!r}; check NEO4J_DATABASE")
    if "Forbidden" in code:
        return DatabaseError(
            f"{settings.username!r} lacks a privilege on {uri}: {message.splitlines()[0]}"
        )
    if "Memory" in code:
        advice = "KG_HEAP"
        if not settings.local:
            advice = "server.memory.heap.max_size, and dbms.memory.transaction.total.max"
        return DatabaseError(
            f"Neo4j ran out of memory, and undid the transaction; give it more ({advice})"
        )
    if "TransactionTimedOut" in code or "LockAcquisitionTimeout" in code:
        setting = "db.lock.acquisition.timeout" if "Lock" in code else "db.transaction.timeout"
        return DatabaseError(
            f"Neo4j at {uri} stopped a transaction that took too long, and undid it; "
            f"raise the server's {setting}, and run the command again"
        )
    if "AccessMode" in code:
        return KgError("this query writes; add --write to allow that")
    stopped = ".Transaction." in code or ".Security." in code
    if isinstance(error, faults.ClientError) and not stopped:
        return KgError(f"Neo4j refused the query: {message}")
    if isinstance(error, faults.Neo4jError):
        return DatabaseError(
            f"Neo4j at {uri} failed: {message.splitlines()[0]}; run the command again"
        )
    return DatabaseError(
        f"no answer from Neo4j at {uri}; check NEO4J_URI or `kg server status`, "
        "and run the command again"
    )
