"""One case's cubes into its figures and its values by cohort."""

from pension.config.valuation import Valuation
from pension.stages.task import Task
from pension.store import netcdf, tables
from pension.valuation.classic import risk_figures
from pension.valuation.figures import as_table
from pension.valuation.generations import (
    cohort_values,
    generational_accounts,
    require_balance,
    value_figures,
)


def run(task: Task) -> None:
    valuation = Valuation.model_validate(task.settings)
    with netcdf.open_lazily(task.inputs["baseline"]) as base:
        baseline = generational_accounts(base, base, valuation)
        with netcdf.open_lazily(task.inputs["present_values"]) as cube:
            case = generational_accounts(cube, base, valuation)
    require_balance(case)
    with netcdf.open_lazily(task.inputs["outcomes"]) as cube:
        figures = as_table([*value_figures(case, baseline), *risk_figures(cube)])
    tables.write(task.outputs["figures"], figures)
    provenance = netcdf.provenance(task.settings, task.inputs)
    netcdf.write(task.outputs["cohorts"], cohort_values(case, baseline), provenance)
