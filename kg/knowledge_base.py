"""The Python API. Every command of the CLI is a method here."""

import os
from collections.abc import Callable, Mapping
from datetime import date, datetime, tzinfo
from functools import cached_property
from pathlib import Path
from typing import Any, Self, TypeVar

from kg import model
from kg.answers import (
    diff,
    history,
    lineage,
    overview,
    queries,
    search,
    staleness,
    validation,
    values,
)
from kg.answers.prepared import listing, prepared
from kg.answers.rows import Rows
from kg.errors import UsageError
from kg.readers.options import Options
from kg.series.times import BEGINNING, END, to_instant, zone_named
from kg.server import LocalServer
from kg.store import editing, format, loading, ogm, unload
from kg.store.connection import Database, Row, Settings, Transaction
from kg.store.objects import OBJECT_KEYS
from kg.store.subject import Subject, subject_of

T = TypeVar("T")
PathLike = str | os.PathLike[str]
Ref = PathLike | Mapping[str, Any] | model.KgNode
"""A uid, an mRID, a loaded path or a name; or an object from an answer or from neomodel."""
Time = str | date | None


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
        if not (settings := self._remote):
            address = self.server.start()
            settings = Settings(address.bolt, address.username, address.password, "neo4j")
        self._database = Database(settings)
        try:
            self._database.check()
            format.prepare(self._database)
        except BaseException:
            self._database.close()
            raise
        ogm.attach(self._database, editing.record_direct_write)

    def close(self) -> None:
        """Close the connection. The local server stays running."""
        ogm.detach(self._database)
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    # Loading

    def load(
        self,
        *paths: PathLike,
        dry_run: bool = False,
        tz: str | None = None,
        encoding: str | None = None,
        date_order: str | None = None,
        decimal: str | None = None,
        progress: loading.Progress | None = None,
    ) -> loading.Report:
        """Load files, folders and zips. A bad file is logged and listed in `refused`."""
        options = Options(_zone(tz), encoding, date_order, decimal)
        return loading.load(self._database, paths, options, dry_run, progress)

    def demo(self) -> loading.Report:
        """Load the invented example that ships with kg."""
        return self.load(Path(__file__).parent / "demo")

    def unload(self, *refs: Ref, all: bool = False) -> dict[str, int]:
        """Remove files, and everything that only they supported."""
        if bool(refs) == all:
            raise UsageError("name the files to unload, or give --all")
        if all:
            files = self.stats()["classes"].get("InstanceSet", 0)
            return {"files": files, "nodes": unload.unload_all(self._database)}

        def work(tx: Transaction) -> dict[str, int]:
            files = {
                uid for ref in refs for uid in subject_of(tx, _text(ref), model.InstanceSet).uids
            }
            return {"files": len(files), "nodes": unload.unload(tx, sorted(files))}

        return self._database.write(work)

    # Asking

    def find(
        self,
        text: str | None = None,
        *,
        class_: str | None = None,
        where: Mapping[str, Any] | None = None,
        limit: int = 50,
    ) -> Rows:
        """Objects by words, class and slot values. A `limit` of 0 is none."""
        return Rows(
            self._database.read(lambda tx: search.find(tx, text, class_, where or {}, limit)),
            OBJECT_KEYS,
        )

    def show(self, ref: Ref) -> Row:
        """One object, with its `attributes` and `links`."""
        return self._ask(ref, overview.show)

    def stats(self) -> dict[str, dict[str, int]]:
        """Counts by class and by relationship type."""
        return self._database.read(overview.stats)

    def lineage(
        self, ref: Ref, *, depth: int | None = None, limit: int = 1000, as_of: Time = None
    ) -> Row:
        """What an object rests on, as `nodes` and `edges`."""
        return self._trace(ref, True, depth, limit, as_of)

    def impact(
        self, ref: Ref, *, depth: int | None = None, limit: int = 1000, as_of: Time = None
    ) -> Row:
        """What rests on an object, as `nodes` and `edges`."""
        return self._trace(ref, False, depth, limit, as_of)

    def values(
        self,
        ref: Ref,
        *,
        from_: Time = None,
        to: Time = None,
        as_of: Time = None,
        tz: str | None = None,
        stated: bool = False,
        replaced: bool = False,
    ) -> Rows:
        """The values in force on a Timeline, or the own values of a series, document or file.

        `tz` is the zone of the rows' times, and of arguments that state none. `stated` gives
        points as written; `replaced` gives a Timeline's values that are no longer in force.
        """
        zone = _zone(tz)
        window = _time(from_, zone) or BEGINNING, _time(to, zone) or END
        if window[0] >= window[1]:
            raise UsageError("--to has to be after --from")
        moment = _time(as_of, zone)
        if replaced:
            rows = self._ask(
                ref, lambda tx, subject: values.replaced_values(tx, subject, window, moment)
            )
        else:
            rows = self._ask(
                ref, lambda tx, subject: values.values(tx, subject, window, moment, stated)
            )
        return Rows(values.in_zone(rows, zone) if zone else rows, values.COLUMNS)

    def history(self, ref: Ref) -> Rows:
        """The versions of a Timeline, document, planned market or object, oldest first."""
        return Rows(
            self._database.read(
                lambda tx: history.history(tx, subject_of(tx, _text(ref), any_revision=True))
            )
        )

    def diff(self, old: Ref, new: Ref) -> Rows:
        """The attributes and intervals in which two objects differ."""
        rows = self._ask(old, lambda tx, first: diff.diff(tx, first, subject_of(tx, _text(new))))
        return Rows(rows, diff.COLUMNS)

    def stale(self, *, as_of: Time = None) -> Rows:
        """Results that rest on changed, cancelled or rerun data, with `cause` and `chain`."""
        moment = _time(as_of)
        return Rows(
            self._database.read(lambda tx: staleness.stale(tx, moment)), (*OBJECT_KEYS, "cause")
        )

    def validate(self) -> Rows:
        """Errors and warnings about the whole graph."""
        return Rows(self._database.read(validation.validate), validation.COLUMNS)

    def query(self, name: str | None = None, param: Mapping[str, Any] | None = None) -> Rows:
        """Run a prepared query; with no name, list them. A REF can stand for a uid."""
        if name is None:
            return Rows(listing())
        query = prepared(name)
        return Rows(self._database.read(lambda tx: queries.run_prepared(tx, query, param or {})))

    def query_text(self, name: str, param: Mapping[str, Any] | None = None) -> str:
        """A prepared query with its parameters, ready to paste into Neo4j Browser."""
        query = prepared(name)
        return query.for_browser(
            self._database.read(
                lambda tx: queries.arguments(tx, query, param or {}, complete=False)
            )
        )

    def cypher(
        self, text: str, param: Mapping[str, Any] | None = None, *, write: bool = False
    ) -> Rows:
        """Run Cypher, read-only unless `write`."""
        return Rows(queries.run_cypher(self._database, text, dict(param or {}), write))

    # Editing

    def add(self, class_: str, /, *, tz: str | None = None, **slots: Any) -> Row:
        """Declare an object, or change the one with that mRID. Slots are as in an objects file."""
        zone, stated = _zone(tz), {name: _with_refs(value) for name, value in slots.items()}
        return self._database.write(lambda tx: editing.add(tx, class_, stated, zone))

    def link(self, ref: Ref, slot: str, target: Ref, *, role: str | None = None) -> None:
        """Link two objects through a slot of the first."""
        self._database.write(lambda tx: editing.link(tx, _text(ref), slot, _text(target), role))

    def unlink(self, ref: Ref, slot: str, target: Ref) -> None:
        """Remove a declared link. History keeps it."""
        self._database.write(lambda tx: editing.unlink(tx, _text(ref), slot, _text(target)))

    # Taking out

    def export(self, file: PathLike, *, lineage: Ref | None = None) -> dict[str, int]:
        """Write the graph, or one object's lineage. The extension picks the format."""
        from kg.interchange.export import export

        if lineage is None:
            return export(self._database, Path(file), None)
        nodes = self.lineage(lineage, limit=0)["nodes"]
        successors = [by for node in nodes for by in node["replacedBy"]]
        return export(self._database, Path(file), [each["uid"] for each in nodes + successors])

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

    def _ask(self, ref: Ref, question: Callable[[Transaction, Subject], T]) -> T:
        return self._database.read(lambda tx: question(tx, subject_of(tx, _text(ref))))

    def _trace(self, ref: Ref, upstream: bool, depth: int | None, limit: int, as_of: Time) -> Row:
        moment = _time(as_of)
        return self._ask(
            ref,
            lambda tx, subject: lineage.trace(
                tx, subject, upstream=upstream, depth=depth, limit=limit, as_of=moment
            ),
        )


def _text(ref: Ref) -> str:
    if isinstance(ref, Mapping):
        return str(ref["uid"])
    return ref.uid if isinstance(ref, model.KgNode) else os.fspath(ref)


def _with_refs(value: Any) -> Any:
    """A slot's value, with each object from an answer or from neomodel as its uid."""
    if isinstance(value, list | tuple | set):
        return [_with_refs(item) for item in value]
    is_object = isinstance(value, model.KgNode) or (isinstance(value, Mapping) and "uid" in value)
    return _text(value) if is_object else value


def _zone(name: str | None) -> tzinfo | None:
    try:
        return zone_named(name) if name else None
    except ValueError as error:
        raise UsageError(str(error)) from None


def _time(value: Time, zone: tzinfo | None = None) -> datetime | None:
    try:
        return None if value is None else to_instant(value, zone)
    except ValueError as error:
        raise UsageError(str(error)) from None
