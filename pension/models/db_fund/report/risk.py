"""Classic ALM: how the fund fares in real-world scenarios."""

from dataclasses import replace
from functools import partial

from pension.models.db_fund.report.findings import Findings, FundWording
from pension.report.blocks import Folded, Section, Table
from pension.report.charts import (
    Axis,
    Chart,
    Fan,
    Panel,
)
from pension.report.words import NONE, odds, percent

_DETAIL = (
    ("contribution_rate", "normal_cost_rate", "amortization_rate", "sponsor_support_rate"),
    ("funding_ratio", "economic_funding_ratio", "pension_result"),
)

# A few lucky paths would otherwise flatten every line.
_HIGHEST_RATIO_SHOWN = 2.0
_LEAST_DATED_CHANCE = 0.05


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


def fan(findings: Findings, case: str, metric: str, name: str) -> Fan:
    """The median, inside the band from the 5th to the 95th percentile."""
    median, low, high = (findings.dated(case, metric, level) for level in ("p50", "p05", "p95"))
    return Fan(name, median, low, high)


def fans(
    findings: Findings, metric: str, y_label: str, caption: str, top: float | None = None
) -> Chart:
    """A fan for each case in one panel, so that any can be set beside the baseline's."""
    marks = [
        replace(
            fan(findings, case, metric, findings.label(case)),
            case=findings.label(case),
            colour=findings.case_colour(case),
            dashed=case != findings.study.baseline,
        )
        for case in findings.cases
    ]
    cut = ""
    if top and any(mark.high.max() > top for mark in marks):
        cut = f" The axis goes no higher than {percent(top)}."
    rate = Axis(y_label, "percent", decimals=1, reach=[0], top=top)
    caption = f"{FundWording.names[metric]}, with its median as a line. {caption}{cut}"
    return Chart(caption, [Panel("", marks, findings.calendar.axis, rate)], shown=2)


def spread(findings: Findings, case: str, metric: str, year: int | None) -> str:
    """The median, and the 5th to 95th percentile where they differ from it."""
    low, median, high = (
        percent(findings.summary.value(case, metric, year, level))
        for level in ("p05", "p50", "p95")
    )
    return median if low == high else f"{median} ({low} to {high})"


def _overview(findings: Findings, early: int) -> Table:
    summary = findings.summary
    soon, last = map(findings.calendar.year, (early, findings.horizon))

    def row(case: str) -> list[str]:
        return [
            findings.label(case),
            odds(summary.value(case, "depletion_probability")),
            _when_depleted(findings, case),
            spread(findings, case, "funding_ratio", early),
            spread(findings, case, "contribution_rate", findings.horizon),
        ]

    header = [
        "Policy",
        f"Runs out by {last}",
        "If so, in",
        f"Funding ratio, {soon}",
        f"Contribution rate, {last}",
    ]
    caption = (
        "Medians, with the range of nine scenarios in ten. No year is given for a chance under "
        f"{percent(_LEAST_DATED_CHANCE)}."
    )
    return Table(caption, header, [row(case) for case in findings.study.cases])


def depletion_is_datable(findings: Findings, case: str) -> bool:
    """Of a rare event, the few scenarios that have it say little about when."""
    return findings.summary.value(case, "depletion_probability") >= _LEAST_DATED_CHANCE


def _when_depleted(findings: Findings, case: str) -> str:
    if not depletion_is_datable(findings, case):
        return NONE
    low, median, high = (
        findings.calendar.year(findings.summary.value(case, "depletion_year", statistic=level))
        for level in ("p05", "p50", "p95")
    )
    return str(median) if low == high else f"{median} ({low} to {high})"


def _trouble(findings: Findings, year: int) -> Table:
    limits = findings.study.valuation.risk_limits
    points = f"{100 * limits.rate_rise:g} points"
    events = {
        "low_funding_by": f"Funding ratio under {100 * limits.funding_ratio:g}%",
        "high_employer_rate_by": f"Employer pays over {100 * limits.employer_rate:g}% of pay",
        "fast_employer_rise_by": f"Its rate rises over {points} within {limits.rise_years} years",
        "depleted_by": "Assets run out",
    }
    caption = (
        f"The chance of each kind of trouble at some time up to {findings.calendar.year(year)}."
    )
    value = partial(findings.summary.value, year=year)
    return findings.case_table(caption, "Policy", events, lambda case, key: odds(value(case, key)))


def _details(findings: Findings, year: int) -> Folded:
    caption = f"{findings.calendar.year(year)}: medians, with the 5th to 95th percentile."
    names, cell = FundWording.names, partial(spread, findings, year=year)
    tables = [
        findings.case_table(caption, "Policy", {metric: names[metric] for metric in metrics}, cell)
        for metrics in _DETAIL
    ]
    return Folded(f"Rates and ratios in {findings.calendar.year(year)}", tables)
