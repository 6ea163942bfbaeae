"""What the table form of each answer shows. JSON and CSV always have everything."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from itertools import groupby
from pathlib import PurePath
from typing import Any

from kg import codes
from kg.answers.facts import in_words
from kg.cli import output, terminal
from kg.cli.output import Row, cell, moment
from kg.model import ExternalObject
from kg.model.schema import CLASSES
from kg.store.objects import short_place

_SHOWN_LINKS = 8
_SHOWN_ITEMS = 12

_SHOWN_TABLES = 8
_SHOWN_TIMELINES = 4
_TIMES_ARE = {"start": "starts", "end": "ends", "interval": "starts and ends"}
_TIMES_ARE |= {"period": "numbered periods of a day"}


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 or noun.endswith("s") else "s")


def found(row: Row) -> Row:
    return {"uid": row["uid"], "class": row["class"], "name": _titled(row)}


def _titled(row: Row) -> str:
    """An object's name, with the id or the file that tells it from its namesakes."""
    if row["mRID"] and row["name"] and row["mRID"] != row["name"]:
        return f"{row['caption']} ({row['mRID']})"
    if row["line"] and not row["name"]:
        return f"{row['caption']} ({short_place(row['file'], row['line'])})"
    return str(row["caption"])


def version(row: Row) -> Row:
    what = (
        [
            _change(slot, row["old"].get(slot), row["new"].get(slot))
            for slot in {**row["old"], **row["new"]}
        ]
        if "old" in row
        else []
    )
    if row["change"] == "new":
        what = []
    return {
        "at": moment(row["at"]),
        "change": row["change"],
        "rev": row.get("revisionNumber"),
        "uid": None if "old" in row else row["uid"][:8],
        "where": row["caption"]
        if "official" in row
        else short_place(row["file"], row["line"]) or "edit",
        "note": "; ".join(filter(None, [*what, row.get("note")])),
    }


def _change(slot: str, old: Any, new: Any) -> str:
    return f"{slot}: {cell(old) or 'none'} → {cell(new) or 'none'}"


def print_diff(rows: Sequence[Row]) -> None:
    for (series, timed), group in groupby(rows, lambda row: (row["series"], bool(row["start"]))):
        kind = "Values" if timed else "Attributes"
        terminal.say(terminal.printable(f"{kind} of {series}" if series else kind))
        output.print_table([{**row, "series": None} for row in group])
        print()


def print_values(rows: Sequence[Row], names: Mapping[str, str]) -> None:
    """Sources are footnotes, so that a row fits a line."""
    sources = {
        uid: number
        for number, uid in enumerate(dict.fromkeys(row["series"] for row in rows), start=1)
    }
    output.print_table(
        [
            {
                "start": moment(row["start"]),
                "end": _end(row),
                "field": row["field"],
                "value": row["value"],
                "unit": row["unit"],
                "from": f"[{sources[row['series']]}]",
            }
            for row in rows
        ]
    )
    print()
    origins = {row["series"]: row for row in rows}
    output.print_pairs(
        [
            (
                f"[{sources[uid]}]",
                f"{names.get(uid, 'Series')} ({uid[:8]}) in "
                f"{short_place(row['file']) or 'an edit'}",
            )
            for uid, row in origins.items()
        ]
    )


def _end(row: Row) -> str:
    short = row["start"] and row["end"] - row["start"] < timedelta(hours=23)
    return moment(row["end"])[11:] if short else moment(row["end"])


def print_object(shown: Row) -> None:
    cls = CLASSES.get(shown["class"], ExternalObject)
    terminal.say(terminal.printable(shown["caption"]))
    place = f"{shown['file']}:{shown['line']}" if shown["line"] else shown["file"]
    pairs = [
        ("class", shown["class"]),
        ("uid", shown["uid"]),
        *([("file", place)] if place else []),
    ]
    for slot, value in shown["attributes"].items():
        cut = isinstance(value, list) and len(value) > _SHOWN_ITEMS
        text = in_words(cls, slot, value[:_SHOWN_ITEMS] if cut else value)
        pairs.append((slot, f"{text}, … ({len(value):,} in all)" if cut else text))
    output.print_pairs(pairs, indent="  ")
    pairs = []
    for slot, total in shown["linkCounts"].items():
        links = [link for link in shown["links"] if link["slot"] == slot][:_SHOWN_LINKS]
        pairs += [(slot if index == 0 else "", _link(link)) for index, link in enumerate(links)]
        if total > len(links):
            pairs.append(("", f"… and {total - len(links):,} more"))
    if pairs:
        print("\nLinks")
        output.print_pairs(pairs, indent="  ")


def _link(link: Row) -> str:
    role = link["role"] and (
        codes.explained("role", link["role"]) if link["type"].startswith("SENT") else link["role"]
    )
    status = link.get("status") and codes.explained("status", link["status"])
    notes = ", ".join(
        filter(None, (role, status, link.get("reason"), link.get("inferredBy") and "inferred"))
    )
    return f"{link['uid'][:8]}  {link['caption']}" + (f" ({notes})" if notes else "")


def print_stale(rows: Sequence[Row]) -> None:
    for row in rows:
        terminal.say(terminal.printable(_titled(row)))
        steps = [("via", _titled(link)) for link in row["chain"][1:-1]]
        output.print_pairs([*steps, ("because", row["cause"])], indent="  ")


def _print_understood(table: Row) -> None:
    names = table["timelines"]
    more = f"; and {len(names) - _SHOWN_TIMELINES:,} more" if names[_SHOWN_TIMELINES:] else ""
    zone = f"in {table['zone']}" if table["zone"] else "with their own offsets"
    said = {
        "Layout": table["layout"],
        "Timelines": "; ".join(names[:_SHOWN_TIMELINES]) + more,
        "Units": ", ".join(table["units"]),
        "Step": ", ".join(table["steps"]),
        "Times": f"{_TIMES_ARE[table['timeIs']]}, {zone}",
        "Not read": ", ".join(table["unread"]),
    }
    terminal.say(", ".join(filter(None, [PurePath(table["file"]).name, table["table"]])) + ":")
    output.print_pairs([(label, text) for label, text in said.items() if text], indent="  ")


def print_report(report: Row, dry_run: bool = False) -> None:
    alike = {repr({**table, "file": None}): table for table in reversed(report["tables"])}
    shown = list(reversed(alike.values()))[:_SHOWN_TABLES]
    for table in shown:
        _print_understood(table)
    if more := len(report["tables"]) - len(shown):
        print(f"And {count(more, 'more table')}, which --format json describes.")
    files = [
        f"{report['new']:,} new",
        f"{report['present']:,} already there",
        f"{len(report['refused']):,} refused",
    ]
    files += (f"{report[key]:,} {key}" for key in ("skipped", "moved") if report[key])
    print(
        f"Files: {', '.join(files)}."
        + (" This was a dry run: nothing was written." if dry_run else "")
    )
    nouns = {"documents": "document", "series": "series", "objects": "object"}
    added = [count(report[key], noun) for key, noun in nouns.items() if report[key]]
    if added:
        print(f"{'Would add' if dry_run else 'Added'} {', '.join(added)}.")
    if report["changed"]:
        print(
            f"{'Would change' if dry_run else 'Changed'} "
            f"{count(report['changed'], 'object')}; `kg history` keeps the old values."
        )
    if report["withdrawn"]:
        print(
            f"{'Would withdraw' if dry_run else 'Withdrew'} statements on {count(report['withdrawn'], 'object')}."
        )
