"""Run all benchmarks, or those named, on a throwaway server, and print a Markdown table."""

import os
import platform
import sys
import tempfile
from pathlib import Path

import psutil

from benchmarks import asking, loading, tables, working
from benchmarks.bench import Bench

BENCHMARKS = {
    "help": asking.help_text,
    "demo": working.demo,
    "frame": working.frame,
    "to_pandas": working.to_pandas,
    "jobs": working.jobs,
    "whole": loading.whole_graph,
    "prices": loading.prices,
    "small": loading.small_documents,
    "unwind": loading.against_unwind,
    "scaling": loading.scaling,
    "period": loading.long_period,
    "caiso": loading.caiso,
    "table": tables.million_values,
    "large-table": tables.five_million_values,
    "lineage": asking.lineage,
    "bids": loading.many_bids,
}


def main(names: list[str]) -> int:
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"no benchmark {', '.join(unknown)}; there are {', '.join(BENCHMARKS)}")
    memory = psutil.virtual_memory().total / 2**30
    print(
        f"{os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()} {platform.machine()}, "
        f"Python {platform.python_version()}\n"
    )
    print("| Work | Measured | Result | Target | Met |\n|---|---|---|---|---|")
    missed = 0
    with tempfile.TemporaryDirectory(prefix="kg-bench-") as folder, Bench(Path(folder)) as bench:
        for name in names or BENCHMARKS:
            for figure in BENCHMARKS[name](bench):
                print(
                    f"| {' | '.join(figure[:-1])} | {'yes' if figure.met else 'no'} |", flush=True
                )
                missed += not figure.met
    return 1 if missed else 0


sys.exit(main(sys.argv[1:]))
