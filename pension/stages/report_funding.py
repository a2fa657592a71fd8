"""The results of an `optimal-funding` study into its report."""

from pension.models.optimal_funding.report.findings import Findings
from pension.models.optimal_funding.report.study import study_report
from pension.models.optimal_funding.settings import OptimalFundingStudy
from pension.stages.report_files import report_inputs, write_report
from pension.stages.task import Task


def run(task: Task) -> None:
    inputs = report_inputs(task, OptimalFundingStudy, "policies", "obligations", "calibration")
    write_report(task, study_report(Findings(**inputs)))
