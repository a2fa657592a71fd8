"""Obligations and returns into one case's best policy, surfaces and frontier."""

import numpy as np

from pension.actuarial.workforce import Obligations
from pension.config.funding_study import Objective, Policy, SpreadFunding
from pension.funding.solution import solve
from pension.plans.spread_fund import SpreadFund
from pension.stages.task import Task
from pension.store import netcdf, tables
from pension.valuation.figures import Figure, as_table


def run(task: Task) -> None:
    settings, owed = task.settings, netcdf.read(task.inputs["obligations"])
    funding = SpreadFunding.model_validate(settings["funding"])
    obligations = Obligations(
        owed.payroll.values, owed.pensions.values, owed.pbo.values, float(owed.discount_rate)
    )

    def fund_on(name: str) -> SpreadFund:
        cube = netcdf.read(task.inputs[name])
        stocks, bonds = (
            1 + np.ascontiguousarray(cube[f"{asset}_return"].values.T, float)
            for asset in ("stock", "bond")
        )
        return SpreadFund(obligations, funding.period, stocks, bonds)

    figures, surfaces = solve(
        fund_on("real_world"),
        fund_on("fresh"),
        funding,
        {name: Objective(**values) for name, values in settings["variations"].items() if values},
        {name: Policy(**values) for name, values in settings["policies"].items() if values},
    )
    multiplier = Figure("mortality_multiplier", None, "mean", float(owed.mortality_multiplier))
    tables.write(task.outputs["figures"], as_table([multiplier, *figures]))
    surfaces.attrs["members"] = owed.members
    netcdf.write(task.outputs["policies"], surfaces, netcdf.provenance(settings, task.inputs))
