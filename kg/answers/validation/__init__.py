"""Checking the whole graph against the model's own declarations, whoever wrote it."""

from collections.abc import Iterator
from typing import TypedDict

from kg.answers.validation import attributes, conflicts, links
from kg.answers.validation.findings import Finding
from kg.model.schema import class_of
from kg.store import progress
from kg.store.connection import Transaction


class Fault(TypedDict):
    severity: str
    rule: str
    uid: str | None
    mRID: str | None
    message: str


COLUMNS = tuple(Fault.__annotations__)


def validate(tx: Transaction) -> list[Fault]:
    rows = []
    for (labels, uid, mrid, name), severity, rule, message in _findings(tx):
        subject = f"{class_of(labels).__name__} {name or ''}".strip()
        rows.append(
            Fault(severity=severity, rule=rule, uid=uid, mRID=mrid, message=f"{subject}: {message}")
        )
    return sorted(rows, key=lambda row: (row["severity"], row["rule"], row["message"]))


def _findings(tx: Transaction) -> Iterator[Finding]:
    checks = (
        links.associations,
        links.reserve_requirements,
        links.cycles,
        links.references,
        conflicts.findings,
    )
    (nodes,) = tx.column("MATCH (n:KgNode) RETURN count(n)")
    with progress.bar("Validating") as report:  # the attributes take about half of the time
        yield from attributes.findings(tx, lambda done: report(min(done / (nodes + 1), 1) / 2))
        for done, check in enumerate(checks):
            report((1 + done / len(checks)) / 2)
            yield from check(tx)
