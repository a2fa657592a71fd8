"""A fund that starts empty and spreads its deficits and surpluses over a period.

Equations 2 to 4 of Maurer, Mitchell and Rogalla (2008).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pension.actuarial.annuities import annuity_due
from pension.arrays import Array
from pension.models.optimal_funding.workforce import Obligations


@dataclass(frozen=True)
class SpreadFund:
    obligations: Obligations
    spread_years: float
    stock_return: Array
    """Gross, by (year, path), as is `bond_return`."""
    bond_return: Array

    @cached_property
    def _excess_return(self) -> Array:
        return self.stock_return - self.bond_return

    def adjustments(self, contribution_rate: float, equity_weight: float) -> Iterator[Array]:
        """What is paid beyond normal contributions, by path, one year at a time to stay in cache.

        Total contributions are never negative, and always cover the pensions due. One more
        payment, at the horizon, settles the whole deficit or surplus.
        """
        owed = self.obligations
        share = 1 / annuity_due(owed.discount_rate, self.spread_years)
        assets = np.zeros(self.bond_return.shape[1])
        for t, normal in enumerate(contribution_rate * owed.payroll):
            adjustment = np.maximum(share * (owed.pbo[t] - assets), -normal)
            assets += adjustment
            assets += normal - owed.pensions[t]
            if assets.min() < 0:
                adjustment -= np.minimum(assets, 0)
                assets = np.maximum(assets, 0)
            yield adjustment
            assets *= self.bond_return[t] + equity_weight * self._excess_return[t]
        yield owed.pbo[-1] - assets


@dataclass(frozen=True)
class SpreadFundPaths:
    """The fund on any number of paths, whose returns need not all be in memory."""

    obligations: Obligations
    count: int
    on: Callable[[slice], SpreadFund]
