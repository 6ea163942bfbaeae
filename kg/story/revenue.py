"""Works out what Tindevik Kraft, an invented producer, earned in each hour of 14 March 2026."""

import sys

from kg import KnowledgeBase

METER = "Fjordland actual measurements: Tindevik"
START, END = "2026-03-14T00:00+01:00", "2026-03-15T00:00+01:00"


def work_out(kb: KnowledgeBase, known_at: str | None = None, as_of: str | None = None) -> float:
    with kb.job("hourly revenue", known_at=known_at, as_of=as_of) as job:
        price = job.read("prices-0314-run2", from_=START, to=END)
        energy = job.read(METER, from_=START, to=END)
        revenue = price * energy
        job.write("tindevik-revenue", revenue, unit="EUR", stepwise=True)
    return float(revenue.sum())


if __name__ == "__main__":
    with KnowledgeBase() as kb:
        print(f"Tindevik earned {work_out(kb, *sys.argv[1:]):,.0f} EUR.")
