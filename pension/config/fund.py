"""Settings of a pension fund. A case overrides some of them."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pension.config.base import CalendarYear, Conflict, Rate, Settings, Share

PayScale = Annotated[
    dict[Annotated[int, Field(ge=15, le=85)], Annotated[float, Field(gt=0)]], Field(min_length=1)
]


class Initial(Settings):
    members: float = Field(26e6, ge=1)
    """Workers and retirees at the valuation date. It sets average pay, but no total."""
    liability: float = Field(3900, gt=0, le=100_000)
    """The baseline's actuarial liability in billions. Pay is scaled to match it."""
    funding_ratio: float = Field(0.71, gt=0, le=3)
    """Assets over that liability."""


class Membership(Settings):
    entry_age: int = Field(25, ge=15, le=60)
    """Age at which everyone joins."""
    retirement_age: int = Field(65, ge=40, le=85)
    """Age at which everyone retires."""
    top_age: int = Field(99, ge=60, le=119)
    """Last age at which anyone is alive."""
    population_year: CalendarYear = 2010
    """Year of the population whose ages and sexes the members have at the valuation date."""
    entrant_growth: Annotated[float, Field(ge=-0.05, le=0.05)] | None = None
    """Average yearly growth in the number of entrants. The population's children are scaled to
    it, and it goes on after them. With `null` it is the growth that those children give."""
    pay_scale: PayScale = {25: 1.0, 30: 1.41, 35: 1.66, 40: 1.78, 45: 1.85, 50: 1.89}
    """Relative pay by age, linear between the ages given and flat outside them; or the path of a
    file that holds it. The default follows SSA Actuarial Note 2025.3, flat from its peak."""

    @model_validator(mode="after")
    def _ages_in_order(self) -> Self:
        if not self.entry_age < self.retirement_age <= self.top_age:
            raise Conflict(
                "retirement_age",
                f"it must lie above entry_age ({self.entry_age}) and not above "
                f"top_age ({self.top_age}), but is {self.retirement_age}",
            )
        return self


class Benefits(Settings):
    accrual_rate: float = Field(0.02, gt=0, le=0.1)
    """Pension earned by a year of service, as a share of final average pay."""
    averaging_years: int = Field(3, ge=1, le=70)
    """Years of pay in the final average."""


class Assumptions(Settings):
    discount_rate: Rate = 0.0775
    """The actuary's discount rate, which is also the expected return in asset smoothing."""
    salary_growth: Rate = 0.0375
    """Assumed yearly growth of pay, on top of the pay scale. The baseline's also held in the
    past."""
    inflation: Rate = 0.0316
    """Assumed yearly indexation of pensions. The baseline's was also granted in the past."""
    payment_timing: Literal["start_of_year", "mid_year"] = "start_of_year"
    """When the actuary takes a year's payments to fall. In the fund they fall at mid-year."""
    liability_measure: Literal["entry_age", "abo", "pbo", "pvb"] = "entry_age"
    """The liability in the policy funding ratio and in `initial.liability`. Lekniūtė (2020) says
    `pvb`, but the tables there need `entry_age`, the accrued liability."""


class Basis(Settings):
    """What the actuary's liability depends on."""

    membership: Membership = Membership()
    benefits: Benefits = Benefits()
    assumptions: Assumptions = Assumptions()

    @model_validator(mode="after")
    def _average_fits_career(self) -> Self:
        career = self.membership.retirement_age - self.membership.entry_age
        if self.benefits.averaging_years > career:
            raise Conflict("benefits.averaging_years", f"a career has only {career} years")
        return self


class Conditional(Settings):
    none_at: float = Field(0.5, ge=0, le=3)
    """Policy funding ratio at and below which price rises are not passed on."""
    full_at: float = Field(1.0, gt=0, le=3)
    """Ratio at which they are passed on in full. The line between the two goes on above it."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.full_at <= self.none_at:
            raise Conflict("full_at", f"it must lie above none_at ({self.none_at})")
        return self


class Indexation(Settings):
    share: float = Field(1.0, ge=0, le=2)
    """Share of a price rise that pensions follow. A fall counts in full, down to the floor."""
    floor: Rate | None = 0.0
    """Lowest yearly indexation; `null` for none."""
    cap: Rate | None = None
    """Highest yearly indexation; `null` for none."""
    conditional: Conditional | None = None
    """Makes indexation depend on the funding ratio at the start of the year."""

    @model_validator(mode="after")
    def _floor_below_cap(self) -> Self:
        if self.floor is not None and self.cap is not None and self.cap < self.floor:
            raise Conflict("cap", f"it lies below the floor ({self.floor})")
        return self


class Funding(Settings):
    member_contribution_rate: float = Field(0.06, ge=0, le=0.5)
    """Share of pay that members contribute. The employer pays the rest of the normal cost."""
    amortization_years: int = Field(30, ge=1, le=100)
    """Each year the unfunded liability divided by this number falls due."""
    amortization_share: Share = 0.5
    """Share of that amount that the employer pays."""
    smoothing_years: int = Field(5, ge=1, le=30)
    """Years over which actuarial assets recognise a gain or loss; 1 gives market value."""


class Closure(Settings):
    to: Literal["new_members", "new_accrual", "all_rights"]
    """What the DB plan closes to. `all_rights` also moves its assets and rights to an NDC plan."""
    year: int = Field(1, ge=1)
    """Years after the valuation date at which it closes."""
    successor: Literal["dc", "ndc"] = "dc"
    """The plan that receives the normal cost from then on."""
    damping: float | None = Field(None, gt=1, le=100)
    """NDC only, and needed there: balancing passes on one part in this many of a shortfall."""
    income_index: Literal["payroll", "average_pay"] | None = None
    """NDC only, and needed there: what accounts and pensions grow with."""
    contribution_asset: bool | None = None
    """NDC only, and needed there: whether the balance ratio counts a year's contributions times
    their turnover duration as an asset, as Sweden does."""
    balance_inherited_rights: bool | None = None
    """`all_rights` only, and needed there: whether the balance ratio counts inherited DB rights."""

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        notional, converted = self.successor == "ndc", self.to == "all_rights"
        if converted and not notional:
            raise Conflict("successor", "only an NDC plan can take over all rights: write ndc")
        for key, applies, condition in (
            ("damping", notional, "successor: ndc"),
            ("income_index", notional, "successor: ndc"),
            ("contribution_asset", notional, "successor: ndc"),
            ("balance_inherited_rights", converted, "to: all_rights"),
        ):
            if applies and getattr(self, key) is None:
                raise Conflict(key, f"it is needed with '{condition}': set it")
            if not applies and getattr(self, key) is not None:
                raise Conflict(key, f"it has no effect without '{condition}': set it to null")
        return self


class Fund(Basis):
    initial: Initial = Initial()
    indexation: Indexation = Indexation()
    funding: Funding = Funding()
    equity_weight: Share = 0.5
    """Share of assets in stocks, restored each year. The rest is in bonds."""
    closure: Closure | None = None
    """Closes the DB plan in favour of individual accounts."""

    @property
    def basis(self) -> Basis:
        return Basis(
            membership=self.membership, benefits=self.benefits, assumptions=self.assumptions
        )


# What `database_year` can supply, as (group, key) under `fund`.
DATABASE_SETTINGS = (
    ("initial", "members"),
    ("initial", "liability"),
    ("initial", "funding_ratio"),
    ("assumptions", "discount_rate"),
    ("assumptions", "salary_growth"),
    ("assumptions", "inflation"),
)
