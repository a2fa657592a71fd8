"""The results of a `two-pillar` study into its report."""

from pension.config.olg_study import OlgStudy
from pension.olg.model import OlgModel
from pension.report.olg.findings import OlgFindings
from pension.report.olg.study import olg_report
from pension.stages.report_files import report_inputs, write_report
from pension.stages.task import Task
from pension.store import netcdf


def run(task: Task) -> None:
    calibration = netcdf.read(task.inputs["calibration"])
    findings = OlgFindings(
        **report_inputs(task, OlgStudy, "cohorts"),
        model=OlgModel.from_dataset(calibration),
        curve_origin=calibration.attrs["curves"],
    )
    write_report(task, olg_report(findings))
