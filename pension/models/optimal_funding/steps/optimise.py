"""Obligations and returns into one case's best policy, surfaces and frontier."""

from functools import lru_cache

import numpy as np
import xarray as xr

from pension.models.optimal_funding.settings import Objective, Policy, SpreadFunding
from pension.models.optimal_funding.solution import solve
from pension.models.optimal_funding.spread_fund import SpreadFund, SpreadFundPaths
from pension.models.optimal_funding.workforce import Obligations
from pension.pipeline.task import Task
from pension.store import netcdf, tables
from pension.valuation.figures import as_table, single

# The search goes over all paths for each policy. More than these chunks are read anew each time.
_CHUNKS_KEPT = 5


def run(task: Task) -> None:
    settings, owed = task.settings, netcdf.read(task.inputs["obligations"])
    funding = SpreadFunding.model_validate(settings["funding"])
    obligations = Obligations(
        owed.payroll.values, owed.pensions.values, owed.pbo.values, float(owed.discount_rate)
    )

    def fund_on(cube: xr.Dataset) -> SpreadFundPaths:
        @lru_cache(_CHUNKS_KEPT)
        def read(start: int, stop: int) -> SpreadFund:
            stocks, bonds = (
                1 + np.ascontiguousarray(cube[f"{asset}_return"][start:stop].values.T, float)
                for asset in ("stock", "bond")
            )
            return SpreadFund(obligations, funding.period, stocks, bonds)

        return SpreadFundPaths(obligations, cube.sizes["scenario"], lambda p: read(p.start, p.stop))

    with (
        netcdf.open_lazily(task.inputs["real_world"]) as searched,
        netcdf.open_lazily(task.inputs["fresh"]) as fresh,
    ):
        figures, surfaces = solve(
            fund_on(searched),
            fund_on(fresh),
            funding,
            {name: Objective(**given) for name, given in settings["variations"].items() if given},
            {name: Policy(**given) for name, given in settings["policies"].items() if given},
        )
    multiplier = single("mortality_multiplier", float(owed.mortality_multiplier))
    tables.write(task.outputs["figures"], as_table([multiplier, *figures]))
    surfaces.attrs["members"] = owed.members
    netcdf.write(task.outputs["policies"], surfaces, task.provenance)
