"""Settings of what a law asks of employers, beside or in place of the ADC.

Years here are fiscal years, each named by the calendar year in which it ends.
"""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pension.config.base import Billions, CalendarYear, Conflict, Settings, Share

EmployerRate = Annotated[float, Field(ge=0, le=2)]
ShareOfAdc = Annotated[float, Field(ge=0, le=3)]
MemberRate = Annotated[float, Field(ge=0, le=0.5)]

# The name under which results give all payers together.
ALL_PAYERS = "all"


def _without_nulls(entries: Any) -> Any:
    if not isinstance(entries, dict):
        return entries
    return {key: value for key, value in entries.items() if value is not None}


# In such a mapping, a case drops an entry that it inherits by setting it to null.
DROPS_NULLS = BeforeValidator(_without_nulls)


def refuse_gaps(key: str, years: Mapping[int, Any], fix: str = "Give every year") -> None:
    """Raise `Conflict` at the key if a year between the first and the last is missing."""
    if missing := sorted(set(range(min(years, default=0), max(years, default=0))) - set(years)):
        span = f"{min(years)} to {max(years)}"
        raise Conflict(key, f"it runs from {span}, but has nothing for {missing[0]}. {fix}")


class Target(Settings):
    """Employers pay the level share of pay that reaches a funded ratio by a year."""

    ratio: float = Field(1, ge=0.1, le=2)
    """The funded ratio to reach, measured on actuarial assets."""
    year: CalendarYear
    """The fiscal year at whose end the ratio is to be reached. It must lie within the horizon."""
    then: Literal["maintain", "adc"] = "maintain"
    """What employers pay after that year: enough to `maintain` the ratio, or their actuarially
    determined contribution (`adc`)."""


class Schedule(Settings):
    """What is set for named fiscal years, in place of the rules that hold in all other years."""

    rates: Annotated[dict[CalendarYear, EmployerRate], DROPS_NULLS] = {}
    """The employers' contribution as a share of pay, by fiscal year, as in
    `{2027: 0.16, 2028: 0.17}`."""
    amounts: Annotated[dict[CalendarYear, Billions], DROPS_NULLS] = {}
    """The employers' contribution in billions of dollars, by fiscal year."""
    shares: Annotated[dict[CalendarYear, ShareOfAdc], DROPS_NULLS] = {}
    """The share that employers pay of their ADC, or of what a `target` asks, by fiscal year."""
    member_rates: Annotated[dict[CalendarYear, MemberRate], DROPS_NULLS] = {}
    """The members' contribution as a share of pay, by fiscal year. Refunds still follow
    `member_contribution_rate`."""

    @property
    def for_employers(self) -> dict[str, dict[int, float]]:
        return {"rates": self.rates, "amounts": self.amounts, "shares": self.shares}

    @model_validator(mode="after")
    def _each_year_once(self) -> Self:
        named_in: dict[int, str] = {}
        for key, years in self.for_employers.items():
            for year in years:
                if named_in.setdefault(year, key) != key:
                    problem = f"{year} is under schedule.{named_in[year]} too: keep one of the two"
                    raise Conflict(f"{key}.{year}", problem)
        if named_in:
            fix = "Give every year under schedule.rates, schedule.amounts or schedule.shares"
            refuse_gaps(named_in[max(named_in)], named_in, fix)
        refuse_gaps("member_rates", self.member_rates)
        return self


class Surplus(Settings):
    """A credit against the normal cost. It never makes the employers' payment negative."""

    above: float = Field(1, ge=1, le=3)
    """The funded ratio above which actuarial assets count as a surplus."""
    years: int = Field(30, ge=1, le=100)
    """The number of years over which the surplus is credited, in level dollars. The period starts
    anew at each valuation."""


class Payer(Settings):
    """Its part is the sum of what it names. A payer that names nothing pays the rest."""

    share: Share = 0
    """The share of the employers' total contribution that this payer bears."""
    normal_cost_share: Share = 0
    """The share of the employers' normal cost that this payer bears."""
    amount: Billions = 0
    """A fixed amount that this payer contributes, in billions of dollars a year."""
    rate: EmployerRate = 0
    """The share of payroll that this payer contributes."""
    rates: Annotated[dict[CalendarYear, EmployerRate], DROPS_NULLS] = {}
    """The share of payroll that this payer contributes in named fiscal years, in place of
    `rate`."""

    @property
    def pays_the_rest(self) -> bool:
        return self == Payer()

    @model_validator(mode="after")
    def _no_gaps(self) -> Self:
        refuse_gaps("rates", self.rates)
        return self


def check_payers(payers: Mapping[str, Payer]) -> None:
    """Raise `Conflict` unless the payers together pay the whole contribution, whatever it is."""
    if ALL_PAYERS in payers:
        raise Conflict(f"payers.{ALL_PAYERS}", "that name stands for their total: choose another")
    rest = [name for name, payer in payers.items() if payer.pays_the_rest]
    if len(rest) > 1:
        raise Conflict(f"payers.{rest[1]}", f"payers.{rest[0]} pays the rest too: give one a part")
    for key in ("share", "normal_cost_share"):
        if (total := sum(getattr(payer, key) for payer in payers.values())) > 1 + 1e-9:
            raise Conflict("payers", f"their values of {key} add up to {total:g}: lower them")
    only_shares = all(payer == Payer(share=payer.share) for payer in payers.values())
    in_full = only_shares and sum(payer.share for payer in payers.values()) > 1 - 1e-9
    if payers and not rest and not in_full:
        raise Conflict(
            "payers",
            "no one pays what their parts leave: add a payer that names nothing, as in "
            "'state: {}', or give shares that add up to 1",
        )
