"""Loading and unloading documents."""

import io
import json
import zipfile

import pytest
from documents import (
    bid,
    bid_document,
    document,
    numbers,
    period,
    price_document,
    prices,
    series,
    the,
)
from snapshots import snapshot

from kg import NotFoundError, model


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return buffer.getvalue()


def test_a_document_yields_its_parties_roles_areas_and_reasons(kb, write):
    reason = "<Reason><code>A95</code><text>Late</text></Reason>"
    kb.load(write("a.xml", document(prices(period([1]), reason, registeredResource__mRID="R1"))))
    links = {(k["slot"], k["role"], k["caption"]) for k in kb.show(the(kb, "TimeSeries"))["links"]}
    assert links >= {
        ("Domain", "in", "Belgium"),
        ("Domain", "out", "Belgium"),
        ("Unit", "currency", "EUR"),
        ("RegisteredResource", None, "R1"),
        ("Reason", None, "A95 Complementary information, Late"),
    }
    sender = model.MarketDocument.nodes.get(mRID="doc").Sender.single()
    assert (sender.mRID, [role.type for role in sender.MarketRole]) == ("exchange", ["A11"])


def test_unknown_types_and_elements_load_and_are_kept(kb, write):
    unknown = "<Wing><span>3</span></Wing><Wing><span>4</span><tip>red</tip></Wing>"
    content = series(
        period([7], field="quantity"), unknown, name="Kite_Series", uid="mine", colour="blue"
    )
    kb.load(write("kite.xml", document(content, root="Kite", type="Z99", mood="calm")))
    attributes = kb.show(the(kb, "TimeSeries"))["attributes"]
    kept = {
        "colour": "blue",
        "stated.uid": "mine",
        "Wing.span": ["3", "4"],
        "Wing.tip": ["", "red"],
    }
    assert attributes.items() >= kept.items()
    assert model.MarketDocument.nodes.get().extra == {"mood": "calm"}
    assert numbers(kb.values(the(kb, "Timeline"))) == [7]


def test_series_below_a_point_are_parts_with_their_qualifier(kb, write):
    inner = series(series(name="Monitored_Series", mRID="m"), name="Constraint_Series", mRID="c")
    outer = period([None]).replace("</position>", f"</position>{inner}")
    kb.load(write("cne.xml", document(series(outer, mRID="top"), type="B06")))
    assert [(row["role"], row["mRID"]) for row in kb.query("parts", {"series": "top"})] == [
        ("Monitored", "m"),
        ("Constraint", "c"),
    ]
    assert {row["mRID"] for row in kb.query("wholes", {"series": "m"})} == {"c", "top"}
    assert model.Series.nodes.get(mRID="m").MarketDocument.single().mRID == "doc"


def test_a_document_is_the_same_whatever_its_encoding_spacing_prefixes_or_syntax(kb, write):
    plain = price_document([1, 2])
    prefixed = plain.replace("<", "<p:").replace("<p:/", "</p:").replace("xmlns=", "xmlns:p=")
    as_json = {
        "TimeSeries": [
            {
                "Period": {
                    "Point": [{"position": {"value": n}, "price.amount": n} for n in (1, 2)],
                    "resolution": "PT60M",
                    "timeInterval": {
                        "start": "2026-01-14T23:00:00Z",
                        "end": "2026-01-15T01:00:00Z",
                    },
                },
                **dict(line[1:].split("<")[0].split(">") for line in prices().splitlines()[1:-1]),
            }
        ],
        **dict(line[1:].split("<")[0].split(">") for line in document().splitlines()[1:-1]),
    }
    report = kb.load(
        write("a.xml", plain),
        write("b.xml", plain.replace("\n", "\r\n  ").encode("utf-16")),
        write("c.xml", f"<!-- hello -->{prefixed}"),
        write("d.json", json.dumps({"Publication_MarketDocument": as_json})),
    )
    assert (report["new"], report["present"], report["documents"]) == (1, 3, 1)


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "ISO-8859-1"])
def test_plant_names_are_the_same_in_any_encoding(kb, write, encoding):
    plant = prices(
        period([1]), registeredResource__mRID="R1", registeredResource__name="Søndre Åsen"
    )
    text = f'<?xml version="1.0" encoding="{encoding}"?>{document(plant)}'
    kb.load(write("plant.xml", text.encode(encoding)))
    assert the(kb, "RegisteredResource", "søndre")["name"] == "Søndre Åsen"


