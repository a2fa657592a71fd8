"""A policy's figures on a set of scenarios, by the same code that gives a case its figures."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Protocol

import numpy as np
import xarray as xr

from pension import montecarlo
from pension.arrays import Array
from pension.blocks import BLOCK_PATHS
from pension.config.fund import Fund
from pension.config.valuation import StressTest, Valuation
from pension.economy.paths import Paths
from pension.models.db_fund import employer_cost
from pension.models.db_fund.appraisal import stress_figures
from pension.models.db_fund.outcomes import outcomes
from pension.models.db_fund.risk import samples
from pension.models.db_fund.search.metrics import Metric
from pension.montecarlo import Estimate
from pension.plans.fund import Projection, project_fund
from pension.plans.fund_setup import FundSetup
from pension.valuation.earned_rights import with_earned_rights
from pension.valuation.figures import PERCENTILES, Figure
from pension.valuation.generations import Values
from pension.valuation.present_values import present_values

# What a process keeps between policies. Setting up a fund takes far longer than projecting it.
_KEPT_PROMISES, _KEPT_BLOCKS = 8, 4


class Cube(Protocol):
    def block(self, paths: slice) -> xr.Dataset: ...


@dataclass
class Found:
    """On some paths."""

    by_path: dict[Metric, list[Array]]
    values: Values | None

    def join(self, other: "Found") -> "Found":
        for metric, parts in self.by_path.items():
            parts += other.by_path[metric]
        if self.values and other.values:
            self.values.join(other.values)
        return self


@dataclass
class _Promised:
    """What policies share that differ only in how the fund is paid for and invested."""

    setup: FundSetup | None = None
    final_rights: dict[tuple[str, int], Array] = field(default_factory=dict)
    """By measure and block."""


@dataclass(frozen=True)
class Trials:
    set_up: Callable[[Fund], FundSetup]
    cubes: Mapping[str, Cube]
    """The scenarios of each measure and, under `baseline`, its present values."""
    valuation: Valuation
    stress_tests: Mapping[str, StressTest]
    metrics: list[Metric]
    with_values: bool
    """Whether to project the pricing paths too."""

    def on_block(self, fund: Fund, paths: slice) -> Found:
        real_world = outcomes(self._project(fund, "real_world", paths), self.valuation)
        found = Found(dict(self._by_path(_as_stored(real_world))), None)
        if self.with_values:
            priced = self._project(fund, "risk_neutral", paths)
            earned = any("earned" in metric.name for metric in self.metrics)
            cube = with_earned_rights(priced, self.valuation) if earned else present_values(priced)
            baseline = self._block("baseline", paths.start, paths.stop)
            baseline = baseline if earned else baseline.drop_vars("earned_rights")
            found.values = Values(_as_stored(cube), baseline, self.valuation)
        return found

    def estimates(self, fund: Fund, found: Found) -> dict[Metric, Estimate]:
        """NaN for a figure that does not exist under the policy."""
        by_path = {metric: np.concatenate(parts) for metric, parts in found.by_path.items()}
        costs = {name: by_path.pop(Metric(name)) for name in employer_cost.BY_PATH}
        figures: list[Figure] = [*employer_cost.figures(costs, self.valuation.risk_limits.tail)]
        figures += found.values.figures() if found.values else []
        if any(metric.under_stress for metric in self.metrics):
            figures += stress_figures(self._setup(fund), self.stress_tests)
        known = {Metric(f.metric, f.statistic, f.year): (f.value, f.std_error) for f in figures}
        known |= {metric: _estimate(metric, values) for metric, values in by_path.items()}
        return {m: Estimate(*map(np.asarray, known.get(m, (np.nan,) * 2))) for m in self.metrics}

    def _by_path(self, chunk: xr.Dataset) -> Iterator[tuple[Metric, list[Array]]]:
        yield from ((Metric(name), [chunk[name].values]) for name in employer_cost.BY_PATH)
        shape = chunk.funding_ratio.shape
        every = {
            "member_rate": np.broadcast_to(chunk.member_contribution_rate, shape),
            "normal_cost_rate": np.broadcast_to(chunk.mean_normal_cost_rate, shape),
        } | dict(samples(chunk, self.valuation.risk_limits))
        for metric in (metric for metric in self.metrics if metric.name in every):
            values = every[metric.name]
            yield metric, [values if metric.year is None else values[:, metric.year - 1].copy()]

    def _project(self, fund: Fund, measure: str, paths: slice) -> Projection:
        setup, final = self._setup(fund), self._promised(promise_key(fund)).final_rights
        block = self._block(measure, paths.start, paths.stop)
        projection = project_fund(setup, block, self.valuation)
        if setup.rights_follow_funding or paths.stop > _KEPT_BLOCKS * BLOCK_PATHS:
            return projection
        db, key = projection.ledgers["db"], (measure, paths.start)
        if key not in final:
            final[key] = db.final_liabilities()
        db = replace(db, final_liabilities=lambda: final[key])
        return replace(projection, ledgers=projection.ledgers | {"db": db})

    def _setup(self, fund: Fund) -> FundSetup:
        kept = self._promised(promise_key(fund))
        kept.setup = setup = kept.setup.paid_for_as(fund) if kept.setup else self.set_up(fund)
        return setup

    @cached_property
    def _promised(self) -> Callable[[str], _Promised]:
        return lru_cache(_KEPT_PROMISES)(lambda key: _Promised())

    @cached_property
    def _block(self) -> Callable[[str, int, int], Any]:
        def read(cube: str, start: int, stop: int) -> Paths | xr.Dataset:
            block = self.cubes[cube].block(slice(start, stop))
            return block if cube == "baseline" else Paths.from_dataset(block)

        return lru_cache(len(self.cubes) * _KEPT_BLOCKS)(read)


def promise_key(fund: Fund) -> str:
    rest = fund.model_dump(mode="json", exclude={"funding", "equity_weight", "weights"})
    return repr((rest, fund.basis))


def _as_stored(cube: xr.Dataset) -> xr.Dataset:
    """In single precision, so that a policy equal to the baseline differs from it by nothing."""
    by_path = {n: v for n, v in cube.data_vars.variables.items() if "scenario" in v.dims}
    return cube.assign({name: values.astype("f4") for name, values in by_path.items()})


def _estimate(metric: Metric, by_path: Array) -> tuple[float, float]:
    if metric.statistic == "mean":
        value, error = montecarlo.mean(by_path)
    else:
        value, error = montecarlo.quantiles(by_path, np.array([PERCENTILES[metric.statistic]]))
    return value.item(), error.item()
