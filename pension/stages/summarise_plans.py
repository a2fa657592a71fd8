"""The outcomes of a `state-plans` study into figures for each plan, each state and their sum."""

from collections import defaultdict

from pension.models.state_plans.outcomes import group_figures
from pension.models.state_plans.settings import AGGREGATE, SUM
from pension.stages.study_files import write_settings
from pension.stages.task import Task
from pension.store import netcdf, tables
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
    tables.write(task.outputs["summary"], summary)
    write_json(task.outputs["plans"], {"plans": plans, "groups": groups})
    manifest = task.settings["manifest"]
    files = {"outcomes": manifest["outcomes"]}
    write_settings(task, task.settings["study"], manifest | {"cases": dict.fromkeys(groups, files)})
