"""The results of a `two-pillar` study into its report."""

from pension.config.olg_study import OlgStudy
from pension.olg.model import OlgModel
from pension.report.olg.findings import OlgFindings
from pension.report.olg.study import olg_report
from pension.stages.report_inputs import report_inputs
from pension.stages.task import Task
from pension.store import netcdf
from pension.store.files import write_text


def run(task: Task) -> None:
    calibration = netcdf.read(task.inputs["calibration"])
    findings = OlgFindings(
        **report_inputs(task, OlgStudy, "cohorts"),
        model=OlgModel.from_dataset(calibration),
        curve_origin=calibration.attrs["curves"],
    )
    write_text(task.outputs["report"], olg_report(findings))
