"""Settings of what a plan promises."""

from typing import Self

from pydantic import Field, model_validator

from pension.config.base import CalendarYear, Conflict, Rate, Settings, Share


class Leaving(Settings):
    """For a plan with `tables`, whose members leave at any age."""

    vesting_years: int = Field(5, ge=0, le=30)
    """Service needed for a pension. Those who leave sooner get their contributions back."""
    normal_age: int = Field(65, ge=40, le=80)
    """Age from which a pension is not reduced, and at which a deferred one starts."""
    unreduced_service: int | None = Field(None, ge=1, le=60)
    """Service that gives an unreduced pension at any age."""
    early_reduction: float = Field(0.05, ge=0, le=0.15)
    """Share of the pension that is lost for each year before `normal_age`."""
    disability_minimum: Share = 0
    """Least disability pension of a vested member, as a share of final average pay."""
    refund_interest: Rate = 0.04
    """Yearly interest on refunded contributions."""


class Benefits(Settings):
    accrual_rate: float = Field(0.02, gt=0, le=0.1)
    """Pension earned by a year of service, as a share of final average pay."""
    averaging_years: int = Field(3, ge=1, le=70)
    """Years of pay in the final average."""
    maximum: float | None = Field(None, gt=0, le=2)
    """Largest pension, as a share of final average pay."""
    leaving: Leaving = Leaving()


class Conditional(Settings):
    none_at: float = Field(0.5, ge=0, le=3)
    """Policy funding ratio at and below which no rise is granted."""
    full_at: float = Field(1.0, gt=0, le=3)
    """Ratio at which it is granted in full. The line between the two goes on up to `cap`."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.full_at <= self.none_at:
            raise Conflict("full_at", f"it must lie above none_at ({self.none_at})")
        return self


class Indexation(Settings):
    fixed: float | None = Field(None, ge=0, le=0.1)
    """A yearly rise, compounded, that takes the place of inflation; 0 for no indexation."""
    share: float = Field(1.0, ge=0, le=2)
    """Share of a price rise that pensions follow. A fall counts in full, down to the floor."""
    floor: Rate | None = 0.0
    """Lowest yearly indexation; `null` for none."""
    cap: Rate | None = None
    """Highest yearly indexation; `null` for none."""
    conditional: Conditional | None = None
    """Makes indexation depend on the funding ratio at the start of the year."""
    assumed: Rate | None = None
    """The yearly indexation that the actuary assumes. The default is `fixed`, or else
    `assumptions.inflation` whatever the rule."""

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        if self.floor is not None and self.cap is not None and self.cap < self.floor:
            raise Conflict("cap", f"it lies below the floor ({self.floor})")
        if self.fixed is not None:
            unused = ["share"] if self.conditional else ["share", "floor", "cap"]
            self.refuse_changed(unused, "it has no effect on a fixed rise")
        return self

    def assumed_rate(self, inflation: float) -> float:
        return next(rate for rate in (self.assumed, self.fixed, inflation) if rate is not None)


class Tier(Settings):
    hired_from: CalendarYear
    """First year of hire to which the tier applies."""
    benefits: Benefits = Benefits()
    """Any `fund.benefits` settings that differ for this tier."""
    indexation: Indexation = Indexation()
    """Its own rule, which replaces `fund.indexation` as a whole. The default is that rule."""
