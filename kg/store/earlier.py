"""Versions that the graph never showed: one that is stated after a later one, or one from format 1.

They are worked out from the statements, by replaying those up to their time.
"""

from datetime import datetime

from kg import model
from kg.readers.records import Properties, present
from kg.series.spans import micros
from kg.series.times import BEGINNING
from kg.store import contents, links, master, targets
from kg.store.connection import Transaction
from kg.store.contents import Content, Input, Record, Seen
from kg.store.master import Stored
from kg.store.replay import RESTATING, State, replay
from kg.store.versions import Occasion, Plan


class Past:
    """What one series or run had as its values and inputs at earlier times."""

    def __init__(self, tx: Transaction, seen: Seen, stored: Stored) -> None:
        self.seen, self.stored = seen, stored
        ever = {link: {"": s} for s in stored.statements for link in s.declaration.links}
        wishes = links.wishes(seen.uid, stored._replace(state=State(links=ever)))
        self.wishes = {
            id: wish
            for id, wish in wishes.items()
            if wish.end.outgoing and wish.end.type in contents.VERSIONED_TYPES
        }
        # A link that is there now has the target that it always had.
        kept = {one.link: one.target for one in seen.content.inputs}
        self.targets = {
            id: kept.get(contents.link_key(id)) or (found[0]["uid"] if len(found) == 1 else None)
            for id, found in zip(
                self.wishes, targets.targets(tx, list(self.wishes.values())), strict=True
            )
        }
        own = {self.targets[id] for id, wish in self.wishes.items() if wish.link.slot == "Period"}
        self.others = seen.content.periods.keys() - own
        """The Periods that name the series, in place of being named by it."""
        self.periods = master.read(tx, {uid for uid in own if uid} | self.others)

    def content(self, until: datetime) -> Content:
        state = replay([], self.stored.statements, until)
        ids = [
            id for link in state.links if (id := links.link_id(self.seen.uid, link)) in self.wishes
        ]
        inputs = [one for one in self.seen.content.inputs if not one.link]
        periods = {uid for uid in self.others if self._first_stated(uid) <= until}
        for id in ids:
            link, end, _ = self.wishes[id]
            if link.slot == "Period":
                periods.add(self.targets[id] or "")
            else:
                window = (t and micros(datetime.fromisoformat(t)) for t in (link.since, link.until))
                since, to = window
                key = contents.link_key(id)
                inputs.append(
                    Input(end.type, link.role, self.targets[id], since or None, to or None, key)
                )
        values = {uid: self._values(uid, until) for uid in sorted(periods & self.periods.keys())}
        return Content(present(values), inputs, contents.settings_of(state.attributes))

    def _first_stated(self, period: str) -> datetime:
        return min(
            (statement.at for statement in self.periods[period].statements), default=BEGINNING
        )

    def _values(self, period: str, until: datetime) -> Properties | None:
        stored = self.periods[period]
        stated = replay([], stored.statements, until).attributes
        return contents.values_of(stated if stored.statements else stored.properties)

    def occasions(self) -> list[Occasion]:
        """Each time at which a file or an edit said something new of its values or inputs."""
        found: dict[datetime, Occasion] = {}
        for stored in (*self.periods.values(), self.stored):
            said: dict[str, object] = {}
            for change in (change for change in stored.state.changes if change.versioned):
                at, source, declaration, _, path = change.statement
                if stored.cls is model.Period and not change.old and self._named(declaration.uid):
                    continue  # it came with, or before, the statement that names it
                stated = [link for link in declaration.links if link.slot in RESTATING]
                repeats = bool(path) and stored is self.stored and said.get(path) == set(stated)
                said[path] = set(stated)
                restates = stored is not self.stored or (change.restates and not repeats)
                restates |= at in found and found[at].restates
                found[at] = Occasion(at, source, None, restates, restates and not path)
        return [found[at] for at in sorted(found)]

    def _named(self, period: str) -> bool:
        return period not in self.others


def add_all(tx: Transaction, plan: Plan, seen: Seen, stored: Stored) -> None:
    """The versions that an object of format 1 has had."""
    past = Past(tx, seen, stored)
    last: Record | None = None
    occasions = past.occasions()
    for occasion in occasions:
        content = seen.content if occasion is occasions[-1] else past.content(occasion.at)
        homes = {s.source: None for s in stored.statements if s.source == occasion.source}
        stating = {
            uid
            for uid, period in past.periods.items()
            if any(s.source == occasion.source for s in period.statements)
        }
        then = seen._replace(
            content=content, current=last, homes=homes | seen.homes, stated_periods=stating
        )
        last = plan.observe(then, occasion, behind=True) or last
    plan.observe(seen._replace(current=last), Occasion(last.at if last else BEGINNING), behind=True)
