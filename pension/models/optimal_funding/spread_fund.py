"""A fund that starts empty and spreads its deficits and surpluses over a period.

Equations 2 to 4 of Maurer, Mitchell and Rogalla (2008).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numba import njit

from pension.actuarial.annuities import annuity_due
from pension.arrays import Array
from pension.models.optimal_funding.settings import SpreadFunding
from pension.models.optimal_funding.workforce import Obligations


@dataclass(frozen=True)
class SpreadFund:
    obligations: Obligations
    funding: SpreadFunding
    stock_return: Array
    """Gross, by (year, path), as is `bond_return`."""
    bond_return: Array

    def adjustments(self, contribution_rate: float, equity_weight: float) -> Array:
        """What is paid beyond normal contributions, by (year, path).

        Total contributions are never negative, and always cover the pensions due. One more
        payment, at the horizon, settles the whole deficit or surplus.
        """
        owed = self.obligations
        return _adjustments(
            contribution_rate * owed.payroll,
            owed.pensions,
            owed.pbo,
            self.stock_return,
            self.bond_return,
            equity_weight=float(equity_weight),
            share=float(1 / annuity_due(owed.discount_rate, self.funding.period)),
            forfeits=self.funding.surplus == "forfeited",
        )


@njit(cache=True, nogil=True)
def _adjustments(
    normal: Array,
    pensions: Array,
    pbo: Array,
    stocks: Array,
    bonds: Array,
    equity_weight: float,
    share: float,
    forfeits: bool,
) -> Array:
    """Compiled: a search tries hundreds of policies on every path."""
    years, paths = bonds.shape
    paid, assets = np.empty((years + 1, paths)), np.zeros(paths)
    for t in range(years):
        owed, least, inflow = pbo[t], -normal[t], normal[t] - pensions[t]
        for p in range(paths):
            spread = share * (owed - assets[p])
            adjustment = max(spread, least)
            left = assets[p] + (spread if forfeits else adjustment) + inflow
            paid[t, p] = adjustment - min(left, 0.0)
            growth = bonds[t, p] + equity_weight * (stocks[t, p] - bonds[t, p])
            assets[p] = max(left, 0.0) * growth
    for p in range(paths):
        paid[years, p] = pbo[years] - assets[p]
    return paid


@dataclass(frozen=True)
class SpreadFundPaths:
    """The fund on any number of paths, whose returns need not all be in memory."""

    obligations: Obligations
    count: int
    on: Callable[[slice], SpreadFund]
