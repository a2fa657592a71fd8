"""The VAR of asset returns, and two cubes: one to search on, and one to check the answer on."""

from functools import partial

import xarray as xr

from pension.arrays import variable
from pension.config.economy import Draws
from pension.data.sources.markets import read_market_states
from pension.economy.var import estimate
from pension.models.optimal_funding.asset_returns import given_var, return_block, with_mean_returns
from pension.models.optimal_funding.settings import Markets, MeanReturns
from pension.pipeline.task import Task
from pension.store import netcdf


def run(task: Task) -> None:
    markets, sample = Markets.model_validate(task.settings["markets"]), {}
    if markets.var:
        var = given_var(markets.var)
    else:
        assert markets.series is not None
        history = read_market_states(task.inputs["file"], markets.series)
        var = estimate(history.states.values)
        sample = {"sample": " to ".join(history.quarter.values[[0, -1]])} | history.attrs
    if isinstance(markets.means, MeanReturns):
        var = with_mean_returns(var, markets.means)
    model = xr.Dataset(
        var.variables() | {"roots": variable("root", var.roots, "1", "moduli of roots")}
    )
    netcdf.write(task.outputs["calibration"], model, task.provenance | sample)

    draws = Draws.model_validate(task.settings["scenarios"])
    attributes = task.provenance | {"seed": draws.seed}
    for stream, name in enumerate(("real_world", "fresh")):
        work = partial(return_block, var, draws, stream)
        netcdf.write_cube(task.outputs[name], work, draws.paths, attributes)
