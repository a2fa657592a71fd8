"""How well the economic model fits, and whether its scenarios keep market prices."""

import math
from functools import partial

from pension.economy.martingale import (
    ASSETS,
    MAX_STANDARD_ERRORS,
    inconclusive_from,
    standard_errors_off,
)
from pension.models.db_fund.report.findings import Findings
from pension.report import charts
from pension.report.blocks import Block, Chart, Folded, Note, Section, Table
from pension.report.words import number, percent


def section(findings: Findings) -> Section:
    balance = findings.case_table(
        "All claims on the fund less its initial assets, in billions of dollars, ± one standard "
        "error. Nothing forces it to be zero.",
        "Policy",
        {"balance_error": "Difference"},
        partial(findings.amount, signed=True),
    )
    fit: list[Block] = []
    if not findings.study.scenarios.files.risk_neutral:
        fit = [_curve_fit(findings), _curve_chart(findings)]
    details = [
        Folded("The estimated model of the economy", _var(findings)),
        Folded("Whether the values add up", [balance]),
    ]
    return Section("Checks of the model", [*fit, *_martingales(findings), *details])


def _curve_chart(findings: Findings) -> Chart:
    model = findings.calibration
    figure, (panel,) = charts.panels([""], "Maturity in years", "Zero-coupon yield a year")
    for kind, colour in (("nominal", charts.BLUE), ("real", charts.VERMILION)):
        curve = model[f"model_{kind}_yield"].to_series()
        charts.line(panel, curve, colour, f"Model, {kind}", dashed=kind == "real")
        if len(seen := model[f"{kind}_yield"].to_series()):
            name = f"Observed, {kind}"
            panel.plot(seen.index, seen, "o", markersize=3.5, color=colour, label=name)
    charts.in_percent(panel)
    return charts.finish(figure, "The model's yield curves at the end of the sample.")


def _curve_fit(findings: Findings) -> str:
    model = findings.calibration
    miss = (model.model_nominal_yield.to_series() - model.nominal_yield.to_series()).dropna()
    worst, economy = miss.abs().idxmax(), findings.study.economy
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


def _martingales(findings: Findings) -> list[Block]:
    largest = float(standard_errors_off(findings.martingale).max())
    return [
        "Valued on the pricing scenarios, any traded asset must be worth its price today. The "
        f"largest miss is {number(largest, 1)} standard errors; a miss of more than "
        f"{MAX_STANDARD_ERRORS:g} would have stopped the run.",
        *(
            Note(
                f"From year {year} the sampling error for {ASSETS[asset]} is too large for this "
                "check to tell anything, and values of fixed payments that far off are imprecise."
            )
            for asset, year in inconclusive_from(findings.martingale).items()
        ),
        _martingale_chart(findings),
    ]


def _martingale_chart(findings: Findings) -> Chart:
    assets = [a for a in ASSETS if findings.martingale.checked.sel(asset=a).any()]
    titles = [ASSETS[asset].capitalize() for asset in assets]
    figure, axes = charts.panels(titles, "Years held", "Simulated value over price", share_y=False)
    for panel, asset in zip(axes, assets, strict=True):
        check = findings.martingale.sel(asset=asset)
        check = check.isel(year=check.checked == 1)
        band = (2 * check.std_error).clip(max=1)
        name = "Two standard errors"
        panel.fill_between(check.year, 1 - band, 1 + band, color="#d5dae0", linewidth=0, label=name)
        charts.line(panel, check.ratio.to_series(), charts.BLUE, "Simulated")
    return charts.finish(figure, "The martingale check: each line should stay near 1.")


def state_names(findings: Findings) -> list[str]:
    wages = f"{findings.study.economy.sample.wage_growth.capitalize()} wage growth"
    return ["Short interest rate", "Excess return on stocks", "Inflation", wages]


def _var(findings: Findings) -> list[Block]:
    model = findings.calibration
    rows = [
        [
            name,
            percent(4 * float(model.estimated_mean[state]), 2),
            percent(4 * float(model["mean"][state]), 2),
            percent(float(model.covariance[state, state]) ** 0.5, 2),
            *(number(value, 2) for value in model.autocorrelation.values[:, state]),
        ]
        for state, name in enumerate(state_names(findings))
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
