"""The analyst's worked example, done as its page says, gives each figure that the page quotes.

A figure is any number with a sign, a decimal point, a comma, a dollar sign or a percent sign. Each
test lists all those of its section, in the page's order, so a new one cannot go unchecked.
"""

import html
import re
import shlex

import pandas as pd
import pytest
import yaml

from tests.support import ROOT, run
from tests.workbench.serving import Workbench

PAGE = (ROOT / "docs/analyst/first-reform.md").read_text("utf-8")
PROSE = re.sub(r"(?s)```.*?```", "", PAGE)
SECTIONS = dict(re.findall(r"(?ms)^## (.*?)\n(.*?)(?=^## |\Z)", PROSE))
START, ENTER, RUN, SERVE = (
    shlex.split(line)
    for block in re.findall(r"(?s)```sh\n(.*?)```", PAGE)
    for line in block.splitlines()
)
CASES = ("current-law", "bill")
PLAN, COST, RISK, MEMBER, GENERATIONS, FOLLOW_UP = CHECKED = (
    "The plan and the bill",
    "What does it cost employers?",
    "What is the risk?",
    "What does a member get?",
    "Which generation pays?",
    "Ask a follow-up",
)


def figures(text):
    text = re.sub(r"`.*?`", "", text).replace("−", "-")
    numbers = re.findall(r"[-+]?\$?\d+(?:[,.]\d+)*%?(?:\s[mb]illion)?", text)
    return [" ".join(number.split()) for number in numbers if not number.isdigit()]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    run(parent := tmp_path_factory.mktemp("analyst"), *START[1:], module=START[0])
    assert ENTER[0] == "cd"
    ((name, study),) = re.findall(r"(?s)```yaml\n# (\S+)\n(.*?)```", PAGE)
    (parent / ENTER[1] / name).write_text(study, encoding="utf-8")
    run(parent / ENTER[1], *RUN[1:], module=RUN[0])
    return parent / ENTER[1]


@pytest.fixture(scope="module")
def results(folder):
    return (folder / RUN[-1]).parent


@pytest.fixture(scope="module")
def summary(results):
    rows = pd.read_csv(results / "summary.csv").sort_values("year", kind="stable")
    return rows.groupby(["case", "metric"]).value.last()  # of a series, its last year


@pytest.fixture(scope="module")
def note(results):
    """Employers' payments and the debt that they leave, in millions, with 0 for no single year."""
    rows = pd.read_csv(results / "fiscal_note.csv").fillna({"payer": "all", "fiscal_year": 0})
    rows = rows.query("case == 'bill' and payer == 'all'")
    return rows.set_index(["future", "item", "fiscal_year"])[["baseline", "change"]] / 1e6


@pytest.fixture(scope="module")
def workbench(folder):
    assert SERVE[:2] == ["pension", "serve"]
    with Workbench(folder, *SERVE[2:]) as running:
        yield running


def test_the_plan_and_the_bill(results, summary):
    owed, held = (summary[CASES[0], f"initial_{one}"] for one in ("accrued_liability", "assets"))
    cases = yaml.safe_load((results / "config.yaml").read_bytes())["cases"]
    tiers = [cases[case]["fund"]["tiers"]["new"] for case in CASES]
    assert figures(SECTIONS[PLAN]) == [
        f"${owed:.1f} billion",
        f"${held:.1f} billion",
        f"{held / owed:.0%}",
        f"${owed - held:.1f} billion",
        *(f"{tier['benefits']['accrual_rate']:.1%}" for tier in tiers),
    ]


def test_what_it_costs_employers(results, note):
    first, total, present, left = columns = [
        note.loc["assumptions", item, year]
        for item, year in [
            ("employer_contributions", 2027),
            ("total_employer_contributions", 0),
            ("present_value_employer_contributions", 0),
            ("present_value_final_uaal", 0),
        ]
    ]
    printed = (results / "fiscal_note.html").read_text("utf-8")
    assert figures(SECTIONS[COST]) == [
        *(f"{column.baseline:,.1f}" for column in columns),
        *(f"{column.change:+,.1f}" for column in columns),
        f"${first.change:.1f} million",
        f"${total.change:.0f} million",
        "{:g}%".format(float(re.search(r"Present values are at ([\d.]+)%", printed)[1])),
        f"${present.change:.0f} million",
        f"${-left.change:.0f} million",
    ]


def test_the_risk(summary, note):
    added = note.change["bad_case", "total_employer_contributions", 0]
    events = ("low_funding_by", "high_employer_rate_by")
    assert figures(SECTIONS[RISK]) == [
        f"${added / 1000:.1f} billion",
        *("40%", "30%"),  # the headings, which the last test finds in the report
        *(f"{summary[case, event]:.1%}" for case in CASES for event in events),
    ]


def test_what_a_member_gets(results):
    rows = pd.read_csv(results / "member_benefits.csv")
    rows = rows.query("tier == 'new' and hire_age == 25 and years_served == 40").set_index("case")
    assert figures(SECTIONS[MEMBER]) == [
        figure
        for case in CASES
        for figure in (
            f"{rows.replacement_rate[case]:.0%}",
            f"${round(rows.pension[case], -2):,.0f}",
        )
    ]


def test_which_generation_pays(summary):
    assert figures(SECTIONS[GENERATIONS]) == [
        f"{1000 * summary['bill', f'value_{group}_{age}_change']:+.0f}"
        for group in ("participants", "taxpayers")
        for age in ("young", "old")
    ]


def test_the_follow_up_in_the_workbench(workbench):
    page, values, shown = workbench.post("").text, {}, []
    for row in re.findall(r"(?m)^\| (.*?) \|", SECTIONS[FOLLOW_UP])[1:]:
        for label, typed in re.findall(r"“(.*?)” to `(.*?)`", row):
            control = re.search(rf'for="control-(\w+)"[^>]*>{label}<', page)[1]
            choice = re.search(rf'<option value="(\w+)"[^>]*>{typed}<', page)
            values[control] = choice[1] if choice else typed
        shown += re.findall(r'"value">(.*?)<', workbench.ask("path", values=values)["above"])
    assert figures(SECTIONS[FOLLOW_UP]) == shown


def test_no_other_section_has_a_figure():
    assert not figures(" ".join(text for name, text in SECTIONS.items() if name not in CHECKED))


def test_the_headings_and_files_that_the_page_names_are_there(results, workbench):
    assert all((results / name).exists() for name in re.findall(r"`(\w+\.(?:html|xlsx))`", PROSE))
    pages = [(results / name).read_text("utf-8") for name in ("report.html", "fiscal_note.html")]
    pages += [workbench.post("").text, workbench.ask("path")["above"]]
    names = re.findall(r"“(.*?)”", " ".join(PROSE.split()))
    for section in (COST, RISK, GENERATIONS, FOLLOW_UP):
        names += re.search(r"(?m)^\| \w+ \| (.*) \|$", SECTIONS[section])[1].split(" | ")
    everything = html.unescape("".join(pages))
    assert not [name for name in names if name not in everything]
