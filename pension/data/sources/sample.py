"""What calibration reads: a quarterly sample for the VAR, or a monthly one for the market model.

Neither holds anything from after its end, so later observations leave it unchanged.
"""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd
import xarray as xr

from pension.arrays import Array, variable
from pension.config.base import in_words
from pension.config.economy import STATES, Economy, Forecasts, Sample
from pension.config.market import HistorySpan, MarketEconomy
from pension.errors import PensionError

_MIN_QUARTERS_OF_A_YIELD = 20
_LONGEST_FROM_THE_START = 10  # years; the Federal Reserve's longer yields begin later
_MAX_SURVEY_AGE_QUARTERS = 3  # the ten-year questions are asked once a year

MATURITIES = [1, 2, 3, 5, 7, 10, 20, 30]

_STATE_THEM = "state that day's as economy.real_yields"
# A shorter curve would leave most of a pension's value to the extension.
_MIN_CURVE_YEARS = 10


def build_sample(cleaned: Mapping[str, xr.Dataset], economy: Economy) -> xr.Dataset:
    """The VAR's states in log rates a quarter, and continuously compounded yields a year, for each
    quarter of `economy.sample`. A gap that the study does not fill is refused."""
    sample, fit = economy.sample, economy.term_structure
    first, last = pd.Period(sample.start, "Q"), pd.Period(sample.end, "Q")
    quarters = pd.period_range(first, last)
    zero_curve = _Window(cleaned, "zero_curve", sample)
    curves, market = zero_curve.yields(first, last, fit.maturities), zero_curve.last_curve(last)
    real = np.full((len(quarters), len(fit.real_maturities)), np.nan)
    for position, years in enumerate(fit.real_maturities):
        window = _Window(cleaned, f"real_yield_{years}", sample)
        since = _since(window.first_whole_quarter(), first, last)
        # Par yields stand for zero yields: three maturities are too few to bootstrap from.
        real[quarters >= since, position] = 2 * np.log1p(window.at_end(since, last) / 2)
    dataset = xr.Dataset(
        {
            "states": variable(
                "quarter state", _states(cleaned, sample, first, last), "1/quarter", "log rates"
            ),
            "nominal_yield": variable("quarter maturity", curves, "1/year", "log zero yield"),
            "market_yield": variable(
                "market_maturity", market.to_numpy(), "1/year", "last log zero yield"
            ),
            "real_yield": variable("quarter real_maturity", real, "1/year", "log real yield"),
        },
        coords={
            "quarter": quarters.astype(str).to_list(),
            "state": STATES,
            "maturity": np.array(fit.maturities, float),
            "market_maturity": market.index.to_numpy(float),
            "real_maturity": np.array(fit.real_maturities, float),
        },
    )
    forecasts = economy.means
    if forecasts == "survey":
        forecasts, dataset.attrs["survey"] = _survey_at(cleaned["survey"], last)
    if isinstance(forecasts, Forecasts):
        dataset.attrs["forecasts"] = forecasts.model_dump_json()
    return dataset


def _label(name: str, table: xr.Dataset) -> str:
    return f"{name} ({table.attrs['file']})" if "file" in table.attrs else name


def _since(begins: pd.Period, first: pd.Period, last: pd.Period) -> pd.Period:
    """The first quarter that is needed of a yield that may begin inside the sample."""
    return min(max(first, begins), last - _MIN_QUARTERS_OF_A_YIELD + 1)


def _states(
    cleaned: Mapping[str, xr.Dataset], sample: Sample, first: pd.Period, last: pd.Period
) -> Array:
    short_rate = np.log1p(_Window(cleaned, "bill_rate", sample).at_end(first - 1, last)) / 4
    returns = _Window(cleaned, "stock_returns", sample).by_quarter(first, last)
    inflation = np.diff(np.log(_Window(cleaned, "cpi", sample).at_end(first - 1, last)))
    lead = sample.wage_lead
    wages = _Window(cleaned, "wages", sample).by_quarter(first - 1 + lead, last + lead)
    wage_growth = np.diff(np.log(wages.mean(axis=1)))
    if sample.wage_growth == "real":
        wage_growth -= inflation
    excess_return = np.log1p(returns).sum(axis=1) - short_rate[:-1]
    return np.column_stack([short_rate[1:], excess_return, inflation, wage_growth])


