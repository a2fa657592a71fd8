"""Settings of one-off increases: an ad hoc cost-of-living adjustment, or a thirteenth check."""

from typing import Self

from pydantic import Field, model_validator

from pension.config.base import CalendarYear, Conflict, Settings


class Increase(Settings):
    """An increase for retirees and beneficiaries who are in payment on the valuation date."""

    year: CalendarYear
    """The fiscal year in which the increase is first paid. The valuation counts it at once."""
    cola: float | None = Field(None, gt=0, le=1)
    """The share by which pensions rise permanently."""
    months: float | None = Field(None, gt=0, le=12)
    """The months of pension that are paid once as an extra, in place of `cola`: 1 for a thirteenth
    check."""
    from_age: int = Field(0, ge=0, le=120)
    """The youngest age that gets the increase, at the start of that year."""
    to_age: int | None = Field(None, ge=0, le=120)
    """The oldest age that gets the increase, at the start of that year."""
    tiers: list[str] | None = Field(None, min_length=1)
    """The tiers that get the increase, which by default are all. The plan's own rules are the tier
    `first`."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.cola is None) == (self.months is None):
            raise Conflict("cola", "give just one of cola and months")
        if self.to_age is not None and self.to_age < self.from_age:
            raise Conflict("to_age", f"it lies below from_age ({self.from_age})")
        return self
