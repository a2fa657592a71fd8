"""A known funding law, tried against the payments in a plan's record."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pension.database.book import KnownLaw, as_written
from pension.database.profiles import Paid

# A law that misses the record by more than this share is not used.
TOLERANCE = 0.15


def miss(law: KnownLaw, payments: Mapping[int, Paid], by_target: Mapping[int, float]) -> float:
    """What the law asks over what was paid, less 1; NaN if the record cannot say.

    `by_target` is what a target asks, by year. The miss is that of the last year. But
    employers can pay more than the law asks, so if they did, it is the least of the last three.
    """
    policy = law.funding

    def asked(year: int, paid: Paid) -> float:
        if year in policy.schedule.amounts:
            return policy.schedule.amounts[year]
        if year in policy.schedule.shares:
            return policy.schedule.shares[year] * paid.required
        if policy.target:
            return by_target[year]
        rate = policy.schedule.rates.get(year, policy.statutory_rate)
        return policy.employer_share * paid.required if rate is None else rate * paid.payroll

    misses = np.array([asked(year, paid) / paid.amount - 1 for year, paid in payments.items()])
    misses = misses[np.isfinite(misses)]
    if not misses.size:
        return np.nan
    return float(min(misses, key=abs) if misses[-1] < 0 else misses[-1])


def from_year(law: KnownLaw, year: int) -> dict[str, Any]:
    """The law's `funding` settings, without any scheduled payment of that year or earlier."""
    funding = as_written(law.funding)
    for key in ("rates", "amounts", "shares", "member_rates"):
        if key in (schedule := funding.get("schedule", {})):
            schedule[key] = {int(y): value for y, value in schedule[key].items() if int(y) > year}
    return funding


def sets_payment(law: KnownLaw, year: int) -> bool:
    """Whether the next payment follows from the law, and not from the last: as after a ramp."""
    return any(
        year in years or year + 1 in years for years in law.funding.schedule.for_employers.values()
    )
