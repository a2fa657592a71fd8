"""Monthly history of growth, returns and yield curves, for the two-pillar economy."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from pension.errors import PensionError
from pension.models.two_pillar.settings import (
    BOND_MATURITIES,
    BOND_SOURCES,
    MACRO_SOURCES,
    SWAP_MATURITIES,
    SWAP_SOURCES,
    Years,
)

_LEVELS = ("cpi", "hourly_earnings", "house_prices")
_MIN_MONTHS = 48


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
    """Rates by maturity. Swaps count from the first month that has them all."""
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
