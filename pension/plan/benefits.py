"""Settings of a plan's benefits."""

import math
from datetime import date
from itertools import pairwise
from typing import Literal, Self

from pydantic import Field, model_validator

from pension.config.base import CalendarYear, Conflict, Rate, Settings, Share, WithShorthand
from pension.plan.census import in_years
from pension.plan.eligibility import Condition, Conditions, Leaving


class Grade(Condition):
    rate: float = Field(ge=0, le=0.1)
    """The accrual rate of members who meet this condition, as a share of final average pay for each
    year of service."""


class Death(Settings):
    """What a plan with `tables` pays when a member dies."""

    balance_multiple: float = Field(1, ge=0, le=5)
    """The lump sum at an active member's death, as a multiple of the member's contributions with
    interest."""
    pay_multiple: float = Field(0, ge=0, le=10)
    """The lump sum at an active member's death, as a multiple of a year's pay. It is paid if it is
    larger than that of `balance_multiple`."""
    pay_limit: float | None = Field(None, ge=1000)
    """The largest lump sum that `pay_multiple` can give, in dollars."""
    spouse_pension: Share = 0
    """The share of an active member's pension that the spouse gets for life after the member's
    death. It is paid in place of the lump sum if it is worth more."""
    spouse_pension_from: Literal["retirement", "vesting"] = "retirement"
    """When a member's death starts to bring the `spouse_pension`. With `retirement` the member must
    have been eligible to retire, and any early reduction applies. With `vesting` the member need
    only be vested, and the pension is not reduced."""
    duty_share: Share = 0
    """The share of active members' deaths that occur in the line of duty."""
    duty_pension: float = Field(0, ge=0, le=1.5)
    """The spouse's life pension after a death in the line of duty, as a share of the member's last
    year's pay. It needs no service."""
    certain_years: int = Field(0, ge=0, le=30)
    """The number of years for which a future retiree's pension is paid even if the retiree dies.
    Set it only if the plan bears the cost."""
    survivor_share: Share = 0
    """The share of a future retiree's pension that continues to the spouse. Leave it at 0 if
    members pay for that option by taking a lower pension."""
    lump_sum: float = Field(0, ge=0, le=1e6)
    """The lump sum that is paid at the death of a present or future retiree, in dollars."""

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        if not self.pay_multiple:
            self.refuse_changed(["pay_limit"], "it has no effect without pay_multiple")
        if not self.spouse_pension:
            self.refuse_changed(["spouse_pension_from"], "it has no effect without spouse_pension")
        if bool(self.duty_share) != bool(self.duty_pension):
            raise Conflict("duty_share", "give both it and duty_pension, or neither")
        return self


class Limit(WithShorthand):
    """A limit in dollars a year, which grows over time."""

    shorthand = "amount"

    amount: float = Field(ge=1000, le=10_000_000)
    """The limit in the year after the valuation date, in dollars a year."""
    growth: Rate | None = None
    """The yearly growth of the limit. The default is the inflation that the baseline assumes."""


class Loads(Settings):
    """What members add when they retire, as by unused leave or bought service."""

    final_pay: float = Field(0, ge=0, le=0.5)
    """The share by which final average pay is raised at retirement, as by unused leave."""
    service: float = Field(0, ge=0, le=0.5)
    """The share by which service is raised at retirement. It raises the pension, but does not count
    toward eligibility."""
    service_years: float = Field(0, ge=0, le=10)
    """The years of service that are added at retirement. They raise the pension, but do not count
    toward eligibility."""


class Drop(Settings):
    """A deferred retirement option plan (DROP). The pension is fixed on entry, and its payments go
    to an account that is paid out at the end."""

    years: int = Field(ge=1, le=10)
    """The number of years for which members are assumed to stay in the DROP."""
    interest: Rate = 0
    """The yearly interest that is credited to a DROP account."""
    cola: bool = True
    """Whether the pension gets its cost-of-living adjustments while the member is in the DROP."""
    window_years: int | None = Field(None, ge=1, le=20)
    """The number of years in which a member may enter the DROP, counted from first eligibility for
    an unreduced pension. By default there is no limit."""
    window_to_age: int | None = Field(None, ge=40, le=80)
    """The age through which a member may still enter, even if `window_years` have passed."""

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        if self.window_years is None:
            self.refuse_changed(["window_to_age"], "it has no effect without window_years")
        return self


class CashBalanceFormula(Settings):
    pay_credit: float = Field(gt=0, le=1)
    """The share of pay that is credited to the account each year, including the member's own
    contribution."""
    interest: Rate
    """The yearly interest credit that the account is assumed to get, in every scenario."""
    annuity_rate: Rate | None = None
    """The interest rate at which the account is converted to a pension. The default is the
    baseline's discount rate, at which the pension is worth as much as the account."""


