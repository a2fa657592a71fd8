"""The results of a `state-plans` study into its report."""

from pension.models.state_plans.report.findings import PlansFindings
from pension.models.state_plans.report.study import study_report
from pension.pipeline.task import Task
from pension.steps.report_files import read_findings, write_report
from pension.store.files import read_json


def run(task: Task) -> None:
    listed = read_json(task.inputs["plans"])
    given = {key: listed[key] for key in ("plans", "groups", "flags", "overtaken", "lacking")}
    write_report(task, study_report, read_findings(task, PlansFindings, **given))
