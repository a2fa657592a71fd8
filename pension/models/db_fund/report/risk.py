"""How the fund fares in the real-world scenarios: its odds, ranges and payments."""

from dataclasses import replace
from functools import partial

from pension.models.db_fund.report import verdict
from pension.models.db_fund.report.findings import FundFindings
from pension.plan.valuation import RiskLimits
from pension.report.blocks import Block, Folded, Section, Table
from pension.report.charts import Axis, Chart, Fan, Panel
from pension.report.words import counted, odds, percent, with_range

_DETAIL = (
    ("contribution_rate", "normal_cost_rate", "amortization_rate", "sponsor_support_rate"),
    ("funding_ratio", "economic_funding_ratio", "pension_result"),
)
# A few lucky paths would otherwise flatten every line.
HIGHEST_RATIO_SHOWN = 2.0
_LIABILITIES = {"accrued": "AAL", "abo": "ABO", "pbo": "PBO", "pvb": "PVFB"}


def section(findings: FundFindings) -> Section:
    study = findings.study
    years = study.valuation.years_reported(findings.horizon)
    liability = _LIABILITIES[findings.fund.assumptions.liability_measure]
    ratio = f"The ratio is to the {liability}, and is shown for as long as the DB plan has one."
    rate = "It includes any pay-as-you-go payments, which start when the assets have run out."
    blocks: list[Block] = [
        f"Each policy runs unchanged through the same {study.scenarios.paths:,} futures for "
        "markets, prices and wages. A fund that runs out still pays its pensions: the employer "
        "makes up each year's gap with pay-as-you-go payments.",
        verdict.odds_table(findings),
        _overview(findings, years[0]),
        _trouble(findings, years[0]),
        fans(findings, "funding_ratio", "Funded ratio of the DB plan", ratio, HIGHEST_RATIO_SHOWN),
        fans(findings, "employer_rate", "Share of pay", rate),
        *(_details(findings, year) for year in years),
    ]
    if not study.is_printed:
        blocks.append(
            "The economic funded ratio is market assets over liabilities at market interest rates. "
            "A DB pension's purchasing power is 100% at the start."
        )
    return Section("Whether the money lasts", blocks)


def fan(findings: FundFindings, case: str, metric: str, name: str) -> Fan:
    """The median, inside the band from the 5th to the 95th percentile."""
    median, low, high = (findings.dated(case, metric, level) for level in ("p50", "p05", "p95"))
    return Fan(name, median, low, high)


def fans(
    findings: FundFindings, metric: str, y_label: str, caption: str, top: float | None = None
) -> Chart:
    """A fan for each case in one panel, so that any can be set beside the baseline's."""
    marks = []
    for case in findings.cases:
        label, colour = findings.label(case), findings.case_colour(case)
        band = fan(findings, case, metric, label)
        marks.append(replace(band, case=label, colour=colour, dashed=case in findings.reforms))
    cut = ""
    if top and any(mark.high.max() > top for mark in marks):
        cut = f" The axis goes no higher than {percent(top)}."
    rate = Axis(y_label, "percent", decimals=1, reach=[0], top=top)
    caption = f"{findings.metric(metric).label}, with its median as a line. {caption}{cut}"
    return Chart(caption, [Panel("", marks, findings.calendar.axis, rate)], shown=2)


def spread(findings: FundFindings, case: str, metric: str, year: int | None) -> str:
    """The median, and the 5th to 95th percentile where they differ from it."""
    return with_range(*map(percent, findings.summary.percentiles(case, metric, year)))


def _overview(findings: FundFindings, early: int) -> Table:
    years = {"funding_ratio": early, "employer_rate": findings.horizon}
    soon, last = map(findings.calendar.year, years.values())
    return findings.case_table(
        "Medians, with the range of nine scenarios in ten, if the employer pays all that is asked.",
        "Policy",
        {
            "funding_ratio": f"Funded ratio, {soon}",
            "employer_rate": f"Employer's share of pay, {last}",
        },
        lambda case, metric: spread(findings, case, metric, years[metric]),
    )


def troubles(limits: RiskLimits) -> dict[str, str]:
    """Each kind of trouble in words, by the metric of its chance."""
    points, years = f"{100 * limits.rate_rise:g} points", counted(limits.rise_years, "year")
    return {
        "low_funding_by": f"Funded ratio under {100 * limits.funding_ratio:g}%",
        "high_employer_rate_by": f"Employer pays over {100 * limits.employer_rate:g}% of pay",
        "fast_employer_rise_by": f"Employer's rate rises over {points} within {years}",
        "depleted_by": "Assets run out",
    }


def _trouble(findings: FundFindings, year: int) -> Table:
    events = troubles(findings.study.valuation.risk_limits)
    caption = (
        f"The chance of each kind of trouble at some time up to {findings.calendar.year(year)}, "
        "if the employer pays all that its funding policy asks."
    )
    value = partial(findings.summary.value, year=year)
    return findings.case_table(caption, "Policy", events, lambda case, key: odds(value(case, key)))


def _details(findings: FundFindings, year: int) -> Folded:
    caption = f"Medians in {findings.calendar.year(year)}, with the 5th to 95th percentile."
    cell = partial(spread, findings, year=year)
    groups = (
        [m for m in some if findings.summary.has(findings.study.baseline, m)] for some in _DETAIL
    )
    tables = [findings.case_table(caption, "Policy", findings.headings(*m), cell) for m in groups]
    return Folded(f"Rates and ratios in {findings.calendar.year(year)}", tables)
