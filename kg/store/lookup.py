"""What a REF names: a uid, an mRID, a loaded path, a name, or the start of a uid."""

import os
import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import product
from operator import add
from pathlib import Path

from kg.errors import AmbiguousError
from kg.model.identity import canonical_id
from kg.model.schema import CLASSES, TOP_CLASSES
from kg.store.connection import Row, Transaction
from kg.store.objects import OBJECT, Object, as_object, describe

Labels = tuple[str, ...]
"""The classes of which any will do."""

_SHOWN_CANDIDATES = 12
_BY_BASE_NAME = 4.3
_NON_BREAKING = "\xa0\u202f"

# Each way finds `n` by an index. The first that finds anything counts.
_WAYS = f"""
CALL (row) {{
  MATCH (n:KgNode {{uid: row.ref}}) RETURN n, 1 AS way
  UNION MATCH (s:TimeSeries {{formerTimeline: row.ref}})-[:ON_TIMELINE]->(n)
    USING INDEX SEEK s:TimeSeries(formerTimeline) RETURN n, 1.5 AS way
  UNION MATCH (n:KgNode) WHERE n.mRID IN row.spellings AND any(l IN row.labels WHERE l IN labels(n))
    RETURN n, 2 AS way LIMIT 1000
  UNION MATCH (n:KgNode) WHERE n.rdfId IN row.spellings RETURN n, 2 AS way
  UNION MATCH (n:KgNode) WHERE n.uid IN row.masters RETURN n, 2 AS way
  UNION MATCH (n:InstanceSet) WHERE n.path IN row.paths RETURN n, 3 AS way
  UNION MATCH (n:InstanceSet) WHERE n.archive IN row.paths RETURN n, 3 AS way
  UNION MATCH (n:InstanceSet) WHERE n.restoredFrom IN row.paths RETURN n, 3 AS way
  UNION UNWIND row.paths AS path MATCH (n:InstanceSet) WHERE n.path STARTS WITH path + '!'
    RETURN n, 3 AS way
  UNION MATCH (named:KgNode {{name: row.ref}})
    RETURN coalesce(head([(named)<-[:HAS_NAME]-(owner) | owner]), named) AS n, 4 AS way
  UNION MATCH (n:KgNode {{aliasName: row.ref}}) RETURN n, 4 AS way
  UNION MATCH (n:Timeline {{baseName: row.ref}}) USING INDEX SEEK n:Timeline(baseName)
    RETURN n, {_BY_BASE_NAME} AS way
  UNION MATCH (s:TimeSeries {{formerName: row.ref}})-[:ON_TIMELINE]->(n)
    USING INDEX SEEK s:TimeSeries(formerName) RETURN n, 4.6 AS way
  UNION MATCH (n:KgNode) WHERE n.uid STARTS WITH row.prefix RETURN n, 5 AS way LIMIT 1000
  UNION MATCH (n:InstanceSet) WHERE n.path STARTS WITH row.folder RETURN n, 6 AS way
}}
WITH row, n, way WHERE any(label IN row.labels WHERE label IN labels(n))
  AND NOT n:ObjectProperties AND NOT n:KgStore
  AND (NOT n:KgInternal OR n:ObjectVersion AND way IN [1, 5])
RETURN [row.index, way, {OBJECT}]
"""
_RESPACED = f"""
CALL (row) {{
  MATCH (n:KgNode) WHERE n.mRID IN row.texts RETURN n
  UNION MATCH (n:KgNode) WHERE n.name IN row.texts RETURN n
  UNION MATCH (n:KgNode) WHERE n.aliasName IN row.texts RETURN n
}}
WITH row, n WHERE any(label IN row.labels WHERE label IN labels(n))
  AND NOT n:ObjectProperties AND NOT n:KgInternal
RETURN [row.index, {OBJECT}]
"""
# No index serves a list, but this is only for a uid that nothing else has.
_SUCCESSORS = f"""
MATCH (n:Market|MarketProduct|MarketRun|PlannedMarket)
WHERE row[1] IN n.formerUids AND any(label IN row[2] WHERE label IN labels(n))
RETURN [row[0], {OBJECT}]
"""


def candidates(
    tx: Transaction, wanted: Sequence[tuple[str, Labels]], *, files: bool = False
) -> list[list[Object]]:
    """For each REF, the objects of its classes that it names. `files` lets a REF be a path."""
    found: list[dict[float, list[Object]]] = [{} for _ in wanted]
    rows = (_row(index, ref, labels, files) for index, (ref, labels) in enumerate(wanted))
    for index, way, values in tx.lists(_WAYS, rows):
        found[index].setdefault(way, []).append(as_object(values))
    for ways in found:
        if len(ways.get(_BY_BASE_NAME, ())) > 1:
            ways[_BY_BASE_NAME] = _one_if_joined(tx, ways[_BY_BASE_NAME])
    respaced = (
        {"index": index, "texts": texts, "labels": labels}
        for index, (ref, labels) in enumerate(wanted)
        if not found[index] and (texts := _with_other_spaces(ref))
    )
    former = (
        [index, ref, labels]
        for index, (ref, labels) in enumerate(wanted)
        if not found[index] and re.fullmatch("[0-9a-f]{16}", ref)
    )
    for index, values in (*tx.lists(_RESPACED, respaced), *tx.lists(_SUCCESSORS, former)):
        found[index].setdefault(0, []).append(as_object(values))
    return [
        sorted(ways[min(ways)], key=lambda o: (o["file"] or "", o["line"] or 0, o["uid"]))
        if ways
        else []
        for ways in found
    ]


