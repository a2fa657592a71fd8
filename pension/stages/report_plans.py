"""The results of a `state-plans` study into its report."""

from pension.config.plans_study import PlansStudy
from pension.report.state_plans import PlansFindings, plans_report
from pension.stages.report_files import report_inputs, write_report
from pension.stages.task import Task
from pension.store.files import read_json


def run(task: Task) -> None:
    listed = read_json(task.inputs["plans"])
    inputs = report_inputs(task, PlansStudy)
    findings = PlansFindings(**inputs, plans=listed["plans"], groups=listed["groups"])
    write_report(task, plans_report(findings))
