"""One tier's pensions on a block of paths."""

import numpy as np

from pension.actuarial.funding_rules import indexation
from pension.actuarial.promise import Promise
from pension.arrays import Array, compound
from pension.economy.paths import Paths
from pension.plans.fund_setup import FundSetup


class Pensions:
    """Arrays have paths last, since the projection goes by year.

    Under a conditional rule, call `end_year` for each year in turn. Any other rule does not depend
    on the fund, so all years are worked out at once.
    """

    def __init__(self, promise: Promise, setup: FundSetup, paths: Paths) -> None:
        self.rule, start, years = promise.tier.indexation, promise.streams.start, setup.years
        self._inflation, self._weights = paths.inflation - 1, promise.stream_weights
        self._started = np.searchsorted(start, np.arange(years + 1), "right")
        self.base = setup.weigh_wages(promise.streams.on_wages.T, paths.wage_index)
        """By (stream, path): its mean pension over the index, once it has started."""
        self.index = np.ones((years + 1, paths.count))
        """All indexation granted since the valuation date, by (t, path)."""
        if not self.rule.conditional:
            self.index = compound(1 + indexation(self._inflation, np.ones(1), self.rule)).T
            first, last = self._started[[0, -1]]
            self.base[first:last] /= self.index[start[first:last]]
            totals = self._weights.reshape(2 * (years + 1), last) @ self.base[:last]
            self._totals = totals.reshape(years + 1, 2, paths.count)
            self._totals *= self.index[:, None]

    def liability_and_benefits(self, t: int) -> Array:
        if not self.rule.conditional:
            return self._totals[t]
        return self._weights[t] @ self.base[: self._started[-1]] * self.index[t]

    def end_year(self, t: int, funding_ratio: Array) -> None:
        granted = indexation(self._inflation[:, t], funding_ratio, self.rule)
        self.index[t + 1] = self.index[t] * (1 + granted)
        self.base[self._started[t] : self._started[t + 1]] /= self.index[t + 1]

    def in_payment(self, t: int) -> Array:
        """By (path, stream), for the streams that have started."""
        return (self.base[: self._started[t]] * self.index[t]).T