def test_zips_are_told_by_content_and_their_members_recorded(kb, write):
    inner = zipped(c_xml=price_document([3], mRID="c"))
    members = {"a_xml": price_document([1], mRID="a"), "b_xml": price_document([2], mRID="b")}
    path = write("download.xml", zipped(**members, inner_zip=inner))
    assert kb.load(path)["new"] == 3
    files = {(file.archive, file.member) for file in model.InstanceSet.nodes}
    assert files == {(str(path), member) for member in ("a.xml", "b.xml", "inner.zip!c.xml")}
    assert sorted(numbers(kb.values(path))) == [1, 2, 3]
    assert {"a", "b", "c"} <= {node["mRID"] for node in kb.impact(path)["nodes"]}
    kb.unload(path)
    assert kb.stats() == {"classes": {}, "relationships": {}}


def test_an_answer_with_no_data_shows_its_reason(kb, write, caplog):
    reason = "<Reason><code>999</code><text>No matching data found</text></Reason>"
    kb.load(path := write("prices.xml", document(reason, root="Acknowledgement", type=None)))
    assert "No matching data found" in caplog.text
    assert kb.values(path) == []


def test_an_error_page_is_refused_with_its_title(kb, write):
    page = "<!DOCTYPE html><html><head><title>503 Service Unavailable</title></head><body>"
    (refusal,) = kb.load(write("prices.xml", page))["refused"]
    assert "503 Service Unavailable" in refusal["cause"]


GOOD = price_document([10, 20])


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        (GOOD.replace(">20<", ">twenty<"), "'twenty' is not a number"),
        (GOOD.replace(">20<", ">1,5<"), "'1,5' is not a number"),
        (GOOD.replace(">20<", ">1_0<"), "'1_0' is not a number"),
        (GOOD.replace(">20<", ">NaN<"), "NaN"),
        (GOOD.replace(">20<", ">-INF<"), "infinity"),
        (GOOD.replace(">20<", ">1e999<"), "infinity"),
        (GOOD.replace("<position>2<", "<position>2.5<"), "not a whole number"),
        (GOOD.replace("<position>2</position>", ""), "needs one position"),
        (GOOD.replace("PT60M", "hourly"), "not an ISO 8601 duration"),
        (GOOD.replace("PT60M", "PT0M"), "has no length"),
        (GOOD.replace("12:00:00Z", "12:00:00"), "has no time zone"),
        (GOOD.replace("<start>2026-01-14", "<start>2026-14-01"), "not a time"),
        (GOOD.replace("</price.amount>", "</price>", 1), "not well-formed"),
    ],
    ids=lambda value: value[:25] if "<" not in value else "",
)
def test_a_bad_file_is_refused_whole_with_its_line_and_cause(kb, write, wrong, cause):
    bad = write("bad.xml", wrong)
    report = kb.load(bad, write("good.xml", price_document([1], mRID="good", sender="other")))
    pairs = zip(wrong.splitlines(), GOOD.splitlines(), strict=True)
    line = next(number for number, (one, other) in enumerate(pairs, start=1) if one != other)
    (refusal,) = report["refused"]
    assert (refusal["file"], refusal["place"]) == (str(bad), line)
    assert cause in refusal["cause"]
    assert [found["mRID"] for found in kb.find(class_="MarketDocument")] == ["good"]
    assert kb.find("exchange") == []


