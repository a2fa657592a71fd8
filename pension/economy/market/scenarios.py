"""Scenarios of the market model. Its yearly steps are exact.

On pricing paths the discount factor carries the likelihood ratio to the risk-neutral measure, so
the plain mean of a discounted payoff is its price. On real-world paths the deflator does.
"""

import numpy as np
import xarray as xr

from pension.arrays import Array
from pension.blocks import BLOCK_PATHS
from pension.config.asset_classes import CASH
from pension.config.economy import Measure, Scenarios
from pension.economy.cube import scenario_frame, with_classes, with_deflator, with_paths, with_ratio
from pension.economy.market.factors import SHORT_RATE, STATES, Index
from pension.economy.market.measures import pricing_premiums
from pension.economy.market.model import MarketModel
from pension.economy.var import antithetic_normals

# The classes' own shocks have a stream apart, so that another class leaves rates and pay alone.
_CLASS_STREAM = 2


class MarketScenarios:
    """Both measures use the same random numbers. Arrays are by (year, path, ...)."""

    def __init__(self, model: MarketModel, settings: Scenarios, measure: Measure) -> None:
        self.model, self.settings, pricing = model, settings, model.pricing
        self.for_pricing = measure == "risk_neutral"
        self.premiums = (
            pricing_premiums(pricing, model.assets) if self.for_pricing else model.real_world
        )
        real_prices = np.exp(pricing.real[2::2][: settings.years])
        curves = {str(name): curve for name, curve in pricing.curves(settings.years).items()}
        self.frame = scenario_frame(STATES, np.zeros(len(STATES)), curves, real_prices, measure)

    def block(self, paths: slice) -> xr.Dataset:
        """The scenarios of one block from `split_paths`."""
        model, pricing, seed = self.model, self.model.pricing, self.settings.seed
        factors, assets, years = pricing.factors, model.assets, self.settings.years
        size = paths.start // BLOCK_PATHS, paths.stop - paths.start, years
        states, shocks, log_ratio = self._factors(antithetic_normals(seed, *size, len(STATES)))
        own, own_log_ratio = _tilted(
            antithetic_normals([seed, _CLASS_STREAM], *size, len(assets.names)),
            self.premiums.own,
            assets.own_covariance(factors),
        )
        log_ratio = np.cumsum(log_ratio + own_log_ratio, axis=0)

        def growth(path: Array, index: Index) -> Array:
            return path[:years, None] + states[:-1] @ index.start + states[1:] @ index.end

        surprise = states[:-1] @ SHORT_RATE
        rate = pricing.rate_path[:years, None] + surprise
        excess = shocks @ assets.exposure.T + own - np.diag(assets.covariance) / 2
        returns = dict(zip(assets.names, np.expm1(rate.T + excess.T), strict=True))
        returns[CASH] = np.expm1(rate.T)

        # What is paid at mid-year can depend on that year's returns, as sponsor support does, so
        # it takes the likelihood ratio of the year's end.
        year_end = self.for_pricing * log_ratio - np.cumsum(rate, axis=0)
        mid_year = year_end + rate + pricing.half_year_path[:years, None] - surprise / 2
        by_year = [
            returns[model.stock_class],
            returns[model.bond_class],
            np.expm1(growth(pricing.inflation_path, factors.prices).T),
            np.expm1(growth(pricing.wage_path, factors.wages).T),
            np.exp(mid_year.T),
            np.exp(year_end.T),
        ]
        cube = with_paths(self.frame, by_year, states[1:].swapaxes(0, 1))
        cube, ratio = with_classes(cube, returns), np.exp(log_ratio.T)
        return with_ratio(cube, ratio) if self.for_pricing else with_deflator(cube, ratio)

    def _factors(self, normals: Array) -> tuple[Array, Array, Array]:
        """States from the valuation date on, and each year's shocks and log likelihood ratio."""
        factors, premiums = self.model.pricing.factors, self.premiums
        states, transition = np.zeros((len(normals) + 1, *normals.shape[1:])), factors.transition
        shocks, log_ratio = np.empty_like(normals), np.empty(normals.shape[:2])
        for t, draws in enumerate(normals):
            mean = premiums.shocks[t] + states[t] @ premiums.feedback.T
            shocks[t], log_ratio[t] = _tilted(draws, mean, factors.covariance)
            states[t + 1] = states[t] @ transition.T + shocks[t]
        return states, shocks, log_ratio


def _tilted(normals: Array, mean: Array, covariance: Array) -> tuple[Array, Array]:
    """Shocks with this mean, and the log of their density without it over that with it."""
    root = np.linalg.cholesky(covariance)
    price_of_risk = mean @ np.linalg.inv(root).T
    return mean + normals @ root.T, -(price_of_risk * (normals + price_of_risk / 2)).sum(axis=-1)
