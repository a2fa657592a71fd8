"""The report of an `optimal-funding` study, and what it rests on."""

import numpy as np
import pandas as pd

from pension.models.optimal_funding.report import answer, policies
from pension.models.optimal_funding.report.findings import Findings
from pension.report import charts
from pension.report.blocks import Report, Section, Table
from pension.report.charts import (
    Chart,
    Line,
    Panel,
)
from pension.report.provenance import all_settings, source_tables
from pension.report.replication import Wording, replication_section
from pension.report.words import number, percent


class _Wording(Wording):
    names = Wording.names | {
        "cost_cvar": "Worst-case cost (CVaR)",
        "lowest_cvar": "Lowest reachable CVaR",
        "contribution_volatility": "Contribution volatility",
        "expected_cost": "Expected cost",
        "optimal_contribution_rate": "Best normal contribution rate",
        "optimal_equity_weight": "Best share in stocks",
    }

    def unit(self, metric: str) -> str:
        is_cost = metric.startswith(("cost_", "expected_cost", "lowest_cvar", "deterministic_"))
        is_policy = "contribution_rate" in metric or "equity_weight" in metric
        return "amount" if is_cost and not is_policy else "rate"

    def decimals(self, metric: str) -> int:
        return 2 if "volatility" in metric else 1


def study_report(findings: Findings) -> Report:
    inputs = [_assumptions(findings), _obligations(findings), *source_tables(findings.sources)]
    sections = [
        policies.best_section(findings),
        policies.surfaces_section(findings),
        policies.variations_section(findings),
        replication_section(findings, _Wording(), f"billions of {findings.study.currency}"),
    ]
    method = [Section("Data and settings", [*inputs, all_settings(findings.study)])]
    answers, caveats = answer.answers(findings), answer.caveats(findings)
    return Report(findings.study, answers, caveats, sections, method, answer.finding(findings))


def _assumptions(findings: Findings) -> Table:
    study, owed, market = findings.study, findings.obligations, findings.baseline
    people = owed.people.values
    members = study.workforce.members.file if study.workforce.members else "Synthetic"
    returns = "From given parameters"
    if study.markets.series:
        returns = f"Estimated from {study.markets.series.file}, {findings.calibration.sample}"
    rows = [
        ["Workforce", members],
        ["Members", number(people.sum())],
        ["Mean age", number(np.average(range(len(people)), weights=people.sum(axis=(1, 2))), 1)],
        ["Women", percent(people[:, 1].sum() / people.sum())],
        ["Married", percent(people[:, :, 1].sum() / people.sum())],
        ["Factor on death rates", number(float(owed.mortality_multiplier), 2)],
        ["Model of returns", returns],
        ["Its largest root", number(float(findings.calibration.roots.max()), 3)],
        *(
            [
                f"Real log return on {asset}s a year: mean, standard deviation",
                f"{percent(market(f'{asset}_log_return'), 2)}, "
                f"{percent(market(f'{asset}_volatility'), 1)}",
            ]
            for asset in ("stock", "bond")
        ),
        ["Their correlation", number(market("stock_bond_correlation"), 2)],
    ]
    return Table("The workforce and the markets.", ["Item", "Value"], rows)


def _obligations(findings: Findings) -> Chart:
    def amounts(name: str) -> pd.Series:
        return findings.calendar.dated(
            findings.unit.per_billion * findings.obligations[name].to_series()
        )

    axes = findings.calendar.axis, findings.unit.axis
    flows = [
        Line("Payroll", amounts("payroll")),
        Line("Pensions", amounts("pensions"), colour=charts.VERMILION, dashed=True),
    ]
    stock = [Line("Obligation", amounts("pbo"), colour=charts.GREEN)]
    return Chart(
        f"What the fund must pay for, in real terms.{findings.on}",
        [
            Panel("Yearly payments", flows, *axes),
            Panel("Projected benefit obligation", stock, *axes),
        ],
    )
