from dataclasses import replace

import numpy as np
import pytest
from statsmodels.tsa.vector_ar import var_model

from pension.config.economy import Forecasts
from pension.data.sources.sample import build_sample
from pension.economy.calibration import CurveTarget, calibrate, fit_risk_neutral, forecast_means
from pension.economy.term_structure import UNIT, bond_prices, expected_growth
from pension.economy.var import VAR, antithetic_normals, estimate
from pension.errors import PensionError
from tests.support import calibration, economic_model, needs_shared, shared, snapshot, study


def yields(prices, years, state):
    return -prices[np.rint(4 * years).astype(int)].log(state) / years


def history(var, steps):
    return var.simulate(var.mean, antithetic_normals(0, 0, 2, steps, len(var.mean)))[:, 0]


def test_estimation_recovers_a_known_var():
    true = VAR(
        np.array([1, 0.0]), np.array([[0.8, 0.1], [-0.2, 0.4]]), np.array([[1, 0.3], [0.3, 2]])
    )
    sample = history(true, 40_000)
    fit, reference = estimate(sample), var_model.VAR(sample).fit(1)
    for name, theirs in (
        ("intercept", reference.intercept),
        ("transition", reference.coefs[0]),
        ("covariance", reference.sigma_u),
    ):
        np.testing.assert_allclose(getattr(fit, name), getattr(true, name), atol=0.04)
        np.testing.assert_allclose(getattr(fit, name), theirs, atol=1e-12)


def test_autocorrelated_residuals_show_in_the_diagnostics():
    economy = study().economy
    sample = build_sample({name: snapshot(name) for name in economy.sources}, economy)
    noise = np.random.default_rng(0).standard_normal(sample.sizes["quarter"] + 2)
    sample.states[:, 1] = 0.05 * (noise[2:] + 0.9 * noise[:-2])
    model = calibrate(sample, economy)
    assert model.whiteness_p_value < 0.01
    assert model.autocorrelation[1, 1] > 0.3


def test_explosive_and_degenerate_samples_are_refused():
    explosive = VAR(np.zeros(2), np.diag([1.05, 0.5]), np.eye(2))
    with pytest.raises(PensionError, match="not stationary"):
        estimate(history(explosive, 150))
    with pytest.raises(PensionError, match="constant"):
        estimate(np.column_stack([np.ones(50), np.arange(50) % 7]))


def test_forecast_means_are_those_of_appendix_3e():
    variances = np.diag([0.0000011, 0.0072488, 0.0000670, 0.0001418])
    means = forecast_means(study().economy.means, variances, wages_are_real=True)
    np.testing.assert_allclose(means, [0.0066600, 0.0031003, 0.0051621, 0.0041434], atol=1e-7)


def test_nominal_wages_add_inflation_to_the_forecast():
    forecasts = Forecasts(short_rate=0, stock_return=0, inflation=0.02, real_wage_growth=0.01)
    means = forecast_means(forecasts, np.zeros((4, 4)), wages_are_real=False)
    assert np.exp(4 * means[3]) == pytest.approx(1.02 * 1.01)


def test_bond_prices_match_vasiceks_closed_form():
    persistence, mean, variance, rate = 0.95, 0.01, 4e-6, 0.002
    var = VAR(UNIT[0] * mean * (1 - persistence), np.diag(UNIT[0]) * persistence, UNIT * variance)
    duration = (1 - persistence ** np.arange(121)) / (1 - persistence)
    expected = (
        -120 * mean - duration[120] * (rate - mean) + variance / 2 * (duration[:120] ** 2).sum()
    )
    assert bond_prices(var, 120).log(UNIT[0] * rate)[120] == pytest.approx(expected)


def test_expected_growth_sums_statsmodels_forecasts():
    model = economic_model()
    var, state = model.real_world, model.last_state
    expected = var_model.forecast(
        state[None], var.transition[None], var.intercept[None], 60, np.ones((60, 1))
    )
    growth = expected_growth(var, model.nominal_wage_weights, 60).log(state)
    np.testing.assert_allclose(growth[1:], (expected @ model.nominal_wage_weights).cumsum())


