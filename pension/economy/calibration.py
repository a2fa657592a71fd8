"""From a sample to the economic model, with its diagnostics."""

import numpy as np
import xarray as xr

from pension.arrays import Array, Variable, variable
from pension.config.economy import MEASURES, Economy, Forecasts
from pension.economy.estimation import Estimation, estimate
from pension.economy.model import EconomicModel
from pension.economy.prices_of_risk import CurveTarget, fit_risk_neutral
from pension.economy.term_structure import INFLATION, bond_prices, yields

_CURVE_YEARS = np.arange(1, 121) / 4


def calibrate(sample: xr.Dataset, economy: Economy) -> xr.Dataset:
    """The model, which `EconomicModel.from_dataset` reads back, and its diagnostics."""
    states = sample.states.values
    estimation = estimate(states)
    wages_are_real = economy.sample.wage_growth == "real"
    real_world = estimation.var
    if "forecasts" in sample.attrs:
        forecasts = Forecasts.model_validate_json(sample.attrs["forecasts"])
        real_world = real_world.with_mean(
            forecast_means(forecasts, real_world.covariance, wages_are_real)
        )
    targets = [
        CurveTarget.from_yields(states, years.values, observed.values, real)
        for years, observed, real in (
            (sample.maturity, sample.nominal_yield, False),
            (sample.real_maturity, sample.real_yield, True),
        )
        if years.size
    ]
    premium = economy.term_structure.inflation_risk_premium
    risk_neutral = fit_risk_neutral(
        real_world, targets, states[-1], None if premium == "free" else premium / 4
    )
    model = EconomicModel(real_world, risk_neutral, states[-1], wages_are_real)
    return xr.Dataset(
        model.variables() | _diagnostics(model, estimation, sample),
        coords={
            "measure": list(MEASURES),
            "state": sample.state.values,
            "lagged_state": sample.state.values,
            "lag": np.arange(1, len(estimation.autocorrelation) + 1),
            "curve_maturity": _CURVE_YEARS,
            "maturity": sample.maturity.values,
            "real_maturity": sample.real_maturity.values,
        },
        attrs={key: sample.attrs[key] for key in ("forecasts", "survey") if key in sample.attrs},
    )


def forecast_means(forecasts: Forecasts, covariance: Array, wages_are_real: bool) -> Array:
    """Quarterly log means from yearly arithmetic ones: ln(1 + rate) / 4 - shock variance / 2."""
    short_rate, stocks, inflation, wages = np.log1p(
        [
            forecasts.short_rate,
            forecasts.stock_return,
            forecasts.inflation,
            forecasts.real_wage_growth,
        ]
    )
    if not wages_are_real:
        wages += inflation
    return (
        np.array([short_rate, stocks - short_rate, inflation, wages]) / 4 - np.diag(covariance) / 2
    )


def _diagnostics(
    model: EconomicModel, estimation: Estimation, sample: xr.Dataset
) -> dict[str, Variable]:
    both = (model.real_world, model.risk_neutral)
    premium = 4 * (model.risk_neutral.intercept - model.real_world.intercept)[INFLATION]
    nominal, real = (
        yields(bond_prices(model.risk_neutral, 120, real), _CURVE_YEARS, model.last_state)
        for real in (False, True)
    )
    return {
        "estimated_mean": variable("state", estimation.var.mean, "1/quarter", "estimated mean"),
        "mean": variable("state", model.real_world.mean, "1/quarter", "real-world mean"),
        "roots": variable("measure root", [var.roots for var in both], "1", "moduli of roots"),
        "autocorrelation": variable(
            "lag state", estimation.autocorrelation, "1", "autocorrelation of residuals"
        ),
        "whiteness_p_value": variable(
            "", estimation.whiteness_p_value, "1", "p-value of the portmanteau test"
        ),
        "inflation_risk_premium": variable("", premium, "1/year", "inflation risk premium"),
        "model_nominal_yield": variable("curve_maturity", nominal, "1/year", "model's zero yield"),
        "model_real_yield": variable("curve_maturity", real, "1/year", "model's real yield"),
        "nominal_yield": variable(
            "maturity", sample.nominal_yield.values[-1], "1/year", "last observed zero yield"
        ),
        "real_yield": variable(
            "real_maturity", sample.real_yield.values[-1], "1/year", "last observed real yield"
        ),
    }
