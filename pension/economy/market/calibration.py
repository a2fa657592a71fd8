"""From a sample to the market model."""

import numpy as np
import xarray as xr

from pension.arrays import Array
from pension.config.market import MarketEconomy
from pension.economy.market.assets import fit_assets
from pension.economy.market.curves import (
    BREAK_EVEN_YEARS,
    ForwardCurve,
    coupon_dates,
    fit_break_even,
    par_yield,
)
from pension.economy.market.estimation import MonthlyHistory, estimate_factors
from pension.economy.market.measures import real_world_premiums
from pension.economy.market.model import MarketModel
from pension.economy.market.pricing import HALF_YEARS, Pricing


def fit_market(
    sample: xr.Dataset, economy: MarketEconomy, history: MonthlyHistory | None = None
) -> MarketModel:
    """With another `history`, the curves of the valuation date stay the sample's."""
    factors = estimate_factors(history or MonthlyHistory.of(sample), economy.wage_gap_half_life)
    nominal = nominal_curve(sample, economy)
    break_even = fit_break_even(
        nominal, *real_quotes(sample, economy), economy.ultimate_break_even, economy.half_life
    )
    log_prices = -nominal(HALF_YEARS)
    real = log_prices + break_even(HALF_YEARS)
    pricing = Pricing(factors, log_prices, real, economy.real_wage_growth)
    assets = fit_assets(economy.asset_classes, factors)
    premiums = real_world_premiums(pricing, assets, economy)
    return MarketModel(pricing, assets, premiums, economy.stock_class, economy.bond_class)


def nominal_curve(sample: xr.Dataset, economy: MarketEconomy) -> ForwardCurve:
    years = sample.market_maturity.values
    integrals = years * sample.market_yield.values
    return ForwardCurve(years, integrals, economy.ultimate_rate, economy.half_life)


def real_quotes(sample: xr.Dataset, economy: MarketEconomy) -> tuple[Array, Array]:
    """Maturities and real par yields. A stated break-even stands for the one that it implies."""
    if economy.break_even is None:
        return sample.real_maturity.values, sample.real_par_yield.values
    prices = np.exp(-nominal_curve(sample, economy)(coupon_dates(BREAK_EVEN_YEARS)))
    return np.array([float(BREAK_EVEN_YEARS)]), np.array([par_yield(prices) - economy.break_even])
