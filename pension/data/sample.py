"""The quarterly sample that calibration reads: states, yields and forecasts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from pension.arrays import Array, variable
from pension.config.economy import Economy, Forecasts, Sample
from pension.errors import PensionError

STATES = ["short_rate", "excess_return", "inflation", "wage_growth"]

_MIN_QUARTERS_OF_A_YIELD = 20
_LONGEST_FROM_THE_START = 10  # years; the Federal Reserve's longer yields begin later
_MAX_SURVEY_AGE_QUARTERS = 3  # the ten-year questions are asked once a year


def build_sample(cleaned: Mapping[str, xr.Dataset], economy: Economy) -> xr.Dataset:
    """Only what lies inside the sample, so that later observations leave the result unchanged."""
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
        self.label = f"{name} ({table.attrs['file']})" if "file" in table.attrs else name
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
