"""The outcomes of a `state-plans` study into figures for each plan, each state and their sum."""

from collections import defaultdict

from pension.models.state_plans.outcomes import group_figures
from pension.models.state_plans.settings import AGGREGATE, SUM
from pension.pipeline.task import Task
from pension.steps.study_files import write_study_files
from pension.store import netcdf
from pension.store.files import read_json, write_json
from pension.valuation.figures import as_table


def run(task: Task) -> None:
    plans = read_json(task.inputs["profiles"])["plans"]
    ran = [name for name, plan in plans.items() if plan["fund"] and name != AGGREGATE]
    states = defaultdict(list)
    for name in ran:
        code = "".join(filter(str.isalnum, plans[name]["state"])) or "unknown"
        states[f"state-{code}"].append(name)
    groups = {AGGREGATE: [AGGREGATE], SUM: ran} | dict(sorted(states.items()))
    groups |= {name: [name] for name in ran}
    with netcdf.open_lazily(task.inputs["outcomes"]) as cube:
        cases, figures = zip(*group_figures(cube, groups), strict=True)
    summary = as_table(figures)
    summary.insert(0, "case", [cases[row] for row in summary.index])
    write_json(task.outputs["plans"], {"plans": plans, "groups": groups})
    files = {"outcomes": task.settings["manifest"]["outcomes"]}
    write_study_files(task, summary, cases=dict.fromkeys(groups, files))
