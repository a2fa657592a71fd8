"""The results of a `two-pillar` study into its report."""

from pension.models.two_pillar.report.findings import Findings
from pension.models.two_pillar.report.study import study_report
from pension.models.two_pillar.settings import TwoPillarStudy
from pension.models.two_pillar.shocks import ShockModel
from pension.pipeline.task import Task
from pension.steps.report_files import report_inputs, write_report
from pension.store import netcdf


def run(task: Task) -> None:
    calibration = netcdf.read(task.inputs["calibration"])
    findings = Findings(
        **report_inputs(task, TwoPillarStudy, "cohorts"),
        model=ShockModel.from_dataset(calibration),
        curve_origin=calibration.attrs["curves"],
    )
    write_report(task, study_report(findings))
