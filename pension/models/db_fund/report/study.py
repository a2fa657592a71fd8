"""The report of a `db-fund` study."""

from pension.config.market import MarketEconomy
from pension.models.db_fund.report import (
    actuarial_view,
    actuarys_tables,
    answer,
    checks,
    closure,
    data,
    overridden,
    risk,
    stress,
    tables_read,
    uncertainty,
    values,
)
from pension.models.db_fund.report.economy import EconomyReport
from pension.models.db_fund.report.findings import Findings, FundWording
from pension.models.db_fund.report.market_model import MarketReport
from pension.models.db_fund.report.search import SearchReport
from pension.models.db_fund.report.var_model import VarReport
from pension.report.blocks import Report
from pension.report.replication import replication_section


def study_report(findings: Findings) -> Report:
    economy, search = _economy(findings), SearchReport.of(findings)
    answers = answer.answers(findings, economy)
    if search:
        answers.insert(len(economy.opening()), search.answer())
    sections = [
        search.section() if search else None,
        risk.section(findings),
        stress.section(findings),
        values.levels_section(findings),
        values.changes_section(findings),
        closure.cost_section(findings),
        closure.members_section(findings),
        actuarial_view.section(findings),
        *actuarys_tables.sections(findings),
        tables_read.section(findings),
        replication_section(findings, FundWording(), "billions of dollars"),
    ]
    method = [
        uncertainty.section(findings, economy),
        checks.section(findings, economy),
        data.section(findings, economy),
        data.settings_section(findings),
    ]
    return Report(
        findings.study,
        answers,
        answer.caveats(findings, economy),
        sections,
        method,
        search.finding() if search else answer.finding(findings, economy),
        [*answer.notices(findings), *tables_read.notices(findings), *overridden.notices(findings)],
    )


def _economy(findings: Findings) -> EconomyReport:
    if isinstance(economy := findings.study.economy, MarketEconomy):
        return MarketReport(findings, economy)
    return VarReport(findings, economy)
