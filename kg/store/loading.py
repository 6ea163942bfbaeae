"""Loading: files are read in batches, each while the one before is being written."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import chain, islice
from typing import NamedTuple, TypedDict

from kg.errors import DatabaseError, InputError, KgError, located
from kg.readers import Format, format_of, limits
from kg.readers.options import Options
from kg.readers.records import Properties, Records, present
from kg.readers.source import Source, files_in, sources_in
from kg.readers.text import Input
from kg.store import links
from kg.store.connection import Database, Transaction
from kg.store.statements import describe_change
from kg.store.writer import File, Writer, latest_versions

log = logging.getLogger("kg")

Paths = Iterable[str | os.PathLike[str]]
Progress = Callable[[int, int], None]
"""Called with the number of files done, and of all."""

_BATCH_WEIGHT = 12_000
_LOOK_AHEAD_FILES = 500
_LOOK_AHEAD_BYTES = 16 * limits.MB
_WARNINGS_PER_FILE = 10


class Refusal(TypedDict):
    file: str | None
    place: int | str | None
    cause: str


class Report(TypedDict):
    """What a load did. `new`, `present` and `skipped` count files and zip members."""

    new: int
    present: int
    skipped: int
    refused: list[Refusal]
    documents: int
    series: int
    objects: int
    changed: int
    warnings: int


class _Job(NamedTuple):
    file: Input
    format: Format

    def describe(self) -> Properties:
        source = self.file.source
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
            }
        )


_Batch = list[tuple[Properties, Records]]


class _RollBack(Exception):
    """Ends the transaction of a dry run."""

    def __init__(self, files: list[File]) -> None:
        self.files = files


def load(
    database: Database, paths: Paths, options: Options, dry_run: bool, progress: Progress | None
) -> Report:
    with ThreadPoolExecutor(max_workers=1) as writing:
        return _Load(database, options, dry_run, writing).run(list(paths), progress)


class _Load:
    def __init__(
        self, database: Database, options: Options, dry_run: bool, writing: ThreadPoolExecutor
    ) -> None:
        self.database, self.options, self.dry_run, self.writing = (
            database,
            options,
            dry_run,
            writing,
        )
        self.report = Report(
            new=0,
            present=0,
            skipped=0,
            refused=[],
            documents=0,
            series=0,
            objects=0,
            changed=0,
            warnings=0,
        )
        self.batch: _Batch = []
        self.weight = 0
        self.in_flight: Future[list[File | InputError]] | None = None
        self.declaring: list[str] = []

    def run(self, paths: list[str | os.PathLike[str]], progress: Progress | None) -> Report:
        later: list[_Job] = []
        for jobs in _in_groups(self._jobs(paths, progress)):
            later += (job for job in jobs if job.format.declares)
            self._read([job for job in jobs if not job.format.declares])
        for jobs in _in_groups(later):
            self._read(jobs)
        self._flush()
        self._wait()
        for file, line, message in self.database.read(
            lambda tx: links.still_waiting(tx, self.declaring)
        ):
            self._warn(message, line, file)
        return self.report

    def _jobs(
        self, paths: list[str | os.PathLike[str]], progress: Progress | None
    ) -> Iterator[_Job]:
        total = sum(1 for _ in files_in(paths)) if progress else 0
        for done, found in enumerate(files_in(paths)):
            if progress:
                progress(done, total)
            for source in [found] if isinstance(found, InputError) else sources_in(*found):
                if isinstance(source, InputError):
                    self._count(source)
                elif job := self._job(source):
                    yield job

    def _job(self, source: Source) -> _Job | None:
        file = Input(source, self.options)
        with self._refusing(source):
            if format := format_of(file):
                source.sha256  # noqa: B018 - a file that cannot be read should fail here
                return _Job(file, format)
            self.report["skipped"] += 1
            log.info("%s: skipped, as it is in no format that kg reads", source.path)
        return None

    def _read(self, jobs: list[_Job]) -> None:
        paths = [job.file.source.path for job in jobs]
        loaded = self.database.read(lambda tx: latest_versions(tx, paths)) if jobs else {}
        for job, path in zip(jobs, paths, strict=True):
            if path in loaded and loaded[path][1] == job.file.source.sha256:
                self.report["present"] += 1
                continue
            with self._refusing(job.file.source):
                parts = job.format.read(job.file)
                first = list(islice(parts, 2))
                if len(first) > 1:
                    self._stream(job, chain(first, parts))
                    continue
                self.batch.append((job.describe(), first[0]))
                self.weight += first[0].weight + 5
            if self.weight > _BATCH_WEIGHT:
                self._flush()

    def _flush(self) -> None:
        self._wait()
        if self.batch:
            self.in_flight = self.writing.submit(self._write_batch, self.batch)
            self.batch, self.weight = [], 0

    def _wait(self) -> None:
        in_flight, self.in_flight = self.in_flight, None
        for outcome in in_flight.result() if in_flight else ():
            self._count(outcome)

    def _write_batch(self, batch: _Batch) -> list[File | InputError]:
        def work(writer: Writer) -> list[File]:
            files = writer.admit([described for described, _ in batch])
            writer.write(zip(files, (records for _, records in batch), strict=True))
            return files

        try:
            return list(self._transact(work))
        except DatabaseError:
            raise
        except KgError as error:
            if len(batch) == 1:
                return [_refusal(error, batch[0][0]["path"])]
        half = len(batch) // 2  # the file at fault must not take the others with it
        return self._write_batch(batch[:half]) + self._write_batch(batch[half:])

    def _stream(self, job: _Job, begun: Iterator[Records]) -> None:
        """Write a large file part by part, in one transaction of its own."""
        attempts = [begun]

        def work(writer: Writer) -> list[File]:
            (file,) = writer.admit([job.describe()])
            for records in attempts.pop() if attempts else job.format.read(job.file):
                writer.write([(file, records)])
            return [file]

        self._flush()
        self._wait()
        try:
            self._count(*self._transact(work))
        except DatabaseError as error:
            hint = f"if {job.file.source.name} was too large for its heap, raise KG_HEAP"
            raise DatabaseError(f"{error}; {hint}") from error

    def _transact(self, work: Callable[[Writer], list[File]]) -> list[File]:
        def transaction(tx: Transaction) -> list[File]:
            files = work(writer := Writer(tx))
            writer.finish()
            if self.dry_run:
                raise _RollBack(files)
            return files

        try:
            return self.database.write(transaction)
        except _RollBack as undone:
            return undone.files

    @contextmanager
    def _refusing(self, source: Source) -> Iterator[None]:
        try:
            yield
        except DatabaseError:
            raise
        except (KgError, OSError) as error:
            self._count(_refusal(error, source.path))

    def _count(self, outcome: File | InputError) -> None:
        report = self.report
        if isinstance(outcome, InputError):
            log.error("%s", outcome)
            report["refused"].append(
                Refusal(file=outcome.file, place=outcome.place, cause=outcome.cause)
            )
            return
        nothing_new = outcome.present and not outcome.new.total() and not outcome.changes
        report["present" if outcome.known or (nothing_new and not outcome.declares) else "new"] += 1
        report["documents"] += outcome.new["documents"]
        report["series"] += outcome.new["series"]
        report["objects"] += outcome.new["objects"]
        report["changed"] += len(outcome.changes)
        if outcome.declares:
            self.declaring.append(outcome.uid)
        notes = outcome.warnings + [(None, describe_change(*change)) for change in outcome.changes]
        for place, message in notes[:_WARNINGS_PER_FILE]:
            self._warn(message, place, outcome.properties["path"])
        if more := len(notes[_WARNINGS_PER_FILE:]):
            self._warn(f"and {more:,} more warnings", None, outcome.properties["path"])

    def _warn(self, message: str, place: int | str | None, file: str) -> None:
        self.report["warnings"] += 1
        log.warning("%s", located(message, place, file))


def _refusal(error: Exception, path: str) -> InputError:
    if isinstance(error, InputError):
        return InputError(error.cause, error.place, path)
    return InputError(getattr(error, "strerror", None) or str(error), file=path)


def _in_groups(jobs: Iterable[_Job]) -> Iterator[list[_Job]]:
    group: list[_Job] = []
    size = 0
    for job in jobs:
        group.append(job)
        size += job.file.source.size
        if len(group) == _LOOK_AHEAD_FILES or size > _LOOK_AHEAD_BYTES:
            yield group
            group, size = [], 0
    yield group
