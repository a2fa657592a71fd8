"""The shocks of the two-pillar economy, to mortality, two yield curves and the markets, and their
estimation from life tables and the monthly history of markets.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pension.arrays import Array, variable
from pension.economy.var import VAR, estimate, fit_var, regress
from pension.errors import PensionError
from pension.models.two_pillar.settings import (
    BOND_MATURITIES,
    BOND_SOURCES,
    MACRO_SOURCES,
    SWAP_MATURITIES,
    SWAP_SOURCES,
    Demography,
    Drivers,
    MacroMarkets,
    Years,
)

HIGHEST_DEATH_RATE = float(np.exp(-1e-3))

_MAX_ROUNDS = 5000

MACRO = ("inflation", "wage_growth", "short_rate", "stock_return", "housing_return")
SHORT_RATE = MACRO.index("short_rate")
CURVES = ("swap", "bond")

_MIN_MORTALITY_YEARS = 5

_LEVELS = ("cpi", "hourly_earnings", "house_prices")
_MIN_MONTHS = 48


@dataclass(frozen=True)
class LeeCarter:
    """Lee and Carter's model: ln(death rate) = level[age] + sensitivity[age] * index[year]."""

    level: Array
    sensitivity: Array
    """It sums to 1, and the index to 0 over the sample."""
    drift: float
    volatility: float
    """Of the index, a random walk."""

    def death_rates(self, index: Array) -> Array:
        """Yearly death rates by (..., age), before they are held to `HIGHEST_DEATH_RATE`."""
        return np.exp(self.level + self.sensitivity * index[..., None])


def fit_lee_carter(death_rates: Array) -> LeeCarter:
    """Lee and Carter's model, by singular value decomposition of death rates by (year, age).

    Missing cells, as a cohort table has for the old in early years, are refilled from the fit until
    it settles.
    """
    logs = np.log(death_rates)
    missing = np.isnan(logs)
    filled = np.where(missing, np.nanmean(logs, axis=0), logs)
    for _ in range(_MAX_ROUNDS):
        level = filled.mean(axis=0)
        years, sizes, ages = np.linalg.svd(filled - level, full_matrices=False)
        fitted = level + sizes[0] * np.outer(years[:, 0], ages[0])
        if not (np.abs(fitted - filled)[missing] > 1e-6).any():
            break
        filled[missing] = fitted[missing]
    steps = np.diff(sizes[0] * ages[0].sum() * years[:, 0])
    return LeeCarter(level, ages[0] / ages[0].sum(), steps.mean(), steps.std(ddof=1))


@dataclass(frozen=True)
class VADL:
    """A vector autoregressive distributed lag model of a yield curve.

    The curve's monthly deviations x from its sample mean follow their own lag and that of other
    variables: x(m) = own(x(m - 1)) + response @ drivers(m - 1).
    """

    maturities: Array
    spreads: Array
    """The sample mean of each rate, less that of the one-year bond."""
    own: VAR
    response: Array
    drivers: Drivers = "residuals"

    def yearly(self) -> tuple[VAR, Array]:
        """Twelve months as one step, with the drivers constant: its VAR and its response."""
        powers = [np.linalg.matrix_power(self.own.transition, month) for month in range(13)]
        summed = np.sum(powers[:12], axis=0)
        covariance = np.sum([power @ self.own.covariance @ power.T for power in powers[:12]], 0)
        return VAR(summed @ self.own.intercept, powers[12], covariance), summed @ self.response

    def plain(self) -> dict[str, list[float]]:
        """The coefficients as lists, for a JSON file that `from_plain` reads back."""
        arrays = {"maturities": self.maturities, "spreads": self.spreads, "response": self.response}
        return {name: values.tolist() for name, values in (arrays | vars(self.own)).items()}

    @classmethod
    def from_plain(cls, values: dict[str, list[float]], drivers: Drivers = "residuals") -> "VADL":
        arrays = {name: np.array(numbers) for name, numbers in values.items()}
        own = VAR(arrays["intercept"], arrays["transition"], arrays["covariance"])
        return cls(arrays["maturities"], arrays["spreads"], own, arrays["response"], drivers)


def estimate_vadl(
    maturities: Array,
    rates: Array,
    macro: Array,
    one_year_rate: Array,
    drivers: Drivers = "residuals",
) -> VADL:
    """A curve's model by least squares, from arrays by month. `macro` holds the `drivers`. A model
    that is not stationary is refused."""
    own, other = rates - rates.mean(axis=0), macro - macro.mean(axis=0)
    var, response = (fit_var if drivers == "residuals" else _in_two_steps)(own, other)
    if var.roots[0] >= 1:
        raise PensionError(
            f"A yield curve is not stationary in this sample (largest root {var.roots[0]:.4f}). "
            "Choose other years under markets.curves."
        )
    return VADL(maturities, rates.mean(axis=0) - one_year_rate.mean(), var, response, drivers)


