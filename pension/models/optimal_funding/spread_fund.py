"""A fund that starts empty and spreads its deficits and surpluses over a period.

Equations 2 to 4 of Maurer, Mitchell and Rogalla (2008) give its contributions. Equations 5 to 8
give what a policy costs, and how much its contributions swing.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numba import njit

from pension import montecarlo
from pension.actuarial.annuities import annuity_due
from pension.arrays import Array
from pension.measures.tally import split_chunks
from pension.models.optimal_funding.settings import Objective, SpreadFunding
from pension.models.optimal_funding.workforce import Obligations
from pension.montecarlo import Estimate


@dataclass(frozen=True)
class SpreadFund:
    """The fund on some paths of returns."""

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
        paid = np.empty((len(self.obligations.pbo), self.bond_return.shape[1]))
        self._run(contribution_rate, equity_weight, paid)
        return paid

    def sums(self, contribution_rate: float, equity_weight: float) -> Array:
        """By path: the present value of the positive `adjustments`, that of all of them, and the
        sum of their squares as shares of payroll."""
        return self._run(contribution_rate, equity_weight, np.empty((1, self.bond_return.shape[1])))

    def _run(self, contribution_rate: float, equity_weight: float, paid: Array) -> Array:
        owed, sums = self.obligations, np.zeros((3, paid.shape[1]))
        _run_fund(
            normal=contribution_rate * owed.payroll,
            pensions=owed.pensions,
            pbo=owed.pbo,
            discount=owed.discount,
            per_payroll=np.append(owed.payroll**-2.0, 0),
            stocks=self.stock_return,
            bonds=self.bond_return,
            equity_weight=float(equity_weight),
            share=float(1 / annuity_due(owed.discount_rate, self.funding.period)),
            forfeits=self.funding.surplus == "forfeited",
            assets=np.zeros(paid.shape[1]),
            paid=paid,
            sums=sums,
        )
        return sums


@njit(cache=True, nogil=True)
def _run_fund(
    normal: Array,
    pensions: Array,
    pbo: Array,
    discount: Array,
    per_payroll: Array,
    stocks: Array,
    bonds: Array,
    equity_weight: float,
    share: float,
    forfeits: bool,
    assets: Array,
    paid: Array,
    sums: Array,
) -> None:
    """Fill in `sums`, and `paid` by (year, path). A search tries hundreds of policies and needs
    only their sums, so it gives `paid` one row, which each year overwrites."""
    years, paths = bonds.shape
    supplements, net, squared = sums[0], sums[1], sums[2]
    for t in range(years + 1):
        owed, now = pbo[t], paid[t % len(paid)]
        if t < years:
            least, inflow = -normal[t], normal[t] - pensions[t]
            for p in range(paths):
                spread = share * (owed - assets[p])
                adjustment = max(spread, least)
                left = assets[p] + (spread if forfeits else adjustment) + inflow
                now[p] = adjustment - min(left, 0.0)
                growth = bonds[t, p] + equity_weight * (stocks[t, p] - bonds[t, p])
                assets[p] = max(left, 0.0) * growth
        else:
            for p in range(paths):
                now[p] = owed - assets[p]
        factor, weight = discount[t], per_payroll[t]
        for p in range(paths):
            supplements[p] += max(factor * now[p], 0.0)
            net[p] += factor * now[p]
            squared[p] += weight * now[p] ** 2


@dataclass(frozen=True)
class SpreadFundPaths:
    """The fund on any number of paths, whose returns need not all be in memory."""

    obligations: Obligations
    count: int
    on: Callable[[slice], SpreadFund]


@dataclass(frozen=True)
class Trial:
    """A policy on a set of paths. Amounts are present values, by path."""

    years: int
    normal: float
    supplements: Array
    withdrawals: Array
    squared_deviations: Array
    """Of the total from the normal contribution rate, summed over the years before the horizon."""

    def cost(self, objective: Objective) -> Array:
        """The total cost by path, in billions: normal contributions, plus supplements times (1 +
        their penalty), less withdrawals times (1 - theirs)."""
        paid = (1 + objective.shortfall_penalty) * self.supplements
        return self.normal + paid - (1 - objective.withdrawal_penalty) * self.withdrawals

    def cvar(self, objective: Objective) -> Estimate:
        """The mean cost of the costliest `tail` share of paths, in billions."""
        return montecarlo.tail_mean(self.cost(objective), objective.tail)

    def volatility(self) -> Estimate:
        """√(E Σ deviation²) / years, the paper's "volatility p.a."; times √years it is the RMS."""
        root, std_error = montecarlo.root_mean(self.squared_deviations)
        return Estimate(root / self.years, std_error / self.years)


def try_policy(fund: SpreadFundPaths, contribution_rate: float, equity_weight: float) -> Trial:
    """What is paid on every path at this normal contribution rate and share of stocks."""
    owed, sums = fund.obligations, np.zeros((3, fund.count))
    for paths in split_chunks(fund.count):
        sums[:, paths] = fund.on(paths).sums(contribution_rate, equity_weight)
    supplements, net, squared = sums
    return Trial(
        years=len(owed.payroll),
        normal=contribution_rate * owed.payroll_value,
        supplements=supplements,
        withdrawals=supplements - net,
        squared_deviations=squared,
    )