class DefinedContributionRates(Settings):
    employer_rate: Share = 0
    """The share of pay that the employer pays into the account."""
    member_rate: Share = 0
    """The share of pay that the member pays into the account, on top of any contribution toward the
    pension."""

    @property
    def total(self) -> float:
        return self.employer_rate + self.member_rate


class Benefits(Settings):
    accrual_rate: float = Field(0.02, ge=0, le=0.1)
    """The benefit multiplier: the pension that a year of service earns, as a share of final average
    pay. Set it to 0 for members who have only a `defined_contribution` account."""
    graded: list[Grade] = Field([], max_length=60)
    """Accrual rates that depend on service or on the age at which the pension starts, as in
    `[{service: 20, rate: 0.022}]`. A member gets the last rate in the list whose condition is
    met."""
    graded_for: Literal["all_service", "later_service"] = "all_service"
    """Whether a graded rate applies to all years of service, or only to the years beyond the
    `service` that it names."""
    averaging_years: int = Field(3, ge=1, le=70)
    """The number of years of pay that make up final average pay."""
    maximum: float | None = Field(None, gt=0, le=2)
    """The largest pension, as a share of final average pay. By default there is no maximum."""
    minimum: float = Field(0, ge=0, le=200_000)
    """The smallest pension, in dollars a year."""
    minimum_per_year: float = Field(0, ge=0, le=10_000)
    """The smallest pension for each year of service, in dollars a year: 300 for $25 a month."""
    pay_limit: Limit | None = None
    """The most pay that counts toward pensions and contributions. It needs `tables`."""
    member_contribution_rate: Share | None = None
    """The share of pay that the members of this tier or class contribute, if it differs from
    `funding.member_contribution_rate`. It needs `tables`."""
    loads: Loads = Loads()
    """What members add to their final pay or service when they retire, as by unused leave or
    purchased service. It needs `tables`."""
    drop: Drop | None = None
    """A deferred retirement option plan (DROP), in which the pension is fixed on entry and is paid
    into an account until the member leaves. It needs `tables`, with rates of entry in the table
    `drop_entry`."""
    cash_balance: CashBalanceFormula | None = None
    """A cash balance formula, in which an account buys the pension in place of a formula on final
    pay. It needs `tables`."""
    defined_contribution: DefinedContributionRates | None = None
    """A defined contribution account that the member owns, alone or beside a pension. It needs
    `tables`."""
    leaving: Leaving = Leaving()
    """When members vest and may retire, and what they get on disability or withdrawal. It needs
    `tables`."""
    death: Death = Death()
    """What the plan pays when a member dies. It needs `tables`."""

    @property
    def has_pension(self) -> bool:
        return bool(self.accrual_rate or self.cash_balance)

    @model_validator(mode="after")
    def _gives_something(self) -> Self:
        if self.defined_contribution and not self.defined_contribution.total:
            raise Conflict("defined_contribution", "give its employer_rate or its member_rate")
        if not self.has_pension and not self.defined_contribution:
            raise Conflict(
                "accrual_rate", "it must be greater than 0, unless there is a defined_contribution"
            )
        return self

    @model_validator(mode="after")
    def _grades_in_order(self) -> Self:
        if not self.graded:
            self.refuse_changed(["graded_for"], "it has no effect without graded")
        if self.graded_for == "later_service" and any(g.age or g.points for g in self.graded):
            raise Conflict("graded", "for later_service, give each rate only a service")
        for earlier, later in pairwise(self.graded):
            keys = ("age", "service", "points")
            if all((getattr(later, key) or 0) <= (getattr(earlier, key) or 0) for key in keys):
                raise Conflict("graded", "a later rate hides the one before: list them rising")
        return self


