"""What one policy costs, and how much its contributions swing: equations 5 to 8."""

from dataclasses import dataclass

import numpy as np

from pension import montecarlo
from pension.arrays import Array
from pension.models.optimal_funding.settings import Objective
from pension.models.optimal_funding.spread_fund import SpreadFundPaths
from pension.montecarlo import Estimate
from pension.valuation.tally import split_chunks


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
        paid = (1 + objective.shortfall_penalty) * self.supplements
        return self.normal + paid - (1 - objective.withdrawal_penalty) * self.withdrawals

    def cvar(self, objective: Objective) -> Estimate:
        return montecarlo.tail_mean(self.cost(objective), objective.tail)

    def volatility(self) -> Estimate:
        """√(E Σ deviation²) / years, the paper's "volatility p.a."; times √years it is the RMS."""
        root, std_error = montecarlo.root_mean(self.squared_deviations)
        return Estimate(root / self.years, std_error / self.years)


def try_policy(fund: SpreadFundPaths, contribution_rate: float, equity_weight: float) -> Trial:
    owed, sums = fund.obligations, np.zeros((3, fund.count))
    for paths in split_chunks(fund.count):
        supplements, net, squared = sums[:, paths]
        weights = zip(owed.discount, np.append(owed.payroll**-2.0, 0), strict=True)
        adjustments = fund.on(paths).adjustments(contribution_rate, equity_weight)
        for (discount, per_payroll), adjustment in zip(weights, adjustments, strict=True):
            value = discount * adjustment
            net += value
            supplements += np.maximum(value, 0, out=value)
            squared += per_payroll * adjustment**2
    supplements, net, squared = sums
    return Trial(
        years=len(owed.payroll),
        normal=contribution_rate * owed.payroll_value,
        supplements=supplements,
        withdrawals=supplements - net,
        squared_deviations=squared,
    )
