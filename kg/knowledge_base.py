"""The Python API. Every command of the CLI is a method here."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar, overload

from kg.answers import (
    columns,
    diff,
    history,
    lineage,
    overview,
    queries,
    search,
    staleness,
    timelines,
    validation,
    value_rows,
    values,
)
from kg.answers.arguments import (
    Length,
    PathLike,
    Ref,
    Time,
    Zone,
    as_of_instant,
    instant_of,
    lead_of,
    ref_text,
    version_text,
    window_of,
    with_refs,
    zone_of,
)
from kg.answers.lineage import Trace
from kg.answers.prepared import listing, prepared
from kg.answers.rows import Rows
from kg.errors import UsageError
from kg.interchange.restore import restore
from kg.jobs.code import calling_code
from kg.jobs.job import Job
from kg.model.identity import FORMAT_VERSION
from kg.readers.options import Options
from kg.series.curves import Form
from kg.series.spans import NOW, moment
from kg.server import LocalServer
from kg.store import editing, format, loading, ogm, tables, unloading
from kg.store.connection import Database, Row, Transaction
from kg.store.objects import Object
from kg.store.settings import Settings
from kg.store.store import Store
from kg.store.subject import Subject, subject_of
from kg.store.tally import Report

if TYPE_CHECKING:
    import pandas

    from kg.readers.tables.layouts import LayoutRow

log = logging.getLogger("kg")

T = TypeVar("T")


class KnowledgeBase:
    """A knowledge base: on the server that `uri` or NEO4J_URI names, else on the local one.

    Opening it starts the local server if need be, and connects the classes in `kg.model`.
    """

    def __init__(
        self,
        uri: str | None = None,
        *,
        username: str | None = None,
        password: str | None = None,
        database: str | None = None,
        home: PathLike | None = None,
    ) -> None:
        """`home` is the folder of a local knowledge base, in place of KG_HOME and NEO4J_URI."""
        given = {"uri": uri, "username": username, "password": password, "database": database}
        self._remote = None if home and not uri else Settings.from_environment(**given)
        self._home = Path(home) if home else None
        self._open()

    def _open(self) -> None:
        state = self._connect()
        try:
            if not self._remote and state.version not in (None, FORMAT_VERSION):
                with self.server.migrating():
                    state = self._backed_up()
            if not state.is_whole or (state.version is None and not self._remote):
                self._store.catch_up(state)
        except BaseException:
            self._store.database.close()
            raise
        ogm.attach(self._store)

    def _connect(self) -> format.State:
        if not (settings := self._remote):
            address = self.server.start()
            settings = Settings(
                address.bolt, address.username, address.password, "neo4j", local=True
            )
        self._store = Store(database := Database(settings))
        try:
            database.check()
            return database.read(format.state)
        except BaseException:
            database.close()
            raise

    def _backed_up(self) -> format.State:
        """Keep a backup of an older format, and begin its migration, unless another process has."""
        self._store.database.close()
        if (state := self._connect()).version == FORMAT_VERSION:
            return state
        file = (
            self.server.home / f"format-{state.version}-{datetime.now(UTC):%Y%m%dT%H%M%S}.kgbackup"
        )
        log.info("This knowledge base has an older format. A backup of it goes to %s.", file)
        self._store.database.close()
        self.server.backup(file)
        state = self._connect()
        self._store.set_up()
        return state

    def close(self) -> None:
        """Close the connection. The local server stays running."""
        ogm.detach(self._store)
        try:
            if self._store.bypassed:
                self._store.read(lambda tx: None)
        finally:
            self._store.bypassed = False
            self._store.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    # Loading

    def load(
        self,
        *paths: PathLike,
        dry_run: bool = False,
        tz: Zone = None,
        encoding: str | None = None,
        date_order: str | None = None,
        decimal: str | None = None,
        progress: loading.Progress | None = None,
        known_at: Time = None,
        prune: bool = False,
        name: str | None = None,
        unit: str | None = None,
        time_is: str | None = None,
        step: str | None = None,
        layout: PathLike | None = None,
    ) -> Report:
        """Load files, folders and zips. A bad file is logged and listed in `refused`.

        `known_at` is for what states no time of its own. `prune` withdraws what an earlier content
        of a file stated and its latest does not. The arguments from `name` on are for tables of
        values, and `layout` is a layout's name or its file.
        """
        for_tables = name, unit, time_is, step, os.fspath(layout) if layout else None
        options = Options(zone_of(tz), encoding, date_order, decimal, *for_tables)
        known = instant_of(known_at, options.zone)
        choices = loading.Choices(restore, dry_run, prune, None if known is None else moment(known))
        return loading.load(self._store, paths, options, choices, progress)

    @overload
    def layout(self) -> Rows[LayoutRow]: ...
    @overload
    def layout(self, file: PathLike, *, tz: Zone = None, **options: str | None) -> str: ...
    def layout(
        self, file: PathLike | None = None, *, tz: Zone = None, **options: Any
    ) -> str | Rows[LayoutRow]:
        """The YAML of the layout that a table would be read by, or of the layout with that name.

        It takes the options that `load` has for tables. With no file, it lists all layouts.
        """
        from kg.readers.tables.layouts import listing as listed

        kept = self._store.read(tables.kept_layouts)
        if file is None:
            return Rows(listed(kept))
        return tables.layout_text(file, tables.with_layouts(Options(zone_of(tz), **options), kept))

    def demo(self) -> Report:
        """Load the invented files that ship with kg. `kg demo` also runs a pipeline on them."""
        return self.load(Path(__file__).parent / "demo")

    def unload(self, *refs: Ref, all: bool = False) -> dict[str, int]:
        """Remove files or jobs, and everything that only they supported."""
        if bool(refs) == all:
            raise UsageError("name the files to unload, or give --all")
        if all:
            return unloading.unload_all(self._store)
        return unloading.unload_named(self._store, [ref_text(ref) for ref in refs])

    # Asking

    def find(
        self,
        text: str | None = None,
        *,
        class_: str | None = None,
        where: Mapping[str, Any] | None = None,
        limit: int = 50,
    ) -> Rows[search.Found]:
        """Objects by words, class and slot values. A `limit` of 0 is none."""
        found = self._store.read(
            lambda tx: search.with_outlines(tx, search.find(tx, text, class_, where or {}, limit))
        )
        return Rows(found, tuple(search.Found.__annotations__))

    def timelines(self, text: str | None = None, *, limit: int = 0) -> Rows[timelines.TimelineRow]:
        """The Timelines and declared series, each with its unit, period, gaps and versions."""
        return Rows(self._store.read(lambda tx: search.held(tx, text, limit)), timelines.COLUMNS)

    def show(self, ref: Ref) -> overview.Shown:
        """One object, with its `attributes` and `links`."""
        return self._ask(ref, overview.show)

    def stats(self) -> dict[str, dict[str, int]]:
        """Counts by class and by relationship type."""
        return self._store.read(overview.stats)

    def lineage(
        self,
        ref: Ref,
        *,
        depth: int | None = None,
        limit: int = 1000,
        as_of: Time = None,
        at: Time = None,
        tz: Zone = None,
    ) -> Trace:
        """What an object rests on, as `nodes` and `edges`. With `at`, what one number rests on."""
        zone = zone_of(tz)
        question = lineage.Question(
            True, depth, limit, as_of_instant(as_of, zone), instant_of(at, zone), zone=zone
        )
        return self._ask(
            version_text(ref),
            lambda tx, subject: lineage.trace(tx, subject, question),
            question.as_of,
        )

    def impact(
        self,
        ref: Ref,
        *,
        depth: int | None = None,
        limit: int = 1000,
        as_of: Time = None,
        from_: Time = None,
        to: Time = None,
        tz: Zone = None,
    ) -> Trace:
        """What rests on an object, as `nodes` and `edges`. With a window, only what read that."""
        zone = zone_of(tz)
        window = window_of(from_, to, zone)
        question = lineage.Question(
            False, depth, limit, as_of_instant(as_of, zone), window=window, zone=zone
        )
        return self._ask(
            ref, lambda tx, subject: lineage.trace(tx, subject, question), question.as_of
        )

    def values(
        self,
        ref: Ref,
        *more: Ref,
        from_: Time = None,
        to: Time = None,
        as_of: Time = None,
        tz: Zone = None,
        stated: bool = False,
        replaced: bool = False,
        versions: bool = False,
        lead: Length = None,
        compact: bool = False,
        wide: bool = False,
    ) -> value_rows.ValueRows:
        """The values in force on a Timeline, or the own values of a series, document or file.

        `tz` is the zone of the rows' times, and of arguments that state none. `stated` gives points
        as written, `compact` one row for each change of value, `replaced` the values that no longer
        hold, and `versions` every version of each interval. `lead` gives the latest value that was
        known that long before its interval. `wide` gives a column for each REF.
        """
        zone = zone_of(tz)
        form = Form.POINTS if stated else Form.BLOCKS if compact else Form.STEPS
        question = values.Question(
            window_of(from_, to, zone), as_of_instant(as_of, zone), form, lead_of(lead)
        )
        shape = value_rows.Shape(zone, replaced, versions, compact, wide)
        refs = [version_text(each) for each in (ref, *more)]
        return self._store.read(lambda tx: value_rows.listed(tx, refs, question, shape))

    def frame(
        self,
        *refs: Ref,
        from_: Time = None,
        to: Time = None,
        as_of: Time = None,
        tz: Zone = None,
        lead: Length = None,
    ) -> pandas.DataFrame:
        """A column for each Timeline and field, indexed by start. `attrs["units"]` has units."""
        if not refs:
            raise UsageError("name at least one Timeline or series")
        zone = zone_of(tz)
        window, texts = window_of(from_, to, zone), [version_text(ref) for ref in refs]
        question = values.Question(
            window, as_of_instant(as_of, zone), lead=lead_of(lead), most=columns.MOST_STEPS
        )
        return columns.frame(
            self._store.read(lambda tx: columns.columns(tx, texts, question)), window, zone
        )

    def history(self, ref: Ref) -> Rows[history.Entry]:
        """The versions of a Timeline, document, planned market or object, oldest first."""

        def work(tx: Transaction) -> list[history.Entry]:
            return history.history(tx, subject_of(tx, ref_text(ref), any_revision=True, past=True))

        return Rows(self._store.read(work))

    def diff(self, old: Ref, new: Ref) -> Rows[diff.DiffRow]:
        """The attributes and intervals in which two objects, or two versions, differ."""
        refs = [version_text(ref) for ref in (old, new)]
        rows = self._store.read(lambda tx: diff.diff(tx, *(subject_of(tx, ref) for ref in refs)))
        return Rows(rows, diff.COLUMNS)

    def stale(self, *, as_of: Time = None) -> Rows[staleness.StaleRow]:
        """Results whose inputs would now give something else, in an order to redo them in."""
        instant = as_of_instant(as_of)
        rows = self._store.read(lambda tx: staleness.stale(tx, instant), of_results=True)
        return Rows(rows, tuple(staleness.StaleRow.__annotations__))

    def validate(self) -> Rows[validation.Fault]:
        """Errors and warnings about the whole graph."""
        return Rows(self._store.read(validation.validate), validation.COLUMNS)

    def query(self, name: str | None = None, param: Mapping[str, Any] | None = None) -> Rows[Row]:
        """Run a prepared query; with no name, list them. A REF can stand for a uid."""
        if name is None:
            return Rows(listing())
        query, given = prepared(name), _with_refs(param)
        return Rows(
            self._store.read(lambda tx: queries.run_prepared(tx, query, given), of_results=True)
        )

    def query_text(self, name: str, param: Mapping[str, Any] | None = None) -> str:
        """A prepared query with its parameters, ready to paste into Neo4j Browser."""
        query, given = prepared(name), _with_refs(param)
        return query.for_browser(
            self._store.read(lambda tx: queries.arguments(tx, query, given, complete=False))
        )

    def cypher(
        self, text: str, param: Mapping[str, Any] | None = None, *, write: bool = False
    ) -> Rows[Row]:
        """Run Cypher, read-only unless `write`."""
        return Rows(queries.run_cypher(self._store, text, dict(param or {}), write))

    # Writing

    def job(
        self, name: str, *, as_of: Time = None, known_at: Time = None, run: Ref | None = None
    ) -> Job:
        """One execution of your own code, for a `with` block that reads and writes pandas Series.

        `as_of` applies to its reads, and makes it a backtest. `known_at` applies to its writes, and
        `run` names the MarketRun that they are results of.
        """
        return Job(self._store, name, calling_code(1), as_of, known_at, run)

    def add(self, class_: str, /, *, tz: Zone = None, **slots: Any) -> Object:
        """Declare an object, or change the one with that mRID. Slots are as in an objects file."""
        zone, stated = zone_of(tz), _with_refs(slots)
        return self._store.write(lambda tx: editing.add(tx, class_, stated, zone))

    def remove(self, ref: Ref) -> Object:
        """Withdraw a declared object. History keeps it, and what read it becomes stale."""
        return self._store.write(lambda tx: editing.remove(tx, ref_text(ref)))

    def link(
        self,
        ref: Ref,
        slot: str,
        target: Ref,
        *,
        role: str | None = None,
        from_: Time = None,
        to: Time = None,
    ) -> None:
        """Link two objects through a slot of the first. An input may be narrowed to a window."""
        narrowing = {"role": role, "from": from_, "to": to}
        self._store.write(
            lambda tx: editing.link(tx, ref_text(ref), slot, ref_text(target), narrowing)
        )

    def unlink(self, ref: Ref, slot: str, target: Ref) -> None:
        """Remove a declared link. History keeps it."""
        self._store.write(lambda tx: editing.unlink(tx, ref_text(ref), slot, ref_text(target)))

    # Taking out

    def export(self, file: PathLike, *, lineage: Ref | None = None) -> dict[str, int]:
        """Write the graph, or one object's lineage. The extension picks the format."""
        from kg.interchange.export import export

        return export(self._store, Path(file), None if lineage is None else ref_text(lineage))

    def browse(self, ref: Ref | None = None, *, open: bool = True) -> Row:
        """Open Neo4j Browser, with an object's lineage query ready. Returns the `url` and login."""
        from kg.browser import browse

        if self._remote:
            raise UsageError(
                f"kg is using {self._remote.uri}; open that server's own Browser, and paste "
                "what `kg query upstream --param object=REF --show` prints"
            )
        trace = None if ref is None else self.lineage(ref)
        return browse(self.server, trace, open)

    # The local server

    @cached_property
    def server(self) -> LocalServer:
        """The local server, with `start()`, `stop()` and `status()`."""
        if self._remote:
            raise UsageError(f"this is for the local server, but kg is using {self._remote.uri}")
        return LocalServer(self._home)

    def backup(self, file: PathLike) -> None:
        """Write the local database to a file."""
        self._while_closed(self.server.backup, Path(file))

    def restore(self, file: PathLike) -> None:
        """Replace the local database with a backup. Unlike the command, this does not ask."""
        self._while_closed(self.server.restore, Path(file))

    def _while_closed(self, action: Callable[[Path], None], file: Path) -> None:
        self.close()
        try:
            action(file)
        finally:
            self._open()

    def _ask(self, ref: Ref, question: Callable[[Transaction, Subject], T], as_of: int = NOW) -> T:
        text = ref_text(ref)
        return self._store.read(lambda tx: question(tx, subject_of(tx, text, past=as_of != NOW)))


def _with_refs(given: Mapping[str, Any] | None) -> dict[str, Any]:
    return {name: with_refs(value) for name, value in (given or {}).items()}
