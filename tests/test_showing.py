"""What the command line shows of jobs, versions and single numbers."""

import csv
import io
import re
import subprocess
from hashlib import sha256

import lxml.html
import pandas as pd
import pytest
from documents import price_document
from test_cli import kg

from kg import story

HOUR = "2026-03-14T07:00Z"
THEN = ("--as-of", "2026-03-17T11:00Z")
NARROW = {"COLUMNS": "80"}
HOSTILE = '<b>[red]"x"\x1b[2J\n-->|`$y`'


def words(text):
    return " ".join(re.sub("[│├└─]", " ", text).split())


def hourly(values):
    return pd.Series(values, pd.date_range(HOUR, periods=len(values), freq="h"), dtype=float)


@pytest.fixture(scope="class")
def played(module_kb, run):
    module_kb.unload(all=True)
    return run("demo", env=NARROW).stdout


@pytest.mark.usefixtures("played")
class TestTheStory:
    def test_the_tour_shows_the_hour_the_amount_and_both_numbers(self, played, module_kb, run):
        assert "tindevik-revenue, from the job 'hourly revenue' stale 2026-03-14 07:00Z" in words(
            played
        )
        assert "70 → 61 MWh (-9)" in played
        assert re.search(r"5880 .* no .*\n.* 5124 .* yes", played)
        assert max(map(len, played.splitlines())) <= 80
        before = module_kb.stats()
        again = run("demo", env=NARROW).stdout
        assert again.partition("On 15 March")[2] == played.partition("On 15 March")[2]
        assert module_kb.stats() == before

    def test_the_script_agrees_with_the_declared_revenue_and_ends_fresh(self, module_kb):
        first = module_kb.frame(story.RESULT, as_of="2026-03-16")[story.RESULT].sum()
        assert first == module_kb.values("energy-revenue-0314")[0]["value"]
        stale = {row["mRID"] for row in module_kb.stale()}
        assert stale == {
            "prices-0314-run1",
            "estimate-0314",
            "settlement-0314",
            "energy-revenue-0314",
        }
        assert module_kb.validate() == []

    @pytest.mark.parametrize("form", ["tree", "mermaid", "dot", "html"])
    def test_every_picture_of_one_number_has_its_inputs_and_their_lines(self, run, form):
        result = run("lineage", story.RESULT, "--at", HOUR, *THEN, "-f", form)
        text = re.sub(r"#(\d+);", lambda code: chr(int(code[1])), result.stdout)
        for fact in (
            "5880 EUR",
            "84 EUR/MWh",
            "day-ahead.yaml:66",
            "meter-readings-1.xml:32",
            "corrected since: 70 → 61 MWh (-9)",
            "hourly revenue",
            "2026-03-15 08:00Z",
            "revenue.py:12",
        ):
            assert fact in text
        assert len(result.stderr.splitlines()) == 1

    def test_the_page_has_each_files_hash(self, run):
        page = run("lineage", story.RESULT, "--at", HOUR, "-f", "html").stdout
        for name in ("day-ahead.yaml", "meter-readings-2.xml"):
            assert sha256((story.FILES / name).read_bytes()).hexdigest() in page

    def test_csv_has_a_row_for_each_number_with_its_own_line(self, run):
        text = run("lineage", story.RESULT, "--at", HOUR, *THEN, "-f", "csv").stdout
        rows = [row for row in csv.DictReader(io.StringIO(text)) if row["value"]]
        assert {(row["value"], row["line"], row["now"]) for row in rows} == {
            ("5880", "", "5880"),
            ("84", "66", "84"),
            ("70", "32", "61"),
        }

    def test_times_are_in_the_zone_that_was_asked_for(self, run):
        tree = run(
            "lineage", story.RESULT, "--at", "2026-03-14T08:00", "--tz", "Europe/Oslo"
        ).stdout
        assert "= 5124 EUR · 2026-03-14 08:00+01:00 to 09:00+01:00" in tree

    def test_the_impact_of_a_window_says_which_intervals_it_reaches(self, ask):
        trace = ask("impact", "READINGS-0314-2", "--from", HOUR, "--to", "2026-03-14T08:00Z")
        (result,) = (node for node in trace["nodes"] if node["caption"] == story.RESULT)
        hour = {"start": "2026-03-14T07:00:00Z", "end": "2026-03-14T08:00:00Z"}
        assert (trace["window"], result["intervals"]) == (hour, [hour])

    @pytest.mark.parametrize(
        ("command", "says"),
        [
            ("timelines revenue", "EUR PT60M 2026-03-13 23:00Z 2026-03-14 23:00Z 0 2"),
            ("timelines --limit 2", "Common words:"),
            ("find tindevik-revenue -c Timeline", "EUR · 2026-03-13 23:00Z to 2026-03-14 23:00Z"),
            ("show tindevik-revenue", "period 2026-03-13 23:00Z to 2026-03-14 23:00Z unit EUR"),
            ("history tindevik-revenue", "job 'hourly revenue' 2 intervals"),
            ("values tindevik-revenue prices-0314-run2 --wide", "07:00Z 08:00Z 5124 84"),
            ("values tindevik-revenue --versions --plot", "2 known 2026-03-17 12:00Z"),
            ("values tindevik-revenue prices-0314-run2 --plot", "2 earlier values"),
            ("values tindevik-revenue --lead PT1H", "None was known PT1H before"),
        ],
    )
    def test_answers_fit_and_say_what_matters(self, run, command, says):
        result = run(*command.split(), env=NARROW)
        assert says in words(result.output)
        assert max(map(len, result.stdout.splitlines()), default=0) <= 80


