"""The state, and how it moves under the risk-neutral measure. Steps are years, and rates logs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pension.arrays import Array

STATES = ["level", "slope", "transitory_inflation", "real_wage_gap"]
LEVEL, SLOPE, TRANSITORY, WAGE_GAP = range(len(STATES))
UNIT = np.eye(len(STATES))

# Times the state, this gives the part of the one-year rate that is random.
SHORT_RATE = UNIT[LEVEL] + UNIT[SLOPE]


class Index(NamedTuple):
    """How the growth of an index over a year loads on the state at its start and at its end."""

    start: Array
    end: Array


MONEY = Index(np.zeros(len(STATES)), np.zeros(len(STATES)))


@dataclass(frozen=True)
class Factors:
    """X(t + 1) = transition @ X(t) + shock, from X(0) = 0, with shocks from N(0, covariance)."""

    persistence: Array
    covariance: Array
    inflation_on_level: float

    @property
    def transition(self) -> Array:
        matrix = np.diag(self.persistence)
        # Pay does not follow what is left of a surprise in prices, so real pay falls behind.
        matrix[WAGE_GAP, TRANSITORY] = -self.persistence[TRANSITORY]
        return matrix

    @property
    def prices(self) -> Index:
        return Index(self.inflation_on_level * UNIT[LEVEL], UNIT[TRANSITORY])

    @property
    def wages(self) -> Index:
        return Index(self.prices.start - UNIT[WAGE_GAP], self.prices.end + UNIT[WAGE_GAP])

    def bond_terms(self, index: Index, years: int, delay: float = 0) -> tuple[Array, Array]:
        """Loadings and summed convexity, by n from 0, of the log price of a bond that grows with
        the index for n years and pays after a further `delay`, which is a part of a year."""
        loadings, transition = np.empty((years + 1, len(STATES))), self.transition
        loadings[0] = -delay * SHORT_RATE
        for n in range(years):
            loadings[n + 1] = (loadings[n] + index.end) @ transition + index.start - SHORT_RATE
        exposure = loadings[:-1] + index.end
        convexity = (exposure @ self.covariance * exposure).sum(axis=1) / 2
        return loadings, np.append(0, np.cumsum(convexity))

    def exposure(self, index: Index, maturity: float) -> Array:
        """How a year's log return on a linked bond loads on the shocks, linear between whole
        years of maturity."""
        left, part = divmod(maturity - 1, 1)
        shorter, longer = self.bond_terms(index, int(left) + 1)[0][-2:]
        return shorter + part * (longer - shorter) + index.end
