"""Setting up funds from a job's settings and inputs."""

from collections.abc import Mapping
from functools import cached_property, reduce
from typing import Any

from pension.actuarial.mortality import LifeTable
from pension.config.fund import Fund
from pension.config.layers import validate
from pension.config.merging import merge, nested
from pension.config.yaml_file import Document
from pension.pipeline.task import Task
from pension.plans.fund_setup import FundSetup
from pension.plans.set_up import People, set_up_fund
from pension.store import netcdf
from pension.store.files import read_json


def with_database(case: Mapping[str, Any], figures: Mapping[str, Any]) -> Fund:
    """`case` holds a `fund`, and under `from_database` the dotted keys that `figures` supply."""
    changes = (nested(key, figures[key]) for key in case["from_database"])
    fund = reduce(merge, changes, case["fund"])
    return validate(Fund, [Document("With figures from the Public Plans Database", fund)])


def completed_fund(task: Task, case: Mapping[str, Any]) -> Fund:
    """With what the case leaves to the database, from the job's input `totals`."""
    totals = read_json(task.inputs["totals"])["totals"] if case["from_database"] else {}
    figures = {key: totals[key.rpartition(".")[2]]["value"] for key in case["from_database"]}
    return with_database(case, figures)


class Funds:
    """For a job with the inputs and the settings of `fund_jobs`."""

    def __init__(self, task: Task) -> None:
        self.task, self.inputs, self.settings = task, task.inputs, task.settings

    @cached_property
    def people(self) -> People:
        tables = [netcdf.read(self.inputs[f"life_table_{sex}"]) for sex in ("male", "female")]
        source = netcdf.read(self.inputs.get("tables") or self.inputs["population"])
        return People(
            list(map(LifeTable.from_dataset, tables)), source, self.settings["first_year"]
        )

    def set_up(self, case: Mapping[str, Any], years: int) -> FundSetup:
        baseline = completed_fund(self.task, self.settings["baseline"])
        return set_up_fund(completed_fund(self.task, case), self.people, years, baseline)

    def set_up_all(self, cases: Mapping[str, Any], years: int) -> dict[str, FundSetup]:
        return {name: self.set_up(case, years) for name, case in cases.items()}
