"""Scenarios into one case's outcomes and discounted cash flows, and the figures of its own."""

from functools import partial

import pandas as pd
import xarray as xr

from pension.blocks import Work, run_blocks, split_paths
from pension.config.economy import MEASURES, Measure
from pension.library.plan import appraise
from pension.library.projector import Projector
from pension.measures import member_benefits
from pension.measures.appraisal import valuation_figures
from pension.measures.figures import as_table
from pension.measures.present_values import BATCH_PATHS, batch_size, in_batches
from pension.measures.risk import risk_figures
from pension.measures.stress import DIGITS, futures
from pension.models.db_fund.steps.funds import Funds, stress_tests
from pension.pipeline.task import Task
from pension.plan.fiscal_note import BAD_CASE
from pension.plan.valuation import StressTest, ValuationSettings
from pension.projection.fund import ValuedFund
from pension.steps.scenarios import all_scenarios
from pension.store import netcdf, tables
from pension.store.netcdf import Cube

_MOST_KEPT_BLOCKS = 10
# These are often zero or alike on many paths, so that compressing them repays its time.
_COMPRESSED = {"sponsor_support_rate", "amortization_rate", "funding_ratio", "pension_result"}


def run(task: Task) -> None:
    funds, years, outputs = Funds(task), task.settings["years"], task.outputs
    valued, actuary = funds.valued({"": task.settings["case"]}, years)[""], funds.actuary(years)
    read, rules = (*MEASURES, "calibration"), task.settings["valuation"]
    scenarios, projector = task.shared("projector", partial(_on_scenarios, task), read, rules)

    def write(output: str, work: Work[xr.Dataset], on: Cube) -> Cube:
        origin = {key: on.attrs[key] for key in ("measure", "seed", "file") if key in on.attrs}
        netcdf.write_cube(outputs[output], work, on.paths, task.provenance | origin, on.kept)
        return Cube(outputs[output], work)

    cube = write("outcomes", partial(_outcomes, projector, valued), scenarios["real_world"])
    tables.write(outputs["risk"], as_table(risk_figures(cube, projector.settings.risk_limits)))
    members = pd.DataFrame(columns=member_benefits.COLUMNS)
    if valued.fund.projection:
        for output in ("present_values", "batches"):
            netcdf.write(outputs[output], xr.Dataset(), task.provenance)
    else:
        priced = partial(projector.present_values, valued)
        _write_batches(task, write("present_values", priced, scenarios["risk_neutral"]))
        members = member_benefits.member_benefits(valued, task.settings["hire_ages"])
    tables.write(outputs["members"], members)

    treasury, tests = (
        netcdf.read(task.inputs["sample"]).market_yield.to_series(),
        stress_tests(task),
    )
    figures = appraise(valued, valuation_figures(valued.valuation, treasury), tests, actuary)
    tables.write(outputs["appraisal"], as_table(figures))
    tests[BAD_CASE] = StressTest(**task.settings["bad_case"])
    tables.write(outputs["futures"], futures(valued, tests, actuary), DIGITS)


def _outcomes(projector: Projector, valued: ValuedFund, paths: slice) -> xr.Dataset:
    block = projector.outcomes(valued, paths)
    for name in block.keys() & _COMPRESSED:
        block.variables[name].encoding["zlib"] = True
    return block


def _on_scenarios(task: Task) -> tuple[dict[Measure, Cube], Projector]:
    """The study's scenarios, and a projector that keeps them for its next case, if they are few."""
    scenarios = {m: all_scenarios(task.inputs[m], task.inputs["calibration"]) for m in MEASURES}
    blocks = len(split_paths(scenarios["real_world"].paths))
    return scenarios, Projector(
        {measure: cube.block for measure, cube in scenarios.items()},
        ValuationSettings.model_validate(task.settings["valuation"]),
        kept_blocks=blocks if blocks <= _MOST_KEPT_BLOCKS and not task.is_last else 0,
        kept_valuations=1,
    )


def _write_batches(task: Task, cube: Cube) -> None:
    """The file is empty where the cube keeps every path."""
    file = task.outputs["batches"]
    if cube.kept == cube.paths:
        netcdf.write(file, xr.Dataset(), task.provenance)
        return
    size = batch_size(cube.paths)
    with netcdf.writing_cube(
        file, cube.paths // size, task.provenance | {BATCH_PATHS: size}
    ) as add:
        run_blocks(lambda paths: in_batches(cube.block(paths), size), cube.paths, add, "valuing")
