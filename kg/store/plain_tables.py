"""Noticing that a plain table may land on the wrong Timeline, or beside the right one.

Its Timelines are named from its file and its columns, so a correction with other columns can miss,
and another quantity under the same file name can hit. Only the user knows, so kg warns.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from kg import model
from kg.readers.records import Guessed, Records
from kg.readers.tables.headings import label_and_unit, words
from kg.store import graph
from kg.store.connection import Transaction
from kg.store.files import File

_MOST_SERIES, _MOST_NEW, _MOST_NAMESAKES = 20, 500, 5000
"""How many are looked at: of one Timeline, of one batch of files, and of one file name."""
_STAGES = {"actual", "estimate", "estimated", "measured", "provisional", "preliminary", "final"}
_OTHER_QUANTITY = {"forecast", "plan", "planned", "schedule", "scheduled", "import", "export"}

_COLUMNS = """
MATCH (t:KgNode {uid: row})
RETURN [row, COLLECT {
  MATCH (t)<-[:ON_TIMELINE]-(s) WITH s LIMIT $most WHERE s.heading IS NOT NULL
  RETURN DISTINCT [s.heading, coalesce(head([(s)-[:HAS_PERIOD]->(p) | p.units[0]]), '')] }]
"""
_NAMESAKES = """
RETURN [row, COLLECT {
  MATCH (t:KgNode) USING INDEX t:KgNode(name) WHERE t.name STARTS WITH row AND t:Timeline
  RETURN [t.uid, t.name] LIMIT $most }]
"""
_OF_FILE = "MATCH (:KgNode {uid: row})<-[:IN_SET|MENTIONED_IN]-(t:Timeline) RETURN [row, t.uid]"

Column = tuple[str, str]
"""A heading and a unit."""


class Doubts:
    """Is made before some files' records are written, and asked afterwards."""

    def __init__(self, tx: Transaction, parts: Sequence[tuple[File, Records]]) -> None:
        self.tx = tx
        self.doubts = [(file, group) for file, each in parts for group in each.doubts]
        # A file that is read again, with other options, takes the place of its first reading.
        self.parts = [(f, each.guessed) for f, each in parts if each.guessed and not f.read_again]
        self.held = self._columns({uid for _, guessed in self.parts for uid in guessed})

    def warn(self) -> None:
        """Files count in the order in which they were given."""
        new: dict[str, tuple[File, Guessed]] = {}
        for file, guessed in self.parts:
            for uid, own in guessed.items():
                if uid not in self.held:
                    new[uid] = file, own
                elif message := _on_the_wrong_one(own, self.held[uid]):
                    file.warnings.append((None, message))
                if (column := (own.heading, own.unit)) not in self.held.setdefault(uid, []):
                    self.held[uid].append(column)
        for file, message in self._beside_the_right_one(new):
            file.warnings.append((None, message))
        doubts = self.doubts + [(file, _beside_a_series(own)) for file, own in new.values()]
        there = graph.find_ids(self.tx, {uid for _, group in doubts for uid in group})
        for file, group in doubts:
            file.warnings += [(None, group[uid]) for uid in group if uid in there][:1]

    def _columns(self, timelines: set[str]) -> dict[str, list[Column]]:
        rows = self.tx.lists(_COLUMNS, timelines, most=_MOST_SERIES)
        return {uid: list(map(tuple, columns)) for uid, columns in rows}

    def _beside_the_right_one(
        self, new: Mapping[str, tuple[File, Guessed]]
    ) -> Iterator[tuple[File, str]]:
        stems = {own.stem for _, own in new.values()}
        namesakes = dict(self.tx.lists(_NAMESAKES, stems, most=_MOST_NAMESAKES))
        place = {uid: index for index, uid in enumerate(new)}
        pairs = [
            (uid, other, name)
            for uid, (file, own) in islice(new.items(), _MOST_NEW)
            for other, name in namesakes[own.stem]
            if other not in new or (place[other] < place[uid] and new[other][0] is not file)
            if _may_be_one(own, name)
        ]
        columns = self._columns({other for _, other, _ in pairs})
        together = set(map(tuple, self.tx.lists(_OF_FILE, {new[p[0]][0].uid for p in pairs})))
        told = set()
        for uid, other, name in pairs:
            file, own = new[uid]
            is_alike = any(_has_column(name, own, column) for column in columns[other])
            if is_alike and uid not in told and (file.uid, other) not in together:
                told.add(uid)
                message = (
                    f"its values go on the new Timeline {own.name!r}, and replace nothing on "
                    f"{name!r}. If they are one quantity, run `kg link {uid} SameAs {other}`"
                )
                yield file, message


def _beside_a_series(own: Guessed) -> dict[str, str]:
    message = (
        f"its values go on a new Timeline, and replace nothing of the declared series "
        f"{own.name!r}; correct that with `kg add`, or load the table with another --name"
    )
    return {model.Series.uid_for(own.name): message}


def _on_the_wrong_one(own: Guessed, held: list[Column]) -> str | None:
    units = sorted({unit for _, unit in held} - {""})
    if held and not any(_is_alike(own, column) for column in held):
        return (
            f"the column {own.heading!r} goes on the Timeline {own.name!r}, whose other values "
            f"stood under {held[0][0]!r}; if it is another quantity, load it again with --name"
        )
    if own.unit and units and own.unit not in units:
        return (
            f"its values are in {own.unit}, and the others on the Timeline {own.name!r} are in "
            f"{units[0]}; kg does not convert units"
        )
    return None


def _is_alike(own: Guessed, other: Column) -> bool:
    """Whether two headings say the same, though one may say more."""
    ours, theirs = _telling_words(own.heading), _telling_words(other[0])
    if (ours ^ theirs) & _OTHER_QUANTITY or (ours and not theirs and other[1] and not own.unit):
        return False
    return ours <= theirs or theirs <= ours


def _has_column(name: str, own: Guessed, column: Column) -> bool:
    """Whether a Timeline is of a like column, in a file of the same name."""
    is_namesake = name == own.stem or name.endswith(label_and_unit(column[0])[0])
    return is_namesake and _is_alike(own, column)


def _telling_words(heading: str) -> set[str]:
    label, unit = label_and_unit(heading)
    return set(words(label)) - {"value", "values", *words(unit), *words(unit.lower())}


def _may_be_one(own: Guessed, name: str) -> bool:
    """Whether two names differ only in keys or headings that one lacks, or in a value's stage."""
    if not f"{name} ".startswith(f"{own.stem} "):
        return False
    ours, theirs = (set(each.lower().split()) - _STAGES for each in (own.name, name))
    return ours <= theirs or theirs <= ours
