"""The results of a `state-plans` study into its report."""

from pension.models.state_plans.report import Findings, study_report
from pension.pipeline.task import Task
from pension.steps.report_files import read_findings, write_report
from pension.store.files import read_json


def run(task: Task) -> None:
    listed = read_json(task.inputs["plans"])
    findings = read_findings(task, Findings, plans=listed["plans"], groups=listed["groups"])
    write_report(task, study_report, findings)
