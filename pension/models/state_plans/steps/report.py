"""The results of a `state-plans` study into its report."""

from pension.models.state_plans.report import Findings, study_report
from pension.models.state_plans.settings import StatePlansStudy
from pension.pipeline.task import Task
from pension.steps.report_files import report_inputs, write_report
from pension.store.files import read_json


def run(task: Task) -> None:
    listed = read_json(task.inputs["plans"])
    inputs = report_inputs(task, StatePlansStudy)
    findings = Findings(**inputs, plans=listed["plans"], groups=listed["groups"])
    write_report(task, study_report(findings))
