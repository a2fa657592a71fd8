"""The report of a `state-debt` study: the debts over time and by state, and the data's gaps."""

import json
from collections.abc import Mapping

import pandas as pd

from pension.config.us_states import STATES
from pension.models.state_debt.panel import VARIABLES
from pension.models.state_debt.report.findings import DebtFindings, median_chart
from pension.models.state_debt.report.regressions import regression_answer, regression_section
from pension.models.state_debt.settings import SAMPLE
from pension.models.state_debt.statistics import CHANGED, CORRELATED, DEBTS, change
from pension.report.blocks import Block, Folded, Report, Section, Table
from pension.report.charts import Axis, Chart, Panel, Tiles
from pension.report.provenance import all_settings, source_tables
from pension.report.replication import replication_section
from pension.report.words import NONE, listing, money, number, percent

_EXCUSE = (
    "The paper has a duration for each plan and Barclays' yield indices, neither of which ships "
    "here. A dash is a figure that this run cannot give."
)
_SUFFIXES = ("_count", "_sd", "_min", "_max", "", "_before_crisis", "_since_crisis")
_NAMED_STATES = 3
_GRID = """
AK .  .  .  .  .  .  .  .  .  ME
.  .  .  .  .  WI .  .  .  VT NH
WA ID MT ND MN IL MI .  NY MA .
OR NV WY SD IA IN OH PA NJ CT RI
CA UT CO NE MO KY WV VA MD DE .
.  AZ NM KS AR TN NC SC .  .  .
.  .  .  OK LA MS AL GA .  .  .
HI .  .  TX .  .  .  .  FL .  .
"""
PLACES = {
    state: (column, row)
    for row, line in enumerate(_GRID.strip().splitlines())
    for column, state in enumerate(line.split())
    if state != "."
}


def study_report(findings: DebtFindings) -> Report:
    sections = [
        _time_section(findings),
        _state_section(findings),
        Section("The sample", [_statistics(findings), _correlations(findings)]),
        regression_section(findings),
        replication_section(findings, excuse=_EXCUSE),
    ]
    answers = [
        Section("How large is the states' pension debt?", _size(findings)),
        Section("Does it raise their cost of borrowing?", [regression_answer(findings)]),
    ]
    method = [_gap_section(findings), _inputs(findings)]
    return Report(findings.study, answers, _caveats(findings), sections, method, _finding(findings))


def _finding(findings: DebtFindings) -> str:
    return (
        f"From {findings.study.first_year} to {findings.study.last_year}, the average state's "
        f"plans were {percent(findings.sample('funding_ratio_8pct'))} funded at 8%, and "
        f"{percent(findings.sample('funding_ratio_treasury'))} at the Treasury yield."
    )


def _size(findings: DebtFindings) -> list[str]:
    latest, year = findings.latest, findings.latest_year

    def total(name: str) -> str:
        amount = latest(f"total_{name}")
        share = percent(abs(amount) / latest("total_gsp"), 1)
        side = "" if name == "explicit_debt" else "a surplus of " if amount < 0 else "a deficit of "
        return f"{side}{money(amount)} ({share} of GSP)"

    ranked = [
        f"{STATES[row.Index]} ({percent(row.implicit_debt_8pct, 1)}"
        f"{', an estimate' if row.estimated_share else ''})"
        for row in _final_year(findings).dropna(subset="implicit_debt_8pct").itertuples()
    ]
    totals = f"No state has a figure for its explicit debt in fiscal {year}."
    if states := latest("states"):
        totals = (
            f"In fiscal {year}, the state-run plans of {number(states)} states had "
            f"{total('implicit_debt_8pct')} with liabilities discounted at 8%, and "
            f"{total('implicit_debt_treasury')} at the Treasury yield. Beside this implicit debt, "
            f"their bonds and other explicit debt came to {total('explicit_debt')}."
        )
    return [
        f"{totals} At 8%, implicit debt over gross state product (GSP) was highest in "
        f"{listing(ranked[:_NAMED_STATES])}, and lowest in {ranked[-1]}.",
        _finding(findings),
    ]


def _caveats(findings: DebtFindings) -> list[str]:
    study, latest = findings.study, findings.latest
    notes = []
    if findings.invented:
        notes.append("The municipal yields are invented. Quote no figure that rests on them.")
    own = f", except for {len(study.plans.durations)} with their own" * bool(study.plans.durations)
    notes.append(
        "Liabilities are moved to a common rate along a straight line, with a duration of "
        f"{study.plans.duration:g} years for every plan{own}. Figures at the Treasury yield depend "
        "heavily on that duration, and the straight line understates them. Local plans are not "
        "counted, and all of a state-run plan counts as the state's, whoever its employers are."
    )
    if len(findings.gaps):
        estimated = ""
        if amount := latest("total_estimated"):
            share = percent(amount / latest("total_liabilities_reported"))
            estimated = (
                f"Of the liabilities of {findings.latest_year}, {share} are estimates for plans "
                "that had not reported. "
            )
        notes.append(
            f"{estimated}“Gaps in the data” lists all {len(findings.gaps):,} missing or doubtful "
            "figures, and what was done about each."
        )
    return notes


