"""The rules by which a law changes who pays what in a year.

Each year starts from the actuarially determined contribution (ADC): the normal cost, expenses and
amortization, less what members pay. A funding policy is a list of rules. Each takes the year's
contributions as the rules before it have left them, and changes one thing. `law` puts them in
order.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from pension.arrays import Array


class Contributions(NamedTuple):
    """One year's, by path. Amounts are in billions."""

    payroll: Array
    db_payroll: Array
    """The part of it on which a final-pay pension accrues."""
    to_accounts: Array
    """What goes to individual accounts. It is paid before anything else."""
    normal_cost: Array
    """Of the DB plan, with its expenses."""
    amortization: Array
    """All that is paid beyond those two. A limit on the employer can make it negative."""
    member_rate: Array
    wider: float = 1
    """The payroll that bears amortization, over `payroll`."""

    @property
    def total_rate(self) -> Array:
        """What members and the employer pay together, as a share of a member's pay."""
        on_members = borne_by_members_payroll(self.amortization, self.wider)
        return (self.normal_cost + self.to_accounts + on_members) / self.payroll

    @property
    def employer_rate(self) -> Array:
        return self.total_rate - self.member_rate

    @property
    def employer_db_cost(self) -> Array:
        """The employer's part of the DB plan's normal cost."""
        return self.normal_cost - self.member_rate * self.db_payroll

    @property
    def employer_amount(self) -> Array:
        """All that the employer pays, to the DB plan and to accounts."""
        paid_in = self.normal_cost + self.to_accounts + self.amortization
        return paid_in - self.member_rate * self.payroll

    def plus(self, amount: Array | float) -> "Contributions":
        """With so much more from the employer. Like all changes, it falls on the amortization."""
        return self._replace(amortization=self.amortization + amount)

    def with_employer_amount(self, amount: Array | float) -> "Contributions":
        return self.plus(amount - self.employer_amount)

    def with_employer_rate(self, rate: Array | float) -> "Contributions":
        left = (rate + self.member_rate) * self.payroll - (self.normal_cost + self.to_accounts)
        return self._replace(amortization=borne_by_members_payroll(left, 1 / self.wider))


def borne_by_members_payroll(amortization: Array, wider: float) -> Array:
    """The part of it that falls on members' pay. A wider payroll shares in no credit."""
    return (
        amortization if wider == 1 else np.minimum(amortization, 0) + amortization.clip(0) / wider
    )


class Position(NamedTuple):
    """What a valuation finds at the start of year t, by path."""

    t: int
    liability: Array
    """That of the funded ratio."""
    assets: Array
    """Their actuarial value."""
    last_year: Contributions | None
    """What the law asked then, without one-off payments."""


class FundingRule(Protocol):
    def apply(self, due: Contributions, now: Position) -> Contributions:
        """The year's contributions under this rule."""


@dataclass(frozen=True)
class SurplusCredit:
    """Assets above a funded ratio are spread as a credit against the employer's normal cost."""

    above: float
    annuity: float

    def apply(self, due: Contributions, now: Position) -> Contributions:
        credit = np.maximum(now.assets - self.above * now.liability, 0) / self.annuity
        return due.plus(-np.minimum(credit, np.maximum(due.employer_db_cost + due.amortization, 0)))


@dataclass(frozen=True)
class SharedCost:
    """Members pay a share of the whole cost, but at least their own rate and at most a cap."""

    share: float
    cap: float | None

    def apply(self, due: Contributions, now: Position) -> Contributions:
        rate = np.clip(self.share * due.total_rate, due.member_rate, self.cap)
        return due._replace(member_rate=rate)


@dataclass(frozen=True)
class WithInterest:
    """An employer that pays before or after mid-year owes its ADC with interest for the gap."""

    factor: float

    def apply(self, due: Contributions, now: Position) -> Contributions:
        return due.plus((self.factor - 1) * (due.employer_db_cost + due.amortization))


@dataclass(frozen=True)
class ShareOfAdc:
    """The employer pays a share of what the rules before have asked for the DB plan."""

    share: float

    def apply(self, due: Contributions, now: Position) -> Contributions:
        return due.plus((self.share - 1) * np.maximum(due.employer_db_cost + due.amortization, 0))


@dataclass(frozen=True)
class StatutoryRate:
    """The employer pays a fixed share of payroll, whatever its ADC."""

    rate: float

    def apply(self, due: Contributions, now: Position) -> Contributions:
        return due.with_employer_rate(self.rate)


@dataclass(frozen=True)
class StatutoryAmount:
    """The employer pays so many billions, whatever its ADC."""

    amount: float

    def apply(self, due: Contributions, now: Position) -> Contributions:
        return due.with_employer_amount(self.amount)


@dataclass(frozen=True)
class RateStep:
    """The employer's share of payroll rises by at most so much in a year."""

    step: float

    def apply(self, due: Contributions, now: Position) -> Contributions:
        if now.last_year is None:
            return due
        highest = now.last_year.employer_rate + self.step
        return due.with_employer_rate(np.minimum(due.employer_rate, highest))


@dataclass(frozen=True)
class RateCap:
    """The employer pays at most this share of payroll."""

    cap: float

    def apply(self, due: Contributions, now: Position) -> Contributions:
        return due.with_employer_rate(np.minimum(due.employer_rate, self.cap))


@dataclass(frozen=True)
class HeldPayments:
    """The employer pays these amounts, by t, whatever happens."""

    amounts: Array

    def apply(self, due: Contributions, now: Position) -> Contributions:
        return due.with_employer_amount(self.amounts[now.t])
