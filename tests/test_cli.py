"""What the command line does beyond the API: exit codes, streams, and text that stays text."""

import csv
import io
import os
import socket
import subprocess
import sys

import pytest
from documents import document, period, price_document, prices

from kg.answers.prepared import literal

HOSTILE = "[bold red]x[/] \x1b[2J `a` $b {c} \"d\" 'e' \\u0027 \\ #f &g\nh) DETACH DELETE n //"


def kg(*arguments, env, stderr=subprocess.PIPE, **options):
    command = [sys.executable, "-m", "kg", *map(str, arguments)]
    return subprocess.Popen(
        command,
        env=os.environ | env,
        text=True,
        stdout=subprocess.PIPE,
        stderr=stderr,
        **options,
    )


def test_a_refused_file_is_one_line_on_standard_error_and_exit_code_1(kb, write, run):
    bad = write("bad.xml", price_document(["x"]))
    result = run("load", bad, write("good.xml", price_document([1])), code=1)
    assert result.stderr.splitlines() == [f"error: {bad}:22: price.amount: 'x' is not a number"]
    assert result.stdout.startswith("Files: 1 new, 0 already there, 1 refused.")


@pytest.mark.parametrize(
    ("arguments", "code", "says"),
    [
        (["show", "nothing"], 1, "nothing is called"),
        (["values", "x", "--as-of", "yesterday"], 2, "not a time"),
        (["values", "x", "--tz", "Mars/Olympus"], 2, "not a time zone"),
        (["find", "--class", "Markte"], 2, "did you mean Market"),
        (["find", "--where", "status"], 2, "SLOT=VALUE"),
        (["find", "--where", "nope=1"], 2, "no slot"),
        (["query", "reserve-prices", "-p", "day=junk"], 2, "not a date"),
        (["unload"], 2, "--all"),
        (["cypher", "MATCH n"], 1, "Invalid input"),
        (["cypher", "CREATE (:KgNode)"], 1, "--write"),
        (["cypher", "CREATE INDEX FOR (n:X) ON (n.y)"], 1, "--write"),
        (["cypher", "CREATE USER eve SET PASSWORD 'long enough'"], 1, "--write"),
        (["cypher", "LOAD CSV FROM 'file:///none.csv' AS row RETURN row"], 1, "--write"),
        (["backup", "x"], 2, "local server"),
    ],
)
def test_mistakes_get_their_exit_code_and_advice(kb, run, arguments, code, says):
    result = run(*arguments, code=code)
    assert says in result.stderr
    assert result.stdout == ""


def test_a_wrong_password_is_one_line(run):
    (line,) = run("stats", env={"NEO4J_PASSWORD": "not it"}, code=3).stderr.splitlines()
    assert "NEO4J_PASSWORD" in line


@pytest.mark.parametrize("scheme", ["bolt", "neo4j", "http"])
def test_an_unreachable_server_is_one_line(run, scheme):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        uri = f"{scheme}://127.0.0.1:{ours.getsockname()[1]}"
        (line,) = run("stats", env={"NEO4J_URI": uri}, code=3).stderr.splitlines()
    assert "NEO4J_URI" in line


def test_unloading_everything_asks_first(kb, write, run):
    kb.load(write("a.xml", price_document([1])))
    run("unload", "--all", input="n\n", code=1)
    assert kb.stats()["classes"]
    run("unload", "--all", input="y\n")
    assert not kb.stats()["classes"]


def test_edits_from_the_command_line(kb, run, ask):
    for mrid in "abc":
        run("add", "Series", f"mRID={mrid}")
    run("add", "series", "mrid=sum", "DerivedFrom=a", "DerivedFrom=b")
    run("link", "sum", "DerivedFrom", "c")
    run("unlink", "sum", "DerivedFrom", "a")
    assert {node["mRID"] for node in ask("lineage", "sum")["nodes"]} == {"sum", "b", "c"}


