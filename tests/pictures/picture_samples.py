"""Invented traces and values."""

import random
from datetime import UTC, datetime, timedelta

START = datetime(2026, 3, 14, tzinfo=UTC)
HOUR = timedelta(hours=1)

HOSTILE = [
    "</script><script>alert(1)</script>",
    '<img src="x.png" onerror="alert(1)">',
    "</title></text></svg><!--",
    '"]; a -> b [label="',
    '") --> z("|',
    "back\\slash \\N \\n \\",
    "%% note %%{init: {}}%%",
    "`**bold** _it_ [a](b)`",
    "&amp; &#60; #quot; #35;",
    "$$x^2$$ $graph fa:fa-car",
    "direction TB",
    "style a fill:#f00;",
    "1. one",
    "- end",
    "ﬂ°°60¶ß Łódź 電力",
]
CONTROLS = "a\nb\x00\x1b[2J\u202e\udc80"
CONTROLS_SHOWN = r"a b\x00\x1b[2J\u202e\udc80"


def node(uid, cim_class="TimeSeries", family="series", caption=None, **fields):
    empty = dict.fromkeys(["mRID", "name", "file", "line", "inferredBy", "status", "cause"])
    known = {"uid": uid, "class": cim_class, "family": family, "caption": caption or uid}
    return {**empty, **known, "depth": 0, "details": {}, "replacedBy": [], **fields}


def edge(start, end, label="derived from", rule=None):
    ends = {"from": start, "to": end}
    return {**ends, "type": "DERIVED_FROM", "role": None, "inferredBy": rule, "label": label}


def trace(nodes, edges, **fields):
    about = {"root": nodes[0]["uid"], "direction": "lineage", "asOf": None, "truncated": False}
    return {**about, "nodes": nodes, "edges": edges, **fields}


def settlement(**fields):
    nodes = [
        node(
            "bill",
            caption="Imbalance settlement, 14 March",
            status="stale",
            cause="Its prices were corrected.",
        ),
        node("run", "MarketRun", "run", "Settlement run 7"),
        node(
            "prices",
            caption="Day-ahead prices, revision 1",
            mRID="TS-1",
            file="prices/day-ahead.xml",
            line=18,
            details={"type": "A44 Price Document", "created": "2026-03-13T12:00:00Z"},
            status="replaced",
            replacedBy=[{"uid": "elsewhere", "caption": "Day-ahead prices, revision 2"}],
        ),
        node("bid", "BidTimeSeries", caption="Reserve bid 42", status="cancelled"),
        node("document", "MarketDocument", "document", "Reserve bids for 14 March"),
        node("party", "MarketParticipant", "party", "Example Hydro"),
        node("market", "EnergyMarket", "market", "Day-ahead market", inferredBy="market-by-area"),
        node("file", "SourceFile", "file", "bids/2026-03-14.xml"),
    ]
    edges = [
        edge("bill", "run", "produced by"),
        edge("run", "prices", "used"),
        edge("run", "bid", "used", "same-period"),
        edge("bid", "document", "part of"),
        edge("document", "party", "sent by, as A46 Balancing service provider"),
        edge("document", "file", "read from"),
        edge("prices", "market", "for market", "market-by-area"),
    ]
    return trace(nodes, edges, **fields)


def hostile():
    """Each hostile text in every place that a user's text can reach."""
    nodes = [
        node(text, mRID=text, file=text, details={text: text}) for text in [*HOSTILE, CONTROLS]
    ]
    return trace(nodes, [edge(HOSTILE[0], text, text) for text in [*HOSTILE, CONTROLS]])


def tangle(size):
    """A seeded graph with cycles, parallel edges, a loop and a hub."""
    pick = random.Random(size)
    nodes = [
        node(f"s{n}", caption=f"Series {n} " + "of a long name " * (n % 9)) for n in range(size)
    ]
    edges = [edge(f"s{pick.randrange(n // 4, n // 3 + 1)}", f"s{n}") for n in range(1, size)]
    edges += [edge(f"s{n}", f"s{size - 1}", "sent by") for n in range(size // 2, size - 1, 7)]
    edges += [edge("s0", "s1", "refers to"), edge("s1", "s0"), edge("s2", "s2")]
    return trace(nodes, edges)


def values(numbers, start=START, step=HOUR, **fields):
    """A row for each number; None leaves a gap."""
    about = {"field": "price", "unit": "EUR/MWh", "series": "A", "document": "D", "file": "d.xml"}
    return [
        {
            "start": start + n * step,
            "end": start + (n + 1) * step,
            "value": number,
            **about,
            **fields,
        }
        for n, number in enumerate(numbers)
        if number is not None
    ]
