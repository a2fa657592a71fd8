"""What closing the DB plan means for the employer and for members."""

from functools import partial

import numpy as np

from pension.arrays import Array
from pension.models.db_fund.outcomes import LATER_YEARS
from pension.models.db_fund.report.findings import Findings
from pension.models.db_fund.report.risk import fan, fans, spread
from pension.report import charts
from pension.report.blocks import Block, Chart, Section, Table
from pension.report.summary import Summary
from pension.report.words import number, odds, percent

_TOTALS = {
    "value_participants": "Members",
    "value_taxpayer_payments": "Taxpayers' payments",
    "value_residual": "Residual",
}
_COMPONENTS = {
    "benefits": "Benefits",
    "member_contributions": "Members' contributions",
    "final_liabilities": "Rights at the horizon",
    "taxpayer_payments": "Taxpayers' payments",
    "residual": "Residual",
}


def _closes(findings: Findings) -> bool:
    return any(case.fund.closure for case in findings.study.cases.values())


def cost_section(findings: Findings) -> Section | None:
    if not _closes(findings):
        return None
    caption = (
        "Values in billions of dollars, ± one standard error. Each row adds up to the initial "
        "assets."
    )
    return Section(
        "What closing the plan costs",
        [
            "The same normal cost is paid in every variant. What changes is where it goes, and who "
            "makes up a shortfall. DB rights that an NDC plan inherits still count as DB here.",
            findings.case_table(caption, "Variant", _TOTALS, findings.amount),
            _components(findings, "db", "the DB plan"),
            _components(findings, "account", "the individual accounts"),
            _sponsor_cost(findings),
            fans(
                findings,
                "employer_rate",
                "Share of pay",
                "Its part of the normal cost, amortization and sponsor support, year by year.",
            ),
        ],
    )


def _components(findings: Findings, part: str, name: str) -> Table:
    def cell(case: str, component: str) -> str:
        return findings.billions(findings.summary.value(case, f"value_{component}_{part}"))

    caption = f"Values in {name}, in billions of dollars."
    return findings.case_table(caption, "Variant", _COMPONENTS, cell)


def _sponsor_cost(findings: Findings) -> Chart:
    def start(summary: Summary) -> float:
        return summary.value(summary.baseline, "funding_ratio", 0)

    summaries = sorted([findings.summary, *findings.compared.values()], key=start)
    titles = [f"Starting {percent(start(summary))} funded" for summary in summaries]
    figure, axes = charts.panels(titles, charts.BILLIONS, "")
    cases = list(reversed(findings.study.cases))
    for panel, summary in zip(axes, summaries, strict=True):
        layers = _employer_payments(summary, cases)
        bottom = np.zeros(len(cases))
        colours = (charts.BLUE, charts.SKY, charts.ORANGE, charts.VERMILION)
        for (name, heights), colour in zip(layers.items(), colours, strict=True):
            panel.barh(
                range(len(cases)), heights, left=bottom, color=colour, edgecolor="white", label=name
            )
            bottom = bottom + heights
        charts.sideways(panel, list(map(findings.label, cases)), panel is axes[0])
    for panel in axes:
        panel.set_xlim(0, max(other.get_xlim()[1] for other in axes))
    return charts.finish(
        figure, "Market value of the employer's payments, by initial funding ratio."
    )


def _employer_payments(summary: Summary, cases: list[str]) -> dict[str, Array]:
    """The value of each kind, by case."""

    def paid(metric: str) -> Array:
        return -np.array([summary.value(case, f"value_{metric}") for case in cases])

    amortized = paid("amortization_db")
    support_db, support_account = paid("sponsor_support_db"), paid("sponsor_support_account")
    return {
        "Normal cost, DB": paid("taxpayer_payments_db") - amortized - support_db,
        "Normal cost, accounts": paid("taxpayer_payments_account") - support_account,
        "Amortization": amortized,
        "Sponsor support": support_db + support_account,
    }


def members_section(findings: Findings) -> Section | None:
    if not _closes(findings):
        return None
    summary, year = findings.summary, max(findings.horizon - LATER_YEARS, 1)
    moments = {
        "replacement_rate": "At retirement",
        "later_replacement_rate": f"{LATER_YEARS} years later, after inflation",
    }
    figure, panels = findings.case_panels("Year of retirement", "Pension over last pay")
    for case, panel in panels.items():
        for metric, colour in zip(moments, (charts.BLUE, charts.VERMILION), strict=True):
            fan(panel, summary, case, metric, colour=colour, name=moments[metric])
    figure.axes[0].set_ylim(bottom=0)
    caption = f"For those who retire in year {year}: median, with the 5th to 95th percentile."
    blocks: list[Block] = [
        "A DC account buys a level annuity, which starts higher than an indexed pension of the "
        "same cost and then loses to inflation. So each pension is shown twice.",
        charts.finish(figure, "Replacement rates by cohort: median, and nine scenarios in ten."),
        findings.case_table(caption, "Variant", moments, partial(spread, findings, year=year)),
    ]
    if notional := [case for case in findings.cases if summary.has(case, "balancing_probability")]:
        blocks += _balancing(findings, notional)
    return Section("What members get", blocks)


def _balancing(findings: Findings, cases: list[str]) -> list[Block]:
    summary = findings.summary
    figure, panels = findings.case_panels(charts.YEARS_AHEAD, "Share of scenarios", cases)
    for case, panel in panels.items():
        held_back = summary.by_year(case, "balancing_probability")
        charts.line(panel, held_back, charts.BLUE, "Growth is held back")
        cut = summary.by_year(case, "pension_cut_probability")
        charts.line(panel, cut, charts.VERMILION, "Dollar amounts are cut", dashed=True)
        charts.in_percent(panel)
    rows = [
        [
            findings.label(case),
            odds(summary.value(case, "pension_cut_ever_probability")),
            number(summary.value(case, "years_with_pension_cut"), 1),
        ]
        for case in cases
    ]
    return [
        charts.finish(
            figure, "How often balancing acts on NDC accounts and pensions in each year."
        ),
        Table(
            f"Cuts by balancing over {findings.horizon} years.",
            ["Variant", "Chance of at least one", "Mean number of years with a cut"],
            rows,
        ),
    ]
