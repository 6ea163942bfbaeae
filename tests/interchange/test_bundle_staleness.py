"""A result is as stale in its audit bundle as it is at home."""

import pytest
from documents import document, hour, price_document
from test_jobs import PRICES, copy_to, hourly, store


def load(kb, *files):
    assert not kb.load(*files)["refused"]


def another_document_cancels(kb, write):
    kb.load(write("1.xml", price_document([1, 2])))
    copy_to(kb, "out", PRICES)
    kb.load(write("2.xml", price_document([1, 2], mRID="b", created=hour(1))))
    kb.load(write("3.xml", document(mRID="b", revision=2, status="A09", created=hour(2))))
    return {"out"}


def a_repeat_rests_on_a_replaced_run(kb, write):
    store(kb, "mid", hourly([1, 2]))
    copy_to(kb, "out", "mid")
    kb.add("MarketRun", mRID="first")
    store(kb, "mid", hourly([1, 2]), run="first")
    kb.add("MarketRun", mRID="second", Supersedes="first")
    return {"mid", "out"}


def a_rerun_gives_the_same_numbers(kb, write):
    kb.add("MarketRun", mRID="first")
    kb.add("Series", mRID="p1", ResultOf="first", Period=hourly([1, 2]))
    copy_to(kb, "out", "p1")
    kb.add("MarketRun", mRID="second", Supersedes="first")
    kb.add("Series", mRID="p2", ResultOf="second", Period=hourly([1, 2]))
    return set()


def the_correction_is_on_a_joined_timeline(kb, write):
    store(kb, "a", hourly([1, 2]))
    copy_to(kb, "out", "a", to=hour(2))
    store(kb, "b", hourly([1, 3]))
    store(kb, "hub", hourly([8, 9], hour(10)))
    for name in "ab":
        kb.link("hub", "SameAs", name)
    return {"out"}


@pytest.mark.parametrize(
    "history",
    [
        another_document_cancels,
        a_repeat_rests_on_a_replaced_run,
        a_rerun_gives_the_same_numbers,
        the_correction_is_on_a_joined_timeline,
    ],
)
def test_a_bundle_has_the_causes_that_lie_outside_the_lineage(kb, write, tmp_path, history):
    expected = history(kb, write)
    assert {row["timeline"] for row in kb.stale()} == expected
    kb.export(tmp_path / "bundle.json", lineage="out")
    kb.unload(all=True)
    load(kb, tmp_path / "bundle.json")
    assert {row["timeline"] for row in kb.stale()} == expected


def table(*values, first=0):
    rows = (f"2026-03-14T0{first + n}:00Z,{value},0\n" for n, value in enumerate(values))
    return "time,A,B\n" + "".join(rows)


@pytest.mark.parametrize("by_job", [False, True])
@pytest.mark.parametrize(
    ("later", "unloads", "is_stale"),
    [(table(1, 9), True, True), (table(1, 2), True, False), (table(3, 4, first=2), False, True)],
    ids=["corrected", "repeated", "late"],
)
def test_a_result_is_as_stale_in_its_bundle(kb, write, tmp_path, by_job, later, unloads, is_stale):
    kb.load(first := write("1/m.csv", table(1, 2)))
    if by_job:
        with kb.job("copy") as job:
            job.write("out", job.read("m A"))
    else:
        kb.add("Series", mRID="out", DerivedFrom="m A")
    kb.load(write("2/m.csv", later))
    if unloads:
        kb.unload(first)
    assert len(kb.stale()) == is_stale
    kb.export(tmp_path / "bundle.json", lineage="out")
    kb.unload(all=True)
    load(kb, tmp_path / "bundle.json")
    assert len(kb.stale()) == is_stale
    kb.load(write("3/m.csv", table(7, 8)))
    assert len(kb.stale()) == 1


def test_a_file_that_is_loaded_together_with_its_bundle_outlasts_it(kb, write, tmp_path):
    kb.load(original := write("m.csv", table(1, 2)))
    with kb.job("copy") as job:
        job.write("out", job.read("m A"))
    kb.export(bundle := tmp_path / "bundle.json", lineage="out")
    kb.unload(all=True)
    load(kb, bundle, original)
    kb.unload(bundle)
    assert sorted(each["name"] for each in kb.timelines()) == ["m A", "m B"]
