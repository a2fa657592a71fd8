"""The measures of ASOP 4 and 51, and the liability at the rates that analysts use."""

from collections.abc import Iterator

from scipy.optimize import brentq

from pension.actuarial.careers import Form
from pension.actuarial.valuation import Valuation
from pension.exhibits.funding import adc_at_once, changed, reasonable_adc
from pension.exhibits.rows import Metrics, named, over
from pension.exhibits.valuations import Valuations
from pension.projection.amortization import level_payments
from pension.projection.fund import ValuedFund

ASSET_LOSS, ONE_POINT, FITCH_RATE = 0.1, 0.01, 0.06
# The age at which "a year more of life" is measured.
LIFE_EXPECTANCY_AT = 65


def asop_4(valued: Valuations, safe_rate: float) -> Metrics:
    """The low-default-risk obligation measure at that rate, and a reasonable ADC."""
    ldrom = valued.today.discounted_at(safe_rate).aal
    reasonable, years = reasonable_adc(ValuedFund(valued.fund, valued.today))
    return {
        "ldrom": ldrom,
        "ldrom_rate": safe_rate if valued.today.pvfb else None,
        "ldrom_less_aal": ldrom - valued.today.aal,
        "ldrom_funded_ratio": over(valued.market_assets, ldrom),
        "reasonable_adc": reasonable.amount,
        "reasonable_adc_to_payroll": reasonable.rate,
        "reasonable_adc_years": years,
    }


def shocks(valued: Valuations) -> Metrics:
    """What each of the events whose risk ASOP 51 names would add to the AAL and the ADC."""
    before, figures = adc_at_once(ValuedFund(valued.fund, valued.today)), {}
    for name, shocked in _shocked(valued):
        after = adc_at_once(shocked)
        figures[f"aal_added_by_{name}"] = shocked.valuation.aal - valued.today.aal
        figures[f"adc_added_by_{name}"] = after.amount - before.amount
        figures[f"adc_rate_added_by_{name}"] = after.rate - before.rate
        del shocked  # so that two large valuations are never held at once
    return figures


def _shocked(valued: Valuations) -> Iterator[tuple[str, ValuedFund]]:
    fund, today = valued.fund, valued.today
    poorer = changed(fund, "initial", assets=valued.starting_assets * (1 - ASSET_LOSS))
    yield "asset_loss", ValuedFund(poorer, today)

    rate = fund.assumptions.discount_rate - ONE_POINT
    lower = changed(fund, "assumptions", discount_rate=rate)
    yield "lower_rate", ValuedFund(lower, today.discounted_at(rate))

    longer_lived = fund.with_other_members(factor_for_a_year_more(today))
    yield "longer_life", ValuedFund(longer_lived, valued.value(longer_lived))

    growth = level_payments(fund.funding, fund.assumptions).growth - ONE_POINT
    layers = [
        layer.model_copy(update={"growth": layer.growth - ONE_POINT}) if layer.growth else layer
        for layer in fund.funding.layers
    ]
    slower = changed(fund, "funding", payroll_growth=growth, layers=layers)
    yield "slower_payroll", ValuedFund(slower, today)


def factor_for_a_year_more(valuation: Valuation) -> float:
    """The factor on the force of mortality that adds a year to the life of a retiree who is 65
    today, in the largest tier. Men and women count alike."""
    survival = max(valuation.tiers.values(), key=lambda tier: tier.liability("pvb")).survival
    cohort = LIFE_EXPECTANCY_AT - survival.initial_ages[0]
    alive = survival.alive_as(Form.RETIREE)[:, cohort, LIFE_EXPECTANCY_AT:]
    alive = alive / alive[:, :1]

    def years_added(factor: float) -> float:
        return float((alive**factor - alive).sum()) / 2

    least = 0.01  # where hardly anyone dies before the last age, no factor adds a year
    return least if years_added(least) < 1 else brentq(lambda f: years_added(f) - 1, least, 1)


def maturity(valued: Valuations, actives: float, retirees: float) -> Metrics:
    """The measures of maturity of ASOP 51. The duration is the AAL's relative change for a point
    of the discount rate, as the mean of a point down and a point up."""
    today, assets = valued.today, valued.market_assets
    rate = today.assumptions.discount_rate
    lower, higher = (today.discounted_at(rate + step).aal for step in (-ONE_POINT, ONE_POINT))
    measures = {
        "assets_to_payroll": assets / today.payroll,
        "aal_to_payroll": today.aal / today.payroll,
        "retirees_share": over(today.liability_by_status()["retirees"], today.aal),
        "actives_per_retiree": over(actives, retirees),
        "cash_flow_to_assets": over(valued.future.net_cash_flow[0], assets),
        "duration": over(lower - higher, today.aal) / (2 * ONE_POINT),
    }
    return named("maturity_{}", measures)


def adjusted_liabilities(valued: Valuations) -> Metrics:
    """By entry age, at Fitch's rate and at any that the study gives."""
    figures, assets = {}, valued.market_assets
    for name, rate in (("6pct", FITCH_RATE), ("adjusted", valued.settings.adjusted_rate)):
        if rate is not None:
            total, _ = valued.by_entry_age(rate)
            figures[f"liability_at_{name}_rate"] = total
            figures[f"net_liability_at_{name}_rate"] = total - assets
            figures[f"funded_ratio_at_{name}_rate"] = over(assets, total)
    return figures
