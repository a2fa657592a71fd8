"""Each state-run plan's own figures in one year, and what was done about faulty ones."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import xarray as xr

from pension.errors import PensionError

# How far back a plan's own figure is better than other plans' of the same year.
_YEARS_BACK = 3
_MIN_PLANS = 5
_MAX_SMOOTHING_GAP = 0.25

# Fund setting: its name in a note, and the range in which it is believed.
_FIELDS = {
    "initial.funding_ratio": ("Market assets over liability", 0.05, 2),
    "initial.unrecognised_gains": ("Market less actuarial assets, over market assets", -0.5, 0.5),
    "initial.payroll": ("Payroll over liability", 0.01, 1),
    "initial.normal_cost_rate": ("Normal cost rate", 0.03, 0.5),
    "assumptions.discount_rate": ("Discount rate", 0.03, 0.1),
    "assumptions.salary_growth": ("Wage growth", 0.015, 0.07),
    "assumptions.inflation": ("Inflation", 0.01, 0.06),
    "funding.member_contribution_rate": ("Members' contribution rate", 0, 0.25),
    "funding.smoothing_years": ("Smoothing period", 1, 30),
    "equity_weight": ("Share outside bonds and cash", 0.3, 0.97),
}
_LIABILITY = "initial.liability"


@dataclass(frozen=True)
class Profile:
    number: int
    name: str
    state: str
    settings: dict[str, float] = field(default_factory=dict)
    """By dotted key under `fund`. Empty for a plan that cannot be run."""
    notes: list[tuple[str, str, str]] = field(default_factory=list)
    """The field, what the database has, and what was done."""


def plan_profiles(database: xr.Dataset, year: int, wanted: list[str]) -> list[Profile]:
    """Notes concern only the `wanted` settings, since a study may set the others itself."""
    plans = _recent_years(database, year)
    # Some plans' market assets are booked to a sister plan. Smoothing explains no such gap.
    gap = plans.market_assets / plans.actuarial_assets
    doubted = abs(gap / gap.median("plan") - 1) > _MAX_SMOOTHING_GAP
    plans["market_assets"] = plans.market_assets.where(~doubted, plans.actuarial_assets)
    figures = {key: values.to_pandas() for key, values in _figures(plans).items()}
    profiles = []
    for number in plans.plan.values:
        plan = plans.sel(plan=number)
        profile = Profile(int(number), str(plan.plan_name.item()), str(plan.state.item()))
        profiles.append(profile)
        reported = plan.liability.where(plan.liability > 0).to_series().dropna()
        if reported.empty:
            profile.notes.append(("Liability", f"None since {year - _YEARS_BACK}", "Plan left out"))
            continue
        if (latest := reported.index[-1]) != year:
            profile.notes.append(("Liability", "Missing", f"All figures are those of {latest}"))
        if (plan.closed.sel(year=latest) == 1).item():
            profile.notes.append(("New members", "Closed to them", "Run as if open"))
        if doubted.sel(plan=number, year=latest):
            fault = f"{gap.sel(plan=number, year=latest).item():.2f} times its actuarial assets"
            profile.notes.append(("Market assets", fault, "Used its actuarial assets"))
        for key, table in figures.items():
            profile.settings[key], note = _believed(key, table.loc[:, :latest], number)
            profile.notes.extend([note] if note and key in wanted else [])
        _in_billions(profile.settings, reported.iloc[-1])
    return profiles


def _recent_years(database: xr.Dataset, year: int) -> xr.Dataset:
    plans = database.sel(plan=database.state_run, year=slice(year - _YEARS_BACK, year))
    if year not in plans.year or plans.liability.sel(year=year).count() < _MIN_PLANS:
        counts = database.liability.sel(plan=database.state_run).count("plan")
        years = database.year.values[counts >= _MIN_PLANS]
        raise PensionError(
            f"database_year: fewer than {_MIN_PLANS} state-run plans in {plans.attrs.get('file')} "
            f"have reported for {year}. Years with enough: {', '.join(map(str, years)) or 'none'}."
        )
    return plans


def _figures(plans: xr.Dataset) -> dict[str, xr.DataArray]:
    return {
        "initial.funding_ratio": plans.market_assets / plans.liability,
        "initial.unrecognised_gains": 1 - plans.actuarial_assets / plans.market_assets,
        "initial.payroll": plans.payroll / plans.liability,
        "initial.normal_cost_rate": plans.normal_cost_rate,
        "assumptions.discount_rate": plans.discount_rate,
        "assumptions.salary_growth": plans.salary_growth,
        "assumptions.inflation": plans.inflation,
        "funding.member_contribution_rate": plans.member_contribution_rate,
        # 0 is market value too.
        "funding.smoothing_years": plans.smoothing_years.where(plans.smoothing_years != 0, 1),
        "equity_weight": 1 - plans.bond_weight - plans.cash_weight.fillna(0),
    }


def _believed(
    key: str, table: pd.DataFrame, plan: int
) -> tuple[float, tuple[str, str, str] | None]:
    """The plan's figure of the last year; or else its latest sound one, or all plans' median."""
    name, low, high = _FIELDS[key]
    sound = table.where((table >= low) & (table <= high))
    found, own = table.loc[plan].iloc[-1], sound.loc[plan].dropna()
    if table.columns[-1] in own:
        return float(found), None
    if len(own):
        value, origin = own.iloc[-1], f"its figure of {own.index[-1]}"
    elif sound.iloc[:, -1].count():
        value, origin = sound.iloc[:, -1].median(), "the median of all plans"
    else:
        raise PensionError(
            f"The plans' file has no '{name}' for any plan. Add it, or set fund.{key}."
        )
    fault = "Missing" if np.isnan(found) else f"{found:.4g}, outside {low:g} to {high:g}"
    return float(value), (name, fault, f"Used {value:.4g}, {origin}")


def _in_billions(settings: dict[str, float], liability: float) -> None:
    settings[_LIABILITY] = float(liability)
    settings["initial.payroll"] *= liability
    settings["funding.smoothing_years"] = round(settings["funding.smoothing_years"])
    smoothed = settings["funding.smoothing_years"] > 1
    settings["initial.unrecognised_gains"] *= (
        settings["initial.funding_ratio"] * liability * smoothed
    )


def aggregate(profiles: list[Profile]) -> dict[str, float]:
    """One fund with the plans' totals, and their mean rates by what each rate applies to."""
    plans = pd.DataFrame([profile.settings for profile in profiles if profile.settings])
    liability, payroll = plans[_LIABILITY], plans["initial.payroll"]
    assets = liability * plans["initial.funding_ratio"]
    weights = {
        "initial.normal_cost_rate": payroll,
        "funding.member_contribution_rate": payroll,
        "funding.smoothing_years": assets,
        "equity_weight": assets,
    }
    totals = (_LIABILITY, "initial.payroll", "initial.unrecognised_gains")
    settings = {
        key: float(
            values.sum()
            if key in totals
            else np.average(values, weights=weights.get(key, liability))
        )
        for key, values in plans.items()
    }
    return settings | {"funding.smoothing_years": round(settings["funding.smoothing_years"])}
