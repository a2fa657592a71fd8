"""Scenarios, wherever they come from: the layout of their cube, a block as plans use it, and the
layout in which they come and go (see docs/reference/scenario-files.md).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, get_args

import numpy as np
import xarray as xr

from pension.arrays import Array, compound, variable
from pension.economy.term_structure import Affine
from pension.errors import PensionError

# The longest horizon, and then a bond's life. It is also longer than anyone is a member.
TERM_YEARS = 160
TERMS = np.arange(2 * TERM_YEARS + 1) / 2

BY_YEAR = {
    "stock_return": ("1/year", "total return on stocks"),
    "bond_return": ("1/year", "total return on bonds"),
    "inflation": ("1/year", "price inflation"),
    "wage_growth": ("1/year", "growth of nominal wages"),
    "mid_year_discount": ("1", "discount factor to mid-year"),
    "discount": ("1", "discount factor to year-end"),
}
# Not every cube has these.
CLASS_PREFIX = "return_"
RATIO = "likelihood_ratio"  # of pricing paths that are not drawn under the risk-neutral measure
DEFLATOR = "deflator"  # of real-world paths
_OPTIONAL = {
    RATIO: ("1", "risk-neutral weight of the path up to year-end; the discount factors include it"),
    DEFLATOR: ("1", "stochastic discount factor to year-end"),
}

Curve = Literal["bond_price", "price_outlook", "wage_outlook"]

_EXPECTED = {"price_outlook": "expected_inflation", "wage_outlook": "expected_wage_growth"}


def scenario_frame(
    states: Sequence[str],
    start: Array,
    curves: Mapping[str, Affine],
    real_prices: Array,
    measure: str,
    priced: Array | None = None,
) -> xr.Dataset:
    """A cube without paths: the first state, today's real bond prices, and the curves that turn a
    state into prices. `priced` marks the terms whose bond prices are not interpolated."""
    years, exact = len(real_prices), np.ones(len(TERMS)) if priced is None else priced
    variables = {
        "start": variable("state", start, "1", "state at the valuation date"),
        "real_price": variable("year", real_prices, "1", "price of a real zero-coupon bond"),
        "priced": variable("term", exact.astype("i1"), "1", "0 where prices are interpolated"),
    }
    for name, curve in curves.items():
        described = f"log {name.replace('_', ' ')} is constant + loading · state"
        variables[f"{name}_constant"] = variable("date term", curve.constant, "1", described)
        variables[f"{name}_loading"] = variable("term state", curve.loading, "1", described)
    coords = {
        "year": variable("year", np.arange(1, years + 1), "year", "year of the projection"),
        "date": variable("date", np.arange(years + 1), "year", "time from the valuation date"),
        "term": variable("term", TERMS, "year", "time ahead"),
        "state": list(states),
    }
    return xr.Dataset(variables, coords, {"measure": measure})


def with_paths(
    frame: xr.Dataset,
    by_year: Sequence[Array] | Array,
    states: Array,
    optional: Mapping[str, Array] | None = None,
) -> xr.Dataset:
    """The frame with a block of paths added. `by_year` holds an array by (path, year) for each of
    `BY_YEAR`, and `optional` any for asset classes, the likelihood ratio or the deflator."""
    variables = {
        name: variable("scenario year", values, *described)
        for (name, described), values in zip(BY_YEAR.items(), by_year, strict=True)
    }
    variables["states"] = variable("scenario year state", states, "1", "state at year-end")
    for name, values in (optional or {}).items():
        returns = "1/year", f"return on {name.removeprefix(CLASS_PREFIX)}"
        variables[name] = variable("scenario year", values, *_OPTIONAL.get(name, returns))
    return frame.assign(variables)


def classes_in(cube: xr.Dataset) -> dict[str, str]:
    """The name of the variable that holds each asset class's returns, by class."""
    names = (name for name in map(str, cube.data_vars) if name.startswith(CLASS_PREFIX))
    return {name.removeprefix(CLASS_PREFIX): name for name in names}


