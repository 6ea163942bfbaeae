"""IEC 62325-451 documents of any type or version, as XML or as CIM JSON.

`tree` turns either syntax into one tree of elements, to which `legacy` gives today's names.
`items` finds the series in it, and `document` and `series` build the graph of what is stated.
`inference` adds what kg concludes from that, and `stored` does so again for a loaded document.
"""

from collections.abc import Iterator

from kg import codes
from kg.errors import InputError
from kg.readers.esmp import legacy, tree
from kg.readers.esmp.document import read_document
from kg.readers.nested import parse_json
from kg.readers.records import Records
from kg.readers.text import Input


def read_xml(file: Input) -> Iterator[Records]:
    return _read(*tree.from_xml(file))


def read_json(file: Input) -> Iterator[Records]:
    content = parse_json(file.whole())
    prefixed = isinstance(content, dict) and any(":" in name for name in content)
    root = tree.from_json("", content, 1, prefixed)
    return _read(root, iter(root.children))


def _read(root: tree.Element, children: Iterator[tree.Element]) -> Iterator[Records]:
    if root.name in codes.legacy_names()["documents"]:
        root, children = legacy.translated(root, children)
    if _is_document(root):
        yield from read_document(root, children)
        return
    documents, wrapping = _unwrap(list(children))
    if not documents:
        raise InputError("it holds no element whose name ends in MarketDocument", root.line)
    for document in documents:
        for records in read_document(document, iter(document.children)):
            records.about_file |= {f"envelope.{key}": value for key, value in wrapping.items()}
            yield records


def _is_document(element: tree.Element) -> bool:
    return element.name.endswith("MarketDocument")


def _unwrap(elements: list[tree.Element]) -> tuple[list[tree.Element], tree.Facts]:
    """The documents in an envelope, and what else it says."""
    documents = [element for element in elements if _is_document(element)]
    rest = [element for element in elements if not _is_document(element)]
    for element in rest:
        inner, _ = _unwrap(element.children)
        documents += inner
        element.children = [child for child in element.children if not _is_document(child)]
    return documents, tree.facts_of(rest)
