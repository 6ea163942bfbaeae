"""What the table form of each answer shows. JSON and CSV always have everything."""

import re
from collections.abc import Sequence
from datetime import datetime
from itertools import groupby
from pathlib import PurePath
from typing import Any

from kg import codes
from kg.answers.facts import in_words, job_facts, short_time
from kg.answers.wording import count, end_after, interval, moment
from kg.cli import terminal
from kg.cli.output import Row
from kg.cli.tables import print_pairs, print_table, print_text, shown
from kg.model import ExternalObject
from kg.model.schema import CLASSES
from kg.store.objects import short_place

_NO_LENGTH = re.compile(r"(?<![\d.])0+(\.0+)?[YMDHS]|T(?=(0+(\.0+)?[HMS])+\b)")
"""The parts that some publishers spell out, as in P0Y0M0DT0H15M0.000S."""
_SAID_OF_A_JOB = {"codeFile", "codeLine", "format", "loadedAt", "name"}
_SAID_OF_A_JOB |= {"InstanceSet", "InstanceSetMember", "MENTIONED_IN"}
"""Slots that would only repeat what is shown of a job and its results."""
_SHOWN_LINKS = 8
_SHOWN_ITEMS = 12
_SHOWN_TABLES = 8
_SHOWN_TIMELINES = 4
_TIMES_ARE = {"start": "starts", "end": "ends", "interval": "starts and ends"}
_TIMES_ARE |= {"period": "numbered periods of a day"}


def found(row: Row) -> Row:
    name = titled(row)
    if row.get("start"):
        name += f" · {_outline(row)}"
    return {"uid": row["uid"], "class": row["class"], "name": name}


def _outline(row: Row) -> str:
    return " · ".join(filter(None, (row["unit"], interval(row["start"], row["end"]))))


def titled(row: Row) -> str:
    """An object's name, with the id or the file that tells it from its namesakes."""
    if row["mRID"] and row["name"] and row["mRID"] != row["name"]:
        return f"{row['caption']} ({row['mRID']})"
    if row["line"] and (not row["name"] or row["class"] == "Job"):
        return f"{row['caption']} ({short_place(row['file'], row['line'])})"
    return str(row["caption"])


def timeline(row: Row) -> Row:
    return {
        "name": f"{row['name']} ({row['uid'][:8]})",
        "unit": row["unit"],
        "step": row["resolution"] and _NO_LENGTH.sub("", row["resolution"]),
        **{key: row[key] for key in ("start", "end", "gaps", "versions")},
    }


def number(node: Row, row: Row) -> Row:
    """One of the numbers in the lineage of one number."""
    now = "none" if row["corrected"] and row["now"] is None else row["now"]
    return {
        "name": node["caption"],
        **{key: row[key] for key in ("start", "field", "value", "unit")},
        "now": now if row["corrected"] else None,
        "where": short_place(row["file"], row["cell"] or row["line"]) or node["details"].get("job"),
    }


def history_entry(row: Row) -> Row:
    old, new, details = row.get("old", {}), row.get("new", {}), row["details"]
    is_removal = row["change"] == "cancelled" and "old" in row and not new
    slots = [] if row["change"] == "new" or is_removal else list(old | new)
    notes = [
        f"{slot}: {_slot(old.get(slot))} → {_slot(new.get(slot))}"
        for slot in slots
        if slot != "Period"
    ]
    if is_removal:
        notes = ["removed"]
    elif row.get("intervals") and row["change"] != "cancelled":
        notes.insert(0, count(row["intervals"], "interval"))
    elif "Period" in old | new and row["change"] == "changed":
        notes.insert(0, "its Period")
    if row.get("knownAt") and moment(row["knownAt"]) != moment(row["at"]):
        notes.append(f"known from {moment(row['knownAt'])}")
    if row["class"] == "Job":
        if (known := short_time(details.get("known", ""))) not in ("", moment(row["at"])):
            notes.append(f"known from {known}")
        notes += (f"{key} {fact}" for key, fact in job_facts(details).items())
    where = short_place(row["file"], row["line"]) or "edit"
    if "official" in row or "job" in details:
        where = row["caption"] if "official" in row else f"job {details['job']!r}"
    return {
        "at": moment(row["at"]),
        "change": row["change"],
        "rev": row.get("revisionNumber"),
        "uid": (row["version"] or "" if "old" in row else row["uid"])[:8],
        "where": where,
        "note": "; ".join(filter(None, [row.get("note"), *notes])),
    }