class _Window:
    """Cuts one source to a span of quarters, and refuses gaps that the study does not fill."""

    def __init__(self, cleaned: Mapping[str, xr.Dataset], name: str, sample: Sample) -> None:
        table = cleaned[name]
        self.name, self.sample = name, sample
        self.label = _label(name, table)
        self.frequency = "M" if table.attrs["frequency"] == "monthly" else "Q"
        self.frame = pd.DataFrame(table["value"].to_pandas()).to_period(self.frequency)

    def first_whole_quarter(self) -> pd.Period:
        return (self.frame.index[0] - 1).asfreq("Q") + 1

    def by_quarter(self, first: pd.Period, last: pd.Period) -> Array:
        """A row for each quarter, with its one or three values."""
        values = self._cut(self.frame, first.asfreq(self.frequency, "start"), last)
        return values.reshape((last - first).n + 1, -1)

    def at_end(self, first: pd.Period, last: pd.Period) -> Array:
        return self._quarter_ends(self.frame, first, last)[:, 0]

    def yields(self, first: pd.Period, last: pd.Period, maturities: list[float]) -> Array:
        """Yields at the end of each quarter, linear between whole years of maturity. A long one
        is NaN before it begins."""
        curves = np.full(((last - first).n + 1, len(maturities)), np.nan)
        for place, maturity in enumerate(maturities):
            years, since = sorted({int(np.floor(maturity)), int(np.ceil(maturity))}), first
            known = self.frame[years].dropna().index
            if maturity > _LONGEST_FROM_THE_START and len(known):
                since = _since(known[0].asfreq("Q"), first, last)
            ends = self._quarter_ends(self.frame[years], since, last)
            curves[-len(ends) :, place] = [np.interp(maturity, years, curve) for curve in ends]
        return curves

    def last_curve(self, last: pd.Period) -> pd.Series:
        """Every maturity that has a yield at the end of the sample."""
        frame = self.frame
        if not frame.loc[end := last.asfreq(self.frequency, "end")].count():
            frame = (
                frame.ffill()
                if self.sample.fill_of(self.name) == "previous"
                else frame.interpolate()
            )
        return frame.loc[end].dropna()

    def _quarter_ends(self, frame: pd.DataFrame, first: pd.Period, last: pd.Period) -> Array:
        values = self._cut(frame, first.asfreq(self.frequency, "end"), last)
        return values[:: 3 if self.frequency == "M" else 1]

    def _cut(self, frame: pd.DataFrame, start: pd.Period, last: pd.Period) -> Array:
        end = last.asfreq(self.frequency, "end")
        for column, series in frame.items():
            which = f" at {column} years" if self.frame.shape[1] > 1 else ""
            self._check_coverage(series, start, end, which)
        match self.sample.fill_of(self.name):
            case "interpolate":
                frame = frame.interpolate()
            case "previous":
                frame = frame.ffill()
        inside = frame.loc[start:end]
        if len(gaps := inside.index[inside.isna().any(axis=1)]):
            more = f" and {len(gaps) - 1} later dates" if len(gaps) > 1 else ""
            raise PensionError(
                f"{self.label} has no value for {gaps[0]}{more}, inside the sample "
                f"{self.sample.start} to {self.sample.end}. Supply it, move the sample, or say "
                f"how to fill it in the study: economy.sample.fill: {{{self.name}: interpolate}}."
            )
        return inside.to_numpy()

    def _check_coverage(
        self, series: pd.Series, start: pd.Period, end: pd.Period, which: str
    ) -> None:
        present = series.dropna().index
        if len(present) and present[0] <= start and end <= present[-1]:
            return
        has = f"covers only {present[0]} to {present[-1]}" if len(present) else "has no values"
        raise PensionError(
            f"The sample {self.sample.start} to {self.sample.end} needs {self.label}{which} from "
            f"{start} to {end}, but it {has}. Change economy.sample in the study, or use data "
            "that cover it."
        )


def _survey_at(survey: xr.Dataset, quarter: pd.Period) -> tuple[Forecasts, str]:
    surveys = survey.to_dataframe().to_period("Q")
    recent = surveys.loc[quarter - _MAX_SURVEY_AGE_QUARTERS : quarter]
    if recent.empty:
        raise PensionError(
            f"survey ({survey.attrs.get('file')}) has no ten-year forecasts from the year to "
            f"{quarter}. Use a file that has, or give economy.means as figures or as historical."
        )
    return Forecasts(**recent.iloc[-1].round(8)), str(recent.index[-1])


def build_market_sample(
    cleaned: Mapping[str, xr.Dataset], economy: MarketEconomy, day: date
) -> xr.Dataset:
    """The nominal and real curves of the valuation date `day`, and the monthly history of yields,
    prices and pay before it. Yields are fractions a year."""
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
        self.label = _label(name, table)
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


def _months(history: HistorySpan, day: date, tables: list[_Monthly]) -> pd.PeriodIndex:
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
