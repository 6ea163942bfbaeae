"""Random histories of loads, corrections, edits, jobs and unloads, against a plain model.

The model keeps every version in a list, and works each answer out from the rules in docs/time.md.
"""

import os
import random
from dataclasses import dataclass, field
from datetime import timedelta

import pandas as pd
import pytest
from documents import document, hour, period, prices

from kg import NotFoundError
from kg.store import format

HOURS = range(4)
PRICES = "Belgium day-ahead prices"
READABLE = {  # what each result may read
    "jobbed": [PRICES, "meter"],
    "day": [PRICES, "meter", "jobbed"],
    "month": ["day", "jobbed"],
}
DECLARED = ("meter", "day", "month")


@dataclass(eq=False)
class Version:
    name: str
    known: int
    values: dict
    """By hour. None says "no value"."""
    uid: str = ""
    """Of its series; for a declared one, of the version."""
    source: str = ""
    """What unloads it."""
    document: str | None = None
    revision: int = 0
    stepwise: bool = False
    reads: list = field(default_factory=list)
    """Each is a name, hours, and the number and version for each hour that had one."""
    named: set = field(default_factory=set)
    """The versions of the declared series that it read, whether or not they had a number."""


class Model:
    def __init__(self):
        self.versions = []

    def in_force(self, name, as_of):
        """The version that has the last word on each hour."""
        known = [v for v in self.versions if v.name == name and v.known <= as_of]
        known = [
            v
            for v in known
            if not any(
                o.document and o.document == v.document and o.revision > v.revision for o in known
            )
        ]
        known.sort(key=lambda version: version.known)
        return {h: v for v in (known[-1:] if name in DECLARED else known) for h in v.values}

    def read(self, name, hours, as_of):
        held = self.in_force(name, as_of).items()
        return {h: (v.values[h], v) for h, v in held if h in hours and v.values[h] is not None}

    def stale(self, version, as_of):
        hit = set()
        for name, hours, then in version.reads:
            now, last = self.read(name, hours, as_of), self.in_force(name, as_of)
            hit |= {h for h in hours if then.get(h, [None])[0] != now.get(h, [None])[0]}
            hit |= {h for h in hours if h in last and h in self.stale(last[h], as_of)}
        holds = {h for h, v in self.in_force(version.name, as_of).items() if v is version}
        return holds & hit if version.stepwise else holds if hit else set()

    def upstream(self, version):
        suppliers = version.named | {v for _, _, then in version.reads for _, v in then.values()}
        return {version}.union(*(self.upstream(v) for v in suppliers if v in self.versions))

    def add(self, version):
        for name in {name for name, _, _ in version.reads} & {*DECLARED}:
            version.named |= {*self.in_force(name, version.known).values()}
        self.versions.append(version)


