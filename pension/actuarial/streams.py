"""Pensions as streams: all that start in one year and of one kind share a wage history.

Demography is certain, so a scenario only decides each stream's size.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pension.actuarial.annuities import running_value
from pension.actuarial.cola import Compounding
from pension.arrays import Array


@dataclass(frozen=True)
class Schedule:
    """How many times a stream's amount is paid. A column is one birth cohort in one stream."""

    weights: Array
    """By (t, column)."""
    stream: Array
    cohort: Array
    """Ascending."""
    streams: int
    cohorts: int

    @classmethod
    def by_cohort(cls, weights: Array) -> "Schedule":
        """Each cohort as a stream of its own."""
        count = weights.shape[1]
        each = np.arange(count)
        return cls(weights, stream=each, cohort=each, streams=count, cohorts=count)

    def between(self, first: int, stop: int) -> "Schedule":
        weights = self.weights[first:stop]
        used = weights.any(axis=0)
        stream, cohort = self.stream[used], self.cohort[used]
        return replace(self, weights=weights[:, used], stream=stream, cohort=cohort)

    @cached_property
    def by_stream(self) -> Array:
        """By (t, stream)."""
        return sum_by(self.weights, self.stream, self.streams)

    def pooled(self) -> "Schedule":
        """With all cohorts as one."""
        each = np.arange(self.streams)
        return Schedule(self.by_stream, each, cohort=0 * each, streams=self.streams, cohorts=1)

    def value(self, amounts: Array, discount: Array) -> Array:
        """By (path, cohort), from amounts by (path, stream) and factors by (path, t)."""
        factors, by_stream = discount[:, : len(self.weights)].T, np.ascontiguousarray(amounts.T)
        if len(self.cohort) <= self.cohorts:
            values = self.weights.T @ factors
            values *= by_stream[self.stream]
            return sum_by(values.T, self.cohort, self.cohorts)
        totals = np.zeros((self.cohorts, len(discount)))
        for cohort, streams, first, weights in self._by_cohort:  # so that the cache holds the work
            values = weights @ factors[first : first + weights.shape[1]]
            values *= by_stream[streams]
            values.sum(axis=0, out=totals[cohort])
        return totals.T

    @cached_property
    def _by_cohort(self) -> list[tuple[int, Array, int, Array]]:
        """Each one's streams, its first year of payment, and its weights from then to the last."""
        edges, parts = np.searchsorted(self.cohort, np.arange(self.cohorts + 1)), []
        for cohort, columns in enumerate(map(slice, edges, edges[1:])):
            if (paid := np.flatnonzero(self.weights[:, columns].any(axis=1))).size:
                weights = self.weights[paid[0] : paid[-1] + 1, columns].T.copy()
                parts.append((cohort, self.stream[columns], paid[0], weights))
        return parts


def sum_by(values: Array, labels: Array, count: int) -> Array:
    """Add up the columns that have the same label, which runs from 0 to below `count`."""
    if np.array_equal(labels, np.arange(count)):
        return values
    rows, totals = values.T, np.zeros((count, len(values)))
    order = np.argsort(labels, kind="stable")
    present, first = np.unique(labels[order], return_index=True)
    if len(present) == len(labels):
        totals[labels] = rows
    else:
        for label, own in zip(present, np.split(order, first[1:]), strict=True):
            rows[own].sum(axis=0, out=totals[label])
    return totals.T


@dataclass(frozen=True)
class Flow:
    """Cash by (path, t, cohort), kept as three factors because the whole would be large."""

    by_year: Array
    """By (path, t)."""
    by_stream: Array
    """By (path, stream), or (1, stream)."""
    schedule: Schedule

    def total(self) -> Array:
        """By (path, t)."""
        return self.by_year * (self.by_stream @ self.schedule.by_stream.T)

    def present_value(self, discount: Array) -> Array:
        """By (path, cohort), for discount factors by (path, t)."""
        return self.schedule.value(self.by_stream, self.by_year * discount)


@dataclass(frozen=True)
class Streams:
    """Some benefits of one tier: when each stream starts, its size, and whom it pays when."""

    start: Array
    """The year of each stream's first payment, ascending."""
    first_cola: Array
    """The year whose COLA is each stream's first, and not before the valuation date."""
    on_wages: Array
    """Weights by (history + t, stream) on the wage index. They give the mean pension at its start
    or, if that is later, at the valuation date."""
    schedule: Schedule
    """Of the payments that follow the COLAs."""
    level: Schedule | None
    """Of any that do not."""
    compounding: Compounding
    kind: Array
    """Each stream's `Kind`."""

    def between(self, first: int, stop: int) -> "Streams":
        """With the payments of these years alone."""
        level = self.level.between(first, stop) if self.level else None
        return replace(self, schedule=self.schedule.between(first, stop), level=level)

    def weights(
        self, interest: float, cola: float, delay: float, years: int
    ) -> tuple[Array, Array | None]:
        """By (t, 2, stream) for so many `years`, once a stream has started: the value of its
        payments (3.19 of Lekniūtė, 2020), and that year's payment.

        The first weights are for a pension of 1 with its COLAs so far, and any second ones for a
        first pension of 1. `delay` discounts a payment to the start of its year.
        """
        rising, discount = self.schedule.by_stream, 1 / (1 + interest)
        t = np.arange(len(rising))[:, None]

        def weigh(payments: Array, factor: float, since: Array) -> Array:
            values = delay * running_value(payments, factor)
            both = np.stack([values[:years], payments[:years]], axis=1)
            return both * (since <= t[:years, None])

        growth = 1 if self.compounding.simple else 1 + cola
        indexed = weigh(rising, growth * discount, self.first_cola)
        if self.level is None and not self.compounding.simple:
            return indexed, None
        assumed = self.compounding.steady(cola, (t - self.first_cola).clip(0))
        payments = rising * assumed + (self.level.by_stream if self.level else 0)
        return indexed, weigh(payments, discount, self.start) - indexed * assumed[:years, None]

    def flows(self, pensions: Array, index: Array, first_year: int = 0) -> list[Flow]:
        """From first `pensions` by (path, stream), and the COLAs' `index` by (path, t) since the
        valuation date. The schedules start in `first_year`."""
        at_first_cola = index[:, self.first_cola.clip(max=index.shape[1] - 1)]
        anchored = self.compounding.anchored(pensions, at_first_cola)
        by_year = index[:, first_year : first_year + len(self.schedule.weights)]
        ones = np.broadcast_to(1.0, by_year.shape)
        flows = [Flow(ones, pensions, self.level)] if self.level else []
        if not self.compounding.simple:
            return [Flow(by_year, anchored, self.schedule), *flows]
        return [Flow(by_year, pensions, self.schedule), Flow(ones, anchored, self.schedule), *flows]
