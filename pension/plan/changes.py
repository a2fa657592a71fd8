"""Telling a case that changes the actuary's assumptions from one that changes the plan."""

from typing import Any

from pension.plan.fund import Fund

# At whatever depth they stand. The others among `assumptions` are methods, which a board chooses.
_ASSUMED = {
    *("discount_rate", "salary_growth", "inflation", "payment_timing"),
    *("membership", "mortality", "census", "loads", "assumed"),
}


def only_assumptions_differ(fund: Fund, baseline: Fund) -> bool:
    """Whether a case of a plan with tables differs from the baseline in its assumptions alone.
    Rates of leaving, dying and pay rises count as assumptions."""
    is_same_plan = _without_assumptions(fund.plain()) == _without_assumptions(baseline.plain())
    return bool(baseline.tables) and fund != baseline and is_same_plan


def _without_assumptions(values: Any) -> Any:
    if not isinstance(values, dict):
        return values
    # Of all its tables, only the factors for early pensions are among a plan's rules.
    return {
        key: one["files"].get("early_factors")
        if key == "tables" and one
        else _without_assumptions(one)
        for key, one in values.items()
        if key not in _ASSUMED
    }
