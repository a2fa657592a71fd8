"""The results of an `optimal-funding` study into its report."""

from pension.models.optimal_funding.report.findings import FundingFindings
from pension.models.optimal_funding.report.page import study_report
from pension.pipeline.task import Task
from pension.steps.report_files import read_findings, write_report


def run(task: Task) -> None:
    write_report(task, study_report, read_findings(task, FundingFindings))
