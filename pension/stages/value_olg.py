"""One case's outcomes, beside the baseline's, into its figures and its welfare by cohort."""

from pension.models.two_pillar.settings import Ladder
from pension.models.two_pillar.statistics import fund_figures
from pension.models.two_pillar.welfare import welfare
from pension.stages.task import Task
from pension.store import netcdf, tables
from pension.valuation.figures import as_table


def run(task: Task) -> None:
    ladder, risk_aversion = Ladder(**task.settings["ladder"]), task.settings["risk_aversion"]
    with (
        netcdf.open_lazily(task.inputs["outcomes"]) as case,
        netcdf.open_lazily(task.inputs["baseline"]) as baseline,
    ):
        figures, cohorts = welfare(case, baseline, risk_aversion)
        figures += fund_figures(case, ladder)
    tables.write(task.outputs["figures"], as_table(figures))
    netcdf.write(task.outputs["cohorts"], cohorts, netcdf.provenance(task.settings, task.inputs))
