"""Settings of a pension fund. A case overrides some of them."""

import math
import re
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from pension.config.base import (
    NAME_PATTERN,
    NAME_RULE,
    Conflict,
    PositiveBillions,
    Rate,
    Settings,
    Share,
    conflicts_under,
)
from pension.config.market import CASH
from pension.config.merging import (
    EVERY_TIER,
    FORM_OF_COLA,
    OF_A_CLASS,
    over_every_tier,
    with_inherited_classes,
    with_inherited_tiers,
)
from pension.plan.benefits import Benefits, Indexation, Rules, Tier
from pension.plan.census import CensusSettings
from pension.plan.closure import Closure
from pension.plan.funding_law import DROPS_NULLS
from pension.plan.funding_policy import FundingPolicy
from pension.plan.increases import Increase
from pension.plan.initial import GROUPS, STYLISED_LIABILITY, Initial
from pension.plan.membership import STYLISED_TOP_AGE, Membership
from pension.plan.mortality import Mortality
from pension.plan.plan_tables import Tables
from pension.plan.printed import NO_MEMBERS, PrintedTable

# The name of the one class of a plan that has no others.
ONLY_CLASS = "all"


class Assumptions(Settings):
    discount_rate: Rate = 0.0775
    """The assumed investment return, at which the actuary discounts benefits. It is also the
    expected return in asset smoothing."""
    salary_growth: Rate = 0.0375
    """The assumed yearly growth of wages in general, including inflation. Merit rises from the
    salary scale come on top. The baseline's rate is also taken to have held in the past."""
    inflation: Rate = 0.0316
    """The assumed yearly price inflation. It is also the assumed COLA, unless `indexation` has
    `fixed` or `assumed`. The baseline's COLA is taken to have been granted in the past too."""
    payment_timing: Literal["start_of_year", "mid_year"] = "start_of_year"
    """When in the year the actuary assumes that benefits are paid. With `mid_year`, a plan with
    `tables` pays half a year's pension to those who die in the year. In the projection, the fund
    always pays at mid-year."""
    cost_method: Literal["entry_age", "projected_unit_credit"] = "entry_age"
    """The actuarial cost method, which splits the present value of benefits into the accrued
    liability and future normal costs."""
    liability_measure: Literal["accrued", "abo", "pbo", "pvb"] = "accrued"
    """The liability that the funded ratio and `initial.liability` refer to: the `accrued` liability
    under `cost_method`, the accumulated or projected benefit obligation, or the present value of
    all benefits. The text of Lekniūtė (2020) says `pvb`, but its tables need `accrued`."""

    @property
    def delay(self) -> float:
        """The factor by which the actuary discounts a year's payments to the start of that year."""
        return (1 + self.discount_rate) ** (-0.5 * (self.payment_timing == "mid_year"))


class Returns(Settings):
    first: list[Annotated[float, Field(ge=-0.9, le=1)] | None] = Field([], max_length=150)
    """The fund's returns in the first years, which then hold in every scenario. A year that is
    `null` keeps its simulated return."""
    shift: float = Field(0, ge=-0.05, le=0.05)
    """An amount that is added to the return of every year not given under `first`, in all scenarios
    and on the path where assumptions come true."""


