"""The papers' VAR: how well it fits, and what it gets wrong for a real plan."""

import json
import math
from dataclasses import dataclass

import pandas as pd
import xarray as xr

from pension.config.dates import in_words
from pension.config.economy import Economy
from pension.economy.sharpe import MAX_PLAUSIBLE_SHARPE_RATIO
from pension.models.db_fund.report.economy import EconomyReport, curve_chart, history_chart
from pension.report.blocks import Block, Code, Folded, Note, Section, Table
from pension.report.charts import (
    Chart,
)
from pension.report.words import listing, number, percent

_SWITCH = """\
valuation_date: 2026-06-30
economy:
  model: market
  real_yields: {5: 0.0193, 10: 0.022, 20: 0.0254, 30: 0.0273}"""


@dataclass(frozen=True)
class VarReport(EconomyReport):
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
        faults.append(f"takes the nation's total wages{early} for one worker's pay")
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
        chart = curve_chart(model, "The model's yield curves at the end of the sample.")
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
            history_chart(years, series, "The quarterly sample, at annual rates."),
        )

    def resampling(self) -> str:
        return "that its own model could have produced"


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
