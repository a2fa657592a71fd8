"""From life tables, market history and settings to the model's shocks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from pension.arrays import Array
from pension.economy.estimation import estimate, regress
from pension.economy.var import VAR
from pension.errors import PensionError
from pension.models.two_pillar.lee_carter import fit_lee_carter
from pension.models.two_pillar.settings import Demography, Drivers, MacroMarkets
from pension.models.two_pillar.shocks import CURVES, MACRO, SHORT_RATE, ShockModel, joint_var
from pension.models.two_pillar.vadl import VADL, estimate_vadl

_MIN_MORTALITY_YEARS = 5


def estimate_curves(
    macro: pd.DataFrame, history: Mapping[str, pd.DataFrame], drivers: Drivers = "residuals"
) -> dict[str, VADL]:
    """The curves respond to `macro` by month, or to the residuals of its VAR."""
    pushes = macro
    if drivers == "residuals":
        pushes = pd.DataFrame(regress(macro.values[1:], macro.values[:-1])[1], macro.index[1:])
    curves = {}
    for name, rates in history.items():
        rates = rates.loc[pushes.index[0] :]
        frames = (rates.columns, rates, pushes.loc[rates.index], macro.loc[rates.index])
        maturities, own, other, levels = (frame.to_numpy(float) for frame in frames)
        curves[name] = estimate_vadl(maturities, own, other, levels[:, SHORT_RATE], drivers)
    return curves


def calibrate_economy(
    markets: MacroMarkets,
    demography: Demography,
    life_tables: Sequence[xr.Dataset],
    curves: Mapping[str, VADL],
    macro: pd.DataFrame | None,
) -> ShockModel:
    """`macro` is the yearly history, where the VAR is to be estimated."""
    if markets.var:
        var = VAR(np.zeros(5), np.array(markets.var.transition), np.array(markets.var.covariance))
    else:
        assert macro is not None
        var = estimate(macro.to_numpy())
    var = var.with_mean(np.array([getattr(markets.means, name) for name in MACRO]))
    if ratio := markets.bond_to_swap_volatility:
        curves = {**curves, "swap": _with_relative_shocks(curves["swap"], curves["bond"], ratio)}
    mortality = fit_lee_carter(_death_rates(life_tables, demography))
    sample = demography.mortality_sample
    index = mortality.drift * (demography.calendar_year - (sample.first + sample.last) / 2)
    maturities = {
        "swap": curves["swap"].maturities,
        "bond": np.append(1, curves["bond"].maturities),
    }
    return ShockModel(
        joint_var(var, [curves[name] for name in CURVES]), maturities, mortality, index
    )


def _with_relative_shocks(swap: VADL, bond: VADL, ratio: float) -> VADL:
    scale = bond.own.covariance[-1, -1] / swap.own.covariance[-1, -1] / ratio**2
    return replace(swap, own=replace(swap.own, covariance=scale * swap.own.covariance))


def _death_rates(life_tables: Sequence[xr.Dataset], demography: Demography) -> Array:
    """The mean of the sexes, by (year, age), for every age but the last."""
    sample = demography.mortality_sample
    grid = {
        "year": np.arange(sample.first, sample.last + 1),
        "age": demography.entry_age + np.arange(demography.cohorts - 1),
    }
    rates = np.mean([table.period_death_rate.reindex(grid).values for table in life_tables], axis=0)
    known = np.isfinite(rates)
    if known.sum(axis=0).min() < _MIN_MORTALITY_YEARS or not known.any(axis=1).all():
        raise PensionError(
            f"The life tables must have every year from {sample.first} to {sample.last}, and at "
            f"least {_MIN_MORTALITY_YEARS} of them for each age from {grid['age'][0]} to "
            f"{grid['age'][-1]}. Change demography.mortality_sample, or use tables that do."
        )
    if (rates <= 0).any():
        raise PensionError("Lee and Carter's model needs death rates above 0. Correct the tables.")
    return rates
