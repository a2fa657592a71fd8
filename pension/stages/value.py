"""One case's cubes into its figures and its values by cohort."""

from pension.config.valuation import Valuation
from pension.models.db_fund.risk import risk_figures
from pension.stages.task import Task
from pension.store import netcdf, tables
from pension.valuation.figures import as_table
from pension.valuation.generations import Values


def run(task: Task) -> None:
    valuation = Valuation.model_validate(task.settings)
    with (
        netcdf.open_lazily(task.inputs["baseline"]) as baseline,
        netcdf.open_lazily(task.inputs["present_values"]) as cube,
    ):
        values = Values(cube, baseline, valuation)
    values.require_balance()
    with netcdf.open_lazily(task.inputs["outcomes"]) as cube:
        figures = as_table([*values.figures(), *risk_figures(cube, valuation.risk_limits)])
    tables.write(task.outputs["figures"], figures)
    provenance = netcdf.provenance(task.settings, task.inputs)
    netcdf.write(task.outputs["cohorts"], values.by_cohort(), provenance)
