"""The least volatile policy whose CVaR meets a limit, with its figures and its frontier.

CVaR is the mean cost of the worst paths. A grid finds the region, and scipy's SLSQP refines it. An
answer is the best of all policies tried, so it meets the limit on these paths, and is never worse
than the grid.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.optimize import minimize

from pension import montecarlo
from pension.arrays import Array, variable
from pension.measures.figures import Figure, single
from pension.measures.tally import split_chunks, tally
from pension.models.optimal_funding.settings import (
    AboveLowest,
    FixedPolicy,
    Objective,
    SpreadFunding,
)
from pension.models.optimal_funding.spread_fund import SpreadFundPaths, Trial, try_policy

GRID_POINTS = 21

# Wide enough to step over the kinks where paths enter and leave the tail.
_DIFFERENCE_STEP = 1e-4
# SLSQP ends within its tolerance on either side of a constraint, so it aims just inside.
_MARGIN = 1e-4

FRONTIER_POINTS = 9
_OWN = ""  # the case's own objective, whose metrics have no suffix


class Point(NamedTuple):
    """A policy that was tried, with its contribution volatility and its CVaR in billions."""

    contribution_rate: float
    equity_weight: float
    volatility: float
    cvar: dict[str, float]
    """Under each objective."""


class FrontierSearch:
    """Tries policies on one fund, and remembers every one of them."""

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
        """The highest CVaR that an objective allows, in billions."""
        limit = self.objectives[objective].cost_limit
        if isinstance(limit, AboveLowest):
            lowest = self.lowest(objective).cvar[objective]
            return lowest + limit.above_lowest * abs(lowest)
        return self.fund.obligations.liability if limit == "liability" else limit

    def best(self, objective: str, limit: float) -> Point | None:
        """The least volatile policy whose CVaR is at most `limit`, or None if there is none."""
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
        """As `best`, but only among the policies that have been tried so far."""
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
    """Nelder and Mead's first triangle: the start, and one grid step toward the middle each way."""
    step = np.where(start < 0.5, 1, -1) / (GRID_POINTS - 1)
    return np.vstack([start, start + np.diag(step)])


def solve(
    fund: SpreadFundPaths,
    fresh: SpreadFundPaths,
    funding: SpreadFunding,
    variations: Mapping[str, Objective],
    policies: Mapping[str, FixedPolicy],
) -> tuple[list[Figure], xr.Dataset]:
    """One case's figures, and its surfaces and frontier. `fresh` is the same fund on paths that the
    search does not see, on which the best policy is checked."""
    objectives = {_OWN: funding} | {f"_{name}": one for name, one in variations.items()}
    search = FrontierSearch(fund, objectives, funding.max_contribution_rate)
    limits = _frontier_limits(search)
    for limit in limits:
        search.best(_OWN, limit)

    figures = [*_deterministic(fund), *_moments(fund)]
    for suffix, objective in objectives.items():
        limit, lowest = search.limit(suffix), search.lowest(suffix)
        best = search.best(suffix, limit)
        found = [
            single("cost_limit", limit),
            single("limit_is_met", best is not None),
            single("lowest_cvar", *_trial(fund, lowest).cvar(objective)),
            single("lowest_cvar_contribution_rate", lowest.contribution_rate),
            single("lowest_cvar_equity_weight", lowest.equity_weight),
            *(_optimum(fund, fresh, best, objective) if best else ()),
        ]
        figures += [figure._replace(metric=figure.metric + suffix) for figure in found]
        if best and suffix == _OWN:
            figures += _contribution_paths(fund, best)
    for name, policy in policies.items():
        trial = _trial(fund, policy)
        figures += [
            single(f"cost_cvar_at_{name}", *trial.cvar(funding)),
            single(f"contribution_volatility_at_{name}", *trial.volatility()),
            single(f"expected_cost_at_{name}", *montecarlo.mean(trial.cost(funding))),
        ]
    return figures, _surfaces(search, limits)


def _trial(fund: SpreadFundPaths, policy: Point | FixedPolicy) -> Trial:
    return try_policy(fund, policy.contribution_rate, policy.equity_weight)


def _deterministic(fund: SpreadFundPaths) -> Iterator[Figure]:
    yield single("deterministic_liability", fund.obligations.liability)
    yield single("deterministic_payroll_value", fund.obligations.payroll_value)
    yield single("deterministic_contribution_rate", fund.obligations.contribution_rate)


