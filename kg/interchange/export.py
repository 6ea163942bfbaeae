"""The graph, or one lineage in it, as CIM RDF or as an objects file."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from uuid import uuid4

from kg.answers import lineage
from kg.errors import KgError, UsageError
from kg.interchange import bundle, objects, rdf_syntax
from kg.interchange.entries import Entry, entries
from kg.readers import limits
from kg.store.connection import Transaction
from kg.store.store import Store
from kg.store.subject import subject_of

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


def export(store: Store, file: Path, ref: str | None) -> dict[str, int]:
    """Write everything, or an audit bundle for the lineage of `ref`. No half file appears."""
    writer = _WRITERS.get(file.suffix.lower())
    if writer is None:
        raise UsageError(f"the extension of {file.name!r} has to be one of {', '.join(_WRITERS)}")
    file = file.expanduser()
    partial = file.with_name(f".kg-{uuid4().hex[:8]}.part")

    def write(tx: Transaction) -> dict[str, int]:
        counts = Counter(objects=0, links=0)
        chosen = None if ref is None else bundle.around(tx, _lineage(tx, ref))
        with partial.open("w", encoding="utf-8", newline="\n") as out:
            out.writelines(writer(_counted(entries(tx, chosen), counts)))
        return dict(counts)

    try:
        counts = store.read(write)
        partial.replace(file)
    except OSError as error:
        raise KgError(f"{file} cannot be written: {str(error.strerror).lower()}") from None
    finally:
        if partial.is_file():
            partial.unlink()
    if file.stat().st_size > limits.WHOLE_FILE_SIZE:
        log.warning("%s is too large for `kg load`; to move a graph, use `kg backup`", file)
    return counts


def _lineage(tx: Transaction, ref: str) -> list[str]:
    """With the versions that it means, and whatever has replaced a part of it."""
    nodes = lineage.trace(tx, subject_of(tx, ref), lineage.Question(upstream=True))["nodes"]
    successors = [by["uid"] for node in nodes for by in node["replacedBy"]]
    return [*successors, *(node["version"] or node["uid"] for node in nodes)]


def _counted(found: Iterable[Entry], counts: Counter[str]) -> Iterator[Entry]:
    for entry in found:
        counts.update(objects=1, links=len(entry.links))
        yield entry