class History:
    def __init__(self, kb, write, rng):
        self.kb, self.write, self.rng = kb, write, rng
        self.model, self.clock = Model(), 0
        self.answers = {}
        """By time, what was answered as of then, for as long as that has to stay."""

    def time(self, clock=None):
        return hour(100) + timedelta(minutes=self.clock if clock is None else clock)

    def hours(self):
        first = self.rng.choice(HOURS)
        return range(first, self.rng.randint(first, HOURS[-1]) + 1)

    def numbers(self, hours):
        return {
            h: self.rng.choice([1, 1, 2, None]) if h != hours[0] else self.rng.choice([1, 2])
            for h in hours
        }

    def forget_answers(self, since):
        self.answers = {time: answer for time, answer in self.answers.items() if time < since}

    def load(self):
        """A new document, or a revision. Some were created a while ago."""
        id, values = self.rng.choice("ab"), self.numbers(self.hours())
        known = self.clock - self.rng.choice([0, 0, 0, 25]) - self.rng.random()
        points = [(h - min(values) + 1, value) for h, value in values.items()]
        content = prices(period(points, hour(min(values))))
        created = self.time(known).replace(microsecond=0)
        path = self.write(
            f"{self.clock}.xml", document(content, mRID=id, revision=self.clock, created=created)
        )
        assert self.kb.load(path)["documents"] == 1
        stated = {h: value for h, value in values.items() if value is not None}
        uid = self.kb.values(path)[0]["series"]
        self.model.versions.append(Version(PRICES, known, stated, uid, path, id, self.clock))
        self.forget_answers(known)

    def reads(self, name):
        there = [n for n in READABLE.get(name, ()) if self.model.in_force(n, self.clock)]
        chosen = self.rng.sample(there, min(len(there), self.rng.randint(1, 2)))
        windows = [(input, self.hours()) for input in chosen]
        return [
            (input, hours, self.model.read(input, hours, self.clock)) for input, hours in windows
        ]

    def declare(self):
        """By `add`, which is also how a result is worked out again."""
        name, values = self.rng.choice(DECLARED), self.numbers(self.hours())
        version = Version(
            name, self.clock, values, stepwise=self.rng.random() < 0.5, reads=self.reads(name)
        )
        added = self.kb.add(
            "Series",
            mRID=name,
            knownAt=self.time(),
            stepwise=version.stepwise,
            Period={
                "start": hour(min(values)),
                "resolution": "PT1H",
                "values": list(values.values()),
            },
            DerivedFrom=[
                {"ref": n, "from": hour(hours[0]), "to": hour(hours[-1] + 1)}
                for n, hours, _ in version.reads
            ],
        )
        version.uid = self.kb.history(added)[-1]["version"]
        self.model.add(version)

    def run_job(self):
        values = self.numbers(self.hours())
        version = Version(
            "jobbed",
            self.clock,
            values,
            stepwise=self.rng.random() < 0.5,
            reads=self.reads("jobbed"),
        )
        with self.kb.job("job", known_at=self.time()) as job:
            for name, hours, then in version.reads:
                found = job.read(name, from_=hour(hours[0]), to=hour(hours[-1] + 1)).dropna()
                assert found.to_dict() == {hour(h): value for h, (value, _) in then.items()}
            series = pd.Series(values.values(), map(hour, values), dtype=float)
            job.write("jobbed", series, resolution="PT1H", stepwise=version.stepwise)
        version.source, version.uid = job.uid, self.kb.values(job.uid)[0]["series"]
        self.model.add(version)

    def unload(self):
        if candidates := [version for version in self.model.versions if version.source]:
            version = self.rng.choice(candidates)
            self.kb.unload(version.source)
            self.model.versions.remove(version)
            self.forget_answers(version.known)

    def values(self, name, as_of):
        try:
            rows = self.kb.values(name, as_of=as_of)
        except NotFoundError:
            return {}
        in_cypher = self.kb.query("values-in-force", {"timeline": name, "asOf": as_of})
        assert [row | {"file": None} for row in rows] == [row | {"file": None} for row in in_cypher]
        return {row["start"]: row["value"] for row in rows}

    def stale(self, as_of):
        rows = self.kb.stale(as_of=as_of)
        if as_of is None:
            assert {row["uid"] for row in self.kb.query("stale-results")} == {
                row["uid"] for row in rows
            }
        return {
            row["version"] or row["uid"]: {
                h for h in HOURS for i in row["intervals"] if i["start"] <= hour(h) < i["end"]
            }
            for row in rows
        }

    def lineage(self, version, as_of):
        ref = version.name if version.name in DECLARED else version.uid
        nodes = self.kb.lineage(ref, as_of=as_of)["nodes"]
        if as_of is None:
            rows = self.kb.query("upstream", {"object": ref})
            assert {(r["uid"], r["depth"]) for r in rows} == {(n["uid"], n["depth"]) for n in nodes}
        return {n["version"] or n["uid"] for n in nodes if n["class"] in ("Series", "TimeSeries")}

    def check(self, clock, as_of):
        model, names = self.model, (PRICES, "jobbed", *DECLARED)
        held = {v for name in READABLE for v in model.in_force(name, clock).values()}
        answer = (
            {name: self.values(name, as_of) for name in names},
            self.stale(as_of),
            {version.uid: self.lineage(version, as_of) for version in held},
        )
        assert answer == (
            {n: {hour(h): v for h, (v, _) in model.read(n, HOURS, clock).items()} for n in names},
            {version.uid: hours for version in held if (hours := model.stale(version, clock))},
            {version.uid: {each.uid for each in model.upstream(version)} for version in held},
        )
        return answer

    def step(self):
        self.clock += 10
        actions = [self.load, self.declare, self.run_job, self.unload]
        self.rng.choices(actions, [3, 4, 2, 1])[0]()
        assert not self.kb._store.database.read(format.state).bypassed
        self.answers[self.clock] = self.check(self.clock, None)
        past = self.rng.choice(range(10, self.clock + 1, 10))
        then = self.check(past, self.time(past))
        assert then == self.answers.setdefault(past, then)


@pytest.mark.parametrize("seed", range(int(os.environ.get("KG_SEEDS", 3))))
def test_every_answer_follows_the_model_after_every_step(kb, write, seed):
    history = History(kb, write, random.Random(seed))
    for _ in range(20):
        history.step()
