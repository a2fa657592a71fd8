"""Payments on the unfunded liability. They fall at mid-year, and a surplus is not handed back."""

from collections import deque

import numpy as np

from pension.actuarial.annuities import annuity_due, geometric
from pension.arrays import Array
from pension.config.fund import Assumptions
from pension.config.funding_policy import FundingPolicy


class Amortization:
    """Call `payment` once for each year, in order."""

    def __init__(self, policy: FundingPolicy, assumptions: Assumptions, paths: int) -> None:
        self.policy, self.interest, self.growth = policy, 1 + assumptions.discount_rate, 0.0
        if policy.amortization_method == "level_percent":
            given = policy.payroll_growth
            self.growth = assumptions.salary_growth if given is None else given
        self.years_set = 0
        self.committed: deque[Array] = deque()
        period = policy.amortization_years
        layered = policy.amortization_period == "layered"
        self.schedule = np.zeros((period if layered else 0, paths))
        """What all layers together ask, by (years ahead, path)."""

    def payment(self, unfunded: Array) -> Array:
        """With a lag, a valuation sets a later year's payment, allowing for those already set."""
        for earlier in self.committed:
            unfunded = self._a_year_on(unfunded, earlier)
        while True:
            self.committed.append(self.policy.amortization_share * self._required(unfunded))
            if len(self.committed) > self.policy.contribution_lag:
                return self.committed.popleft()
            unfunded = self._a_year_on(unfunded, self.committed[-1])

    def _a_year_on(self, unfunded: Array, paid: Array) -> Array:
        return unfunded * self.interest - paid * self.interest**0.5

    def _required(self, unfunded: Array) -> Array:
        period = self.policy.amortization_years
        if self.policy.amortization_period == "layered":
            return self._add_layer(unfunded)
        if self.policy.amortization_period == "closed":
            period = max(period - self.years_set, 1)
        self.years_set += 1
        return np.maximum(unfunded, 0) / self._annuity(period)

    def _annuity(self, period: int) -> float:
        """The debt that a first payment of 1 pays off."""
        if self.policy.amortization_method == "straight_line":
            return period
        return annuity_due(self.interest / (1 + self.growth) - 1, period) / self.interest**0.5

    def _add_layer(self, unfunded: Array) -> Array:
        """The new layer is what the earlier ones leave. A surplus clears them all."""
        period = len(self.schedule)
        covered = self.interest ** -(np.arange(period) + 0.5) @ self.schedule
        first = (unfunded - covered) / self._annuity(period)
        schedule = (self.schedule + np.outer(geometric(self.growth, period), first)) * (
            unfunded > 0
        )
        self.schedule[:-1] = schedule[1:]
        return np.maximum(schedule[0], 0)
