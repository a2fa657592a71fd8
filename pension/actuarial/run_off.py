"""What is owed to the members of one date, on any outlook: the actuary's or the market's."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pension.actuarial.annuities import geometric
from pension.actuarial.careers import Kind
from pension.actuarial.streams import Flow, Streams
from pension.actuarial.tier import TierValuation
from pension.arrays import Array, add


@dataclass(frozen=True)
class Outlook:
    """What a valuation expects, by (..., years ahead)."""

    discount: Array
    cola_index: Array
    wages: Array

    @classmethod
    def of_actuary(cls, tier: TierValuation) -> "Outlook":
        assumptions, terms = tier.assumptions, tier.survival.lifespan
        return cls(
            discount=assumptions.delay / geometric(assumptions.discount_rate, terms),
            cola_index=tier.payouts.compounding.steady(tier.assumed_cola, np.arange(terms)),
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
    def of(
        cls, tier: TierValuation, year: int, groups: Array, *, past_service: bool = False
    ) -> "RunOff":
        """On `past_service` alone there are no normal costs to come."""
        stop, claims = year + tier.survival.lifespan, tier.careers.claims
        is_settled = (claims.kind == Kind.REFUND) & (claims.start < year)
        chosen = groups[claims.group] & ~is_settled
        streams = tier.streams_of(chosen, service_by=year if past_service else None)
        normal_cost = tier.by_cohort(tier.normal_cost, groups & (not past_service))
        return cls(year, streams.between(year, stop), normal_cost[year:stop])

    @cached_property
    def pooled(self) -> "RunOff":
        """With all cohorts as one. Where only their total is wanted, it is far quicker to value."""
        schedule, level = self.streams.schedule, self.streams.level
        streams = replace(self.streams, schedule=schedule.pooled(), level=level and level.pooled())
        return RunOff(self.year, streams, self.normal_cost.sum(axis=1, keepdims=True))

    def benefits(self, wages: Array, index: Array, outlook: Outlook) -> Array:
        """By (path, cohort). `wages` and the COLAs' `index` run up to the year."""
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
        index = self.streams.compounding.extended(index, outlook.cola_index)
        return self.streams.flows(first, index, self.year)