def _moments(fund: SpreadFundPaths) -> Iterator[Figure]:
    """The means, volatilities and correlation of yearly log returns, over all paths and years."""
    sums, count = np.zeros((3, 3)), fund.count * len(fund.obligations.payroll)
    for part in map(fund.on, split_chunks(fund.count)):
        stocks, bonds = np.log(part.stock_return).ravel(), np.log(part.bond_return).ravel()
        rows = np.stack([stocks, bonds, np.ones_like(stocks)])
        sums += rows @ rows.T
    means = sums[2, :2] / count
    covariance = sums[:2, :2] / count - np.outer(means, means)
    volatilities = np.sqrt(np.maximum(np.diag(covariance), 0))
    for name, log_return, volatility in zip(("stock", "bond"), means, volatilities, strict=True):
        yield single(f"{name}_log_return", log_return)
        yield single(f"{name}_volatility", volatility)
    yield single("stock_bond_correlation", covariance[0, 1] / volatilities.prod())


def _optimum(
    fund: SpreadFundPaths, fresh: SpreadFundPaths, best: Point, objective: Objective
) -> Iterator[Figure]:
    trial, check = _trial(fund, best), _trial(fresh, best)
    cost, volatility = trial.cost(objective), trial.volatility()
    yield single("optimal_contribution_rate", best.contribution_rate)
    yield single("optimal_equity_weight", best.equity_weight)
    yield single("contribution_volatility", *volatility)
    yield single("contribution_rms_deviation", *np.multiply(np.sqrt(trial.years), volatility))
    yield single("cost_cvar", *trial.cvar(objective))
    yield single("cost_var", *np.ravel(montecarlo.quantiles(cost, np.array([1 - objective.tail]))))
    yield single("expected_cost", *montecarlo.mean(cost))
    yield single("cost_cvar_fresh", *check.cvar(objective))
    yield single("contribution_volatility_fresh", *check.volatility())


def _contribution_paths(fund: SpreadFundPaths, best: Point) -> Iterator[Figure]:
    payroll, name = fund.obligations.payroll, "contribution_rate"

    def rates(paths: slice) -> Iterator[tuple[str, Array]]:
        adjustments = fund.on(paths).adjustments(best.contribution_rate, best.equity_weight)
        extra = adjustments[:-1].T / payroll
        yield name, np.maximum(best.contribution_rate + extra, 0)

    return tally(rates, fund.count, {name: None})[name].figures(name, range(1, len(payroll) + 1))


def _frontier_limits(search: FrontierSearch) -> list[float]:
    """Limits from the lowest CVaR to that of the least volatile policy. They lie closer together at
    the low end, where the frontier is steep."""
    calmest = search.best(_OWN, 2 * max(abs(point.cvar[_OWN]) for point in search.tried.values()))
    assert calmest is not None
    low, high = search.lowest(_OWN).cvar[_OWN], calmest.cvar[_OWN]
    return (low + max(high - low, 0) * np.linspace(0, 1, FRONTIER_POINTS) ** 2).tolist()


def _surfaces(search: FrontierSearch, limits: list[float]) -> xr.Dataset:
    grid, dims = search.grid, "rate_step weight_step"
    frontier = [search.best_tried(_OWN, limit) or search.lowest(_OWN) for limit in limits]
    variables = {
        "cost_cvar": variable(dims, [[p.cvar[_OWN] for p in row] for row in grid], "1e9", "CVaR"),
        "contribution_volatility": variable(
            dims, [[p.volatility for p in row] for row in grid], "1", "contribution volatility"
        ),
        "contribution_rate": variable(
            "rate_step", [row[0].contribution_rate for row in grid], "1", "normal contribution rate"
        ),
        "equity_weight": variable(
            "weight_step", [p.equity_weight for p in grid[0]], "1", "share in stocks"
        ),
        "frontier_limit": variable("frontier", limits, "1e9", "limit on CVaR"),
    }
    for name in ("contribution_rate", "equity_weight", "volatility"):
        values = [getattr(point, name) for point in frontier]
        description = f"{name.replace('_', ' ')} of the best policy"
        variables[f"frontier_{name}"] = variable("frontier", values, "1", description)
    return xr.Dataset(variables)
