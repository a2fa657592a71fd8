"""The least volatile policy whose CVaR meets a limit.

A grid finds the region and SLSQP refines it. Answers are the best of all policies tried, so they
meet the limit on these paths, and are never worse than the grid.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from pension.arrays import Array
from pension.models.optimal_funding.settings import AboveLowest, Objective
from pension.models.optimal_funding.spread_fund import SpreadFundPaths
from pension.models.optimal_funding.trial import try_policy

GRID_POINTS = 21

# Wide enough to step over the kinks where paths enter and leave the tail.
_DIFFERENCE_STEP = 1e-4
# SLSQP ends within its tolerance on either side of a constraint, so it aims just inside.
_MARGIN = 1e-4


class Point(NamedTuple):
    contribution_rate: float
    equity_weight: float
    volatility: float
    cvar: dict[str, float]
    """Under each objective."""


class Search:
    def __init__(
        self,
        fund: SpreadFundPaths,
        objectives: Mapping[str, Objective],
        max_contribution_rate: float,
    ) -> None:
        self.fund, self.objectives = fund, objectives
        self.bounds = np.array([max_contribution_rate, 1])
        self.tried: dict[tuple[float, ...], Point] = {}
        self._lowest: dict[str, Point] = {}
        steps = np.linspace(0, 1, GRID_POINTS)
        self.grid = [[self._at(np.array([rate, weight])) for weight in steps] for rate in steps]

    def lowest(self, objective: str) -> Point:
        """The policy with the lowest CVaR."""

        def least() -> Point:
            return min(self.tried.values(), key=lambda point: point.cvar[objective])

        if objective not in self._lowest:
            start = self._scaled(least())
            minimize(
                lambda policy: (
                    self._at(policy).cvar[objective] / self.fund.obligations.payroll_value
                ),
                start,
                method="Nelder-Mead",
                bounds=[(0, 1)] * 2,
                options={"xatol": 1e-3, "fatol": 1e-6, "initial_simplex": _simplex(start)},
            )
            self._lowest[objective] = least()
        return self._lowest[objective]

    def limit(self, objective: str) -> float:
        """In billions."""
        limit = self.objectives[objective].cost_limit
        if isinstance(limit, AboveLowest):
            lowest = self.lowest(objective).cvar[objective]
            return lowest + limit.above_lowest * abs(lowest)
        return self.fund.obligations.liability if limit == "liability" else limit

    def best(self, objective: str, limit: float) -> Point | None:
        """None if no policy meets the limit."""
        size = self.fund.obligations.payroll_value / 10  # about that of the liability
        room = (limit - self.lowest(objective).cvar[objective]) / size
        start = self.best_tried(objective, limit)
        if start is None or room <= _MARGIN:
            return start
        minimize(
            lambda policy: self._at(policy).volatility / (start.volatility or 1),
            self._scaled(start),
            method="SLSQP",
            bounds=[(0, 1)] * 2,
            constraints={
                "type": "ineq",
                "fun": lambda policy: (limit - self._at(policy).cvar[objective]) / size - _MARGIN,
            },
            options={"eps": _DIFFERENCE_STEP, "ftol": _MARGIN, "maxiter": 20},
        )
        return self.best_tried(objective, limit)

    def best_tried(self, objective: str, limit: float) -> Point | None:
        allowed = (point for point in self.tried.values() if point.cvar[objective] <= limit)
        return min(allowed, key=lambda point: point.volatility, default=None)

    def _scaled(self, point: Point) -> Array:
        return np.array([point.contribution_rate, point.equity_weight]) / self.bounds

    def _at(self, scaled: Array) -> Point:
        key = tuple((scaled.clip(0, 1) * self.bounds).tolist())
        if key not in self.tried:
            trial = try_policy(self.fund, *key)
            cvar = {name: float(trial.cvar(one).value) for name, one in self.objectives.items()}
            self.tried[key] = Point(key[0], key[1], float(trial.volatility().value), cvar)
        return self.tried[key]


def _simplex(start: Array) -> Array:
    """One grid step from the start, toward the middle."""
    step = np.where(start < 0.5, 1, -1) / (GRID_POINTS - 1)
    return np.vstack([start, start + np.diag(step)])
