"""Whether the fiscal years that a fund's settings name fall within its projection."""

from collections.abc import Iterator

from pension.config.base import Conflict
from pension.plan.fund import Fund


def names_years(fund: Fund) -> bool:
    """Whether any of the fund's settings names a fiscal year."""
    return any(_named_years(fund))


def check_years(fund: Fund, valuation_year: int, horizon: int) -> None:
    """Raise `Conflict`, at a key of the study, if a named year is past or beyond the horizon. A
    schedule may start earlier and end later than the projection, as long as it has a year within
    it."""
    first, last = valuation_year + 1, valuation_year + horizon
    for key, years in _named_years(fund):
        if max(years) < first:
            problem = f"{max(years)} is past: the first fiscal year to be projected is {first}"
            raise Conflict(f"fund.{key}", problem)
        if min(years) > last:
            raise Conflict(
                f"fund.{key}",
                f"{min(years)} lies past the horizon, which is {last}: raise scenarios.years to "
                f"{min(years) - valuation_year} or more",
            )


def _named_years(fund: Fund) -> Iterator[tuple[str, list[int]]]:
    policy = fund.funding
    if policy.target:
        yield "funding.target.year", [policy.target.year]
    schedules = {f"schedule.{key}": years for key, years in policy.schedule}
    schedules |= {f"payers.{name}.rates": payer.rates for name, payer in policy.payers.items()}
    yield from ((f"funding.{key}", list(years)) for key, years in schedules.items() if years)
    yield from ((f"funding.extra_payments.{year}", [year]) for year in policy.extra_payments)
    yield from ((f"increases.{name}.year", [one.year]) for name, one in fund.increases.items())
