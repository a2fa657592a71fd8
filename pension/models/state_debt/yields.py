"""Monthly yields, read off at the end of each state's year."""

import numpy as np
import pandas as pd
import xarray as xr

from pension.errors import PensionError

_JUNE = 6
_OTHER_YEAR_ENDS = {"NY": 3, "TX": 8, "AL": 9, "MI": 9}


def par_yield(curve: xr.Dataset, maturity: int) -> xr.DataArray:
    """By month, the half-yearly coupon rate at which a Treasury bond sells at par."""
    if curve.attrs["frequency"] != "monthly":
        raise PensionError("sources.zero_curve: fiscal years end in several months. Give each one.")
    times = np.arange(1, 2 * maturity + 1) / 2
    zero = np.array([np.interp(times, curve.maturity.values, row) for row in curve.value.values])
    discounts = np.exp(-zero * times)
    return xr.DataArray(2 * (1 - discounts[:, -1]) / discounts.sum(axis=1), {"date": curve.date})


def state_year_ends(states: list[str]) -> pd.Series:
    """The month in which each state's fiscal year ends."""
    return pd.Series([_OTHER_YEAR_ENDS.get(state, _JUNE) for state in states], states)


def plan_year_ends(records: xr.Dataset, states: list[str]) -> pd.Series:
    """The month in which most of each state's liabilities are reported, else the state's own."""
    rows = records[["liability", "closing_month"]].to_dataframe().dropna()
    weights = rows.groupby(["state", "closing_month"], as_index=False).liability.sum()
    months = weights.sort_values("liability").groupby("state").closing_month.last()
    return months.reindex(states).fillna(state_year_ends(states)).astype(int)


def at_year_end(
    monthly: xr.DataArray, months: pd.Series, years: list[int], lag: int = 0
) -> xr.DataArray:
    """By state and year, the yield `lag` months after the state's month; NaN if there is none."""
    coords = {"state": list(months.index), "year": years}
    since_1970 = 12 * (np.array(years) - 1970) + months.to_numpy()[:, None] - 1 + lag
    dates = since_1970.astype("datetime64[M]").astype(monthly.date.dtype)
    wanted = xr.DataArray(dates, coords, ("state", "year"))
    picks = {"date": wanted} | ({"state": wanted.state} if "state" in monthly.dims else {})
    return monthly.reindex(date=np.unique(dates)).sel(picks).drop_vars("date")