def _in_two_steps(own: Array, other: Array) -> tuple[VAR, Array]:
    """The long-run response, and then how fast the curve gets there.

    Deviations move so slowly that one step cannot tell the two apart, and comes out explosive.
    """
    long_run, gaps = regress(own, other)
    var, _ = fit_var(gaps)
    return var, (np.eye(own.shape[1]) - var.transition) @ long_run[1:].T


@dataclass(frozen=True)
class ShockModel:
    """The calibrated economy, from which paths are drawn."""

    var: VAR
    """Yearly, in levels: the `MACRO` variables, then swap rates, then bond yields."""
    maturities: dict[str, Array]
    mortality: LeeCarter
    mortality_index: float
    """Its trend value in year 1."""

    def split(self, states: Array) -> dict[str, Array]:
        """The `macro` variables, and each curve from a maturity of one year."""
        macro, swap, bond = np.split(states, np.cumsum([5, len(self.maturities["swap"])]), axis=-1)
        bond = np.concatenate([macro[..., SHORT_RATE, None], bond], axis=-1)
        return {"macro": macro, "swap": swap, "bond": bond}

    def by_maturity(self, curve: str, rates: Array, years: Array) -> Array:
        """A curve's rates at these whole `years`: linear between the maturities of `split`, and
        flat past the last."""
        return rates @ self.interpolation(curve, years.max() + 1)[years].T

    def interpolation(self, curve: str, terms: int) -> Array:
        """The weights with which `by_maturity` interpolates, by (whole years from 0, maturity)."""
        return _interpolation(tuple(self.maturities[curve]), terms)

    def to_dataset(self) -> xr.Dataset:
        """The parameters as a file holds them, which `from_dataset` reads back."""
        mortality = self.mortality
        return xr.Dataset(
            self.var.variables()
            | {
                f"{name}_maturities": variable(name, years, "year", f"maturities of {name} rates")
                for name, years in self.maturities.items()
            }
            | {
                "level": variable("age", mortality.level, "1", "mean log death rate"),
                "sensitivity": variable("age", mortality.sensitivity, "1", "response to the index"),
                "drift": variable("", mortality.drift, "1/year", "drift of the mortality index"),
                "volatility": variable("", mortality.volatility, "1", "size of its shocks"),
                "mortality_index": variable("", self.mortality_index, "1", "its trend in year 1"),
            }
        )

    @classmethod
    def from_dataset(cls, model: xr.Dataset) -> "ShockModel":
        mortality: dict[str, Any] = {f.name: model[f.name].values for f in fields(LeeCarter)}
        maturities = {name: model[f"{name}_maturities"].values for name in CURVES}
        index = float(model.mortality_index)
        return cls(VAR.from_dataset(model), maturities, LeeCarter(**mortality), index)


@cache
def _interpolation(known: tuple[float, ...], terms: int) -> Array:
    return np.transpose([np.interp(np.arange(terms), known, unit) for unit in np.eye(len(known))])


def joint_var(macro: VAR, curves: list[VADL]) -> VAR:
    """One yearly VAR in levels: the paper's equations 19 to 22, with mean curves by equation 33.

    Each month passes on to the curves a twelfth of the year's `macro` innovation, or else all of
    the year's deviation.
    """
    from scipy.linalg import block_diag  # slow to import, and only calibration needs it

    steps = [curve.yearly() for curve in curves]
    parts = [macro, *(own for own, _ in steps)]
    impact = np.eye(sum(len(part.intercept) for part in parts))
    impact[5:, :5] = np.vstack([response for _, response in steps])
    transition = block_diag(*(part.transition for part in parts))
    if curves[0].drivers == "deviations":
        transition = impact @ transition
    else:
        impact[5:, :5] /= 12
    covariance = impact @ block_diag(*(part.covariance for part in parts)) @ impact.T
    mean = np.concatenate([macro.mean, *(macro.mean[SHORT_RATE] + c.spreads for c in curves)])
    return VAR(np.zeros(len(mean)), transition, covariance).with_mean(mean)


def estimate_curves(
    macro: pd.DataFrame, history: Mapping[str, pd.DataFrame], drivers: Drivers = "residuals"
) -> dict[str, VADL]:
    """A monthly model of each curve in `history`. The curves respond to `macro`, or to the
    residuals of its VAR."""
    pushes = macro
    if drivers == "residuals":
        pushes = pd.DataFrame(regress(macro.values[1:], macro.values[:-1])[1], macro.index[1:])
    curves = {}
    for name, rates in history.items():
        rates = rates.loc[pushes.index[0] :]
        frames = (rates.columns, rates, pushes.loc[rates.index], macro.loc[rates.index])
        maturities, own, other, levels = (frame.to_numpy(float) for frame in frames)
        curves[name] = estimate_vadl(maturities, own, other, levels[:, SHORT_RATE], drivers)
    return curves


