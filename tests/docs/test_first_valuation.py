"""The actuary's worked example, followed from the top of its page to the bottom."""

import html
import re
import shlex
from pathlib import Path

import openpyxl
import yaml

from pension import cli
from pension.config.merging import merge
from tests.support import ROOT, run

PAGE = (ROOT / "docs/actuary/first-valuation.md").read_text("utf-8")
# A fenced block with its language, or else a table.
STEP = re.compile(r"(?ms)^```(\w+)\n(.*?)^```|((?:^\|[^\n]*\n)+)")
STUDY = Path("config/studies/teachers.yaml")
RESULTS = Path("results/teachers")


def run_command(line):
    program, *arguments = shlex.split(line)
    assert program == "pension"
    if arguments[0] == "run":
        run(Path.cwd(), *arguments, module=program)
    else:  # in this process, which saves starting Python again
        assert cli.main(arguments) == 0


def edit_study(block):
    """The page replaces all that is under `initial`, and elsewhere only the keys that it shows."""
    study, change = yaml.safe_load(STUDY.read_bytes()), yaml.safe_load(block)
    if "initial" in change["fund"]:
        del study["fund"]["initial"]
    STUDY.write_text(yaml.safe_dump(merge(study, change), sort_keys=False), encoding="utf-8")


def check_excerpt(block):
    assert any(block in file.read_text("utf-8") for file in Path("config/plans/teachers").iterdir())


def rows_of_the_report(heading):
    """The cells of each row in the section of the valuation report that has this heading."""
    sections = (RESULTS / "valuation.html").read_text("utf-8").split("<h2")
    (section,) = (text for text in sections[1:] if heading in text.partition("</h2>")[0])
    return [
        [
            html.unescape(re.sub(r"<.*?>", "", cell))
            for cell in re.findall(r"(?s)<t[dh]\b.*?</t[dh]>", row)
        ]
        for row in re.findall(r"(?s)<tr\b.*?</tr>", section)
    ]


def rows_of_the_trace(sheet):
    (file,) = RESULTS.glob("trace-*.xlsx")
    assert f"`{file.as_posix()}`" in PAGE
    rows = openpyxl.load_workbook(file, data_only=True)[sheet].iter_rows(values_only=True)
    return [[item, f"{value:,.0f}"] for item, value, *_ in rows if isinstance(value, int | float)]


def check_table(table):
    """A table's first heading names the section or the sheet from which it quotes."""
    (source, *_), _, *quoted = (
        [cell.strip() for cell in line.strip("|").split("|")] for line in table.splitlines()
    )
    found = rows_of_the_trace(source) if source == "Summary" else rows_of_the_report(source)
    assert [row for row in quoted if row not in found] == [], found


def test_the_first_valuation_gives_the_figures_that_its_page_quotes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    actions = {"sh": run_command, "yaml": edit_study, "csv": check_excerpt, "": check_table}
    steps = STEP.findall(PAGE)
    assert {language for language, _, _ in steps} == set(actions)
    for language, block, table in steps:
        actions[language](block or table)
