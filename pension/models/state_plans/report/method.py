"""Checks: the sum of the plans beside one fund, and the faults in their data."""

from collections import Counter

from pension.models.state_plans.report.findings import Findings
from pension.models.state_plans.settings import AGGREGATE, SUM
from pension.report.blocks import Folded, Section, Table
from pension.report.words import number, odds


def against_aggregate(findings: Findings) -> Section:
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


def notes(findings: Findings) -> list[list[str]]:
    return [[plan["name"], *note] for plan in findings.plans.values() for note in plan["notes"]]


def faults(findings: Findings) -> Section:
    found = notes(findings)
    if not found:
        return Section("Faults in the data", ["No figure was missing or implausible."])
    counts = [[name, number(n)] for name, n in Counter(note[1] for note in found).most_common()]
    header = ["Plan", "Figure", "In the database", "What was done"]
    every = Table("Every figure that was replaced.", header, found, 4, sortable=True)
    return Section(
        "Faults in the data",
        [
            "A missing or implausible figure is replaced by the plan's own of up to three years "
            "before, or else by the median of all plans.",
            Table("How many plans have each fault.", ["Figure", "Plans"], counts),
            Folded("All faults, plan by plan", [every]),
        ],
    )
