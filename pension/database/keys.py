"""The settings that a plan's record can supply. Planning a run needs only their names."""

from typing import Annotated, Literal

from pydantic import Field

from pension.config.base import CalendarYear

Practice = Literal["common", "own", "detailed"]
_Return = Annotated[float, Field(ge=-0.9, le=1)]
# By fiscal year: a fund's return, or that of each asset class.
Returns = dict[CalendarYear, _Return | dict[str, _Return]]

NORMAL_COST, PENSIONS = "initial.normal_cost_rate", "initial.pensions"
FITTED = (PENSIONS, "initial.retirees_per_worker")
PERIOD, LAYERS = "funding.amortization_years", "funding.layers"
# Keys under `record` are no settings. This one is the employers' payment of the coming year.
PAID = "record.paid"
# This one is there if the plan's cost method, such as aggregate, was replaced by entry age normal.
METHOD_REPLACED = "record.method_replaced"

# What a profile can supply.
PLAN_SETTINGS = (
    *(f"initial.{key}" for key in ("liability", "funding_ratio", "unrecognised_gains", "payroll")),
    *(NORMAL_COST, *FITTED),
    *(f"assumptions.{key}" for key in ("discount_rate", "salary_growth", "inflation")),
    "assumptions.cost_method",
    *(
        f"funding.{key}"
        for key in ("member_contribution_rate", "smoothing_years", "employer_share")
    ),
    *(f"funding.amortization_{key}" for key in ("method", "period", "years", "share")),
    *(LAYERS, "equity_weight", "weights", "closure"),
)
CLASSES = ("stocks", "foreign_stocks", "bonds", "real_estate", "private_equity", "hedge_funds")