def _slot(value: Any) -> str:
    return shown(value) or "none"


def print_diff(rows: Sequence[Row]) -> None:
    for (series, timed), group in groupby(rows, lambda row: (row["series"], bool(row["start"]))):
        kind = "Values" if timed else "Attributes"
        print_text(f"{kind} of {series}" if series else kind)
        print_table(
            [{**row, "series": None, "end": end_after(row["start"], row["end"])} for row in group]
        )
        print()


def print_findings(findings: Sequence[Row]) -> None:
    print_pairs(
        [
            (f["severity"], f"{f['message']} [{f['rule']}, {(f['uid'] or 'no uid')[:8]}]")
            for f in findings
        ]
    )
    errors = sum(finding["severity"] == "error" for finding in findings)
    print(f"{count(errors, 'error')}, {count(len(findings) - errors, 'warning')}.")


def print_object(about: Row) -> None:
    cls = CLASSES.get(about["class"], ExternalObject)
    print_text(about["caption"])
    file = about["file"] and terminal.from_here(about["file"])
    place = f"{file}:{about['line']}" if about["line"] else file
    pairs = [
        ("class", about["class"]),
        ("uid", about["uid"]),
        *([("file", place)] if place else []),
        *([("period", interval(about["start"], about["end"]))] if about["start"] else []),
        *([("unit", about["unit"])] if about["unit"] else []),
    ]
    for slot, value in about["attributes"].items():
        if about["class"] == "Job" and slot in _SAID_OF_A_JOB:
            continue
        cut = isinstance(value, list) and len(value) > _SHOWN_ITEMS
        text = in_words(cls, slot, value[:_SHOWN_ITEMS] if cut else value)
        text = short_time(text) if isinstance(value, datetime) else text
        pairs.append((slot, f"{text}, … ({len(value):,} in all)" if cut else text))
    print_pairs(pairs, indent="  ")
    pairs = []
    is_of_job = about["linkCounts"].keys() & {"Job", "Results"} and about["class"] != "MarketRun"
    for slot, total in about["linkCounts"].items():
        if is_of_job and slot in _SAID_OF_A_JOB:
            continue
        links = [link for link in about["links"] if link["slot"] == slot][:_SHOWN_LINKS]
        pairs += [(slot if index == 0 else "", _link(link)) for index, link in enumerate(links)]
        if total > len(links):
            pairs.append(("", f"… and {total - len(links):,} more"))
    if pairs:
        print("\nLinks")
        print_pairs(pairs, indent="  ")
    if about["class"] == "Job" and (runs := about["linkCounts"].get("member")):
        print_text(f"It has run {runs:,} times. `kg history` says when, and what it wrote.")


def _link(link: Row) -> str:
    role = link["role"] and (
        codes.explained("role", link["role"]) if link["type"].startswith("SENT") else link["role"]
    )
    status = link.get("status") and codes.explained("status", link["status"])
    notes = ", ".join(
        filter(None, (role, status, link.get("reason"), link.get("inferredBy") and "inferred"))
    )
    return f"{link['uid'][:8]}  {link['caption']}" + (f" ({notes})" if notes else "")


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
    print_pairs([(label, text) for label, text in said.items() if text], indent="  ")


def print_report(report: Row, dry_run: bool = False) -> None:
    alike = {repr({**table, "file": None}): table for table in reversed(report["tables"])}
    tables = list(reversed(alike.values()))[:_SHOWN_TABLES]
    for table in tables:
        _print_understood(table)
    if more := len(report["tables"]) - len(tables):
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
        verb = "Would withdraw" if dry_run else "Withdrew"
        print(f"{verb} statements on {count(report['withdrawn'], 'object')}.")
