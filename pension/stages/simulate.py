"""Scenarios into one case's outcomes and discounted cash flows."""

from collections.abc import Callable
from functools import partial

import xarray as xr

from pension.actuarial.mortality import LifeTable
from pension.blocks import map_blocks
from pension.config.valuation import Valuation
from pension.economy.paths import Paths
from pension.plans.fund import Projection, project_fund
from pension.plans.fund_setup import set_up_fund
from pension.stages.database_settings import with_facts
from pension.stages.task import Task
from pension.store import netcdf
from pension.valuation.outcomes import outcomes
from pension.valuation.present_values import present_values


def run(task: Task) -> None:
    settings, inputs = task.settings, task.inputs
    valuation = Valuation.model_validate(settings["valuation"])
    fund, baseline = (
        with_facts(settings[name]["fund"], settings[name]["from_database"], inputs.get("facts"))
        for name in ("case", "baseline")
    )
    setup = set_up_fund(
        fund,
        netcdf.read(inputs["population"]),
        [
            LifeTable.from_dataset(netcdf.read(inputs[f"life_table_{s}"]))
            for s in ("male", "female")
        ],
        first_year=settings["first_year"],
        years=settings["years"],
        baseline=baseline.basis,
    )
    provenance = netcdf.provenance(settings, inputs)

    def record(measure: str, output: str, summarise: Callable[[Projection], xr.Dataset]) -> None:
        def work(block: xr.Dataset) -> xr.Dataset:
            return summarise(project_fund(setup, Paths.from_dataset(block), valuation))

        with netcdf.open_lazily(inputs[measure]) as cube:
            count = cube.sizes["scenario"]
            blocks = map_blocks(work, netcdf.blocks_of(cube), task.threads)
            attributes = provenance | {"measure": measure, "seed": cube.attrs["seed"]}
            netcdf.write_cube(task.outputs[output], blocks, count, attributes)

    record("real_world", "outcomes", partial(outcomes, valuation=valuation))
    record("risk_neutral", "present_values", present_values)
