"""The way in: an answer sees only whole writes, and a write takes the lock and is followed up."""

import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeVar

from kg.errors import DatabaseError, UsageError
from kg.model.identity import FORMAT_VERSION
from kg.store import follow_up, format, link_count, migration, progress, unload
from kg.store.connection import Database, DisturbedError, Transaction
from kg.store.format import State
from kg.store.write import Write

log = logging.getLogger("kg")

T = TypeVar("T")

_EMPTYING = "emptying"
_TRIES_WITHOUT_LOCK = 3


class Writes(Protocol):
    def __call__(self, work: Callable[[Write], T]) -> T: ...


class _Part(NamedTuple):
    left: float
    """About how many steps."""
    looks_anew: bool
    """It has begun the steps that take in direct writes."""


class _Behind(Exception):
    """Something has to be finished first."""

    def __init__(self, state: State) -> None:
        self.state = state


class _Undone(Exception):
    """Ends a transaction without committing it."""

    def __init__(self, result: Any) -> None:
        self.result = result


class Store:
    def __init__(self, database: Database) -> None:
        self.database = database
        self.bypassed = False
        """This process has run a user's own Cypher, which may have changed anything."""
        self.removed = 0
        """How many nodes catching up has removed."""

    def read(self, work: Callable[[Transaction], T], *, of_results: bool = False) -> T:
        """An answer that sees each write whole or not at all.

        One that is `of_results` first has kg take in the links that others have made.
        """

        def checked(tx: Transaction) -> T:
            state = format.state(tx)
            if not state.is_whole or self.bypassed or (of_results and state.bypassed):
                raise _Behind(state)
            return work(tx)

        def in_turn(tx: Transaction) -> T:
            format.lock(tx, self.database)
            result = checked(tx)
            raise _Undone((result, tx.notices))

        disturbed = 0
        while True:
            try:
                if disturbed != _TRIES_WITHOUT_LOCK:
                    return self.database.read_undisturbed(checked)
                disturbed += 1
                with suppress(DatabaseError):  # a user who may only read cannot take the lock
                    self.database.write(in_turn)
            except _Undone as done:
                result, notices = done.result
                for level, message in notices:
                    log.log(level, "%s", message)
                return result  # type: ignore[no-any-return]
            except DisturbedError:
                if (disturbed := disturbed + 1) > 50:
                    raise DatabaseError("the database kept changing; ask again later") from None
            except _Behind as behind:
                self.catch_up(behind.state)
                of_results = False  # links that were made since then wait for the next question

    def settle(self, writing: bool) -> None:
        """Before a user's own Cypher: finish what is half done, and set up what a write needs."""
        state = self.database.read(format.unchecked_state)
        if state.version not in (None, *range(1, FORMAT_VERSION + 1)):
            return
        if not state.is_whole or (writing and state.version is None):
            self.catch_up(state)

    def note_direct_write(self, *, is_bulk: bool = False) -> None:
        """After a user's own Cypher. For a bulk of links, kg catches up only once it has to."""
        self.bypassed |= not is_bulk
        self.database.write(lambda tx: format.add_links(tx, None))  # in case this process ends

    def write(self, work: Callable[[Write], T], *, dry_run: bool = False) -> T:
        """Run `work`, perhaps more than once, in one transaction that holds the lock."""

        def in_turn(tx: Transaction) -> T:
            state = self._turn(tx, caught_up)
            result = _followed_up(write := Write(tx, state.now), work)
            if dry_run:
                raise _Undone(result)
            format.add_links(tx, link_count.change(write, state.links))
            return result

        caught_up = False
        while True:
            try:
                return self.database.write(in_turn)
            except _Undone as done:
                return done.result  # type: ignore[no-any-return]
            except _Behind as behind:
                self.catch_up(behind.state)
                caught_up = True

    @contextmanager
    def writing_in_parts(self) -> Iterator[Writes]:
        """Hold the lock over several transactions. It goes with the process, if that is killed."""
        if self.database.users_transaction():
            raise UsageError("this takes several transactions, so it cannot be inside one of yours")
        changes: list[int | None] = []

        def part(work: Callable[[Write], T]) -> T:
            def counted(tx: Transaction) -> tuple[T, int | None]:
                before, write = link_count.counts(tx), Write(tx, state.now)
                return _followed_up(write, work), link_count.change(write, before)

            result, change = self.database.write(counted)
            changes.append(change)
            return result

        caught_up = False
        while True:
            with self.database.open_transaction() as holder:
                try:
                    state = self._turn(holder, caught_up)
                except _Behind as behind:
                    state = behind.state
                else:
                    try:
                        yield part
                    finally:  # the parts so far are committed, whatever has happened since
                        total = None if None in changes else sum(filter(None, changes))
                        format.add_links(holder, total)
                        holder.commit()
                    return
            self.catch_up(state)
            caught_up = True

    def empty(self) -> int:
        """Remove every node that kg made. If this is cut off, whoever comes next finishes it."""

        def begin(tx: Transaction) -> State:
            state = format.lock(tx, self.database)
            if state.version == FORMAT_VERSION:
                format.note_steps(tx, [_EMPTYING])
            return state

        self.bypassed, self.removed = False, 0
        while (state := self.database.write(begin)).version != FORMAT_VERSION:
            self.set_up()
        self.catch_up(state._replace(steps=[_EMPTYING]))
        return self.removed

    def set_up(self) -> None:
        """From here on, an older release can neither open the database nor write to it."""
        format.install(self.database, migration.FROM_FORMAT_1)

    def catch_up(self, state: State) -> None:
        """Set up or migrate, and finish what was cut off or written past the writer."""
        if state.version != FORMAT_VERSION:
            self.set_up()
        if state.version == 1:
            log.info(
                "Migrating to format %d. If this is cut off, it goes on next time.", FORMAT_VERSION
            )
        with progress.bar("Migrating" if state.version == 1 else "Catching up") as report:
            most, has_looked = 1.0, False
            while part := self.database.write(partial(self._next_part, has_looked=has_looked)):
                most, has_looked = max(most, part.left), has_looked or part.looks_anew
                report(1 - part.left / most)

    def _turn(self, tx: Transaction, caught_up: bool) -> State:
        """One catching up has to do, as someone else may go on making links."""
        state = format.lock(tx, self.database)
        is_bypassed = self.bypassed or (state.bypassed and not caught_up)
        if state.version is None or not state.is_whole or is_bypassed:
            raise _Behind(state)
        return state

    def _next_part(self, tx: Transaction, has_looked: bool) -> _Part | None:
        """Do one transaction's worth, if anything is left."""
        state = format.lock(tx, self.database)
        write, steps, cursor = Write(tx, state.now), state.steps, state.cursor
        if steps == [_EMPTYING]:
            removed = unload.remove_some_of_all(write)
            self.removed += removed or 0
            steps = [] if removed is None else steps
        elif state.unfinished:
            files = state.unfinished
            self.removed += _followed_up(write, lambda w: unload.unload_part(w, files))
        elif steps:
            name = steps[0]
            cursor = _followed_up(write, lambda w: migration.run_part(w, name, state.cursor))
            steps = steps if cursor else steps[1:]
        elif self.bypassed or (state.bypassed and not has_looked):
            steps, self.bypassed = migration.AFTER_DIRECT_WRITES, False
            format.accept_links(tx, state.links)
        else:
            return None
        format.note_steps(tx, steps, cursor)
        format.add_links(tx, link_count.change(write, state.links))
        # Uids are spread evenly, so the cursor tells how far a step has come.
        done = int(cursor[:2], 16) / 256 if cursor and re.match("[0-9a-f]{2}", cursor) else 0
        return _Part(len(steps) - done, looks_anew=bool(steps) and not state.steps)


def _followed_up(tx: Write, work: Callable[[Write], T]) -> T:
    result = work(tx)
    follow_up.finish(tx)
    return result
