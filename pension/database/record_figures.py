"""The figures of the plans' records, by plan and year, and the ranges in which we believe them.

Each is under the dotted key of the `fund` setting that it becomes. Keys under `record` are no
settings: typical members and the first payment are made from them.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from pension.database.keys import PAID

# A habit of paying, or a rate of growth, is the median of this many years.
HABIT_YEARS = 3
# A payment of more than this many times the ADC holds a bond or a windfall.
ONE_OFF = 1.15
# Next year's payment grows by the middle one of this, its own trend, and the certified change.
_USUAL_GROWTH = 1.03


class RecordFigure(NamedTuple):
    """One figure of all plans. A value is believed if it lies between `low` and `high`."""

    name: str
    low: float
    high: float
    values: xr.DataArray
    """By plan and year."""
    is_code: bool = False
    only_own: bool = False
    """Whether other plans' figures cannot stand in for it."""


def basic_figures(plans: xr.Dataset) -> dict[str, RecordFigure]:
    """What every fund needs, by its dotted key under `fund`. Amounts are still ratios."""
    funded, payroll = plans.market_assets / plans.liability, plans.payroll / plans.liability
    gains = 1 - plans.actuarial_assets / plans.market_assets
    smoothing = plans.smoothing_years.where(plans.smoothing_years != 0, 1)  # 0 is market value too
    at_risk = 1 - plans.bond_weight - plans.cash_weight.fillna(0)
    return {
        "initial.funding_ratio": RecordFigure("Market assets over liability", 0.05, 2, funded),
        "initial.unrecognised_gains": RecordFigure(
            "Market less actuarial assets, over market assets", -0.5, 0.5, gains
        ),
        "initial.payroll": RecordFigure("Payroll over liability", 0.01, 1, payroll),
        "initial.normal_cost_rate": RecordFigure(
            "Normal cost rate", 0.03, 0.5, plans.normal_cost_rate
        ),
        "assumptions.discount_rate": RecordFigure("Discount rate", 0.03, 0.1, plans.discount_rate),
        "assumptions.salary_growth": RecordFigure("Wage growth", 0.015, 0.07, plans.salary_growth),
        "assumptions.inflation": RecordFigure("Inflation", 0.01, 0.06, plans.inflation),
        "funding.member_contribution_rate": RecordFigure(
            "Members' contribution rate", 0, 0.25, plans.member_contribution_rate
        ),
        "funding.smoothing_years": RecordFigure("Smoothing period", 1, 30, smoothing),
        "equity_weight": RecordFigure("Share outside bonds and cash", 0.3, 0.97, at_risk),
    }


def own_figures(plans: xr.Dataset) -> dict[str, RecordFigure]:
    """The basic figures, and a plan's own cash flows and policy. None rests on a later year."""
    pensions, payroll = (plans[name].where(plans[name] > 0) for name in ("pensions", "payroll"))
    # Hardly any actives are left in a plan that closed long ago, but a fund needs some.
    emptied = (plans.closed == 1) & (plans.workers <= 0.02 * plans.retirees)
    retirees = (plans.retirees / plans.workers).where(~emptied, 100)
    members_rate = _habit(plans.member_payments / payroll).fillna(plans.member_contribution_rate)
    # That of all pay stands in for that of each, unless it is only a cautious rate to amortize at.
    payroll_growth = plans.payroll_growth.where(plans.payroll_growth >= plans.inflation)
    changes: dict[str, dict[str, Any]] = {
        "initial.payroll": {
            "low": 1e-3,
            "values": (payroll / plans.liability).where(~emptied, 2e-3),
        },
        "initial.normal_cost_rate": {"low": 0.01, "high": 0.7},
        "assumptions.salary_growth": {"values": plans.salary_growth.fillna(payroll_growth)},
        "funding.member_contribution_rate": {"values": members_rate},
    }
    basic = {key: one._replace(**changes.get(key, {})) for key, one in basic_figures(plans).items()}
    growth = _habit(pensions / pensions.shift(year=1) - 1)
    # Some plans' stated share leaves out what their state pays, which is booked as other income.
    received = ((plans.employer_payments + plans.other_payments) / plans.required).clip(max=1)
    share_paid = plans.share_paid.where(~(received > plans.share_paid), received)
    return basic | {
        "initial.pensions": RecordFigure(
            "Pensions over liability", 0.005, 0.15, pensions / plans.liability
        ),
        "pension_growth": RecordFigure("Growth of pensions", -0.1, 0.2, growth),
        "initial.retirees_per_worker": RecordFigure("Retirees per active", 0.02, 100, retirees),
        "funding.amortization_method": RecordFigure(
            "Amortization method", 0, 1, plans.level_percent, is_code=True
        ),
        "funding.amortization_period": RecordFigure(
            "Open or closed period", 1, 3, plans.period_code, is_code=True
        ),
        "funding.amortization_years": RecordFigure(
            "Amortization period", 3, 50, plans.amortization_years
        ),
        "funding.employer_share": RecordFigure(
            "Share of the required contribution paid", 0.01, 2, _habit(share_paid)
        ),
        "assumptions.cost_method": RecordFigure(
            "Cost method", 1, 5, plans.cost_method_code, is_code=True
        ),
    }


