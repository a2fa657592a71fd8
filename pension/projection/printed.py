"""What a plan owes and pays if all that is known is its actuary's printed projection.

The table does not say how its amounts would answer to wages and prices. So they are the same
dollars on every path, and only returns vary.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from pension.actuarial.basis import Opening
from pension.actuarial.printed import PrintedValuation
from pension.arrays import Array
from pension.economy.paths import Paths
from pension.plan.valuation import ValuationSettings
from pension.projection.ledger import CohortFlow, Obligation
from pension.projection.obligations import Accruals, Course


@dataclass(frozen=True)
class PrintedBenefits:
    """`PlanBenefits` in which all members are one cohort."""

    table: PrintedValuation
    paths: Paths
    settings: ValuationSettings
    conversion_year: None = None

    @property
    def opening(self) -> Opening:
        return self.table.opening

    @cached_property
    def accruals(self) -> Accruals:
        return self._accruals(self.paths.count)

    def owed_and_paid(self, t: int) -> tuple[Array, Array]:
        paid = self.table.benefits[t] if t < self.paths.years else np.nan
        return np.full((1, self.paths.count), self.table.liabilities[t]), np.asarray(paid)

    def set_colas(self, t: int, assets: Array, liability: Array, returns: Array) -> None:
        """They are in the printed benefits."""

    def obligation(self) -> Obligation:
        """At the horizon it owes the printed AAL."""
        ones = np.ones((self.paths.count, self.paths.years))
        benefits = CohortFlow.of(ones, self.table.benefits[:, None])
        return Obligation(self.paths, benefits, lambda: ones[:, :1] * self.table.liabilities[-1])

    def member_contributions(self, rate: Array) -> CohortFlow:
        return CohortFlow.of(rate.T, self.table.payrolls[:, None])

    def course(self) -> Course:
        return Course(self._accruals(1), self.table.benefits, self.table.liabilities)

    def for_another_fund(self) -> Self:
        return self

    def _accruals(self, paths: int) -> Accruals:
        def on_paths(by_year: Array) -> Array:
            return np.broadcast_to(by_year[:, None], (len(by_year), paths))

        table = self.table
        return Accruals(
            payroll=on_paths(table.payrolls),
            db_payroll=on_paths(table.payrolls),
            to_accounts=on_paths(0 * table.payrolls),
            normal_cost=on_paths(table.normal_costs),
            expenses=table.expenses[:, None],
            member_rate_gap=table.member_rate_gap[:, None],
        )
