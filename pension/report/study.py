"""A study's report: the answer first, then the evidence, then what it rests on."""

import matplotlib as mpl

from pension.report.charts import STYLE
from pension.report.findings import Findings
from pension.report.html import render
from pension.report.sections import answer, checks, closure, data, replication, risk, values


def study_report(findings: Findings) -> str:
    writers = (
        risk.section,
        values.levels_section,
        values.changes_section,
        closure.cost_section,
        closure.members_section,
        replication.section,
        checks.section,
        data.section,
        data.settings_section,
    )
    with mpl.rc_context(STYLE):
        sections = [section for write in writers if (section := write(findings))]
    return render(
        "report.html",
        title=findings.study.title,
        description=findings.study.description,
        answer=answer.answers(findings),
        caveats=answer.caveats(findings),
        sections=sections,
    )
