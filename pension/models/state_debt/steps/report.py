"""The results of a `state-debt` study into its report."""

from pension.models.state_debt.report.findings import Findings
from pension.models.state_debt.report.study import study_report
from pension.models.state_debt.settings import StateDebtStudy
from pension.pipeline.task import Task
from pension.steps.report_files import report_inputs, write_report
from pension.store import netcdf, tables
from pension.store.files import read_json


def run(task: Task) -> None:
    panel = netcdf.read(task.inputs["panel"])
    if "invented_municipal_yield" in panel:  # the report labels it in words
        panel = panel.rename(invented_municipal_yield="municipal_yield")
    findings = Findings(
        **report_inputs(task, StateDebtStudy),
        name=task.outputs["report"].parent.name,
        panel=panel,
        gaps=tables.read(task.inputs["gaps"]),
        not_estimated=read_json(task.inputs["manifest"])["not_estimated"],
        yields=netcdf.read(task.inputs["yields"]) if "yields" in task.inputs else None,
    )
    write_report(task, study_report(findings))
