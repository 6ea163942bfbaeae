"""What format version 2 stored has to open, and answer the same, in every later release.

`format_2` holds a backup and an export of the invented demo, with a job, tables, a layout, earlier
versions and a removed input. Never write them anew: a change that breaks this needs a migration.
"""

from pathlib import Path

import pytest
from documents import numbers
from stored import FORMS, opened

STORED = Path(__file__).parent / "format_2"
METER = "Fjordland actual measurements: Tindevik"
HOUR = {"from_": "2026-03-14T07:00Z", "to": "2026-03-14T08:00Z"}


@pytest.fixture(params=FORMS)
def stored(request, tmp_path):
    with opened(STORED / request.param, request, tmp_path) as base:
        yield base


def changes(base, name):
    rows = (row for row in base.stale() if name in (row["timeline"], row["mRID"]))
    return [(change["old"], change["new"]) for row in rows for change in row["changes"]]


def test_it_answers_as_it_did_and_takes_new_files(stored, write):
    assert numbers(stored.values("tindevik-revenue", **HOUR)) == [5880]
    assert numbers(stored.values("meter-7")) == [1, 5, 3]
    assert numbers(stored.values("meter-7", as_of="2026-03-15T12:00Z")) == [1, 2, 3]
    assert numbers(stored.values("forecast", versions=True)) == [1, 2]
    (north,) = stored.timelines("North")
    assert [(row["value"], row["line"]) for row in stored.values(north)] == [(41, 3), (42, 4)]
    assert changes(stored, "tindevik-revenue") == [(70, 61), (66, 57)]
    assert changes(stored, "bill") == [(2, 5)]
    assert changes(stored, "orphan") == [(9, None)]
    nodes = stored.lineage("tindevik-revenue", at=HOUR["from_"])["nodes"]
    read = {(value["value"], value["line"]) for node in nodes for value in node.get("values") or ()}
    assert {(70, 32), (84, 66)} <= read
    assert [node["name"] for node in nodes if node["class"] == "Job"] == ["hourly revenue"]

    # New files meet the old Timelines, the kept layout and the old reads.
    back = write("meter-7.csv", "time,kWh\n2026-03-14T01:00Z,2\n")
    third = write("nodes.csv", "interval_start,node,run,lmp\n2026-03-14 01:00,North,3,43\n")
    assert not stored.load(back, third, tz="Europe/Oslo")["refused"]
    assert changes(stored, "bill") == []
    assert numbers(stored.values(north)) == [43, 42]
    stored.unload("meter-readings-2.xml")
    assert changes(stored, "tindevik-revenue") == []
    assert numbers(stored.values(METER, **HOUR)) == [70]
    (fault,) = stored.validate()
    assert (fault["rule"], fault["mRID"]) == ("unresolved-reference", "orphan")
