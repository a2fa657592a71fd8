"""Scenarios into one case's outcomes and discounted cash flows, and the figures of its own."""

from collections.abc import Callable
from functools import partial

import xarray as xr

from pension.config.valuation import StressTest, Valuation
from pension.economy.paths import Paths
from pension.models.db_fund.appraisal import appraise
from pension.models.db_fund.outcomes import outcomes
from pension.models.db_fund.risk import risk_figures
from pension.models.db_fund.steps.funds import Funds
from pension.models.db_fund.steps.values import market_values
from pension.pipeline.task import Task
from pension.plans.fund import Projection, project_fund
from pension.store import netcdf, tables
from pension.valuation.earned_rights import with_earned_rights
from pension.valuation.figures import as_table


def run(task: Task) -> None:
    settings, outputs = task.settings, task.outputs
    valuation = Valuation.model_validate(settings["valuation"])
    (setup,) = Funds(task).set_up_all({"case": settings["case"]}, settings["years"]).values()

    def project(measure: str, output: str, reduce: Callable[[Projection], xr.Dataset]) -> None:
        cube = netcdf.Cube(task.inputs[measure])

        def work(paths: slice) -> xr.Dataset:
            return reduce(project_fund(setup, Paths.from_dataset(cube.block(paths)), valuation))

        origin = {key: cube.attrs[key] for key in ("measure", "seed", "file") if key in cube.attrs}
        netcdf.write_cube(outputs[output], work, cube.paths, task.provenance | origin)

    project("real_world", "outcomes", partial(outcomes, valuation=valuation))
    with netcdf.open_lazily(outputs["outcomes"]) as cube:
        tables.write(outputs["risk"], as_table(risk_figures(cube, valuation.risk_limits)))

    project("risk_neutral", "present_values", partial(with_earned_rights, valuation=valuation))
    market_values(outputs["present_values"], outputs["present_values"], valuation).require_balance()

    treasury = netcdf.read(task.inputs["sample"]).market_yield.to_series()
    tests = {name: StressTest(**test) for name, test in settings["stress_tests"].items() if test}
    tables.write(outputs["appraisal"], as_table(appraise(setup, treasury, tests)))
