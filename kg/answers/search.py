"""Finding objects by words, class and slot values."""

import logging
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from kg import model
from kg.answers import timelines
from kg.errors import UsageError
from kg.model.properties import Boolean, Day, Instant, Number
from kg.model.schema import CLASSES, Class, class_named, slot_named
from kg.store import lookup
from kg.store.connection import Row, Transaction
from kg.store.objects import OBJECT, Object, as_object

_MOST_WORDS = 30
_WORD = re.compile(r"\b[^\W\d_][\w-]{2,}")
_INDEXED = ("uid", "mRID", "name", "aliasName")
_BY_WORDS = """
CALL db.index.fulltext.queryNodes('kg_words', $words) YIELD node, score
UNWIND [node] + [(node)<-[:HAS_NAME]-(owner) | owner] AS n
WITH n, max(score) AS score
"""


class Found(Object):
    """With the period and unit, if it is a Timeline."""

    start: datetime | None
    end: datetime | None
    unit: str | None


def find(
    tx: Transaction, text: str | None, class_: str | None, where: Mapping[str, Any], limit: int
) -> list[Object]:
    if not tx.in_use:
        return []
    cls, cim_class = _class(tx, class_)
    parameters: Row = {"text": text, "cimClass": cim_class}
    conditions = [f"n:{cls.__name__}", "n:KgNode", "NOT n:KgStore", "NOT n:KgInternal"]
    if cim_class:
        conditions.append("n.cimClass = $cimClass")
    if cls is not model.ObjectProperties:
        conditions.append("NOT n:ObjectProperties")
    for index, (slot, value) in enumerate(where.items()):
        conditions.append(_condition(tx, cls, slot, value, f"where{index}", parameters))
    start = _BY_WORDS if text else f"MATCH (n:{cls.__name__}) WITH n, 0 AS score"
    for index in range(0 if text else len(where)):
        if (slot := parameters.get(f"where{index}slot", "")) in _INDEXED:
            start = f"MATCH (n:KgNode) WHERE n.{slot} IN $where{index} WITH n, 0 AS score"
    query = f"""
        {start} WHERE {" AND ".join(conditions)}
        WITH n ORDER BY coalesce(n.mRID = $text OR n.name = $text, false) DESC, n:Timeline DESC,
                        n:Market DESC, score DESC, coalesce(n.name, n.caption), n.uid
        {"LIMIT $limit" if limit else ""}
        RETURN {OBJECT}"""
    found: list[list[Any]] = []
    # Words inside words take a pass over the whole vocabulary, so they are the second try.
    for words in (_lucene(text, "{}*"), _lucene(text, "*{}*")) if text else (None,):
        found = found or tx.column(query, words=words, limit=limit + 1, **parameters)
    if limit and len(found) > limit:
        tx.notice(f"only the first {limit} are shown; --limit 0 shows all", logging.WARNING)
    return [as_object(values) for values in found[: limit or None]]


def held(tx: Transaction, text: str | None, limit: int) -> list[timelines.TimelineRow]:
    """The Timelines and declared series that words find, or all."""
    classes = ("Timeline", "TimeSeries") if text else ()
    among = [found["uid"] for cls in classes for found in find(tx, text, cls, {}, 0)]
    names = timelines.names(tx, among if text else None)
    if limit and len(names) > limit:
        tx.notice(_how_to_narrow(list(names.values()), limit))
    return list(timelines.timelines(tx, dict(list(names.items())[: limit or None])))


def _how_to_narrow(names: Sequence[str], shown: int) -> str:
    """The words that are common among many names say what there is, and how to ask for it."""
    words = Counter(word for name in names for word in dict.fromkeys(_WORD.findall(name)))
    common = [(word, n) for word, n in words.most_common(40) if 1 < n < len(names)]
    # Words with one count mostly stand together, so one of them is enough.
    hints = [f"{word} ({n:,})" for n, word in {n: word for word, n in common}.items()][:10]
    advice = f"These are {shown:,} of {len(names):,}. --limit 0 shows all; words narrow the list."
    return advice + (f"\nCommon words: {', '.join(hints)}." if hints else "")


def with_outlines(tx: Transaction, objects: Sequence[Object]) -> list[Found]:
    outlines = timelines.outlines(tx, (o["uid"] for o in objects if o["class"] == "Timeline"))
    return [
        Found(
            **each,
            start=outline and outline.start,
            end=outline and outline.end,
            unit=outline and outline.unit,
        )
        for each in objects
        for outline in [outlines.get(each["uid"])]
    ]


def _lucene(text: str, partial: str) -> str:
    """Every word has to match: as a phrase, so that it stays text, or in part if it is plain."""
    clauses = []
    for word in [word for word in text.lower().split() if re.search(r"[^\W_]", word)][:_MOST_WORDS]:
        phrase = re.sub(r'(["\\])', r"\\\1", word)
        ways = [f'"{phrase}"^2']
        if re.fullmatch(r"\w{3,60}", word):
            ways.append(partial.format(word.removesuffix("s") if len(word) > 4 else word))
        clauses.append(f"+({' '.join(ways)})")
    return " ".join(clauses) or '""'


def _class(tx: Transaction, name: str | None) -> tuple[Class, str | None]:
    """A class of the model, or else one that RDF brought."""
    if name is None:
        return model.KgNode, None
    try:
        return class_named(name), None
    except ValueError as error:
        external = tx.column(
            "MATCH (n:ExternalObject) WHERE n.cimClass IS NOT NULL RETURN DISTINCT n.cimClass"
        )
        for cim_class in external:
            if cim_class.lower() == name.lower():
                return model.ExternalObject, cim_class
        raise UsageError(str(error)) from None


def _condition(
    tx: Transaction, cls: Class, slot: str, value: Any, key: str, parameters: Row
) -> str:
    try:
        slot = slot_named(cls, slot)
    except ValueError as error:
        # Unknown elements, and the slots of narrower classes, are properties too.
        of_any = cls is model.KgNode and any(slot in each.attributes() for each in CLASSES.values())
        if not of_any and slot not in tx.column("CALL db.propertyKeys()"):
            raise UsageError(str(error)) from None
    if end := cls.associations().get(slot):
        parameters[key] = [found["uid"] for found in lookup.named(tx, str(value), end.labels)]
        arrow = f"-[:{end.type}]->" if end.outgoing else f"<-[:{end.type}]-"
        return f"EXISTS {{ (n){arrow}(other) WHERE other.uid IN ${key} }}"
    parameters[key], parameters[f"{key}slot"] = _readings(value), slot
    return f"any(value IN [] + n[${key}slot] WHERE value IN ${key})"


def _readings(value: Any) -> list[Any]:
    """Text from the command line may mean a number, a flag or a time."""
    readings = [value]
    for kind in (Number(), Boolean(), Instant(), Day()) if isinstance(value, str) else ():
        with suppress(ValueError):
            readings.append(kind.parse(value))
    return readings
