"""What closing the DB plan means for the employer and for members."""

import numpy as np

from pension.models.db_fund.outcomes import LATER_YEARS
from pension.models.db_fund.report.findings import Findings
from pension.models.db_fund.report.risk import fans, spread
from pension.models.db_fund.report.values import amount, amount_of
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
    totals = [
        [findings.label(case), *(amount(findings, case, metric) for metric in _TOTALS)]
        for case in findings.study.cases
    ]
    return Section(
        "What closing the plan costs",
        [
            "The same normal cost is paid in every variant. What changes is where it goes, and who "
            "makes up a shortfall. DB rights that an NDC plan inherits still count as DB here.",
            Table(
                "Values in billions of dollars, ± one standard error. Each row adds up to the "
                "initial assets.",
                ["Variant", *_TOTALS.values()],
                totals,
            ),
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
    rows = [
        [
            findings.label(case),
            *(
                amount_of(findings, findings.summary.value(case, f"value_{component}_{part}"))
                for component in _COMPONENTS
            ),
        ]
        for case in findings.study.cases
    ]
    return Table(
        f"Values in {name}, in billions of dollars.", ["Variant", *_COMPONENTS.values()], rows
    )


def _sponsor_cost(findings: Findings) -> Chart:
    def start(summary: Summary) -> float:
        return summary.value(summary.baseline, "funding_ratio", 0)

    summaries = sorted([findings.summary, *findings.compared.values()], key=start)
    titles = [f"Starting {percent(start(summary))} funded" for summary in summaries]
    figure, axes = charts.panels(titles, charts.BILLIONS, "")
    cases = list(reversed(findings.study.cases))
    for panel, summary in zip(axes, summaries, strict=True):
        paid_db, paid_account, amortized, support_db, support_account = (
            -np.array([summary.value(case, f"value_{metric}") for case in cases])
            for metric in (
                "taxpayer_payments_db",
                "taxpayer_payments_account",
                "amortization_db",
                "sponsor_support_db",
                "sponsor_support_account",
            )
        )
        layers = {
            "Normal cost, DB": paid_db - amortized - support_db,
            "Normal cost, accounts": paid_account - support_account,
            "Amortization": amortized,
            "Sponsor support": support_db + support_account,
        }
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


def members_section(findings: Findings) -> Section | None:
    if not _closes(findings):
        return None
    cases, summary = list(findings.study.cases), findings.summary
    figure, axes = charts.panels(
        [findings.label(case) for case in cases], "Year of retirement", "Pension over last pay"
    )
    for panel, case in zip(axes, cases, strict=True):
        charts.fan(panel, summary, case, "replacement_rate", charts.BLUE, "At retirement")
        later = f"{LATER_YEARS} years later, after inflation"
        charts.fan(panel, summary, case, "later_replacement_rate", charts.VERMILION, later)
    axes[0].set_ylim(bottom=0)
    year = max(findings.horizon - LATER_YEARS, 1)
    metrics = ("replacement_rate", "later_replacement_rate")
    blocks: list[Block] = [
        "A DC account buys a level annuity, which starts higher than an indexed pension of the "
        "same cost and then loses to inflation. So each pension is shown twice.",
        charts.finish(figure, "Replacement rates by cohort: median, and nine scenarios in ten."),
        Table(
            f"For those who retire in year {year}: median, with the 5th to 95th percentile.",
            ["Variant", "At retirement", later],
            [[findings.label(c), *(spread(findings, c, m, year) for m in metrics)] for c in cases],
        ),
    ]
    if notional := [case for case in cases if summary.has(case, "balancing_probability")]:
        blocks += _balancing(findings, notional)
    return Section("What members get", blocks)


def _balancing(findings: Findings, cases: list[str]) -> list[Block]:
    summary = findings.summary
    titles = [findings.label(case) for case in cases]
    figure, axes = charts.panels(titles, charts.YEARS_AHEAD, "Share of scenarios")
    for panel, case in zip(axes, cases, strict=True):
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
