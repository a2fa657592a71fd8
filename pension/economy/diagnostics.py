"""The economic model as a file, with the figures that say how well it fits."""

import numpy as np
import xarray as xr
from statsmodels.tsa.vector_ar import var_model

from pension.arrays import Array, Variable, variable
from pension.config.economy import MAX_YEARS, MEASURES, Economy
from pension.economy.calibration import fit_model
from pension.economy.estimation import estimate
from pension.economy.model import EconomicModel
from pension.economy.sharpe import sharpe_variable, squared_prices_of_risk
from pension.economy.term_structure import INFLATION, bond_prices

AUTOCORRELATION_LAGS = 4
WHITENESS_LAGS = 8
_CURVE_QUARTERS = np.arange(1, 301)


def calibrate(sample: xr.Dataset, economy: Economy) -> xr.Dataset:
    """The model, which `EconomicModel.from_dataset` reads back, and its diagnostics."""
    model = fit_model(sample, economy)
    return xr.Dataset(
        model.variables() | _diagnostics(model, sample),
        coords={
            "measure": list(MEASURES),
            "state": sample.state.values,
            "lagged_state": sample.state.values,
            "lag": np.arange(1, AUTOCORRELATION_LAGS + 1),
            "year": np.arange(1, MAX_YEARS + 1),
            "curve_maturity": _CURVE_QUARTERS / 4,
            "maturity": sample.market_maturity.values,
            "real_maturity": sample.real_maturity.values,
        },
        attrs={key: sample.attrs[key] for key in ("forecasts", "survey") if key in sample.attrs},
    )


def _diagnostics(model: EconomicModel, sample: xr.Dataset) -> dict[str, Variable]:
    both = (model.real_world, model.risk_neutral)
    premium = 4 * (model.risk_neutral.intercept - model.real_world.intercept)[INFLATION]
    last = _CURVE_QUARTERS[-1]
    log_prices = (
        model.bond_prices(0, last).log(model.last_state)[0],
        bond_prices(model.risk_neutral, last, True).log(model.last_state) + model.real_shift(last),
    )
    nominal, real = (-4 * logs[1:] / _CURVE_QUARTERS for logs in log_prices)
    fit = var_model.VAR(sample.states.values).fit(1)
    autocorrelation = np.diagonal(fit.resid_acorr(AUTOCORRELATION_LAGS)[1:], axis1=1, axis2=2)
    p_value = float(fit.test_whiteness(WHITENESS_LAGS, adjusted=True).pvalue)
    return {
        "estimated_mean": variable(
            "state", estimate(sample.states.values).mean, "1/quarter", "estimated mean"
        ),
        "mean": variable("state", model.real_world.mean, "1/quarter", "real-world mean"),
        "roots": variable("measure root", [var.roots for var in both], "1", "moduli of roots"),
        "autocorrelation": variable(
            "lag state", autocorrelation, "1", "autocorrelation of residuals"
        ),
        "whiteness_p_value": variable("", p_value, "1", "p-value of the portmanteau test"),
        "inflation_risk_premium": variable("", premium, "1/year", "inflation risk premium"),
        "model_nominal_yield": variable("curve_maturity", nominal, "1/year", "model's zero yield"),
        "model_real_yield": variable("curve_maturity", real, "1/year", "model's real yield"),
        "nominal_yield": variable(
            "maturity", sample.market_yield.values, "1/year", "last observed zero yield"
        ),
        "real_yield": variable(
            "real_maturity", sample.real_yield.values[-1], "1/year", "last observed real yield"
        ),
        "sharpe_ratio": sharpe_variable(_squared_sharpe_ratios(model)),
    }


def _squared_sharpe_ratios(model: EconomicModel) -> Array:
    """By year, as the sum of its quarters'."""
    real, pricing, shift = model.real_world, model.risk_neutral, model.shift[: 4 * MAX_YEARS + 1]
    intercepts = pricing.intercept + shift[1:] - shift[:-1] @ pricing.transition.T
    squares = squared_prices_of_risk(
        model.last_state,
        np.broadcast_to(real.intercept, intercepts.shape),
        real.transition,
        real.covariance,
        real.intercept - intercepts,
        real.transition - pricing.transition,
    )
    return squares.reshape(-1, 4).sum(axis=1)