def test_users_text_stays_text(kb, run, ask):
    run("add", "Series", "mRID=s", f"name={HOSTILE}")
    assert ask("show", HOSTILE)["name"] == ask("find", HOSTILE)[0]["name"] == HOSTILE
    for command in (["show", "s"], ["find"], ["lineage", "s"]):
        shown = run(*command).stdout
        assert "[bold red]x[/] \\x1b[2J" in shown
    assert kb.cypher(f"RETURN {literal(HOSTILE)} AS text") == [{"text": HOSTILE}]


def test_csv_disarms_formulas_but_not_negative_numbers(kb, run):
    query = "RETURN '=1+1' AS a, '@x' AS b, ' +x' AS c, '-x' AS d, -1.5 AS e, 'a,\"b' AS f"
    _, row = csv.reader(io.StringIO(run("cypher", query, "--format", "csv").stdout))
    assert row == ["'=1+1", "'@x", "' +x", "'-x", "-1.5", 'a,"b']


def test_cypher_returns_any_value_as_json(kb, ask):
    query = (
        "RETURN $n + 1 AS n, $t AS t, 0.0 / 0.0 AS nan, duration('PT15M') AS d, "
        "date('2026-01-02') AS day"
    )
    expected = {"n": 2, "t": "007", "nan": "NaN", "d": "PT15M", "day": "2026-01-02"}
    assert ask("cypher", query, "-p", "n=1", "-p", "t=007") == [expected]


def test_a_closed_pipe_ends_quietly(kb, write, neo4j):
    long = prices(period([1], end="2026-01-16T00:00Z", resolution="PT4S"), curveType="A03")
    kb.load(path := write("long.xml", document(long)))
    with kg("values", path, env=neo4j) as process:
        assert "start" in process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == ""


def test_help_imports_no_driver():
    with kg("--help", env={"PYTHONPROFILEIMPORTTIME": "1"}) as process:
        shown, imports = process.communicate()
    assert "lineage" in shown
    assert not {line.rpartition("|")[2].strip() for line in imports.splitlines()} & {
        "neo4j",
        "neomodel",
        "lxml",
        "pandas",
    }


@pytest.mark.parametrize("command", ["status", "stop"])
def test_looking_after_the_server_imports_no_driver(tmp_path, command):
    env = {"PYTHONPROFILEIMPORTTIME": "1", "KG_HOME": str(tmp_path)}
    with kg("server", command, env=env) as process:
        imported = {
            line.rpartition("|")[2].strip() for line in process.communicate()[1].split("\n")
        }
    assert imported & {"kg.server", "neo4j"} == {"kg.server"}


@pytest.mark.parametrize(
    "command",
    ["load a.xml", "find", "show a.xml", "history a.xml", "diff a.xml a.xml", "validate", "stale"],
)
def test_commands_that_need_no_pandas_do_not_wait_for_it(kb, write, neo4j, command):
    kb.load(path := write("a.xml", price_document([1])))
    env = neo4j | {"PYTHONPROFILEIMPORTTIME": "1"}
    with kg(*command.split(), env=env, cwd=path.parent) as process:
        imports = process.communicate()[1]
    assert process.returncode == 0
    assert "pandas.core" not in imports


def test_the_shell_completes_commands_and_query_names():
    for words, expected in (
        ("kg line", ["lineage"]),
        ("kg query bid-", ["bid-groups", "bid-life"]),
    ):
        env = {
            "_KG_COMPLETE": "complete_bash",
            "COMP_WORDS": words,
            "COMP_CWORD": str(words.count(" ")),
        }
        with kg(env=env) as process:
            assert process.communicate()[0].split() == expected


@pytest.mark.parametrize("arguments", [["unresolved"], ["who-plays", "-p", "role=A46"]])
def test_a_prepared_query_with_no_answer_says_that_nothing_was_found(kb, run, arguments):
    result = run("query", *arguments)
    assert (result.stdout, result.stderr.splitlines()[-1]) == ("", "Nothing found.")
