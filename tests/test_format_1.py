"""What format version 1 stored has to open, and answer the same, in every later release.

`format_1` holds a backup and an export of the invented demo, with a changed status, a waiting
link and an edit. Never write them anew: a change that breaks these tests needs a migration.
"""

from pathlib import Path

import pytest
from documents import numbers
from stored import FORMS, opened

from kg import model

STORED = Path(__file__).parent / "format_1"
METER = "Fjordland actual measurements: Tindevik"


@pytest.fixture(params=FORMS)
def stored(request, tmp_path):
    with opened(STORED / request.param, request, tmp_path) as base:
        yield base


def test_it_answers_as_it_did_and_takes_new_files(stored, write):
    counts = stored.stats()
    assert (counts["classes"]["KgNode"], sum(counts["relationships"].values())) == (83, 190)
    assert type(model.TimeSeries.nodes.get(mRID="settlement-0314")) is model.Series
    assert [found["name"] for found in stored.find("Fjordland measurements")] == [METER]
    morning = {"from_": "2026-03-14T07:00Z", "to": "2026-03-14T09:00Z"}
    assert numbers(stored.values(METER, **morning)) == [61, 57]
    assert numbers(stored.values(METER, **morning, as_of="2026-03-16")) == [70, 66]
    assert len(stored.lineage("settlement-0314")["nodes"]) == 19
    assert len(stored.stale()) == 4
    assert stored.history("fjordland-da")[-1]["old"] == {"status": "CLEARED"}

    # Identity has to hold too: the same document, its next revision, and a link's late target.
    known = (STORED / "meter-readings-2.xml").read_text()
    revised = known.replace("<revisionNumber>2", "<revisionNumber>3").replace(">61<", ">60<")
    target = write("target.yaml", "Series: [{mRID: not-loaded-yet}]")
    assert stored.load(write("2.xml", known), write("3.xml", revised), target)["documents"] == 1
    assert numbers(stored.values(METER, **morning)) == [60, 57]
    assert stored.query("unresolved") == []
    stored.unload("status.yaml", "Edits")
    assert stored.show("fjordland-da")["attributes"]["status"] == "CLEARED"
    assert stored.validate() == []
