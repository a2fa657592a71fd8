"""Pensions as streams: all that start in one year and of one kind share a wage history.

Demography is certain, so a scenario only decides each stream's size.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pension.arrays import Array


@dataclass(frozen=True)
class Schedule:
    """How many times a stream's amount is paid. A column is one birth cohort in one stream."""

    weights: Array
    """By (t, column)."""
    stream: Array
    cohort: Array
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

    def value(self, amounts: Array, discount: Array) -> Array:
        """By (path, cohort), from amounts by (path, stream) and factors by (path, t)."""
        values = self.weights.T @ discount[:, : len(self.weights)].T
        values *= amounts.T[self.stream]  # with paths last, this copies whole rows
        return sum_by(values.T, self.cohort, self.cohorts)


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
class Streams:
    start: Array
    """The year of each stream's first payment, ascending."""
    on_wages: Array
    """Weights by (history + t, stream) on the wage index. They give the mean pension at its start
    or, if that is later, at the valuation date."""
    schedule: Schedule
