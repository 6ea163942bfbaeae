"""Managed transactions, with plain values in their results and plain words for their faults."""

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar
from urllib.parse import urlsplit

import neo4j
from neo4j import exceptions as faults
from neo4j.graph import Node, Path, Relationship
from neo4j.time import Duration

from kg.errors import DatabaseError, KgError
from kg.model.properties import native
from kg.model.schema import class_of

T = TypeVar("T")
Row = dict[str, Any]

_ROWS_PER_QUERY = 10_000


@dataclass(frozen=True)
class Settings:
    uri: str
    username: str = "neo4j"
    password: str | None = field(default=None, repr=False)
    database: str | None = None

    @classmethod
    def from_environment(cls, **given: str | None) -> "Settings | None":
        """The server that arguments or NEO4J_* variables name, if any."""
        names = ("uri", "username", "password", "database")
        values = {
            name: given.get(name) or os.environ.get(f"NEO4J_{name.upper()}") for name in names
        }
        stated = {name: value for name, value in values.items() if value}
        return cls(**stated) if "uri" in stated else None


class Transaction:
    def __init__(self, tx: neo4j.ManagedTransaction | neo4j.Transaction) -> None:
        self._tx = tx

    def _result(self, query: str, parameters: Row) -> neo4j.Result:
        return self._tx.run(query, parameters)

    def stream(
        self, query: str, parameters: Row | None = None, /, **more: Any
    ) -> Generator[Row, None, None]:
        result = self._result(query, (parameters or {}) | more)
        keys = result.keys()
        try:
            for record in result:
                yield dict(zip(keys, map(plain, record), strict=True))
        except GeneratorExit:  # the caller has enough, so the server can stop too
            result.consume()
            raise

    def run(self, query: str, parameters: Row | None = None, /, **more: Any) -> list[Row]:
        return list(self.stream(query, parameters, **more))

    def column(self, query: str, /, **parameters: Any) -> list[Any]:
        """The values of a query that returns one column."""
        return [plain(record[0]) for record in self._result(query, parameters)]

    def each(self, query: str, rows: Sequence[Any], /, **parameters: Any) -> list[Row]:
        """Run a query for each `row`, in batches."""
        results: list[Row] = []
        for first in range(0, len(rows), _ROWS_PER_QUERY):
            batch = list(rows[first : first + _ROWS_PER_QUERY])
            results += self.stream(f"UNWIND $rows AS row\n{query}", parameters, rows=batch)
            batch.clear()  # the driver holds on to parameters until the transaction ends
        return results


class Database:
    """One Neo4j database. Transactions are routed, retried, and see this object's own writes."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        if "@" in settings.uri:
            raise DatabaseError("NEO4J_URI holds a login; use NEO4J_USERNAME and NEO4J_PASSWORD")
        auth = (settings.username, settings.password) if settings.password else None
        try:
            urlsplit(settings.uri).port  # noqa: B018 - raises for a port that is no number
            self.driver = neo4j.GraphDatabase.driver(
                settings.uri,
                auth=auth,
                user_agent="kg",
                telemetry_disabled=True,
                notifications_min_severity="OFF",
                connection_timeout=10,
                connection_acquisition_timeout=20,
                max_transaction_retry_time=10,
                fetch_size=2000,
            )
        except (faults.ConfigurationError, ValueError):
            cause = f"{settings.uri!r} is not a Neo4j address; set NEO4J_URI like neo4j://host:7687"
            raise DatabaseError(cause) from None
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()

    def check(self) -> None:
        """Fail now, and without retries, if the server does not let us in."""
        with self.session(neo4j.READ_ACCESS) as session:
            try:
                session.run("RETURN 1").consume()
            except ValueError as error:  # how the driver reports a host name that is unknown
                raise faults.ServiceUnavailable(str(error)) from None

    def read(self, work: Callable[[Transaction], T]) -> T:
        with self.session() as session:
            return session.execute_read(lambda tx: work(Transaction(tx)))

    def write(self, work: Callable[[Transaction], T]) -> T:
        """Run `work`, perhaps more than once, in one transaction."""
        with self.session() as session:
            return session.execute_write(lambda tx: work(Transaction(tx)))

    @contextmanager
    def session(self, mode: str = neo4j.WRITE_ACCESS) -> Iterator[neo4j.Session]:
        database, bookmarks = self.settings.database, self._bookmarks
        try:
            with self.driver.session(
                database=database, bookmark_manager=bookmarks, default_access_mode=mode
            ) as session:
                yield session
        except (faults.Neo4jError, faults.DriverError) as error:
            raise self._explained(error) from error

    def close(self) -> None:
        self.driver.close()

    def _explained(self, error: Exception) -> KgError:
        uri, code = self.settings.uri, getattr(error, "code", None) or ""
        message = getattr(error, "message", None) or str(error)
        if isinstance(error, faults.AuthError) or "AuthenticationRateLimit" in code:
            return DatabaseError(
                f"{uri} refused the login of {self.settings.username!r}; "
                "check NEO4J_USERNAME and NEO4J_PASSWORD"
            )
        if "DatabaseNotFound" in code:
            return DatabaseError(
                f"{uri} has no database {self.settings.database!r}; check NEO4J_DATABASE"
            )
        if "Memory" in code:
            return DatabaseError(
                "Neo4j ran out of memory and changed nothing; give it a larger heap (KG_HEAP)"
            )
        if "AccessMode" in code:
            return KgError("this query writes; add --write to allow that")
        if isinstance(error, faults.ClientError) and ".Security." not in code:
            return KgError(f"Neo4j refused the query: {message}")
        if isinstance(error, faults.Neo4jError):
            return DatabaseError(
                f"Neo4j at {uri} failed: {message.splitlines()[0]}; run the command again"
            )
        return DatabaseError(
            f"no answer from Neo4j at {uri}; check NEO4J_URI or `kg server status`, "
            "and run the command again"
        )


def plain(value: Any) -> Any:
    """A result value made of Python's own types. A node becomes its properties and its class."""
    if value is None or type(value) in (str, int, float, bool):
        return value
    if isinstance(value, list):
        return value if _all_numbers(value) else [plain(item) for item in value]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, Node):
        return plain(dict(value)) | {"class": class_of(value.labels).__name__}
    if isinstance(value, Relationship):
        start, end = (node.get("uid") if node is not None else None for node in value.nodes)
        return plain(dict(value)) | {"from": start, "type": value.type, "to": end}
    if isinstance(value, Path):
        return {"nodes": plain(list(value.nodes)), "edges": plain(list(value.relationships))}
    return value.iso_format() if isinstance(value, Duration) else native(value)


def _all_numbers(values: list[Any]) -> bool:
    return set(map(type, values)) <= {int, float}


def quoted(name: str) -> str:
    """A relationship type as Cypher text. Types cannot be parameters."""
    if not name or any(char in name for char in "`\\\0"):
        raise KgError(f"{name!r} cannot be the name of a relationship type")
    return f"`{name}`"
