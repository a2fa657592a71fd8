"""Settings of who may leave with a pension, and on what terms."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pension.config.base import Conflict, Rate, Settings, Share


class Condition(Settings):
    """A condition on age and service. A member meets it by reaching all that it names."""

    age: int | None = Field(None, ge=18, le=80)
    """The age that a member must have reached."""
    service: int | None = Field(None, ge=0, le=60)
    """The years of service that a member must have. A condition for a pension that names none needs
    `vesting_years`."""
    points: int | None = Field(None, ge=40, le=120)
    """The sum of age and service that a member must have reached: 80 for a rule of 80."""

    @model_validator(mode="after")
    def _names_something(self) -> Self:
        if self.age is None and self.service is None and self.points is None:
            raise ValueError("each condition needs an age, service or points: add one")
        return self


class Reduced(Condition):
    reduction: Annotated[float, Field(ge=0, le=0.15)] | Literal["table"] | None = None
    """The share of the pension that is lost for each year of early retirement, or `table` to use
    the table `early_factors`. The default is `early_reduction`."""
    before_age: int | None = Field(None, ge=40, le=80)
    """The age up to which the years of early retirement are counted. The default is the first age
    at which the member's service so far gives an unreduced pension."""

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        if self.reduction == "table":
            self.refuse_changed(["before_age"], "it has no effect on a table of factors")
        return self


Conditions = Annotated[list[Condition], Field(min_length=1, max_length=20)]


class Leaving(Settings):
    """The terms on which the members of a plan with `tables` retire, withdraw or are disabled."""

    vesting_years: int = Field(5, ge=0, le=30)
    """The years of service that a member needs for a pension. Those who leave sooner get their
    contributions back with interest."""
    unreduced: Conditions | None = None
    """The conditions for an unreduced pension, of which a member must meet one, as in
    `[{age: 65}, {points: 80}]`. Only members who meet one of these or of `reduced` can retire, and
    a deferred pension starts when one of these is met."""
    reduced: list[Reduced] = Field([], max_length=20)
    """The conditions for early retirement on a reduced pension, as in
    `[{age: 55, service: 10, reduction: 0.05}]`. A member who meets several gets the best."""
    normal_age: int = Field(65, ge=40, le=80)
    """The normal retirement age, for a plan that lists no `unreduced` conditions. A pension is
    unreduced from this age, and a deferred pension starts at it. The table of retirement rates then
    decides who can retire."""
    unreduced_service: int | None = Field(None, ge=1, le=60)
    """The years of service that give an unreduced pension at any age, for a plan that lists no
    `unreduced` conditions."""
    early_reduction: float = Field(0.05, ge=0, le=0.15)
    """The share of the pension that is lost for each year of early retirement."""
    disability_years: int | None = Field(None, ge=0, le=30)
    """The years of service that a member needs for a disability pension. A disabled member with
    fewer is treated as withdrawing. The default is `vesting_years`."""
    disability_minimum: Share = 0
    """The smallest disability pension, as a share of final average pay."""
    duty_disability_minimum: Share = 0
    """The smallest pension for a disability in the line of duty, as a share of final average pay.
    It needs no service, and its rates are in the table `duty_disability`."""
    refund_interest: Rate = 0.04
    """The yearly interest that is credited to members' contributions for a refund."""
    better_of_refund: bool = False
    """Whether a vested member who withdraws takes a refund when that is worth more than the
    deferred pension, at the baseline's discount rate."""

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        if self.unreduced is None:
            if self.reduced:
                raise Conflict("reduced", "it needs the conditions for an unreduced pension too")
            return self
        self.refuse_changed(
            ["normal_age", "unreduced_service"], "it has no effect beside unreduced"
        )
        if all((one.service or 0) > self.vesting_years for one in self.unreduced):
            raise Conflict(
                "unreduced",
                f"a member who leaves vested after {self.vesting_years} years meets none of these: "
                "add the age at which that pension starts, or raise vesting_years",
            )
        if all(one.reduction is not None for one in self.reduced):
            self.refuse_changed(["early_reduction"], "no condition under reduced uses it")
        return self