def calibrate_economy(
    markets: MacroMarkets,
    demography: Demography,
    life_tables: Sequence[xr.Dataset],
    curves: Mapping[str, VADL],
    macro: pd.DataFrame | None,
) -> ShockModel:
    """One yearly VAR of markets and both curves, with Lee and Carter's model of mortality. `macro`
    is the yearly history, where the VAR is to be estimated."""
    if markets.var:
        var = VAR(np.zeros(5), np.array(markets.var.transition), np.array(markets.var.covariance))
    else:
        assert macro is not None
        var = estimate(macro.to_numpy())
    var = var.with_mean(np.array([getattr(markets.means, name) for name in MACRO]))
    if ratio := markets.bond_to_swap_volatility:
        curves = {**curves, "swap": _with_relative_shocks(curves["swap"], curves["bond"], ratio)}
    mortality = fit_lee_carter(_death_rates(life_tables, demography))
    sample = demography.mortality_sample
    index = mortality.drift * (demography.calendar_year - (sample.first + sample.last) / 2)
    maturities = {
        "swap": curves["swap"].maturities,
        "bond": np.append(1, curves["bond"].maturities),
    }
    return ShockModel(
        joint_var(var, [curves[name] for name in CURVES]), maturities, mortality, index
    )


def _with_relative_shocks(swap: VADL, bond: VADL, ratio: float) -> VADL:
    scale = bond.own.covariance[-1, -1] / swap.own.covariance[-1, -1] / ratio**2
    return replace(swap, own=replace(swap.own, covariance=scale * swap.own.covariance))


def _death_rates(life_tables: Sequence[xr.Dataset], demography: Demography) -> Array:
    """The mean of the sexes, by (year, age), for every age but the last."""
    sample = demography.mortality_sample
    grid = {
        "year": np.arange(sample.first, sample.last + 1),
        "age": demography.entry_age + np.arange(demography.cohorts - 1),
    }
    rates = np.mean([table.period_death_rate.reindex(grid).values for table in life_tables], axis=0)
    known = np.isfinite(rates)
    if known.sum(axis=0).min() < _MIN_MORTALITY_YEARS or not known.any(axis=1).all():
        raise PensionError(
            f"The life tables must have every year from {sample.first} to {sample.last}, and at "
            f"least {_MIN_MORTALITY_YEARS} of them for each age from {grid['age'][0]} to "
            f"{grid['age'][-1]}. Change demography.mortality_sample, or use tables that do."
        )
    if (rates <= 0).any():
        raise PensionError("Lee and Carter's model needs death rates above 0. Correct the tables.")
    return rates


def macro_rates(
    cleaned: Mapping[str, xr.Dataset], years: Years, *, decembers: bool = False
) -> pd.DataFrame:
    """Inflation, wage growth, the one-year yield, and returns on stocks and housing.

    Growth and returns are over the twelve months to each date.
    """
    if cleaned["stock_returns"].frequency != "monthly":
        raise PensionError("stock_returns: the two-pillar economy needs monthly returns.")
    logs = {name: np.log(_monthly(cleaned[name])).diff(12) for name in _LEVELS}
    logs["stock_returns"] = np.log1p(_monthly(cleaned["stock_returns"])).rolling(12).sum()
    series = {name: np.expm1(values) for name, values in logs.items()}
    series["zero_curve"] = np.expm1(_monthly(cleaned["zero_curve"].sel(maturity=1)))
    months = _months(years)[11::12] if decembers else _months(years)
    return _within(pd.DataFrame(series)[list(MACRO_SOURCES)], months)


def curve_history(cleaned: Mapping[str, xr.Dataset], years: Years) -> dict[str, pd.DataFrame]:
    """Swap rates and bond yields as fractions, by month and maturity. Swaps count from the first
    month that has them all."""
    swaps, bonds = (
        pd.DataFrame({name: _monthly(cleaned[name]) for name in names})
        for names in (SWAP_SOURCES, BOND_SOURCES)
    )
    months = with_swaps = _months(years)
    if (first := swaps.dropna().index.min()) in months[:-_MIN_MONTHS]:
        with_swaps = months[months >= first]
    return {
        "swap": _within(swaps, with_swaps).set_axis(SWAP_MATURITIES, axis=1),
        "bond": _within(bonds, months).set_axis(BOND_MATURITIES, axis=1),
    }


def _monthly(table: xr.Dataset) -> pd.Series:
    values = table["value"].to_pandas()
    if table.frequency == "monthly":
        return values.to_period("M")
    # A quarter's value stands at its last month, and the two months before it lie on the line.
    at_ends = values.to_period("Q").asfreq("M", how="end")
    months = at_ends.reindex(pd.period_range(at_ends.index[0], at_ends.index[-1]))
    return months.interpolate(limit=2, limit_area="inside")


def _months(years: Years) -> pd.PeriodIndex:
    return pd.period_range(f"{years.first}-01", f"{years.last}-12", freq="M")


def _within(frame: pd.DataFrame, months: pd.PeriodIndex) -> pd.DataFrame:
    inside = frame.reindex(months)
    if len(gaps := np.argwhere(inside.isna().to_numpy())):
        raise PensionError(
            f"{inside.columns[gaps[0][1]]} gives no figure for {months[gaps[0][0]]}, inside the "
            f"sample {months[0].year} to {months[-1].year}. Change it under markets, or supply it."
        )
    return inside
