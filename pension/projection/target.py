"""A law that asks for the level share of pay that reaches a funded ratio by a year.

At a valuation in year t, with v = 1 / (1 + i) and the target ratio f due in year T, the fund lacks

    debt = Σ (benefits - normal cost) v^(s - t + ½) + f AAL(T) v^(T - t) - actuarial assets,

summed over the years s from t to T. The level rate is that debt and the value of the employer's
normal costs, over the value of payroll. Both are linear, so no path needs a search.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pension.arrays import Array
from pension.plan.funding_law import Target
from pension.projection.amortization import Fixed, PaymentsAhead
from pension.projection.funding import Contributions, Position
from pension.projection.obligations import Course


@dataclass(frozen=True)
class Foresight:
    """What the actuary expects in each year, and the value of those flows between two dates."""

    course: Course
    due: Contributions
    """By (t, 1), with no amortization."""
    interest: float

    def value(self, flow: Array, first: int, stop: int) -> float:
        """At the start of year `first`, of the mid-year amounts from then to before `stop`."""
        return float(flow[first:stop].ravel() @ self._discount[: stop - first])

    @cached_property
    def _discount(self) -> Array:
        return (1 + self.interest) ** -(np.arange(len(self.course.benefits)) + 0.5)

    @cached_property
    def employer_cost(self) -> Array:
        """By t: the employer's part of the normal cost, with expenses and accounts."""
        return self.due.employer_amount.ravel()

    def pay_level(self, due: Contributions, t: int) -> Array:
        """By path: the payroll of year t over that which was expected."""
        return due.payroll / self.due.payroll[t, 0]


class TargetRate:
    """The rule that asks that rate. Apply it once for each year, in order.

    It asks at least the normal cost, less any credit for a surplus.
    """

    def __init__(
        self, target: Target, year: int, foresight: Foresight, lag: int, fixed: Fixed, change: float
    ) -> None:
        """`year` counts from the valuation date. `change` is the liability that earlier valuations
        did not know of."""
        self._target, self._year, self._foresight = target, year, foresight
        self._lag, self._fixed, self._change = lag, fixed, change
        self._ahead = PaymentsAhead(foresight.interest)
        self._horizon = len(foresight.course.benefits)

    def apply(self, due: Contributions, now: Position) -> Contributions:
        if now.t >= self._year and self._target.then == "adc":
            return due
        pay, fixed = self._foresight.pay_level(due, now.t), self._fixed(due, now)
        for year in range(self._lag if now.t == 0 else 0):
            self._set_payment(year, now, pay, fixed, unknown=self._change)
        self._set_payment(now.t + self._lag, now, pay, fixed)
        return due._replace(amortization=self._ahead.take() + np.minimum(due.amortization, 0))

    def _set_payment(
        self, year: int, now: Position, pay: Array, fixed: list[Array | None], unknown: float = 0
    ) -> None:
        """The amortization of that year: the level rate's payment, less the normal cost."""
        if year >= self._horizon:
            return
        foresight, stop = self._foresight, max(self._year, year + 1)
        debt = self._ahead.rolled(self._needed(now, pay, stop) - unknown - now.assets, fixed)
        payroll, cost = foresight.due.payroll.ravel(), foresight.employer_cost
        part = payroll[year] / foresight.value(payroll, year, stop)
        levelling = part * foresight.value(cost, year, stop) - cost[year]
        self._ahead.add(np.maximum(part * debt + (foresight.due.wider * levelling) * pay, 0))

    def _needed(self, now: Position, pay: Array, stop: int) -> Array:
        """The assets with which normal costs alone would reach the target by year `stop`.

        A path's rights so far are the expected ones times its liability over the expected
        liability, and its rights to come are scaled by its payroll. That is exact for a ratio of
        1. Otherwise it estimates the split of the last AAL, of which only 1 - f counts.
        """
        foresight, t = self._foresight, now.t
        course = foresight.course
        last = course.liability[stop] / (1 + foresight.interest) ** (stop - t)
        to_earn = foresight.value(course.accruals.normal_cost, t, stop)
        in_full = foresight.value(course.benefits, t, stop) - to_earn + last
        new, unfunded = min(to_earn, last), 1 - self._target.ratio
        rights = now.liability / course.liability[t] if course.liability[t] > 0 else pay
        return rights * (in_full - unfunded * (last - new)) - pay * (unfunded * new)