class Conditional(Settings):
    none_at: float = Field(0.5, ge=0, le=3)
    """The funded ratio at or below which no COLA is granted."""
    full_at: float = Field(1.0, gt=0, le=3)
    """The funded ratio at which the COLA is granted in full. The COLA rises in a straight line from
    `none_at`, and goes on rising above this ratio until it meets `cap`."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.full_at <= self.none_at:
            raise Conflict("full_at", f"it must lie above none_at ({self.none_at})")
        return self


class OnReturns(Settings):
    above: Rate = 0.05
    """The hurdle rate. The COLA is (1 + the fund's average return) / (1 + this rate) - 1."""
    years: int = Field(5, ge=1, le=20)
    """The number of years over which the fund's compound return is averaged. Years before the
    valuation date count as having earned the discount rate."""


class Indexation(Settings):
    fixed: float | None = Field(None, ge=0, le=0.1)
    """A fixed yearly cost-of-living adjustment (COLA), or 0 for a plan that grants none. Without
    it, pensions follow inflation."""
    share: float = Field(1.0, ge=0, le=2)
    """The share of inflation that the COLA makes up. A fall in prices counts in full, down to the
    `floor`."""
    floor: Rate | None = 0.0
    """The lowest COLA in any year. With `null` there is no floor, and pensions can fall."""
    cap: Rate | None = None
    """The highest COLA in any year. By default there is no cap."""
    conditional: Conditional | None = None
    """Makes each year's COLA depend on the funded ratio at the start of that year."""
    on_returns: OnReturns | None = None
    """Makes the COLA follow the fund's returns in place of inflation. A cut that `floor` prevents
    is taken from later COLAs. It needs `assumed`."""
    assumed: Rate | None = None
    """The yearly COLA that the actuary assumes in the liability. The default is `fixed`, or else
    `assumptions.inflation`, so set this whenever a `cap` or a `share` lowers the COLA."""
    simple: bool = False
    """Whether each COLA is a share of the original pension, so that COLAs do not compound."""
    delay_years: int = Field(0, ge=0, le=30)
    """The number of yearly COLAs that a new pension misses: 2 if the first COLA comes after three
    years."""
    from_age: int | None = Field(None, ge=40, le=90)
    """The age before which a pensioner gets no COLA."""
    service_before: CalendarYear | None = None
    """A calendar year. Each COLA is prorated by the share of the member's service that was earned
    before it. For today's retirees, see `membership.past_retirement`."""
    base_limit: Limit | None = None
    """The part of a pension on which COLAs are paid. Each pension keeps the limit of the year in
    which it starts."""

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        if self.floor is not None and self.cap is not None and self.cap < self.floor:
            raise Conflict("cap", f"it lies below the floor ({self.floor})")
        if self.on_returns and self.fixed is not None:
            raise Conflict("on_returns", "a COLA cannot also be fixed: set `fixed: null` beside it")
        if self.on_returns and self.assumed is None:
            raise Conflict("on_returns", "add `assumed`, the yearly COLA that the actuary expects")
        if self.fixed is not None:
            for key in ["share"] if self.conditional else ["share", "floor", "cap"]:
                if getattr(self, key) != (default := Indexation.model_fields[key].default):
                    raise Conflict(
                        key,
                        f"it has no effect on a fixed COLA ({self.fixed:g}). To follow inflation, "
                        f"set `fixed: null` beside it. To keep the fixed COLA, set {key} to "
                        f"{'null' if default is None else default}",
                    )
        return self

    @property
    def follows_fund(self) -> bool:
        """Whether the COLA depends on the fund's assets or its returns."""
        return bool(self.conditional or self.on_returns)

    def assumed_rate(self, inflation: float) -> float:
        """The yearly COLA that the actuary values, given the inflation that is assumed."""
        return next(rate for rate in (self.assumed, self.fixed, inflation) if rate is not None)


class Rules(Settings):
    benefits: Benefits = Benefits()
    """The settings of `fund.benefits` that differ here."""
    indexation: Indexation = Indexation()
    """The COLA rule that applies here. A tier's own rule replaces `fund.indexation` as a whole, and
    a tier without one follows that rule."""


class Grandfathered(Settings):
    year: CalendarYear
    """The calendar year in which a member had to meet one of the conditions."""
    conditions: Conditions
    """The conditions on age and service in that year. A member needs to meet only one."""


class Tier(Rules):
    hired_from: CalendarYear | date | None = None
    """The first year of hire that belongs to the tier, or the first day, as in `2011-07-01`. A tier
    needs just one of this, `vested_from`, `grandfathered` and `stated_only`."""
    vested_from: CalendarYear | None = None
    """A calendar year. The tier holds the members who complete its `vesting_years` in that year or
    later."""
    grandfathered: Grandfathered | None = None
    """The tier holds those who were members in a given year and met a condition then, whatever
    other tier they would be in."""
    stated_only: bool = False
    """Whether the tier holds only the members whom a census or a table assigns to it."""
    rates_of: str | None = None
    """The tier whose rows in the tables of rates apply to this tier. By default it takes the rows
    with its own name. It needs `tables`."""

    @model_validator(mode="after")
    def _one_way_in(self) -> Self:
        ways = (self.hired_from, self.vested_from, self.grandfathered, self.stated_only)
        if sum(map(bool, ways)) != 1:
            raise Conflict(
                "hired_from",
                "a tier needs just one of hired_from, vested_from, grandfathered and stated_only",
            )
        return self

    @property
    def first_hires(self) -> float:
        """The time from which hires belong to it, in years; infinite if that does not decide."""
        if self.vested_from is not None:
            return self.vested_from - self.benefits.leaving.vesting_years
        if isinstance(self.hired_from, date):
            return in_years(self.hired_from)
        return self.hired_from or math.inf
