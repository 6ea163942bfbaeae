"""Statements grouped by subject, and the ids that subjects stand for."""

from collections import Counter, defaultdict, deque
from dataclasses import dataclass, field
from typing import NamedTuple
from uuid import UUID, uuid5

from kg.errors import InputError
from kg.readers.rdf import names
from kg.readers.rdf.vocabulary import Literal

SECTIONS = ("dm:reverseDifferences", "dm:forwardDifferences", "dm:preconditions")
"""The predicates whose value is a graph."""

_NAMESPACE = UUID("6f1d7c52-3b0e-4a8f-b1c4-9d2e5a7f0c31")


class Pointer(NamedTuple):
    """An IRI or a blank node as a value."""

    name: str
    id: str


class Value(NamedTuple):
    predicate: str
    term: Literal | Pointer
    line: int | None


@dataclass
class Description:
    id: str
    line: int | None
    types: list[str] = field(default_factory=list)
    values: list[Value] = field(default_factory=list)


Graph = dict[str, Description]
"""By id."""


class Difference(NamedTuple):
    header: str
    reverse: Graph
    forward: Graph
    preconditions: Graph


class _Triple(NamedTuple):
    graph: str
    predicate: str
    term: Literal | str
    line: int | None


class Dataset:
    """What a parser fills. A resource is an IRI as written, or `_:label`."""

    def __init__(self) -> None:
        self._subjects: dict[str, list[_Triple]] = defaultdict(list)

    def add(
        self, graph: str, subject: str, predicate: str, term: Literal | str, line: int | None
    ) -> None:
        self._subjects[subject].append(_Triple(graph, names.compact(predicate), term, line))

    def by_id(self) -> tuple[Graph, list[Difference]]:
        """All that the file states outright, whatever graph it is in, and its differences."""
        ids = self._ids()
        sections = self._sections()
        special = {name for graphs in sections.values() for name in graphs.values()}
        graphs: dict[str, Graph] = defaultdict(dict)
        for subject, triples in self._subjects.items():
            id = ids[subject]
            for name, predicate, term, line in triples:
                graph = graphs[name if name in special else ""]
                if id not in graph:
                    graph[id] = Description(id, line)
                if predicate == "rdf:type" and isinstance(term, str):
                    graph[id].types.append(names.compact(term))
                elif isinstance(term, Literal):
                    graph[id].values.append(Value(predicate, term, line))
                elif predicate not in SECTIONS:
                    pointer = Pointer(names.compact(term), ids.get(term) or names.id_of(term))
                    graph[id].values.append(Value(predicate, pointer, line))
        return graphs[""], [
            Difference(ids[header], *(graphs.get(named.get(s, "?"), {}) for s in SECTIONS))
            for header, named in sections.items()
        ]

    def _sections(self) -> dict[str, dict[str, str]]:
        """For each difference model, the names of its graphs."""
        sections: dict[str, dict[str, str]] = defaultdict(dict)
        for subject, triples in self._subjects.items():
            for _, predicate, term, line in triples:
                if predicate not in SECTIONS:
                    continue
                if isinstance(term, Literal) or term in self._subjects:
                    raise InputError(f"{predicate} has to name a graph of statements", line)
                if sections[subject].setdefault(predicate, term) != term:
                    raise InputError(f"{predicate} names several graphs; merge them", line)
        return sections

    def _ids(self) -> dict[str, str]:
        ids = {s: names.id_of(s) for s in self._subjects if not s.startswith("_:")}
        namespaces = defaultdict(set)
        for subject, id in ids.items():
            if subject.find("#") > 0 and not names.is_uuid(id):
                namespaces[id].add(names.split(subject)[0])
        for subject, id in ids.items():  # markets#1 and products#1 are two things
            if len(namespaces.get(id, ())) > 1:
                ids[subject] = subject
        terms = {triple.term for triples in self._subjects.values() for triple in triples}
        self._name_blanks(ids, terms)
        for term in terms - ids.keys():  # and so they are if the file only points at one of them
            if isinstance(term, str) and term.find("#") > 0:
                described = namespaces.get(names.id_of(term))
                if described and names.split(term)[0] not in described:
                    ids[term] = term
        return ids

    def _name_blanks(self, ids: dict[str, str], pointed_at: set[Literal | str]) -> None:
        """A blank node gets a UUID from its owner and content, so that a reload doubles nothing."""
        seen = Counter[str]()

        def name(blank: str, owner: str) -> None:
            content = f"{owner} {self._content(blank)}"
            seen[content] += 1
            ids[blank] = str(uuid5(_NAMESPACE, f"{content} {seen[content]}"))
            waiting.append(blank)

        waiting = deque(ids)
        roots = iter(sorted(self._subjects, key=lambda subject: subject in pointed_at))
        while True:
            while waiting:
                owner = waiting.popleft()
                for _, predicate, term, _ in self._subjects.get(owner, ()):
                    if not isinstance(term, str) or not term.startswith("_:") or term in ids:
                        continue
                    if predicate == "kg:link":  # never an object, and there are many
                        ids[term] = term
                    else:
                        name(term, f"{ids[owner]} {predicate}")
            if (root := next((root for root in roots if root not in ids), None)) is None:
                return
            name(root, "")

    def _content(self, subject: str) -> list[str]:
        own = self._subjects.get(subject, [])
        stated = [("", triple) for triple in own]
        if graphs := {triple.term for triple in own if triple.predicate in SECTIONS}:
            stated += [(s, t) for s, ts in self._subjects.items() for t in ts if t.graph in graphs]
        return sorted(f"{_words(s)} {t.predicate} {_words(t.term)}" for s, t in stated)


def _words(term: Literal | str) -> str:
    if isinstance(term, Literal):
        return term.text
    return "" if term.startswith("_:") else names.id_of(term)
