"""The outcomes of a `state-plans` study into figures for each plan, each state and their sum."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import pandas as pd

from pension.database.backtest import COLUMNS
from pension.database.selection import year_end
from pension.measures.figures import as_table, single
from pension.models.state_plans.accuracy import backtest_figures, first_year_figures, marks
from pension.models.state_plans.outcomes import at_last_rate, group_figures, sweep_figures
from pension.models.state_plans.settings import AGGREGATE, LAST_RATE, SUM, StatePlansStudy
from pension.pipeline.task import Task
from pension.steps.study_files import write_study_files
from pension.store import netcdf, tables
from pension.store.files import read_json, write_json


def run(task: Task) -> None:
    listed = read_json(task.inputs["profiles"])
    plans, groups = listed["plans"], _groups(listed["plans"])
    tested = task.inputs.get("backtest")
    backtest = tables.read(tested) if tested else pd.DataFrame(columns=COLUMNS)
    backtest = backtest[backtest.case.isin(groups[SUM])]
    flags, overtaken = marks({case: plans[case] for case in groups[SUM]}, backtest)

    with netcdf.open_lazily(task.inputs["outcomes"]) as cube:
        rows = list(group_figures(cube, groups))
        if task.settings["study"]["practice"] == "detailed":
            rows += sweep_figures(at_last_rate(cube), groups, LAST_RATE)
    for name, path in task.inputs_under("sweep").items():
        with netcdf.open_lazily(path) as cube:
            rows += sweep_figures(cube, groups, name)
    for group, cases in groups.items():
        rows += [(group, figure) for figure in first_year_figures([plans[case] for case in cases])]
        if group != AGGREGATE:
            rows.append((group, single("plans_fitted_badly", len(flags.keys() & cases))))
            rows.append((group, single("plans_overtaken", len(overtaken.keys() & cases))))
    rows += [*backtest_figures(backtest, SUM), (SUM, single("database_year", listed["year"]))]

    summary = as_table(figure for _, figure in rows)
    summary.insert(0, "case", [rows[row][0] for row in summary.index])
    marked = {"groups": groups, "flags": flags, "overtaken": overtaken}
    write_json(task.outputs["plans"], listed | marked)
    tables.write(task.outputs["backtest"], backtest)
    files = {"outcomes": task.settings["manifest"]["outcomes"]}
    write_study_files(_with_dates(task, listed), summary, cases=dict.fromkeys(groups, files))


def _with_dates(task: Task, listed: dict[str, Any]) -> Task:
    """So that the stored settings say which year and day the database gave."""
    study = StatePlansStudy.model_validate(task.settings["study"])
    dates: dict[str, Any] = {"database_year": listed["year"]}
    if study.dated_by_database:
        priced = listed["first_year" if study.rolls else "year"]
        dates["valuation_date"] = year_end(priced).isoformat()
    return replace(task, settings=task.settings | {"study": task.settings["study"] | dates})


def _groups(plans: dict[str, Any]) -> dict[str, list[str]]:
    ran = [name for name, plan in plans.items() if plan["fund"] and name != AGGREGATE]
    states = defaultdict(list)
    for name in ran:
        code = "".join(filter(str.isalnum, plans[name]["state"])) or "unknown"
        states[f"state-{code}"].append(name)
    groups = {AGGREGATE: [AGGREGATE], SUM: ran} | dict(sorted(states.items()))
    return groups | {name: [name] for name in ran}
