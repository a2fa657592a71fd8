"""The results of an `optimal-funding` study into its report."""

from pension.config.funding_study import FundingStudy
from pension.report.funding.findings import FundingFindings
from pension.report.funding.study import funding_report
from pension.stages.report_inputs import report_inputs
from pension.stages.task import Task
from pension.store.files import write_text


def run(task: Task) -> None:
    inputs = report_inputs(task, FundingStudy, "policies", "obligations", "calibration")
    write_text(task.outputs["report"], funding_report(FundingFindings(**inputs)))
