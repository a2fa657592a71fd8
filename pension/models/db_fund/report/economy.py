"""What a report says of its economic model: the market model, or the papers' VAR."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from pension.arrays import Array
from pension.config.base import in_words
from pension.config.economy import Economy
from pension.config.market import (
    CASH,
    DEFAULT_CLASSES,
    NUMERAIRE_YEARS,
    SURVEY,
    SURVEY_YEAR,
    VOLATILITY_MATURITIES,
    VOLATILITY_PATHS,
    MarketEconomy,
)
from pension.economy.var import MAX_PLAUSIBLE_SHARPE_RATIO
from pension.models.db_fund.report.findings import FundFindings
from pension.report import charts
from pension.report.blocks import Block, Code, Folded, Note, Section, Table
from pension.report.charts import Axis, Chart, Line, Mark, Panel, Points
from pension.report.words import listing, number, percent

_SERIES = {
    **{f"yield_{years}": f"{years}-year yield" for years in VOLATILITY_MATURITIES},
    "inflation": "Prices",
    "wage_growth": "Pay",
}
_FACTORS = ("Level of rates", "Slope of rates", "Transitory inflation", "Gap of real pay")
_SWITCH = """\
valuation_date: 2026-06-30
economy:
  model: market
  real_yields: {5: 0.0193, 10: 0.022, 20: 0.0254, 30: 0.0273}"""


def _history_chart(dates: Array, series: Mapping[str, Array], caption: str) -> Chart:
    """`dates` are in years: 2020.25 is the start of April 2020."""
    axes = Axis("Date", "month"), Axis("Log rate a year", "percent", decimals=2)
    panels = [Panel(n, [Line(n, pd.Series(values, dates))], *axes) for n, values in series.items()]
    return Chart(caption, panels)


def _curve_chart(model: xr.Dataset, caption: str) -> Chart:
    marks: list[Mark] = []
    for kind, colour in (("nominal", charts.BLUE), ("real", charts.VERMILION)):
        curve = model[f"model_{kind}_yield"].to_series()
        marks.append(Line(f"Model, {kind}", curve, colour=colour, dashed=kind == "real"))
        if len(seen := model[f"{kind}_yield"].to_series()):
            marks.append(Points(f"Observed, {kind}", seen.index, seen, colour=colour))
    axes = Axis("Maturity in years", "year"), Axis("Zero-coupon yield a year", "percent")
    return Chart(caption, [Panel("", marks, *axes)])


@dataclass(frozen=True)
class MarketReport:
    """`VarReport` has the same methods."""

    findings: FundFindings
    economy: MarketEconomy

    def opening(self) -> list[Section]:
        """What must be read before any figure."""
        return []

    def caveats(self) -> list[str]:
        """The first says what market values rest on."""
        notes = [
            "The ABO's value rests on traded bond prices. The values to the young rest on real "
            "wage growth and on interest rates far past the longest bond, which are judgements. "
            + (
                "Quote those values with their range."
                if self.findings.study.sweeps
                else "This study does not vary them, so it gives those values no range."
            )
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
        """How well the model prices the curves of the valuation date."""
        day = in_words(self.findings.study.priced_on)
        return _repricing(self.findings.calibration, self.economy, day)

    def estimates(self) -> list[Block]:
        model = self.findings.calibration
        volatilities = (model.simulated_volatility, model.historical_volatility)
        rows = [
            [name, *(percent(float(one.sel(series=series)), 2) for one in volatilities)]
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
        """What the model was estimated from."""
        sample = self.findings.sample
        first, last = sample.month.values[[0, -1]]
        years = int(first[:4]) + (int(first[5:]) - 1 + np.arange(sample.sizes["month"])) / 12
        yields = sample.nominal_yield
        series = {f"{n}-year yield": yields.sel(maturity=n).values for n in VOLATILITY_MATURITIES}
        for name, level in (("Inflation", sample.cpi), ("Growth of pay", sample.hourly_earnings)):
            series[name] = np.log((level / level.shift(month=12)).values)
        return (
            f"Volatilities are estimated from {self.findings.calibration.attrs['changes']} "
            f"overlapping twelve-month changes between {first} and {last}. Those that touch a gap "
            "are left out.",
            _history_chart(years, series, "The monthly history."),
        )

    def resampling(self) -> str:
        """What the histories of the parameter draws are."""
        return "drawn from the true one in blocks of three years"


def _repricing(model: xr.Dataset, economy: MarketEconomy, day: str) -> list[Block]:
    nominal = model.model_nominal_yield.sel(curve_maturity=model.maturity) - model.nominal_yield
    real = model.model_real_par_yield - model.real_par_yield
    miss = 1e4 * max(float(abs(gaps).max()) for gaps in (nominal, real))
    origin = "come from the data" if economy.real_sources else "are stated in the study"
    if economy.break_even is not None:
        origin = "follow from the study's break-even"
    return [
        f"The model reprices the nominal and the real Treasury curve of {day}: its largest miss is "
        f"{number(miss, 2)} basis points. Past {float(model.maturity[-1]):g} years, forward rates "
        f"tend to {percent(economy.ultimate_rate, 2)}; past {float(model.real_maturity[-1]):g}, "
        f"break-even inflation tends to {percent(economy.ultimate_break_even, 2)}. Pay is priced "
        f"as growing {percent(economy.real_wage_growth, 2)} a year faster than prices. These three "
        "are judgements.",
        _curve_chart(model, f"The nominal and the real curve on {day}."),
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


def _classes(findings: FundFindings, economy: MarketEconomy) -> Table:
    share, expected = findings.fund.equity_weight, economy.expected
    weights = findings.fund.weights or {economy.stock_class: share, economy.bond_class: 1 - share}
    rows = [
        [name, percent(one.compound_return, 2), percent(one.volatility, 1)]
        for name, one in economy.asset_classes.items()
    ]
    cash = "As the curve implies" if expected.cash is None else percent(expected.cash, 2)
    rows.append([CASH, cash, ""])
    caption = (
        f"Asset classes, with the compound return that is expected over {expected.years} years. "
        "Expected returns move the odds and percentiles, but not the market values."
    )
    if surveyed := _from_survey(economy):
        is_all = len(surveyed) == len(economy.asset_classes)
        which = "They" if is_all else "Those left at their defaults"
        caption += f" {which} are from {SURVEY} of {SURVEY_YEAR}."
    named = [
        [name.replace("_", " ").capitalize(), percent(weights.get(name, 0)), *cells]
        for name, *cells in rows
    ]
    return Table(caption, ["Class", "Baseline's weight", "Return", "Volatility"], named)


def _factors(model: xr.Dataset) -> list[Block]:
    shocks = np.sqrt(np.diag(model.covariance))
    rows = [
        [name, number(persistence, 3), percent(shock, 2)]
        for name, persistence, shock in zip(_FACTORS, model.persistence.values, shocks, strict=True)
    ]
    origin = "estimated from real yields"
    if not model.attrs["has_break_evens"]:
        origin = "assumed, since the data have no history of real yields"
    return [
        Table("The four factors.", ["Factor", "Share left after a year", "Yearly shock"], rows),
        f"Inflation moves by {number(float(model.inflation_on_level), 2)} times the level of "
        f"rates. That multiple is {origin}. Pricing paths are drawn with a rolling "
        f"{NUMERAIRE_YEARS}-year real bond as the numeraire.",
    ]


@dataclass(frozen=True)
class VarReport:
    findings: FundFindings
    economy: Economy

    def opening(self) -> list[Section]:
        findings = self.findings
        if findings.tables is None or findings.study.scenarios.files.risk_neutral:
            return []
        warning = (
            "This plan is valued with the VAR of the papers, which serves to replicate them, at "
            f"the markets of {in_words(findings.study.priced_on)}. It {listing(self._faults())}. "
            "Its market values can be off by a tenth or more."
        )
        how = (
            "To switch to the market model, put these lines in the study in place of its economy, "
            "with your own date and the Treasury's real yields of that day."
        )
        return [Section("These market values are mispriced", [Note(warning), how, Code(_SWITCH)])]

    def _faults(self) -> list[str]:
        model, fit, faults = self.findings.calibration, self.economy.term_structure, []
        if not fit.market_curve:
            faults.append("misses that day's yield curve")
        if not (fit.market_curve and fit.real_maturities):
            gap = (model.model_nominal_yield - model.model_real_yield).sel(curve_maturity=10)
            faults.append(f"prices ten years' inflation at {percent(float(gap), 2)}, not as traded")
        early = ", dated a quarter early" * self.economy.sample.wage_lead
        faults.append(f"takes the nation's total wages{early} for one member's pay")
        if (sharpe := self.findings.baseline("sharpe_ratio")) > MAX_PLAUSIBLE_SHARPE_RATIO:
            faults.append(f"offers a Sharpe ratio of {number(sharpe, 1)}, which no market does")
        return faults

    def caveats(self) -> list[str]:
        notes = [
            "Market values, above all those of the young, rest on interest rates far past the "
            "longest bond: other data or calibration choices move them by much more than the "
            "sampling errors shown."
        ]
        if (root := float(self.findings.calibration.roots.sel(measure="risk_neutral").max())) >= 1:
            notes.append(
                f"The pricing model is not stationary (largest root {root:.4f}), so values of "
                "distant payments are unreliable."
            )
        if self.findings.study.scenarios.start == "mean":
            notes.append(
                "Scenarios start from long-run average interest rates, so values are not at the "
                "market prices of any one date."
            )
        return notes

    def prices(self) -> list[Block]:
        model = self.findings.calibration
        chart = _curve_chart(model, "The model's yield curves at the end of the sample.")
        return [_curve_fit(model, self.economy), chart]

    def estimates(self) -> list[Block]:
        blocks = _estimates(self.findings.calibration, self.economy)
        return [Folded("The estimated model of the economy", blocks)]

    def history(self) -> tuple[str, Chart]:
        sample, span = self.findings.sample, self.economy.sample
        quarters = pd.PeriodIndex(sample.quarter.values, freq="Q")
        years = quarters.year + (3 * quarters.quarter - 1) / 12
        series = dict(zip(_state_names(self.economy), 4 * sample.states.values.T, strict=True))
        for kind in ("nominal", "real"):
            observed = sample[f"{kind}_yield"].to_pandas()
            if observed.size:
                longest = observed.columns.max()
                series[f"{longest:g}-year {kind} yield"] = observed[longest].to_numpy()
        return (
            f"The economy is estimated from {span.start} to {span.end}.{_means(sample)}",
            _history_chart(years, series, "The quarterly sample, at annual rates."),
        )

    def resampling(self) -> str:
        return "that its own model could have produced"


EconomyReport = MarketReport | VarReport


def _curve_fit(model: xr.Dataset, economy: Economy) -> str:
    miss = (model.model_nominal_yield.to_series() - model.nominal_yield.to_series()).dropna()
    worst = miss.abs().idxmax()
    premium = f"inflation risk premium is {percent(float(model.inflation_risk_premium), 2)} a year"
    fit = (
        f"The model is fitted to yields at the end of {economy.sample.end} and to how yields moved "
        "before. It cannot match them all: its largest miss is "
        f"{number(100 * miss[worst], 2, signed=True)} percentage points, at {worst:g} years. Its "
        f"{premium}."
    )
    if rule := economy.term_structure.market_curve:
        logs = model.model_nominal_yield * model.curve_maturity
        far = f"stay at {percent(math.expm1(4 * float(logs[-1] - logs[-2])), 2)}, their last level"
        if rule.ultimate_rate is not None:
            far = f"tend to {percent(rule.ultimate_rate, 2)}"
        real = "It also reprices the real yields."
        if not model.real_yield.size:
            real = f"With no real yields to fit, its {premium}."
        fit = (
            f"The model reprices the yield curve at the end of {economy.sample.end}: its largest "
            f"miss is {number(1e4 * abs(miss[worst]), 2)} basis points. Past {miss.index.max():g} "
            f"years, forward rates {far}. {real}"
        )
    return fit


def _state_names(economy: Economy) -> list[str]:
    wages = f"{economy.sample.wage_growth.capitalize()} wage growth"
    return ["Short interest rate", "Excess return on stocks", "Inflation", wages]


def _estimates(model: xr.Dataset, economy: Economy) -> list[Block]:
    rows = [
        [
            name,
            percent(4 * float(model.estimated_mean[state]), 2),
            percent(4 * float(model["mean"][state]), 2),
            percent(float(model.covariance[state, state]) ** 0.5, 2),
            *(number(value, 2) for value in model.autocorrelation.values[:, state]),
        ]
        for state, name in enumerate(_state_names(economy))
    ]
    lags = [f"Residual autocorrelation, lag {lag}" for lag in model.lag.values]
    header = ["Variable", "Estimated mean a year", "Mean used", "Quarterly shock", *lags]
    real_world, risk_neutral = model.roots.values[:, 0]
    p_value = float(model.whiteness_p_value)
    verdict = "rejects" if p_value < 0.05 else "does not reject"
    return [
        Table("A quarterly vector autoregression of log rates.", header, rows),
        f"The largest root is {real_world:.3f} in the real-world model and {risk_neutral:.3f} in "
        f"the pricing model; below 1, shocks die out. At the 5% level a portmanteau test {verdict} "
        f"that the residuals are free of autocorrelation (p = {p_value:.3f}).",
    ]


def _means(sample: xr.Dataset) -> str:
    attributes = sample.attrs
    if "forecasts" not in attributes:
        return " Its long-run means are those of that period."
    origin = f"the survey of {attributes['survey']}" if "survey" in attributes else "the settings"
    means = json.loads(attributes["forecasts"])
    listed = ", ".join(f"{key.replace('_', ' ')} {percent(rate, 2)}" for key, rate in means.items())
    return f" Its long-run means come from {origin}: {listed}."