STYLISED_ONLY = (
    *(f"initial.{key}" for key in ("members", "pensions", "retirees_per_worker")),
    *(f"membership.{key}" for key in ("entry_age", "retirement_age", "population_year")),
    *(f"membership.{key}" for key in ("entrant_growth", "pay_scale")),
)
_TABLES_ONLY = (
    *(f"initial.{group}_liability" for group in GROUPS),
    *(f"initial.{key}" for key in ("by_benefit", "contribution_payroll")),
    *(f"membership.{key}" for key in ("female_share", "married", "husband_older", "held_back")),
    *(f"membership.{key}" for key in ("retirees_survivor_share", "withdrawal_until")),
    *(f"membership.{key}" for key in ("payroll_growth", "leaving_timing", "past_retirement")),
    "mortality",
    "census",
)
_TIERS_WITH_TABLES_ONLY = (
    *(f"benefits.{key}" for key in ("leaving", "death", "graded", "minimum", "minimum_per_year")),
    *(f"benefits.{key}" for key in ("pay_limit", "member_contribution_rate", "loads", "drop")),
    *(f"benefits.{key}" for key in ("cash_balance", "defined_contribution")),
    *(f"indexation.{key}" for key in FORM_OF_COLA),
    *("vested_from", "grandfathered", "stated_only", "rates_of"),
)
# All else describes members, or how the actuary values them.
_WITH_A_PRINTED_PROJECTION = {
    "": ("projection", "initial", "assumptions", "funding", "equity_weight", "weights", "returns"),
    "initial.": ("liability", "assets", "funding_ratio", "unrecognised_gains"),
    "assumptions.": ("discount_rate", "salary_growth"),
}
_MOST_FUNDED = 100
POPULATION_ONLY = ("membership.population_year", "membership.entrant_growth")


class Totals(Settings):
    count: float = Field(gt=0, le=1e8)
    """The number of people of this status in the class."""
    amount: PositiveBillions
    """Their total yearly pay or pensions, in billions of dollars."""
    older: float = Field(0, ge=-15, le=15)
    """The number of years by which they are older than the shared table shows."""


class MemberClass(Settings):
    """Members with their own tables, rules and assumptions, such as police beside teachers."""

    tables: Tables
    """The settings of `fund.tables` that differ for this class."""
    membership: Membership = Membership()
    """The settings of `fund.membership` that differ for this class."""
    mortality: Mortality = Mortality()
    """The settings of `fund.mortality` that differ for this class."""
    benefits: Benefits = Benefits()
    """The settings of `fund.benefits` that differ for this class."""
    indexation: Indexation = Indexation()
    """The class's own COLA rule, which replaces `fund.indexation` as a whole. A class without one
    follows that rule."""
    tiers: dict[str, Tier] = Field({}, max_length=8)
    """The class's changes to the fund's tiers, and any tiers of its own. A tier that is set to
    `null` is dropped."""
    inherit: bool = True
    """Whether the class takes the fund's settings wherever it states none. If not, it takes the
    defaults."""
    totals: dict[Literal["active", "retired", "inactive"], Totals] = {}
    """The class's head count and amount for each status. Use it where a table of people covers
    several classes: the table is then scaled to these totals."""
    share: float = Field(1, gt=0, le=1)
    """The share of the people in its tables who belong to this class, after any scaling to
    `totals`."""
    part_of: str | None = None
    """Another class, under whose name the results of this one are reported. Use it for a group that
    differs only in its assumptions."""

    @property
    def all_tiers(self) -> dict[str, Tier]:
        return _in_order_of_hire(self)


def _in_order_of_hire(owner: "Fund | MemberClass") -> dict[str, Tier]:
    first = Tier(hired_from=1900, benefits=owner.benefits, indexation=owner.indexation)
    return {"first": first} | dict(sorted(owner.tiers.items(), key=lambda t: t[1].first_hires))


