"""From a job's files and settings to the library's objects."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pension.actuarial.actuary import Actuary
from pension.config.economy import MEASURES
from pension.database.selection import left_to_database
from pension.exhibits.assets import carried_over
from pension.library.projector import Projector
from pension.models.db_fund.search.settings import Search
from pension.models.db_fund.search.trials import Trials
from pension.pipeline.task import Task
from pension.plan.fund import Fund
from pension.plan.valuation import StressTest, ValuationSettings
from pension.plan.written import WrittenFund
from pension.projection.fund import ValuedFund
from pension.steps.funds import member_inputs, read_members, read_past
from pension.steps.scenarios import all_scenarios
from pension.store import netcdf


class Funds:
    """A job's cases. Each has a `fund`, and the keys that it leaves to be supplied."""

    def __init__(self, task: Task) -> None:
        self.task, self._year = task, task.settings["database_year"]
        self._database = netcdf.read(task.inputs["plans"]) if self._year else None
        self.past = read_past(task.inputs.get("last_year"))

    def written(self, case: Mapping[str, Any]) -> WrittenFund:
        figures = left_to_database(case["from_database"], self._database, self._year)
        figures |= carried_over(self.past, case["fund"], case["from_database"])
        return WrittenFund(case["fund"], figures)

    def fund(self, case: Mapping[str, Any]) -> Fund:
        return self.written(case).validated()

    def actuary(self, years: int) -> Actuary:
        """The one that valued this plan for an earlier job, if this process did one."""
        task, baseline = self.task, self.fund(self.task.settings["baseline"])
        day = task.settings["first_year"], task.settings.get("valued_on")

        def new() -> Actuary:
            return Actuary(read_members(task), years, baseline)

        actuary = task.shared(f"actuary to {years}", new, member_inputs(task), day, baseline)
        # A sweep comes back to all of its cases.
        return replace(actuary, keep=actuary.keep + len(task.settings.get("cases", ())))

    def valued(self, cases: Mapping[str, Any], years: int) -> dict[str, ValuedFund]:
        funds = {name: self.fund(case) for name, case in cases.items()}
        actuary = self.actuary(years)
        return {name: ValuedFund(fund, actuary.value(fund)) for name, fund in funds.items()}

    def trials(self, search: Search, *, with_values: bool = False) -> Trials:
        task, cubes = self.task, self.task.inputs_under("cube")
        scenarios = {m: all_scenarios(cubes[m], task.inputs["calibration"]).block for m in MEASURES}
        actuary = self.actuary(task.settings["years"])
        settings = ValuationSettings.model_validate(task.settings["valuation"])
        is_printed = task.settings["today"]["fund"].get("projection")
        return Trials(
            actuary=actuary,
            projector=Projector(scenarios, settings, kept_blocks=4),
            baseline=None if is_printed else netcdf.Cube(cubes["baseline"]),
            stress_tests=stress_tests(task),
            search=search,
            always_values=with_values,
        )


def stress_tests(task: Task) -> dict[str, StressTest]:
    return {name: StressTest(**test) for name, test in task.settings["stress_tests"].items()}
