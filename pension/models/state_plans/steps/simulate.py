"""Scenarios into every plan's depletion and discounted cash flows."""

import xarray as xr

from pension.config.fund import Fund
from pension.config.valuation import Valuation
from pension.economy.paths import Paths
from pension.models.state_plans.outcomes import plan_outcomes
from pension.pipeline.task import Task
from pension.plans.set_up import set_up_fund
from pension.steps.funds import read_people
from pension.store import netcdf
from pension.store.files import read_json


def run(task: Task) -> None:
    valuation, people = Valuation.model_validate(task.settings["valuation"]), read_people(task)
    funds = {
        name: set_up_fund(Fund.model_validate(plan["fund"]), people, task.settings["years"])
        for name, plan in read_json(task.inputs["profiles"])["plans"].items()
        if plan["fund"]
    }

    cubes = [netcdf.Cube(task.inputs[measure]) for measure in ("real_world", "risk_neutral")]

    def work(paths: slice) -> xr.Dataset:
        real_world, risk_neutral = (Paths.from_dataset(cube.block(paths)) for cube in cubes)
        return plan_outcomes(funds, valuation, real_world, risk_neutral)

    netcdf.write_cube(task.outputs["outcomes"], work, cubes[0].paths, task.provenance)
