import json
import re
import shutil
import subprocess

import pytest
from picture_samples import CONTROLS_SHOWN, HOSTILE, START, hostile, settlement, tangle

from kg.pictures import FAMILY_COLOURS, dot, mermaid

# Between the quotes stand only inert characters, numeric entities and line breaks.
QUOTED = r'"((?:[^\W_]|[ ,./()-]|#\d+;|<br>)*)"'
NODE = re.compile(rf"(\w+)[(\[]{QUOTED}[)\]]")
EDGE = re.compile(rf"(\w+) (-->|-\.->)\|{QUOTED}\| (\w+)")


def decoded(label):
    text = re.sub(r"#(\d+);", lambda match: chr(int(match[1])), label.replace("<br>", " "))
    return text.replace("\u2060", "")


def read_mermaid(source):
    nodes, edges = {}, []
    for line in map(str.strip, source.split("flowchart RL\n", 1)[1].splitlines()):
        if found := NODE.fullmatch(line):
            nodes[found[1]] = decoded(found[2])
        elif found := EDGE.fullmatch(line):
            edges.append((found[1], found[4], decoded(found[3]), found[2] == "-.->"))
        else:
            assert re.fullmatch(r"(classDef|class|style) [\w,]+ [\w#:, -]+", line)
    return nodes.pop("about"), nodes, edges


def read_dot(source):
    if not shutil.which("dot"):
        pytest.skip("Graphviz's dot is not on PATH")
    run = subprocess.run(["dot", "-Tjson"], input=source.encode(), capture_output=True, check=True)
    graph = json.loads(run.stdout)

    def drawn(thing):
        return " ".join(step["text"] for step in thing["_ldraw_"] if step["op"] == "T")

    nodes = {node["name"]: drawn(node) for node in graph["objects"]}
    name = list(nodes)
    edges = [
        (name[edge["tail"]], name[edge["head"]], drawn(edge), edge["style"] == "dashed")
        for edge in graph["edges"]
    ]
    return drawn(graph), nodes, edges


@pytest.fixture(params=[(mermaid, read_mermaid), (dot, read_dot)], ids=["mermaid", "dot"])
def drawn(request):
    write, read = request.param
    return lambda trace: read(write(trace))


def test_nodes_say_their_class_caption_and_status(drawn):
    assert list(drawn(settlement())[1].values()) == [
        "TimeSeries Imbalance settlement, 14 March STALE",
        "MarketRun Settlement run 7",
        "TimeSeries Day-ahead prices, revision 1 REPLACED",
        "BidTimeSeries Reserve bid 42 CANCELLED",
        "MarketDocument Reserve bids for 14 March",
        "MarketParticipant Example Hydro",
        "EnergyMarket Day-ahead market INFERRED",
        "SourceFile bids/2026-03-14.xml",
    ]


def test_edges_point_to_sources_and_inferred_ones_are_dashed(drawn):
    assert set(drawn(settlement())[2]) == {
        ("n1", "n2", "produced by", False),
        ("n2", "n3", "used", False),
        ("n2", "n4", "used (inferred)", True),
        ("n4", "n5", "part of", False),
        ("n5", "n6", "sent by, as A46 Balancing service provider", False),
        ("n5", "n8", "read from", False),
        ("n3", "n7", "for market (inferred)", True),
    }


def test_a_diagram_says_when_it_is_partial_or_of_the_past(drawn):
    assert not re.search("As of|Cut short", drawn(settlement())[0])
    about = drawn(settlement(asOf=START, truncated=True))[0]
    assert "As of 2026-03-14T00:00:00Z. Cut short" in about


def test_hostile_text_stays_text(drawn):
    _, nodes, edges = drawn(hostile())
    expected = [text.replace(" ", "") for text in [*HOSTILE, CONTROLS_SHOWN]]
    assert [text.replace(" ", "") for text in nodes.values()] == [
        f"TimeSeries{text}" for text in expected
    ]
    assert [edge[2].replace(" ", "") for edge in edges] == expected


def test_mermaid_is_shown_no_sequence_that_it_acts_on_inside_quotes():
    source = mermaid(hostile())
    assert "direction TB" not in source
    shown = re.sub(r"#(\d+);", lambda match: chr(int(match[1])), source)
    assert [text for text in ["$$", "\\n", "fa:fa-", "ﬂ°", "¶ß"] if text in shown] == []


def test_mermaid_warns_only_when_viewers_would_refuse_it(caplog):
    mermaid(tangle(100))
    assert not caplog.messages
    mermaid(tangle(600))
    assert "refuse a diagram of this size" in caplog.text


def test_each_family_has_its_own_colour():
    assert set(FAMILY_COLOURS) == {"series", "document", "party", "market", "run", "file", "other"}
    assert len(set(FAMILY_COLOURS.values())) == len(FAMILY_COLOURS)
