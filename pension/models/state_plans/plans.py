"""The study's plans at its date and under its sweeps, and the one fund that stands for them all."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pension.database.funds import with_figures
from pension.database.keys import LAYERS, PAID
from pension.database.profiles import YEARS_BACK, Profile
from pension.database.rules import CommonRules
from pension.database.selection import last_full_reports
from pension.models.state_plans.settings import PlansSweep
from pension.plan.fund import Fund

_TOTALS = ("liability", "payroll", "unrecognised_gains", "pensions", PAID)
_WHOLE = ("funding.smoothing_years", "funding.amortization_years")


def current_profiles(
    rules: CommonRules, plans: xr.Dataset, profiles: dict[str, Profile], year: int
) -> dict[str, Profile]:
    """The profiles, each renewed from its last full report up to the year, if it is later."""
    last = last_full_reports(plans.sel(year=slice(year)))
    later = {
        c: last[p.number]
        for c, p in profiles.items()
        if last.get(p.number, 0) > (p.year or year - YEARS_BACK)
    }
    by_year = {one: rules.profiles(plans, one) for one in set(later.values())}
    return profiles | {case: by_year[one][case] for case, one in later.items()}


def swept(plan: Mapping[str, Any], sweep: PlansSweep | None) -> Fund:
    """The fund of an entry of `plans.json`, as it is or under a sweep."""
    fund, changes = Fund.model_validate(plan["fund"]), dict[str, Any]()
    if sweep is None:
        return fund
    if sweep.indexation and plan["indexation_assumed"]:
        changes["indexation"] = sweep.indexation.plain()
    if sweep.cap_employer_rate and not fund.closure and fund.funding.statutory_rate is None:
        flows = plan["first_year"]
        changes["funding.employer_rate_cap"] = max(flows["employer_payments"] / flows["payroll"], 0)
    return with_figures(plan["fund"], changes)


def aggregate(profiles: list[Profile]) -> dict[str, Any]:
    """One open fund with the plans' totals, their mean rates by what each rate applies to, and the
    methods of most of their liabilities."""
    plans = pd.DataFrame([profile.settings for profile in profiles if profile.settings])
    layers = Counter[int]()
    for layer in (layer for profile in profiles for layer in profile.settings.get(LAYERS, [])):
        layers.update({layer["years"]: layer["balance"]})
    plans = plans.drop(columns=["closure", LAYERS], errors="ignore").dropna(axis=1)
    liability = plans["initial.liability"]
    payroll = plans.get("initial.payroll", liability)
    assets = liability * plans.get("initial.funding_ratio", 1)
    weights = {
        "initial.normal_cost_rate": payroll,
        "initial.retirees_per_worker": payroll,
        "funding.member_contribution_rate": payroll,
        "funding.smoothing_years": assets,
        "equity_weight": assets,
    }

    def combined(key: str, values: pd.Series) -> Any:
        if key == "weights":
            return (assets @ pd.DataFrame(list(values)) / assets.sum()).to_dict()
        if isinstance(values.iloc[0], str):
            return liability.groupby(values).sum().idxmax()
        if key.removeprefix("initial.") in _TOTALS:
            return float(values.sum())
        mean = float(np.average(values, weights=weights.get(key, liability)))
        return round(mean) if key in _WHOLE else mean

    owed = [{"balance": balance, "years": years} for years, balance in sorted(layers.items())]
    return {str(key): combined(str(key), values) for key, values in plans.items()} | {LAYERS: owed}
