"""The market model: the curves that it reprices, the premiums that it offers, and its risks."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from pension.config.asset_classes import CASH, DEFAULT_CLASSES, SURVEY, SURVEY_YEAR
from pension.config.dates import in_words
from pension.config.market import (
    NUMERAIRE_YEARS,
    VOLATILITY_MATURITIES,
    VOLATILITY_PATHS,
    MarketEconomy,
)
from pension.economy.sharpe import MAX_PLAUSIBLE_SHARPE_RATIO
from pension.models.db_fund.report.economy import EconomyReport, curve_chart, history_chart
from pension.models.db_fund.report.findings import Findings
from pension.report.blocks import Block, Folded, Section, Table
from pension.report.charts import (
    Chart,
)
from pension.report.words import number, percent

_SERIES = {
    **{f"yield_{years}": f"{years}-year yield" for years in VOLATILITY_MATURITIES},
    "inflation": "Prices",
    "wage_growth": "Pay",
}
_FACTORS = ("Level of rates", "Slope of rates", "Transitory inflation", "Gap of real pay")


@dataclass(frozen=True)
class MarketReport(EconomyReport):
    economy: MarketEconomy

    def opening(self) -> list[Section]:
        return []

    def caveats(self) -> list[str]:
        notes = [
            "Rights already earned rest on traded bond prices. The values of the young rest on "
            "real wage growth and on interest rates far past the longest bond, which are "
            "judgements: quote them with their range."
        ]
        year = self.findings.study.priced_on.year
        if year != SURVEY_YEAR and _from_survey(self.economy):
            notes.append(
                f"Asset classes have the returns that a survey expected in {SURVEY_YEAR}, not in "
                f"{year}. Odds and percentiles rest on them: set economy.asset_classes."
            )
        if (sharpe := self.findings.baseline("sharpe_ratio")) > MAX_PLAUSIBLE_SHARPE_RATIO:
            notes.append(
                f"The expected returns imply a Sharpe ratio of {number(sharpe, 2)}, more than "
                "markets are known to offer, so odds and percentiles may flatter the fund. Check "
                "economy.asset_classes and economy.expected against the yields of the date."
            )
        return notes

    def prices(self) -> list[Block]:
        day = in_words(self.findings.study.priced_on)
        return _repricing(self.findings.calibration, self.economy, day)

    def estimates(self) -> list[Block]:
        model = self.findings.calibration
        rows = [
            [
                name,
                percent(float(model.simulated_volatility.sel(series=series)), 2),
                percent(float(model.historical_volatility.sel(series=series)), 2),
            ]
            for series, name in _SERIES.items()
        ]
        caption = (
            f"Standard deviations of twelve-month changes: on {VOLATILITY_PATHS:,} real-world "
            "paths as long as the history, and in that history."
        )
        return [
            Table(caption, ["Series", "Simulated", "Historical"], rows),
            _classes(self.findings, self.economy),
            Folded("The estimated model of the economy", _factors(model)),
        ]

    def history(self) -> tuple[str, Chart]:
        sample = self.findings.sample
        first, last = sample.month.values[[0, -1]]
        years = int(first[:4]) + (int(first[5:]) - 1 + np.arange(sample.sizes["month"])) / 12
        series = {
            **{
                f"{n}-year yield": sample.nominal_yield.sel(maturity=n)
                for n in VOLATILITY_MATURITIES
            },
            "Inflation": np.log(sample.cpi / sample.cpi.shift(month=12)),
            "Growth of pay": np.log(
                sample.hourly_earnings / sample.hourly_earnings.shift(month=12)
            ),
        }
        return (
            f"Volatilities are estimated from {self.findings.calibration.attrs['changes']} "
            f"overlapping twelve-month changes between {first} and {last}. Those that touch a gap "
            "are left out.",
            history_chart(
                years, {n: one.values for n, one in series.items()}, "The monthly history."
            ),
        )

    def resampling(self) -> str:
        return "drawn from the true one in blocks of three years"


def _repricing(model: xr.Dataset, economy: MarketEconomy, day: str) -> list[Block]:
    nominal = model.model_nominal_yield.sel(curve_maturity=model.maturity) - model.nominal_yield
    real = model.model_real_par_yield - model.real_par_yield
    miss = 1e4 * max(float(abs(gaps).max()) for gaps in (nominal, real))
    origin = "come from the data" if economy.real_sources else "are the study's own"
    if economy.break_even is not None:
        origin = "follow from the study's break-even"
    return [
        f"The model reprices the nominal and the real Treasury curve of {day}: its largest miss is "
        f"{number(miss, 2)} basis points. Past {float(model.maturity[-1]):g} years, forward rates "
        f"tend to {percent(economy.ultimate_rate, 2)}; past {float(model.real_maturity[-1]):g}, "
        f"break-even inflation tends to {percent(economy.ultimate_break_even, 2)}. Pay is priced "
        f"as growing {percent(economy.real_wage_growth, 2)} a year faster than prices. These three "
        "are judgements.",
        curve_chart(model, f"The nominal and the real curve on {day}."),
        _quotes(model, f"Par yields on {day}. The real ones {origin}."),
    ]


def _from_survey(economy: MarketEconomy) -> list[str]:
    return [name for name, one in economy.asset_classes.items() if one == DEFAULT_CLASSES.get(name)]


def _quotes(model: xr.Dataset, caption: str) -> Table:
    columns = (model.real_maturity, model.model_nominal_par_yield, model.real_par_yield)
    rows = [
        [f"{years:g} years", *(percent(rate, 2) for rate in (nominal, real, nominal - real))]
        for years, nominal, real in zip(*(column.values for column in columns), strict=True)
    ]
    return Table(caption, ["Maturity", "Nominal", "Real", "Break-even inflation"], rows)


def _classes(findings: Findings, economy: MarketEconomy) -> Table:
    share, expected = findings.fund.equity_weight, economy.expected
    weights = findings.fund.weights or {economy.stock_class: share, economy.bond_class: 1 - share}
    rows = [
        [
            name,
            percent(weights.get(name, 0)),
            percent(one.compound_return, 2),
            percent(one.volatility, 1),
        ]
        for name, one in economy.asset_classes.items()
    ]
    cash = "As the curve implies" if expected.cash is None else percent(expected.cash, 2)
    rows.append([CASH, percent(weights.get(CASH, 0)), cash, ""])
    caption = (
        f"Asset classes, with the compound return that is expected over {expected.years} years. "
        "Expected returns move odds and percentiles, and no market value."
    )
    if surveyed := _from_survey(economy):
        which = (
            "They"
            if len(surveyed) == len(economy.asset_classes)
            else "Those left at their defaults"
        )
        caption += f" {which} are from {SURVEY} of {SURVEY_YEAR}."
    named = [[name.replace("_", " ").capitalize(), *cells] for name, *cells in rows]
    return Table(caption, ["Class", "Baseline's weight", "Return", "Volatility"], named)


def _factors(model: xr.Dataset) -> list[Block]:
    shocks = np.sqrt(np.diag(model.covariance))
    rows = [
        [name, number(persistence, 3), percent(shock, 2)]
        for name, persistence, shock in zip(_FACTORS, model.persistence.values, shocks, strict=True)
    ]
    origin = "estimated from" if model.attrs["has_break_evens"] else "assumed, with no history of"
    return [
        Table("The four factors.", ["Factor", "Share left after a year", "Yearly shock"], rows),
        f"Inflation moves by {number(float(model.inflation_on_level), 2)} times the level of "
        f"rates, which is {origin} real yields. Pricing paths are drawn with a rolling "
        f"{NUMERAIRE_YEARS}-year real bond as the numeraire.",
    ]
