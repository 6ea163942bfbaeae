"""Storing a job: its node, the versions that it wrote, and what each of them read."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple
from uuid import uuid4

from kg import model
from kg.errors import InputError
from kg.model.identity import make_uid
from kg.readers import graph
from kg.readers.records import Claim, Node, Properties, Records
from kg.series.curves import Form
from kg.series.spans import ALL_TIME, NOW, micros
from kg.series.times import parse_step
from kg.store import read_edges, reads, stated
from kg.store.files import File
from kg.store.reads import Read
from kg.store.write import Write
from kg.store.writer import Writer


class Output(NamedTuple):
    name: str
    period: Properties
    stepwise: bool
    reads: Sequence[Read]
    step_is_guessed: bool


def store(
    tx: Write,
    job: Properties,
    outputs: Sequence[Output],
    known_at: datetime | None,
    run: str | None,
) -> str:
    """Returns the job's uid."""
    _check_names(tx, [output.name for output in outputs])
    _check_steps(tx, [output for output in outputs if output.step_is_guessed])
    file = File(job | {"format": "job"}, make_uid("Job", uuid4()), tx.tick(), known=False)
    of_run = _of_run(tx, run)
    records, series = Records(about_file={"knownAt": known_at or file.at}), []
    for number, output in enumerate(outputs):
        uid = make_uid(file.uid, number)
        properties: Properties = {"caption": output.name, "stepwise": output.stepwise}
        records.add(Node(model.Series, uid, properties, Claim.OWNED))
        graph.add_period(records, uid, 1, output.period)
        graph.place_in_time(properties, graph.extents([output.period]))
        graph.put_on_timeline(records, uid, properties, graph.named_timeline(output.name))
        records.link(uid, "PRODUCED_BY", file.uid)
        for index, read in enumerate([*of_run, *output.reads]):
            records.add(node := replace(read, key=str(index)).node(file.uid))
            records.link(uid, "HAS_READ", node.uid)
        series.append(uid)
    Writer(tx, known_at).write([(file, records)])
    for _, message in file.warnings:
        tx.notice(f"the job {job['name']!r}: {message}", logging.WARNING)
    read_edges.update(tx, series)
    tx.unchecked.update(series)
    tx.new_results.update([run] if run else [])
    return file.uid


def _of_run(tx: Write, run: str | None) -> list[Read]:
    found = [
        read
        for own in stated.own(tx, [run] if run else [], NOW).values()
        for read in reads.of_series("RESULT_OF", [own], own, ALL_TIME)
    ]
    bases = reads.basis_of(tx, {uid for read in found for uid in read.suppliers})
    return [reads.with_basis(read, bases) for read in found]


def _check_steps(tx: Write, outputs: Sequence[Output]) -> None:
    """Two hours that were picked out of a day look like two long steps."""
    uids = [model.Timeline.uid_for(output.name) for output in outputs]
    spans = [(micros(each.period["start"]), micros(each.period["end"])) for each in outputs]
    windows = defaultdict(list)
    for uid, span in zip(uids, spans, strict=True):
        windows[uid].append(span)
    found = stated.on_timelines(tx, windows, NOW)
    for (name, period, *_), uid, span in zip(outputs, uids, spans, strict=True):
        step = period["resolution"]
        for kind in stated.timeline_values(found[uid], Form.BLOCKS, span, NOW).present_kinds():
            if (
                kind.resolution
                and 1.5 * parse_step(kind.resolution).seconds < parse_step(step).seconds
            ):
                raise InputError(
                    f"{name} has steps of {kind.resolution} there, and the index has steps of "
                    f"{step}; say which is meant with resolution="
                )


def _check_names(tx: Write, names: Sequence[str]) -> None:
    taken = tx.lists(
        """
        CALL (row) { MATCH (n:KgNode {uid: row[1]}) WHERE n:TimeSeries RETURN n
                     UNION MATCH (n:KgNode {name: row[0]})
                     WHERE n:Timeline AND n.mRID IS NULL RETURN n }
        RETURN [row[0], n:Timeline]
        """,
        ([name, model.Series.uid_for(name)] for name in names),
    )
    for name, is_timeline in taken:
        what = "a Timeline of a publisher's values" if is_timeline else "a declared series"
        raise InputError(f"{name!r} is {what}, which a job cannot write to; choose another name")
