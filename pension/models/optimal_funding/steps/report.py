"""The results of an `optimal-funding` study into its report."""

from pension.models.optimal_funding.report.findings import Findings
from pension.models.optimal_funding.report.study import study_report
from pension.models.optimal_funding.settings import OptimalFundingStudy
from pension.pipeline.task import Task
from pension.steps.report_files import report_inputs, write_report


def run(task: Task) -> None:
    inputs = report_inputs(task, OptimalFundingStudy, "policies", "obligations", "calibration")
    write_report(task, study_report(Findings(**inputs)))
