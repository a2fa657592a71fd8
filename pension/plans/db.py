"""The defined-benefit plan, year by year."""

from dataclasses import dataclass, replace

import numpy as np

from pension.actuarial.amortization import Amortization
from pension.actuarial.funding_rules import (
    Smoothing,
    employer_rate,
    indexation,
    member_rate,
    pay_out,
    roll_forward,
)
from pension.actuarial.run_off import Outlook, RunOff
from pension.arrays import Array, add, compound, ratio
from pension.config.valuation import Valuation
from pension.economy.paths import Paths
from pension.plans.fund_setup import FundSetup
from pension.plans.pensions import Pensions


@dataclass(frozen=True)
class DbProjection:
    """Stocks are by (path, t) for t up to the horizon, and flows for the years before it.

    After a conversion to NDC the plan has no assets, flows or funding ratio.
    """

    setup: FundSetup
    paths: Paths
    tiers: list[Pensions]
    assets: Array
    actuarial_assets: Array
    liability: Array
    """That of the policy funding ratio."""
    funding_ratio: Array
    normal_cost: Array
    amortization: Array
    required_amortization: Array
    """Before any statutory or capped rate."""
    member_rate: Array
    """One row for all paths, unless members share the cost."""
    sponsor_support: Array

    def economic_liabilities(self, year: int, valuation: Valuation) -> Array:
        """By (path, cohort), on each path's own yield curve and expected growth."""
        setup = self.setup
        market = Outlook(*self.paths.outlook(year, setup.lives.lifespan))
        outlooks = []
        for tier in self.tiers:
            index = market.indexation
            if valuation.future_indexation == "rule" or tier.rule.fixed is not None:
                inflation, funded = index[:, 1:] / index[:, :-1] - 1, self.funding_ratio[:, [year]]
                index = compound(1 + indexation(inflation, funded, tier.rule))
            outlooks.append(replace(market, indexation=index))
        benefits, costs = self._values(year, setup.run_offs(year), outlooks)
        if valuation.future_normal_cost == "market":
            worth, charged = self._values(year, setup.run_offs(year, entrants=True), outlooks)
            costs = costs * ratio(worth.sum(axis=1), charged.sum(axis=1), 1)[:, None]
        return benefits - costs

    def actuarial_liabilities(self, year: int) -> Array:
        """The accrued liability by (path, cohort)."""
        outlooks = [Outlook.of_actuary(promise) for promise in self.setup.promises]
        return np.subtract(*self._values(year, self.setup.run_offs(year), outlooks))

    def _values(
        self, year: int, run_offs: list[RunOff], outlooks: list[Outlook]
    ) -> tuple[Array, Array]:
        """Benefits and future normal costs."""
        wages = self.setup.with_history(self.paths.wage_index[:, : year + 1])
        tiers = list(zip(run_offs, self.tiers, outlooks, strict=True))
        return (
            add(owed.benefits(wages, tier.in_payment(year), view) for owed, tier, view in tiers),
            add(owed.future_normal_cost(wages, view) for owed, _, view in tiers),
        )


def project_db(setup: FundSetup, paths: Paths) -> DbProjection:
    """Run the plan to the horizon, or to its conversion."""
    fund, funding, years = setup.settings, setup.settings.funding, setup.years
    returns, wage_index = paths.portfolio_return(fund.equity_weight).T, paths.wage_index.T[:-1]
    normal_cost = wage_index * setup.normal_cost[:years].sum(axis=1)[:, None]
    unit_payroll = setup.payroll[:years].sum(axis=1)
    liabilities = setup.weigh_wages(setup.workers_liabilities, paths.wage_index)
    tiers = [Pensions(promise, setup, paths) for promise in setup.promises]

    assets, actuarial_assets = np.zeros((2, years + 1, paths.count))
    required, support = np.zeros((2, years, paths.count))
    amortized = required.copy() if funding.limits_employer else required
    members = np.full(
        required.shape if funding.member_cost_share else (years, 1),
        funding.member_contribution_rate,
    )
    employer = None
    assets[0] = setup.initial_assets
    smoothing = Smoothing(funding, paths.count, fund.initial.unrecognised_gains)
    amortization = Amortization(funding, fund.assumptions, paths.count)
    expected_return = 1 + fund.assumptions.discount_rate

    for t in range(years + 1):
        actuarial_assets[t] = smoothing.actuarial_assets(assets[t])
        if t == setup.conversion_year:
            break
        retirees_liability, benefits = add(tier.liability_and_benefits(t) for tier in tiers)
        liabilities[:, t] += retirees_liability
        if t == years:
            break
        required[t] = amortization.payment(liabilities[0, t] - actuarial_assets[t])
        if funding.member_cost_share or funding.limits_employer:
            payroll = wage_index[t] * unit_payroll[t]
            cost_rate = (normal_cost[t] + required[t]) / payroll
        if funding.member_cost_share:
            members[t] = member_rate(cost_rate, funding)
        if funding.limits_employer:
            employer = employer_rate(cost_rate - members[t], employer, funding)
            amortized[t] = (employer + members[t]) * payroll - normal_cost[t]
        inflow = normal_cost[t] + amortized[t] - benefits
        assets[t + 1], support[t] = pay_out(assets[t], inflow, returns[t])
        gain = assets[t + 1] - roll_forward(assets[t], inflow, expected_return)
        smoothing.add(gain, assets[t + 1])
        for tier in (tier for tier in tiers if tier.rule.conditional):
            tier.end_year(t, ratio(actuarial_assets[t], liabilities[-1, t]))

    funding_ratio = ratio(actuarial_assets, liabilities[-1])
    funding_ratio[setup.conversion_year or years + 1 :] = np.nan

    stocks = (assets, actuarial_assets, liabilities[-1], funding_ratio)
    flows = (normal_cost, amortized, required, members, support)
    return DbProjection(setup, paths, tiers, *(values.T for values in (*stocks, *flows)))
