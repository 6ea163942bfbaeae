"""Noticing that a plain table may land on the wrong Timeline, or beside the right one.

Its Timelines are named from its file and its columns, so a correction with other columns can miss,
and another quantity under the same file name can hit. Only the user knows, so kg warns.
"""

from collections.abc import Iterator, Mapping, Sequence

from kg import model
from kg.readers.records import Guessed, Records
from kg.readers.tables.headings import label_and_unit, words
from kg.store import graph
from kg.store.connection import Transaction
from kg.store.files import File

_MOST = 20
"""How many series of a Timeline, and how many Timelines of one file name, are looked at."""
_STAGES = {"actual", "estimate", "estimated", "measured", "provisional", "preliminary", "final"}

_COLUMNS = """
MATCH (t:KgNode {uid: row})
RETURN [row, COLLECT {
  MATCH (t)<-[:ON_TIMELINE]-(s) WITH s LIMIT $most WHERE s.heading IS NOT NULL
  RETURN DISTINCT [s.heading, coalesce(head([(s)-[:HAS_PERIOD]->(p) | p.units[0]]), '')] }]
"""
_NAMESAKES = """
RETURN [row, COLLECT {
  MATCH (t:KgNode) USING INDEX t:KgNode(name) WHERE t.name STARTS WITH row[0] AND t:Timeline
  WITH t LIMIT $most WHERE NOT (t)-[:IN_SET|MENTIONED_IN]->({uid: row[1]})
  RETURN [t.uid, t.name] }]
"""

Column = tuple[str, str]
"""A heading and a unit."""


class Doubts:
    """Is made before some files' records are written, and asked afterwards."""

    def __init__(self, tx: Transaction, parts: Sequence[tuple[File, Records]]) -> None:
        self.tx = tx
        self.parts = [(file, records.guessed) for file, records in parts if records.guessed]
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
                self.held.setdefault(uid, []).append((own.heading, own.unit))
        for file, message in (*self._beside_the_right_one(new), *self._beside_a_series(new)):
            file.warnings.append((None, message))

    def _columns(self, timelines: set[str]) -> dict[str, list[Column]]:
        return dict(self.tx.lists(_COLUMNS, timelines, most=_MOST))

    def _beside_the_right_one(
        self, new: Mapping[str, tuple[File, Guessed]]
    ) -> Iterator[tuple[File, str]]:
        stems = {(own.stem, file.uid) for file, own in new.values()}
        rows = self.tx.lists(_NAMESAKES, map(list, stems), most=_MOST)
        namesakes = {tuple(key): found for key, found in rows}
        columns = self._columns({uid for found in namesakes.values() for uid, _ in found})
        later = set(new)
        for uid, (file, own) in new.items():
            for other, name in namesakes[own.stem, file.uid]:
                is_alike = any(_is_alike(own.heading, heading) for heading, _ in columns[other])
                if other not in later and is_alike and _may_be_one(own, name):
                    message = (
                        f"its values go on the new Timeline {own.name!r}, and replace nothing on "
                        f"{name!r}. If they are one quantity, run `kg link {uid} SameAs {other}`"
                    )
                    yield file, message
                    break
            later.remove(uid)

    def _beside_a_series(
        self, new: Mapping[str, tuple[File, Guessed]]
    ) -> Iterator[tuple[File, str]]:
        by_series = {model.Series.uid_for(own.name): (file, own) for file, own in new.values()}
        for file, own in map(by_series.__getitem__, graph.find_ids(self.tx, by_series)):
            message = (
                f"its values go on a new Timeline, and replace nothing of the declared series "
                f"{own.name!r}; correct that with `kg add`, or load the table with another --name"
            )
            yield file, message


def _on_the_wrong_one(own: Guessed, held: list[Column]) -> str | None:
    units = sorted({unit for _, unit in held} - {""})
    if held and not any(_is_alike(own.heading, heading) for heading, _ in held):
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


def _is_alike(one: str, other: str) -> bool:
    """Whether two headings say the same, though one may say more."""
    own, others = map(_telling_words, (one, other))
    return own <= others or others <= own


def _telling_words(heading: str) -> set[str]:
    label, unit = label_and_unit(heading)
    return set(words(label)) - {"value", "values", *words(unit), *words(unit.lower())}


def _may_be_one(own: Guessed, name: str) -> bool:
    """Whether two names differ only in keys or headings that one lacks, or in a value's stage."""
    if not f"{name} ".startswith(f"{own.stem} "):
        return False
    ours, theirs = (set(each.lower().split()) - _STAGES for each in (own.name, name))
    return ours <= theirs or theirs <= ours