def same_as(tx: Transaction, uid: str) -> list[str]:
    """A Timeline, and all that SameAs has made one with it."""
    query = "MATCH (:KgNode {uid: $uid})-[:SAME_AS*0..]-(t) RETURN DISTINCT t.uid"
    return tx.column(query, uid=uid)


def _one_if_joined(tx: Transaction, namesakes: list[Object]) -> list[Object]:
    """Timelines that SameAs has made one answer as one, so their common name is not ambiguous."""
    first = min(namesakes, key=lambda each: each["uid"])
    joined = same_as(tx, first["uid"])
    return [first] if all(each["uid"] in joined for each in namesakes) else namesakes


def _with_other_spaces(ref: str) -> list[str]:
    """A REF with non-breaking spaces for some of its spaces, as text from the web has them."""
    first, *words = re.split(f"[ {_NON_BREAKING}]", ref)
    patterns: set[tuple[str, ...]] = set()
    for space in _NON_BREAKING if 0 < len(words) <= 30 else "":
        if len(words) <= 6:
            patterns.update(product(f" {space}", repeat=len(words)))
        else:
            places = range(len(words))
            patterns.update(tuple(space if n == at else " " for n in places) for at in places)
            patterns.update({(space,) * len(words), (" ",) * len(words)})
    return [first + "".join(map(add, pattern, words)) for pattern in patterns]


def _row(index: int, ref: str, labels: Labels, files: bool) -> Row:
    canonical = canonical_id(ref)
    is_uuid = canonical != ref or canonical_id(f"_{ref}") == ref
    path = absolute(ref) if files and ref else None
    return {
        "index": index,
        "ref": ref,
        "labels": labels,
        "masters": [CLASSES[label].uid_for(ref) for label in labels],
        "spellings": list({ref, canonical, canonical.upper()}) if is_uuid else [ref],
        "prefix": ref if re.fullmatch("[0-9a-f]{6,}", ref) else None,
        "paths": list({ref, path}) if path else [],
        "folder": path and path.rstrip(os.sep) + os.sep,
    }


def absolute(ref: str) -> str:
    try:
        return str(Path(ref).expanduser().resolve())
    except (OSError, RuntimeError, ValueError):
        return ref


def named(tx: Transaction, ref: str, labels: Sequence[str] = ("KgNode",)) -> list[Object]:
    """All that one REF names."""
    return candidates(tx, [(ref, tuple(labels))], files=True)[0]


def removed(tx: Transaction, ref: str) -> list[Object]:
    """The removed objects that had this uid or mRID."""
    uids = [ref, *(cls.uid_for(ref) for cls in TOP_CLASSES)]
    query = f"MATCH (n:KgNode {{uid: row}}) WHERE n:Removed RETURN {OBJECT}"
    return [as_object(values) for values in tx.lists(query, uids)]


def ambiguity(
    ref: str, found: Sequence[Object], advice: str = "give the uid of one"
) -> AmbiguousError:
    lines = [f"  {o['uid']}  {describe(o)}" for o in found[:_SHOWN_CANDIDATES]]
    if len(found) > _SHOWN_CANDIDATES:
        lines.append("  and more")
    return AmbiguousError("\n".join([f"{ref!r} names several objects; {advice}:", *lines]))


def near_matches(tx: Transaction, text: str) -> list[Object]:
    """A few objects whose words are spelled much like these."""
    words = " ".join(f"{word}~" for word in re.findall(r"\w{1,40}", text.lower())[:8])
    if not words or not tx.in_use:
        return []
    query = f"""
        CALL db.index.fulltext.queryNodes('kg_words', $words, {{limit: 200}}) YIELD node AS n
        WHERE NOT n:ObjectProperties AND NOT n:KgInternal RETURN {OBJECT}"""

    def likeness(found: Object) -> float:
        names = (str(name).lower() for name in (found["mRID"], found["caption"]) if name)
        return max(SequenceMatcher(None, text.lower()[:200], name[:200]).ratio() for name in names)

    found = sorted(map(as_object, tx.column(query, words=words)), key=likeness, reverse=True)
    return [each for each in found[:3] if likeness(each) > 0.5]
