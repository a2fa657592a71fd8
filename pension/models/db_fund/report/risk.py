"""Classic ALM: how the fund fares in real-world scenarios."""

from pension.models.db_fund.report.findings import Findings
from pension.report import charts
from pension.report.blocks import Chart, Folded, Section, Table
from pension.report.words import METRICS, NONE, number, odds, percent

_DETAIL = (
    ("contribution_rate", "normal_cost_rate", "amortization_rate", "sponsor_support_rate"),
    ("funding_ratio", "economic_funding_ratio", "pension_result"),
)

# A few lucky paths would otherwise flatten every panel.
_HIGHEST_RATIO_SHOWN = 2.0


def section(findings: Findings) -> Section:
    study = findings.study
    years = study.valuation.years_reported(findings.horizon)
    return Section(
        "Whether the money lasts",
        [
            f"Each policy runs unchanged through the same {study.scenarios.paths:,} futures for "
            "markets, prices and wages. A fund that runs out still pays its pensions: the employer "
            "makes up each year's gap with sponsor support.",
            _overview(findings, years[0]),
            _trouble(findings, years[0]),
            fans(
                findings,
                "funding_ratio",
                "Policy funding ratio of the DB plan",
                "Smoothed assets over the actuary's liability, while a DB plan exists.",
                top=_HIGHEST_RATIO_SHOWN,
            ),
            fans(
                findings,
                "contribution_rate",
                "Share of pay",
                "All that members and the employer pay in, sponsor support included.",
            ),
            *(
                Folded(
                    f"Rates and ratios in year {year}",
                    [_detail(findings, year, m) for m in _DETAIL],
                )
                for year in years
            ),
            "The economic funding ratio is the market value of assets over liabilities at market "
            "interest rates. The pension result is the purchasing power that a DB pension keeps.",
        ],
    )


def fans(
    findings: Findings, metric: str, y_label: str, caption: str, top: float | None = None
) -> Chart:
    """A fan for each case, with the baseline's median for comparison."""
    cases, summary, base = list(findings.study.cases), findings.summary, findings.study.baseline
    figure, axes = charts.panels([findings.label(c) for c in cases], charts.YEARS_AHEAD, y_label)
    for panel, case in zip(axes, cases, strict=True):
        charts.fan(panel, summary, case, metric, charts.BLUE)
        if case != base:
            median = summary.by_year(base, metric, "p50")
            charts.line(panel, median, charts.GREY, "Baseline's median", dashed=True)
        panel.set_xlim(0, findings.horizon)
    low, high = axes[0].get_ylim()
    axes[0].set_ylim(min(low, 0), min(high, top or high))
    cut = f" The axis stops at {percent(top)}." if top and high > top else ""
    return charts.finish(figure, f"{METRICS[metric]}. {caption}{cut}")


def spread(findings: Findings, case: str, metric: str, year: int) -> str:
    """The median, and the 5th to 95th percentile where they differ from it."""
    low, median, high = (
        percent(findings.summary.value(case, metric, year, level))
        for level in ("p05", "p50", "p95")
    )
    return median if low == high else f"{median} ({low} to {high})"


def _overview(findings: Findings, early: int) -> Table:
    summary = findings.summary

    def row(case: str) -> list[str]:
        low, median, high = (
            number(summary.value(case, "depletion_year", statistic=level))
            for level in ("p05", "p50", "p95")
        )
        return [
            findings.label(case),
            odds(summary.value(case, "depletion_probability")),
            NONE if median == NONE else f"{median} ({low} to {high})",
            spread(findings, case, "funding_ratio", early),
            spread(findings, case, "contribution_rate", findings.horizon),
        ]

    header = [
        "Policy",
        f"Runs out within {findings.horizon} years",
        "If so, in year",
        f"Funding ratio, year {early}",
        f"Contribution rate, year {findings.horizon}",
    ]
    caption = "Medians, with the range of nine scenarios in ten."
    return Table(caption, header, [row(case) for case in findings.study.cases])


def _trouble(findings: Findings, year: int) -> Table:
    limits = findings.study.valuation.risk_limits
    points = f"{100 * limits.rate_rise:g} points"
    events = {
        "low_funding_by": f"Funding ratio under {100 * limits.funding_ratio:g}%",
        "high_employer_rate_by": f"Employer pays over {100 * limits.employer_rate:g}% of pay",
        "fast_employer_rise_by": f"Its rate rises over {points} within {limits.rise_years} years",
        "depleted_by": "Assets run out",
    }
    rows = [
        [findings.label(case), *(odds(findings.summary.value(case, m, year)) for m in events)]
        for case in findings.study.cases
    ]
    caption = f"The chance of each kind of trouble at some time in the first {year} years."
    return Table(caption, ["Policy", *events.values()], rows)


def _detail(findings: Findings, year: int, metrics: tuple[str, ...]) -> Table:
    rows = [
        [findings.label(case), *(spread(findings, case, metric, year) for metric in metrics)]
        for case in findings.study.cases
    ]
    caption = f"Year {year}: medians, with the 5th to 95th percentile."
    return Table(caption, ["Policy", *(METRICS[metric] for metric in metrics)], rows)
