"""Master data is what its statements add up to, in order.

Replaying them gives the object and its history, so taking a file out restores what it had changed.
"""

import json
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, NamedTuple

from kg import model
from kg.model.schema import CLASSES, Class
from kg.readers.records import Declaration, Link, Properties, merge_mentions
from kg.series.times import BEGINNING, END
from kg.store.statements import Statement

RESTATING = ("Period", "DerivedFrom", "Series", "Used")
"""The slots that hold a series' values and inputs, or a run's inputs."""
_VERSIONED = (*RESTATING, "ResultOf", "stepwise", "curveType", "knownAt")
_IDENTITY = ("mRID", "cimClass", "rdfTypes")


class Change(NamedTuple):
    """What one statement did."""

    statement: Statement
    old: Properties
    """The values and links that it replaced or removed."""
    new: Properties
    """The values and links that it brought."""
    versioned: bool = False
    """It said something of values or inputs, and did not just repeat it."""
    restates: bool = False
    """It stated them anew, and did not just add or take away a link."""
    known: datetime | None = None
    """The time that it stated for them."""
    behind: bool = False
    """Later ones were known already, so the object does not show them."""


@dataclass
class State:
    cls: Class | None = None
    """None if nothing declares or mentions the object: statements only add links to it."""
    attributes: Properties = field(default_factory=dict)
    links: dict[Link, dict[str, Statement]] = field(default_factory=dict)
    """With the statements behind each, by the paths of their files."""
    changes: list[Change] = field(default_factory=list)
    removed: bool = False
    said: dict[str, dict[str, tuple[datetime, Any]]] = field(
        default_factory=lambda: defaultdict(dict)
    )
    """By path and slot, when a file last stated it, and what."""


def replay(mentions: list[str], statements: list[Statement], until: datetime = END) -> State:
    """What documents mention of an object, overlaid with what was declared of it.

    Values and inputs that became known after `until` are left out.
    """
    mentioned = [json.loads(text) for text in mentions]
    statements = _in_order(statements)
    classes = sorted((CLASSES[each.pop("class")] for each in mentioned), key=lambda c: c.__name__)
    state = State()
    for cls in classes + [s.declaration.cls for s in statements if s.declaration.cls]:
        if state.cls is None or not issubclass(state.cls, cls):
            state.cls = cls
    player = _Player(state, until)
    state.changes = [player.play(statement) for statement in statements]
    state.attributes = merge_mentions(mentioned) | state.attributes
    state.removed &= not mentioned
    return state


def _in_order(statements: list[Statement]) -> list[Statement]:
    ordered = sorted(statements, key=lambda statement: (statement.at, statement.source))
    base = next((i for i, s in enumerate(ordered) if not s.declaration.difference), 0)
    return ordered[base : base + 1] + ordered[:base] + ordered[base + 1 :]


