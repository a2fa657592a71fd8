"""Every case's figures that need no scenarios."""

import pandas as pd

from pension.config.valuation import StressTest
from pension.models.db_fund.appraisal import appraise
from pension.stages.funds import Funds
from pension.stages.task import Task
from pension.store import netcdf, tables
from pension.valuation.figures import as_table


def run(task: Task) -> None:
    settings, funds = task.settings, Funds(task)
    treasury = netcdf.read(task.inputs["sample"]).market_yield.to_series()
    tests = {name: StressTest(**test) for name, test in settings["stress_tests"].items() if test}
    figures = {
        name: as_table(appraise(funds.set_up(case, settings["years"]), treasury, tests))
        for name, case in settings["cases"].items()
    }
    tables.write(task.outputs["appraisal"], pd.concat(figures, names=["case"]).reset_index("case"))
