"""A valuation carried forward year by year: all that a projection needs, whatever the scenario.

Demography is certain, and a scenario moves only wages and COLAs. So amounts by (t, cohort) are
for a wage index of 1, and what depends on earlier wages too is kept as weights on that index.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pension.actuarial.basis import Opening
from pension.actuarial.careers import Kind, Survival
from pension.actuarial.census import Census
from pension.actuarial.designs import OWN_ACCOUNT, Account, NotionalAccount
from pension.actuarial.liabilities import LiabilityMeasure
from pension.actuarial.run_off import Outlook, RunOff
from pension.actuarial.savers import Savers
from pension.actuarial.streams import Streams
from pension.actuarial.stylised import StylisedMembers
from pension.actuarial.tier import TierValuation
from pension.arrays import Array, add, ratio
from pension.cache import cached_method


@dataclass(frozen=True, eq=False)
class ExpectedFlows:
    tiers: list[TierValuation]
    payroll_factor: float
    """The payroll that bears contributions, over members' pay."""
    members: StylisedMembers | Census
    opening: Opening

    @property
    def survival(self) -> Survival:
        return self.tiers[0].survival

    @property
    def years(self) -> int:
        """Up to the horizon."""
        return self.survival.horizon

    @property
    def account(self) -> Account | None:
        """The terms of the fund's individual accounts, if a tier has any."""
        has_own = any(tier.design.benefits.defined_contribution for tier in self.tiers)
        own = OWN_ACCOUNT if has_own else None
        return next((tier.design.account for tier in self.tiers if tier.design.account), own)

    @property
    def conversion_year(self) -> int | None:
        """When the DB plan hands its assets and rights to an NDC plan, if it does."""
        account = self.account
        converts = isinstance(account, NotionalAccount) and account.takes_over
        return account.from_year if account and converts else None

    @property
    def benefits_follow_funding(self) -> bool:
        """Whether what the DB plan pays on a path depends on its assets."""
        follows = any(tier.design.cola.follows_fund for tier in self.tiers)
        return follows or self.conversion_year is not None

    def with_history(self, wage_index: Array) -> Array:
        """The index by (path, history + t), so that it starts in the past."""
        past = (1 + self.tiers[0].past.wage_growth) ** np.arange(-self.survival.lifespan, 0.0)
        return np.hstack([np.broadcast_to(past, (len(wage_index), len(past))), wage_index])

    def weigh_wages(self, weights: Array, wage_index: Array) -> Array:
        """By (..., path), for weights by (..., history + t). All paths share the history."""
        past = self.with_history(np.empty((1, 0)))[0]
        totals = weights[..., len(past) : len(past) + wage_index.shape[1]] @ wage_index.T
        totals += (weights[..., : len(past)] @ past)[..., None]
        return totals

    @cached_property
    def actives(self) -> Array:
        """Head counts by (t, cohort)."""
        return add(tier.by_cohort(tier.careers.actives) for tier in self.tiers)

    @cached_property
    def payroll(self) -> Array:
        """The pay on which contributions are due, by (t, cohort)."""
        return self.payroll_factor * add(tier.by_cohort(tier.payroll) for tier in self.tiers)

    @cached_property
    def db_payroll(self) -> Array:
        """The part of it on which a final-pay pension accrues."""
        accruing = add(tier.by_cohort(tier.payroll * tier.accruing) for tier in self.tiers)
        return self.payroll_factor * accruing

    @property
    def has_own_member_rates(self) -> bool:
        """Whether some members pay another share of pay than the fund's usual one."""
        rules = (tier.design.benefits for tier in self.tiers)
        return any(r.member_contribution_rate is not None or r.defined_contribution for r in rules)

    @cached_property
    def member_rate_gap(self) -> Array:
        """By t: all that members pay over payroll, less the fund's usual rate."""
        if not self.has_own_member_rates:
            return np.zeros(self.years)
        usual = self.members.basis.refunded_rate
        paid = add(self.member_contributions(usual)).sum(axis=1)
        return ratio(paid, self.payroll[: self.years].sum(axis=1), usual) - usual

    @cached_method
    def member_contributions(self, usual_rate: float) -> tuple[Array, Array]:
        """To the DB plan and to accounts, by (t, cohort), where a tier has no rate of its own."""
        to_plan, to_accounts = np.zeros((2, *self.payroll.shape))
        for tier in self.tiers:
            rules, pay = tier.design.benefits, self.payroll_factor * tier.payroll
            rate = rules.member_contribution_rate
            due = pay * rules.has_pension * (usual_rate if rate is None else rate)
            saved = pay * (own.member_rate if (own := rules.defined_contribution) else 0)
            to_plan += tier.by_cohort(due * tier.accruing)
            to_accounts += tier.by_cohort(due * (1 - tier.accruing) + saved)
        return to_plan[: self.years], to_accounts[: self.years]

    @cached_property
    def pension_shares(self) -> Array:
        """By (tier, t) up to the horizon: its share of the pensions that are paid in the year
        before t, at their first amounts. Where none is paid, its share of all members' pay."""
        wages = (1 + self.tiers[0].past.wage_growth) ** np.arange(self.years + 1)[None]
        amounts = []
        for tier, streams in zip(self.tiers, self.streams, strict=True):
            first = self.weigh_wages(streams.on_wages.T, wages)[:, 0]
            first *= (streams.kind != Kind.REFUND) & (streams.kind != Kind.DROP_ACCOUNT)
            paid = streams.schedule.by_stream + (streams.level.by_stream if streams.level else 0)
            amounts.append([paid @ first, tier.by_cohort(tier.payroll)[: self.years].sum(axis=1)])
        pensions, pay = np.array(amounts).transpose(1, 0, 2)
        weights = pensions + pay * (pensions.sum(axis=0) == 0)
        shares = ratio(weights, weights.sum(axis=0), 1 / len(self.tiers))
        return np.hstack([shares[:, :1], shares])

    @cached_property
    def normal_cost(self) -> Array:
        """Of the DB plan, by (t, cohort)."""
        return add(tier.by_cohort(tier.normal_cost) for tier in self.tiers)

    @cached_property
    def account_contributions(self) -> Array:
        """By (t, cohort), up to the horizon."""
        paid = (t.by_cohort(t.account_contributions(self.payroll_factor)) for t in self.tiers)
        return add(paid)[: self.years]

    @cached_property
    def savers(self) -> Savers:
        return Savers.of(self.tiers, self.account_contributions, self.members.pension_age)

    @cached_property
    def streams(self) -> list[Streams]:
        """Each tier's benefits up to the horizon."""
        return [tier.streams.between(0, self.years) for tier in self.tiers]

    @cached_method
    def abo_streams(self, year: int) -> list[Streams]:
        """Each tier's benefits on service and pay up to a year: those of the ABO."""
        streams = []
        for tier in (tier.as_valued_in(year) for tier in self.tiers):
            has_joined = tier.careers.hires.entry_year < year
            streams.append(tier.streams_of(has_joined[tier.careers.claims.group], year, year))
        return streams if year else [one.between(0, self.survival.lifespan) for one in streams]

    def payments(self, run_offs: list[RunOff]) -> Array:
        """What the members in run-offs from year 0 get in each year, if assumptions come true."""
        wages, no_cola_yet = self.with_history(np.ones((1, 1))), np.ones((1, 1))
        return add(
            owed.payments(wages, no_cola_yet, Outlook.of_actuary(tier))
            for tier, owed in zip(self.tiers, run_offs, strict=True)
        )[0]

    @cached_property
    def final_earnings(self) -> Array:
        """Pay and normal cost from the horizon on, of those who have joined before it."""
        return add(
            t.by_cohort(t.payroll + t.normal_cost, t.careers.hires.entry_year < self.years)
            for t in (tier.without_account for tier in self.tiers)
        )[self.years :]

    @cached_property
    def actives_liabilities(self) -> Array:
        """Weights on the wage index by (measure, t, history + t), for benefits yet to start.

        The first measure is the AAL, and the last is that of the funded ratio.
        """

        def weights(year: int, measure: LiabilityMeasure) -> Array:
            return add(t.as_valued_in(year).actives_liability(year, measure) for t in self.tiers)

        measures = dict.fromkeys(("accrued", self.tiers[0].assumptions.liability_measure))
        return np.array([[weights(t, m) for t in range(self.years + 1)] for m in measures])

    @cached_method
    def run_offs(self, year: int, *, past_service: bool = False) -> list[RunOff]:
        """By tier, for those who joined before the year; if asked, on their past service alone."""
        return [
            RunOff.of(t, year, t.careers.hires.entry_year < year, past_service=past_service)
            for t in (tier.as_valued_in(year) for tier in self.tiers)
        ]

    @cached_method
    def entrants_run_offs(self, year: int) -> list[RunOff]:
        """By tier, for those who join in the year, as if the DB plan were open to them."""
        tiers = (tier.without_account for tier in self.tiers)
        return [RunOff.of(t, year, t.careers.hires.entry_year == year) for t in tiers]
