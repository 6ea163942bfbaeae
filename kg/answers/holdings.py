"""The versions behind whatever a question about values is about."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from kg import model
from kg.errors import UsageError
from kg.model.internal import ObjectVersion
from kg.series import precedence
from kg.series.spans import ALL_TIME, NEVER, NOW, Span
from kg.series.versions import Hidden, Version
from kg.store import stated
from kg.store.connection import Transaction
from kg.store.subject import Subject

_HELD = {
    model.InstanceSet: "IN_SET|ALSO_IN_SET",
    model.MarketDocument: "IN_DOCUMENT",
    model.MarketRun: "RESULT_OF",
}
HOLDERS = (*_HELD, model.TimeSeries, ObjectVersion)
"""The classes that have values of their own."""


class Held(NamedTuple):
    versions: list[Version]
    later: dict[str, bool]
    """What was left out, as it was not known yet, and for each whether it is a document."""


def own_versions(tx: Transaction, subject: Subject, window: Span, as_of: int) -> Held:
    """What a series, a run, a document or a file itself states, whether or not that still holds."""
    if subject.is_a(model.TimeSeries, ObjectVersion):
        owns = stated.own(tx, [subject.uid], as_of, window)
        members = stated.with_parts(tx, owns, as_of)[subject.uid]
        return Held([each.version for each in members], _later([*owns.values(), *members], as_of))
    types = next((types for cls, types in _HELD.items() if subject.is_a(cls)), None)
    if types is None:
        raise UsageError(
            f"{subject.object['caption']} ({subject.object['class']}) has no values; "
            "name a Timeline, a series, a run, a document or a file"
        )
    # A file has the versions of declared series that it stated, even if they are replaced since.
    rows = tx.lists(
        f"""
        MATCH (n:KgNode {{uid: row}})<-[r:{types}]-(s)
        WHERE CASE WHEN NOT n:InstanceSet THEN s:TimeSeries
          WHEN s:ObjectVersion THEN n.path IS NOT NULL OR (s)<-[:CURRENT_VERSION]-()
          ELSE s:TimeSeries AND r.since IS NULL AND (n.path IS NOT NULL OR n:Job) END
        WITH DISTINCT n, s, coalesce(n.path, head([(s)-[:IN_SET]->(file) | file.path])) AS file,
          head([(s)-[home:IN_SET]->() | home.line]) AS line
        WHERE NOT s:ObjectVersion OR NOT EXISTS {{  // of several that it holds, the last
          (s)-[:VERSION_OF]->()<-[:VERSION_OF]-(later)-[:IN_SET|ALSO_IN_SET]->(n)
          WHERE later.at > s.at }}
        RETURN [s.uid, CASE WHEN n:InstanceSet THEN n.uid END, file] ORDER BY file, line, s.uid
        """,
        subject.current,
    )
    places = {uid: (file, path) for uid, file, path in rows}
    found = stated.own(tx, places, as_of, None)
    for file in {file for file, _ in places.values()}:
        fixed = (found[uid] for uid in places if places[uid][0] == file and found[uid].fixed)
        stated.fill(tx, ((each.version, window) for each in fixed if each.exists), file)
    for uid, each in found.items():
        each.version.source = each.version.source._replace(file=places[uid][1])
        for curve in each.version.curves if places[uid][0] and not each.fixed else ():
            curve.period = {**curve.period, "file": places[uid][1] or curve.period["file"]}
    return Held(
        [found[uid].version for uid in places if found[uid].exists],
        _later([*found.values()], as_of),
    )


def after_run(tx: Transaction, run: Subject) -> dict[str, list[Version]]:
    """By Timeline, how a market's results stood after one of its versions, the latest first.

    A correction may state only what changed, so the versions before it count too. This is empty
    for a run that is no version from a table.
    """
    series = tx.column(
        """
        MATCH (run:KgNode {uid: $run}) WHERE run.precedence IS NOT NULL
        MATCH (run)-[:SUPERSEDES*0..]->()<-[:RESULT_OF]-(s) WHERE s.timelineKey IS NOT NULL
        WITH DISTINCT s RETURN s.uid ORDER BY s.precedence DESC, s.knownAt DESC
        """,
        run=run.uid,
    )
    owns = stated.own(tx, series, NOW)
    found: dict[str, list[Version]] = defaultdict(list)
    for uid in series:
        found[str(owns[uid].version.timeline)].append(owns[uid].version)
    for rivals in found.values():
        for version, hidden in precedence.hidden(rivals, ALL_TIME).items():
            version.hidden = hidden
    return found


def _later(owns: Sequence[stated.Own], as_of: int) -> dict[str, bool]:
    late = (
        each for each in owns if each.version.known > as_of or (as_of < NOW and not each.current)
    )
    versions = (each.version for each in late)
    return {each.statement: each.statement == each.source.document for each in versions}


def every_version(tx: Transaction, subject: Subject, window: Span) -> list[Version]:
    """All that were ever stated on a Timeline, or of a declared series, oldest first."""
    timeline = subject.uid if subject.is_a(model.Timeline) else None
    if subject.is_a(model.TimeSeries, ObjectVersion):
        own = stated.own(tx, [subject.uid], NOW, window)[subject.uid]
        if not own.fixed or not own.version.timeline:
            return (
                declared_versions(tx, own.version.source.series)
                if own.version.source.version
                else [own.version]
            )
        timeline = own.version.timeline
    if timeline is None:
        raise UsageError(
            f"{subject.object['caption']} has no versions; name a Timeline or a series"
        )
    found = stated.on_timelines(tx, {timeline: [window]})[timeline]
    stated.fill(tx, ((version, window) for version in found))
    return sorted(found, key=lambda version: (version.known, version.precedence, version.rank))


def declared_versions(tx: Transaction, uid: str) -> list[Version]:
    """Each replaces the one before as a whole."""
    ends = dict(
        tx.lists(
            """
            MATCH (:KgNode {uid: row})<-[:VERSION_OF]-(v)
            RETURN [v.uid, v.knownUntil] ORDER BY v.knownFrom, v.at
            """,
            [uid],
        )
    )
    owns = stated.own(tx, ends, NOW)
    for version, until in ends.items():
        owns[version].version.hidden = [Hidden(*ALL_TIME, until, NEVER)] if until < NEVER else []
    return [owns[version].version for version in ends]
