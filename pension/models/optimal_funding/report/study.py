"""The report of an `optimal-funding` study, and what it rests on."""

import matplotlib as mpl
import numpy as np

from pension.models.optimal_funding.report import answer, policies
from pension.models.optimal_funding.report.findings import Findings
from pension.report import charts
from pension.report.blocks import Report, Section, Table
from pension.report.provenance import all_settings, source_tables
from pension.report.replication import replication_section
from pension.report.words import number, percent


def study_report(findings: Findings) -> Report:
    study = findings.study
    with mpl.rc_context(charts.STYLE):
        sections = [
            policies.best_section(findings),
            policies.surfaces_section(findings),
            policies.variations_section(findings),
            replication_section(findings.replication, study, findings.billions),
            _inputs(findings),
        ]
    return Report(study, answer.answers(findings), answer.caveats(findings), sections)


def _inputs(findings: Findings) -> Section:
    study, owed = findings.study, findings.obligations
    people = owed.people.values

    def market(metric: str) -> float:
        return findings.summary.value(study.baseline, metric)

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
    titles = ["Yearly payments", "Projected benefit obligation"]
    figure, (flows, stock) = charts.panels(
        titles, "Year", findings.billions.capitalize(), share_y=False
    )
    charts.line(flows, owed.payroll.to_series(), charts.BLUE, "Payroll")
    charts.line(flows, owed.pensions.to_series(), charts.VERMILION, "Pensions", dashed=True)
    stock.plot(owed.date, owed.pbo, color=charts.GREEN)
    return Section(
        "Data and settings",
        [
            Table("The workforce and the markets.", ["Item", "Value"], rows),
            charts.finish(figure, f"What the fund must pay for, in real terms.{findings.on}"),
            *source_tables(findings.sources, lambda _: None),
            all_settings(study),
        ],
    )
