"""The rules that steer a fund: asset smoothing, amortization and indexation."""

from collections import deque

import numpy as np

from pension.arrays import Array
from pension.config.fund import Funding, Indexation


def roll_forward(assets: Array, net_inflow: Array, gross_return: Array | float) -> Array:
    """Assets a year on, with cash flows at mid-year: A R + (C - B) √R."""
    return assets * gross_return + net_inflow * np.sqrt(gross_return)


def pay_out(assets: Array, net_inflow: Array, gross_return: Array) -> tuple[Array, Array]:
    """Assets a year on, and the sponsor support that keeps them from going negative at mid-year."""
    half_year = np.sqrt(gross_return)
    left = assets * half_year + net_inflow
    return np.maximum(left, 0) * half_year, np.maximum(-left, 0)


class Smoothing:
    """Actuarial assets: market assets less the gains that are not yet recognised."""

    def __init__(self, years: int) -> None:
        self.years = years
        self.gains: deque[Array] = deque(maxlen=years - 1)

    def actuarial_assets(self, market_assets: Array, gain: Array) -> Array:
        """At the end of a year with this `gain` over the expected return. Depletion clears all."""
        self.gains.appendleft(gain.copy())
        unrecognised = np.zeros_like(market_assets)
        for age, earlier in enumerate(self.gains, start=1):
            earlier[market_assets == 0] = 0
            unrecognised += earlier * (1 - age / self.years)
        return np.maximum(market_assets - unrecognised, 0)


def amortization(unfunded_liability: Array, funding: Funding) -> Array:
    """The amount paid. The period is open, and a surplus is not handed back."""
    required = np.maximum(unfunded_liability, 0) / funding.amortization_years
    return funding.amortization_share * required


def indexation(inflation: Array, funding_ratio: Array, rule: Indexation) -> Array:
    """The year's cost-of-living adjustment, as a rate."""
    share: Array | float = rule.share
    if ladder := rule.conditional:
        above = np.maximum(funding_ratio - ladder.none_at, 0)
        share = share * above / (ladder.full_at - ladder.none_at)
    granted = np.where(inflation > 0, share * inflation, inflation)
    return np.clip(granted, rule.floor, rule.cap)
