"""A funding policy's settings as the rules of each year, in the order in which they apply.

1. The ADC: the normal cost and the amortization, less any credit for a surplus.
2. A target, in place of that amortization.
3. Members' share of the cost.
4. Interest, if employers do not pay at mid-year.
5. What a schedule sets for the year; or else the share paid, a statutory rate, a step and a cap.
6. Any rules that a stress test or a limit on payments imposes.
7. One-off payments.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pension.arrays import Array
from pension.errors import PensionError
from pension.plan.fund import Fund
from pension.plan.funding_law import Target
from pension.projection.amortization import Amortization, LevelPayments
from pension.projection.funding import (
    Contributions,
    FundingRule,
    Position,
    RateCap,
    RateStep,
    SharedCost,
    ShareOfAdc,
    StatutoryAmount,
    StatutoryRate,
    SurplusCredit,
    WithInterest,
)
from pension.projection.obligations import Accruals, PlanBenefits
from pension.projection.target import Foresight, TargetRate


class YearsPayments(NamedTuple):
    adc: Contributions
    """With interest to the day on which employers pay."""
    regular: Contributions
    """What is paid, without any one-off payment."""
    one_off: float


class FundingLaw:
    """Call `payments` once for each year, in order."""

    def __init__(
        self, fund: Fund, benefits: PlanBenefits, imposed: Sequence[FundingRule] = ()
    ) -> None:
        self._policy, self._benefits, self._imposed = fund.funding, benefits, imposed
        self._interest = fund.assumptions.discount_rate
        self._amortization = Amortization(
            fund.funding, fund.assumptions, benefits.paths.count, benefits.opening, fund.closure
        )
        self._target: TargetRate | None = None
        self._last_year: Contributions | None = None
        self.before_amortization = self._normal_contributions(benefits.accruals)
        """By (t, path)."""

    def payments(self, t: int, liabilities: Array, assets: Array) -> YearsPayments:
        """From the year's valuation: its liabilities by (measure, path), and actuarial assets."""
        now = Position(t, liabilities[-1], assets, self._last_year)
        due = _in_year(self.before_amortization, t)
        # Payments within a lag were set before this case changed benefits or assumptions.
        known = self._benefits.opening.aal
        new = float(liabilities[0, 0]) - known if t == 0 and known is not None else 0
        if t == 0 and self._policy.target:
            self._target = self._target_rate(self._policy.target, new)
        uaal = liabilities[0] - assets
        adc = due.plus(self._amortization.payment(uaal, self._fixed(due, now), new))
        if surplus := self._policy.surplus:
            annuity = LevelPayments(self._interest, 0).annuity(surplus.years)
            adc = SurplusCredit(surplus.above, annuity).apply(adc, now)
        paid = adc
        for rule in self._rules(t):
            paid = rule.apply(paid, now)
        self._last_year = paid
        for rule in self._imposed:
            paid = rule.apply(paid, now)
        if self._interest_factor != 1:
            adc = WithInterest(self._interest_factor).apply(adc, now)
        return YearsPayments(adc, paid, self._policy.extra_payments.get(self._fiscal_year(t), 0))

    def _target_rate(self, target: Target, new: float) -> TargetRate:
        year, lag = target.year - self._benefits.opening.year, self._policy.contribution_lag
        if not 0 < year <= self._benefits.paths.years:
            raise PensionError(f"funding.target.year, {target.year}, is not within the horizon.")
        return TargetRate(target, year, self._foresight, lag, self._fixed, new)

    def _rules(self, t: int) -> list[FundingRule]:
        paid = [scheduled] if (scheduled := self._scheduled(t)) else self._standing_rules
        return [*([self._target] if self._target else []), *self._on_what_is_asked, *paid]

    @cached_property
    def _on_what_is_asked(self) -> list[FundingRule]:
        policy, interest = self._policy, self._interest_factor
        share = policy.member_cost_share
        rules = (
            SharedCost(share, policy.member_rate_cap) if share else None,
            None if interest == 1 else WithInterest(interest),
        )
        return [rule for rule in rules if rule is not None]

    @cached_property
    def _standing_rules(self) -> list[FundingRule]:
        """Those of a year that no schedule covers."""
        policy = self._policy
        rules = (
            None if policy.employer_share == 1 else ShareOfAdc(policy.employer_share),
            None if policy.statutory_rate is None else StatutoryRate(policy.statutory_rate),
            None if policy.employer_rate_step is None else RateStep(policy.employer_rate_step),
            None if policy.employer_rate_cap is None else RateCap(policy.employer_rate_cap),
        )
        return [rule for rule in rules if rule is not None]

    def _scheduled(self, t: int) -> FundingRule | None:
        schedule, year = self._policy.schedule, self._fiscal_year(t)
        if year in schedule.rates:
            return StatutoryRate(schedule.rates[year])
        if year in schedule.amounts:
            return StatutoryAmount(schedule.amounts[year])
        return ShareOfAdc(schedule.shares[year]) if year in schedule.shares else None

    def _fixed(self, due: Contributions, now: Position) -> list[Array | None]:
        """For each year of the lag: the amortization, as of mid-year, that a schedule's rate or
        amount will bring, if there is one. A valuation allows for those."""

        def fixed(t: int) -> Array | None:
            rule = self._scheduled(t)
            if t >= self._benefits.paths.years or rule is None or isinstance(rule, ShareOfAdc):
                return None
            pay = self._foresight.pay_level(due, now.t)
            paid = rule.apply(_in_year(self._foresight.due, t, pay), now)
            cost = paid.employer_db_cost
            return (cost + paid.amortization) / self._interest_factor - cost

        return [fixed(now.t + ahead) for ahead in range(self._policy.contribution_lag)]

    @cached_property
    def _interest_factor(self) -> float:
        return (1 + self._interest) ** (self._policy.paid_after - 0.5)

    def _fiscal_year(self, t: int) -> int:
        return self._benefits.opening.year + t + 1

    @cached_property
    def _foresight(self) -> Foresight:
        course = self._benefits.course()
        return Foresight(course, self._normal_contributions(course.accruals), self._interest)

    def _normal_contributions(self, accruals: Accruals) -> Contributions:
        policy, payroll = self._policy, accruals.payroll
        rates = [
            [
                policy.schedule.member_rates.get(
                    self._fiscal_year(t), policy.member_contribution_rate
                )
            ]
            for t in range(len(payroll))
        ]
        first = float(payroll[0, 0])
        wider = (policy.amortization_payroll or first) / first
        if wider < 1:
            raise PensionError(
                f"funding.amortization_payroll is {policy.amortization_payroll:g} billion, but it "
                f"includes the members' payroll of {first:.4g} billion. Raise it, or remove it."
            )
        return Contributions(
            payroll=payroll,
            db_payroll=accruals.db_payroll,
            to_accounts=accruals.to_accounts,
            normal_cost=accruals.normal_cost + accruals.expenses + policy.expense_rate * payroll,
            amortization=np.broadcast_to(0.0, payroll.shape),
            member_rate=np.broadcast_to(np.add(rates, accruals.member_rate_gap), payroll.shape),
            wider=wider,
        )


def _in_year(all_years: Contributions, t: int, scale: Array | None = None) -> Contributions:
    """One year's, from those by (t, path), with all amounts times any `scale` by path."""
    *amounts, member_rate, wider = all_years
    of_year = [amount[t] if scale is None else amount[t] * scale for amount in amounts]
    return Contributions._make((*of_year, member_rate[t], wider))
