"""Settings of how a plan is paid for."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pension.config.base import (
    Billions,
    CalendarYear,
    Conflict,
    PositiveBillions,
    Rate,
    Settings,
    Share,
    SignedBillions,
)
from pension.config.study import Name
from pension.plan.funding_law import (
    DROPS_NULLS,
    Payer,
    Schedule,
    Surplus,
    Target,
    check_payers,
)

_PAID_AFTER = {"start_of_year": 0.0, "mid_year": 0.5, "end_of_year": 1.0}
# As a multiple of the liability. A payroll is commonly a fifth of it, and in millions 200 times it.
_WIDEST_PAYROLL = 20


class Layer(Settings):
    balance: SignedBillions
    """The layer's outstanding balance at the valuation date, in billions of dollars. A gain is
    negative."""
    years: int = Field(ge=1, le=100)
    """The number of yearly payments that remain."""
    growth: Rate | None = None
    """The yearly growth of the payments, or 0 for level dollars. By default it follows
    `amortization_method`."""


class FundingPolicy(Settings):
    member_contribution_rate: float = Field(0.06, ge=0, le=0.5)
    """The share of pay that members contribute. The employer pays the rest of the cost."""
    member_cost_share: Share = 0
    """The share of the normal cost and amortization that members pay, whenever that is more than
    their own rate."""
    member_rate_cap: float | None = Field(None, ge=0, le=1)
    """The highest share of pay that `member_cost_share` can ask of members."""
    amortization_method: Literal["straight_line", "level_dollar", "level_percent"] = "straight_line"
    """How payments on the unfunded liability are spread: in equal dollars (`level_dollar`), or
    growing with payroll (`level_percent`). The default, `straight_line`, divides it by the period
    with no interest, as in Lekniūtė (2020)."""
    amortization_period: Literal["open", "closed", "layered"] = "open"
    """An `open` period starts anew each year. A `closed` period runs down to one year. With
    `layered`, each year's gain or loss gets a closed period of its own."""
    amortization_years: int = Field(30, ge=1, le=100)
    """The number of years over which the unfunded liability is paid off. Existing `layers` keep
    their own periods."""
    layers: list[Layer] = Field([], max_length=200)
    """The amortization layers, or bases, that exist at the valuation date. Any unfunded liability
    that they leave becomes a new layer. They need `amortization_period: layered`."""
    expense_rate: float = Field(0, ge=0, le=0.05)
    """Administrative expenses as a share of payroll. The fund pays them, and they add to the
    required contribution."""
    payroll_growth: Rate | None = None
    """The yearly growth of `level_percent` amortization payments. The default is
    `assumptions.salary_growth`."""
    amortization_share: Share = 0.5
    """The share of the required amortization payment that employers make. The default is the
    papers' half, so set it to 1 for a plan that pays in full."""
    employer_share: float = Field(1, ge=0, le=3)
    """The share that employers pay of their whole actuarially determined contribution (ADC),
    including the normal cost."""
    contribution_lag: int = Field(0, ge=0, le=5)
    """The number of years from a valuation to the amortization payment that it sets. Until the lag
    has passed, payments do not respond to a case's change of benefits or assumptions, or to any
    unfunded liability that `layers` leave."""
    employer_timing: Literal["start_of_year", "mid_year", "end_of_year"] = "mid_year"
    """When in the year employers pay. Their ADC carries interest to that time, but a statutory rate
    or amount does not."""
    amortization_payroll: PositiveBillions | None = None
    """A wider payroll over which the amortization is spread, in billions of dollars in the first
    year. It includes the members' own payroll and grows with it, but the rest of it bears no normal
    cost."""
    target: Target | None = None
    """A funding target. In place of the ADC, employers pay the level share of pay that reaches a
    funded ratio by a given year. Each valuation works that share out anew."""
    schedule: Schedule = Schedule()
    """Contributions that are set for named fiscal years, such as a ramp or payments that are
    already certified. The usual rules hold in all other years."""
    extra_payments: Annotated[dict[CalendarYear, Billions], DROPS_NULLS] = {}
    """One-off payments on top of all other contributions, by fiscal year and in billions of
    dollars. A valuation counts each only once it has been made."""
    surplus: Surplus | None = None
    """Lets a surplus reduce the employers' contribution, though never below zero. Without it,
    employers pay the normal cost however well funded the plan is."""
    payers: Annotated[dict[Name, Payer], DROPS_NULLS] = Field({}, max_length=8)
    """Who pays the employers' contribution, by name, for the fiscal note. Each payer's part is the
    sum of what it names, and one that names nothing pays the rest. The total does not change."""
    statutory_rate: float | None = Field(None, ge=0, le=2)
    """The share of pay that employers contribute by law, whatever the actuary determines."""
    employer_rate_cap: float | None = Field(None, ge=0, le=2)
    """The highest share of pay that employers contribute. Once assets run out, they must still pay
    the benefits."""
    employer_rate_step: float | None = Field(None, ge=0, le=1)
    """The most by which the employers' contribution, as a share of pay, can rise from one year to
    the next."""
    smoothing_years: int = Field(5, ge=1, le=30)
    """The number of years over which actuarial assets recognise an investment gain or loss. With 1,
    they equal the market value."""
    smoothing_corridor: float | None = Field(None, gt=0, lt=1)
    """How far actuarial assets may stray from the market value, as a share of it: 0.2 for a
    corridor of 80% to 120%."""

    @property
    def limits_employer(self) -> bool:
        """Whether the law fixes or limits the employers' share of pay."""
        limits = (self.statutory_rate, self.employer_rate_cap, self.employer_rate_step)
        return any(limit is not None for limit in limits)

    @property
    def departs_from_adc(self) -> bool:
        """Whether the law can ask employers for anything else than their ADC."""
        scheduled = any(self.schedule.for_employers.values()) or bool(self.extra_payments)
        return self.limits_employer or self.employer_share != 1 or scheduled or bool(self.target)

    @property
    def amortizes(self) -> bool:
        """Whether the amortization settings decide what is paid once any schedule has ended."""
        return self.statutory_rate is None and not (self.target and self.target.then == "maintain")

    @property
    def payments(self) -> dict[str, float]:
        """Every payment that is stated in billions of dollars, by its dotted key."""
        return {
            **{f"schedule.amounts.{year}": paid for year, paid in self.schedule.amounts.items()},
            **{f"extra_payments.{year}": paid for year, paid in self.extra_payments.items()},
            **{f"payers.{name}.amount": payer.amount for name, payer in self.payers.items()},
        }

    @property
    def paid_after(self) -> float:
        """The part of a year that has passed when employers pay."""
        return _PAID_AFTER[self.employer_timing]

    def check_amounts(self, liability: float) -> None:
        """Raise `Conflict`, at a key of the fund, at an amount that is too large beside this
        liability to be in billions."""
        limits = {key: (amount, liability) for key, amount in self.payments.items()}
        limits["amortization_payroll"] = self.amortization_payroll or 0, _WIDEST_PAYROLL * liability
        for key, (amount, most) in limits.items():
            if amount > most:
                raise Conflict(
                    f"funding.{key}",
                    f"${amount:,g} billion is too much beside a liability of ${liability:,.4g} "
                    f"billion: give billions, as in {amount / 1000:g} for ${amount:,g} million",
                )

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        if self.amortization_method == "straight_line" and self.amortization_period != "open":
            raise Conflict(
                "amortization_period",
                "payments without interest never pay a schedule off: set amortization_method to "
                "level_dollar or level_percent",
            )
        if self.layers and self.amortization_period != "layered":
            raise Conflict("layers", "they need amortization_period: layered. Or set them to []")
        for keys, ignored, reason in (
            (["payroll_growth"], self.amortization_method != "level_percent", "level_percent"),
            (["member_rate_cap"], not self.member_cost_share, "member_cost_share"),
            (["smoothing_corridor"], self.smoothing_years == 1, "smoothing"),
        ):
            if ignored:
                self.refuse_changed(keys, f"it has no effect without {reason}")
        if self.statutory_rate is not None:
            limits = ["employer_rate_cap", "employer_rate_step", "employer_share"]
            self.refuse_changed([*limits, "target"], "it has no effect beside statutory_rate")
        check_payers(self.payers)
        if (cap := self.member_rate_cap) is not None:
            if cap < self.member_contribution_rate:
                raise Conflict("member_rate_cap", "it lies below member_contribution_rate")
            if cap < max(self.schedule.member_rates.values(), default=0):
                raise Conflict("member_rate_cap", "it lies below schedule.member_rates")
        if self.target and self.target.year in self.schedule.rates | self.schedule.amounts:
            problem = "the schedule sets the payment of that year: end it earlier, or move the year"
            raise Conflict("target.year", problem)
        return self
