"""Setting up funds from a job's settings and inputs."""

from collections.abc import Mapping
from functools import cached_property, reduce
from typing import Any

from pension.actuarial.mortality import LifeTable
from pension.config.fund import Fund
from pension.config.layers import validate
from pension.config.merging import merge, nested
from pension.config.yaml_file import Document
from pension.plans.calibration import People, set_up_fund
from pension.plans.fund_setup import FundSetup
from pension.stages.task import Task
from pension.store import netcdf
from pension.store.files import read_json


def with_database(case: Mapping[str, Any], figures: Mapping[str, Any]) -> Fund:
    """`case` holds a `fund`, and under `from_database` the dotted keys that `figures` supply."""
    changes = (nested(key, figures[key]) for key in case["from_database"])
    fund = reduce(merge, changes, case["fund"])
    return validate(Fund, [Document("With figures from the Public Plans Database", fund)])


class Funds:
    """For a job with the inputs and the settings of `pipeline.fund_inputs`."""

    def __init__(self, task: Task) -> None:
        self.inputs, self.settings = task.inputs, task.settings

    @cached_property
    def people(self) -> People:
        tables = [netcdf.read(self.inputs[f"life_table_{sex}"]) for sex in ("male", "female")]
        source = netcdf.read(self.inputs.get("tables") or self.inputs["population"])
        return People(
            list(map(LifeTable.from_dataset, tables)), source, self.settings["first_year"]
        )

    def fund(self, case: Mapping[str, Any]) -> Fund:
        facts = read_json(self.inputs["facts"])["facts"] if case["from_database"] else {}
        figures = {key: facts[key.rpartition(".")[2]]["value"] for key in case["from_database"]}
        return with_database(case, figures)

    def set_up(self, case: Mapping[str, Any], years: int) -> FundSetup:
        baseline = self.fund(self.settings["baseline"])
        return set_up_fund(self.fund(case), self.people, years, baseline)

    def set_up_all(self, cases: Mapping[str, Any], years: int) -> dict[str, FundSetup]:
        return {name: self.set_up(case, years) for name, case in cases.items()}
