"""The manual's pages on tables and layouts print what they show."""

import re
import shlex

import pytest
from tables.value_samples import Read
from test_docs import ROOT, blocks, check


@pytest.mark.parametrize("page", ["docs/tables.md", "docs/layouts.md"])
def test_the_commands_print_what_the_page_shows(kb, run, write, page, tmp_path, monkeypatch):
    def output(line):
        printed = run(*shlex.split(line)[1:], env={"COLUMNS": "100"}).output
        return re.sub(
            r" \([0-9a-f]{8}\) in (?=meter)", " (…) in ", printed.rstrip()
        )  # uids follow paths

    def replayed(block):
        lines = re.findall(r"^\$ (.*)", block[1], re.M)
        return "```console\n" + "\n".join(f"$ {line}\n{output(line)}\n" for line in lines) + "```"

    monkeypatch.chdir(tmp_path)
    text = (ROOT / page).read_text(encoding="utf-8")
    for name, content in re.findall(
        r"`([\w.-]+)`[^`\n]*:\n\n```(?:csv|yaml)\n(.*?)```", text, re.S
    ):
        write(name, content)
    check(ROOT / page, re.sub(r"```console\n(.*?)```", replayed, text, flags=re.S))


def test_the_layout_with_hours_as_columns_reads_such_a_report():
    text = "Prices\n03/04/2026\nNode,HE 1,HE 2\nHUB,1.5,2.5\n"
    read = Read("report.csv", text, layout=blocks("docs/layouts.md", "yaml")[-1])
    assert read.rows[1] == ("2026-03-04T06:00:00Z", "2026-03-04T07:00:00Z", 2.5)
