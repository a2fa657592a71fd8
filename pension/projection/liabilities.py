"""What the DB plan owes at a later date on each path, by the actuary's measure or the market's."""

from dataclasses import dataclass

import numpy as np

from pension.actuarial.annuities import present_value
from pension.actuarial.census import Census
from pension.actuarial.expected import ExpectedFlows
from pension.actuarial.run_off import Outlook, RunOff
from pension.arrays import Array, add, ratio
from pension.cache import cached_method
from pension.economy.paths import Paths
from pension.plan.valuation import ValuationSettings
from pension.projection.pensions import TierPensions


@dataclass(frozen=True, eq=False)
class LaterLiabilities:
    """Ask for them once all COLAs are set. `settings` say how to measure them at market prices."""

    expected: ExpectedFlows
    paths: Paths
    settings: ValuationSettings
    tiers: list[TierPensions]

    def actuarial(self, year: int) -> Array:
        """The AAL by (path, cohort)."""
        outlooks = [Outlook.of_actuary(tier) for tier in self.expected.tiers]
        return np.subtract(*self._values(year, self.expected.run_offs(year), outlooks))

    def at_horizon(self) -> Array:
        """By (path, cohort), on the measure that the settings name."""
        economic = self.settings.final_liabilities == "economic"
        return (self.economic if economic else self.actuarial)(self.expected.years)

    def total_at_horizon(self) -> Array:
        """The same for all cohorts, by path."""
        if self.settings.final_liabilities == "economic":
            return self.economic_total(self.expected.years)
        return self.at_horizon().sum(axis=1)

    @cached_method
    def economic_total(self, year: int) -> Array:
        """By path."""
        return self.economic(year, pooled=True)[:, 0]

    @cached_method
    def pay_after_horizon(self) -> Array:
        """By cohort: the pay that members have yet to earn then, discounted to the valuation date,
        as a mean over paths."""
        expected, paths = self.expected, self.paths
        bonds, wages = (
            paths.curve(name, expected.years, expected.survival.lifespan)
            for name in ("bond_price", "wage_outlook")
        )
        level = paths.discount[:, -1] * paths.wage_index[:, -1] / paths.count
        return present_value(expected.final_earnings, level @ (bonds * wages))

    def economic(self, year: int, *, pooled: bool = False) -> Array:
        """By (path, cohort), on each path's own yield curve and expected growth. If `pooled`, all
        cohorts are one."""
        expected, outlooks = self.expected, self._market_outlooks(year)
        deducted = self.settings.deducted(isinstance(expected.members, Census))
        run_offs = expected.run_offs(year, past_service=deducted == "unearned")
        run_offs = [owed.pooled for owed in run_offs] if pooled else run_offs
        benefits, costs = self._values(year, run_offs, outlooks)
        if deducted == "market":
            entrants = [owed.pooled for owed in expected.entrants_run_offs(year)]
            costs = costs * ratio(*self._values(year, entrants, outlooks), 1)
        return benefits - costs

    @cached_method
    def market_abo(self) -> Array:
        """By path: the discounted benefits that service and pay so far have earned.

        Up to the horizon they get the COLAs that are granted there. Their mean over risk-neutral
        paths is the accumulated benefit obligation (ABO) at market prices.
        """
        outlooks = self._market_outlooks(self.expected.years)
        tiers = zip(self.tiers, outlooks, strict=True)
        indexes = [t.compounding.extended(t.index.T, view.cola_index) for t, view in tiers]
        return self._discounted_abo(indexes, self._discount_for_life())

    def converted_abo(self, year: int, ndc_index: Array) -> Array:
        """The same if an NDC plan takes the rights over in a year, and then indexes them."""
        discount = self._discount_for_life()
        discount *= ndc_index[:, np.arange(discount.shape[1]).clip(max=self.expected.years)]
        return self._discounted_abo([tier.frozen_at(year) for tier in self.tiers], discount)

    def _discount_for_life(self) -> Array:
        """By (path, t): as on the path up to the horizon, and then on its yield curve."""
        paths = self.paths
        bonds = paths.curve("bond_price", paths.years, self.expected.survival.lifespan)
        return np.hstack([paths.mid_year_discount, paths.discount[:, -1:] * bonds])

    def _discounted_abo(self, cola_indexes: list[Array], discount: Array) -> Array:
        history = self.expected.with_history(np.ones((1, 1)))
        payments = (
            flow.total()
            for owed, index in zip(self.expected.abo_streams(0), cola_indexes, strict=True)
            for flow in owed.flows(history @ owed.on_wages[: history.shape[1]], index)
        )
        return add((paid * discount[:, : paid.shape[1]]).sum(axis=1) for paid in payments)

    def _market_outlooks(self, year: int) -> list[Outlook]:
        bonds, prices, wages = self.paths.outlook(year, self.expected.survival.lifespan)
        by_rule = self.settings.future_indexation == "rule"
        indexes = (t.expected_index(year, bonds, prices, by_rule=by_rule) for t in self.tiers)
        return [Outlook(discount=bonds, cola_index=index, wages=wages) for index in indexes]

    def _values(
        self, year: int, run_offs: list[RunOff], outlooks: list[Outlook]
    ) -> tuple[Array, Array]:
        """Benefits and future normal costs."""
        wages = self.expected.with_history(self.paths.wage_index[:, : year + 1])
        tiers = list(zip(run_offs, self.tiers, outlooks, strict=True))
        return (
            add(owed.benefits(wages, tier.index[: year + 1].T, view) for owed, tier, view in tiers),
            add(owed.future_normal_cost(wages, view) for owed, _, view in tiers),
        )
