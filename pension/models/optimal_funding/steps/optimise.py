"""Obligations and returns into some cases' best policies, surfaces and frontiers."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import xarray as xr

from pension.arrays import Array
from pension.measures.figures import as_table, single
from pension.models.optimal_funding.search import solve
from pension.models.optimal_funding.settings import FixedPolicy, Objective, SpreadFunding
from pension.models.optimal_funding.spread_fund import SpreadFund, SpreadFundPaths
from pension.models.optimal_funding.workforce import Obligations
from pension.pipeline.task import Task
from pension.steps.study_files import by_case
from pension.store import netcdf, tables

# The search goes over all paths for each policy. More than these chunks are read anew each time.
_CHUNKS_KEPT = 5

Returns = Callable[[int, int], list[Array]]


def run(task: Task) -> None:
    settings, owed = task.settings, netcdf.read(task.inputs["obligations"])
    obligations = Obligations(
        payroll=owed.payroll.values,
        pensions=owed.pensions.values,
        pbo=owed.pbo.values,
        discount_rate=float(owed.discount_rate),
        delay=int(owed.delay),
    )
    variations = {name: Objective(**one) for name, one in settings["variations"].items() if one}
    policies = {name: FixedPolicy(**one) for name, one in settings["policies"].items() if one}
    multiplier = single("mortality_multiplier", float(owed.mortality_multiplier))

    def fund_on(returns: Returns, funding: SpreadFunding) -> SpreadFundPaths:
        def on(paths: slice) -> SpreadFund:
            return SpreadFund(obligations, funding, *returns(paths.start, paths.stop))

        return SpreadFundPaths(obligations, searched.sizes["scenario"], on)

    figures, surfaces = {}, {}
    with (
        netcdf.open_lazily(task.inputs["real_world"]) as searched,
        netcdf.open_lazily(task.inputs["fresh"]) as fresh,
    ):
        cubes = _returns(searched), _returns(fresh)
        for case, given in settings["cases"].items():
            funding = SpreadFunding.model_validate(given)
            fund, check = (fund_on(returns, funding) for returns in cubes)
            found, surfaces[case] = solve(fund, check, funding, variations, policies)
            figures[case] = as_table([multiplier, *found])
    tables.write(task.outputs["figures"], by_case(figures))
    joined = xr.concat(list(surfaces.values()), "case").assign_coords(case=list(surfaces))
    netcdf.write(task.outputs["policies"], joined, task.provenance | {"members": owed.members})


def _returns(cube: xr.Dataset) -> Returns:
    """A reader of some paths' gross returns on stocks and on bonds, each by (year, path)."""

    @lru_cache(_CHUNKS_KEPT)
    def read(start: int, stop: int) -> list[Array]:
        net = (cube[f"{asset}_return"][start:stop].values for asset in ("stock", "bond"))
        return [1 + np.ascontiguousarray(values.T, float) for values in net]

    return read
