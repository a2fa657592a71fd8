"""Economic scenarios: simulated by quarter, and kept by year.

In a cube, a rate at `year` k is that of the k-th year, which ends k years after the valuation date.
"""

import numpy as np
import xarray as xr

from pension.arrays import Array, variable
from pension.blocks import BLOCK_PATHS
from pension.config.economy import Bonds, Measure, Scenarios
from pension.economy.model import EconomicModel
from pension.economy.term_structure import (
    EXCESS_RETURN,
    INFLATION,
    SHORT_RATE,
    UNIT,
    Affine,
    bond_prices,
    expected_growth,
)
from pension.economy.var import antithetic_normals, yearly_rates

# Longer than anyone can be a member.
TERM_YEARS = 120


class ScenarioGenerator:
    """Both measures use the same random numbers."""

    def __init__(self, model: EconomicModel, settings: Scenarios, measure: Measure) -> None:
        self.model, self.settings, self.measure = model, settings, measure
        self.start = starting_state(model, settings)
        quarters = 4 * TERM_YEARS
        self.prices = bond_prices(model.risk_neutral, quarters)
        self.curves = {
            "bond_price": self.prices[2::4],
            "price_outlook": expected_growth(model.real_world, UNIT[INFLATION], quarters)[:-1:4],
            "wage_outlook": expected_growth(model.real_world, model.nominal_wage_weights, quarters)[
                :-1:4
            ],
        }

    def block(self, paths: slice) -> xr.Dataset:
        """The scenarios of one block from `split_paths`."""
        years = self.settings.years
        normals = antithetic_normals(
            self.settings.seed, paths.start // BLOCK_PATHS, paths.stop - paths.start, 4 * years, 4
        )
        states = getattr(self.model, self.measure).simulate(self.start, normals)
        short_rate, later = states[:-1, :, SHORT_RATE], states[1:]
        discount = np.exp(-np.cumsum(short_rate, axis=0))
        bond_returns = log_bond_returns(self.prices, self.settings.bonds, states)
        rates = {
            "stock_return": (short_rate + later[..., EXCESS_RETURN], "total return on stocks"),
            "bond_return": (bond_returns, "total return on bonds"),
            "inflation": (later[..., INFLATION], "price inflation"),
            "wage_growth": (later @ self.model.nominal_wage_weights, "growth of nominal wages"),
        }
        variables = {
            name: variable("scenario year", yearly_rates(logs), "1/year", description)
            for name, (logs, description) in rates.items()
        } | {
            "mid_year_discount": variable(
                "scenario year", discount[1::4].T, "1", "short-rate discount factor to mid-year"
            ),
            "discount": variable(
                "scenario year", discount[3::4].T, "1", "short-rate discount factor to year-end"
            ),
            "states": variable(
                "scenario year state", states[4::4].swapaxes(0, 1), "1/quarter", "state at year-end"
            ),
            "start": variable("state", self.start, "1/quarter", "state at the valuation date"),
        }
        for name, curve in self.curves.items():
            described = f"log {name.replace('_', ' ')}"
            variables[f"{name}_constant"] = variable("term", curve.constant, "1", described)
            variables[f"{name}_loading"] = variable("term state", curve.loading, "1", described)
        return xr.Dataset(
            variables,
            coords={
                "year": variable("year", np.arange(1, years + 1), "year", "year of the projection"),
                "state": ["short_rate", "excess_return", "inflation", "wage_growth"],
            },
            attrs={"measure": self.measure},
        )


def starting_state(model: EconomicModel, settings: Scenarios) -> Array:
    return model.last_state if settings.start == "last_observed" else model.real_world.mean


def log_bond_returns(prices: Affine, bonds: Bonds, states: Array) -> Array:
    """Returns by (quarter, path) of buying a new bond each quarter and selling it the next."""
    if bonds.kind == "zero":
        last = 4 * bonds.maturity
        return (prices[[last - 1]].log(states[1:]) - prices[[last]].log(states[:-1]))[..., 0]
    payments = 4 * np.arange(1, bonds.maturity + 1)
    bought, sold = prices[payments](states[:-1]), prices[payments - 1](states[1:])
    coupon = (1 - bought[..., -1]) / bought.sum(axis=-1)
    return np.log(coupon * sold.sum(axis=-1) + sold[..., -1])
