"""The fund's assets: at market value, and smoothed into their actuarial value."""

import numpy as np

from pension.arrays import Array
from pension.economy.paths import Paths
from pension.plan.fund import Fund
from pension.plan.funding_policy import FundingPolicy

# No shift of its returns makes a fund lose more than it has.
_LEAST_GROSS_RETURN = 0.01


def fund_returns(fund: Fund, paths: Paths) -> Array:
    """Gross returns by (t, path): those of its mix, as changed by any `fund.returns`."""
    returns = paths.portfolio_return(fund.mix).T
    if fund.returns is None:
        return returns
    returns = np.maximum(returns + fund.returns.shift, _LEAST_GROSS_RETURN)
    for t, given in enumerate(fund.returns.first[: paths.years]):
        if given is not None:
            returns[t] = 1 + given
    return returns


def roll_forward(assets: Array, net_inflow: Array, gross_return: Array | float) -> Array:
    """Assets a year on, with cash flows at mid-year: A R + (C - B) √R."""
    return assets * gross_return + net_inflow * np.sqrt(gross_return)


def pay_out(assets: Array, net_inflow: Array, gross_return: Array) -> tuple[Array, Array]:
    """Assets a year on, and the pay-as-you-go payment that keeps them from going negative."""
    half_year = np.sqrt(gross_return)
    left = assets * half_year + net_inflow
    kept = np.maximum(left, 0)
    return kept * half_year, kept - left


class Smoothing:
    """The actuarial value of assets: their market value less the gains not yet recognised."""

    def __init__(self, policy: FundingPolicy, paths: int, unrecognised: float = 0) -> None:
        years, self.corridor = policy.smoothing_years, policy.smoothing_corridor
        self.weights = 1 - np.arange(1, years) / years
        self.gains = np.zeros((years - 1, paths))
        """By (years ago, path)."""
        if unrecognised:
            self.gains[0] = unrecognised / self.weights[0]

    def add(self, gain: Array, market_assets: Array) -> None:
        """End a year with this `gain` over the expected return. Depletion clears all gains."""
        self.gains[1:] = self.gains[:-1]
        self.gains[:1] = gain
        if market_assets.min() <= 0:
            self.gains *= market_assets > 0

    def actuarial_assets(self, market_assets: Array) -> Array:
        unrecognised = self.weights @ self.gains
        if self.corridor:
            limit = self.corridor * market_assets
            unrecognised = unrecognised.clip(-limit, limit)
        return np.maximum(market_assets - unrecognised, 0)