@dataclass(frozen=True)
class Paths:
    """Arrays by (path, t), where year t runs from t to t + 1 years after the valuation date.

    Returns and growth are gross: 1.05 for 5%. They are laid out by year, as plans read them.
    """

    stock_return: Array
    bond_return: Array
    inflation: Array
    wage_growth: Array
    mid_year_discount: Array
    discount: Array
    """To the end of year t."""
    start: Array
    """The state at the valuation date."""
    states: Array
    """By (path, t, state) at the end of year t."""
    curves: dict[Curve, Affine]
    """With constants by (date, term), where dates are years and terms half years."""
    classes: Mapping[str, Array] | None = field(default_factory=dict)
    """Net returns by asset class, as stored. None if all assets earn the same."""
    likelihood_ratio: Array | float = 1.0
    """A path's weight in a risk-neutral mean of year t. The discount factors include it."""

    @classmethod
    def from_dataset(cls, cube: xr.Dataset) -> "Paths":
        """The paths of a cube, or of a block of one, with its net rates made gross."""

        def read(name: str, order: Literal["C", "F"] = "C") -> Array:
            return np.asarray(cube.variables[name].values, float, order)

        def gross(name: str) -> Array:
            return np.add(cube.variables[name].values, 1, dtype=float, order="F")

        return cls(
            stock_return=gross("stock_return"),
            bond_return=gross("bond_return"),
            inflation=gross("inflation"),
            wage_growth=gross("wage_growth"),
            mid_year_discount=read("mid_year_discount", "F"),
            discount=read("discount"),
            start=read("start"),
            states=cube.variables["states"].values,
            curves={
                c: Affine(read(f"{c}_constant"), read(f"{c}_loading")) for c in get_args(Curve)
            },
            classes={name: cube.variables[key].values for name, key in classes_in(cube).items()},
            likelihood_ratio=read(RATIO) if RATIO in cube else 1.0,
        )

    @classmethod
    def certain(cls, returns: Array, inflation: Array, wage_growth: Array, flat: Array) -> "Paths":
        """Paths without risk, on which all assets earn the given gross `returns`, by (path, t).

        `flat` holds the net rates of interest, inflation and wage growth that are expected at every
        date.
        """
        paths, years = returns.shape
        logs = np.log1p(flat) * [-1, 1, 1]
        curves = {
            name: Affine(np.tile(rate * TERMS, (years + 1, 1)), np.empty((len(TERMS), 0)))
            for name, rate in zip(get_args(Curve), logs, strict=True)
        }
        discount = 1 / np.cumprod(returns, axis=1)
        rates = (returns, returns, inflation, wage_growth, discount * returns**0.5, discount)
        return cls(*rates, np.empty(0), np.empty((paths, years, 0)), curves, classes=None)

    @property
    def count(self) -> int:
        return self.inflation.shape[0]

    @property
    def years(self) -> int:
        return self.inflation.shape[1]

    @cached_property
    def price_index(self) -> Array:
        """The price level by (path, date), which is 1 at the valuation date."""
        return compound(self.inflation)

    @cached_property
    def wage_index(self) -> Array:
        """The wage level by (path, date), which is 1 at the valuation date."""
        return compound(self.wage_growth)

    def portfolio_return(self, mix: float | Mapping[str, float]) -> Array:
        """The gross return by (path, t) of a portfolio that is rebalanced each year. `mix` is the
        share of stocks beside bonds, or the weight of each asset class."""
        if not isinstance(mix, Mapping):
            return mix * self.stock_return + (1 - mix) * self.bond_return
        if self.classes is None:
            return self.stock_return
        total = np.ones_like(self.stock_return)
        for name, weight in mix.items():
            if name not in self.classes:
                raise PensionError(
                    f"fund.weights names {name}, but the scenarios have no return_{name}. Add it "
                    "to the files in scenarios.files, or set fund.equity_weight."
                )
            total += weight * self.classes[name].astype(float)
        return total

    def state(self, date: int) -> Array:
        """The economy's state by (path, state), `date` years after the valuation date."""
        return self.states[:, date - 1] if date else np.tile(self.start, (self.count, 1))

    def curve(self, name: Curve, date: int, terms: int) -> Array:
        """By (path, n): the price of 1 paid in the middle of the year that starts n years ahead, or
        the price or wage level that is expected at its start, relative to now."""
        curve, chosen = self.curves[name], slice(int(name == "bond_price"), 2 * terms, 2)
        return Affine(curve.constant[date, chosen], curve.loading[chosen])(self.state(date))

    def discount_at_wage_growth(self, date: int, terms: int) -> Array:
        """By (n, path): one over the wage level that is expected n years ahead."""
        curve, chosen = self.curves["wage_outlook"], slice(0, 2 * terms, 2)
        logs = -curve.loading[chosen] @ self.state(date).T
        logs -= curve.constant[date, chosen, None]
        return np.exp(logs, out=logs)

    def outlook(self, date: int, terms: int) -> list[Array]:
        """The three curves of a date, as `curve` gives them: bond prices, then the expected levels
        of prices and of wages."""
        return [self.curve(name, date, terms) for name in get_args(Curve)]


