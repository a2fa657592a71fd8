"""The axes of the cleaned tables, and the columns that each table can have."""

import numpy as np

from pension.config.fund import OLDEST_AGE
from pension.config.plan_tables import MORTALITY_TABLES, RATE_TABLES

AGES, SERVICE = np.arange(OLDEST_AGE + 1), np.arange(63)
SEX_NAMES = ("male", "female")
# The years over which former members' balances can be paid.
PAYOUT_YEARS = np.arange(1, 51)

_HEADS = ("count", "share", "sex", "female_share")
_AGE, _SERVICE = ("age", "age_from"), ("service", "service_from")
_PENSIONS = (*_AGE, "age_to", *_HEADS, "benefit", "total_benefit")
_BY_SEX = ("rate", "male", "female", "sex")
_RATES = (*_AGE, *_SERVICE, "year_of_service", "years_to_retirement", *_BY_SEX, "tier")

COLUMNS: dict[str, tuple[str, ...]] = {
    "actives": (*_AGE, "age_to", *_SERVICE, "service_to", *_HEADS, "pay", "total_pay"),
    **dict.fromkeys(("retirees", "disabled", "survivors", "deferred"), _PENSIONS),
    "balances": ("count", "balance", "total_balance", "years"),
    "entrants": (*_AGE, "age_to", *_HEADS, "pay", "total_pay"),
    **dict.fromkeys(RATE_TABLES, _RATES),
    "early_factors": (*_RATES, "factor"),
    **dict.fromkeys(MORTALITY_TABLES, (*_AGE, *_BY_SEX)),
    "improvement": (*_AGE, "year", *_BY_SEX),
}

# What a message says that a table's header needs.
NEEDED = {
    "actives": "'age', 'service', 'count' and 'pay'",
    **dict.fromkeys(
        ("retirees", "disabled", "survivors", "deferred"), "'age', 'count' and 'benefit'"
    ),
    "balances": "'count' and 'balance'",
    "entrants": "'age', 'count' and 'pay'",
    **dict.fromkeys(RATE_TABLES, "'age' or 'service', and 'rate'"),
    "early_factors": "'age' and 'factor'",
    **dict.fromkeys(MORTALITY_TABLES, "'age', 'male' and 'female'"),
    "improvement": "'age', and 'rate' or calendar years",
}
