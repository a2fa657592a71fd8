"""Carrying a plan's record to a later fiscal year, with the returns of the years between."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pension.actuarial.basis import MemberData
from pension.arrays import Array
from pension.database.keys import CLASSES, LAYERS, PAID, PENSIONS, PERIOD, Returns
from pension.database.profiles import Profile
from pension.database.rules import CommonRules, PlanFund, at_last_rate
from pension.database.schedule import fitted_schedule
from pension.database.selection import BELIEVED_RATES, BELIEVED_RETURNS, believed, new_liabilities
from pension.errors import PensionError

_LEAST_PEERS = 3
_LOSS_YEARS, _MOST_LOSS = 5, 0.02
# A later report that is further than this factor from the rolled figure is taken for a slip.
_MOST_SURPRISING = 1.33


def returns_of(
    plans: xr.Dataset, profile: Profile, year: int, given: Returns
) -> tuple[Array, list[str]]:
    """The plan's returns from the profile's year to that one, and each of them in words.

    A return is the user's; or else the plan's own; or else the median of the plans whose fiscal
    year ends in the same month.
    """
    assert profile.year is not None
    years = list(range(profile.year + 1, year + 1))
    earned = believed(plans.earned, BELIEVED_RETURNS).reindex(year=years).to_pandas()
    months = plans.closing_month.to_pandas().T.ffill().iloc[-1].fillna(6)
    peers = earned[months == months[profile.number]]
    found, words = list[Any](), []
    value: Any
    for one in years:
        if isinstance(stated := given.get(one), Mapping):
            value, origin = _on_its_mix(profile, stated, one), "given, on its own mix"
        elif stated is not None:
            value, origin = stated, "given"
        elif np.isfinite(earned.loc[profile.number, one]):
            value, origin = earned.loc[profile.number, one], "its own"
        elif earned[one].count() >= _LEAST_PEERS:
            others = peers if peers[one].count() >= _LEAST_PEERS else earned
            value, origin = others[one].median(), "the median of other plans"
        else:
            raise PensionError(
                f"{plans.attrs.get('file')} has no returns for fiscal {one}, so {profile.name} "
                f"cannot be rolled forward to {year}. Give that year's under returns."
            )
        found.append(value)
        words.append(f"{value:.1%} in {one} ({origin})")
    return np.array(found), words


def _on_its_mix(profile: Profile, by_class: Mapping[str, float], year: int) -> float:
    """A class that is not given earns what stocks do, and cash what bonds do."""
    stocks = profile.settings.get("equity_weight", 0.5)
    mix = profile.settings.get("weights", {"stocks": stocks, "bonds": 1 - stocks})
    if not {"stocks", "bonds"} <= by_class.keys() <= {*CLASSES, "cash"}:
        others = ", ".join(name for name in (*CLASSES, "cash") if name not in ("stocks", "bonds"))
        raise PensionError(f"returns: give {year} those of stocks, bonds and any of {others}.")
    returns = {"cash": by_class["bonds"], **by_class}
    return sum(share * returns.get(name, by_class["stocks"]) for name, share in mix.items())


def usual_loss(plans: xr.Dataset, year: int) -> float:
    """By how much a year liabilities outgrew their actuaries' assumptions, up to that year.

    Such losses, from lower discount rates and the like, have come year after year. A year's is
    (AAL - last AAL x (1 + i) - (normal cost - benefits) x √(1 + i)) / last AAL. This is the median
    over plans of their mean of five years.
    """
    names = ("liability", "discount_rate", "normal_cost_rate", "payroll", "pensions", "refunds")
    years = list(range(year - _LOSS_YEARS, year + 1))
    owed, rate, cost, payroll, pensions, refunds = (
        pd.DataFrame(plans[name].to_pandas()).reindex(columns=years) for name in names
    )
    last, growth = owed.where(owed > 0).shift(axis=1), 1 + rate.shift(axis=1)
    flow = cost.shift(axis=1) * payroll - pensions - refunds.fillna(0)
    losses = ((owed.where(owed > 0) - flow * growth**0.5) / last - growth).T.mean().dropna()
    return float(np.clip(losses.median(), -_MOST_LOSS, _MOST_LOSS)) if len(losses) else 0


def rolled_forward(
    rules: CommonRules,
    plans: xr.Dataset,
    profile: Profile,
    case: Mapping[str, Any],
    members: MemberData,
    given: Returns,
    *,
    later_reports: bool,
    start: PlanFund | None = None,
) -> Profile:
    """The profile as of `members.first_year`. With `later_reports`, the liability, actuarial assets
    and payroll that the plan has reported since take the place of the rolled ones.

    A caller that has already valued the profile's fund, to a year past that date, can give it as
    the `start`.
    """
    year = members.first_year
    if profile.year is None or profile.year >= year:
        return profile
    _, words = returns_of(plans, profile, year, given)
    note = f"Rolled forward from fiscal {profile.year}, on returns of {', '.join(words)}."
    record = plans.sel(plan=profile.number)
    rates = believed(record.discount_rate, BELIEVED_RATES)
    valued_in = record.year[(new_liabilities(record) > 0) & (record.actuarial_assets > 0)].values
    reported = [int(one) for one in valued_in if later_reports and profile.year < one <= year][-1:]
    for stop in sorted({*reported, year}):
        assert profile.year is not None
        returns, _ = returns_of(plans, profile, stop, given)
        start = start or rules.fund(
            profile, case, replace(members, first_year=profile.year), len(returns) + 1
        )
        figures, loss = _projected(start, returns), usual_loss(plans, profile.year)
        figures["liability"] *= (1 + loss) ** len(returns)
        if stop not in reported:
            note += f" Its liability allows {loss:+.1%} a year for losses like plans' recent ones."
        for name in ("liability", "actuarial_assets", "payroll") if stop in reported else ():
            stated = record[name].sel(year=stop).item()
            stated *= 1 + start.valued.fund.assumptions.salary_growth * (name == "payroll")
            if figures[name] / _MOST_SURPRISING < stated < figures[name] * _MOST_SURPRISING:
                note += f" Its liability is that reported for {stop}." * (name == "liability")
                figures[name] = stated
        settings = _settings(profile.settings, figures)
        if stop in reported and np.isfinite(rate := rates.sel(year=stop).item()):
            settings["assumptions.discount_rate"] = rate
        profile, start = replace(profile, year=stop, settings=settings), None
    return replace(profile, rolled=note)


def _projected(start: PlanFund, returns: Array) -> dict[str, float]:
    """Stocks after those years, and the flows of the next. Rates are set years ahead, so until then
    employers keep their share of pay, unless a known law says otherwise."""
    policy, t = start.valued.fund.funding, len(returns)
    by_formula = policy.target or policy.statutory_rate is not None
    projection = (start.valued if by_formula else at_last_rate(start.valued)).as_assumed(returns)
    db = projection.db
    paid = db.ledger.employer_payments[0, t]
    figures = {
        "liability": db.liability[0, t],
        "assets": db.assets[0, t],
        "actuarial_assets": db.actuarial_assets[0, t],
        "payroll": projection.payroll[0, t],
        "benefits": db.ledger.benefits.total()[0, t],
        "paid": paid,
        "required": paid - db.ledger.amortization[0, t] + db.adc_amortization[0, t],
    }
    return {name: float(value) for name, value in figures.items()}


def _settings(before: Mapping[str, Any], figures: Mapping[str, float]) -> dict[str, Any]:
    """A profile's settings with the rolled `figures`, and with its debt's years fitted anew."""
    liability, assets = figures["liability"], max(figures["assets"], 1e-3 * figures["liability"])
    gains = float(np.clip(assets - figures["actuarial_assets"], -assets / 2, assets / 2))
    growth = figures["payroll"] / before.get("initial.payroll", figures["payroll"])
    changes = {
        "initial.liability": liability,
        "initial.funding_ratio": assets / liability,
        "initial.unrecognised_gains": gains * (before.get("funding.smoothing_years") != 1),
        "initial.payroll": figures["payroll"],
        PENSIONS: figures["benefits"] / (1 + before.get("record.refunds", 0)),
        "record.pay": before.get("record.pay", 0) * growth,
        PAID: max(figures["paid"], 0),
    }
    settings = {key: changes.get(key, value) for key, value in before.items() if key != LAYERS}
    last_year = figures["required"] / (1 + settings.get("assumptions.salary_growth", 0))
    fitted = fitted_schedule(settings, last_year)
    return settings | {key: value for key, value in fitted.items() if key != PERIOD}
