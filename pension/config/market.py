"""Settings of the market model, and of its asset classes, which follow a board's capital market
assumptions: see docs/methods/market-model.md.
"""

import re
from collections.abc import Mapping
from itertools import combinations
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from pension.arrays import Array
from pension.config.base import Conflict, OrPath, Quarter, Rate, Settings
from pension.config.merging import merge, value_at
from pension.errors import suggest

CASH = "cash"
MAX_CLASSES = 30

# Names become columns of scenario files, which are read without regard to case.
_NAME = re.compile(r"[a-z][a-z0-9_]{0,39}")
# Nearer to singular than this, rounding in the table decides the Sharpe ratio.
_LEAST_EIGENVALUE = 1e-4

SURVEY = "Horizon Actuarial's Survey of Capital Market Assumptions"
SURVEY_YEAR = 2026

RealYield = Annotated[float, Field(ge=-0.05, le=0.08)]
Interest = Annotated[float, Field(ge=-0.02, le=0.12)]
Inflation = Annotated[float, Field(ge=-0.02, le=0.08)]

PUBLISHED_REAL_MATURITIES = (5, 7, 10, 20, 30)
# The term of the real bond that is the numeraire of pricing paths.
NUMERAIRE_YEARS = 30
# The yields whose simulated volatility is set beside history's, and on how many paths.
VOLATILITY_MATURITIES, VOLATILITY_PATHS = (1, 10, 30), 1000


class AssetClass(Settings):
    compound_return: Rate
    """The expected compound (geometric) yearly return over `expected.years`."""
    volatility: float = Field(ge=0.005, le=0.6)
    """The standard deviation of a year's log return."""
    duration: float | None = Field(None, ge=1, le=30)
    """The duration in years, for a class of bonds. It ties their return to the yield curve."""
    indexed: bool = False
    """Whether those bonds are linked to inflation, as TIPS are."""
    correlations: dict[str, Annotated[float, Field(ge=-1, le=1)]] = {}
    """The correlation with each other class, by its name. Each pair needs to be given only once."""

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        if self.duration is None:
            self.refuse_changed(["indexed"], "it has no effect without duration")
        return self


def _surveyed(*rows: tuple[str, float, float, int | None, list[float]]) -> dict[str, AssetClass]:
    names = [row[0] for row in rows]
    return {
        name: AssetClass(
            compound_return=compound_return,
            volatility=volatility,
            duration=duration,
            correlations=dict(zip(names, correlations, strict=False)),
        )
        for name, compound_return, volatility, duration, correlations in rows
    }


# The survey's ten-year averages of August 2026, and its correlations of 2025 with the rows above.
# Stocks are US large caps, and bonds US core bonds, whose duration is our judgement.
DEFAULT_CLASSES = _surveyed(
    ("stocks", 0.0639, 0.1643, None, []),
    ("foreign_stocks", 0.0684, 0.1802, None, [0.82]),
    ("bonds", 0.0490, 0.0603, 6, [0.32, 0.32]),
    ("real_estate", 0.0631, 0.1597, None, [0.55, 0.48, 0.27]),
    ("private_equity", 0.0919, 0.2206, None, [0.76, 0.68, 0.21, 0.48]),
    ("hedge_funds", 0.0595, 0.0842, None, [0.71, 0.69, 0.29, 0.42, 0.64]),
)


def with_defaults(classes: dict[str, Any]) -> dict[str, Any]:
    """Classes that come without any correlation cannot stand alone: they amend the default set.

    A class that is null is dropped, and so are the others' correlations with it.
    """
    if not any(value_at(one, "correlations") for one in classes.values()):
        classes = merge({name: one.plain() for name, one in DEFAULT_CLASSES.items()}, classes)
    dropped = {name for name, one in classes.items() if one is None}

    def without_dropped(one: Any) -> Any:
        if not isinstance(given := value_at(one, "correlations"), dict):
            return one
        return one | {"correlations": {n: value for n, value in given.items() if n not in dropped}}

    return {name: without_dropped(one) for name, one in classes.items() if name not in dropped}


def correlation_matrix(classes: Mapping[str, AssetClass]) -> Array:
    """The correlations of the classes, in their order. Raises `Conflict`, at a key under
    `asset_classes`, if one is missing or they cannot all be true."""
    for name, one in classes.items():
        _check_names(name, one, list(classes))
    matrix = np.eye(len(classes))
    for (row, first), (column, second) in combinations(enumerate(classes), 2):
        both = classes[first].correlations.get(second), classes[second].correlations.get(first)
        key, given = f"asset_classes.{second}.correlations", set(both) - {None}
        if not given:
            raise Conflict(key, f"the correlation of {second} with {first} is missing: add it")
        if len(given) > 1:
            raise Conflict(
                key, f"it has {both[1]} for {first}, which has {both[0]} for {second}: keep one"
            )
        matrix[row, column] = matrix[column, row] = given.pop()
    _check_possible(matrix, list(classes))
    return matrix


def _check_names(name: str, one: AssetClass, names: list[str]) -> None:
    key = f"asset_classes.{name}"
    if name == CASH:
        raise Conflict(
            key,
            "cash is always there, and earns the one-year rate: remove it, and give its return as "
            "economy.expected.cash",
        )
    if not _NAME.fullmatch(name):
        raise Conflict(key, "name it with up to 40 small letters, digits and '_', as in us_equity")
    for other, correlation in one.correlations.items():
        if other not in names:
            hint = suggest(other, names).rstrip(".")
            raise Conflict(f"{key}.correlations.{other}", f"there is no such class. {hint}")
        if other == name and correlation != 1:
            raise Conflict(f"{key}.correlations.{other}", "with itself it is 1: remove it")


