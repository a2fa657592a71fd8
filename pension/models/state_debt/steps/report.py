"""The results of a `state-debt` study into its report."""

from pension.models.state_debt.report.findings import DebtFindings
from pension.models.state_debt.report.page import study_report
from pension.pipeline.task import Task
from pension.steps.report_files import read_findings, write_report
from pension.store import netcdf
from pension.store.files import read_json


def run(task: Task) -> None:
    panel = netcdf.read(task.inputs["panel"])
    if "invented_municipal_yield" in panel:  # the report labels it in words
        panel = panel.rename(invented_municipal_yield="municipal_yield")
    name, manifest = task.outputs["report"].parent.name, read_json(task.inputs["manifest"])
    own = {"name": name, "panel": panel, "not_estimated": manifest["not_estimated"]}
    write_report(task, study_report, read_findings(task, DebtFindings, **own))
