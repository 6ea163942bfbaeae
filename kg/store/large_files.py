"""Writing a file that is too large for one transaction.

Its parts are committed under one hold of the lock, while the file is marked `unfinished`.
No answer is given while a file has that mark. If the load is cut off, whoever comes next takes the
file out again, so it is there whole or not at all.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, wait
from copy import copy
from functools import partial

from kg import model
from kg.errors import DatabaseError
from kg.readers.records import Claim, Properties, Records
from kg.series.times import BEGINNING
from kg.store import graph
from kg.store.files import File
from kg.store.store import Store
from kg.store.write import Write
from kg.store.writer import Writer


def write(
    store: Store,
    described: Properties,
    parts: Iterator[Records],
    writer_for: Callable[[Write], Writer],
    finish: Callable[[Writer, list[File]], None],
    writing: Executor,
) -> File:
    """Each part is read while the one before is being written."""
    first = next(parts)

    def begin(tx: Write) -> tuple[File, list[str]]:
        (file,) = (writer := writer_for(tx)).admit([(described, first)])
        file.properties = described | {"unfinished": True}
        writer.write([(file, first)])
        return file, writer.excerpts

    def go_on(file: File, records: Records, tx: Write) -> File:
        attempt = copy(file)  # a transaction may be tried again
        attempt.new, attempt.warnings = file.new.copy(), list(file.warnings)
        attempt.mentioned = set(file.mentioned)
        writer_for(tx).write([(attempt, records)])
        return attempt

    def end(tx: Write) -> None:
        tx.run("MATCH (file:KgNode {uid: $uid}) REMOVE file.unfinished", uid=file.uid)
        writer = writer_for(tx)
        writer.excerpts = excerpts
        finish(writer, [file])

    try:
        with store.writing_in_parts() as in_turn:
            file, excerpts = in_turn(begin)
            in_flight: Future[File] | None = None
            try:
                for records in () if file.known else parts:
                    file = in_flight.result() if in_flight else file
                    in_flight = writing.submit(in_turn, partial(go_on, file, records))
            finally:
                wait([in_flight] if in_flight else [])
            file = in_flight.result() if in_flight else file
            in_turn(end)
    except DatabaseError:
        raise
    except Exception:
        store.read(lambda tx: None)  # which takes out what is unfinished
        raise
    return file


def tried(store: Store, described: Properties, parts: Iterator[Records]) -> File:
    """What loading it would add."""
    file = File(described, "", BEGINNING, known=False)
    for records in parts:
        own = {uid: n for uid, n in records.nodes.items() if n.claim is Claim.OWNED}
        known = store.read(partial(graph.find_ids, uids=own))
        file.present += len(known)
        file.warnings += records.warnings
        file.tables = records.understood
        for node in (node for uid, node in own.items() if uid not in known):
            file.new["documents" if node.cls is model.MarketDocument else "series"] += 1
    return file
