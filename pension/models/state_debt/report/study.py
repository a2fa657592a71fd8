"""The report of a `state-debt` study: its answer, and what it rests on."""

import json

import pandas as pd

from pension.config.us_states import STATES
from pension.models.state_debt.report import debts
from pension.models.state_debt.report.findings import Findings
from pension.models.state_debt.report.metrics import DebtWording
from pension.models.state_debt.report.regressions import regression_answer, regression_section
from pension.report.blocks import Block, Folded, Report, Section, Table
from pension.report.provenance import all_settings, source_tables
from pension.report.replication import replication_section
from pension.report.words import NONE, listing, money, number, percent

_NAMED_STATES = 3


def study_report(findings: Findings) -> Report:
    sections = [
        debts.time_section(findings),
        debts.state_section(findings),
        debts.sample_section(findings),
        regression_section(findings),
        replication_section(findings, DebtWording()),
    ]
    answers = [
        Section("How large is the states' pension debt?", _size(findings)),
        Section("Does it raise their cost of borrowing?", [regression_answer(findings)]),
    ]
    method = [_gap_section(findings), _inputs(findings)]
    return Report(findings.study, answers, _caveats(findings), sections, method, _finding(findings))


def _finding(findings: Findings) -> str:
    return (
        f"From {findings.study.first_year} to {findings.study.last_year}, the average state's "
        f"plans were {percent(findings.sample('funding_ratio_8pct'))} funded at 8%, and "
        f"{percent(findings.sample('funding_ratio_treasury'))} at the Treasury yield."
    )


def _size(findings: Findings) -> list[str]:
    latest, year = findings.latest, findings.latest_year

    def total(name: str) -> str:
        amount = latest(f"total_{name}")
        share = percent(abs(amount) / latest("total_gsp"), 1)
        side = "" if name == "explicit_debt" else "a surplus of " if amount < 0 else "a deficit of "
        return f"{side}{money(amount)} ({share} of GSP)"

    ranked = [
        f"{STATES[row.Index]} ({percent(row.implicit_debt_8pct, 1)}"
        f"{', an estimate' if row.estimated_share else ''})"
        for row in debts.final_year(findings).dropna(subset="implicit_debt_8pct").itertuples()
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


def _caveats(findings: Findings) -> list[str]:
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


def _gap_section(findings: Findings) -> Section:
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


def _inputs(findings: Findings) -> Section:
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
