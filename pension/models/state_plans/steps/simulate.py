"""Scenarios into every plan's depletion and discounted cash flows."""

import gc
from collections.abc import Iterator

import xarray as xr

from pension.database.funds import value_nearest
from pension.database.members import actuary_of
from pension.economy.paths import Paths
from pension.models.state_plans.outcomes import plan_outcomes
from pension.models.state_plans.plans import swept
from pension.models.state_plans.settings import PlansSweep
from pension.pipeline.task import Task
from pension.plan.fund import Fund
from pension.plan.valuation import ValuationSettings
from pension.projection.fund import ValuedFund
from pension.steps.funds import read_members
from pension.store import netcdf
from pension.store.files import read_json

# A valuation refers to itself, so its 12 MB linger until Python collects cycles.
_COLLECT_EVERY = 20


def run(task: Task) -> None:
    valuation = ValuationSettings.model_validate(task.settings["valuation"])
    listed = read_json(task.inputs["profiles"])
    members, years = read_members(task, listed["first_year"]), task.settings["years"]
    sweep = PlansSweep.model_validate(task.settings["sweep"]) if "sweep" in task.settings else None
    funds = {name: swept(plan, sweep) for name, plan in listed["plans"].items() if plan["fund"]}

    def value(fund: Fund) -> ValuedFund:
        return value_nearest(fund, actuary_of(fund, members, years))[0]

    # A valuation with tables is too large to keep one for each plan, so each block makes its own.
    kept = {name: value(fund) for name, fund in funds.items() if not fund.tables}

    def valued() -> Iterator[tuple[str, ValuedFund]]:
        for count, (name, fund) in enumerate(funds.items()):
            if fund.tables and count % _COLLECT_EVERY == 0:
                gc.collect()
            yield name, kept.get(name) or value(fund)

    cubes = [netcdf.Cube(task.inputs[measure]) for measure in ("real_world", "risk_neutral")]

    def work(paths: slice) -> xr.Dataset:
        real_world, risk_neutral = (Paths.from_dataset(cube.block(paths)) for cube in cubes)
        both = task.settings.get("last_rate", False)
        return plan_outcomes(
            valued(), valuation, real_world, risk_neutral, in_full=not sweep, last_rate=both
        )

    netcdf.write_cube(task.outputs["outcomes"], work, cubes[0].paths, task.provenance)
