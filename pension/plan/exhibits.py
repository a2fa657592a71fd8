"""Settings of the valuation report: the rates that its exhibits need, and the year just past.

Amounts are in billions. A fiscal year is named by the calendar year in which it ends.
"""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from pension.config.base import (
    Billions,
    CalendarYear,
    Conflict,
    PositiveBillions,
    Rate,
    Settings,
    SignedBillions,
)
from pension.config.merging import merge
from pension.config.study import Name
from pension.plan.funding_policy import Layer

Source = Literal["experience", "assumptions", "investments"]

# The keys under `fund` that last year's valuation supplies, unless the study states them.
CARRIED = ("initial.unrecognised_gains", "funding.layers", "funding.amortization_years")
_NEEDED = ("aal", "assets", "actuarial_assets", "normal_cost", "discount_rate")


class ExhibitSettings(Settings):
    municipal_bond_rate: Rate | None = None
    """The yield on 20-year tax-exempt bonds rated AA or better, on the valuation date. GASB's
    single discount rate needs it if the assets run out in the crossover test."""
    low_default_risk_rate: Rate | None = None
    """The discount rate for the low-default-risk obligation measure of ASOP 4. The default is the
    single rate that is equivalent to the study's Treasury curve."""
    adjusted_rate: Rate | None = None
    """A further discount rate at which to show the liability, such as the yield on high-grade
    taxable bonds."""
    market_assets: Billions | None = None
    """The market value of assets, in billions of dollars. Give it if the baseline starts from their
    actuarial value, as an actuary's projection does."""


class Flows(Settings):
    """What went into and out of the fund between the two valuations."""

    employer_contributions: Billions
    """The contributions of employers, and of anyone who pays on their behalf, in billions of
    dollars."""
    member_contributions: Billions
    """The contributions of members, including purchases of service, in billions of dollars."""
    other_income: SignedBillions = 0
    """Any other income apart from investment earnings, such as a transfer, in billions of dollars.
    It is negative if money was paid out."""
    benefits: Billions
    """The benefits and refunds that were paid, in billions of dollars."""
    expenses: Billions = 0
    """The administrative expenses, in billions of dollars."""
    earnings: SignedBillions
    """The investment earnings at market value, net of investment expenses, in billions of
    dollars."""

    @property
    def net(self) -> float:
        """All that came in less all that went out, without the earnings."""
        paid_in = self.employer_contributions + self.member_contributions + self.other_income
        return paid_in - self.benefits - self.expenses


class DeferredFlow(Settings):
    year: CalendarYear
    """The fiscal year in which the gain or loss arose, which is also the first year to recognise a
    part of it."""
    source: Source
    """Whether it arose from members' experience, a change of assumptions or investment earnings."""
    amount: SignedBillions
    """Its original amount, in billions of dollars. A loss, which is a deferred outflow, is
    positive."""
    years: float = Field(ge=1, le=60)
    """The number of years over which it is recognised."""


class Accounting(Settings):
    """Last year's figures under GASB 67 and 68."""

    total_liability: Billions | None = None
    """Last year's total pension liability, in billions of dollars. The default is `last_year.aal`,
    if the plan funds by entry age and passes the crossover test."""
    discount_rate: Rate | None = None
    """Last year's single discount rate. Under the same conditions, the default is
    `last_year.discount_rate`."""
    service_cost: Billions | None = None
    """The service cost of the year just ended, in billions of dollars. Under the same conditions,
    the default is `last_year.normal_cost`."""
    remaining_service: float | None = Field(None, ge=0, le=60)
    """The average expected remaining service of all members a year ago, in years. The default is
    this year's average."""
    deferred_flows: list[DeferredFlow] | None = Field(None, max_length=200)
    """The deferred outflows and inflows that were not yet fully recognised a year ago, or `[]` if
    there were none. The pension expense needs them."""


class LastYear(Settings):
    """Last year's valuation, named or stated. A stated figure overrides one that is carried
    over."""

    study: Name | None = None
    """The name of last year's study. Its baseline is valued again, and its figures carry over
    wherever this study states none."""
    results: str | None = None
    """A folder of last year's results, in place of `study`. The figures in its `carry_over.json`
    are taken as they stand."""
    aal: PositiveBillions | None = None
    """The actuarial accrued liability (AAL) a year ago, in billions of dollars."""
    assets: Billions | None = None
    """The market value of assets a year ago, in billions of dollars."""
    actuarial_assets: Billions | None = None
    """The actuarial value of assets a year ago, in billions of dollars."""
    normal_cost: Billions | None = None
    """The normal cost of the year just ended, in billions of dollars. It includes the members' part
    and excludes expenses."""
    discount_rate: Rate | None = None
    """The discount rate of last year's valuation."""
    adc: SignedBillions | None = None
    """The employers' actuarially determined contribution (ADC) for the year just ended, in billions
    of dollars."""
    deferred_gains: dict[CalendarYear, SignedBillions] | None = None
    """The original amount of each investment gain that was still being smoothed a year ago, by
    fiscal year and in billions of dollars. By default, the gap between the market and actuarial
    values is recognised in equal parts."""
    flows: Flows
    """What went into and out of the fund between the two valuations."""
    benefit_changes: SignedBillions | None = None
    """The amount that changes of benefits have added to this year's AAL, in billions of dollars. If
    last year's study is named, the default is found by valuing its provisions. Otherwise it is
    0."""
    assumption_changes: SignedBillions | None = None
    """The amount that changes of assumptions and methods, including the discount rate, have added
    to this year's AAL, in billions of dollars. If last year's study is named, the default is found
    by valuing its assumptions. Otherwise it is the effect of the discount rate alone."""
    gasb: Accounting = Accounting()
    """Last year's figures under GASB 67 and 68."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.study and self.results:
            raise Conflict("results", "it has no effect beside study: remove one of them")
        lacking = [key for key in _NEEDED if getattr(self, key) is None]
        if lacking and not (self.study or self.results):
            problem = f"state {', '.join(lacking)}; or name last year's study, or its results"
            raise Conflict(lacking[0], problem)
        return self


class Closing(Settings):
    """What a valuation hands on to the next. Fields that `LastYear` has too mean the same."""

    year: int
    aal: float
    assets: float
    actuarial_assets: float
    normal_cost: float
    discount_rate: float
    pvfb: float | None = None
    payroll: float | None = None
    adc: float | None = None
    deferred_gains: dict[int, float] | None = None
    gasb: Accounting = Accounting()
    layers: list[Layer] | None = None
    """The amortization schedule as it will stand a year on, if its payments are made."""
    closed_years: int | None = None
    """What is then left of a closed period of amortization."""
    is_scaled: bool | None = None
    """Whether its AAL was scaled to a reported one."""
    fund: dict[str, Any] | None = None
    """The baseline's settings, or None if only its figures are known."""


class PastYear(Closing):
    """Last year's valuation, and what has happened since."""

    flows: Flows
    benefit_changes: float | None = None
    assumption_changes: float | None = None

    @classmethod
    def of(cls, stated: LastYear, closing: Closing | None, this_year: int) -> Self:
        """What last year's valuation handed on, if anything, overridden by what the study
        states."""
        known = closing.plain() if closing else {"year": this_year - 1}
        own = stated.model_dump(mode="json", exclude_none=True, exclude={"study", "results"})
        whole = {"deferred_gains": own["deferred_gains"]} if "deferred_gains" in own else {}
        return cls.model_validate(merge(known, own) | whole)
