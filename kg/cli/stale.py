"""What `kg stale` shows to people: a few results one by one, and many summed up by cause."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from kg.answers import wording
from kg.answers.wording import count
from kg.cli.output import Row
from kg.cli.tables import print_pairs, print_text
from kg.cli.views import titled

Pair = tuple[str, str]

ONE_BY_ONE = 10
"""More results than this are summed up."""
_MOST_CAUSES, _MOST_RESULTS, _MOST_INPUTS, _MOST_LINES = 10, 6, 4, 4
_INDENT = "   "


def print_stale(rows: Sequence[Row], each: bool = False) -> None:
    results = count(len(rows), "result")
    if each or len(rows) <= ONE_BY_ONE:
        order = ". Work them out again in this order" if rows[1:] else ""
        print_text(f"{results} {'are' if rows[1:] else 'is'} stale{order}.")
        for number, row in enumerate(rows, start=1):
            print()
            print_text(f"{number}. {_name(row)}")
            print_pairs(_one(row), _INDENT)
        return
    causes = _grouped(rows, lambda row: row["chain"][-1]["caption"])
    causes.sort(key=len, reverse=True)
    print_text(f"{results} are stale, through changes to {count(len(causes), 'input')}.")
    for group in causes[:_MOST_CAUSES]:
        print()
        print_text(f"{group[0]['chain'][-1]['caption']}: {count(len(group), 'stale result')}")
        print_pairs(_summary(group), _INDENT)
    print()
    if rest := causes[_MOST_CAUSES:]:
        more = count(sum(map(len, rest)), "more result")
        print_text(f"Left out here: {more}, through {count(len(rest), 'other input')}.")
    print_text("`kg stale --all` lists each result, in the order in which to work them out again.")


def _name(row: Row) -> str:
    return f"{row['timeline']}, from the job {row['job']!r}" if row["job"] else titled(row)


def _one(row: Row) -> list[Pair]:
    via = [link["caption"] if "job" in link["details"] else titled(link) for link in row["chain"]]
    return [
        *_labelled("stale", wording.intervals(row["intervals"], _MOST_LINES)),
        *_labelled("via", _first(via[1:-1], _MOST_LINES, "result")),
        ("because", row["cause"]),
        *_labelled("changed", _changes(row["changes"])),
    ]


def _summary(rows: list[Row]) -> list[Pair]:
    first, *others = dict.fromkeys(row["cause"] for row in rows)
    results = [_together(own) for own in _grouped(rows, _name)]
    # Several results may have read one number.
    changes = {tuple(each.values()): each for row in rows for each in row["changes"]}
    return [
        ("because", first + (f", and {count(len(others), 'more change')}" if others else "")),
        *_labelled("changed", _changes(changes.values())),
        *_labelled("stale", _first(results, _MOST_RESULTS, "other")),
    ]


def _together(rows: list[Row]) -> str:
    """The results on one Timeline, in one line."""
    name = f"{_name(rows[0])}, {count(len(rows), 'result')}" if rows[1:] else _name(rows[0])
    return ", ".join([name, *wording.intervals((i for row in rows for i in row["intervals"]), 1)])


def _changes(changes: Iterable[Row]) -> list[str]:
    lines = []
    inputs = _grouped(changes, lambda each: (each["input"], each["field"]))
    for own in inputs[:_MOST_INPUTS]:
        title, shown = own[0]["input"], own
        title += "" if own[0]["field"] == "value" else f", {own[0]['field']}"
        if len(own) > _MOST_LINES:
            shown = sorted(own, key=_size, reverse=True)[: _MOST_LINES - 1]
            title += f", in {len(own):,} intervals; the largest changes:"
        lines.append(title)
        for each in shown:
            change = wording.change(each["old"], each["new"], each["unit"])
            when = wording.interval(each["start"], each["end"]) if each["start"] else "with no time"
            lines.append(f"  {when}  {change}")
    if rest := inputs[_MOST_INPUTS:]:
        lines.append(f"and {count(len(rest), 'more input')}")
    return lines


def _size(change: Row) -> float:
    return float(abs((change["new"] or 0) - (change["old"] or 0)))


def _grouped(rows: Iterable[Row], key: Callable[[Row], object]) -> list[list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return list(groups.values())


def _first(lines: list[str], most: int, noun: str) -> list[str]:
    if len(lines) <= most:
        return lines
    return [*lines[: most - 1], f"and {count(len(lines) - most + 1, noun)}"]


def _labelled(label: str, lines: list[str]) -> list[Pair]:
    return [("" if index else label, line) for index, line in enumerate(lines)]
