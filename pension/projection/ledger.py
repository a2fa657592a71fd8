"""What a plan's projection gives. Money is in billions; year t is as in `Paths`."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pension.actuarial.streams import Flow, Schedule, sum_by
from pension.arrays import Array, add
from pension.cache import cached_method
from pension.economy.paths import Paths


@dataclass(frozen=True)
class CohortFlow:
    """The sum of some flows."""

    flows: list[Flow]

    @classmethod
    def of(cls, by_year: Array, weights: Array) -> "CohortFlow":
        """Factors by (path, t) on amounts by (t, cohort)."""
        return cls([Flow(by_year, np.ones_like(weights[:1]), Schedule.by_cohort(weights))])

    def between(self, first: int, stop: int) -> "CohortFlow":
        return CohortFlow(
            [
                Flow(
                    flow.by_year[:, first:stop], flow.by_stream, flow.schedule.between(first, stop)
                )
                for flow in self.flows
            ]
        )

    def times(self, factors: Array) -> "CohortFlow":
        """`factors` are by (path, t)."""
        return CohortFlow([replace(flow, by_year=flow.by_year * factors) for flow in self.flows])

    def total(self) -> Array:
        """By (path, t)."""
        return add(flow.total() for flow in self.flows)

    def present_value(self, discount: Array) -> Array:
        """By (path, cohort), for discount factors by (path, t)."""
        return add(flow.present_value(discount) for flow in self.flows)

    def mean(self, weights: Array | float = 1) -> Array:
        """Over paths, by (t, cohort). `weights` are by (path, t), and have a mean of 1."""

        def mean(flow: Flow) -> Array:
            schedule, paths = flow.schedule, len(flow.by_year)
            by_stream = np.broadcast_to(flow.by_stream, (paths, schedule.streams))
            amounts = ((flow.by_year * weights).T @ by_stream / paths)[:, schedule.stream]
            return sum_by(amounts * schedule.weights, schedule.cohort, schedule.cohorts)

        return add(map(mean, self.flows))

    def paid_to(self, years: Array, cohorts: Array) -> Array:
        """By (path, n): what cohort `cohorts[n]` gets in year `years[n]`."""

        def paid(flow: Flow) -> Array:
            schedule = flow.schedule
            weights = schedule.weights[years] * (schedule.cohort == cohorts[:, None])
            by_stream = sum_by(weights, schedule.stream, schedule.streams)
            return flow.by_year[:, years] * (flow.by_stream @ by_stream.T)

        return add(map(paid, self.flows))


@dataclass(frozen=True)
class Obligation:
    """What one part of a fund pays its members on a block of paths, and owes at the horizon.

    Its values are worked out on demand, and once.
    """

    paths: Paths
    benefits: CohortFlow
    owed_at_horizon: Callable[[], Array]
    owed_in_all: Callable[[], Array] | None = None
    """A quicker way to its sum over cohorts, if there is one."""

    @cached_method
    def final_liabilities(self) -> Array:
        """By (path, cohort)."""
        return self.owed_at_horizon()

    @cached_method
    def final_total(self) -> Array:
        """By path."""
        return self.owed_in_all() if self.owed_in_all else self.final_liabilities().sum(axis=1)

    @cached_method
    def discounted(self) -> Array:
        """The benefits up to the horizon, by (path, cohort)."""
        return self.benefits.present_value(self.paths.mid_year_discount)

    @cached_method
    def mean_benefits(self) -> Array:
        """Under the risk-neutral measure, by (t, cohort)."""
        return self.benefits.mean(self.paths.likelihood_ratio)

    @cached_method
    def mean_discounted(self) -> Array:
        """By cohort."""
        return self.discounted().mean(axis=0)


@dataclass(frozen=True)
class Ledger:
    """The cash flows of one part of a fund: its DB plan, or its individual accounts."""

    obligation: Obligation
    member_contributions: CohortFlow
    normal_cost: Array
    """By (path, t), members' contributions and any `expenses` included."""
    amortization: Array
    """What is paid beyond the normal cost. Under a statutory or capped rate it can be negative."""
    pay_as_you_go: Array
    """What the employer adds once the assets have run out."""
    final_assets: Array
    """By path, at the horizon."""
    expenses: Array | None = None
    """By (path, t): what running the plan costs."""
    paid_after: float = 0.5
    """The part of a year that has passed when the employer pays, if not as it goes."""

    @property
    def benefits(self) -> CohortFlow:
        return self.obligation.benefits

    @property
    def final_surplus(self) -> Array:
        """By path: the assets at the horizon, less what is owed then."""
        return self.final_assets - self.obligation.final_total()

    @property
    def employer_payments(self) -> Array:
        paid_in = self.normal_cost + self.amortization + self.pay_as_you_go
        return paid_in - self.member_contributions.total()

    @property
    def employer_discount(self) -> Array:
        """By (path, t): the discount factors to the dates of its regular payments."""
        paths = self.obligation.paths
        if self.paid_after == 0:
            return np.hstack([np.ones((paths.count, 1)), paths.discount[:, :-1]])
        return paths.discount if self.paid_after == 1 else paths.mid_year_discount

    @property
    def discounted_employer_payments(self) -> Array:
        """By (path, t)."""
        regular, mid_year = self.employer_discount, self.obligation.paths.mid_year_discount
        if regular is mid_year:
            return mid_year * self.employer_payments
        return regular * self.employer_payments + (mid_year - regular) * self.pay_as_you_go
