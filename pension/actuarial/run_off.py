"""What is owed to the members of one date, on any outlook: the actuary's or the market's."""

from dataclasses import dataclass

import numpy as np

from pension.actuarial.annuities import geometric
from pension.actuarial.promise import Promise
from pension.actuarial.streams import Schedule
from pension.arrays import Array


@dataclass(frozen=True)
class Outlook:
    """What a valuation expects, by (..., years ahead)."""

    discount: Array
    indexation: Array
    wages: Array

    @classmethod
    def of_actuary(cls, promise: Promise) -> "Outlook":
        assumptions, terms = promise.assumptions, promise.lives.lifespan
        delay = 0.5 if assumptions.payment_timing == "mid_year" else 0
        return cls(
            discount=(1 + assumptions.discount_rate) ** -(np.arange(terms) + delay),
            indexation=geometric(promise.assumed_indexation, terms),
            wages=geometric(assumptions.salary_growth, terms),
        )


@dataclass(frozen=True)
class RunOff:
    """Some members' benefits and normal costs from one year on. Time counts from that year."""

    started: int
    """How many of the streams are in payment."""
    wait: Array
    """Years until each of the others starts."""
    on_wages: Array
    """Those others' weights on the wage index, from its first year."""
    schedule: Schedule
    normal_cost: Array
    """By (t, cohort)."""

    @classmethod
    def of(cls, promise: Promise, year: int, groups: Array) -> "RunOff":
        streams, terms = promise.streams_of(groups), promise.lives.lifespan
        started = int(np.searchsorted(streams.start, year, "right"))
        return cls(
            started=started,
            wait=np.minimum(streams.start[started:] - year, terms - 1),
            on_wages=streams.on_wages[: 2 * terms + year - 1, started:],
            schedule=streams.schedule.between(year, year + terms),
            normal_cost=promise.by_cohort(promise.normal_cost, groups)[year : year + terms],
        )

    def _pensions(self, wages: Array, in_payment: Array, outlook: Outlook) -> Array:
        """By (path, stream), without the indexation to come."""
        known = wages.shape[1]
        rows = np.flatnonzero(self.on_wages.any(axis=1))  # most years have no weight
        past, ahead = rows[rows < known], rows[rows >= known]
        first = wages[:, past] @ self.on_wages[past]
        first += wages[:, -1:] * (outlook.wages[..., ahead - known + 1] @ self.on_wages[ahead])
        return np.hstack(
            [in_payment[:, : self.started], first / outlook.indexation[..., self.wait]]
        )

    def benefits(self, wages: Array, in_payment: Array, outlook: Outlook) -> Array:
        """By (path, cohort). `wages` run up to the year, and `in_payment` is by (path, stream)."""
        pensions = self._pensions(wages, in_payment, outlook)
        weights = outlook.discount * outlook.indexation
        return self.schedule.value(
            pensions, np.broadcast_to(weights, (len(wages), weights.shape[-1]))
        )

    def future_normal_cost(self, wages: Array, outlook: Outlook) -> Array:
        """By (path, cohort)."""
        return wages[:, -1:] * ((outlook.discount * outlook.wages) @ self.normal_cost)

    def payments(self, wages: Array, in_payment: Array, outlook: Outlook) -> Array:
        """The benefits that are expected, by (path, t)."""
        pensions = self._pensions(wages, in_payment, outlook)
        return pensions @ self.schedule.by_stream.T * outlook.indexation
