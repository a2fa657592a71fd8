"""The report of a `db-fund` study."""

import matplotlib as mpl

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
from pension.models.db_fund.report.findings import Findings
from pension.report.blocks import Report
from pension.report.charts import STYLE
from pension.report.replication import replication_section


def study_report(findings: Findings) -> Report:
    with mpl.rc_context(STYLE):
        sections = [
            risk.section(findings),
            stress.section(findings),
            values.levels_section(findings),
            values.changes_section(findings),
            uncertainty.section(findings),
            closure.cost_section(findings),
            closure.members_section(findings),
            actuarial_view.section(findings),
            replication_section(findings.replication, findings.study, "billions of dollars"),
            checks.section(findings),
            data.section(findings),
            data.settings_section(findings),
        ]
    answers, caveats = answer.answers(findings), answer.caveats(findings)
    return Report(findings.study, answers, caveats, sections)
