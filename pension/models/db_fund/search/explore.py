"""Where to look next among the points of a grid: NSGA-II (Deb et al. 2002), from pymoo."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.config import Config
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.lhs import LHS

from pension.arrays import Array

Config.warnings["not_compiled"] = False

Point = tuple[int, ...]

# The frontier gets this share of the trials, and the rest close in on its first objective's best.
_FOR_THE_FRONTIER = 0.7
_PARENTS, _ROUNDS = 16, 30
# Low values spread offspring far from their parents, which suits a few hundred trials.
_SPREAD = 5
# A search ends when this many rounds in a row find no new point.
_PATIENCE = 30


class Score(NamedTuple):
    objectives: Array
    """Lower is better."""
    excess: float
    """How far the point lies past its limits, or 0. It is infinite for one that cannot be."""


class Explorer:
    """Tries points in batches whose size depends on the budget alone, never on the cores."""

    def __init__(
        self,
        sizes: Sequence[int],
        score: Callable[[list[Point]], list[Score]],
        *,
        ordered: Sequence[bool],
        budget: int,
    ) -> None:
        self._sizes, self._ordered = np.array(sizes), np.array(ordered)
        self._score, self._budget = score, budget
        self._batch = max(_PARENTS // 2, budget // _ROUNDS)
        self.tried: dict[Point, Score] = {}

    def try_all(self, points: Sequence[Point]) -> None:
        if new := [point for point in dict.fromkeys(points) if point not in self.tried]:
            self.tried |= zip(new, self._score(new), strict=True)

    def run(self, objectives: int, seed: int) -> None:
        if math.prod(self._sizes.tolist()) <= self._budget:
            self.try_all(list(itertools.product(*map(range, self._sizes))))
            return
        generator = np.random.default_rng(seed)
        start = LHS().do(self._problem(1), 2 * self._batch, random_state=generator).get("X")
        self.try_all(self._points(start)[: max(self._budget - len(self.tried), 0)])
        self._evolve(objectives, round(_FOR_THE_FRONTIER * self._budget), generator)
        self._evolve(1, self._budget, generator)

    def _problem(self, objectives: int) -> Problem:
        low, high = 0 * self._sizes - 0.499, self._sizes - 0.501  # rounding favours no value
        return Problem(n_var=len(low), n_obj=objectives, n_ieq_constr=1, xl=low, xu=high)

    def _evolve(self, objectives: int, until: int, generator: np.random.Generator) -> None:
        algorithm = NSGA2(
            pop_size=max(_PARENTS, self._batch),
            n_offsprings=self._batch,
            sampling=Population.new(X=np.array(list(self.tried))),
            crossover=SBX(eta=_SPREAD, prob=1),
            mutation=_Mutation(self._ordered),
            repair=RoundingRepair(),
        )
        seed = int(generator.integers(2**31))
        algorithm.setup(self._problem(objectives), termination=NoTermination(), seed=seed)
        idle = 0
        while (
            len(self.tried) < until and idle < _PATIENCE and (asked := algorithm.ask()) is not None
        ):
            points = self._points(asked.get("X"))
            new = [point for point in points if point not in self.tried]
            self.try_all(new[: until - len(self.tried)])
            idle = 0 if new else idle + 1
            if len(self.tried) < until:
                scores = [self.tried[point] for point in points]
                asked.set("F", np.array([score.objectives[:objectives] for score in scores]))
                asked.set("G", np.array([[score.excess] for score in scores]))
                algorithm.tell(infills=asked)

    @staticmethod
    def _points(places: Array) -> list[Point]:
        return list(map(tuple, np.rint(places).astype(int).tolist()))


class _Mutation(PM):
    """The values of a list have no order, so any may follow any other."""

    def __init__(self, ordered: Array) -> None:
        super().__init__(eta=_SPREAD, prob=1)
        self._listed = ~ordered

    def _do(self, problem: Problem, X: Array, *_: Any, random_state: Any, **options: Any) -> Array:
        moved = super()._do(problem, X, random_state=random_state, **options)
        anew = self._listed & (random_state.random(X.shape) < 0.5 / problem.n_var)
        return np.where(anew, random_state.uniform(problem.xl, problem.xu, X.shape), moved)
