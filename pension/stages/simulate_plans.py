"""Scenarios into every plan's depletion and discounted cash flows."""

import xarray as xr

from pension.blocks import map_blocks
from pension.config.fund import Fund
from pension.config.valuation import Valuation
from pension.economy.paths import Paths
from pension.models.state_plans.outcomes import plan_outcomes
from pension.plans.calibration import set_up_fund
from pension.stages.funds import Funds
from pension.stages.task import Task
from pension.store import netcdf
from pension.store.files import read_json


def run(task: Task) -> None:
    valuation, people = Valuation.model_validate(task.settings["valuation"]), Funds(task).people
    funds = {
        name: set_up_fund(Fund.model_validate(plan["fund"]), people, task.settings["years"])
        for name, plan in read_json(task.inputs["profiles"])["plans"].items()
        if plan["fund"]
    }

    def work(blocks: tuple[xr.Dataset, xr.Dataset]) -> xr.Dataset:
        return plan_outcomes(funds, valuation, *map(Paths.from_dataset, blocks))

    with (
        netcdf.open_lazily(task.inputs["real_world"]) as real_world,
        netcdf.open_lazily(task.inputs["risk_neutral"]) as risk_neutral,
    ):
        pairs = zip(netcdf.blocks_of(real_world), netcdf.blocks_of(risk_neutral), strict=True)
        netcdf.write_cube(
            task.outputs["outcomes"],
            map_blocks(work, pairs, task.threads),
            real_world.sizes["scenario"],
            netcdf.provenance(task.settings, task.inputs),
        )
