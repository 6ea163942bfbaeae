"""The manual is true: its references are current, and its examples run and print what it shows.

With KG_REWRITE_DOCS=1, these tests bring the pages up to date instead.
"""

import io
import itertools
import os
import re
import runpy
import shlex
import sys
from contextlib import redirect_stdout
from pathlib import Path
from textwrap import indent

import pytest
from reference_pages import PAGES, commands, help_of

from kg import KnowledgeBase, story

ROOT = Path(__file__).parent.parent
MARK = "<!-- generated from here on -->\n"
EXAMPLES = {
    "README.md": story.play,
    "docs/tutorial.md": lambda kb: None,
    "docs/jobs.md": lambda kb: None,
    "docs/time.md": KnowledgeBase.demo,
    "docs/inference.md": KnowledgeBase.demo,
}
"""Each page, and what it takes to be loaded."""


def check(path, current):
    if os.environ.get("KG_REWRITE_DOCS"):
        path.write_text(current, encoding="utf-8")
    assert path.read_text(encoding="utf-8") == current, "out of date: rerun with KG_REWRITE_DOCS=1"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)


@pytest.mark.parametrize("name", PAGES)
def test_reference_pages_are_current(name):
    path = ROOT / "docs" / name
    check(path, path.read_text(encoding="utf-8").partition(MARK)[0] + MARK + PAGES[name]())


def test_every_help_has_an_example():
    for path in [(), *commands()]:
        assert re.search(rf"Example:\s+{' '.join(('kg', *path))}", help_of(path)), path


@pytest.mark.parametrize("page", EXAMPLES)
def test_commands_print_what_the_page_shows(kb, neo4j, run, page, tmp_path, monkeypatch):
    def output(line):
        program, *arguments = shlex.split(line.partition(" > ")[0])
        if program == "cd":
            monkeypatch.chdir(*arguments)
            return "done"
        if program == "kg":
            return run(*arguments, env={"COLUMNS": "80"}).output
        monkeypatch.setattr(sys, "argv", arguments)
        with redirect_stdout(io.StringIO()) as printed:
            runpy.run_path(arguments[0], run_name="__main__")
        return printed.getvalue()

    def replayed(block):
        if block[1] == "python" and page == "docs/jobs.md":
            exec(compile(block[2], "pipeline.py", "exec"), names)
        elif block[1] == "python" and page in ("README.md", "docs/tutorial.md"):
            assert indent(block[2], "    ") in story.SCRIPT.read_text(encoding="utf-8")
        elif block[1] == "sh":
            assert all(map(output, re.findall(r"^(?:kg|cd) .*", block[2], re.M)))
        elif block[1] == "console":
            lines = re.findall(r"^\$ (.*)", block[2], re.M)
            shown = (f"$ {line}\n{output(line).rstrip()}\n" for line in lines)
            return "```console\n" + "\n".join(shown) + "```"
        return block[0]

    # A job's uid is random, and its commit is that of whoever runs the tests.
    monkeypatch.setattr("kg.store.jobs.uuid4", itertools.count().__next__)
    monkeypatch.setattr("kg.jobs.code._commit", lambda *given: {})
    for name, value in neo4j.items():
        monkeypatch.setenv(name, value)
    monkeypatch.chdir(tmp_path)
    EXAMPLES[page](kb)
    text, names = (ROOT / page).read_text(encoding="utf-8"), {}
    check(ROOT / page, re.sub(r"```(console|sh|python)\n(.*?)```", replayed, text, flags=re.S))
    if "kb" in names:
        names["kb"].close()


def test_the_python_yaml_and_cypher_examples_run(kb, neo4j, write, monkeypatch):
    for name, value in neo4j.items():
        monkeypatch.setenv(name, value)
    exec("\n".join(blocks("docs/python.md", "python")), {})
    assert len(kb.values("losses-0314")) == 24
    report = kb.load(write("objects.yaml", *blocks("docs/inputs.md", "yaml")))
    assert (report["refused"], report["warnings"]) == ([], 0)
    assert len(kb.cypher(*blocks("docs/model.md", "cypher"))) == 24


def test_links_between_pages_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
                assert anchor in [
                    re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings
                ]
