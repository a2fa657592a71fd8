"""A `state-plans` study: each state-run plan of the Public Plans Database as a stylised fund."""

import re
from typing import Literal, Self

from pydantic import Field, model_validator

from pension.config.base import CalendarYear, Conflict
from pension.config.fund_study import FundCase, FundsOnScenarios

AGGREGATE, SUM = "aggregate", "sum"


class StatePlansStudy(FundsOnScenarios):
    database_settings = (
        *(f"initial.{key}" for key in ("liability", "funding_ratio", "unrecognised_gains")),
        *(f"initial.{key}" for key in ("payroll", "normal_cost_rate")),
        *(f"assumptions.{key}" for key in ("discount_rate", "salary_growth", "inflation")),
        *(f"funding.{key}" for key in ("member_contribution_rate", "smoothing_years")),
        "equity_weight",
    )

    model: Literal["state-plans"] = "state-plans"
    """The kind of study."""
    database_year: CalendarYear
    """The fiscal year from which each plan takes its size, assets, assumptions, members' rate,
    smoothing and asset mix, except any that the same file, a later one, or a case sets."""
    cases: dict[str, FundCase] = Field(min_length=1, max_length=500)
    """`aggregate`, the one fund that stands for all; and `plan-<ppd_id>` for any plan whose `fund`
    settings you know better. All other plans run too."""

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        self.refuse_changed(["valuation.risk_limits"], "this study does not report those odds")
        self.refuse_changed(["fund.tables"], "the plans of this study are stylised")
        self.refuse_changed(["fund.initial.members"], "no figure of this study depends on it")
        return self

    def check_case(self, name: str) -> None:
        if self.cases[name].fund.weights:
            raise Conflict("fund.weights", "each plan has an equity_weight here: set it to null")
        super().check_case(name)
        if self.baseline != AGGREGATE or not re.fullmatch(rf"{AGGREGATE}|plan-\d+", name):
            raise Conflict("cases", f"name the first '{AGGREGATE}', and others as in 'plan-34'")
