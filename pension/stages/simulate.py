"""Scenarios into one case's outcomes and discounted cash flows."""

from collections.abc import Callable
from functools import partial

import xarray as xr

from pension.blocks import map_blocks
from pension.config.valuation import Valuation
from pension.economy.paths import Paths
from pension.models.db_fund.outcomes import outcomes
from pension.plans.fund import Projection, project_fund
from pension.stages.funds import Funds
from pension.stages.task import Task
from pension.store import netcdf
from pension.valuation.present_values import present_values


def run(task: Task) -> None:
    settings, inputs = task.settings, task.inputs
    valuation = Valuation.model_validate(settings["valuation"])
    setup = Funds(task).set_up(settings["case"], settings["years"])
    provenance = netcdf.provenance(settings, inputs)

    def record(measure: str, output: str, summarise: Callable[[Projection], xr.Dataset]) -> None:
        def work(block: xr.Dataset) -> xr.Dataset:
            return summarise(project_fund(setup, Paths.from_dataset(block), valuation))

        with netcdf.open_lazily(inputs[measure]) as cube:
            count = cube.sizes["scenario"]
            blocks = map_blocks(work, netcdf.blocks_of(cube), task.threads)
            origin = {
                key: cube.attrs[key] for key in ("measure", "seed", "file") if key in cube.attrs
            }
            netcdf.write_cube(task.outputs[output], blocks, count, provenance | origin)

    record("real_world", "outcomes", partial(outcomes, valuation=valuation))
    record("risk_neutral", "present_values", present_values)
