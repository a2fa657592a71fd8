"""What a board sees first: where the plan stands, what is due and paid, and the range of both."""

import math
from dataclasses import replace
from functools import partial

from pension.config.base import in_words
from pension.models.db_fund.report import actuarial_view, risk
from pension.models.db_fund.report.findings import FundFindings
from pension.models.db_fund.settings import DbFundStudy
from pension.plan.fund import Fund
from pension.report.blocks import KeyFigure, KeyFigures, Section
from pension.report.charts import Axis, Chart, Mark, Panel, Rule
from pension.report.units import Calendar
from pension.report.words import NONE, money, percent, signed_money

# A gap under this share of the liability is rounding.
_EVEN = 1e-4


def key_figures(findings: FundFindings) -> KeyFigures:
    """The baseline's funded ratio and UAAL, and the first year's ADC and payment."""
    return KeyFigures(
        [_funded_ratio(findings), _unfunded(findings), *_contributions(findings)],
        valued_in_words(findings.study, findings.fund) + actuarial_view.scaling_in_short(findings),
    )


def valued_in_words(study: DbFundStudy, baseline: Fund) -> str:
    """The date, policy and discount rate on which a page's key figures rest."""
    has_day = Calendar.of(study).ends
    when = f"on {in_words(study.priced_on)}" if has_day else f"in {study.first_year}"
    policy = f", under “{study.label(study.baseline)}”" * (len(study.cases) > 1)
    rate = percent(baseline.assumptions.discount_rate, 2)
    return f"Valued {when}{policy}, at a discount rate of {rate}."


def funded_in_words(findings: FundFindings) -> str:
    """The key figure for a sentence, with the ratio on market assets if that differs."""
    smoothed, market = _ratios(findings)
    if smoothed == NONE:
        return "too new to owe anything"
    both = f" on actuarial assets ({market} on market assets)"
    return f"{smoothed} funded{both * (smoothed != market)}"


def outlook(findings: FundFindings) -> Section:
    """The baseline's funded ratio and employer's payments by year, each in its range."""
    base, years = findings.study.baseline, findings.calendar.axis
    funded = risk.fan(findings, base, "funding_ratio", "Median")
    paid = risk.fan(findings, base, "employer_rate", "Median")
    ratio = Axis("On actuarial assets", "percent", decimals=1, reach=[0])
    if funded.high.max() > risk.HIGHEST_RATIO_SHOWN:
        cut = f"{ratio.label}, shown up to {percent(risk.HIGHEST_RATIO_SHOWN)}"
        ratio = replace(ratio, label=cut, top=risk.HIGHEST_RATIO_SHOWN)
    share = Axis("Share of pay", "percent", decimals=1, reach=[0])
    ratios: list[Mark] = [Rule(y=1), funded]
    panels = [
        Panel("Funded ratio", ratios, years, ratio),
        Panel("What the employer pays", [paid], years, share),
    ]
    caption = (
        f"To {findings.calendar.year(findings.horizon)}, if the employer pays all that its funding "
        f"policy asks. Each year, nine in ten of {findings.study.scenarios.paths:,} scenarios lie "
        "in the band."
    )
    # It follows the key figures with no heading, unless a paper's findings come between.
    return Section("The outlook" if findings.claims else "", [Chart(caption, panels, shared="x")])


def _actuarial_assets(findings: FundFindings) -> float:
    """A plan that is converted at once has none, and its market assets stand in."""
    assets = findings.baseline("projected_actuarial_assets", 0)
    return findings.baseline("initial_assets") if math.isnan(assets) else assets


def _ratios(findings: FundFindings) -> tuple[str, str]:
    """Actuarial assets and market assets, each over the AAL."""
    owed = findings.baseline("initial_accrued_liability")
    market = findings.funded("initial_accrued_liability")
    smoothed = market if math.isnan(market) else _actuarial_assets(findings) / owed
    return percent(smoothed), percent(market)


def _funded_ratio(findings: FundFindings) -> KeyFigure:
    smoothed, market = _ratios(findings)
    assets, at_market = (
        money(_actuarial_assets(findings)),
        money(findings.baseline("initial_assets")),
    )
    detail = f"On assets of {assets}, whose actuarial and market values agree."
    if (assets, smoothed) != (at_market, market):
        detail = f"On actuarial assets of {assets}. On market assets it is {market}."
    return KeyFigure("Funded ratio", smoothed, detail)


def _unfunded(findings: FundFindings) -> KeyFigure:
    owed = findings.baseline("initial_accrued_liability")
    gap, payroll = owed - _actuarial_assets(findings), findings.baseline("initial_payroll")
    if abs(gap) < _EVEN * owed:
        return KeyFigure("Unfunded liability (UAAL)", "None", f"Assets just cover {money(owed)}.")
    name = "Unfunded liability (UAAL)" if gap > 0 else "Surplus"
    of_pay = f"{percent(abs(gap) / payroll)} of a year's payroll. " if payroll else ""
    return KeyFigure(name, money(gap), f"{of_pay}The accrued liability (AAL) is {money(owed)}.")


def _adc_rate(findings: FundFindings) -> float:
    """The employer's normal cost and all the amortization that is due in year 1, over payroll.

    The results hold the amortization after the policy's `amortization_share`, which is undone
    here. If that share is zero they say nothing of what is due, and this is NaN.
    """
    policy, has = findings.fund.funding, partial(findings.summary.has, findings.study.baseline)
    first = partial(findings.baseline, year=1, statistic="p50")
    members = first("member_rate") if has("member_rate") else policy.member_contribution_rate
    normal_cost, amortization = first("normal_cost_rate") - members, first("amortization_rate")
    if has("required_employer_rate"):  # which a limit or a law keeps the employer from paying
        amortization = first("required_employer_rate") - normal_cost
    # Neither the interest for paying off mid-year nor a credit for a surplus was cut by the share.
    growth = (1 + findings.fund.assumptions.discount_rate) ** (policy.paid_after - 0.5)
    scheduled = max(amortization - (growth - 1) * normal_cost, 0)
    unpaid = scheduled / (policy.amortization_share or math.nan) - scheduled
    return normal_cost + amortization + unpaid


def _in_dollars(findings: FundFindings, rate: float) -> float:
    """What an employer's rate brings in the first year. A wider payroll bears its amortization."""
    payroll = findings.baseline("initial_payroll")
    others = (findings.fund.funding.amortization_payroll or payroll) - payroll
    beyond = (
        rate - findings.baseline("employer_rate", 1) + findings.baseline("amortization_rate", 1)
    )
    return rate * payroll + others * max(beyond, 0)


def _contributions(findings: FundFindings) -> list[KeyFigure]:
    """The first year's are the same in every scenario."""
    year = findings.calendar.year(1)
    paid, due = findings.baseline("employer_rate", 1, "p50"), _adc_rate(findings)
    required = f"{percent(due, 1)} of pay: the employer's actuarially determined contribution."
    if wider := findings.fund.funding.amortization_payroll:
        required += f" Its amortization is paid on a wider payroll, of {money(wider)}."
    if math.isnan(due):
        required = "The policy pays no amortization, so none is worked out."
    of_the_adc = f", which is {percent(paid / due)} of the ADC" if due > 0 else ""
    return [
        KeyFigure(f"Required in {year} (ADC)", signed_money(_in_dollars(findings, due)), required),
        KeyFigure(
            f"The employer pays in {year}",
            signed_money(_in_dollars(findings, paid)),
            f"{percent(paid, 1)} of pay{of_the_adc}.",
        ),
    ]