def detailed_figures(plans: xr.Dataset) -> dict[str, RecordFigure]:
    """A plan's own figures, and those from which typical members and the first payment are made."""
    payroll = plans.payroll.where(plans.payroll > 0)
    # Where plans report both, the two ages are within a year of each other.
    retiree_age = plans.retiree_age.fillna(plans.service_retiree_age)
    refunds = (plans.refunds.fillna(0) / plans.pensions).where(plans.pensions > 0)
    next_paid, own = _next_payment(plans) / plans.liability, {"only_own": True}
    return own_figures(plans) | {
        "record.job": RecordFigure("Kind of members", 1, 3, plans.job_code, is_code=True, **own),
        "record.age": RecordFigure("Actives' mean age", 30, 62, plans.age, **own),
        "record.service": RecordFigure("Actives' mean service", 3, 28, plans.service, **own),
        "record.retiree_age": RecordFigure("Retirees' mean age", 58, 85, retiree_age, **own),
        "record.pay": RecordFigure("Mean pay", 1e3, 3e5, 1e9 * payroll / plans.workers),
        "record.refunds": RecordFigure("Refunds over pensions", 0, 0.5, refunds),
        PAID: RecordFigure("Employers' next payment over liability", 0, 0.3, next_paid, **own),
    }


def _next_payment(plans: xr.Dataset) -> xr.DataArray:
    """What employers are expected to pay in the year after each: the year's payment, grown.

    A payment that holds a one-off gives way to the plan's usual share of the ADC.
    """
    paid, required = payments(plans), plans.required.where(plans.required > 0)
    usual_share = _habit(paid / required)
    has_one_off = paid > ONE_OFF * required * usual_share.clip(min=1)
    regular = paid.where(~has_one_off, required * usual_share)
    # A valuation sets the rate of one or two years later, so next year's change is known.
    change = plans.required_rate / plans.required_rate.shift(year=1)
    change = change.where(plans.required_in - plans.year <= 1, change.shift(year=1))
    trend = _habit(paid / paid.shift(year=1)).fillna(_USUAL_GROWTH)
    follows_adc = (paid / required > 0.95) & (paid / required < 1.1)
    certified = (change * _USUAL_GROWTH).where(follows_adc).fillna(trend)
    growth = certified.clip(trend.clip(max=_USUAL_GROWTH), trend.clip(min=_USUAL_GROWTH))
    return regular * growth.clip(0.9, 1.2)


def payments(plans: xr.Dataset) -> xr.DataArray:
    """What employers and others paid in. The database books some states' payments as others'."""
    employers = plans.employer_payments.where(plans.employer_payments >= 0)
    return employers + plans.other_payments.fillna(0)


def _habit(values: xr.DataArray) -> xr.DataArray:
    """A median, so that one pension bond or one missed payment is not taken for a rule."""
    by_year = pd.DataFrame(values.to_pandas()).replace([np.inf, -np.inf], np.nan).T
    return values.copy(data=by_year.rolling(HABIT_YEARS, min_periods=1).median().T.to_numpy())


def allocations(plans: xr.Dataset) -> xr.DataArray:
    """By plan, year and class of the market model; NaN where the parts do not make a whole.

    The database does not split stocks by region, so a third is taken to be foreign. What it calls
    alternative or other is shared between private equity and hedge funds. Parts that add up to more
    than 1 were bought with borrowed cash.
    """
    held = plans[[name for name in plans.data_vars if str(name).endswith("_weight")]].fillna(0)
    rest = (held.alternative_weight + held.other_weight) / 2
    classes = xr.Dataset(
        {
            "stocks": held.stock_weight * 2 / 3,
            "foreign_stocks": held.stock_weight / 3,
            "bonds": held.bond_weight,
            "real_estate": held.real_estate_weight + held.commodity_weight,
            "private_equity": held.private_equity_weight + rest,
            "hedge_funds": held.hedge_fund_weight + rest,
        }
    ).clip(min=0)
    invested = classes.to_dataarray().sum("variable")
    total = invested + held.cash_weight
    classes = classes / total.clip(0.5, 1)
    classes["cash"] = 1 - invested / total.clip(0.5, 1)
    sound = (total >= 0.9) & (invested <= 1.5) & (classes.to_dataarray().max("variable") <= 1)
    return classes.to_dataarray("holding").where(sound).transpose("plan", "year", "holding")
