"""The actuary's values of benefits that have not started: liabilities and normal costs.

Equation numbers are those of Lekniūtė (2020).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from pension.actuarial.annuities import geometric
from pension.actuarial.careers import Careers, Survival, averaging, final_pay
from pension.arrays import Array, ratio
from pension.plan.fund import Assumptions

LiabilityMeasure = Literal["accrued", "abo", "pbo", "pvb"]


@dataclass(frozen=True)
class Liabilities:
    """Amounts are for a wage index of 1, which is that of the coming year."""

    survival: Survival
    careers: Careers
    values: Array
    """Of each claim at the valuation date, for one year served and average pay of 1."""
    credit: Array
    """The service that counts, by (group, years served), from none. It is the same for all who
    join in one year."""
    averaging_years: int
    assumptions: Assumptions

    @cached_property
    def normal_cost(self) -> Array:
        """By (group, years served), if each counts as one.

        Entry age normal: pay times a level rate, which is the value at entry of a group's benefits
        over the value at entry of its pay (3.A.4.1). Projected unit credit: the value of the part
        of each benefit that the year earns.
        """
        assumptions, pay = self.assumptions, self.careers.hires.pay
        growth = geometric(assumptions.salary_growth, self._career)
        to_entry = (1 + assumptions.discount_rate) ** self._entry[:, None].astype(float)
        by_exit = self._all_values * (pay @ (self._averaging * growth).T) * to_entry
        weights = assumptions.delay * growth / geometric(assumptions.discount_rate, self._career)
        if assumptions.cost_method == "entry_age":
            cost, payroll = by_exit @ np.arange(self._career + 1), self.careers.actives * pay
            return ratio(cost, payroll @ weights, 0)[:, None] * payroll
        return np.cumsum(by_exit[:, :0:-1], axis=1)[:, ::-1] / weights

    def today(self, measure: LiabilityMeasure, average_pay: Array) -> float:
        """The value at the valuation date of today's members' benefits that are yet to start.

        It is the sum of `values` times service times final `average_pay`, which is by (group, years
        served). The PVFB (`pvb`) counts all service and final pay. The PBO counts only service so
        far, and the ABO only pay so far too.
        """
        values, credit, pay = self._yet_to_start, self.credit, average_pay
        if measure != "pvb":
            so_far = np.minimum(np.arange(self._career + 1), -self._entry[:, None].clip(max=0))
            credit = np.take_along_axis(credit, so_far, axis=1)
            pay = np.take_along_axis(pay, so_far, axis=1) if measure == "abo" else pay
        return float(np.vdot(values, credit * pay))

    def of_benefits(self, year: int, measure: LiabilityMeasure) -> Array:
        """The same in any year, for those who are members then (3.A.3).

        It is given as weights on the wage index from `survival.lifespan` years ago, so that any
        scenario's wages can be put in.
        """
        entry, credit, on_any_pay, on_final_pay = self._by_entry
        rows = slice(*np.searchsorted(entry, [year - self._career, year], "right"))
        so_far, served = year - entry[rows, None], np.arange(self._career + 1)
        counted = credit[rows] if measure == "pvb" else np.take_along_axis(credit[rows], so_far, 1)
        service = counted * (served > so_far)
        if measure == "abo":
            on_pay = (service[:, None] @ on_any_pay[rows])[:, 0] * self._averaging[so_far[:, 0]]
        else:
            on_pay = (service[:, None] @ on_final_pay[rows])[:, 0]

        history, size = self.survival.lifespan, self._wage_years
        wage_years = history + entry[rows, None] + served[:-1]
        weights = np.bincount(wage_years.ravel(), on_pay.ravel(), size) + self._waiting[year]
        weights *= (1 + self.assumptions.discount_rate) ** year
        now = history + year
        weights[now] = weights[now:] @ geometric(self.assumptions.salary_growth, size - now)
        weights[now + 1 :] = 0
        return weights[: history + self.survival.horizon + 1]

    @property
    def _career(self) -> int:
        return self.careers.actives.shape[1]

    @property
    def _wage_years(self) -> int:
        return 2 * self.survival.lifespan + self.survival.horizon

    @cached_property
    def _averaging(self) -> Array:
        return averaging(self._career, self.averaging_years)

    @cached_property
    def _all_values(self) -> Array:
        """By (group, years served on leaving), with the claims that lie in the past."""
        return self._by_exit(self.values)

    @cached_property
    def _yet_to_start(self) -> Array:
        """The same for what today's members are owed from next year on."""
        values = self._by_exit(self.values * (self.careers.owed & (self.careers.claims.start > 0)))
        values[self._entry > 0] = 0
        return values

    def _by_exit(self, values: Array) -> Array:
        totals = np.bincount(self.careers.exits, values, self.credit.size)
        return totals.reshape(self.credit.shape).astype(float, copy=False)

    @property
    def _entry(self) -> Array:
        return self.careers.hires.entry_year

    @cached_property
    def _by_entry(self) -> tuple[Array, Array, Array, Array]:
        """By year of entry, ascending: that year; its credit; the values times each year's pay, by
        (entry, years served on leaving, year of service); and those times that year's part in the
        final average pay."""
        order = np.argsort(self._entry, kind="stable")
        entry, first = np.unique(self._entry[order], return_index=True)
        values, pay = self._all_values[order].T, self.careers.hires.pay[order]
        on_pay = np.empty((len(entry), self._career + 1, self._career))
        for row, groups in zip(on_pay, map(slice, first, [*first[1:], None]), strict=False):
            np.matmul(values[:, groups], pay[groups], out=row)
        return entry, self.credit[order[first]], on_pay, on_pay * self._averaging

    @cached_property
    def _waiting(self) -> Array:
        """The weights for those who have left and draw nothing yet, by (t, history + t). They are
        discounted to the valuation date."""
        years, size, history = self.survival.horizon + 1, self._wage_years, self.survival.lifespan
        claims = self.careers.claims
        leaves = (self._entry[claims.group] + claims.served).clip(0)
        rows = np.flatnonzero(self.careers.owed & (claims.start > leaves) & (leaves < years))
        claims, values = claims.where(rows), self.values[rows]
        values *= self.credit[claims.group, claims.served]
        counts_from, counts_until = leaves[rows] * size, claims.start.clip(max=years) * size
        changes = np.zeros((years + 1) * size)
        for year, pay in final_pay(self.careers.hires, claims, claims.served, self.averaging_years):
            changes += np.bincount(counts_from + history + year, values * pay, len(changes))
            changes -= np.bincount(counts_until + history + year, values * pay, len(changes))
        return np.cumsum(changes.reshape(-1, size)[:-1], axis=0)
