"""How much a household of each age and skill group consumes of its cash on hand.

Money is in units of the wage index. Households cannot borrow, and consume all at the last age.
Their rules come from the method of endogenous gridpoints (Carroll, 2006).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pension.arrays import Array

GRID_POINTS = 200

# In years of the group's mean income. Past it the rule goes on as a straight line.
_MOST_SAVED = 60


@dataclass(frozen=True)
class Risk:
    """Next year's outcomes at the nodes of a quadrature: real gross returns and wage growth."""

    weights: Array
    returns: Array
    growth: Array


class Segments(NamedTuple):
    """Rules as straight lines, with an index that finds the line for some cash without a search.

    Cash falls in the bucket `scale` × √(cash - end of the first line), rounded down. Buckets are so
    narrow that at most one line ends in each.
    """

    ends: Array
    """The cash at which each line ends, by (age, skill group, line), as are the next two."""
    intercepts: Array
    slopes: Array
    first_in_bucket: Array
    """The number of a line, by (age, skill group, bucket)."""
    scale: Array
    """By (age, skill group)."""


@dataclass(frozen=True)
class ConsumptionRules:
    """Points of consumption against cash on hand, by (age, skill group, point)."""

    cash: Array
    consumption: Array

    def consume(self, age: int, group: int, cash: Array) -> Array:
        """Consumption at this cash on hand: linear between the points, and on past the last."""
        x, y = self.cash[age, group], self.consumption[age, group]
        beyond = np.maximum(cash - x[-1], 0) * (y[-1] - y[-2]) / (x[-1] - x[-2])
        return np.interp(cash, x, y) + beyond

    @cached_property
    def segments(self) -> Segments:
        """The same rules in the form that the compiled loops read."""
        slopes, ends = np.diff(self.consumption) / np.diff(self.cash), self.cash[..., 1:].copy()
        intercepts = self.consumption[..., 1:] - slopes * ends
        roots = np.sqrt(ends - ends[..., :1])
        scale = 1 / np.diff(roots).min(axis=-1)
        places = roots * scale[..., None]
        buckets = np.arange(places.max() + 1)
        first = np.empty((*scale.shape, len(buckets)), np.uint8)
        for rule in np.ndindex(scale.shape):
            first[rule] = np.searchsorted(places[rule][:-1], buckets)
        ends[..., -1] = np.inf
        return Segments(ends, intercepts, slopes, first, scale)


def solve_rules(
    income: Array, survival: Array, risks: Sequence[Risk], risk_aversion: float, patience: float
) -> ConsumptionRules:
    """The rules that maximise expected lifetime utility, backward from the last age. At each level
    of savings, c^-g = patience × survival × E[return × next c^-g], where g is the risk aversion.

    `income` is by (age, skill group); `survival` and `risks` lead from each age to the next.
    """
    steps = np.linspace(0, np.log1p(np.log1p(np.log1p(_MOST_SAVED))), GRID_POINTS)
    grid = np.expm1(np.expm1(np.expm1(steps)))
    shape = (*income.shape, GRID_POINTS + 1)
    rules = ConsumptionRules(cash=np.zeros(shape), consumption=np.zeros(shape))
    rules.cash[-1] = rules.consumption[-1] = np.arange(GRID_POINTS + 1)
    for age in reversed(range(len(income) - 1)):
        risk = risks[age]
        returns, growth = risk.returns[:, None], risk.growth[:, None]
        for group, earnings in enumerate(income.T):
            saved = grid * earnings.mean()
            cash = saved * (returns / growth) + earnings[age + 1]
            later = growth * rules.consume(age + 1, group, cash)
            expected = (risk.weights * risk.returns) @ later**-risk_aversion
            marginal = patience * survival[age] * expected
            # The first point stays at the origin: below the second, all cash is consumed.
            rules.consumption[age, group, 1:] = marginal ** (-1 / risk_aversion)
            rules.cash[age, group, 1:] = saved + rules.consumption[age, group, 1:]
    return rules


def normal_nodes(covariance: Array, points: int) -> tuple[Array, Array]:
    """Gauss-Hermite weights, and nodes by (node, variable), for a normal with mean zero."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(points)
    picks = np.indices([points] * len(covariance)).reshape(len(covariance), -1).T
    sizes, directions = np.linalg.eigh(covariance)
    return (weights / weights.sum())[picks].prod(axis=1), nodes[picks] @ (directions * sizes**0.5).T
