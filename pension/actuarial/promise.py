"""What one tier of a DB plan promises, and what the actuary says that it costs.

Equation numbers are those of Lekniūtė (2020).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from pension.actuarial.annuities import geometric, running_value
from pension.actuarial.careers import REFUND, Careers, Claims, Lives
from pension.actuarial.streams import Schedule, Streams
from pension.arrays import Array, ratio
from pension.config.benefits import Tier
from pension.config.fund import Assumptions

LiabilityMeasure = Literal["accrued", "abo", "pbo", "pvb"]


@dataclass(frozen=True)
class Past:
    """The yearly growth of wages and of pensions before the valuation date."""

    wage_growth: float
    indexation: float


@dataclass(frozen=True)
class Promise:
    """Amounts are for a wage index of 1. The wage index is kept from `lives.lifespan` years ago."""

    lives: Lives
    careers: Careers
    tier: Tier
    assumptions: Assumptions
    past: Past
    service_limit: Array | None = None
    """By group, the years that count if the plan closes."""

    @property
    def assumed_indexation(self) -> float:
        return self.tier.indexation.assumed_rate(self.assumptions.inflation)

    @property
    def _delay(self) -> float:
        """The actuary's discount from the start of a year to its payments."""
        mid_year = self.assumptions.payment_timing == "mid_year"
        return (1 + self.assumptions.discount_rate) ** (-0.5 * mid_year)

    def by_cohort(self, amounts: Array, groups: Array | bool = True) -> Array:
        """From amounts by (group, years served) to totals by (t, cohort)."""
        hires, size = self.careers.hires, len(self.lives.initial_ages)
        year = hires.entry_year[:, None] + np.arange(amounts.shape[1])
        counted = (year >= 0) & (year < size) & np.asarray(groups)[..., None]
        cells = (year * size + hires.cohort[:, None])[counted]
        return np.bincount(cells, amounts[counted], size * size).reshape(size, size)

    @property
    def payroll(self) -> Array:
        """By (group, years served)."""
        return self.careers.at_work * self.careers.hires.pay

    @property
    def accruing(self) -> Array:
        """Whether a year's work counts, by (group, years served)."""
        served = np.arange(self.careers.at_work.shape[1])
        if self.service_limit is None:
            return np.ones_like(self.careers.at_work, bool)
        return served < self.service_limit[:, None]

    @cached_property
    def normal_cost(self) -> Array:
        """By (group, years served).

        Entry age: the level share of a group's pay that buys its benefits (3.A.4.1). Projected unit
        credit: the value of the part of each benefit that the year earns.
        """
        claims, (groups, career) = self.careers.claims, self.payroll.shape
        rate, growth = self.assumptions.discount_rate, self.assumptions.salary_growth
        years, pay = self._averaging(claims, claims.served)
        wait = claims.start - self.careers.hires.entry_year[claims.group]
        at_entry = self._first_value(claims) * (1 + rate) ** -wait.astype(float)
        at_entry *= (pay * geometric(growth, career)[years]).sum(axis=1)
        weights = self._delay * geometric(growth, career) / geometric(rate, career)
        if self.assumptions.cost_method == "entry_age":
            cost = np.bincount(claims.group, at_entry * claims.served, groups)
            return ratio(cost, self.payroll @ weights, 0)[:, None] * self.payroll * self.accruing
        last_year = claims.group * career + claims.served - 1
        by_exit = np.bincount(last_year, at_entry, groups * career).reshape(groups, career)
        return np.cumsum(by_exit[:, ::-1], axis=1)[:, ::-1] / weights * self.accruing

    def workers_liability(self, year: int, measure: LiabilityMeasure) -> Array:
        """For benefits that have not started, as weights on the wage index up to the horizon.

        ABO, PBO or PVB (3.A.3), or the accrued liability (3.21).
        """
        entry_age = measure == "accrued" and self.assumptions.cost_method == "entry_age"
        entry = self.careers.hires.entry_year[self._owed.group]
        waiting = np.flatnonzero((entry <= year) & (self._owed.start > year))
        entry, start, service = entry[waiting], self._owed.start[waiting], self._credited[waiting]
        if not entry_age and measure != "pvb":
            service = np.minimum(service, year - entry)
        if measure == "abo":
            claims = self._owed.where(waiting)
            years, pay = self._averaging(claims, np.minimum(claims.served, year - entry))
        else:
            years, pay = (values[waiting] for values in self._final_averaging)
        discount = 1 / geometric(self.assumptions.discount_rate, self.lives.lifespan + 1)
        values = self._owed_value[waiting] * service * discount[start - year]
        history = self.lives.lifespan
        now, size = history + year, history + self.lives.horizon + 1
        wage_years = history + entry[:, None] + years
        weights = np.bincount(wage_years.ravel(), (values[:, None] * pay).ravel(), size + history)
        weights = weights.astype(float)  # it is whole numbers if there are no claims
        weights[now] = weights[now:] @ geometric(self.assumptions.salary_growth, len(weights) - now)
        weights[now + 1 :] = 0
        if entry_age:
            weights[now] -= self._future_normal_cost[year]
        return weights[:size]

    @cached_property
    def stream_weights(self) -> Array:
        """By (t, 2, stream) up to the horizon, for an amount of 1 once a stream has started: the
        value of its payments (3.19), and that year's payment."""
        payments, start = self.streams.schedule.by_stream, self.streams.start
        years = np.arange(self.lives.horizon + 1)
        weights = np.stack([self._annuities(payments), payments], axis=1)[years]
        return (weights * (start <= years[:, None, None]))[..., start <= years[-1]].copy()

    @cached_property
    def streams(self) -> Streams:
        return self.streams_of(np.ones(len(self.careers.at_work), bool))

    def streams_of(self, groups: Array, earned_by: int | None = None) -> Streams:
        """Of some groups; with `earned_by`, only on service and pay up to that year (4.23)."""
        lives, hires, claims = self.lives, self.careers.hires, self._owed
        entry, heads = hires.entry_year[claims.group], claims.heads * groups[claims.group]
        service, (years, pay) = self._credited, self._final_averaging
        if earned_by is not None:
            so_far = (earned_by - entry).clip(0, claims.served)
            service, (years, pay) = np.minimum(service, so_far), self._averaging(claims, so_far)
        keys, stream = np.unique(claims.start * (REFUND + 1) + claims.kind, return_inverse=True)
        (start, kind), count = np.divmod(keys, REFUND + 1), len(keys)

        wage_years = entry[:, None] + years
        pension = (claims.rate * service)[:, None] * pay
        rows = 2 * lives.lifespan + lives.horizon
        cells = (lives.lifespan + wage_years) * count + stream[:, None]
        totals = np.bincount(cells.ravel(), (heads[:, None] * pension).ravel(), rows * count)
        people = np.bincount(stream, heads, count)
        on_wages = ratio(totals.reshape(rows, count), people, 0)

        # Within a stream, members count by the size that their pensions are expected to have.
        growth = (self.past.wage_growth, self.assumptions.salary_growth)
        timeline = np.arange(rows, dtype=float) - lives.lifespan
        expected = (1 + np.where(timeline < 0, *growth)) ** timeline
        size = (pension * expected[lives.lifespan + wage_years]).sum(axis=1)
        units = heads * ratio(size, (expected @ on_wages)[stream], 1)
        on_wages *= (1 + self.past.indexation) ** np.maximum(-start, 0)
        return Streams(start, on_wages, self._schedule(units, stream, start, kind))

    def _schedule(self, units: Array, stream: Array, start: Array, kind: Array) -> Schedule:
        lives, hires, group = self.lives, self.careers.hires, self._owed.group
        keys, column = np.unique(hires.cohort[group] * len(start) + stream, return_inverse=True)
        cohort, stream = np.divmod(keys, max(len(start), 1))
        by_sex = np.bincount(hires.sex[group] * len(keys) + column, units, 2 * len(keys))
        by_sex = by_sex.reshape(2, len(keys))
        at_start = lives.alive[
            :, cohort, lives.on_table(lives.initial_ages[cohort] + start[stream])
        ]
        alive = np.einsum(
            "sc,stc->tc", ratio(by_sex, at_start, 0), lives.alive_by_year[..., cohort]
        )
        since = np.arange(len(alive))[:, None] - start[stream]
        weights = np.where(
            kind[stream] == REFUND, by_sex.sum(0) * (since == 0), alive * (since >= 0)
        )
        return Schedule(
            weights, stream, cohort, streams=len(start), cohorts=len(lives.initial_ages)
        )

    @cached_property
    def _owed(self) -> Claims:
        return self.careers.claims.where(self.careers.owed)

    @cached_property
    def _owed_value(self) -> Array:
        return self._first_value(self._owed)

    @cached_property
    def _credited(self) -> Array:
        if self.service_limit is None:
            return self._owed.served
        return np.minimum(self._owed.served, self.service_limit[self._owed.group])

    @cached_property
    def _final_averaging(self) -> tuple[Array, Array]:
        return self._averaging(self._owed, self._owed.served)

    @cached_property
    def _future_normal_cost(self) -> Array:
        """By t, for those who are members then."""
        factor = (1 + self.assumptions.salary_growth) / (1 + self.assumptions.discount_rate)
        return self.by_cohort(self._delay * running_value(self.normal_cost.T, factor).T).sum(axis=1)

    def _averaging(self, claims: Claims, served: Array) -> tuple[Array, Array]:
        """The years of service in each claim's average pay, and each year's part of it."""
        window = min(self.tier.benefits.averaging_years, self.careers.at_work.shape[1])
        years = served[:, None] - 1 - np.arange(window)
        pay = self.careers.hires.pay[claims.group[:, None], years.clip(0)] * (years >= 0)
        return years.clip(0), pay / served.clip(1, window)[:, None]

    def _first_value(self, claims: Claims) -> Array:
        """At its start, for one year served and average pay of 1."""
        lives, hires = self.lives, self.careers.hires
        annuities = ratio(self._annuities(lives.alive.T).T, lives.alive, 0)
        cohort = hires.cohort[claims.group]
        age = lives.on_table(lives.initial_ages[cohort] + claims.start)
        annuity = annuities[hires.sex[claims.group], cohort, age]
        return claims.heads * claims.rate * np.where(claims.kind == REFUND, self._delay, annuity)

    def _annuities(self, payments: Array) -> Array:
        factor = (1 + self.assumed_indexation) / (1 + self.assumptions.discount_rate)
        return self._delay * running_value(payments, factor)
