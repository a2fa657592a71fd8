"""The results of an `optimal-funding` study into its report."""

from pension.config.funding_study import FundingStudy
from pension.report.funding.findings import FundingFindings
from pension.report.funding.study import funding_report
from pension.stages.report_files import report_inputs, write_report
from pension.stages.task import Task


def run(task: Task) -> None:
    inputs = report_inputs(task, FundingStudy, "policies", "obligations", "calibration")
    write_report(task, funding_report(FundingFindings(**inputs)))
