"""Loading: files are read in batches, each while the one before is being written."""

import logging
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

from kg.errors import DatabaseError, InputError, KgError, UsageError
from kg.readers import Format, format_of, limits
from kg.readers.options import Options, Unclear
from kg.readers.records import Properties, Records, present
from kg.readers.source import Source, files_in, sources_in
from kg.readers.text import Input
from kg.series.times import BEGINNING
from kg.store import dropped, large_files, links, tables, unload
from kg.store.files import File, latest_contents
from kg.store.store import Store
from kg.store.tally import Report, Tally
from kg.store.write import Write
from kg.store.writer import Restore, Writer

log = logging.getLogger("kg")

Paths = Iterable[str | os.PathLike[str]]
Progress = Callable[[float, int], None]
"""Called with the number of files done, and of all. Part of a large table counts as a fraction."""

_BATCH_WEIGHT = 12_000
_TURN_SECONDS = 0.0002
_LOOK_AHEAD_FILES = 500
_LOOK_AHEAD_BYTES = 16 * limits.MB


class Choices(NamedTuple):
    """What to do with the files, once they are read."""

    restore: Restore
    dry_run: bool = False
    prune: bool = False
    known_at: datetime | None = None


class _Input(NamedTuple):
    file: Input
    format: Format

    def describe(self, first: Records | None = None) -> Properties:
        source, is_table = self.file.source, first and self.format.holds_values
        return present(
            {
                "path": source.path,
                "name": source.name,
                "caption": source.name,
                "sha256": source.sha256,
                "size": source.size,
                "format": self.format.name,
                "archive": source.archive,
                "member": source.member,
                "options": tables.noted(self.file.options) if is_table else None,
                "reading": first.about_file.get("reading") if first else None,
            }
        )


_Batch = list[tuple[Properties, Records]]


def load(
    store: Store, paths: Paths, options: Options, choices: Choices, progress: Progress | None
) -> Report:
    if store.database.users_transaction():
        raise UsageError("a load takes several transactions, so it cannot be inside one of yours")
    paths = list(paths)
    options = tables.with_layouts(options, store.read(tables.kept_layouts), paths)
    with _taking_turns_quickly(), ThreadPoolExecutor(max_workers=1) as writing:
        return _Load(store, options, choices, writing).run(paths, progress)


