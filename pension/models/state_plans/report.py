"""The report of a `state-plans` study."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from pension.config.us_states import STATES
from pension.models.state_plans.settings import AGGREGATE, SUM, StatePlansStudy
from pension.report import charts
from pension.report.blocks import Folded, Report, Section, Table
from pension.report.charts import (
    Axis,
    Bars,
    Chart,
    Mark,
    Panel,
    Points,
)
from pension.report.findings import StudyFindings
from pension.report.provenance import all_settings, source_tables, stand_in_note
from pension.report.replication import Wording, replication_section
from pension.report.units import Calendar
from pension.report.words import money, number, odds, percent


@dataclass(frozen=True, kw_only=True)
class Findings(StudyFindings):
    study: StatePlansStudy
    plans: dict[str, Any]
    """Each plan's name, state, settings and notes, by case."""
    groups: dict[str, list[str]]

    @property
    def states(self) -> list[str]:
        return [group for group in self.groups if group.startswith("state-")]

    @property
    def calendar(self) -> Calendar:
        return Calendar.of(self.study)

    def funded(self, case: str) -> float:
        value = self.summary.value
        return value(case, "initial_assets") / value(case, "initial_accrued_liability")

    def cost(self, case: str) -> float:
        return -self.summary.value(case, "value_taxpayers")


def study_report(findings: Findings) -> Report:
    study = findings.study
    sections = [
        Section("Plan by plan", [_plans_chart(findings), _plans_table(findings)]),
        Section("State by state", [_states_chart(findings), _states_table(findings)]),
        _against_aggregate(findings),
        replication_section(findings, Wording(), "billions of dollars"),
    ]
    method = [
        _faults(findings),
        Section("Data", source_tables(findings.sources, study.economy.fill_of)),
        Section("Settings", [all_settings(study)]),
    ]
    answers, caveats = _answers(findings), _caveats(findings)
    return Report(study, answers, caveats, sections, method, _finding(findings))


def _finding(findings: Findings) -> str:
    plans, last = findings.groups[SUM], findings.calendar.year(findings.study.scenarios.years)
    likely = sum(findings.summary.value(plan, "depletion_probability") > 0.5 for plan in plans)
    return (
        f"With stylised members and one common funding policy, {likely} of {len(plans)} plans more "
        f"likely than not run out of assets by {last}."
    )


def _answers(findings: Findings) -> list[Section]:
    summary, plans, years = findings.summary, findings.groups[SUM], findings.study.scenarios.years
    likely = sum(summary.value(plan, "depletion_probability") > 0.5 for plan in plans)
    total, single = findings.cost(SUM), findings.cost(AGGREGATE)
    largest = max(findings.states, key=findings.cost)
    as_one = summary.value(AGGREGATE, "depletion_probability")
    lasts = (
        f"Under one common funding policy, {likely} of the {len(plans)} plans more likely than not "
        f"run out of assets within {years} years. On average, plans with "
        f"{percent(summary.value(SUM, 'depleted_share'))} of all liabilities do. "
        f"For one aggregate fund the chance is {odds(as_one)}."
    )
    cost = (
        f"At market prices the plans together {'cost' if total > 0 else 'give'} taxpayers "
        f"{money(total)}, against {money(single)} for the aggregate fund. The largest cost, "
        f"{money(findings.cost(largest))}, is in {_state(largest)}."
    )
    return [Section("Will the money last?", [lasts]), Section("What do the promises cost?", [cost])]


def _caveats(findings: Findings) -> list[str]:
    funding, notes = findings.study.fund.funding, _notes(findings)
    left_out = sum(plan["fund"] is None for plan in findings.plans.values())
    method = funding.amortization_method.replace("_", "-")
    stylised = (
        "These are not forecasts for the plans named. Each has its own size, assets, "
        "assumptions, normal cost, members' rate and asset mix, but stylised members and, "
        "unless a case says otherwise, the same indexation and funding policy: "
        f"{percent(funding.amortization_share)} of a {funding.amortization_years}-year "
        f"{funding.amortization_period}, {method} amortization is paid. A sponsor that pays "
        "more, or a plan that indexes less, fares better than shown."
    )
    faults = (
        f"{len(notes)} figures of {len({note[0] for note in notes})} plans were missing or "
        f"unusable, and {left_out or 'no'} plans are left out; “Faults in the data” lists "
        "them. Market values rest on interest rates far past the longest bond."
    )
    return [stylised, faults + stand_in_note(findings.sources)]


def _state(case: str) -> str:
    code = case.removeprefix("state-")
    return STATES.get(code, code)


def _figures(findings: Findings, case: str) -> list[str]:
    summary = findings.summary
    liability = summary.value(case, "initial_accrued_liability")
    return [
        number(liability, 1),
        percent(findings.funded(case)),
        odds(summary.value(case, "depletion_probability")),
        number(-findings.cost(case), 1),
        number(summary.std_error(case, "value_taxpayers"), 1),
        percent(findings.cost(case) / liability),
    ]


