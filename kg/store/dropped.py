"""What an earlier content of a file stated, and its latest does not. It stays unless pruned."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta

from kg import model
from kg.model.identity import make_uid
from kg.model.internal import Removed
from kg.readers import graph
from kg.readers.records import Claim, Declaration, Node, Records
from kg.series import versions
from kg.series.curves import TIMED, Form
from kg.series.spans import ALL_TIME, NOW, Span, hull, joined, length_class, moment, without
from kg.series.times import duration_text, iso
from kg.series.versions import Version
from kg.store import declare, master, stated
from kg.store.connection import Row
from kg.store.files import File
from kg.store.write import Write
from kg.store.writer import Writer

_NAMED = 5


def look(tx: Write, paths: Sequence[str], prune: bool) -> list[tuple[str, str, int]]:
    """For each path that has dropped anything: a message, and how many objects were pruned."""
    rows = tx.each(
        """
        MATCH (file:InstanceSet {path: row}) WITH row, file ORDER BY file.loadedAt DESC
        WITH row, collect(file) AS files WHERE size(files) > 1
        RETURN row AS path, files[0].uid AS uid, files[0].loadedAt AS at,
          COLLECT { UNWIND files[1..] AS file MATCH (file)<-[s:IN_SET|ALSO_IN_SET]-(n)
                    WHERE s.stated IS NOT NULL RETURN DISTINCT n.uid } AS objects,
          [file IN files[..CASE WHEN $prune THEN size(files) ELSE 2 END]
            | [(file)<-[s:IN_SET|ALSO_IN_SET]-(n:TimeSeries) WHERE s.stated IS NULL
               AND n.timelineKey IS NOT NULL | n.uid]] AS series
        """,
        paths,
        prune=prune,
    )
    found = []
    for row in rows:
        objects, values = dict(_objects(tx, row)), _values(tx, row["series"])
        words = [*objects, *(_in_words(version, spans) for version, spans in values.values())]
        if prune:
            _withdraw(tx, row, list(objects.values()), values)
        if words:
            more = f" and {len(words) - _NAMED:,} more" if len(words) > _NAMED else ""
            end = "That is now withdrawn." if prune else "That stays; --prune withdraws it."
            message = f"it no longer states {', '.join(words[:_NAMED])}{more}. {end}"
            found.append((row["path"], message, len(objects)))
    return found


def keep_withdrawals(tx: Write, readings: Mapping[str, str]) -> set[str]:
    """Pass them from tables' old readings to their new ones. Only they stand in no line.

    Returns the new readings that cover other intervals, and so have to be pruned anew.
    """
    covered = """COLLECT {{
        MATCH ({})<-[place:IN_SET|ALSO_IN_SET]-(s:TimeSeries) WHERE place.line IS NOT NULL
        RETURN [s.timelineKey, s.start, s.end] AS span ORDER BY span }}"""
    query = f"""
        MATCH (old:KgNode {{uid: row[0]}}), (new:KgNode {{uid: row[1]}})
        WITH old, new, [(old)<-[place:IN_SET]-(s:TimeSeries) WHERE place.line IS NULL | s] AS all
        WHERE all <> []
        WITH new, all, {covered.format("old")} = {covered.format("new")} AS fits
        FOREACH (s IN CASE WHEN fits THEN all END | CREATE (s)-[:ALSO_IN_SET]->(new))
        WITH new WHERE NOT fits RETURN new.uid"""
    return set(tx.lists(query, readings.items()))


def _objects(tx: Write, file: Row) -> Iterator[tuple[str, Declaration]]:
    for uid, stored in master.read(tx, file["objects"]).items():
        said = stored.state.said[file["path"]]
        slots = sorted(slot for slot, (at, _) in said.items() if at < file["at"])
        is_own_row = stored.cls is not model.Period or stored.state.links
        if slots and stored.cls is not Removed and (is_own_row or "mRID" not in slots):
            what = f"{stored.cls.__name__} {stored.state.attributes.get('mRID', uid)}"
            what = what if "mRID" in slots else f"{' and '.join(slots)} of {what}"
            yield what, Declaration(uid, None, withdraws=slots)


def _values(tx: Write, contents: list[list[str]]) -> dict[str, tuple[Version, list[Span]]]:
    """By Timeline, where the values in force are from an earlier content alone."""
    latest, earlier = set(contents[0]), {uid for content in contents[1:] for uid in content}
    owns = stated.own(tx, earlier - latest, NOW, None)
    standing = [
        own.version for own in owns.values() if own.version.hidden_at(NOW) != [own.version.span]
    ]
    stated.fill(tx, ((version, ALL_TIME) for version in standing))
    covered: dict[str | None, list[Span]] = defaultdict(list)
    for own in stated.own(tx, latest if standing else (), NOW).values():
        covered[own.version.timeline] += own.version.covered()
    found: dict[str, tuple[Version, list[Span]]] = {}
    for version in sorted(standing, key=lambda version: version.precedence):
        elsewhere = joined([*version.hidden_at(NOW), *covered[version.timeline]])
        numbers = versions.stated([version], Form.BLOCKS, TIMED).spans()
        if version.timeline and (spans := without(numbers, elsewhere)):
            found[version.timeline] = (
                version,
                joined([*spans, *found.get(version.timeline, (0, []))[1]]),
            )
    return found


def _in_words(version: Version, spans: list[Span]) -> str:
    start, end = (iso(moment(instant)) for instant in hull(spans))
    return f"values of {version.source.caption} between {start} and {end}"


def _withdraw(
    tx: Write, file: Row, objects: list[Declaration], values: dict[str, tuple[Version, list[Span]]]
) -> None:
    at = tx.tick()
    if objects:
        declare.declare(tx, file["uid"], at, objects)
    records = Records()
    for timeline, (version, spans) in values.items():
        uid, span = make_uid(file["uid"], "withdrawn", timeline, spans), hull(spans)
        properties = {
            "caption": version.source.caption,
            "start": moment(span[0]),
            "end": moment(span[1]),
            "timelineKey": f"{timeline}/{length_class(span)}",
            "precedence": version.precedence,
            "knownAt": max(at, moment(version.known + 1)),
        }
        records.add(Node(model.TimeSeries, uid, properties, Claim.OWNED))
        records.link(uid, "ON_TIMELINE", timeline)
        for start, end in spans:
            step = duration_text(timedelta(microseconds=end - start))
            period = graph.period_properties(moment(start), moment(end), step, [1], {}, None)
            graph.add_period(records, uid, start, period | {"blanks": [1]})
    if values:
        Writer(tx).write([(File({"path": file["path"]}, file["uid"], at, False), records)])
