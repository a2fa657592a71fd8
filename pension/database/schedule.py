"""The years in which a plan pays off today's unfunded liability, fitted to its reported ADC."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pension.database.keys import LAYERS, PERIOD

_SHORTEST, _LONGEST = 5, 50
# An open period holds for ever, so it is not stretched past the longest in common use.
_LONGEST_OPEN = 30
# A smaller debt, as a share of the liability, says too little about how it is being paid.
_LEAST_UNFUNDED = 0.05
_NEEDS = (
    *(f"initial.{key}" for key in ("funding_ratio", "unrecognised_gains", "payroll")),
    *("initial.normal_cost_rate", "assumptions.discount_rate", "assumptions.salary_growth"),
    *(f"funding.{key}" for key in ("member_contribution_rate", "amortization_method")),
    PERIOD,
)


def fitted_schedule(settings: Mapping[str, Any], required: float) -> dict[str, Any]:
    """The settings that ask the employer for last year's `required` amount, grown with pay.

    The database gives one period, mostly that of the newest or longest schedule. Older ones have
    fewer years to go, so that period alone often asks far less than the plan's actuary does. A plan
    with closed periods keeps its own for later losses.
    """
    if not required > 0 or not settings.keys() >= set(_NEEDS):
        return {}
    funded, gains, payroll, cost, rate, growth, members, method, stated = map(
        settings.__getitem__, _NEEDS
    )
    liability = settings["initial.liability"]
    if (unfunded := liability * (1 - funded) + gains) < _LEAST_UNFUNDED * liability:
        return {}
    ratio = (1 + growth * (method == "level_percent")) / (1 + rate)
    annuities = np.cumsum(ratio ** np.arange(_LONGEST)) / np.sqrt(1 + rate)
    asked = (cost - members) * payroll + unfunded / annuities[_SHORTEST - 1 :]
    years = _SHORTEST + int(abs(asked - required * (1 + growth)).argmin())
    if settings.get("funding.amortization_period") == "layered":
        return {LAYERS: [{"balance": unfunded, "years": years}]}
    return {PERIOD: min(years, max(stated, _LONGEST_OPEN))}
