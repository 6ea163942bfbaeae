"""Values as rows, in the shapes that `kg values` offers."""

from collections.abc import Sequence
from datetime import tzinfo
from typing import Any, NamedTuple

from kg import model
from kg.answers import columns, values
from kg.answers.rows import Rows
from kg.answers.values import Question
from kg.errors import UsageError
from kg.series.curves import Form
from kg.series.spans import NOW
from kg.store.connection import Transaction
from kg.store.subject import subject_of


class Shape(NamedTuple):
    zone: tzinfo | None = None
    replaced: bool = False
    versions: bool = False
    compact: bool = False
    wide: bool = False


class ValueRows(Rows[Any]):
    """`ValueRow`s, or wide rows. What is not in every row is said once, beside them."""

    title = ""
    captions: dict[str, str]
    """Of the series that the rows name."""
    jobs: dict[str, str]
    """The names of the jobs that wrote those series."""
    units: dict[str, str | None]
    """Of the columns of wide rows."""


def listed(tx: Transaction, refs: Sequence[str], question: Question, shape: Shape) -> ValueRows:
    chosen = {
        "--stated": question.form is Form.POINTS,
        "--versions": shape.versions,
        "--lead": question.lead is not None,
        "replaced": shape.replaced,
    }
    given = [name for name, is_given in chosen.items() if is_given]
    given += ["--wide"] * (shape.wide and (shape.versions or shape.replaced))
    if len(given) > 1:
        raise UsageError(f"{given[0]} and {given[1]} do not go together")
    rows: list[Any] = []
    captions: dict[str, str] = {}
    titles, written = [], set()
    side_by_side = columns.columns(tx, refs, question) if shape.wide else []
    if shape.wide:
        rows = columns.wide(side_by_side, shape.zone)
    for ref in () if shape.wide else refs:
        subject, holding = subject_of(tx, ref, past=question.as_of != NOW or shape.versions), None
        if shape.versions:
            found, holding = values.every_version(tx, subject, question)
        else:
            found = (values.replaced if shape.replaced else values.values)(tx, subject, question)
            found = values.in_order(found.compacted() if shape.compact else found)
        positions = question.form is Form.POINTS and not subject.is_a(model.Timeline)
        own = values.rows(found, shape.zone, positions)
        for row, holds in zip(own, holding or (), strict=False):
            row["inForce"] = holds
        for row in own if refs[1:] else ():
            row["timeline"] = subject.object["caption"]
        rows += own
        captions |= {source.series: source.caption for source in found.sources}
        written |= {source.series for source in found.sources if not source.file}
        titles.append(subject.object["caption"])
    answer = ValueRows(rows, ("start", "end") if shape.wide else values.COLUMNS)
    answer.title, answer.captions = ", ".join(titles), captions
    answer.units = {column.name: column.unit for column in side_by_side}
    query = "MATCH (:KgNode {uid: row})-[:PRODUCED_BY]->(job) RETURN [row, job.name]"
    answer.jobs = dict(tx.lists(query, written))
    return answer