def to_exchange(cube: xr.Dataset) -> xr.Dataset:
    """A cube in the layout of a scenario file, which has a year 0 for the valuation date. A cube of
    dask arrays stays lazy."""
    years = {"year": cube.date.values}
    table = cube[[*BY_YEAR, *_optional_series(cube)]].reindex(years)
    table["real_bond_price"] = cube.real_price.reindex(years)
    states = cube.states.astype(float).reindex(years).where(table.year > 0, cube.start)
    for number, name in enumerate(cube.state.values, start=1):
        table[f"state_{number}"] = states.sel(state=name, drop=True).assign_attrs(
            units="1", long_name=str(name).replace("_", " ")
        )
    curves = cube.isel(term=cube.priced.values == 1).drop_vars(["year", "state"])
    for name in get_args(Curve):
        constant, loading = curves[f"{name}_constant"], curves[f"{name}_loading"]
        table[constant.name] = variable("year term", constant.values, "1", constant.long_name)
        table[loading.name] = loading
    return table.assign_attrs(cube.attrs)


def from_exchange(block: xr.Dataset, measure: str) -> xr.Dataset:
    """A block of a scenario file as a cube. Its variables must have been checked."""
    names, states, curves, priced = (_from_factors if "term" in block.dims else _from_yields)(block)
    later = block.isel(year=slice(1, None))
    # Real-world paths are not discounted, so they need no factors.
    discount = later.get("discount", np.nan * later.inflation).values
    before = np.pad(discount[:, :-1], ((0, 0), (1, 0)), constant_values=1)
    given = {"discount": discount, "mid_year_discount": np.sqrt(before * discount)}
    by_year = [later[name].values if name in later else given[name] for name in BY_YEAR]
    if "mid_year_discount" not in block:
        priced = priced & (TERMS % 1 == 0)
    real = later.get("real_bond_price", np.nan * later.year).values
    frame = scenario_frame(names, states[0, 0], curves, real, measure, priced)
    optional = {name: later[name].values for name in _optional_series(later)}
    return with_paths(frame, by_year, states[:, 1:], optional)


def _optional_series(cube: xr.Dataset) -> list[str]:
    return [*classes_in(cube).values(), *([RATIO] if RATIO in cube else [])]


def _from_factors(block: xr.Dataset) -> tuple[list[str], Array, dict[str, Affine], Array]:
    names = [f"state_{number + 1}" for number in range(block.sizes["state"])]
    given = block.term.values > 0
    weights, priced = _interpolation(block.term.values[given])
    curves = {
        name: Affine(
            block[f"{name}_constant"].values[:, given] @ weights.T,
            weights @ block[f"{name}_loading"].values[given],
        )
        for name in get_args(Curve)
    }
    return names, np.stack([block[name].values for name in names], axis=-1), curves, priced


def _from_yields(block: xr.Dataset) -> tuple[list[str], Array, dict[str, Affine], Array]:
    """The yields and the expected rates are themselves the state."""
    zeros = {float(n[5:]): n for n in map(str, block.data_vars) if n.startswith("zero_")}
    maturities = np.array(sorted(zeros))
    names = [*(zeros[maturity] for maturity in maturities), *_EXPECTED.values()]
    states = np.stack([block[name].values for name in names], axis=-1).astype(float)
    states[..., len(zeros) :] = np.log1p(states[..., len(zeros) :])
    weights, priced = _interpolation(maturities)
    unit, constant = np.eye(len(names)), np.zeros((block.sizes["year"], len(TERMS)))
    curves = {"bond_price": Affine(constant, -weights * maturities @ unit[: len(zeros)])}
    for name, column in _EXPECTED.items():
        curves[name] = Affine(constant, np.outer(TERMS, unit[names.index(column)]))
    return names, states, curves, priced


def _interpolation(terms: Array) -> tuple[Array, Array]:
    """Weights from logs at these terms to logs at all terms, and which of those are given.

    Yields are linear between the terms and flat outside them.
    """
    on_yields = np.transpose([np.interp(TERMS, terms, row) for row in np.eye(len(terms))])
    return on_yields * (TERMS[:, None] / terms), np.isin(TERMS, terms) | (TERMS == 0)