def _header(chance: str) -> list[str]:
    return [
        "Liability",
        "Funded",
        chance,
        "Value to taxpayers",
        "Its standard error",
        "Cost over liability",
    ]


def _plans_table(findings: Findings) -> Table:
    study = findings.study
    early = study.valuation.years_reported(study.scenarios.years)[:-1]
    rows = [
        [
            findings.plans[case]["name"],
            findings.plans[case]["state"],
            *_figures(findings, case),
            *(odds(findings.summary.value(case, "depleted_by", year)) for year in early),
        ]
        for case in sorted(findings.groups[SUM], key=findings.cost, reverse=True)
    ]
    header = ["Plan", "State", *_header(f"Runs out within {study.scenarios.years} years")]
    header += [f"Runs out within {year} years" for year in early]
    caption = "Each plan, with amounts in billions of dollars. Click a heading to sort."
    return Table(caption, header, rows, 2, sortable=True)


def _states_table(findings: Findings) -> Table:
    rows = [
        [_state(case), number(len(findings.groups[case])), *_figures(findings, case)]
        for case in sorted(findings.states, key=_state)
    ]
    caption = "Each state's plans together, in billions of dollars. Click a heading to sort."
    return Table(caption, ["State", "Plans", *_header("Any plan runs out")], rows, sortable=True)


def _plans_chart(findings: Findings) -> Chart:
    study, summary, plans = findings.study, findings.summary, findings.groups[SUM]
    names = [findings.plans[plan]["name"] for plan in plans]
    sizes = [summary.value(plan, "initial_accrued_liability") for plan in plans]

    def marks(year: int) -> list[Mark]:
        def places(cases: list[str]) -> tuple[list[float], list[float]]:
            chances = [summary.value(case, "depleted_by", year) for case in cases]
            return list(map(findings.funded, cases)), chances

        one = Points("One aggregate fund", *places([AGGREGATE]), colour=charts.VERMILION)
        return [
            Points("Plans", *places(plans), labels=names, sizes=sizes),
            replace(one, symbol="diamond", marked=True),
        ]

    funded = Axis(f"Market assets over reported liability, {study.database_year}", "percent")
    chance = Axis("Chance of running out", "odds")
    panels = [
        Panel(f"By {findings.calendar.year(year)}", marks(year), funded, chance)
        for year in study.valuation.years_reported(study.scenarios.years)
    ]
    return Chart("Each circle is a plan. Its area grows with its liability.", panels, shared="y")


def _states_chart(findings: Findings) -> Chart:
    states = sorted(findings.states, key=findings.cost, reverse=True)
    names = list(map(_state, states))
    costs = Bars("Cost", pd.Series(map(findings.cost, states), names))
    shares = pd.Series([findings.summary.value(state, "depleted_share") for state in states], names)
    panels = [
        Panel("Cost to taxpayers", [costs], Axis("Billions of dollars")),
        Panel("In plans that run out", [Bars("Share", shares)], Axis("Liabilities", "percent")),
    ]
    return Chart("What each state's plans cost, and how much is expected to run out.", panels)


def _against_aggregate(findings: Findings) -> Section:
    items = {
        "initial_accrued_liability": "Reported liability",
        "initial_assets": "Assets at market value",
        "value_participants": "Value to members",
        "value_taxpayers": "Value to taxpayers",
        "value_taxpayer_payments": "Taxpayers' payments before the horizon",
        "value_residual": "Assets less liabilities at the horizon",
        "depleted_share": "Expected share of liabilities in funds that run out",
        "depletion_probability": "Chance that any fund runs out",
    }
    rows = []
    for metric, name in items.items():
        show = odds if metric.startswith("deplet") else number
        rows.append([name, *(show(findings.summary.value(c, metric)) for c in (SUM, AGGREGATE))])
    return Section(
        "The sum and one aggregate fund",
        [
            "The aggregate fund has the plans' totals and their weighted mean rates. In it, strong "
            "plans' assets cover weak plans' pensions, which in fact they cannot.",
            Table(
                "Amounts are in billions of dollars.", ["Item", "Sum of plans", "One fund"], rows
            ),
        ],
    )


def _notes(findings: Findings) -> list[list[str]]:
    return [[plan["name"], *note] for plan in findings.plans.values() for note in plan["notes"]]


def _faults(findings: Findings) -> Section:
    notes = _notes(findings)
    if not notes:
        return Section("Faults in the data", ["No figure was missing or implausible."])
    counts = [[name, number(n)] for name, n in Counter(note[1] for note in notes).most_common()]
    header = ["Plan", "Figure", "In the database", "What was done"]
    every = Table("Every figure that was replaced.", header, notes, 4, sortable=True)
    return Section(
        "Faults in the data",
        [
            "A missing or implausible figure is replaced by the plan's own of up to three years "
            "before, or else by the median of all plans.",
            Table("How many plans have each fault.", ["Figure", "Plans"], counts),
            Folded("All faults, plan by plan", [every]),
        ],
    )
