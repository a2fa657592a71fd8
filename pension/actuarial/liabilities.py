"""The value of final-pay pensions, on the actuary's assumptions or the market's.

Equation numbers are those of Lekniūtė (2020). Arrays are by cohort unless they say otherwise.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pension.actuarial.annuities import geometric, present_value
from pension.actuarial.pay import Pay
from pension.arrays import Array
from pension.config.fund import Assumptions

LiabilityMeasure = Literal["entry_age", "abo", "pbo", "pvb"]


@dataclass(frozen=True)
class Outlook:
    """What a valuation expects, by (..., years ahead)."""

    discount: Array
    prices: Array
    wages: Array

    @classmethod
    def of_actuary(cls, assumptions: Assumptions, terms: int) -> "Outlook":
        delay = 0.5 if assumptions.payment_timing == "mid_year" else 0
        return cls(
            (1 + assumptions.discount_rate) ** -(np.arange(terms) + delay),
            geometric(assumptions.inflation, terms),
            geometric(assumptions.salary_growth, terms),
        )


@dataclass(frozen=True)
class Rights:
    """What a DB plan promises, and the normal cost that it will collect for it."""

    pay: Pay
    accrual_rate: float
    service: Array
    """Years credited at retirement."""
    normal_cost: Array
    """By (t, cohort), for a wage index of 1."""

    def annuities(self, year: int, outlook: Outlook) -> Array:
        """Value of 1 a year to each member, indexed from retirement or from now: (3.19)."""
        members = self.pay.members
        wait = (members.retirement_year - year).clip(0, members.career)
        indexed = present_value(members.retirees[year:], outlook.discount * outlook.prices)
        return indexed / outlook.prices[..., wait] * (members.entry_year <= year)

    def future_normal_cost(self, year: int, outlook: Outlook) -> Array:
        """For those who are members now, and a wage index of 1."""
        value = present_value(self.normal_cost[year:], outlook.discount * outlook.wages)
        return value * (self.pay.members.entry_year <= year)

    def served(self, year: int) -> Array:
        return (year - self.pay.members.entry_year).clip(0, self.service)


def entry_age_normal_cost(pay: Pay, accrual_rate: float, outlook: Outlook) -> Array:
    """Normal cost by (t, cohort) for a wage index of 1.

    Each cohort and sex pays the level share of its career's pay that buys its pension (3.A.4.1).
    """
    members = pay.members
    career = members.career
    salary = pay.at_age(members.settings.entry_age + np.arange(career)) * outlook.wages[:career]
    pension = accrual_rate * career * salary[-pay.averaging_years :].mean()
    indexed = outlook.discount[career:] * outlook.prices[: members.lifespan - career]
    rates = np.array(
        [
            present_value(alive[career:], pension * indexed)
            / present_value(alive[:career], salary * outlook.discount[:career])
            for alive in members.survival
        ]
    )
    heads = (rates[:, None] * members.by_sex).sum(axis=0)
    return heads * members.working * pay.at_age(members.ages)


@dataclass(frozen=True)
class LinearLiability:
    """One year's actuarial liability as weights, which no scenario changes."""

    on_wages: Array
    """On the wage index with its history, up to that year: the workers' part."""
    on_pensions: Array
    """On the pension of one member of each cohort: the retirees' part."""

    def value(self, wages_with_history: Array, pensions: Array) -> Array:
        workers = wages_with_history[:, : len(self.on_wages)] @ self.on_wages
        return workers + pensions @ self.on_pensions


def actuarial_liability(
    rights: Rights, year: int, outlook: Outlook, measure: LiabilityMeasure
) -> LinearLiability:
    """ABO, PBO or PVB (3.A.3), or PVB less future normal cost (3.21)."""
    pay, members = rights.pay, rights.pay.members
    annuities = rights.annuities(year, outlook)
    at_work = members.retirement_year > year
    service = rights.served(year) if measure in ("abo", "pbo") else rights.service
    averaging = pay.final_averaging
    if measure == "abo":
        averaging = pay.averaging(np.minimum(members.retirement_year, year))
    weights = averaging @ (rights.accrual_rate * service * annuities * at_work)
    now = pay.history + year
    ahead = weights[now : now + members.career]
    on_wages = np.append(weights[:now], ahead @ outlook.wages[: len(ahead)])
    if measure == "entry_age":
        on_wages[-1] -= rights.future_normal_cost(year, outlook).sum()
    return LinearLiability(on_wages, annuities * ~at_work)


def cohort_liabilities(
    rights: Rights,
    wage_index: Array,
    pensions: Array,
    outlook: Outlook,
    repriced_from: Rights | None = None,
) -> Array:
    """PVB less future normal cost by (path, cohort), in the last year of `wage_index`.

    The cohort that joins at that moment has paid nothing, and is left out. With `repriced_from`,
    the normal cost is rescaled so that it would just buy that cohort's pension under those rights.
    """
    members, year = rights.pay.members, wage_index.shape[1] - 1
    now = wage_index[:, -1:]
    projected = np.hstack([wage_index, now * outlook.wages[..., 1 : members.career]])
    final_pay = rights.pay.average(projected, rights.pay.final_averaging)

    def benefits_and_costs(rights: Rights) -> tuple[Array, Array]:
        promised = rights.accrual_rate * rights.service * final_pay
        pension = np.where(members.retirement_year > year, promised, pensions)
        costs = now * rights.future_normal_cost(year, outlook)
        return pension * rights.annuities(year, outlook), costs

    benefits, costs = benefits_and_costs(rights)
    if repriced_from:
        worth, charged = benefits_and_costs(repriced_from)
        entrant = members.entry_year == year
        costs = costs * worth[:, entrant] / charged[:, entrant]
    return (benefits - costs) * (members.entry_year < year)
