"""The axes of the cleaned tables, and the columns that each table can have."""

import numpy as np

from pension.data.tables.sexes import SEX_NAMES
from pension.plan.membership import OLDEST_AGE
from pension.plan.plan_tables import MORTALITY_TABLES, PENSION_TABLES, RATE_TABLES

AGES, SERVICE = np.arange(OLDEST_AGE + 1), np.arange(63)
# A table of death rates that ends before this age is one of children.
ADULT = 20
# The years over which inactives' balances can be paid.
PAYOUT_YEARS = np.arange(1, 51)

_HEADS = ("count", "share", "sex", "female_share")
_AGE, _SERVICE = ("age", "age_from", "age_to"), ("service", "service_from", "service_to")
_PENSIONS = (*_AGE, *_HEADS, "benefit", "total_benefit", "tier")
_BY_SEX = ("rate", "male", "female", "sex")
_RATES = (*_AGE, "entry_age", *_SERVICE, "year_of_service", "years_to_retirement", *_BY_SEX, "tier")

COLUMNS: dict[str, tuple[str, ...]] = {
    "actives": (*_AGE, *_SERVICE, *_HEADS, "pay", "total_pay", "tier"),
    **dict.fromkeys(PENSION_TABLES, _PENSIONS),
    "balances": ("count", "balance", "total_balance", "years"),
    "entrants": (*_AGE, *_HEADS, "pay", "total_pay"),
    **dict.fromkeys(RATE_TABLES, _RATES),
    "salary_scale": (*_RATES, "index"),
    "early_factors": (*_RATES, "factor"),
    **dict.fromkeys(MORTALITY_TABLES, (*_AGE, *_BY_SEX)),
    "improvement": (*_AGE, "year", *_BY_SEX),
}
TO_RETIREMENT = "years_to_retirement"
BY_YEARS_TO_RETIREMENT = ("withdrawal", "withdrawal_ultimate", "early_factors")
AXES = {"age", "age_from", "service", "service_from", "year_of_service", TO_RETIREMENT, "entry_age"}
RATE_COLUMNS = ("rate", "factor", "index")
VALUES = {*RATE_COLUMNS, *SEX_NAMES, "count", "share"} | {
    f"{total}{amount}" for total in ("", "total_") for amount in ("pay", "benefit", "balance")
}

# What a message says that a table's header needs.
NEEDED = {
    "actives": "'age', 'service', 'count' and 'pay' (in years: a file with dates is a fund.census)",
    **dict.fromkeys(PENSION_TABLES, "'age', 'count' and 'benefit'"),
    "balances": "'count' and 'balance'",
    "entrants": "'age', 'count' and 'pay'",
    **dict.fromkeys(RATE_TABLES, "'age' or 'service', and 'rate'"),
    "early_factors": "'age' and 'factor'",
    **dict.fromkeys(MORTALITY_TABLES, "'age', 'male' and 'female'"),
    "improvement": "'age', and 'rate' or calendar years",
}


def amount_of(table: str) -> str:
    """What a table of people gives beside their number."""
    return {"actives": "pay", "entrants": "pay", "balances": "balance"}.get(table, "benefit")
