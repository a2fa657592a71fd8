"""Settings of the economy: the choice of its model, the VAR, and the scenarios drawn from it."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pension.config.base import Conflict, Quarter, Rate, Settings
from pension.config.market import MarketEconomy
from pension.errors import suggest

Measure = Literal["real_world", "risk_neutral"]
MEASURES: tuple[Measure, ...] = ("real_world", "risk_neutral")

# The VAR's variables, in their order.
STATES = ["short_rate", "excess_return", "inflation", "wage_growth"]

MIN_SAMPLE_QUARTERS = 40
MAX_YEARS = 150

SampleSource = Literal[
    "bill_rate",
    "cpi",
    "wages",
    "stock_returns",
    "zero_curve",
    "real_yield_5",
    "real_yield_7",
    "real_yield_10",
]
REAL_MATURITIES = (5, 7, 10)


class Sample(Settings):
    start: Quarter = "1990Q1"
    """The first quarter of the history on which the VAR is estimated, as in `1990Q1`."""
    end: Quarter = "2015Q2"
    """The last quarter of that history. Markets are priced on its last day."""
    wage_growth: Literal["real", "nominal"] = "real"
    """Whether the VAR models wage growth net of inflation (`real`) or including it (`nominal`)."""
    wage_lead: int = Field(1, ge=0, le=1)
    """The number of quarters by which wage growth is dated early. The estimates of Lekniūtė (2020)
    need 1."""
    fill: dict[SampleSource, Literal["interpolate", "previous"]] = {}
    """How to fill the gaps in each source, as in `{cpi: interpolate}`. A gap in any other source is
    an error."""

    def fill_of(self, source: str) -> str | None:
        """How gaps in a source are filled: `interpolate`, `previous`, or None if they are not."""
        return next((how for name, how in self.fill.items() if name == source), None)

    @model_validator(mode="after")
    def _long_enough(self) -> Self:
        first, last = (4 * int(q[:4]) + int(q[5]) for q in (self.start, self.end))
        if last - first + 1 < MIN_SAMPLE_QUARTERS:
            raise Conflict(
                "start",
                f"the sample {self.start} to {self.end} is too short to estimate from: "
                f"give it {MIN_SAMPLE_QUARTERS} quarters or more",
            )
        return self


class Forecasts(Settings):
    short_rate: Rate
    """The long-run mean of the three-month interest rate, as a yearly rate."""
    stock_return: Rate
    """The long-run arithmetic mean of the yearly return on stocks."""
    inflation: Rate
    """The long-run mean of yearly price inflation."""
    real_wage_growth: Rate
    """The long-run mean of yearly wage growth above inflation."""


class MarketCurve(Settings):
    ultimate_rate: Annotated[float, Field(ge=-0.02, le=0.12)] | None = None
    """The yearly forward rate toward which the curve moves beyond its last maturity. By default the
    last forward rate continues."""
    half_life: float = Field(7, gt=0, le=100)
    """The number of years in which half of the gap to `ultimate_rate` closes."""

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        if self.ultimate_rate is None:
            self.refuse_changed(["half_life"], "it has no effect without ultimate_rate")
        return self


class TermStructure(Settings):
    maturities: list[Annotated[float, Field(ge=1, le=30, multiple_of=0.25)]] = Field(
        [1, 2, 5, 10, 20, 30], min_length=2
    )
    """The maturities of the nominal yields to fit, in years. Lekniūtė (2020) stops at 10. A longer
    maturity counts from when its data begin, which must be at least five years before the sample
    ends."""
    real_maturities: list[int] = []
    """The maturities of the real yields to fit, chosen from 5, 7 and 10 years. The snapshot has no
    real yields."""
    inflation_risk_premium: Annotated[float, Field(ge=-0.03, le=0.03)] | Literal["free"] = -0.0062
    """The yearly premium for three-month inflation risk, or `free` to estimate it from real
    yields."""
    market_curve: MarketCurve | None = None
    """Makes the model reproduce the nominal yield curve of the valuation date exactly, along with
    the real yields in `real_maturities`. Write `{}` to turn it on."""

    @model_validator(mode="after")
    def _identified(self) -> Self:
        for key in ("maturities", "real_maturities"):
            if len(set(getattr(self, key))) < len(getattr(self, key)):
                raise Conflict(key, "name each maturity once")
        if not set(self.real_maturities) <= set(REAL_MATURITIES):
            raise Conflict("real_maturities", "real yields exist at 5, 7 and 10 years only")
        if self.inflation_risk_premium == "free" and not self.real_maturities:
            raise Conflict(
                "inflation_risk_premium",
                "only real yields can tell the premium: set real_maturities, or give a number",
            )
        return self


class Economy(Settings):
    model: Literal["var"] = "var"
    """With `var`, scenarios come from the
    [vector autoregression (VAR) of the papers](db-fund.md#the-economy). It is meant for replicating
    them, so write `market` for a real plan."""
    sample: Sample = Sample()
    """The history on which the VAR is estimated."""
    means: Forecasts | Literal["historical", "survey"] = "historical"
    """Where the VAR's long-run means come from. `historical` keeps the estimates, and `survey`
    takes the last Survey of Professional Forecasters before the sample's end. You can also state
    all four means."""
    term_structure: TermStructure = TermStructure()
    """The yields to which the VAR's prices of risk are fitted."""

    @property
    def sources(self) -> list[str]:
        """The data that calibration reads."""
        real = [f"real_yield_{years}" for years in self.term_structure.real_maturities]
        survey = ["survey"] if self.means == "survey" else []
        return ["bill_rate", "stock_returns", "cpi", "wages", "zero_curve", *real, *survey]

    @property
    def holdings(self) -> list[str]:
        """What a fund's `weights` can name: nothing, since `equity_weight` says it all."""
        return []

    def fill_of(self, source: str) -> str | None:
        return self.sample.fill_of(source)

    @model_validator(mode="after")
    def _fills_are_used(self) -> Self:
        if unused := sorted(set(self.sample.fill) - set(self.sources)):
            raise Conflict("sample.fill", f"this study does not read {unused[0]}: remove it")
        return self


class Bonds(Settings):
    kind: Literal["zero", "par"] = "zero"
    """Whether the fund holds zero-coupon bonds, or bonds with annual coupons that are bought at
    par. Either kind is rolled over every quarter."""
    maturity: int = Field(10, ge=1, le=50)
    """The maturity of the bonds that the fund buys, in years."""


class ScenarioFiles(Settings):
    real_world: str | None = None
    """The path of a NetCDF or CSV file of your own real-world scenarios, from which odds and
    percentiles then come."""
    risk_neutral: str | None = None
    """The path of a NetCDF or CSV file of your own risk-neutral scenarios, from which market values
    then come. It must pass the martingale check."""


class Seeded(Settings):
    paths: int = Field(10_000, ge=200, le=50_000_000, multiple_of=2)
    """The number of scenarios, or paths, in each set. It is even, since they are drawn in
    antithetic pairs."""
    seed: int = Field(1, ge=0, le=2**32)
    """The seed of the random numbers. The same seed gives the same scenarios."""


class Draws(Seeded):
    years: int = Field(75, ge=1, le=MAX_YEARS)
    """The horizon: the number of years to project."""


class Scenarios(Draws):
    start: Literal["last_observed", "mean"] = "last_observed"
    """Whether the VAR's paths start from the last observed quarter or from its long-run mean. The
    text of Lekniūtė (2020) says `mean`, but its tables need `last_observed`."""
    bonds: Bonds = Bonds()
    """The bonds that a fund holds under the VAR."""
    files: ScenarioFiles = ScenarioFiles()
    """[Scenarios from another generator](scenario-files.md), in place of those that `economy`
    gives."""


ECONOMIES: dict[str, type[Economy | MarketEconomy]] = {"var": Economy, "market": MarketEconomy}


def read_economy(values: Any) -> Economy | MarketEconomy:
    """The settings of the model that `economy.model` names. They are validated as that model alone,
    so that the other adds no errors of its own."""
    if isinstance(values, Economy | MarketEconomy):
        return values
    given = values if isinstance(values, dict) else {}
    if (name := str(given.get("model", "var"))) not in ECONOMIES:
        raise Conflict("model", f"there is no '{name}'. {suggest(name, ECONOMIES).rstrip('.')}")
    for other, economy in ECONOMIES.items():
        for key in given:
            if key in economy.model_fields and key not in ECONOMIES[name].model_fields:
                raise Conflict(
                    key,
                    f"it has no effect in the model '{name}': remove it, or set economy.model to "
                    f"{other}",
                )
    return ECONOMIES[name].model_validate(values)


AnyEconomy = Annotated[Economy | MarketEconomy, BeforeValidator(read_economy)]