def _gap_section(findings: DebtFindings) -> Section:
    gaps, names = findings.gaps, findings.sources["plans"].plan_name.to_series()
    size = (
        f"The sample has {number(findings.sample('observations'))} of the "
        f"{findings.sample_panel.gsp.size:,} possible pairs of state and year."
    )
    if gaps.empty:
        return Section("Gaps in the data", [f"{size} No figure is missing."])
    counts = gaps.groupby(["problem", "treatment"], sort=False).size()
    totals = [[*kind, number(count)] for kind, count in counts.items()]
    years = gaps.groupby(["problem", "treatment", "state", "plan"], sort=False, dropna=False).year
    listed = [
        [
            NONE if pd.isna(plan) else f"{names[int(plan)]} ({int(plan)})",
            STATES[state],
            ", ".join(map(str, own)),
            f"{problem}. {treatment}.",
        ]
        for (problem, treatment, state, plan), own in years
    ]
    caption = "Missing or doubtful figures. Each year of a plan or a state counts once."
    table = Table(caption, ["Problem", "What was done", "Count"], totals, text_columns=2)
    every = Table("Also in gaps.csv.", ["Plan", "State", "Years", "Problem"], listed, 4)
    return Section("Gaps in the data", [size, table, Folded("Every one of them", [every])])


def _inputs(findings: DebtFindings) -> Section:
    blocks: list[Block] = source_tables(findings.sources)
    if findings.yields is not None and (own := findings.study.municipal_yields):
        first, last = findings.yields.indexes["date"][[0, -1]]
        checksum = json.loads(findings.yields.attrs["input_sha256"])["file"][:12]
        blocks.append(
            findings.labelled(
                f"Municipal yields from {first:%B %Y} to {last:%B %Y} are read from {own.file}, "
                f"whose SHA-256 starts with {checksum}."
            )
        )
    return Section("Data and settings", [*blocks, all_settings(findings.study)])


def _time_section(findings: DebtFindings) -> Section:
    lines = {
        "liabilities_reported": "Pension liabilities",
        "implicit_debt_reported": "Implicit debt",
        "explicit_debt": "Explicit debt",
    }
    caption = (
        "The median state, with liabilities and smoothed assets as the plans report them "
        "(the paper's Figure 2.1)."
    )
    changes = {
        findings.metric(name).label: change(findings.sample_panel[name]).to_series()
        for name in CHANGED
        if name in findings.panel
    }
    study = findings.study
    maps = (
        f"Change from {study.first_year} to {study.last_year}, in percentage points (the paper's "
        "Figure 2.2). Red is a rise and blue a fall. A state that lacks one of those years has "
        "its nearest."
    )
    medians = median_chart(findings, lines, "Share of GSP", caption)
    return Section("Over time", [medians, _tile_maps(changes, findings.labelled(maps))])


def _final_year(findings: DebtFindings) -> pd.DataFrame:
    """By state, the highest implicit debt first and states without figures last."""
    rows = findings.panel.isel(year=-1).to_dataframe()
    return rows.sort_values("implicit_debt_8pct", ascending=False)


def _state_section(findings: DebtFindings) -> Section:
    names = [*DEBTS, "funding_ratio_8pct", "funding_ratio_treasury", "estimated_share"]
    rows = [
        [STATES[state], *(percent(value, 1) for value in values)]
        for state, *values in _final_year(findings)[names].itertuples()
    ]
    caption = f"Each state in fiscal {findings.latest_year}. panel.csv has every year."
    header = ["State", *findings.headings(*names).values()]
    return Section("By state", [Table(caption, header, rows, sortable=True)])


def _statistics(findings: DebtFindings) -> Table:
    crisis = findings.study.crisis_year
    suffixes = [suffix for suffix in _SUFFIXES if crisis or "crisis" not in suffix]
    labels = findings.headings(*(f"explicit_debt{suffix}" for suffix in suffixes)).values()
    header = ["", *(label.partition(": ")[2].capitalize() or "Mean" for label in labels)]
    rows = [
        [label, *(findings.cell(SAMPLE, name + suffix) for suffix in suffixes)]
        for name, label in findings.headings(*VARIABLES).items()
        if name in findings.panel
    ]
    years = f"{findings.study.first_year} to {findings.study.last_year}"
    split = f" The crisis starts in {crisis}." if crisis else ""
    caption = f"All states from {years}, with equal weights (the paper's Table 2.1).{split}"
    return Table(findings.labelled(caption), header, rows)


def _correlations(findings: DebtFindings) -> Table:
    names = [name for name in CORRELATED if name in findings.panel]
    rows = [
        [f"{row}. {findings.metric(name).label}"]
        + [
            number(findings.sample(f"correlation_{other}_with_{name}"), 2) if column < row else ""
            for column, other in enumerate(names[:-1], start=1)
        ]
        for row, name in enumerate(names, start=1)
    ]
    caption = findings.labelled(
        "Correlations over the same states and years (the paper's Table 2.2)."
    )
    return Table(caption, ["", *map(str, range(1, len(names)))], rows)


def _tile_maps(changes: Mapping[str, pd.Series], caption: str) -> Chart:
    """A map for each title, in percentage points: red for a rise and blue for a fall."""
    panels = []
    for title, values in changes.items():
        unit = Axis("Percentage points", decimals=int(values.abs().max() < 0.1))
        tiles = Tiles("Change", 100 * values, PLACES, STATES)
        panels.append(Panel(title, [tiles], Axis("State"), unit))
    return Chart(caption, panels)
