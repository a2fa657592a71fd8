"""What is owed to the members of one date, on any outlook: the actuary's or the market's."""

from dataclasses import dataclass

import numpy as np

from pension.actuarial.annuities import geometric
from pension.actuarial.promise import Promise
from pension.actuarial.streams import Flow, Streams
from pension.arrays import Array, add


@dataclass(frozen=True)
class Outlook:
    """What a valuation expects, by (..., years ahead)."""

    discount: Array
    indexation: Array
    wages: Array

    @classmethod
    def of_actuary(cls, promise: Promise) -> "Outlook":
        assumptions, terms = promise.assumptions, promise.lives.lifespan
        return cls(
            discount=assumptions.delay / geometric(assumptions.discount_rate, terms),
            indexation=promise.payouts.rises.steady(promise.assumed_indexation, np.arange(terms)),
            wages=geometric(assumptions.salary_growth, terms),
        )


@dataclass(frozen=True)
class RunOff:
    """Some members' benefits and normal costs from one year on. Time counts from that year."""

    year: int
    streams: Streams
    normal_cost: Array
    """By (t, cohort)."""

    @classmethod
    def of(cls, promise: Promise, year: int, groups: Array, *, earned: bool = False) -> "RunOff":
        """If `earned`, it leaves out later service, and so has no normal costs."""
        stop = year + promise.lives.lifespan
        streams = promise.streams_of(groups, service_by=year if earned else None)
        normal_cost = promise.by_cohort(promise.normal_cost, False if earned else groups)
        return cls(year, streams.between(year, stop), normal_cost[year:stop])

    def benefits(self, wages: Array, index: Array, outlook: Outlook) -> Array:
        """By (path, cohort). `wages` and the rises' `index` run up to the year."""
        return add(
            flow.present_value(outlook.discount) for flow in self._flows(wages, index, outlook)
        )

    def future_normal_cost(self, wages: Array, outlook: Outlook) -> Array:
        """By (path, cohort)."""
        return wages[:, -1:] * ((outlook.discount * outlook.wages) @ self.normal_cost)

    def payments(self, wages: Array, index: Array, outlook: Outlook) -> Array:
        """The benefits that are expected, by (path, t)."""
        return add(flow.total() for flow in self._flows(wages, index, outlook))

    def _flows(self, wages: Array, index: Array, outlook: Outlook) -> list[Flow]:
        on_wages, known = self.streams.on_wages, wages.shape[1]
        rows = np.flatnonzero(on_wages.any(axis=1))  # most years have no weight
        past, ahead = rows[rows < known], rows[rows >= known]
        first = wages[:, past] @ on_wages[past]
        first += wages[:, -1:] * (outlook.wages[..., ahead - known + 1] @ on_wages[ahead])
        index = self.streams.rises.extended(index, outlook.indexation)
        return self.streams.flows(first, index, self.year)
