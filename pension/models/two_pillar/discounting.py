"""The rates at which the fund values its liabilities, and what its investments return."""

import numpy as np
from numba import njit

from pension.arrays import Array
from pension.models.two_pillar.scenarios import World
from pension.models.two_pillar.settings import Discounting, SecondPillar
from pension.models.two_pillar.shocks import SHORT_RATE, ShockModel


def discount_factors(
    model: ShockModel, world: World, rule: Discounting, year: int, terms: int
) -> Array:
    """By (years ahead, path)."""
    history = world.curves[rule.curve][:, : year + 1]
    rates = history[:, -1]
    if rule.window:
        weights = np.ones(rule.window)
        if rule.method == "weighted_average":
            weights = weights.cumsum()
        rates = np.average(history[:, -rule.window :], axis=1, weights=weights)
    elif rule.method == "average":
        rates = np.broadcast_to(model.split(model.var.mean)[rule.curve], rates.shape)
    elif rule.method == "flat":
        rates = np.full_like(rates, rule.rate)
    return _discounts(model.interpolation(rule.curve, terms) @ rates.T)


@njit(cache=True, nogil=True, error_model="numpy")
def _discounts(rates: Array) -> Array:
    """(1 + rate) to the power of minus its row, by squaring: much faster than a general power."""
    factors = np.ones_like(rates)
    for ahead in range(1, len(rates)):
        power, bits = 1 / (1 + rates[ahead]), ahead
        while bits:
            for p in range(len(power)):
                factors[ahead, p] *= power[p] if bits & 1 else 1.0
                power[p] *= power[p]
            bits >>= 1
    return factors


def fund_returns(model: ShockModel, world: World, fund: SecondPillar) -> Array:
    """Gross, by (path, year): (13) and (30). Long bonds are set to earn the mean short rate."""
    bonds = world.macro["short_rate"]
    if (years := fund.bond_years) > 1:
        terms = np.array([years, years - 1])
        prices = (1 + model.by_maturity("bond", world.curves["bond"], terms)) ** -terms
        held = prices[:, 1:, 1] / prices[:, :-1, 0]
        surprise = np.pad(held - held.mean(axis=1, keepdims=True), ((0, 0), (1, 0)))
        bonds = model.var.mean[SHORT_RATE] + surprise
    shares = fund.stock_share, fund.housing_share
    return portfolio(*shares, bonds, world.macro["stock_return"], world.macro["housing_return"])


def portfolio(
    stock_share: Array | float,
    housing_share: Array | float,
    bonds: Array,
    stocks: Array,
    housing: Array,
) -> Array:
    """The gross return, from net ones."""
    return 1 + bonds + stock_share * (stocks - bonds) + housing_share * (housing - bonds)
