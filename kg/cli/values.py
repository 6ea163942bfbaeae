"""What `kg values` shows to people: a table with its sources, a wide table, or a chart."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from datetime import tzinfo
from itertools import groupby

from kg.answers.value_rows import ValueRows
from kg.answers.wording import end_after, moment
from kg.cli import terminal
from kg.cli.output import Row
from kg.cli.tables import print_pairs, print_table, print_text
from kg.store.objects import short_place

_MOST_FOOTNOTES = 20
_MOST_CURVES = 5


def print_values(rows: ValueRows, known: bool) -> None:
    """Sources are footnotes, so that a row fits a line. `known` adds when each became known."""
    origins = {row["series"]: row for row in rows}
    is_few = len(origins) <= _MOST_FOOTNOTES
    marks = {uid: f"[{n}]" if is_few else uid[:8] for n, uid in enumerate(origins, start=1)}
    for name, own in groupby(rows, lambda row: row.get("timeline")):
        if name:
            print_text(name)
        print_table([_row(row, marks[row["series"]], known) for row in own])
        print()
    if is_few:
        print_pairs([(marks[uid], _source(row, rows)) for uid, row in origins.items()])
    else:
        print_text(f"From {len(origins):,} series. `kg lineage UID` says where one came from.")


def _row(row: Row, source: str, known: bool) -> Row:
    return {
        "start": row["start"],
        "end": _end(row),
        "position": None if row["start"] else row.get("position"),
        "field": None if row["field"] == "value" else row["field"],
        "value": row["value"],
        "unit": row["unit"],
        "known": row["knownAt"] if known else None,
        "holds": {True: "yes", False: "no", None: None}[row.get("inForce")],
        "from": f"{source}:{row['line']}" if row["line"] else source,
    }


def _end(row: Row) -> str:
    """Without the date and the offset that it shares with its start."""
    start, end = row["start"], end_after(row["start"], row["end"])
    is_same = start and start.utcoffset() and start.utcoffset() == row["end"].utcoffset()
    return end[:-6] if is_same and " " not in end else end


def _source(row: Row, rows: ValueRows) -> str:
    uid = row["series"]
    where = f"in {short_place(row['file']) or 'an edit'}"
    if uid in rows.jobs:
        where = f"from the job {rows.jobs[uid]!r}"
    return f"{rows.captions.get(uid, 'Series')} ({uid[:8]}) {where}"


def print_wide(rows: ValueRows) -> None:
    heads = {name: f"{name} ({unit})" if unit else name for name, unit in rows.units.items()}
    print_table(
        [
            {"start": row["start"], "end": _end(row)}
            | {head: row[name] for name, head in heads.items()}
            for row in rows
        ]
    )


def print_plot(rows: ValueRows, replaced: Sequence[Row], versions: bool, zone: tzinfo) -> None:
    from kg import pictures

    timed = [row for row in rows if row["start"]]
    if versions:
        curves = _by_version(timed)
    else:
        names = {uid: f"{caption} ({uid[:8]})" for uid, caption in rows.captions.items()}
        curves = [row | {"series": row.get("timeline") or names[row["series"]]} for row in timed]
    size, colour = terminal.width() or 80, sys.stdout.isatty()
    chart = pictures.plot(curves, replaced, title=rows.title, width=size, zone=zone, colour=colour)
    print(chart, end="")


def _by_version(rows: list[Row]) -> list[Row]:
    """A curve for each time at which values became known; if those are many, one for each age."""
    if len({row["knownAt"] for row in rows}) <= _MOST_CURVES:
        names = [f"known {moment(row['knownAt']) or 'always'}" for row in rows]
    else:
        later: dict[object, int] = defaultdict(int)
        names = []
        for row in reversed(rows):
            step = row.get("timeline"), row["field"], row["start"]
            age = min(later[step], _MOST_CURVES - 1)
            later[step] += 1
            more = " or more" * (age == _MOST_CURVES - 1)
            names.append(f"{age}{more} before the latest" if age else "the latest version")
        names.reverse()
    return [
        {**row, "series": ", ".join(filter(None, (row.get("timeline"), name)))}
        for row, name in zip(rows, names, strict=True)
    ]
