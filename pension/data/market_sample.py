"""What the market model is calibrated to: the curves of one date, and a monthly history."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd
import xarray as xr

from pension.arrays import variable
from pension.config.dates import in_words
from pension.config.market import History, MarketEconomy
from pension.errors import PensionError

MATURITIES = [1, 2, 3, 5, 7, 10, 20, 30]

_STATE_THEM = "state that day's as economy.real_yields"
# A shorter curve would leave most of a pension's value to the extension.
_MIN_CURVE_YEARS = 10


def build_market_sample(
    cleaned: Mapping[str, xr.Dataset], economy: MarketEconomy, day: date
) -> xr.Dataset:
    """Nothing from after the valuation date, so that later observations leave it unchanged."""
    tables = {name: _Monthly(name, cleaned[name]) for name in economy.sources}
    curve = tables["zero_curve"].curve_on(day)
    read = {years: tables[name].real_yield_on(day) for years, name in economy.real_sources.items()}
    real = pd.Series(read | economy.real_yields, dtype=float).sort_index()

    histories = [tables[name] for name in ("zero_curve", "cpi", "hourly_earnings")]
    months = _months(economy.history, day, histories)
    yields, prices, wages = (table.frame.reindex(months) for table in histories)
    break_even = pd.Series(np.nan, months)
    if ten_years := tables.get("real_yield_10"):
        # Only its changes are used, and those of a par yield are nearly a zero yield's.
        break_even = yields[10] - 2 * np.log1p(ten_years.frame["value"].reindex(months) / 2)
    return xr.Dataset(
        {
            "market_yield": variable(
                "market_maturity", curve.to_numpy(), "1/year", "log zero yield of the date"
            ),
            "real_par_yield": variable(
                "real_maturity", real.to_numpy(), "1/year", "real par yield of the date"
            ),
            "nominal_yield": variable(
                "month maturity", yields[MATURITIES].to_numpy(), "1/year", "log zero yield"
            ),
            "cpi": variable("month", prices["value"].to_numpy(), "1", "consumer prices"),
            "hourly_earnings": variable("month", wages["value"].to_numpy(), "1", "hourly earnings"),
            "break_even": variable(
                "month", break_even.to_numpy(), "1/year", "ten-year break-even inflation"
            ),
        },
        coords={
            "month": months.astype(str).to_list(),
            "maturity": np.array(MATURITIES, float),
            "market_maturity": curve.index.to_numpy(float),
            "real_maturity": real.index.to_numpy(float),
        },
        attrs={"valuation_date": day.isoformat()},
    )


class _Monthly:
    """One source by month. A quarterly figure stands in its quarter's last month."""

    def __init__(self, name: str, table: xr.Dataset) -> None:
        self.label = f"{name} ({table.attrs['file']})" if "file" in table.attrs else name
        self.holds_means = table.attrs.get("timing") == "mean"
        frame = pd.DataFrame(table["value"].to_pandas()).dropna(how="all")
        period = "M" if table.attrs["frequency"] == "monthly" else "Q"
        self.frame = frame.set_axis(frame.index.to_period(period).asfreq("M", "end"))
        self.first, self.last = self.frame.index[[0, -1]]

    def curve_on(self, day: date) -> pd.Series:
        curve = self._on(day, "use data that have it: `pension refresh` renews downloads")
        if curve.index.max() < _MIN_CURVE_YEARS:
            raise PensionError(
                f"{self.label} ends at {curve.index.max()} years on {in_words(day)}. Give yields "
                f"to {_MIN_CURVE_YEARS} years or more."
            )
        return curve

    def real_yield_on(self, day: date) -> float:
        if self.holds_means:
            raise PensionError(
                f"{self.label} holds monthly means, which are not the yields of {in_words(day)}. "
                f"Use the daily series, or {_STATE_THEM}."
            )
        return self._on(day, f"leave it out of economy.real_maturities, or {_STATE_THEM}").item()

    def _on(self, day: date, fix: str) -> pd.Series:
        if (month := pd.Period(day, "M")) not in self.frame.index:
            raise PensionError(
                f"valuation_date: {self.label} has no yields for {in_words(day)}. It runs from "
                f"{self.first} to {self.last}. Choose another date, or {fix}."
            )
        return self.frame.loc[month].dropna()


def _months(history: History, day: date, tables: list[_Monthly]) -> pd.PeriodIndex:
    first = pd.Period(history.start, "Q").asfreq("M", "start")
    last = min(pd.Period(day, "M"), *(table.last for table in tables))
    if history.end:
        last = pd.Period(history.end, "Q").asfreq("M", "end")
    for table in tables:
        if table.first.asfreq("Q") > first.asfreq("Q") or table.last < last:
            raise PensionError(
                f"The history from {first} to {last} needs {table.label}, which covers only "
                f"{table.first} to {table.last}. Change economy.history in the study, or use data "
                "that cover it."
            )
    return pd.period_range(first, last)
