"""A plan's members into its unscaled valuation, by class, tier and status and for each member."""

import pandas as pd

from pension.actuarial.member_figures import FIGURES, people_by_age, valuation_table
from pension.data.census.read import DOUBT_COLUMNS
from pension.models.db_fund.steps.funds import Funds
from pension.pipeline.task import Task
from pension.steps.study_files import by_case
from pension.store import netcdf, tables
from pension.store.files import write_text


def run(task: Task) -> None:
    funds, outputs = Funds(task), task.outputs
    actuary = funds.actuary(0)
    cases = {name: funds.fund(case) for name, case in task.settings["cases"].items()}
    baseline = cases[task.settings["first_case"]]

    people = people_by_age(actuary.unscaled(baseline))
    members = pd.DataFrame(columns=["id", "class", "tier", "status", *FIGURES])
    doubts = ",".join(DOUBT_COLUMNS) + "\n"
    if baseline.census:
        members, doubts = (
            actuary.value_each_member(baseline),
            task.inputs["doubts"].read_text("utf-8"),
        )
        with netcdf.open_lazily(task.inputs["census"]) as census:
            people.attrs["census"] = census.attrs["reading"]
    netcdf.write(outputs["people"], people, task.provenance)
    tables.write(outputs["members"], tables.as_text(members, "id", "tier"))
    write_text(outputs["doubts"], doubts)

    rows = by_case({name: valuation_table(actuary.unscaled(fund)) for name, fund in cases.items()})
    tables.write(outputs["valuation"], tables.as_text(rows, "tier"))
