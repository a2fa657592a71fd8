"""A tier's pensions in payment on a block of paths, with the COLAs that they are granted."""

import numpy as np

from pension.actuarial.cola import granted_cola
from pension.actuarial.expected import ExpectedFlows
from pension.actuarial.tier import TierValuation
from pension.arrays import Array
from pension.economy.paths import Paths


class TierPensions:
    """One tier's pensions in payment. Arrays have paths last, since the projection goes by year.

    Under a COLA that follows the fund, call `set_cola` for each year in turn. Under any other, all
    years are worked out at once.
    """

    def __init__(self, tier: TierValuation, expected: ExpectedFlows, paths: Paths) -> None:
        streams, years = tier.streams, expected.years
        self._lifetime = len(expected.survival.initial_ages)
        self.rule, self.compounding = tier.design.cola, streams.compounding
        self._inflation, (self._weights, level) = paths.inflation - 1, tier.stream_weights
        self.first = expected.weigh_wages(streams.on_wages.T, paths.wage_index)
        """By (stream, path): its mean pension at its start."""
        self._first = self.first[: self._weights.shape[-1]]
        self._first_cola = streams.first_cola[: len(self._first)]
        self._level = None if level is None else _weigh(level, self._first)
        self._per_cola = _weigh(self._weights, self._first) if self.compounding.simple else None
        self.index = np.ones((years + 1, paths.count))
        """All COLAs granted since the valuation date, by (t, path)."""
        self.funded_ratio = np.ones((years + 1, paths.count if self.rule.conditional else 1))
        """That on which each year's COLA is set, by (t, path)."""
        self._assumed_return, self._assumed_cola = tier.past.discount_rate, tier.assumed_cola
        self._cut_owed = np.ones(paths.count)
        """The factor that a floor has so far kept from pensions that follow returns."""
        if self.rule.follows_fund:
            self._anchored = self.compounding.anchored(self._first, self.index[0])
            return
        self.index = self.compounding.index(granted_cola(self._inflation, np.ones(1), self.rule)).T
        at_first_cola = self.index[self._first_cola.clip(max=years)]
        self._weighed = _weigh(self._weights, self.compounding.anchored(self._first, at_first_cola))

    def liability_and_benefits(self, t: int) -> Array:
        totals = self._weights[t] @ self._anchored if self.rule.follows_fund else self._weighed[t]
        if self._per_cola is None:
            totals = totals * self.index[t]
        else:
            totals = totals + self._per_cola[t] * self.index[t]
        return totals if self._level is None else totals + self._level[t]

    def set_cola(self, t: int, funded_ratio: Array, returns: Array) -> None:
        """The COLA at the end of year t, from the funded ratio at its start and from the fund's
        gross `returns` by (t, path)."""
        if self.rule.conditional:
            self.funded_ratio[t] = funded_ratio
        if t + 1 == len(self.index):
            return
        if (link := self.rule.on_returns) is None:
            self._grant(t, granted_cola(self._inflation[:, t], funded_ratio, self.rule))
            return
        known = returns[max(t + 1 - link.years, 0) : t + 1]
        growth = known.prod(axis=0) * (1 + self._assumed_return) ** (link.years - len(known))
        earned = self._cut_owed * growth ** (1 / link.years) / (1 + link.above)
        granted = granted_cola(earned - 1, funded_ratio, self.rule)
        self._cut_owed = np.minimum(earned / (1 + granted), 1)
        self._grant(t, granted)

    def set_assumed_cola(self, t: int) -> None:
        if t + 1 < len(self.index):
            self._grant(t, np.array(self._assumed_cola))

    def _grant(self, t: int, cola: Array) -> None:
        self.index[t + 1] = self.compounding.chained(self.index[t], 1 + cola)
        new = np.flatnonzero(self._first_cola == t + 1)
        self._anchored[new] = self.compounding.anchored(self._first[new], self.index[t + 1])

    def expected_index(self, year: int, bonds: Array, prices: Array, *, by_rule: bool) -> Array:
        """The COLAs to come, from the prices of `bonds` and expected `prices` by (path, years
        ahead). At market prices a fund is expected to earn the bonds' forward rates."""
        rise, link = prices[:, 1:] / prices[:, :-1] - 1, self.rule.on_returns
        if link:
            rise = bonds[:, :-1] / bonds[:, 1:] / (1 + link.above) - 1
        if by_rule or link or self.rule.fixed is not None:
            funded = self.funded_ratio[year, :, None]
            return self.compounding.index(granted_cola(rise, funded, self.rule))
        return self.compounding.index(rise) if self.compounding.simple else prices

    def frozen_at(self, year: int) -> Array:
        """The index by (path, t) with no COLA after that year, for as long as anyone lives."""
        return self.index[np.arange(self._lifetime).clip(max=year)].T


def _weigh(weights: Array, amounts: Array) -> Array:
    """By (t, 2, path), from weights by (t, 2, stream) and amounts by (stream, path)."""
    years, _, streams = weights.shape
    return (weights.reshape(2 * years, streams) @ amounts).reshape(years, 2, amounts.shape[1])
