"""The results of a `state-debt` study into its report."""

from pension.config.debt_study import DebtStudy
from pension.report.debt.findings import DebtFindings
from pension.report.debt.study import debt_report
from pension.stages.report_files import report_inputs, write_report
from pension.stages.task import Task
from pension.store import netcdf, tables
from pension.store.files import read_json


def run(task: Task) -> None:
    panel = netcdf.read(task.inputs["panel"])
    if "invented_municipal_yield" in panel:  # the report labels it in words
        panel = panel.rename(invented_municipal_yield="municipal_yield")
    findings = DebtFindings(
        **report_inputs(task, DebtStudy),
        name=task.outputs["report"].parent.name,
        panel=panel,
        gaps=tables.read(task.inputs["gaps"]),
        not_estimated=read_json(task.inputs["manifest"])["not_estimated"],
        yields=netcdf.read(task.inputs["yields"]) if "yields" in task.inputs else None,
    )
    write_report(task, debt_report(findings))
