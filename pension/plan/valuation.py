"""Settings of the valuation."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pension.config.base import Rate, Settings
from pension.config.study import Title

# The name of the test in which all assumptions come true.
AS_ASSUMED = "assumptions"


class RiskLimits(Settings):
    funding_ratio: float = Field(0.4, gt=0, le=2)
    """The report gives the chance that the funded ratio falls below this level."""
    employer_rate: float = Field(0.3, gt=0, le=3)
    """The report gives the chance that employers pay more than this share of pay."""
    rate_rise: float = Field(0.1, gt=0, le=1)
    """The report gives the chance that the employers' share of pay rises by more than this within
    `rise_years`: 0.1 for ten points."""
    rise_years: int = Field(5, ge=1, le=20)
    """The number of years within which `rate_rise` is measured."""
    tail: float = Field(0.05, ge=0.01, le=0.5)
    """The share of scenarios, taking the costliest, over which the employers' cost is averaged to
    give its conditional value at risk (CVaR)."""
    most_paid: float | None = Field(None, ge=0, le=3)
    """The report gives the chance that assets run out if employers never pay more than this share
    of pay. The default is the share that they pay in each case's first year."""


class StressTest(Settings):
    label: Title | None = None
    """What the report calls the test. The default is its name."""
    returns: list[Annotated[float, Field(ge=-0.9, le=1)]] = Field([], max_length=150)
    """The fund's returns in the first years of the test, as in `[-0.24, 0.11]`."""
    then: Rate | None = None
    """The fund's yearly return after those years. The default is the discount rate."""
    below_assumed: float = Field(0, ge=-0.1, le=0.1)
    """How far the return after those years lies below the discount rate, in place of `then`: 0.02
    for two points."""
    for_years: int | None = Field(None, ge=1, le=150)
    """The number of years for which `then` or `below_assumed` holds, after which the fund earns the
    discount rate again. By default it holds to the horizon."""
    inflation: Rate | None = None
    """The price inflation in every year of the test. The default is the assumed rate."""
    wage_growth: Rate | None = None
    """The growth of wages in every year of the test. The default is the assumed rate."""
    payroll_growth: Rate | None = None
    """The yearly growth of payroll that hiring brings about, if wages grow as assumed. Level
    percent amortization still counts on the growth that it assumes. It needs `tables`."""
    mortality_multiplier: float = Field(1, ge=0.5, le=2)
    """A further factor on death rates, which the actuary also adopts at once."""
    payments: Literal["adjust", "held"] = "adjust"
    """Whether employers' contributions `adjust` as the funding policy asks, or are `held` at the
    dollars that it would ask if all assumptions came true."""
    share_paid: float = Field(1, ge=0, le=2)
    """The share of those contributions that employers pay to the defined benefit plan."""

    @property
    def changes_members(self) -> bool:
        """Whether the test changes hiring or death rates."""
        return self.payroll_growth is not None or self.mortality_multiplier != 1

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        if self.then is not None:
            self.refuse_changed(["below_assumed"], "it has no effect beside then")
        elif not self.below_assumed:
            self.refuse_changed(["for_years"], "it has no effect without then or below_assumed")
        return self


def _hawaii() -> dict[str, StressTest]:
    """The stress tests that Hawaii Revised Statutes section 88-105.5 asks for."""
    low = {"label": "Returns 2 points lower", "below_assumed": 0.02}
    loss = low | {"label": "A 20% loss, then 2 points lower", "returns": [-0.2], "for_years": 20}
    tests = {}
    for name, future in (("hawaii-low", low), ("hawaii-loss", loss)):
        held = {"label": f"{future['label']}, payments held", "payments": "held"}
        tests[name] = StressTest.model_validate(future)
        tests[f"{name}-held"] = StressTest.model_validate(future | held)
    return tests


STRESS_SETS = {"hawaii": _hawaii()}


class ValuationSettings(Settings):
    reporting_years: list[Annotated[int, Field(ge=1)]] = [25]
    """The years, counted from the valuation date, for which the report gives tables and a funded
    ratio at market prices. The last year of the horizon always gets them."""
    residual: Literal["taxpayers", "apart"] = "taxpayers"
    """Whether the assets less the liabilities that remain at the horizon count toward the value to
    `taxpayers`, or are shown `apart`."""
    final_liabilities: Literal["economic", "actuarial"] = "economic"
    """Whether the benefits that are still owed at the horizon are valued at market prices
    (`economic`), or as the actuary values them (`actuarial`)."""
    future_normal_cost: Literal["unearned", "actuarial", "market"] | None = None
    """What is deducted from the market value of all projected benefits to give the economic
    liability. `unearned` deducts the benefits that future service earns. `actuarial` deducts the
    normal cost that the actuary charges, and `market` that cost rescaled to cover a new member's
    pension at market rates. The default is `unearned` for a plan with tables, since the actuary's
    choices cannot move it, and the papers' `actuarial` for a stylised fund."""
    future_indexation: Literal["rule", "full"] = "rule"
    """Whether the economic liability applies the plan's COLA `rule` to expected inflation, or
    follows inflation in `full`, as in Lekniūtė (2020). A fixed COLA always counts as it is."""
    risk_limits: RiskLimits = RiskLimits()
    """The thresholds for which the report gives odds."""

    def deducted(self, has_tables: bool) -> str:
        """The choice of `future_normal_cost`, once the default is applied."""
        return self.future_normal_cost or ("unearned" if has_tables else "actuarial")

    def years_reported(self, horizon: int) -> list[int]:
        return sorted({*self.reporting_years, horizon})
