"""Noting on each series where it has been replaced, so that every answer reads the same."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from kg.series import precedence
from kg.series.spans import ALL_TIME, NOW, Span, flat, hull, joined, overlap
from kg.series.versions import Hidden, Version
from kg.store import overwritten, stated
from kg.store.write import Write

Windows = Mapping[str, Sequence[Span]]


def update_timelines(tx: Write, windows: Windows) -> None:
    """Work out again what holds in some windows of Timelines."""
    changed: dict[str, list[Hidden]] = {}
    contests = []
    same = "MATCH (:KgNode {uid: row})-[:SAME_AS*0..]-(t) RETURN DISTINCT [row, t.uid]"
    for uid, timeline in tx.lists(same, windows):
        tx.disturbed[timeline] += joined(windows[uid])
    for uid, versions in stated.on_timelines(tx, windows).items():
        spans = joined(windows[uid])
        contests += [(rivals, spans) for rivals in _rivals(versions)]
    stated.fill(
        tx,
        (
            (version, hull(spans))
            for rivals, spans in contests
            for version in rivals
            if len(rivals) > 1 and not version.cancelled
        ),
    )
    for rivals, spans in contests:
        hidden = {version: changed.get(version.source.series, version.hidden) for version in rivals}
        for window in spans:
            near = [version for version in rivals if overlap(version.span, window)]
            for version, found in precedence.hidden(near, window).items():
                hidden[version] = precedence.updated(hidden[version], found, window)
        changed |= {v.source.series: now for v, now in hidden.items() if now != v.hidden}
    _store(tx, changed)


def update_series(tx: Write, uids: Iterable[str]) -> None:
    """The same for all that these series cover, whether or not they are on a Timeline."""
    windows, changed = defaultdict(list), {}
    for uid, own in stated.own(tx, uids, NOW, window=None).items():
        version = own.version
        if version.timeline and own.fixed:
            windows[version.timeline].append(version.span)
            continue
        tx.disturb(own.document_key if own.fixed and own.document_key else uid)
        version.curves = []  # with no rivals, only its document's fate counts
        if (hidden := precedence.hidden([version], ALL_TIME)[version]) != version.hidden:
            changed[uid] = hidden
    _store(tx, changed)
    update_timelines(tx, windows)


def _rivals(versions: Sequence[Version]) -> Iterator[list[Version]]:
    """The groups of overlapping versions in which anything may be hidden."""
    groups: list[list[Version]] = []
    reach = None
    for version in sorted(versions, key=lambda version: version.span):
        if reach is None or version.span[0] >= reach:
            groups.append([])
        groups[-1].append(version)
        reach = version.span[1] if reach is None else max(reach, version.span[1])
    for group in groups:
        several = len({(v.statement, v.precedence) for v in group}) > 1
        if several or any(v.cancelled or v.fate or v.hidden for v in group):
            yield group


def _store(tx: Write, changed: Mapping[str, list[Hidden]]) -> None:
    results = tx.lists(
        """
        MATCH (s:KgNode {uid: row[0]}) SET s.hiddenSpans = row[1] REMOVE s:Replaced
        FOREACH (_ IN CASE WHEN row[2] THEN [1] END | SET s:Replaced)
        WITH s WHERE s:Stale OR (s)-[:HAS_READ|CURRENT_VERSION]->() OR (s)-[:RESULT_OF]->(:Replaced)
          OR (s)-[:RESULT_OF]->(:Stale)
        RETURN s.uid
        """,
        (
            [uid, flat(hidden) or None, any(each.until > NOW for each in hidden)]
            for uid, hidden in changed.items()
        ),
    )
    found = set(results)
    tx.unchecked |= found | overwritten.beneath(tx, found)
