"""Managed transactions, with plain values in their results."""

import logging
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar
from urllib.parse import urlsplit

import neo4j
from neo4j import exceptions as faults
from neo4j.graph import Node, Path, Relationship
from neo4j.time import Duration

from kg.errors import DatabaseError, KgError
from kg.model.properties import native
from kg.model.schema import class_of
from kg.store.settings import OLDEST_NEO4J, Settings, Version, checked_version, explained

log = logging.getLogger("kg")

T = TypeVar("T")
Row = dict[str, Any]

_ROWS_PER_QUERY = 10_000
FOR_EACH = "UNWIND $batch.rows AS row\n"
"""For a list that is a parameter itself, Neo4j makes a plan for each type and order of size."""


class Transaction:
    def __init__(self, tx: neo4j.ManagedTransaction | neo4j.Transaction, server: Version) -> None:
        self._tx, self.server = tx, server
        self.has_dynamic_names = server >= (5, 26)
        """A label, a type or a property's name can come from a value."""
        self.notices: list[tuple[int, str]] = []
        self.in_use = True
        """False in a database that kg has never written to, which lacks its indexes."""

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

    def each(self, query: str, rows: Iterable[Any], /, **parameters: Any) -> list[Row]:
        """Run a query for each `row`, in batches."""
        return [row for batch in _batches(rows) for row in self._of(query, batch, parameters)]

    def _of(self, query: str, batch: list[Any], parameters: Row) -> Iterator[Row]:
        return self.stream(FOR_EACH + query, parameters, batch={"rows": batch})

    def lists(self, query: str, rows: Iterable[Any], /, **parameters: Any) -> Iterator[Any]:
        """As `each`, but quicker, for a query that returns one column with no times or nodes."""
        for batch in _batches(rows):
            for record in self._result(FOR_EACH + query, {**parameters, "batch": {"rows": batch}}):
                yield record[0]

    def commit(self) -> None:
        """Only for one that `Database.open_transaction` gave."""
        assert isinstance(self._tx, neo4j.Transaction)
        self._tx.commit()

    def notice(self, message: str, level: int = logging.INFO) -> None:
        """Say something once the transaction has succeeded. It may be tried more than once."""
        self.notices.append((level, message))


class _Batch(list[Any]):
    def __repr__(self) -> str:
        """The driver spells out all parameters for its log, on or not, which takes very long."""
        return f"<{len(self)} rows>"


def _batches(rows: Iterable[Any]) -> Iterator[list[Any]]:
    remaining = iter(rows)
    while batch := _Batch(islice(remaining, _ROWS_PER_QUERY)):
        yield batch
        batch.clear()  # the driver holds on to parameters until the transaction ends


class Database:
    """One Neo4j database. Transactions are routed, retried, and see this object's own writes."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.version = settings, OLDEST_NEO4J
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
        self.bookmarks = neo4j.GraphDatabase.bookmark_manager()
        self.users_transaction: Callable[[], neo4j.Transaction | None] = lambda: None
        """The transaction that the user has opened through neomodel, which kg then joins."""

    def check(self) -> None:
        """Fail now, and without retries, if the server does not let us in or is too old.

        This asks a cluster's leader, so that later answers see all that was written before.
        """
        with self.session() as session:
            try:
                agent = session.run("RETURN 1").consume().server.agent or ""
            except ValueError as error:  # how the driver reports a host name that is unknown
                raise faults.ServiceUnavailable(str(error)) from None
        self.version = checked_version(agent, self.settings.uri)

    def read(self, work: Callable[[Transaction], T]) -> T:
        return self._run(work, neo4j.READ_ACCESS)

    def write(self, work: Callable[[Transaction], T]) -> T:
        """Run `work`, perhaps more than once, in one transaction."""
        return self._run(work, neo4j.WRITE_ACCESS)

    def write_apart(self, work: Callable[[Transaction], T]) -> T:
        """The same, even beside a transaction of the user's."""
        with self.session() as session:
            return session.execute_write(lambda raw: work(Transaction(raw, self.version)))

    def read_undisturbed(self, work: Callable[[Transaction], T]) -> T:
        """Raises DisturbedError if anything was committed meanwhile, as `work` may have seen half.

        Neo4j isolates single reads only. But a transaction waits until all that its bookmark names
        is applied, and ends with the bookmark of the last commit that has begun.
        """
        return self._run(work, neo4j.READ_ACCESS, undisturbed=True)

    def _run(self, work: Callable[[Transaction], T], mode: str, undisturbed: bool = False) -> T:
        def attempt(raw: neo4j.ManagedTransaction | neo4j.Transaction) -> tuple[T, Transaction]:
            tx = Transaction(raw, self.version)
            return work(tx), tx

        if joined := self.users_transaction():
            with self._explaining():
                done = attempt(joined)
        else:
            before = self.bookmarks.get_bookmarks()
            with self.session() as session:
                try:
                    is_read = mode == neo4j.READ_ACCESS
                    done = (session.execute_read if is_read else session.execute_write)(attempt)
                except Exception:  # half a write can make any kind of trouble
                    if undisturbed and self._moved_on(session, before):
                        raise DisturbedError from None
                    raise
                if undisturbed and session.last_bookmarks().raw_values != set(before):
                    raise DisturbedError
        for level, message in done[1].notices:
            log.log(level, "%s", message)
        return done[0]

    def _moved_on(self, session: neo4j.Session, before: Iterable[str]) -> bool:
        session.run("RETURN 1").consume()
        return session.last_bookmarks().raw_values != set(before)

    @contextmanager
    def open_transaction(self) -> Iterator[Transaction]:
        """One that is not retried and has no time limit. It commits at the end of the block."""
        with self.session() as session, session.begin_transaction(timeout=0) as raw:
            yield Transaction(raw, self.version)

    @contextmanager
    def session(self, mode: str = neo4j.WRITE_ACCESS) -> Iterator[neo4j.Session]:
        with self._explaining(), self.plain_session(default_access_mode=mode) as session:
            yield session

    def plain_session(self, **options: Any) -> neo4j.Session:
        options["database"] = options.get("database") or self.settings.database
        return self.driver.session(bookmark_manager=self.bookmarks, **options)

    def close(self) -> None:
        self.driver.close()

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (faults.Neo4jError, faults.DriverError) as error:
            raise explained(error, self.settings) from error


class DisturbedError(Exception):
    """A write was committed during a read."""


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


def in_micros(time: str) -> str:
    """A Cypher expression for a time as microseconds. It is null for what is no time."""
    micros = "each.epochSeconds * 1000000 + each.microsecond"
    return f"head([each IN [{time}] WHERE each IS :: ZONED DATETIME | {micros}])"
