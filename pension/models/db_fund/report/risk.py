"""Classic ALM: how the fund fares in real-world scenarios."""

from functools import partial

from matplotlib.axes import Axes

from pension.models.db_fund.report.findings import Findings, FundWording
from pension.report import charts
from pension.report.blocks import Chart, Folded, Section, Table
from pension.report.summary import Summary
from pension.report.words import NONE, number, odds, percent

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
            *(_details(findings, year) for year in years),
            "The economic funding ratio is the market value of assets over liabilities at market "
            "interest rates. The pension result is the purchasing power that a DB pension keeps.",
        ],
    )


def fan(
    panel: Axes, summary: Summary, case: str, metric: str, *, colour: str, name: str = ""
) -> None:
    """The median, inside the band from the 5th to the 95th percentile."""
    low, median, high = (summary.by_year(case, metric, level) for level in ("p05", "p50", "p95"))
    band = None if name else "5th to 95th percentile"
    panel.fill_between(low.index, low, high, color=colour, alpha=0.22, linewidth=0, label=band)
    charts.line(panel, median, colour, name or "Median")
    charts.in_percent(panel)


def fans(
    findings: Findings, metric: str, y_label: str, caption: str, top: float | None = None
) -> Chart:
    """A fan for each case, with the baseline's median for comparison."""
    summary, base = findings.summary, findings.study.baseline
    figure, panels = findings.case_panels(charts.YEARS_AHEAD, y_label)
    for case, panel in panels.items():
        fan(panel, summary, case, metric, colour=charts.BLUE)
        if case != base:
            median = summary.by_year(base, metric, "p50")
            charts.line(panel, median, charts.GREY, "Baseline's median", dashed=True)
        panel.set_xlim(0, findings.horizon)
    low, high = panels[base].dataLim.ymin, panels[base].get_ylim()[1]
    panels[base].set_ylim(min(low, 0), min(high, top or high))
    cut = f" The axis stops at {percent(top)}." if top and high > top else ""
    return charts.finish(figure, f"{FundWording.names[metric]}. {caption}{cut}")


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
    caption = f"The chance of each kind of trouble at some time in the first {year} years."
    value = partial(findings.summary.value, year=year)
    return findings.case_table(caption, "Policy", events, lambda case, key: odds(value(case, key)))


def _details(findings: Findings, year: int) -> Folded:
    caption = f"Year {year}: medians, with the 5th to 95th percentile."
    names, cell = FundWording.names, partial(spread, findings, year=year)
    tables = [
        findings.case_table(caption, "Policy", {metric: names[metric] for metric in metrics}, cell)
        for metrics in _DETAIL
    ]
    return Folded(f"Rates and ratios in year {year}", tables)
