"""One case's outcomes, beside the baseline's, into its figures and its welfare by cohort."""

from pension.config.olg_study import Ladder
from pension.olg.statistics import fund_figures
from pension.olg.welfare import cohort_welfare, welfare_figures
from pension.stages.task import Task
from pension.store import netcdf, tables
from pension.valuation.figures import as_table


def run(task: Task) -> None:
    case, baseline = netcdf.read(task.inputs["outcomes"]), netcdf.read(task.inputs["baseline"])
    ladder, risk_aversion = Ladder(**task.settings["ladder"]), task.settings["risk_aversion"]
    figures = [*welfare_figures(case, baseline, risk_aversion), *fund_figures(case, ladder)]
    tables.write(task.outputs["figures"], as_table(figures))
    cohorts = cohort_welfare(case, baseline, risk_aversion)
    netcdf.write(task.outputs["cohorts"], cohorts, netcdf.provenance(task.settings, task.inputs))
