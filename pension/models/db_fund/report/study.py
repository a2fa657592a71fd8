"""The report of a `db-fund` study."""

from dataclasses import replace

from pension.config.market import MarketEconomy
from pension.models.db_fund.report import (
    actuarial_view,
    answer,
    closure,
    first_screen,
    made_up,
    member,
    members,
    method,
    overridden,
    risk,
    stress,
    tables_read,
    uncertainty,
    values,
)
from pension.models.db_fund.report.economy import EconomyReport, MarketReport, VarReport
from pension.models.db_fund.report.findings import FundFindings
from pension.models.db_fund.report.fiscal_note import FiscalNoteReport
from pension.models.db_fund.report.search import SearchReport
from pension.report.blocks import Report, Section
from pension.report.replication import replication_section


def study_report(findings: FundFindings) -> Report:
    economy, search = _economy(findings), SearchReport.of(findings)
    answers = answer.answers(findings, economy)
    sections = [
        risk.section(findings),
        stress.section(findings),
        _fiscal_note(findings),
        *_on_members(findings),
        actuarial_view.section(findings),
        *actuarial_view.valuation_sections(findings),
        tables_read.section(findings),
        replication_section(findings, "billions of dollars"),
    ]
    folded = [
        uncertainty.section(findings, economy),
        method.checks_section(findings, economy),
        method.data_section(findings, economy),
        method.settings_section(findings),
    ]
    report = Report(
        findings.study,
        answers,
        answer.caveats(findings, economy),
        sections,
        folded,
        answer.finding(findings, economy),
        [
            *_made_up(findings),
            *tables_read.notices(findings),
            *members.notices(findings),
            *overridden.notices(findings),
        ],
        first_screen.key_figures(findings),
    )
    return _led_by(search, report, len(economy.opening())) if search else report


def _led_by(search: SearchReport, report: Report, warnings: int) -> Report:
    """The search's answer comes first, after any warnings. All the rest is about today's policy."""

    def marked(section: Section) -> Section:
        return replace(section, tag=search.others_tag)

    outlook, *answers = report.answers[warnings:]
    standing = Section(
        "Where does the plan stand?", [*filter(None, [report.headline]), *outlook.blocks]
    )
    return replace(
        report,
        headline=search.key_figures(),
        answers=[*report.answers[:warnings], *search.answers(), *map(marked, [standing, *answers])],
        sections=[search.section(), *map(marked, filter(None, report.sections))],
        finding=search.finding(),
    )


def _made_up(findings: FundFindings) -> list[str]:
    tables = [own for *_, own in findings.classes]
    tables += [] if findings.projection is None else [findings.projection]
    return made_up.notices(findings.fund, tables, members.census_reading(findings))


def _fiscal_note(findings: FundFindings) -> Section:
    return FiscalNoteReport(findings.study, findings.fiscal_note, findings.sources).section()


def _on_members(findings: FundFindings) -> list[Section | None]:
    if findings.study.is_printed:
        return []
    return [
        values.levels_section(findings),
        values.changes_section(findings),
        closure.cost_section(findings),
        closure.members_section(findings),
        member.section(findings),
    ]


def _economy(findings: FundFindings) -> EconomyReport:
    if isinstance(economy := findings.study.economy, MarketEconomy):
        return MarketReport(findings, economy)
    return VarReport(findings, economy)
