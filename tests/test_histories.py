"""Generated histories of documents, against a plain model of what should be in force."""

import random
from typing import NamedTuple

import pytest
from documents import BELGIUM, GERMANY, document, hour, period, prices, reply
from snapshots import snapshot

HOURS = 6


class Doc(NamedTuple):
    id: str
    revision: int
    created: int
    area: str
    cancelled: bool
    values: dict

    def xml(self):
        points = [(h - min(self.values) + 1, value) for h, value in self.values.items()]
        content = prices(period(points, hour(min(self.values))), area=self.area)
        status = "A09" if self.cancelled else None
        return document(
            content, mRID=self.id, revision=self.revision, created=hour(self.created), status=status
        )

    @property
    def hours(self):
        return range(min(self.values), max(self.values) + 1)


def history(rng):
    """A few documents with revisions, gaps and cancellations, no two created at once."""
    times = iter(rng.sample(range(-50, 0), 20))
    return [
        Doc(
            id,
            revision,
            next(times),
            rng.choice([BELGIUM] * 4 + [GERMANY]),
            rng.random() < 0.15,
            {h: rng.randint(1, 3) for h in sorted(rng.sample(range(HOURS), rng.randint(1, HOURS)))},
        )
        for id in "abc"
        for revision in rng.sample(range(1, 12), rng.randint(1, 3))
    ]


def in_force(docs, as_of):
    """The Belgian value for each hour, by the rules in docs/time.md."""
    known = [doc for doc in docs if doc.created <= as_of]
    claims = []
    for doc in (doc for doc in known if doc.area == BELGIUM):
        last = max(
            (other for other in known if other.id == doc.id), key=lambda other: other.revision
        )
        if last.cancelled:
            claims.append((last.created, dict.fromkeys(doc.hours)))
        elif last is doc:
            claims.append((doc.created, doc.values))
    values = {}
    for _, claimed in sorted(claims, key=lambda claim: claim[0]):
        values |= claimed
    return [(hour(h), value) for h, value in sorted(values.items()) if value is not None]


def load_shuffled(kb, paths, rng):
    paths = rng.sample(paths, len(paths))
    while paths:
        count = rng.randint(1, 3)
        assert not kb.load(*paths[:count])["refused"]
        paths = paths[count:]


@pytest.mark.parametrize("seed", range(12))
def test_values_in_force_follow_the_model_in_any_load_order(kb, write, seed):
    rng = random.Random(seed)
    docs = history(rng)
    paths = [write(f"{number}.xml", doc.xml()) for number, doc in enumerate(docs)]
    load_shuffled(kb, paths, rng)
    timeline = kb.show("Belgium day-ahead prices")["uid"]
    for as_of in [0, *(doc.created for doc in docs)]:
        rows = kb.values(timeline, as_of=hour(as_of))
        assert [(row["start"], row["value"]) for row in rows] == in_force(docs, as_of)
        in_cypher = kb.query("values-in-force", {"timeline": timeline, "asOf": hour(as_of)})
        assert [row | {"file": None} for row in in_cypher] == [row | {"file": None} for row in rows]
    window = kb.values(timeline, from_=hour(2), to=hour(4))
    assert window == [row for row in kb.values(timeline) if hour(2) <= row["start"] < hour(4)]
    graph = snapshot(kb)
    kb.unload(all=True)
    load_shuffled(kb, paths, rng)
    assert snapshot(kb) == graph


def declarations(rng):
    party = rng.choice(["Organisation", "MarketParticipant"])
    return f"""
{party}: [{{mRID: {rng.choice(["exchange", "other"])}, name: Name {rng.randint(1, 3)}}}]
PlannedMarket: [{{mRID: day{rng.randint(1, 2)}}}]
MarketRun:
  - mRID: run{rng.randint(1, 3)}
    PlannedMarket: day{rng.randint(1, 2)}
    marketApprovedStatus: {rng.random() < 0.8}
    marketApprovalTime: 2026-01-0{rng.randint(1, 9)}T00:00Z
Series:
  - {{mRID: s{rng.randint(1, 2)}, ResultOf: run{rng.randint(1, 3)}, DerivedFrom: s{
        rng.randint(2, 4)
    }}}
"""


@pytest.mark.parametrize("seed", range(8))
def test_loading_a_and_b_and_unloading_b_is_loading_a_alone(kb, write, seed):
    rng = random.Random(seed)
    texts = [doc.xml() for doc in history(rng)]
    texts += [
        reply(
            sender="trader",
            receiver="exchange",
            created=hour(-20),
            received_MarketDocument__mRID=id,
        )
        for id in "ab"
    ]
    texts += rng.sample(texts, 2) + [declarations(rng) for _ in range(4)]
    paths = [
        write(f"{n}.{'xml' if text.startswith('<') else 'yaml'}", text)
        for n, text in enumerate(texts)
    ]
    rng.shuffle(paths)
    b = rng.sample(paths, len(paths) // 2)
    load_times = ("loadedAt", "at", "since", "stated")
    kb.load(*(path for path in paths if path not in b))
    alone = snapshot(kb, load_times, objects_only=True)
    kb.unload(all=True)
    kb.load(*paths)
    kb.unload(*b)
    assert snapshot(kb, load_times, objects_only=True) == alone
