"""What the DB plan pays and owes on a block of paths.

Unless a COLA follows the fund, none of this depends on the assets or the funding policy.
Projections that differ only in those can then share it, and it is most of their work.
"""

from functools import cached_property

import numpy as np

from pension.actuarial.expected import ExpectedFlows
from pension.arrays import Array, add, ratio
from pension.cache import cached_method
from pension.economy.paths import Paths
from pension.plan.valuation import ValuationSettings
from pension.projection.futures import assumed_paths
from pension.projection.ledger import CohortFlow, Obligation
from pension.projection.liabilities import LaterLiabilities
from pension.projection.obligations import Accruals, Course
from pension.projection.pensions import TierPensions


class DbBenefits:
    """`PlanBenefits` of all tiers."""

    def __init__(self, expected: ExpectedFlows, paths: Paths, settings: ValuationSettings) -> None:
        self.expected, self.paths, self.settings = expected, paths, settings
        self.opening, self.conversion_year = expected.opening, expected.conversion_year
        self.tiers = [TierPensions(tier, expected, paths) for tier in expected.tiers]
        self.liabilities = LaterLiabilities(expected, paths, settings, self.tiers)
        self.actives_liabilities = expected.weigh_wages(
            expected.actives_liabilities, paths.wage_index
        )
        """By (measure, t, path): the AAL first, and last the liability of the funded ratio."""

    @cached_property
    def accruals(self) -> Accruals:
        def on_paths(by_cohort: Array) -> Array:
            return self.paths.wage_index.T[:-1] * by_cohort[: self.paths.years].sum(axis=1)[:, None]

        return Accruals(
            payroll=on_paths(self.expected.payroll),
            db_payroll=on_paths(self.expected.db_payroll),
            to_accounts=on_paths(self.expected.account_contributions),
            normal_cost=on_paths(self.expected.normal_cost),
            member_rate_gap=self.expected.member_rate_gap[:, None],
        )

    def owed_and_paid(self, t: int) -> tuple[Array, Array]:
        in_payment, paid = add(tier.liability_and_benefits(t) for tier in self.tiers)
        return self.actives_liabilities[:, t] + in_payment, paid

    def set_colas(self, t: int, assets: Array, liability: Array, returns: Array) -> None:
        for tier in self.tiers:
            if tier.rule.follows_fund:
                tier.set_cola(t, ratio(assets, liability), returns)

    def member_contributions(self, rate: Array) -> CohortFlow:
        """Where tiers have their own rates, what a law adds falls on all members alike."""
        expected, wages, years = self.expected, self.paths.wage_index[:, :-1], self.paths.years
        if not expected.has_own_member_rates:
            return CohortFlow.of(wages * rate.T, expected.db_payroll[:years])
        usual = expected.members.basis.refunded_rate
        added = wages * (rate.T - usual - expected.member_rate_gap)
        by_tier = CohortFlow.of(wages, expected.member_contributions(usual)[0])
        return CohortFlow(by_tier.flows + CohortFlow.of(added, expected.payroll[:years]).flows)

    @cached_method
    def course(self) -> Course:
        """COLAs that follow the fund are at their assumed rate."""
        paths = assumed_paths(self.expected.tiers[0].assumptions, self.paths.years)
        assumed, liability, benefits = DbBenefits(self.expected, paths, self.settings), [], []
        for t in range(paths.years + 1):
            owed, paid = assumed.owed_and_paid(t)
            liability.append(owed[-1, 0])
            benefits.append(paid[0])
            for tier in (tier for tier in assumed.tiers if tier.rule.follows_fund):
                tier.set_assumed_cola(t)
        return Course(assumed.accruals, np.array(benefits[:-1]), np.array(liability))

    def for_another_fund(self) -> "DbBenefits":
        if self.expected.benefits_follow_funding:
            return DbBenefits(self.expected, self.paths, self.settings)
        return self

    @cached_method
    def obligation(self) -> Obligation:
        """Call it once all COLAs are set."""
        tiers = zip(self.tiers, self.expected.streams, strict=True)
        flows = [flow for tier, paid in tiers for flow in paid.flows(tier.first.T, tier.index.T)]
        owed = self.liabilities
        return Obligation(self.paths, CohortFlow(flows), owed.at_horizon, owed.total_at_horizon)
