from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from pension import montecarlo
from pension.economy.martingale import Payoffs, martingale_ratios, standard_errors_off
from pension.economy.model import EconomicModel
from pension.economy.var import antithetic_normals
from tests.support import block, calibration, draw, needs_shared, shared, snapshot

FITTED = {"market_curve": {}}


@cache
def model(**rule):
    return EconomicModel.from_dataset(calibration(term_structure={"market_curve": rule}))


def observed():
    return snapshot("zero_curve")["value"].sel(date="2015-06-01").to_series()


def forwards(fitted):
    """For each year ahead, continuously compounded."""
    return -np.diff(fitted.bond_prices(0, 600).log(fitted.last_state)[0, ::4])


def test_the_model_reprices_every_maturity_and_the_last_forward_goes_on():
    rates, curve = forwards(model()), observed()
    np.testing.assert_allclose(rates.cumsum()[:30] / curve.index, curve, atol=1e-10)
    np.testing.assert_allclose(rates[30:], 30 * curve[30] - 29 * curve[29], atol=1e-10)


def test_forward_rates_close_half_the_gap_to_the_ultimate_rate_in_each_half_life():
    gap = forwards(model(ultimate_rate=0.02, half_life=10)) - np.log(1.02)
    np.testing.assert_allclose(gap[:30], forwards(model())[:30] - np.log(1.02))
    np.testing.assert_allclose(gap[40:] / gap[30:-10], 0.5, rtol=1e-5)


@needs_shared
def test_it_reprices_real_yields_too():
    fitted = calibration(shared, term_structure=FITTED | {"real_maturities": [10, 5, 7]})
    for kind, maturities in (("nominal", fitted.maturity), ("real", fitted.real_maturity)):
        ours = fitted[f"model_{kind}_yield"].sel(curve_maturity=maturities)
        np.testing.assert_allclose(ours, fitted[f"{kind}_yield"], atol=1e-10)
    paths = draw("risk_neutral", 4000, 10, EconomicModel.from_dataset(fitted))
    value, error = montecarlo.mean(paths.discount[:, 9] * paths.price_index[:, 10])
    assert abs(value - np.exp(-10 * fitted.real_yield.sel(real_maturity=10))) < 4 * error


@pytest.mark.parametrize("bonds", ["zero", "par"])
def test_simulated_prices_are_within_four_standard_errors_for_75_years(bonds):
    cube = block(
        "risk_neutral", 10_000 if bonds == "zero" else 2000, 75, model(), bonds={"kind": bonds}
    )
    assert standard_errors_off(martingale_ratios(Payoffs.of(cube))).max() < 4
    value, error = montecarlo.mean(cube.discount.values)
    prices = np.exp(-forwards(model()).cumsum()[:75])
    assert bonds == "par" or (abs(value - prices) < 4 * error).all()


def test_a_fixed_annuity_is_worth_its_payments_discounted_on_the_observed_curve():
    value, error = montecarlo.mean(draw("risk_neutral", 10_000, 30, model()).discount.sum(axis=1))
    on_curve = np.exp(-observed() * observed().index).sum()
    assert abs(value - on_curve) < 3 * error
    unfitted = montecarlo.mean(draw("risk_neutral", 10_000, 30).discount.sum(axis=1))
    assert abs(unfitted.value - on_curve) > 10 * unfitted.std_error


def states(fitted, measure, paths, quarters):
    """As the generator draws them."""
    var, normals = getattr(fitted, measure), antithetic_normals(1, 0, paths, quarters, 4)
    shift = fitted.shift[: quarters + 1, None] * (measure == "risk_neutral")
    return var.simulate(fitted.last_state, normals) + shift


def deflator(fitted, real_world):
    """The discount factor times the likelihood ratio of the two VARs."""
    precision = np.linalg.inv(fitted.real_world.covariance)
    logs, unshifted = (
        -real_world[:-1, :, 0].sum(axis=0),
        real_world - fitted.shift[: len(real_world), None],
    )
    for sign, var, x in ((1, fitted.real_world, real_world), (-1, fitted.risk_neutral, unshifted)):
        shocks = x[1:] - var.intercept - x[:-1] @ var.transition.T
        logs += sign * (shocks @ precision * shocks).sum(axis=(0, 2)) / 2
    return np.exp(logs)


def assert_agree(deflated, discounted):
    first, second = montecarlo.mean(deflated), montecarlo.mean(discounted)
    assert abs(first.value - second.value) < 3 * np.hypot(first.std_error, second.std_error)
    assert first.std_error < 0.02 * first.value  # or the comparison would tell nothing


def test_the_deflator_and_the_risk_neutral_paths_agree_over_a_quarter():
    """The estimated prices of risk are so large that the deflator's variance allows no more."""
    real_world, pricing = (states(model(), m, 600_000, 1) for m in ("real_world", "risk_neutral"))
    for payoff in (
        lambda x: np.maximum(np.exp(x[0, :, 0] + x[1, :, 1]) - 1, 0),
        lambda x: np.maximum(x[1, :, 0] - x[0, :, 0], 0),
        lambda x: np.maximum(x[1, :, 2], 0),
    ):
        discounted = np.exp(-pricing[0, :, 0]) * payoff(pricing)
        assert_agree(deflator(model(), real_world) * payoff(real_world), discounted)


def test_with_smaller_prices_of_risk_they_agree_on_the_cubes_over_two_years():
    count, pricing_var, estimated = 200_000, model().risk_neutral, model().real_world
    nearer = {
        name: 0.85 * getattr(pricing_var, name) + 0.15 * getattr(estimated, name)
        for name in ("intercept", "transition")
    }
    mild = replace(model(), real_world=replace(estimated, **nearer))
    weights = deflator(mild, states(mild, "real_world", count, 8))
    real_world, pricing = (draw(m, count, 2, mild) for m in ("real_world", "risk_neutral"))
    for payoff in (
        lambda paths: np.maximum(paths.bond_return.prod(axis=1) - 1, 0),
        lambda paths: np.maximum(paths.wage_index[:, -1] - paths.stock_return.prod(axis=1), 0),
        lambda paths: np.maximum(paths.price_index[:, -1] - 1.02, 0),
    ):
        assert_agree(weights * payoff(real_world), pricing.discount[:, -1] * payoff(pricing))
    assert_agree(weights * real_world.bond_return.prod(axis=1), np.ones(4))
