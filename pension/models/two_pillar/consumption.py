"""Consumption rules by the method of endogenous gridpoints (Carroll, 2006).

Money is in units of the wage index. Households cannot borrow, and consume all at the last age.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pension.arrays import Array

GRID_POINTS = 200

# In years of the group's mean income. Past it the rule goes on as a straight line.
_MOST_SAVED = 60
_BUCKETS = 1024


@dataclass(frozen=True)
class Risk:
    """Next year's outcomes at the nodes of a quadrature: real gross returns and wage growth."""

    weights: Array
    returns: Array
    growth: Array


class Segments(NamedTuple):
    """Rules as straight lines, with an index that finds the line for some cash without a search.

    The bucket of some cash is `scale` times the root of its excess over the end of the first line.
    """

    lines: Array
    """By (age, skill group, line): the cash at which it ends, its intercept and its slope."""
    first_in_bucket: Array
    scale: Array


@dataclass(frozen=True)
class Rules:
    """Points of consumption against cash on hand, by (age, skill group, point)."""

    cash: Array
    consumption: Array

    def consume(self, age: int, group: int, cash: Array) -> Array:
        x, y = self.cash[age, group], self.consumption[age, group]
        beyond = np.maximum(cash - x[-1], 0) * (y[-1] - y[-2]) / (x[-1] - x[-2])
        return np.interp(cash, x, y) + beyond

    def segments(self) -> Segments:
        slopes, ends = np.diff(self.consumption) / np.diff(self.cash), self.cash[..., 1:]
        lines = np.stack([ends, self.consumption[..., 1:] - slopes * ends, slopes], axis=-1)
        lines[..., -1, 0] = np.inf
        roots = np.sqrt(ends - ends[..., :1])
        scale = (_BUCKETS - 1) / roots[..., -1]
        first = np.empty((*scale.shape, _BUCKETS), np.uint8)
        for rule in np.ndindex(scale.shape):
            first[rule] = np.searchsorted(roots[rule][:-1] * scale[rule], np.arange(_BUCKETS))
        return Segments(lines, first, scale)


def solve_rules(
    income: Array, survival: Array, risks: Sequence[Risk], risk_aversion: float, patience: float
) -> Rules:
    """`income` is by (age, skill group); `survival` and `risks` lead from each age to the next."""
    steps = np.linspace(0, np.log1p(np.log1p(np.log1p(_MOST_SAVED))), GRID_POINTS)
    grid = np.expm1(np.expm1(np.expm1(steps)))
    shape = (*income.shape, GRID_POINTS + 1)
    rules = Rules(cash=np.zeros(shape), consumption=np.zeros(shape))
    rules.cash[-1] = rules.consumption[-1] = np.arange(GRID_POINTS + 1)
    for age in reversed(range(len(income) - 1)):
        risk = risks[age]
        for group, earnings in enumerate(income.T):
            saved = grid * earnings.mean()
            cash = saved[:, None] * risk.returns / risk.growth + earnings[age + 1]
            later = risk.growth * rules.consume(age + 1, group, cash)
            marginal = (
                patience * survival[age] * (risk.returns * later**-risk_aversion) @ risk.weights
            )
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
