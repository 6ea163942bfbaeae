"""Limits, entities and mutated files: records or a clear refusal, and no database needed."""

import io
import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from documents import bid, bid_document, document, period, price_document, prices, series
from hypothesis import given, settings
from hypothesis import strategies as st

import kg
from kg import InputError
from kg.readers import format_of, limits
from kg.readers.source import Source, sources_in
from kg.readers.text import Input

DEMO = Path(kg.__file__).parent / "demo"


def read(content, name="input"):
    file = Input(Source(name, len(content), lambda: io.BytesIO(content), named=True))
    return list(format_of(file).read(file))


def zipped(content, depth=1, method=zipfile.ZIP_DEFLATED):
    for _ in range(depth):
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", method) as archive:
            archive.writestr("inner", content)
        content = buffer.getvalue()
    return content


LAUGHS = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 10))
RUNAWAYS = {
    "zip bomb": (lambda: zipped(b" " * 100_000_000), "unpacks to over the limit"),
    "zips in zips": (lambda: zipped(b"x", depth=20), "nested deeper"),
    "deep XML": (lambda: document("<a>" * 100 + "</a>" * 100), "nested deeper"),
    "very deep XML": (lambda: document("<a>" * 100_000 + "</a>" * 100_000), "depth"),
    "deep JSON": (lambda: '{"Market": ' + "[" * 100_000, "nested deeper"),
    "deep YAML": (lambda: "Market: " + "[" * 100_000, "nest"),
    "YAML aliases": (
        lambda: (
            "a0: &a0 [x, x]\n"
            + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 60))
        ),
        "aliases repeat",
    ),
    "XML entities": (
        lambda: f'<!DOCTYPE x [<!ENTITY e0 "ha">{LAUGHS}]>{document(mRID="&e9;")}',
        "entity",
    ),
}
UNDER_A_CAP = """
import resource, sys
from pathlib import Path
from kg import InputError
from kg.readers import format_of
from kg.readers.source import sources_in
from kg.readers.text import Input

resource.setrlimit(resource.RLIMIT_DATA, (600_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30,) * 2)
for path in sys.argv[1:]:
    for source in sources_in(Path(path), True):
        try:
            if isinstance(source, InputError):
                raise source
            print(len(list(format_of(file := Input(source)).read(file))), "parts")
        except InputError as error:
            print(error.cause)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="relies on Linux's resource limits")
def test_runaway_inputs_are_refused_under_a_cap_on_memory_and_time(write):
    paths = [write(name, make()) for name, (make, _) in RUNAWAYS.items()]
    os.truncate(huge := write("huge.xml", "<"), limits.FILE_SIZE + 1)
    command = [sys.executable, "-c", UNDER_A_CAP, *paths, huge]
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    causes = subprocess.run(command, capture_output=True, text=True, check=True, env=env).stdout
    expected = [cause for _, cause in RUNAWAYS.values()] + ["over the limit of 2,000 MB"]
    for cause, line in zip(expected, causes.splitlines(), strict=True):
        assert cause in line


@pytest.mark.parametrize(
    "declaration",
    ['[<!ENTITY x SYSTEM "{secret}">]', 'SYSTEM "{dtd}"', '[<!ENTITY % p SYSTEM "{dtd}"> %p;]'],
)
def test_xml_entities_never_read_a_file(write, declaration):
    places = {
        "secret": write("secret", "hush").as_uri(),
        "dtd": write("dtd", '<!ENTITY x "hush">').as_uri(),
    }
    text = f"<!DOCTYPE d {declaration.format(**places)}>{document(mRID='&x;')}"
    with pytest.raises(InputError, match=r"(?i)entity"):
        read(text.encode())


def test_points_read_the_same_in_bulk_as_one_by_one():
    plain = document(prices(period([n / 4 for n in range(50)])))
    odd_one_out = plain.replace("<position>7</position>", "<position>7</position><note/>")
    assert read(plain.encode())[0].nodes == read(odd_one_out.encode())[0].nodes
    for number in ("1_0", "nan", "1e999", "١"):
        with pytest.raises(InputError, match="number"):
            read(plain.replace(">2.5<", f">{number}<").encode())


CIM_JSON = {
    "Notify_MarketDocument": {
        "mRID": "a",
        "createdDateTime": "2026-01-01T00:00:00Z",
        "sender_MarketParticipant.mRID": {"codingScheme": "A10", "value": "s"},
        "Series": [
            {
                "mRID": "1",
                "Period": {
                    "resolution": "P1M",
                    "timeInterval": {
                        "start": {"value": "2026-01-01T00:00Z"},
                        "end": {"value": "2026-03-01T00:00Z"},
                    },
                    "Point": [
                        {"position": {"value": 1}, "quantity": 2.5, "quality": {"value": "A04"}}
                    ],
                },
            }
        ],
    }
}
SAMPLES = [
    *(path.read_text() for path in sorted(DEMO.iterdir())),
    price_document(list(range(12))),
    bid_document(bid("a", series(name="Linked_BidTimeSeries", status="<value>A55</value>"))),
    json.dumps(CIM_JSON, indent=1),
    json.dumps(
        {
            "Series": [
                {"mRID": "s", "Names": [{"name": "n"}], "Series": [{"ref": "t", "role": "r"}]}
            ]
        },
        indent=1,
    ),
]
TOKENS = [
    "",
    "0",
    "-1",
    "9" * 30,
    "1e400",
    "NaN",
    "null",
    "[]",
    "{}",
    "[[1]]",
    "true",
    "*a",
    "\0",
    "\\ud800",
    "é",
    "x" * 3000,
    "9999-12-31T23:59Z",
    "0001-01-01T00:00Z",
    "P9999Y",
    "PT0.000001S",
    "Point",
    "Period",
    "mRID",
    "TimeSeries",
    "value",
    "uid",
]


@st.composite
def mutated(draw):
    lines = draw(st.sampled_from(SAMPLES)).splitlines(keepends=True)
    for _ in range(draw(st.integers(1, 3))):
        index, how = draw(st.integers(0, len(lines) - 1)), draw(st.integers(0, 5))
        if how == 0:
            lines[index] = ""
        elif how == 1:
            lines.insert(
                draw(st.sampled_from([index, draw(st.integers(0, len(lines)))])), lines[index]
            )
        elif words := re.findall(r"[\w.:-]*\w", lines[index]):
            lines[index] = lines[index].replace(
                draw(st.sampled_from(words)), draw(st.sampled_from(TOKENS))
            )
    return "".join(lines).encode()


@settings(max_examples=int(os.environ.get("KG_EXAMPLES", 1000)))
@given(mutated())
def test_a_mutated_file_gives_records_or_a_refusal(content):
    try:
        assert read(content)
    except InputError as error:
        assert error.cause


@settings(max_examples=300)
@given(st.integers(0, 10_000), st.integers(0, 255), st.sampled_from(["DEFLATED", "BZIP2", "LZMA"]))
def test_a_damaged_zip_gives_its_member_or_a_refusal(tmp_path_factory, index, byte, method):
    content = bytearray(zipped(SAMPLES[0], method=getattr(zipfile, f"ZIP_{method}")))
    content[index % len(content)] = byte
    (path := tmp_path_factory.getbasetemp() / "damaged.zip").write_bytes(content)
    (found,) = sources_in(path, True)
    if not isinstance(found, InputError) and found.member:
        assert found.whole() == SAMPLES[0].encode()
