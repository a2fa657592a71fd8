"""Settings of who the members are, and of what they do."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pension.config.base import CalendarYear, Conflict, OrPath, Rate, Settings, Share
from pension.plan.mortality import Sex, by_sex

# In a plan with tables, bands are spread between these ages where they can be. Whoever is still
# active after the last of them retires.
YOUNGEST_HIRE, LAST_WORKING_AGE = 18, 79
# What single members' ages can be.
YOUNGEST_MEMBER, OLDEST_AGE = 14, 120

# The last age in the stylised fund of Lekniūtė (2020).
STYLISED_TOP_AGE = 99

PayScale = Annotated[
    dict[Annotated[int, Field(ge=15, le=85)], Annotated[float, Field(gt=0)]],
    Field(min_length=1),
    OrPath(),
]


class HeldBack(Settings):
    """For members who have the points for an unreduced pension, but not yet the age."""

    retirement: float = Field(0, ge=0, le=1)
    """The share by which their retirement rate is raised for each year that they waited, once they
    reach the age."""
    disability: float = Field(0, ge=0, le=0.1)
    """The amount that is added to their yearly disability rate while they wait."""


class PastRetirement(Settings):
    age: int = Field(ge=35, le=80)
    """The age at which today's retirees typically started their pensions."""
    service: int = Field(ge=1, le=50)
    """The years of service with which they typically retired."""


class Membership(Settings):
    entry_age: int = Field(25, ge=15, le=60)
    """The age at which every member of a stylised fund is hired."""
    retirement_age: int = Field(65, ge=40, le=85)
    """The age at which every member of a stylised fund retires."""
    top_age: int | None = Field(None, ge=60, le=OLDEST_AGE)
    """The last age at which anyone is alive. With `tables` it is never below the oldest member's
    age. The default is 120 for a plan with its own death rates, a census or classes, and otherwise
    99."""
    population_year: CalendarYear = 2010
    """The year of the US population whose mix of ages and sexes a stylised fund has at the
    valuation date."""
    entrant_growth: Annotated[float, Field(ge=-0.05, le=0.05)] | None = None
    """The average yearly growth in a stylised fund's number of new hires. The population's children
    are scaled to it, and it continues after they have all joined. By default it is the growth that
    those children imply."""
    pay_scale: PayScale = {25: 1.0, 30: 1.41, 35: 1.66, 40: 1.78, 45: 1.85, 50: 1.89}
    """A stylised fund's relative pay by age, or the path of a file that holds it. Pay is linear
    between the ages given, and flat outside them. The default follows SSA Actuarial Note 2025.3,
    and is flat from its peak."""
    female_share: Share = 0.5
    """The share of women among the members, wherever a table does not give their sex. It needs
    `tables`."""
    married: Share = 0.8
    """The share of members who have a spouse to receive a survivor's pension. It needs `tables`."""
    husband_older: int = Field(3, ge=-10, le=10)
    """The number of years by which a husband is assumed to be older than his wife. It needs
    `tables`."""
    retirees_survivor_share: Share | dict[Sex, Share] = 0.0
    """The share of a married retiree's pension, already in payment, that continues to the spouse.
    Give one number, or one for each sex of retiree. For future retirees, see `benefits.death`. It
    needs `tables`."""
    withdrawal_until: Literal["retirement", "unreduced"] = "retirement"
    """Whether withdrawal rates stop when a member is first eligible for any `retirement`, or go on
    until eligibility for an `unreduced` pension. It needs `tables`."""
    leaving_timing: Literal["end_of_year", "mid_year", "start_of_year"] = "end_of_year"
    """When in the year members are assumed to [leave](plan-rules.md#conventions), which is the
    timing of decrements. It needs `tables`."""
    past_retirement: PastRetirement | None = None
    """How today's retirees typically retired, if no census says. It prorates their COLAs under
    `indexation.service_before`, and dates their original pension under a simple COLA. It needs
    `tables`."""
    held_back: HeldBack = HeldBack()
    """Higher rates for members who have the points for an unreduced pension, but must wait for its
    minimum age. It needs `tables`."""
    payroll_growth: Rate | None = None
    """The yearly growth of total payroll, in place of `workforce_growth`. Enough members are hired
    to reach it if wages grow as the baseline assumes. It needs `tables`."""
    workforce_growth: float = Field(0, ge=-0.05, le=0.05)
    """The yearly growth in the number of actives, which new hires make up. It needs `tables` or
    `initial.pensions`."""
    mortality_multiplier: float = Field(1, ge=0.2, le=5)
    """A factor on the force of mortality at all ages: 0.8 adds about two years to life expectancy
    at 65."""
    mortality_improvement: Annotated[float, Field(ge=-0.02, le=0.05)] | None = None
    """The share by which death rates fall each year after the valuation date. By default they fall
    as in the US life table."""

    @property
    def survivor_shares(self) -> list[float]:
        """The shares of men's and of women's pensions in payment that continue to a spouse."""
        shares = self.retirees_survivor_share
        return by_sex(shares, 0.0) if isinstance(shares, dict) else [shares, shares]

    @property
    def last_age(self) -> int:
        return self.top_age or STYLISED_TOP_AGE

    @model_validator(mode="after")
    def _ages_in_order(self) -> Self:
        if not self.entry_age < self.retirement_age <= self.last_age:
            raise Conflict(
                "retirement_age",
                f"it must lie above entry_age ({self.entry_age}) and not above "
                f"top_age ({self.last_age}), but is {self.retirement_age}",
            )
        if self.payroll_growth is not None:
            self.refuse_changed(["workforce_growth"], "it has no effect beside payroll_growth")
        return self
