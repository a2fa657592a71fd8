"""All that the report of a `state-plans` study is written from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from pension.config.us_states import STATES
from pension.models.state_plans.settings import LAST_RATE, SUM, StatePlansStudy
from pension.report.findings import StudyFindings
from pension.report.units import Calendar

AT_LAST_RATE = f"_under_{LAST_RATE}"


@dataclass(frozen=True, kw_only=True)
class PlansFindings(StudyFindings):
    study: StatePlansStudy
    plans: dict[str, Any]
    """Each plan's name, state, settings and notes, by case."""
    groups: dict[str, list[str]]
    flags: dict[str, list[str]]
    """Why a plan is fitted badly."""
    overtaken: dict[str, list[str]]
    """The errors of a plan that later payments or discount rates explain."""
    lacking: list[str]
    """The settings that the database has for no plan."""
    backtest: pd.DataFrame

    @cached_property
    def ran(self) -> list[str]:
        """The plans, largest first."""
        return sorted(self.groups[SUM], key=self.liability, reverse=True)

    @property
    def states(self) -> list[str]:
        return [group for group in self.groups if group.startswith("state-")]

    @property
    def own_practice(self) -> bool:
        return self.study.practice != "common"

    @property
    def is_detailed(self) -> bool:
        return self.study.practice == "detailed"

    @property
    def year(self) -> int | str:
        """The fiscal year at whose end the plans stand."""
        return self.study.first_year if self.study.rolls else self.study.database_year

    @property
    def first_future(self) -> str:
        """What the future without a sweep is called."""
        return "Employers follow the law or the ADC" if self.is_detailed else "As assumed"

    def source(self, case: str, rule: str) -> str:
        """Of a plan's `law` or `benefits`, if the book gave them."""
        return str(self.plans[case].get("sources", {}).get(rule, ""))

    @property
    def calendar(self) -> Calendar:
        return Calendar.of(self.study)

    @property
    def years(self) -> list[int]:
        return self.study.valuation.years_reported(self.study.scenarios.years)

    @property
    def spans(self) -> list[int]:
        """Those of the backtests that the data allow."""
        return sorted(set(self.backtest.years))

    @property
    def sweeps(self) -> dict[str, str]:
        """Their labels, by the ending of their metrics."""
        held = {AT_LAST_RATE: "Employers keep their last rate"} if self.is_detailed else {}
        return held | {
            f"_under_{name}": one.label or name for name, one in self.study.swept.items()
        }

    def name(self, case: str) -> str:
        if case in self.plans:
            return str(self.plans[case]["name"])
        return state_name(case.removeprefix("state-"))

    def total(self, metric: str, year: int | None = None, statistic: str = "mean") -> float:
        return self.summary.value(SUM, metric, year, statistic)

    def liability(self, case: str) -> float:
        return self.summary.value(case, "initial_accrued_liability")

    def funded(self, case: str) -> float:
        return self.summary.value(case, "initial_assets") / self.liability(case)

    def unfunded_abo(self, case: str, sweep: str = "") -> float:
        """The accumulated benefit obligation at market prices, less market assets."""
        value = self.summary.value
        return value(case, f"value_earned_rights{sweep}") - value(case, "initial_assets")

    def first_rate(self, case: str) -> float:
        value = self.summary.value
        return value(case, "first_year_employer_payments") / value(case, "first_year_payroll")

    def chance(self, case: str, year: int, sweep: str = "") -> float:
        return self.summary.value(case, f"depleted_by{sweep}", year)

    def likely_to_run_out(self, year: int, sweep: str = "") -> list[str]:
        return [case for case in self.ran if self.chance(case, year, sweep) > 0.5]


def state_name(code: str) -> str:
    return STATES.get(code, code)
