"""The defined-benefit plan, year by year."""

from dataclasses import dataclass, replace

import numpy as np

from pension.actuarial.amortization import Amortization
from pension.actuarial.funding import (
    Smoothing,
    employer_rate,
    indexation,
    member_rate,
    pay_out,
    roll_forward,
)
from pension.actuarial.promise import Promise
from pension.actuarial.run_off import Outlook, RunOff
from pension.arrays import Array, add, compound, ratio
from pension.config.valuation import Valuation
from pension.economy.paths import Paths
from pension.plans.fund_setup import FundSetup


class Pensions:
    """One tier's pensions. Arrays have paths last, since the projection goes by year."""

    def __init__(self, promise: Promise, wages: Array) -> None:
        """`wages` are by (history + t, path)."""
        self.rule, streams, years = promise.tier.indexation, promise.streams, promise.lives.horizon
        self.base = streams.on_wages[: len(wages)].T @ wages
        """By (stream, path): its mean pension over the index, once it has started."""
        self.index = np.full((years + 1, wages.shape[1]), np.nan)
        """All indexation granted since the valuation date, by (t, path)."""
        self.index[0] = 1
        self._started = np.searchsorted(streams.start, np.arange(years + 1), "right")
        self._weights = np.stack([promise.stream_annuities, streams.schedule.by_stream], axis=1)
        self._ended = ((self._weights[:, 0] != 0).cumsum(axis=1) == 0).sum(axis=1)

    def liability_and_benefits(self, t: int) -> Array:
        live = slice(self._ended[t], self._started[t])
        return self._weights[t, :, live] @ self.base[live] * self.index[t]

    def end_year(self, t: int, inflation: Array, funding_ratio: Array) -> None:
        self.index[t + 1] = self.index[t] * (1 + indexation(inflation, funding_ratio, self.rule))
        self.base[self._started[t] : self._started[t + 1]] /= self.index[t + 1]

    def in_payment(self, t: int) -> Array:
        """By (path, stream), for the streams that have started."""
        return (self.base[: self._started[t]] * self.index[t]).T


@dataclass(frozen=True)
class DbPlan:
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


def project_db(setup: FundSetup, paths: Paths) -> DbPlan:
    """Run the plan to the horizon, or to its conversion."""
    fund, funding, years = setup.settings, setup.settings.funding, setup.years
    returns, inflation, wages = (
        np.ascontiguousarray(values.T)
        for values in (
            paths.portfolio_return(fund.equity_weight),
            paths.inflation - 1,
            setup.with_history(paths.wage_index),
        )
    )
    wage_index = wages[-years - 1 : -1]
    normal_cost = wage_index * setup.normal_cost[:years].sum(axis=1)[:, None]
    payroll = wage_index * setup.payroll[:years].sum(axis=1)[:, None]
    liabilities = setup.workers_liabilities @ wages
    tiers = [Pensions(promise, wages) for promise in setup.promises]

    assets, actuarial_assets = np.zeros((2, years + 1, paths.count))
    required, support = np.zeros((2, years, paths.count))
    amortized = required.copy() if funding.limits_employer else required
    members = np.full_like(required, funding.member_contribution_rate)
    funding_ratio, employer = np.full_like(assets, np.nan), None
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
        funding_ratio[t] = ratio(actuarial_assets[t], liabilities[-1, t])
        if t == years:
            break
        required[t] = amortization.payment(liabilities[0, t] - actuarial_assets[t])
        if funding.member_cost_share or funding.limits_employer:
            cost_rate = (normal_cost[t] + required[t]) / payroll[t]
            members[t] = member_rate(cost_rate, funding)
        if funding.limits_employer:
            employer = employer_rate(cost_rate - members[t], employer, funding)
            amortized[t] = (employer + members[t]) * payroll[t] - normal_cost[t]
        inflow = normal_cost[t] + amortized[t] - benefits
        assets[t + 1], support[t] = pay_out(assets[t], inflow, returns[t])
        gain = assets[t + 1] - roll_forward(assets[t], inflow, expected_return)
        smoothing.add(gain, assets[t + 1])
        for tier in tiers:
            tier.end_year(t, inflation[t], funding_ratio[t])

    stocks = (assets, actuarial_assets, liabilities[-1], funding_ratio)
    flows = (normal_cost, amortized, required, members, support)
    return DbPlan(setup, paths, tiers, *(values.T for values in (*stocks, *flows)))
