"""Projecting funds on one set of scenarios, without doing the same work twice."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from pension.arrays import as_stored
from pension.blocks import Work, run_blocks
from pension.cache import Cache
from pension.config.economy import Measure
from pension.economy.paths import Paths
from pension.measures.outcomes import outcomes
from pension.measures.present_values import present_values
from pension.plan.valuation import ValuationSettings
from pension.projection.fund import FundProjection, ValuedFund, project_fund
from pension.projection.obligations import PlanBenefits


@dataclass(frozen=True, eq=False)
class Projector:
    scenarios: Mapping[Measure, Work[xr.Dataset]]
    """For each measure, a function that reads or draws a block of paths."""
    settings: ValuationSettings
    kept_blocks: int = 0
    """For so many blocks of each measure, the paths and the benefits on them are remembered."""
    kept_valuations: int = 2
    """For how many valuations those benefits are."""
    cache: Cache = field(default_factory=Cache)
    _name: object = field(default_factory=object, init=False)
    """It stands for this projector in the cache, which others may share."""

    def project(self, valued: ValuedFund, measure: Measure, block: slice) -> FundProjection:
        place = self._name, measure, block.start, block.stop

        def read() -> Paths:
            return Paths.from_dataset(self.scenarios[measure](block))

        def benefits() -> PlanBenefits:
            paths = self.cache.get("paths", place, read, keep=2 * self.kept_blocks)
            return valued.benefits(paths, self.settings)

        if valued.fund.projection or valued.of_members.expected.benefits_follow_funding:
            return project_fund(valued.fund, benefits())
        key = valued.of_members.expected, place
        kept = 2 * self.kept_blocks * self.kept_valuations
        shared = self.cache.get("benefits", key, benefits, keep=kept)
        return project_fund(valued.fund, shared)

    def outcomes(self, valued: ValuedFund, block: slice, *, with_limit: bool = True) -> xr.Dataset:
        """Rates and ratios on a block of real-world paths."""
        return outcomes(self.project(valued, "real_world", block), with_limit=with_limit)

    def present_values(self, valued: ValuedFund, block: slice) -> xr.Dataset:
        """Discounted cash flows on a block of risk-neutral paths."""
        return present_values(self.project(valued.without_stated_returns(), "risk_neutral", block))


class HeldCube:
    """A cube in memory, with the very values that one in a file would have."""

    def __init__(self, work: Work[xr.Dataset], paths: int) -> None:
        blocks: list[xr.Dataset] = []
        run_blocks(work, paths, lambda block: blocks.append(as_stored(block)), "projecting")
        sizes = [block.sizes["scenario"] for block in blocks]
        self.paths, first = sum(sizes), blocks[0]
        joined = {}
        for name, one in first.data_vars.variables.items():
            values = [block.variables[name].values for block in blocks]
            if "scenario" in one.dims:
                joined[name] = one.dims, np.concatenate(values), one.attrs
            elif str(name).startswith("mean_"):
                joined[name] = one.dims, np.average(values, 0, sizes), one.attrs
        self.whole = first.drop_dims("scenario").assign(joined)
        self.shared = self.whole.drop_dims("scenario")

    def block(self, paths: slice) -> xr.Dataset:
        return self.whole.isel(scenario=paths)
