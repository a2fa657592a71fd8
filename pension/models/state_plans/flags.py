"""Which plans the model fits badly, and why."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pension.models.state_plans.backtest import errors

# By item of the backtest: its name, and the largest error that passes.
LIMITS = {
    "assets": ("assets", 0.25),
    "benefits": ("pensions", 0.25),
    "funding_ratio": ("funded ratio", 0.15),
}
NEXT_PENSIONS, NEXT_PAYMENTS = 0.1, 0.5


def poor_fits(
    plans: Mapping[str, Mapping[str, Any]], backtest: pd.DataFrame
) -> dict[str, list[str]]:
    """The reasons, by case."""
    reasons = {case: _at_the_start(plan) for case, plan in plans.items() if plan["fund"]}
    rows = backtest[backtest["item"].isin(LIMITS) & backtest.case.isin(reasons)]
    misses = errors(rows, "forecast") if len(rows) else []
    for case, years, item, error in zip(rows.case, rows.years, rows["item"], misses, strict=True):
        name, limit = LIMITS[item]
        if abs(error) > limit:
            size = f"{100 * abs(error):.0f}{' points' if item == 'funding_ratio' else '%'}"
            reasons[case].append(f"{name} {size} too {_side(error)} after {years} years")
    return {case: own for case, own in reasons.items() if own}


def _at_the_start(plan: Mapping[str, Any]) -> list[str]:
    reasons = [] if plan["matches_reports"] else ["its reported figures cannot all be matched"]
    ours, theirs = plan["first_year"], plan["next_reports"]
    paid = theirs.get("employer_payments", 0) + theirs.get("other_payments", 0)
    for name, value, reported, limit in (
        ("pensions", ours["benefits"], theirs.get("benefits", 0), NEXT_PENSIONS),
        ("employers' payments", ours["employer_payments"], paid, NEXT_PAYMENTS),
    ):
        if reported > 0 and abs(error := value / reported - 1) > limit:
            reasons.append(f"first year's {name} {abs(error):.0%} too {_side(error)}")
    return reasons


def _side(error: float) -> str:
    return "high" if error > 0 else "low"
