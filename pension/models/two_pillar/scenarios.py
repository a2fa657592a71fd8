"""Paths of markets, births and mortality. Index `demography.first_year` is year 1."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from pension.arrays import Array, variable
from pension.blocks import BLOCK_PATHS
from pension.economy.var import antithetic_normals
from pension.models.two_pillar.settings import Demography, TwoPillarScenarios
from pension.models.two_pillar.shocks import CURVES, MACRO, ShockModel


@dataclass(frozen=True)
class World:
    """Arrays by (path, year). Rates are net."""

    macro: dict[str, Array]
    curves: dict[str, Array]
    """With a last axis of maturities."""
    birth_growth: Array
    mortality_shock: Array
    """The mortality index less its trend."""

    @classmethod
    def from_dataset(cls, cube: xr.Dataset) -> "World":
        def read(name: str) -> Array:
            return cube[name].values.astype(float)

        # The curves are large and little of them is used, so they keep their stored precision.
        curves = {name: cube[f"{name}_rate"].values for name in CURVES}
        macro = {name: read(name) for name in MACRO}
        return cls(macro, curves, read("birth_growth"), read("mortality_shock"))


def draw_block(
    model: ShockModel, demography: Demography, settings: TwoPillarScenarios, paths: slice
) -> xr.Dataset:
    """A cube of markets, curves, births and mortality, for one block from `split_paths`."""
    count, variables = paths.stop - paths.start, len(model.var.intercept) + 3
    block, years = paths.start // BLOCK_PATHS, demography.total_years
    normals = antithetic_normals(settings.seed, block, count, years, variables)
    return _from_normals(model, demography, settings, normals)


def without_shocks(model: ShockModel, demography: Demography, years: int) -> World:
    """The one path on which no shock comes, up to this many years from year 1."""
    normals = np.zeros((demography.first_year + years, 1, len(model.var.intercept) + 3))
    return World.from_dataset(_from_normals(model, demography, TwoPillarScenarios(), normals))


def _from_normals(
    model: ShockModel, demography: Demography, settings: TwoPillarScenarios, normals: Array
) -> xr.Dataset:
    year = np.arange(len(normals)) - demography.first_year + 1
    markets = model.split(model.var.simulate(model.var.mean, normals[..., 3:])[1:].swapaxes(0, 1))
    births, deaths, tosses = normals[..., :3].T

    shift = np.zeros_like(tosses)
    if settings.regime_years:
        tossed_in = np.arange(len(year)) - (year - 1) % settings.regime_years
        shift = settings.regime_shift * np.sign(tosses[:, tossed_in.clip(0)]) * (year >= 1)
    macro = dict(zip(MACRO, np.moveaxis(markets["macro"], -1, 0), strict=True))
    macro["short_rate"] = macro["short_rate"] + shift
    growth = demography.birth_volatility * births
    for later in range(1, len(year)):
        growth[:, later] += demography.birth_persistence * growth[:, later - 1]
    ageing = (year > 1) & (year <= demography.ageing_years)
    series = macro | {
        "birth_growth": demography.birth_growth + growth,
        "mortality_shock": model.mortality.volatility * np.cumsum(deaths * ageing, axis=1),
    }
    variables = {
        name: variable("scenario year", values, "1", name.replace("_", " "))
        for name, values in series.items()
    }
    for name in CURVES:
        rates = markets[name] + shift[..., None]
        variables[f"{name}_rate"] = variable(
            f"scenario year {name}", rates, "1/year", f"{name} rate"
        )
    return xr.Dataset(variables, coords={"year": year} | model.maturities)