def test_a_large_file_that_fails_late_leaves_nothing(kb, write):
    endless = period([(10**11, 1)], end="2026-01-16T00:00Z")
    bids = [bid(f"bid-{number}") for number in range(2500)]
    (refusal,) = kb.load(write("bids.xml", bid_document(*bids, series(endless))))["refused"]
    assert "outside the years" in refusal["cause"]
    assert kb.stats()["classes"] == {}


def test_a_large_file_is_one_graph_across_its_parts(kb, write):
    long = prices(
        period([n % 7 for n in range(30_000)], resolution="PT4S", end="2026-01-16T08:20Z")
    )
    path = write("bids.xml", bid_document(*(bid(f"bid-{number}") for number in range(2500)), long))
    kb.load(path)
    counts = kb.stats()
    assert (counts["classes"]["BidTimeSeries"], counts["relationships"]["IN_DOCUMENT"]) == (
        2501,
        2501,
    )
    assert sum(numbers(kb.values(path))) == 25_000 + sum(n % 7 for n in range(30_000))
    assert [finding for finding in kb.validate() if finding["rule"] == "cardinality"] == []


def test_loading_twice_and_a_dry_run_change_nothing(kb, write):
    kb.load(first := write("a.xml", GOOD))
    before = snapshot(kb, ignore=())
    assert kb.load(first)["present"] == 1
    assert kb.load(write("b.xml", price_document([1], mRID="b")), dry_run=True)["documents"] == 1
    assert snapshot(kb, ignore=()) == before


def test_new_content_at_a_known_path_stands_beside_the_old(kb, write):
    kb.load(path := write("prices.xml", GOOD))
    kb.load(write("prices.xml", price_document([10, 25], mRID="next", created="2026-01-15T00:00Z")))
    assert numbers(kb.values(path)) == [10, 25]
    assert [entry["change"] for entry in kb.history(path)] == ["new", "changed"]
    assert kb.unload(path)["files"] == 2


def test_unloading_one_copy_leaves_the_document_with_the_other(kb, write):
    first, second = write("a.xml", GOOD), write("b.xml", "\n\n" + GOOD)
    kb.load(first, second)
    line = the(kb, "TimeSeries")["line"]
    kb.unload(first)
    assert (the(kb, "TimeSeries")["file"], the(kb, "TimeSeries")["line"]) == (str(second), line + 2)
    with pytest.raises(NotFoundError, match="is not loaded"):
        kb.unload(first)


def test_a_folder_is_walked_and_stray_files_are_passed_over(kb, write, tmp_path):
    write("deep/down/prices.dat", GOOD)
    write("README.md", "# Notes\n")
    write("notes.md", "We use INTERVAL_START_GMT, and OPR_DT.\n")
    write(".hidden.xml", "<")
    report = kb.load(tmp_path, tmp_path / "missing.xml")
    assert (report["new"], report["skipped"]) == (1, 2)
    assert [refusal["cause"] for refusal in report["refused"]] == ["no such file or directory"]


def test_a_link_to_a_folder_elsewhere_is_not_passed_over_in_silence(kb, write, tmp_path, caplog):
    folder = write("in/march/a.xml", GOOD).parents[1]
    (folder / "latest").symlink_to("march")
    (folder / "far").symlink_to(write("out/b.xml", GOOD).parent)
    report = kb.load(folder)
    assert (report["new"], report["skipped"], report["refused"]) == (1, 1, [])
    assert "far: skipped: it is a link to another folder" in caplog.text


def test_other_applications_nodes_are_left_alone(kb, write):
    kb.cypher("CREATE (:Market {name: 'theirs'})-[:TRADES]->(:Fruit)", write=True)
    try:
        kb.load(write("a.xml", GOOD))
        assert kb.find("theirs") == []
        assert kb.validate() == []
        kb.unload(all=True)
        assert kb.cypher("MATCH (m:Market)-->(:Fruit) RETURN m.name AS name") == [
            {"name": "theirs"}
        ]
    finally:
        kb.cypher("MATCH (n) WHERE NOT n:KgNode DETACH DELETE n", write=True)