def test_the_tour_works_where_the_correction_is_loaded_already(kb, run):
    kb.demo()
    assert re.search(r"5880 .* no .*\n.* 5124 .* yes", run("demo").stdout)


def test_the_demo_is_not_copied_over_other_files(run, write):
    mine = write("revenue.py", "mine")
    assert "new or an empty folder" in run("demo", "--copy", mine.parent, code=2).stderr
    assert mine.read_text() == "mine"


def test_people_see_round_numbers_and_programs_exact_ones(kb, run, ask):
    with kb.job("store") as job:
        job.write("x", hourly([19872.399999999998, 1]))
    assert " 19872.4 " in run("values", "x").stdout
    assert "19872.399999999998" in run("values", "x", "-f", "csv").stdout
    assert ask("values", "x")[0]["value"] == 19872.399999999998


def test_names_of_jobs_timelines_and_units_stay_text(kb, run):
    source, result = f"in {HOSTILE}", f"out {HOSTILE}"
    with kb.job(HOSTILE) as job:
        job.write(source, hourly([1, 2]), unit=HOSTILE)
    with kb.job(HOSTILE) as job:
        job.write(result, job.read(source), unit=HOSTILE)
    with kb.job(HOSTILE) as job:
        job.write(source, hourly([5, 2]), unit=HOSTILE)
    at = ("lineage", result, "--at", HOUR)
    for command in (
        ["stale"],
        ["timelines"],
        ["find", "-c", "Timeline"],
        ["show", source],
        ["history", source],
        ["history", HOSTILE],
        ["values", source, "--versions"],
        ["values", source, result],
        ["values", source, result, "--wide"],
        ["values", source, result, "--plot"],
        ["impact", source, "--from", HOUR],
        at,
        [*at, "-f", "table"],
    ):
        shown = run(*command).output
        assert '<b>[red]"x"\\x1b[2J' in shown, command
        assert "\x1b" not in shown and "\n-->" not in shown, command
    page = lxml.html.fromstring(run(*at, "-f", "html").stdout)
    assert '5 <b>[red]"x"' in page.xpath("//small[@class='corrected']")[0].text_content()
    assert not page.xpath("//b[starts-with(., '[red]')]")
    assert not re.search("<b>|`|\x1b|-->\\|`", run(*at, "-f", "mermaid").stdout)
    assert '[red]\\"x\\"\\\\x1b' in run(*at, "-f", "dot").stdout


def test_a_load_groups_its_notices_and_ends_with_the_refused_files(kb, write, neo4j):
    for number in range(9):
        write(f"notes-{number}.md", "Nothing to load.")
    bad = write("a.xml", price_document(["x"]))
    write("b.xml", price_document([1]))
    with kg("load", bad.parent, env=neo4j, stderr=subprocess.STDOUT) as process:
        lines = process.communicate()[0].splitlines()
    assert lines[3] == "and 6 more skipped: 6 .md"
    assert lines[4].startswith("Files: 1 new")
    assert lines[-1].startswith(f"error: {bad}")