class Fund(Settings):
    tables: Tables | None = None
    """Where a real plan's tables of members and rates are: a folder of CSV files, a workbook or the
    actuary's report in PDF. A fund without them has the papers' stylised members."""
    projection: PrintedTable | None = None
    """The actuary's [printed projection](funding.md#from-a-printed-projection) of payroll,
    benefits, normal cost and liability by year, for a plan that has no `tables`."""
    census: CensusSettings | None = None
    """Files with [a row for each member](census.md), which take the place of the tables of
    people."""
    initial: Initial = Initial()
    """The figures that the plan reports at its valuation date."""
    membership: Membership = Membership()
    """Assumptions about the members, their spouses and new hires."""
    mortality: Mortality = Mortality()
    """The death rates of a plan with `tables`: standard tables by name, with adjustments by status
    and sex."""
    # It comes before the rules that it changes, so that a fault in it is reported as its own.
    every_tier: Rules | None = Field(None, exclude=True)
    """Changes to `benefits` or `indexation` that reach all tiers, even those with rules of their
    own. An `indexation` that names `fixed` or `share` sets the size of the COLA afresh, and any
    other amends each tier's rule."""
    benefits: Benefits = Benefits()
    """The benefit provisions. They hold for every tier that does not state others."""
    indexation: Indexation = Indexation()
    """The rule for cost-of-living adjustments (COLAs)."""
    tiers: dict[str, Tier] = Field({}, max_length=8)
    """Benefit tiers, by name. Each says who belongs to it, and gives only the rules that differ
    from the fund's own, which are the tier `first`."""
    increases: Annotated[dict[str, Increase], DROPS_NULLS] = Field({}, max_length=30)
    """Ad hoc COLAs and thirteenth checks, by name, for those whose pensions are in payment on the
    valuation date."""
    classes: dict[str, MemberClass] = Field({}, max_length=20)
    """[Classes](plan-rules.md#classes) of members with their own tables and rules, by name, such as
    police beside teachers. The fund's own tables and rules are then only what the classes share."""
    assumptions: Assumptions = Assumptions()
    """The actuary's economic assumptions and cost method."""
    funding: FundingPolicy = FundingPolicy()
    """The funding policy: what members and employers pay, and how the unfunded liability is
    amortized."""
    equity_weight: Share = 0.5
    """The share of assets that is held in stocks, with the rest in bonds. The fund rebalances to it
    every year."""
    weights: dict[str, Annotated[float, Field(ge=-1, le=1)]] | None = None
    """The share of assets in each asset class and in `cash`, in place of `equity_weight`. It needs
    the market model. The shares add up to 1, only cash can be negative, and they replace an
    inherited mix as a whole."""
    returns: Returns | None = None
    """Returns to impose on the fund, to ask [what if](workbench.md#returns) it earns them. They
    change no market value, and a stress test keeps its own returns."""
    closure: Closure | None = None
    """Closes the defined benefit plan, wholly or in part, and gives members individual accounts."""

    @property
    def mix(self) -> float | dict[str, float]:
        """The asset mix: the weights by asset class if there are any, or else the share in
        stocks."""
        return self.equity_weight if self.weights is None else self.weights

    @property
    def has_cash_balance(self) -> bool:
        return self.closure is not None and self.closure.successor == "cash_balance"

    @property
    def all_tiers(self) -> dict[str, Tier]:
        """The tiers in order of hire, starting with the fund's own rules under the name `first`."""
        return _in_order_of_hire(self)

    @property
    def all_classes(self) -> "dict[str, MemberClass] | dict[str, Fund]":
        """The classes by name. A plan without classes is its own single class."""
        return self.classes or {ONLY_CLASS: self}

    @property
    def has_own_members(self) -> bool:
        """Whether its tables are the plan's own, and not typical ones that stand in for them."""
        return self.tables is not None and not self.tables.typical

    def of_class(self, name: str) -> "Fund":
        """The fund as it would be if that class's tables and rules were its own."""
        own = {key: getattr(self.all_classes[name], key) for key in OF_A_CLASS}
        return self.model_copy(update=own | {"classes": {}})

    def with_other_members(self, mortality_factor: float, **changes: Any) -> "Fund":
        """The fund with a further factor on death rates, and with these changes to `membership`, in
        all its classes."""

        def changed(own: Any) -> Any:
            multiplier = {
                "mortality_multiplier": own.membership.mortality_multiplier * mortality_factor
            }
            membership = own.membership.model_copy(update=multiplier | changes)
            return own.model_copy(update={"membership": membership})

        classes = {name: changed(own) for name, own in self.classes.items()}
        return changed(self.model_copy(update={"classes": classes}))

    @property
    def all_tables(self) -> list[Tables]:
        """The tables of each class."""
        return [one.tables for one in self.all_classes.values() if one.tables]

    @property
    def basis(self) -> dict[str, Any]:
        """The settings on which the liability at the valuation date depends, and no others."""
        kept: dict[str, Any] = dict.fromkeys(
            ("tables", "membership", "mortality", "benefits", "tiers", "assumptions"), True
        )
        kept |= dict.fromkeys(("census", "classes") if self.tables else (), True)
        kept["indexation"] = {"fixed", "assumed"}
        kept["increases"] = True
        if self.projection:  # a case's rate of members' contributions counts from the baseline's
            kept["funding"] = {"member_contribution_rate"}
        if self.tables:
            kept["indexation"] |= {*FORM_OF_COLA}
            kept["funding"] = {"member_contribution_rate"}  # refunds return it
        return self.model_dump(mode="json", include=kept)

    @model_validator(mode="before")
    @classmethod
    def _complete(cls, values: Any) -> Any:
        """Give tiers and classes what they inherit, and a stylised fund its own defaults."""
        if not isinstance(values, dict):
            return values
        if values.get(EVERY_TIER) and EVERY_TIER not in (changed := over_every_tier(values)):
            values = changed | {EVERY_TIER: {key: changed[key] for key in values[EVERY_TIER]}}
        values = with_inherited_tiers(with_inherited_classes(values))
        if values.get("tables"):
            return values
        defaults = [("initial", "liability", STYLISED_LIABILITY)]
        if not values.get("projection"):
            defaults.append(("membership", "top_age", STYLISED_TOP_AGE))
        for group, key, default in defaults:
            given = values.get(group, {})
            given = given.plain() if isinstance(given, Settings) else given
            if isinstance(given, dict) and given.get(key) is None:
                values = values | {group: given | {key: default}}
        return values

    @field_validator(EVERY_TIER)
    @classmethod
    def _spent(cls, _: Rules | None) -> None:
        """Forget it once it is written into the rules, so that equal rules make equal funds."""

    @model_validator(mode="after")
    def _weights_add_up(self) -> Self:
        if self.weights is None:
            return self
        if self.equity_weight != Fund.model_fields["equity_weight"].default:
            raise Conflict("equity_weight", "it has no effect beside weights: remove one of them")
        if short := [name for name, weight in self.weights.items() if weight < 0 and name != CASH]:
            raise Conflict(f"weights.{short[0]}", "only cash can be negative, for borrowing")
        if abs((total := sum(self.weights.values())) - 1) > 1e-9:
            raise Conflict("weights", f"they add up to {total:.10g}: make that 1")
        return self

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.funding.smoothing_years == 1:
            self.refuse_changed(["initial.unrecognised_gains"], "there is no smoothing")
        self.check_amounts(self.initial.liability)
        if self.closure:
            self.closure.check_beside(self.funding)
        for name, own in self.all_classes.items():
            with conflicts_under(f"classes.{name}." if self.classes else ""):
                self._check_class(own)
            if not re.fullmatch(NAME_PATTERN, name):
                raise Conflict(f"classes.{name}", NAME_RULE)
        known = dict.fromkeys(tier for own in self.all_classes.values() for tier in own.all_tiers)
        for name, increase in self.increases.items():
            if unknown := [tier for tier in increase.tiers or () if tier not in known]:
                problem = f"there is no tier '{unknown[0]}': name any of {', '.join(known)}"
                raise Conflict(f"increases.{name}.tiers", problem)
        if self.projection:
            self._check_printed()
        elif self.tables:
            self.refuse_changed(STYLISED_ONLY, "it does not apply to a plan with tables")
        else:
            self._check_stylised()
        return self

    def _check_printed(self) -> None:
        for group, kept in _WITH_A_PRINTED_PROJECTION.items():
            owner = type(getattr(self, group[:-1]) if group else self)
            others = [group + key for key in owner.model_fields if key not in kept]
            self.refuse_changed(others, f"it cannot be used beside projection, since {NO_MEMBERS}")

    def check_amounts(self, liability: float | None) -> None:
        """Raise `Conflict` at an amount that is too large beside this liability to be in
        billions."""
        initial = self.initial
        assets = initial.assets if liability is None else initial.market_assets(liability)
        if assets is not None and abs(initial.unrecognised_gains) >= (assets or 1e-12):
            raise Conflict("initial.unrecognised_gains", "it exceeds the assets: give billions")
        if liability and (layers := sum(one.balance for one in self.funding.layers)) > liability:
            raise Conflict("funding.layers", f"they add up to {layers:g}: give billions")
        if liability and assets and assets > _MOST_FUNDED * liability:
            problem = f"it is over {_MOST_FUNDED} times the liability of {liability:.4g}"
            raise Conflict("initial.assets", f"{problem}: give billions")
        if liability:
            self.funding.check_amounts(liability)

    def _check_class(self, own: "Fund | MemberClass") -> None:
        years = [tier.first_hires for tier in own.tiers.values() if tier.first_hires < math.inf]
        if "first" in own.tiers or len(set(years)) < len(years):
            raise Conflict("tiers", "give each its own hired_from, and a name other than 'first'")
        for name, tier in own.tiers.items():
            if tier.rates_of not in (None, *own.all_tiers):
                problem = f"there is no such tier: name any of {', '.join(own.all_tiers)}"
                raise Conflict(f"tiers.{name}.rates_of", problem)
        if own.mortality.improvement:
            reason = "it has no effect beside mortality.improvement"
            own.refuse_changed(["membership.mortality_improvement"], reason)
        saving = any(tier.benefits.defined_contribution for tier in own.all_tiers.values())
        if saving and self.closure and self.closure.successor != "dc":
            raise Conflict(
                "benefits.defined_contribution",
                "beside it a closure can only be to dc. For a cash balance, add a tier with one",
            )
        if not isinstance(own, MemberClass):
            return
        stylised = [key for key in STYLISED_ONLY if key.startswith("membership")]
        own.refuse_changed(stylised, "it does not apply to a plan with tables")
        if own.membership.top_age != self.membership.top_age:
            raise Conflict("membership.top_age", "all classes share it: set it for the fund")
        whole = self.classes.get(own.part_of or "")
        if own.part_of and (whole is None or whole.part_of):
            raise Conflict("part_of", "name another class, which is not itself a part")
        if self.census and (own.totals or own.share != 1):
            raise Conflict("share", "a census says who is in each class: remove share and totals")

    def _check_fitted_ages(self) -> None:
        if self.initial.pensions is None:
            self.refuse_changed(["initial.retirees_per_worker"], "it needs initial.pensions")
            reason = "it applies only to a plan with tables, or with initial.pensions"
            self.refuse_changed(["membership.workforce_growth"], reason)
            return
        self.refuse_changed(POPULATION_ONLY, "with initial.pensions the ages are fitted")
        if self.initial.normal_cost_rate is None or self.assumptions.liability_measure != "accrued":
            needs = "initial.payroll, initial.normal_cost_rate and an accrued liability"
            raise Conflict("initial.pensions", f"it needs {needs}")

    def _check_stylised(self) -> None:
        self._check_fitted_ages()
        self.refuse_changed(_TABLES_ONLY, "it applies only to a plan with tables")
        if self.initial.payroll is None:
            self.refuse_changed(["initial.normal_cost_rate"], "it needs initial.payroll")
        career = self.membership.retirement_age - self.membership.entry_age
        for name, tier in self.all_tiers.items():
            with conflicts_under("" if name == "first" else f"tiers.{name}."):
                if tier.benefits.averaging_years > career:
                    raise Conflict("benefits.averaging_years", f"a career has only {career} years")
                tier.refuse_changed(
                    _TIERS_WITH_TABLES_ONLY, "it applies only to a plan with tables"
                )
