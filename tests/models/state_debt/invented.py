"""Invented data for `state-debt` studies. No figure here describes a real state."""

import numpy as np
import pandas as pd
import xarray as xr

from pension.config.us_states import STATES
from pension.models.state_debt.settings import StateDebtStudy

YEARS = [2001, 2002, 2003, 2004]


def debt_study(**settings):
    defaults = {"title": "Invented", "last_year": YEARS[-1], "crisis_year": 2003}
    return StateDebtStudy.model_validate(
        defaults | {"cases": {"sample": {"label": "s"}}} | settings
    )


def sources(states=("AK", "AK", "NY", "TX")):
    """Plan k owes 10 k in 2001, grows by 10% a year, and holds 80% at market and 90% smoothed."""
    plans = np.arange(1, len(states) + 1)
    owed = xr.DataArray(np.outer(10 * plans, 1.1 ** np.arange(4)), {"plan": plans, "year": YEARS})
    flat = xr.DataArray(np.ones((50, 5)), {"state": list(STATES), "year": [2000, *YEARS]})
    months = pd.date_range("2001-01", "2005-12", freq="MS")
    zero = xr.DataArray(
        np.full((60, 30), 2 * np.log(1.02)), {"date": months, "maturity": np.arange(1, 31)}
    )
    return {
        "plans": xr.Dataset(
            {
                "liability": owed,
                "market_assets": 0.8 * owed,
                "actuarial_assets": 0.9 * owed,
                "discount_rate": xr.full_like(owed, 0.07),
                "closing_month": xr.full_like(owed, 6),
            },
            {"state": ("plan", list(states)), "state_run": ("plan", plans > 0)},
        ),
        "state_product": xr.Dataset({"gsp": 100 * flat}),
        "state_finances": xr.Dataset({"debt": 5 * flat, "revenue": 9 * flat, "spending": 8 * flat}),
        "building_permits": xr.Dataset({"permits": flat * 1.5 ** (flat.year - 2000)}),
        "zero_curve": xr.Dataset({"value": zero}, attrs={"frequency": "monthly"}),
    }


def write_yields(path, panel, effects, seed=1):
    """Monthly yields that follow a panel's figures of the same year with these effects."""
    random = np.random.default_rng(seed)
    level = sum(effect * panel[name].fillna(0) for name, effect in effects.items())
    rows = level.to_series().rename("yield").reset_index()
    rows = rows.merge(pd.Series(range(1, 13), name="month"), how="cross")
    own = dict(zip(STATES, random.uniform(0, 0.01, 50), strict=True))
    rows["yield"] += rows.state.map(own) + random.normal(0, 0.0005, len(rows))
    rows["date"] = rows.year.astype(str) + "-" + rows.month.astype(str)
    text = rows[["state", "date", "yield"]].to_csv(index=False)
    path.write_text(f"Invented yields for a test\n{text}")