class _Player:
    def __init__(self, state: State, until: datetime) -> None:
        self.state, self.until = state, until
        cls = state.cls or model.TimeSeries
        self.ends = cls.associations()
        self.is_period = cls is model.Period
        self.has_versions = issubclass(cls, model.TimeSeries | model.MarketRun)
        self.latest: datetime | None = None
        self.by_name: dict[str, Properties] = defaultdict(dict)
        """What files of each name last said, wherever they lay."""
        self.last_version: Properties = {}
        """The values and inputs as they were last stated, if that was by a file."""
        self.standing: dict[str, dict[str, tuple[Statement, set[Link]]]] = defaultdict(dict)
        """By slot and path, in the order in which they took effect, links that may come back."""

    def play(self, statement: Statement) -> Change:
        stated, change = statement.declaration, Change(statement, {}, {})
        slots = _slots(stated)
        news, differing = self._news(statement, slots)
        unlinked = {link.slot for link in stated.unlinks} | set(stated.withdraws)
        if versioned := {slot for slot in news | unlinked if self._is_versioned(slot)}:
            known = stated.attributes.get("knownAt") or stated.known
            time = known or (max(statement.at, self.latest) if self.latest else BEGINNING)
            behind = time > self.until or time < (self.latest or time)
            is_anew = stated.known or {*RESTATING, "knownAt"} & (differing | unlinked)
            restates = bool(stated.cls and versioned & set(RESTATING) and is_anew)
            change = change._replace(versioned=True, restates=restates, known=known, behind=behind)
            if behind:
                news -= versioned
                stated = replace(
                    stated, unlinks=[k for k in stated.unlinks if k.slot not in versioned]
                )
            else:
                self.latest = time
                self.last_version = slots if statement.path else {}
        if stated.cls and news:
            self.state.removed = False
        if stated.removed or stated.withdraws:
            self._withdraw(statement, change)
        self._set_attributes(stated, news, change)
        self._set_links(statement._replace(declaration=stated), news, change)
        self._note_links(statement, {slot: slots[slot] for slot in news if self._displaces(slot)})
        self.state.said[statement.path] |= {s: (statement.at, v) for s, v in slots.items()}
        return change

    def _is_versioned(self, slot: str) -> bool:
        if self.is_period:
            return slot not in self.ends and slot != "mRID"
        return self.has_versions and slot in _VERSIONED

    def _displaces(self, slot: str) -> bool:
        """Whether a slot's links take the place of those that other files stated."""
        return slot in self.ends and (slot == "Period" or self.ends[slot].single)

    def _news(self, statement: Statement, slots: Properties) -> tuple[set[str], set[str]]:
        """The slots that take effect, and those of them that do not just repeat a file."""
        stated = statement.declaration
        before = self.by_name[re.split(r"[/\\!]", statement.path)[-1]]
        news = _differing(slots, before)
        differing = set(news) if before else _differing(slots, self.last_version)  # if renamed
        for slot in (*stated.withdraws, *(link.slot for link in stated.unlinks)):
            before.pop(slot, None)
        if "mRID" in stated.withdraws:
            before.clear()
        before |= slots
        may_repeat = (
            statement.path and statement.format > 1 and stated.cls and not stated.difference
        )
        if not may_repeat or (news and self.state.removed):
            return set(slots), set(slots)
        if any(map(self._is_versioned, news)):  # a version is stated whole
            news.update(filter(self._is_versioned, slots))
        return news, differing

    def _withdraw(self, statement: Statement, change: Change) -> None:
        """Take back what the statement's own file said, or what anybody said."""
        state, stated = self.state, statement.declaration
        paths = list(state.said) if stated.removed else [statement.path]
        whole = stated.removed or "mRID" in stated.withdraws
        slots = {s for path in paths for s in state.said[path]} if whole else set(stated.withdraws)
        for path in paths:
            state.said[path] = {s: said for s, said in state.said[path].items() if s not in slots}
        for slot in sorted(slots - self.ends.keys() - set(_IDENTITY)):
            others = [said[slot] for said in state.said.values() if slot in said]
            value = max(others, key=lambda said: said[0])[1] if others else None
            self._set(slot, value, None, change)
        for link, by in list(state.links.items()):
            for path in paths if link.slot in slots else ():
                by.pop(path, None)
            if not by:
                self._unlink(link, change)
        for slot in sorted(filter(self._displaces, change.old)):
            self._restore(slot, change)
        state.removed = not any("mRID" in said for said in state.said.values())

    def _note_links(self, statement: Statement, stated: Properties) -> None:
        for link in statement.declaration.unlinks:
            for _, links in self.standing[link.slot].values():
                links.discard(link)
        for slot, links in stated.items():
            self.standing[slot].pop(statement.path, None)
            self.standing[slot][statement.path] = statement, set(links)

    def _restore(self, slot: str, change: Change) -> None:
        """Bring back the links that those just withdrawn had taken the place of.

        A result's values stay away, as they would pass for having been worked out again.
        """
        state = self.state
        others = [each for path, each in self.standing[slot].items() if slot in state.said[path]]
        in_the_way = RESTATING if slot == "Period" else (slot,)
        if others and not any(link.slot in in_the_way for link in state.links):
            statement, links = others[-1]
            for link in sorted(links, key=repr):
                state.links[link] = {statement.path: statement}
                change.new.setdefault(slot, []).append(link.ref)

    def _set_attributes(self, stated: Declaration, news: set[str], change: Change) -> None:
        held = self.state.attributes
        if change.restates and not change.behind and "knownAt" not in news:
            held.pop("knownAt", None)
        gone = dict.fromkeys([*held, *stated.expected]) if stated.deleted else {}
        for key, value in (
            gone | {k: v for k, v in stated.attributes.items() if k in news}
        ).items():
            if held.get(key) is not None and key in _IDENTITY:
                held[key] = _identity(key, held[key], value, stated)
            else:
                self._set(key, value, stated.expected.get(key), change)

    def _set(self, key: str, value: Any, expected: Any, change: Change) -> None:
        known = self.state.attributes.get(key)
        if known != value or (known is None and expected is not None):
            self.state.attributes.pop(key, None)
            if (before := expected if known is None else known) is not None:
                change.old[key] = before
            if value is not None:
                change.new[key] = self.state.attributes[key] = value

    def _set_links(self, statement: Statement, news: set[str], change: Change) -> None:
        links, stated, path = self.state.links, statement.declaration, statement.path
        whole = bool(stated.cls) and not stated.difference
        wanted = dict.fromkeys(link for link in stated.links if link.slot in news)
        unlinked = dict.fromkeys(stated.unlinks)
        for link, by in links.items():
            own = by.get(path)
            if link.slot in news and whole and own and own.at != statement.at:
                del by[path]
            single = link.slot in self.ends and self.ends[link.slot].single
            is_values = link.slot == "Period" and (whole or statement.format == 1)
            if stated.deleted or not by or (link.slot in news and (single or is_values)):
                unlinked[link] = None
        for link in unlinked:
            # An edit may cut an edge that no statement made, and a difference may lack its base.
            if link not in wanted and (link in links or not path or stated.difference):
                self._unlink(link, change)
        for link in stated.links:
            if link in wanted and link not in links:
                change.new.setdefault(link.slot, []).append(link.ref)
            if link in wanted or link in links:
                links.setdefault(link, {})[path] = statement

    def _unlink(self, link: Link, change: Change) -> None:
        self.state.links.pop(link, None)
        change.old.setdefault(link.slot, []).append(link.ref)


def _slots(stated: Declaration) -> Properties:
    """What it says, with the links of each slot as one value."""
    links: Properties = {slot: set() for slot in stated.emptied}
    for link in stated.links:
        links.setdefault(link.slot, set()).add(link)
    return stated.attributes | links


def _differing(slots: Properties, before: Properties) -> set[str]:
    return {slot for slot, value in slots.items() if slot not in before or before[slot] != value}


def _identity(key: str, known: Any, value: Any, stated: Declaration) -> Any:
    """Another spelling of an id, or a profile's wider class, is no change."""
    if key == "rdfTypes":
        return sorted({*known, *(value or ())})
    # An mRID that is stated beats one that was taken from an rdf:ID.
    return value if key == "mRID" and value and "rdfId" in stated.attributes else known
