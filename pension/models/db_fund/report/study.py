"""The report of a `db-fund` study."""

from pension.models.db_fund.report import (
    actuarial_view,
    answer,
    checks,
    closure,
    data,
    risk,
    stress,
    uncertainty,
    values,
)
from pension.models.db_fund.report.findings import Findings, FundWording
from pension.report import charts
from pension.report.blocks import Report
from pension.report.replication import replication_section


@charts.styled
def study_report(findings: Findings) -> Report:
    sections = [
        risk.section(findings),
        stress.section(findings),
        values.levels_section(findings),
        values.changes_section(findings),
        uncertainty.section(findings),
        closure.cost_section(findings),
        closure.members_section(findings),
        actuarial_view.section(findings),
        replication_section(findings, FundWording(), "billions of dollars"),
        checks.section(findings),
        data.section(findings),
        data.settings_section(findings),
    ]
    return Report(findings.study, answer.answers(findings), answer.caveats(findings), sections)
