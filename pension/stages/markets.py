"""Given parameters, or a user's series, into the VAR of asset returns."""

import xarray as xr

from pension.arrays import variable
from pension.data.readers.market_series import read_market_states
from pension.economy.estimation import estimate
from pension.models.optimal_funding.asset_returns import given_var, with_mean_returns
from pension.models.optimal_funding.settings import Markets, MeanReturns
from pension.stages.task import Task
from pension.store import netcdf


def run(task: Task) -> None:
    markets, attributes = Markets.model_validate(task.settings), {}
    if markets.var:
        var = given_var(markets.var)
    else:
        assert markets.series is not None
        history = read_market_states(task.inputs["file"], markets.series)
        var = estimate(history.states.values)
        attributes["sample"] = " to ".join(history.quarter.values[[0, -1]])
    if isinstance(markets.means, MeanReturns):
        var = with_mean_returns(var, markets.means)
    roots = {"roots": variable("root", var.roots, "1", "moduli of roots")}
    model = xr.Dataset(var.variables() | roots, attrs=attributes)
    netcdf.write(task.outputs["calibration"], model, netcdf.provenance(task.settings, task.inputs))
