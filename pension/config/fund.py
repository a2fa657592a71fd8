"""Settings of a pension fund. A case overrides some of them."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from pension.config.asset_classes import CASH
from pension.config.base import CalendarYear, Conflict, Rate, Settings, Share
from pension.config.benefits import Benefits, Indexation, Tier
from pension.config.funding_policy import FundingPolicy
from pension.config.merging import merge
from pension.config.plan_tables import Tables

# In a plan with tables, bands are spread between these ages where they can be. Whoever is still
# at work after the last of them retires.
YOUNGEST_HIRE, LAST_WORKING_AGE = 18, 79
# What single members' ages can be.
YOUNGEST_MEMBER, OLDEST_AGE = 14, 120

PayScale = Annotated[
    dict[Annotated[int, Field(ge=15, le=85)], Annotated[float, Field(gt=0)]], Field(min_length=1)
]


class Initial(Settings):
    members: float = Field(26e6, ge=1)
    """Workers and retirees of a fund without `tables`. It sets average pay, but no total."""
    liability: float = Field(3900, gt=0, le=100_000)
    """The baseline's actuarial liability in billions. Benefits are scaled to match it; or pay is,
    in a fund with neither `tables` nor `payroll`."""
    payroll: float | None = Field(None, gt=0, le=100_000)
    """Yearly pay of all members, in billions. Pay is scaled to match it."""
    normal_cost_rate: float | None = Field(None, gt=0, le=1)
    """The baseline's normal cost over payroll, members' part included. Workers' benefits are then
    scaled to match it, and only other pensions to match the liability."""
    pensions: float | None = Field(None, gt=0, le=100_000)
    """The first year's pensions of a fund without `tables`, in billions. Its members' ages are then
    [fitted](state-plans.md#members) to this and the three above, and are not the population's."""
    retirees_per_worker: float | None = Field(None, ge=0.02, le=100)
    """With `pensions`: the ages are fitted to this too."""
    funding_ratio: float = Field(0.71, gt=0, le=3)
    """Market value of assets over the liability."""
    unrecognised_gains: float = 0
    """Market less actuarial value of assets, in billions; negative for losses. Smoothing
    recognises it in equal parts over the rest of its period."""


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
    female_share: Share = 0.5
    """With `tables`: the share of women among members."""
    workforce_growth: float = Field(0, ge=-0.05, le=0.05)
    """With `tables` or `initial.pensions`: yearly growth in the number at work. New hires make up
    that number."""
    mortality_multiplier: float = Field(1, ge=0.2, le=5)
    """Factor on the force of mortality: 0.8 adds about two years to life at 65."""
    mortality_improvement: Annotated[float, Field(ge=-0.02, le=0.05)] | None = None
    """Yearly fall of death rates after the valuation date. The default is the life table's."""

    @model_validator(mode="after")
    def _ages_in_order(self) -> Self:
        if not self.entry_age < self.retirement_age <= self.top_age:
            raise Conflict(
                "retirement_age",
                f"it must lie above entry_age ({self.entry_age}) and not above "
                f"top_age ({self.top_age}), but is {self.retirement_age}",
            )
        return self


class Assumptions(Settings):
    discount_rate: Rate = 0.0775
    """The actuary's discount rate, which is also the expected return in asset smoothing."""
    salary_growth: Rate = 0.0375
    """Assumed yearly growth of pay, on top of the pay scale. The baseline's also held in the
    past."""
    inflation: Rate = 0.0316
    """Assumed yearly inflation, and so indexation: see `indexation.assumed`. The baseline's
    indexation was also granted in the past."""
    payment_timing: Literal["start_of_year", "mid_year"] = "start_of_year"
    """When the actuary takes a year's payments to fall. In the fund they fall at mid-year."""
    cost_method: Literal["entry_age", "projected_unit_credit"] = "entry_age"
    """How the actuary splits a pension's cost into accrued liability and normal costs."""
    liability_measure: Literal["accrued", "abo", "pbo", "pvb"] = "accrued"
    """The liability in the policy funding ratio and in `initial.liability`. Lekniūtė (2020) says
    `pvb`, but the tables there need `accrued`, which follows `cost_method`."""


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


_STYLISED_ONLY = (
    *(f"initial.{key}" for key in ("members", "pensions", "retirees_per_worker")),
    *(f"membership.{key}" for key in ("entry_age", "retirement_age", "population_year")),
    *(f"membership.{key}" for key in ("entrant_growth", "pay_scale")),
    "closure",
)
_TABLES_ONLY = ("membership.female_share",)
POPULATION_ONLY = ("membership.population_year", "membership.entrant_growth")


class Fund(Settings):
    tables: Tables | None = None
    """A real plan's members and rates. Without them the fund is stylised: see `membership`."""
    initial: Initial = Initial()
    membership: Membership = Membership()
    benefits: Benefits = Benefits()
    indexation: Indexation = Indexation()
    tiers: dict[str, Tier] = Field({}, max_length=8)
    """Other benefits for later hires, by name."""
    assumptions: Assumptions = Assumptions()
    funding: FundingPolicy = FundingPolicy()
    equity_weight: Share = 0.5
    """Share of assets in stocks, restored each year. The rest is in bonds."""
    weights: dict[str, Annotated[float, Field(ge=-1, le=1)]] | None = None
    """In its place, with the market model: the share of each asset class, and of `cash`, which
    alone can be negative. They add up to 1, and replace any earlier mix as a whole."""
    closure: Closure | None = None
    """Closes a stylised DB plan in favour of individual accounts."""

    @property
    def mix(self) -> float | dict[str, float]:
        return self.equity_weight if self.weights is None else self.weights

    @property
    def all_tiers(self) -> dict[str, Tier]:
        """In order of hire, starting with the fund's own rules under the name `first`."""
        first = Tier(hired_from=1900, benefits=self.benefits, indexation=self.indexation)
        return {"first": first} | dict(sorted(self.tiers.items(), key=lambda t: t[1].hired_from))

    @property
    def basis(self) -> dict[str, Any]:
        """Only the settings on which the liability at the valuation date depends."""
        kept: dict[str, Any] = dict.fromkeys(
            ("tables", "membership", "benefits", "tiers", "assumptions"), True
        )
        kept["indexation"] = {"fixed", "assumed"}
        if self.tables:  # refunds return members' contributions
            kept["funding"] = {"member_contribution_rate"}
        return self.model_dump(mode="json", include=kept)

    @model_validator(mode="before")
    @classmethod
    def _tiers_inherit(cls, values: Any) -> Any:
        if not isinstance(values, dict) or not isinstance(values.get("tiers"), dict):
            return values
        benefits, rule = ({k: values[k]} if k in values else {} for k in ("benefits", "indexation"))
        tiers = {
            name: rule | merge(benefits, tier) if isinstance(tier, dict) else tier
            for name, tier in values["tiers"].items()
            if tier is not None
        }
        return values | {"tiers": tiers}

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
        years = [tier.hired_from for tier in self.tiers.values()]
        if "first" in self.tiers or len(set(years)) < len(years):
            raise Conflict("tiers", "give each its own hired_from, and a name other than 'first'")
        initial = self.initial
        if self.funding.smoothing_years == 1:
            self.refuse_changed(["initial.unrecognised_gains"], "there is no smoothing")
        if abs(initial.unrecognised_gains) >= initial.funding_ratio * initial.liability:
            raise Conflict("initial.unrecognised_gains", "it exceeds the assets: give billions")
        if self.tables:
            self.refuse_changed(_STYLISED_ONLY, "it does not apply to a plan with tables")
        else:
            self._check_stylised()
        return self

    def _check_ages(self) -> None:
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
        self._check_ages()
        self.refuse_changed(_TABLES_ONLY, "it applies only to a plan with tables")
        if self.initial.payroll is None:
            self.refuse_changed(["initial.normal_cost_rate"], "it needs initial.payroll")
        funding = self.funding
        if self.closure and (self.tiers or funding.limits_employer or funding.member_cost_share):
            raise Conflict("closure", "it cannot go with tiers, or limited or shared contributions")
        career = self.membership.retirement_age - self.membership.entry_age
        for name, tier in self.all_tiers.items():
            key = "benefits" if name == "first" else f"tiers.{name}.benefits"
            if tier.benefits.averaging_years > career:
                raise Conflict(f"{key}.averaging_years", f"a career has only {career} years")
            if tier.benefits.leaving != Benefits().leaving:
                raise Conflict(f"{key}.leaving", "it applies only to a plan with tables: remove it")