def _check_possible(matrix: Array, names: list[str]) -> None:
    """The first class that cannot join those before it is the one to point at."""
    for size in range(2, len(names) + 1):
        values, vectors = np.linalg.eigh(matrix[:size, :size])
        if values[0] < _LEAST_EIGENVALUE:
            most = sorted(np.argsort(-abs(vectors[:, 0]))[:3])
            raise Conflict(
                f"asset_classes.{names[size - 1]}.correlations",
                "these correlations cannot all be true, since some mix of the classes would have a "
                f"variance of zero or less. Check those among {', '.join(names[i] for i in most)}",
            )


class HistorySpan(Settings):
    start: Quarter = "1990Q1"
    """The first quarter of the history from which volatilities are estimated, as in `1990Q1`."""
    end: Quarter | None = None
    """The last quarter of that history. By default it runs as near to the valuation date as the
    data do."""


class Expected(Settings):
    years: int = Field(10, ge=5, le=30)
    """The number of years over which the expected `cash` return, `inflation` and returns of the
    asset classes hold."""
    cash: Interest | None = None
    """The expected compound yearly return on cash over `expected.years`. By default it follows from
    the forward rates."""
    inflation: Inflation | None = None
    """The expected compound yearly inflation over `expected.years`. By default it follows from the
    break-even rates."""
    long_run_cash: Interest = 0.028
    """The one-year interest rate that is expected in the long run."""
    long_run_inflation: Inflation = 0.023
    """The yearly inflation that is expected in the long run."""


class MarketEconomy(Settings):
    model: Literal["market"] = "market"
    """Write `market` for a real plan. The [market model](market-model.md) fits the Treasury's yield
    curves on `valuation_date`. A study that names no model gets the papers' VAR."""
    real_yields: dict[Annotated[int, Field(ge=1, le=30)], RealYield] = {}
    """The Treasury's real (TIPS) par yields on the valuation date, by years to maturity, as in
    `{5: 0.0193, 10: 0.022}`. With neither these nor `break_even`, they are read from the
    publisher's data."""
    break_even: Inflation | None = None
    """The ten-year break-even inflation, which is the nominal par yield less the real one. Give it
    in place of `real_yields`."""
    real_maturities: list[int] = Field(list(PUBLISHED_REAL_MATURITIES), min_length=1)
    """The maturities, in years, of the real yields to read from the data if the study states none.
    The snapshot has no real yields."""
    ultimate_rate: Interest = 0.035
    """The yearly forward rate toward which the nominal curve moves beyond its last maturity."""
    ultimate_break_even: Inflation = 0.023
    """The forward break-even inflation toward which the curve moves beyond the last real yield."""
    half_life: float = Field(7, gt=0, le=1000)
    """The number of years in which half of the gap to `ultimate_rate` and `ultimate_break_even`
    closes. With 1000, forward rates stay where the market leaves them."""
    real_wage_growth: float = Field(0.01, ge=-0.02, le=0.04)
    """The expected yearly growth of pay per worker above inflation."""
    wage_gap_half_life: float = Field(5, ge=0.5, le=30)
    """The number of years in which real pay makes up half of any gap to its trend."""
    asset_classes: Annotated[dict[str, AssetClass], OrPath()] = Field(
        DEFAULT_CLASSES, max_length=MAX_CLASSES
    )
    """The capital market assumptions for each asset class apart from `cash`, by name, or the path
    of a table of them. The default is [six classes from a survey](market-model.md#asset-classes).
    If no class states `correlations`, yours amend those six in place of replacing them."""
    stock_class: str = "stocks"
    """The asset class that `equity_weight` buys, and that scenario files call `stock_return`."""
    bond_class: str = "bonds"
    """The asset class that holds the rest of the assets, and that scenario files call
    `bond_return`."""
    expected: Expected = Expected()
    """What your board expects of interest rates and inflation."""
    history: HistorySpan = HistorySpan()
    """The history from which the volatilities of rates, prices and wages are estimated."""

    @property
    def holdings(self) -> list[str]:
        """What a fund's `weights` can name."""
        return [*self.asset_classes, CASH]

    @property
    def real_sources(self) -> dict[int, str]:
        """The sources of real yields, by maturity. There are none if the study states its own."""
        stated = self.real_yields or self.break_even is not None
        return {} if stated else {n: f"real_yield_{n}" for n in sorted(self.real_maturities)}

    @property
    def sources(self) -> list[str]:
        """The data that calibration reads."""
        return ["zero_curve", "cpi", "hourly_earnings", *self.real_sources.values()]

    def fill_of(self, source: str) -> None:
        """No gap is filled: estimation leaves out the changes that it touches."""

    @field_validator("asset_classes", mode="before")
    @classmethod
    def _amend_defaults(cls, classes: Any) -> Any:
        return with_defaults(classes) if isinstance(classes, dict) else classes

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.real_yields:
            self.refuse_changed(["break_even"], "it has no effect beside real_yields")
        if not self.real_sources:
            self.refuse_changed(["real_maturities"], "it has no effect beside stated yields")
        if not set(self.real_maturities) <= set(PUBLISHED_REAL_MATURITIES):
            raise Conflict("real_maturities", "they are published at 5, 7, 10, 20 and 30 years")
        correlation_matrix(self.asset_classes)
        for key, kind in (("stock_class", "stocks"), ("bond_class", "bonds")):
            if getattr(self, key) not in self.holdings:
                raise Conflict(
                    key,
                    f"there is no class '{getattr(self, key)}'. Name the one that stands for "
                    f"{kind}, from: {', '.join(self.holdings)}",
                )
        return self
