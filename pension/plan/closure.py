"""Settings of a DB plan's closure, and of the accounts that follow it."""

from typing import Literal, Self

from pydantic import Field, model_validator

from pension.config.base import Conflict, Rate, Settings, Share
from pension.plan.funding_policy import FundingPolicy


class Closure(Settings):
    to: Literal["new_members", "new_accrual", "all_rights"]
    """How far the defined benefit (DB) plan closes. `new_members` is a soft freeze. `new_accrual`
    also stops today's members from earning service. `all_rights` also moves the assets and the
    accrued benefits to a notional defined contribution (NDC) plan."""
    year: int = Field(1, ge=1)
    """The number of years after the valuation date at which the plan closes."""
    successor: Literal["dc", "ndc", "cash_balance"] = "dc"
    """The kind of account that members get from then on: defined contribution, notional defined
    contribution (NDC) or cash balance."""
    pension_share: float = Field(0, ge=0, lt=1)
    """The share of the DB pension that later service still earns beside the account, which makes
    the new plan a hybrid."""
    contribution_rate: float | None = Field(None, gt=0, le=1)
    """The share of pay that goes into an account, including the member's part. By default the
    account gets the normal cost that the DB plan no longer has."""
    pay_off: bool | None = None
    """Whether employers must pay at least enough to
    [clear the unfunded liability](funding.md#a-plan-that-closes) within
    `funding.amortization_years` of the closure. The default is true, except with `straight_line`
    amortization and with a `closed` period, which clears it anyway."""
    floor: Rate | None = None
    """The lowest interest credit that a cash balance account gets in any year. It is required with
    `successor: cash_balance`."""
    upside_share: Share = 1
    """The share of a year's return above the `floor` that a cash balance account gets."""
    damping: float | None = Field(None, gt=1, le=100)
    """How slowly an NDC plan restores its balance: each year, accounts and pensions bear one part
    in this many of a shortfall. It is required with `successor: ndc`."""
    income_index: Literal["payroll", "average_pay"] | None = None
    """Whether NDC accounts and pensions grow with total payroll or with average pay. It is required
    with `successor: ndc`."""
    contribution_asset: bool | None = None
    """Whether an NDC plan's balance ratio counts a year's contributions times their turnover
    duration as an asset, as Sweden's does. It is required with `successor: ndc`."""
    balance_inherited_rights: bool | None = None
    """Whether an NDC plan's balance ratio counts the DB benefits that it has taken over. It is
    required with `to: all_rights`."""

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        notional, converted = self.successor == "ndc", self.to == "all_rights"
        if converted and not notional:
            raise Conflict("successor", "only an NDC plan can take over all rights: write ndc")
        if converted:
            self.refuse_changed(["pension_share"], "no pension is left with 'to: all_rights'")
        if not (guaranteed := self.successor == "cash_balance"):
            self.refuse_changed(["upside_share"], "it has no effect without a cash balance")
        for key, applies, condition in (
            ("floor", guaranteed, "successor: cash_balance"),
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

    def pays_off(self, funding: FundingPolicy) -> bool:
        """Whether employers must clear the unfunded liability, once the default is applied."""
        if self.pay_off is not None:
            return self.pay_off
        has_interest = funding.amortization_method != "straight_line"
        return has_interest and funding.amortization_period != "closed"

    def check_beside(self, funding: FundingPolicy) -> None:
        """Raise `Conflict`, at a key of the fund, if the closure does not fit its funding
        policy."""
        if funding.member_cost_share:
            problem = "members with accounts share no cost: set funding.member_cost_share to 0"
            raise Conflict("closure", problem)
        if funding.schedule.member_rates:
            problem = "accounts get one rate from members: remove funding.schedule.member_rates"
            raise Conflict("closure", problem)
        if funding.target and self.to == "all_rights":
            problem = "no DB plan is left to reach funding.target: set that to null"
            raise Conflict("closure.to", problem)
        from_members = funding.member_contribution_rate * (1 - self.pension_share)
        if self.contribution_rate and self.contribution_rate < from_members - 1e-12:
            problem = f"it includes what members pay in, so it must be at least {from_members:g}"
            raise Conflict("closure.contribution_rate", problem)
