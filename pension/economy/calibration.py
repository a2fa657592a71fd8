"""From a sample to the economic model."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from pension.arrays import Array
from pension.config.economy import Economy, Forecasts
from pension.economy.curve_fit import fit_shift
from pension.economy.estimation import estimate
from pension.economy.model import EconomicModel
from pension.economy.prices_of_risk import CurveTarget, fit_risk_neutral


@dataclass(frozen=True)
class History:
    """What parameters are estimated from. Arrays have a row for each quarter."""

    states: Array
    nominal_yields: Array
    real_yields: Array

    @classmethod
    def of(cls, sample: xr.Dataset) -> "History":
        return cls(sample.states.values, sample.nominal_yield.values, sample.real_yield.values)


def fit_model(
    sample: xr.Dataset, economy: Economy, history: History | None = None
) -> EconomicModel:
    """With another `history`, the state and the prices of the valuation date stay the sample's."""
    observed = History.of(sample)
    history, today = history or observed, observed.states[-1]
    real_world, wages_are_real = estimate(history.states), economy.sample.wage_growth == "real"
    if "forecasts" in sample.attrs:
        forecasts = Forecasts.model_validate_json(sample.attrs["forecasts"])
        real_world = real_world.with_mean(
            forecast_means(forecasts, real_world.covariance, wages_are_real)
        )
    targets = [
        CurveTarget.from_yields(history.states, years, past, known[-1], real)
        for years, past, known, real in (
            (sample.maturity.values, history.nominal_yields, observed.nominal_yields, False),
            (sample.real_maturity.values, history.real_yields, observed.real_yields, True),
        )
        if years.size
    ]
    premium = economy.term_structure.inflation_risk_premium
    risk_neutral = fit_risk_neutral(
        real_world, targets, today, None if premium == "free" else premium / 4
    )
    model = EconomicModel(real_world, risk_neutral, today, wages_are_real)
    if (rule := economy.term_structure.market_curve) is None:
        return model
    order = np.argsort(sample.real_maturity.values)
    nominal = sample.market_maturity.values, sample.market_yield.values
    real = sample.real_maturity.values[order], observed.real_yields[-1, order]
    return replace(model, shift=fit_shift(risk_neutral, today, nominal, real, rule))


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