@pytest.mark.parametrize("free", [True, False])
def test_prices_of_risk_are_recovered_from_the_yields_that_they_imply(free):
    model = economic_model()
    states = history(model.real_world, 100)
    targets = [
        CurveTarget.from_yields(states, years, curves, curves[-1], real)
        for years, real in ((np.array([1, 2, 5, 10]), False), (np.array([5, 10]), True))
        for curves in [yields(bond_prices(model.risk_neutral, 120, real), years, states)]
    ]
    fitted = fit_risk_neutral(model.real_world, targets, states[-1], None if free else -0.0062 / 4)
    np.testing.assert_allclose(fitted.transition, model.risk_neutral.transition, atol=1e-7)
    np.testing.assert_allclose(fitted.intercept, model.risk_neutral.intercept, atol=1e-9)


def test_the_inflation_risk_premium_is_the_gap_between_nominal_and_real_rates():
    model = economic_model()
    var, state, quarter = model.real_world, model.last_state, np.array([0.25])
    nominal, real = (yields(bond_prices(model.risk_neutral, 1, r), quarter, state) for r in (0, 1))
    inflation = (var.intercept + var.transition @ state)[2] + var.covariance[2, 2] / 2
    assert (nominal - real - 4 * inflation).item() == pytest.approx(-0.0062)  # (3.60)


def test_the_deflator_on_real_world_paths_gives_the_same_bond_prices():
    model = economic_model()
    real_world = model.real_world
    # Mild prices of risk: at the fitted ones the deflator's variance would hide any fault.
    pricing = replace(
        real_world,
        intercept=real_world.intercept - real_world.covariance @ (-100 * UNIT[0]),
        transition=real_world.transition - real_world.covariance @ np.diag(-5000 * UNIT[0]),
    )
    states = real_world.simulate(model.last_state, antithetic_normals(1, 0, 40_000, 20, 4))
    before = states[:-1]
    shocks = states[1:] - real_world.intercept - before @ real_world.transition.T
    drift = real_world.intercept - pricing.intercept
    drift = drift + before @ (real_world.transition - pricing.transition).T
    risk_price = drift @ np.linalg.inv(real_world.covariance)
    deflator = np.exp(
        -(before[..., 0] + (risk_price * (drift / 2 + shocks)).sum(-1)).sum(0)
    )  # 3.24
    error = deflator.reshape(-1, 2).mean(1).std() / np.sqrt(20_000)
    price, without_premia = (
        bond_prices(v, 20)(model.last_state)[20] for v in (pricing, real_world)
    )
    assert abs(deflator.mean() - price) < 3 * error < abs(without_premia - price)


@needs_shared
def test_the_publishers_files_give_the_var_of_lekniute_2020():
    result = calibration(shared)
    # Beside the paper's figures stand those of an independent calculation on the same files.
    paper, same_files = [0.00227, 0.0208, 0.00479, 0.00389], [0.00228, 0.0215, 0.00483, 0.00406]
    np.testing.assert_allclose(result.estimated_mean, paper, rtol=0.05)
    np.testing.assert_allclose(result.estimated_mean, same_files, rtol=0.003)
    stocks = result.transition.sel(measure="real_world", state="excess_return")
    np.testing.assert_allclose(stocks, [-1.48, -0.03, 1.25, 1.41], atol=0.006)
    variances = np.diag(result.covariance)
    np.testing.assert_allclose(variances, [1.1e-6, 0.00725, 6.7e-5, 1.42e-4], rtol=0.11)
    # That calculation divides by the 100 degrees of freedom of the residuals; statsmodels by 96.
    np.testing.assert_allclose(variances * 0.96, [1.0e-6, 0.00686, 6.5e-5, 1.37e-4], rtol=0.05)


@needs_shared
def test_real_yields_tell_the_inflation_risk_premium():
    fit = {"real_maturities": [5, 7, 10], "inflation_risk_premium": "free"}
    free = calibration(shared, term_structure=fit)
    fixed = calibration(shared, term_structure=fit | {"inflation_risk_premium": 0})

    def real_miss(result):
        return abs(result.model_real_yield.to_series() - result.real_yield.to_series()).mean()

    assert free.inflation_risk_premium == pytest.approx(-0.0062, abs=0.001)  # the paper's
    assert real_miss(free) < real_miss(fixed)