@contextmanager
def _taking_turns_quickly() -> Iterator[None]:
    """Otherwise the writing thread waits 5 ms for the reading one after each answer of Neo4j."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(min(usual, _TURN_SECONDS))
    try:
        yield
    finally:
        if usual > _TURN_SECONDS:  # or else another load has set it, and will set it back
            sys.setswitchinterval(usual)


class _Load:
    def __init__(
        self, store: Store, options: Options, choices: Choices, writing: ThreadPoolExecutor
    ) -> None:
        self.store, self.options, self.choices, self.writing = store, options, choices, writing
        self.tally = Tally()
        self.batch: _Batch = []
        self.weight = 0
        self.full = _BATCH_WEIGHT // 3  # at first, so that writing begins early
        self.in_flight: Future[list[File | InputError]] | None = None

    def run(self, paths: list[str | os.PathLike[str]], progress: Progress | None) -> Report:
        later: list[_Input] = []
        try:
            for inputs in _in_groups(self._inputs(paths, progress)):
                later += (each for each in inputs if each.format.declares)
                self._read([each for each in inputs if not each.format.declares])
            for inputs in _in_groups(later):
                self._read(inputs)
            self._flush()
            self._wait()
            if self.choices.known_at and self.tally.report["present"]:
                log.info(
                    "What was there already keeps its time; unload it first to give it another."
                )
            if declaring := self.tally.declaring:
                for file, line, message in self.store.read(
                    lambda tx: links.still_waiting(tx, declaring)
                ):
                    self.tally.warn(message, line, file)
        finally:
            self.tally.tell()
        return self.tally.report

    def _inputs(
        self, paths: list[str | os.PathLike[str]], progress: Progress | None
    ) -> Iterator[_Input]:
        total = sum(1 for _ in files_in(paths)) if progress else 0
        for done, found in enumerate(files_in(paths)):
            if progress:
                progress(done, total)
            for source in [found] if isinstance(found, InputError) else sources_in(*found):
                if isinstance(source, Unclear):
                    self.tally.skip_unclear(source, str(source.file))
                elif isinstance(source, InputError):
                    self.tally.count(source)
                elif recognised := self._recognised(source):
                    if progress and source.size > limits.MB and not source.member:
                        recognised.file.progress = partial(_part_way, progress, done, total)
                    yield recognised

    def _recognised(self, source: Source) -> _Input | None:
        file = Input(source, self.options)
        file.step_of = self._step_of
        with self._refusing(source):
            if format := format_of(file):
                source.sha256  # noqa: B018 - a file that cannot be read should fail here
                return _Input(file, format)
            self.tally.skip(source.path)
        return None

    def _step_of(self, timeline: str, instant: int) -> str | None:
        self._flush()  # an earlier file of this load may be the one that shows it
        self._wait()
        return self.store.read(lambda tx: tables.step_at(tx, timeline, instant))

    def _read(self, inputs: list[_Input]) -> None:
        paths = [each.file.source.path for each in inputs]
        loaded = self.store.read(lambda tx: latest_contents(tx, paths)) if inputs else {}
        files = [each.file for each in inputs if each.format.holds_values]
        options = self.store.read(lambda tx: tables.recall_options(tx, files)) if files else {}
        present = []
        for each, path in zip(inputs, paths, strict=True):
            each.file.previous, digest = loaded.get(path, (None, None))
            is_alike = path not in options or options[path] == tables.noted(each.file.options)
            if digest == each.file.source.sha256 and is_alike:
                present.append(File(each.describe(), loaded[path][0], BEGINNING, known=True))
                continue
            with self._refusing(each.file.source):
                parts = each.format.read(each.file)
                first = list(islice(parts, 2))
                if len(first) > 1:
                    self._stream(each.describe(first[0]), chain(first, parts))
                    continue
                if is_export := bool(first[0].export):  # it may hold a file of the same batch
                    self._flush()
                self.batch.append((each.describe(first[0]), first[0]))
                self.weight += first[0].weight + 5
                if is_export:
                    self._flush()
            if self.weight > self.full:
                self._flush()
        if present and self.choices.prune:
            self._wait()
            present = self._write(lambda writer: [replace(file, warnings=[]) for file in present])
        for file in present:
            self.tally.count(file)

    def _flush(self) -> None:
        self._wait()
        if self.batch:
            self.in_flight = self.writing.submit(self._write_batch, self.batch)
            self.batch, self.weight, self.full = [], 0, _BATCH_WEIGHT

    def _wait(self) -> None:
        in_flight, self.in_flight = self.in_flight, None
        for outcome in in_flight.result() if in_flight else ():
            self.tally.count(outcome)

    def _write_batch(self, batch: _Batch) -> list[File | InputError]:
        def work(writer: Writer) -> list[File]:
            files = writer.admit(batch)
            writer.write(zip(files, (records for _, records in batch), strict=True))
            return files

        try:
            return list(self._write(work))
        except DatabaseError:
            raise
        except KgError as error:
            if len(batch) == 1:
                return [_refusal(error, batch[0][0]["path"])]
        half = len(batch) // 2  # the file at fault must not take the others with it
        return self._write_batch(batch[:half]) + self._write_batch(batch[half:])

    def _write(self, work: Callable[[Writer], list[File]]) -> list[File]:
        def transaction(tx: Write) -> list[File]:
            files = work(writer := self._writer(tx))
            self._finish(writer, files)
            return files

        return self.store.write(transaction, dry_run=self.choices.dry_run)

    def _writer(self, tx: Write) -> Writer:
        return Writer(tx, self.choices.known_at, self.choices.restore)

    def _finish(self, writer: Writer, files: list[File]) -> None:
        writer.finish()
        misread = {f.previous: f.uid for f in files if f.previous and f.read_again}
        anew = dropped.keep_withdrawals(writer.tx, misread)
        if misread:
            unload.unload_or_mark(writer.tx, list(misread))
        if self.choices.prune:
            _look_for_dropped(writer.tx, files, prune=True)
        else:
            changed = [f for f in files if f.previous and not f.known]
            _look_for_dropped(writer.tx, [f for f in changed if f.uid in anew], prune=True)
            _look_for_dropped(writer.tx, [f for f in changed if f.uid not in anew], prune=False)

    def _stream(self, described: Properties, parts: Iterator[Records]) -> None:
        self._flush()
        self._wait()
        if self.choices.dry_run:
            self.tally.count(large_files.tried(self.store, described, parts))
        else:
            file = large_files.write(
                self.store, described, parts, self._writer, self._finish, self.writing
            )
            self.tally.count(file)

    @contextmanager
    def _refusing(self, source: Source) -> Iterator[None]:
        try:
            yield
        except DatabaseError:
            raise
        except (KgError, OSError) as error:
            if isinstance(error, Unclear) and not source.named:
                self.tally.skip_unclear(error, source.path)
            else:
                self.tally.count(_refusal(error, source.path))


def _look_for_dropped(tx: Write, files: list[File], *, prune: bool) -> None:
    by_path = {file.properties["path"]: file for file in files}
    for path, message, objects in dropped.look(tx, list(by_path), prune):
        by_path[path].dropped = message, bool(objects) and not prune
        by_path[path].new["withdrawn"] += objects * prune


def _part_way(progress: Progress, done: int, total: int, share: float) -> None:
    progress(done + share, total)


def _refusal(error: Exception, path: str) -> InputError:
    if isinstance(error, InputError):
        return InputError(error.cause, error.place, path)
    return InputError(getattr(error, "strerror", None) or str(error), file=path)


def _in_groups(inputs: Iterable[_Input]) -> Iterator[list[_Input]]:
    group: list[_Input] = []
    size = 0
    for each in inputs:
        group.append(each)
        size += each.file.source.size
        if len(group) == _LOOK_AHEAD_FILES or size > _LOOK_AHEAD_BYTES:
            yield group
            group, size = [], 0
    yield group
