"""Bond prices and expected growth as exponential-affine functions of the state.

The state is (short rate, excess stock return, inflation, wage growth), in logs a quarter.
Equation numbers are those of Lekniūtė (2020).
"""

from dataclasses import dataclass

import numpy as np

from pension.arrays import Array
from pension.economy.var import VAR

SHORT_RATE, EXCESS_RETURN, INFLATION, WAGE_GROWTH = range(4)
UNIT = np.eye(4)


@dataclass(frozen=True)
class Affine:
    """exp(constant[n] + loading[n] @ state), for terms n = 0, 1, ..."""

    constant: Array
    loading: Array

    def log(self, state: Array) -> Array:
        """The last axis of `state` becomes the term."""
        return self.constant + state @ self.loading.T

    def __call__(self, state: Array) -> Array:
        return np.exp(self.log(state))

    def __getitem__(self, terms: slice | Array | list[int]) -> "Affine":
        return Affine(self.constant[terms], self.loading[terms])


def bond_prices(risk_neutral: VAR, quarters: int, real: bool = False) -> Affine:
    """Prices of zero-coupon bonds that pay 1, or if `real` the rise in prices: (3.33), (3.51)."""
    constant, loading = np.zeros(quarters + 1), np.zeros((quarters + 1, 4))
    for n in range(quarters):
        exposure = loading[n] + real * UNIT[INFLATION]
        convexity = exposure @ risk_neutral.covariance @ exposure / 2
        constant[n + 1] = constant[n] + exposure @ risk_neutral.intercept + convexity
        loading[n + 1] = exposure @ risk_neutral.transition - UNIT[SHORT_RATE]
    return Affine(constant, loading)


def yields(prices: Affine, years: Array, state: Array) -> Array:
    """Continuously compounded yields a year, from prices by quarter."""
    return -prices[np.rint(4 * years).astype(int)].log(state) / years


def expected_growth(real_world: VAR, weights: Array, quarters: int) -> Affine:
    """An index that grows at the expected value of the log rate `weights @ state`: (3.62)."""
    constant, loading = np.zeros(quarters + 1), np.zeros((quarters + 1, 4))
    for n in range(quarters):
        exposure = loading[n] + weights
        constant[n + 1] = constant[n] + exposure @ real_world.intercept
        loading[n + 1] = exposure @ real_world.transition
    return Affine(constant, loading)
