"""The graph, or one lineage in it, as CIM RDF or as an objects file."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from uuid import uuid4

from kg.errors import KgError, UsageError
from kg.interchange import bundle, objects, rdf_syntax
from kg.interchange.entries import Entry, entries
from kg.readers import limits
from kg.store.connection import Database, Transaction

log = logging.getLogger("kg")

_WRITERS: dict[str, Callable[[Iterable[Entry]], Iterator[str]]] = {
    ".rdf": rdf_syntax.xml,
    ".xml": rdf_syntax.xml,
    ".ttl": rdf_syntax.turtle,
    ".jsonld": rdf_syntax.json_ld,
    ".yaml": objects.as_yaml,
    ".yml": objects.as_yaml,
    ".json": objects.as_json,
}


def export(database: Database, file: Path, uids: list[str] | None) -> dict[str, int]:
    """Write everything, or an audit bundle around `uids`. The file appears once it is whole."""
    writer = _WRITERS.get(file.suffix.lower())
    if writer is None:
        raise UsageError(f"the extension of {file.name!r} has to be one of {', '.join(_WRITERS)}")
    file = file.expanduser()
    partial = file.with_name(f".kg-{uuid4().hex[:8]}.part")

    def write(tx: Transaction) -> dict[str, int]:
        counts = Counter(objects=0, links=0)
        chosen = None if uids is None else bundle.around(tx, uids)
        with partial.open("w", encoding="utf-8", newline="\n") as out:
            out.writelines(writer(_counted(entries(tx, chosen), counts)))
        return dict(counts)

    try:
        counts = database.read(write)
        partial.replace(file)
    except OSError as error:
        raise KgError(f"{file} cannot be written: {str(error.strerror).lower()}") from None
    finally:
        if partial.is_file():
            partial.unlink()
    if file.stat().st_size > limits.WHOLE_FILE_SIZE:
        log.warning("%s is too large for `kg load`; to move a graph, use `kg backup`", file)
    return counts


def _counted(found: Iterable[Entry], counts: Counter[str]) -> Iterator[Entry]:
    for entry in found:
        counts.update(objects=1, links=len(entry.links))
        yield entry
